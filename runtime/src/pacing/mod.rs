//! Running against the wall clock, on tokio.
//!
//! A [`Pacer`] holds each clock cycle back until its moment. Its [`Remote`] pauses, resumes and changes the speed from
//! any task or thread, and an [`Inlet`] carries live messages in.
//!
//! ```
//! use evtick_runtime::pacing::{Pacer, Speed};
//! use evtick_runtime::{Advance, Atomic, Bag, Context, Event, Interface, Model, Result, Settings, Simulation};
//!
//! struct Listener;
//!
//! impl Atomic for Listener {
//!     fn time_advance(&self) -> Advance {
//!         Advance::Passive
//!     }
//!     fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
//!         context.log("heard", bag.take_value(0));
//!         Ok(())
//!     }
//! }
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<()> {
//! let model = Model::atomic(Interface::new("Listener").input("word"), || Listener);
//! let mut simulation = Simulation::new(&model, Settings::default())?;
//!
//! let (mut pacer, remote) = Pacer::new(Speed::new(60.0)?);
//! let inlet = remote.inlet();
//! std::thread::spawn(move || inlet.send("word", "hello"));
//!
//! // The run ends when the model is passive and every inlet is gone.
//! let (sender, records) = std::sync::mpsc::channel();
//! pacer.run(&mut simulation, |record| drop(sender.send(record))).await?;
//! assert!(records.try_iter().any(|record| matches!(record.event, Event::Log { .. })));
//! # Ok(())
//! # }
//! ```

mod clock;
mod lateness;
mod remote;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::time::Instant;

use clock::Clock;
pub use clock::Speed;
pub use lateness::Lateness;
use remote::{Command, Order};
pub use remote::{Inlet, Remote};

use crate::{EndReason, Event, Input, Message, Path, Record, Result, Simulation, Summary, Time};

/// tokio's timer can be more than a millisecond late, so the thread itself sleeps through this much of a wait.
const LAST_STRETCH: Duration = Duration::from_micros(1500);

/// How many steps [`Pacer::run`] makes before it looks at its commands again, when it is behind.
const BATCH: u64 = 256;

/// What [`Pacer::wait`] asks its caller to do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cue {
    /// Advance the simulation, but not beyond this instant.
    Due(Time),
    /// Feed the simulation this live message.
    Input(Input),
    /// Feed the simulation this live message, which came after the time that it asked for and is stamped as it came.
    LateInput(Input),
    /// A [`Remote`] has asked to stop the run.
    Stop,
    /// The run has ended, and no live message can revive it.
    End,
}

/// Keeps one run in step with the wall clock.
///
/// Every deadline is reckoned from the start, or from the last change of speed, so lateness never adds up. The last
/// millisecond and a half of a wait blocks the thread, which is what makes it exact.
#[derive(Debug)]
pub struct Pacer {
    clock: Clock,
    /// `None` once every remote and inlet is gone.
    orders: Option<mpsc::UnboundedReceiver<Order>>,
    inlets: usize,
    is_stopped: bool,
    /// Live messages that wait for the run to reach the time of their arrival.
    arrivals: VecDeque<Arrival>,
    /// The latest instant whose lateness has been noted.
    noted: Option<Time>,
    lateness: Lateness,
}

#[derive(Debug)]
struct Arrival {
    time: Time,
    /// The time that its sender asked for.
    wanted: Option<Time>,
    message: Message,
}

impl Arrival {
    fn cue(self, now: Time) -> Cue {
        let (time, Message { port, value }) = (self.time.max(now), self.message);
        match self.wanted {
            Some(wanted) if wanted < time => Cue::LateInput(Input::new(time, port, value)),
            wanted => Cue::Input(Input::new(wanted.unwrap_or(time), port, value)),
        }
    }
}

impl Pacer {
    /// A pacer and its remote control. Its clock starts with the first wait.
    pub fn new(speed: Speed) -> (Pacer, Remote) {
        let (sender, receiver) = mpsc::unbounded_channel();
        let (clock, arrivals, lateness) = (Clock::new(speed), VecDeque::new(), Lateness::default());
        let pacer =
            Pacer { clock, orders: Some(receiver), inlets: 0, is_stopped: false, arrivals, noted: None, lateness };
        (pacer, Remote::new(sender))
    }

    /// Starts the clock at `time`, so that all before it is due at once.
    #[must_use]
    pub fn starting_at(mut self, time: Time) -> Pacer {
        self.clock.set(time);
        self.noted = Some(time);
        self
    }

    /// How late the clock cycles have been so far.
    pub fn lateness(&self) -> &Lateness {
        &self.lateness
    }

    /// How long it is until the simulation's next step. `None` if there is none, or while paused.
    pub fn time_to_spare(&self, simulation: &Simulation) -> Option<Duration> {
        Some(self.clock.deadline(simulation.next_time()?)?.saturating_duration_since(Instant::now()))
    }

    /// Runs to the end, and hands every record to `read` as it happens.
    ///
    /// A live message that does not fit the root becomes a warning, and the run goes on.
    pub async fn run(&mut self, simulation: &mut Simulation, mut read: impl FnMut(Record)) -> Result<Summary> {
        loop {
            match self.wait(simulation).await {
                Cue::Due(time) => {
                    simulation.advance(time, BATCH, &mut read)?;
                }
                Cue::Input(input) | Cue::LateInput(input) => {
                    if let Err(error) = simulation.feed(input) {
                        let (time, instant) = (simulation.now(), simulation.time());
                        let event = Event::Warning(error.with_severity(crate::Severity::Warning));
                        read(Record { time, instant, cycle: 0, model: Path::ROOT, event });
                    }
                }
                Cue::Stop => {
                    simulation.stop();
                    return simulation.run(read);
                }
                Cue::End => return simulation.run(read),
            }
        }
    }

    /// Waits until there is something to do. It loses nothing if it is cancelled.
    ///
    /// This is for a program that does more between steps than [`run`](Pacer::run) does, such as writing a log.
    pub async fn wait(&mut self, simulation: &Simulation) -> Cue {
        // Other tasks get their turn even when the run is behind and never has to sleep.
        tokio::task::yield_now().await;
        self.clock.start(simulation);
        loop {
            for _ in 0..self.orders.as_ref().map_or(0, |orders| orders.len()) {
                let order = self.orders.as_mut().and_then(|orders| orders.try_recv().ok());
                self.obey(order, simulation);
            }
            if self.is_stopped {
                return Cue::Stop;
            }
            let Some(goal) = self.goal(simulation) else { return Cue::End };
            if let Some(arrival) = self.arrivals.pop_front_if(|arrival| arrival.time <= goal) {
                return arrival.cue(simulation.time());
            }
            let (deadline, now) = (self.clock.deadline(goal), Instant::now());
            if let Some(lateness) = deadline.and_then(|deadline| now.checked_duration_since(deadline)) {
                return simulation.next_time().map_or(Cue::End, |next| self.due(next, now, lateness));
            }
            let order = self.listen(deadline).await;
            self.obey(order, simulation);
        }
    }

    /// The instant to wait for: that of the next step, or else the end of the run.
    fn goal(&self, simulation: &Simulation) -> Option<Time> {
        simulation.next_time().or_else(|| {
            let is_open = self.inlets > 0 || !self.arrivals.is_empty();
            let lasts = !simulation.is_stopped() && (is_open || simulation.summary().reason == EndReason::Until);
            lasts.then(|| simulation.settings().until.unwrap_or(Time::NEVER))
        })
    }

    fn due(&mut self, next: Time, now: Instant, lateness: Duration) -> Cue {
        if self.noted < Some(next) {
            self.noted = Some(next);
            self.lateness.note(lateness);
        }
        let before_arrival = self.arrivals.front().map_or(Time::NEVER, |first| first.time.since(Time::from_steps(1)));
        Cue::Due(self.clock.reading(now).min(before_arrival).max(next))
    }

    /// Waits for an order, or until `deadline`.
    async fn listen(&mut self, deadline: Option<Instant>) -> Option<Order> {
        let alarm = async {
            match deadline {
                Some(deadline) => sleep_until(deadline).await,
                None => std::future::pending().await,
            }
        };
        let Some(orders) = &mut self.orders else {
            alarm.await;
            return None;
        };
        let order = tokio::select! {
            biased;
            order = orders.recv() => order,
            () = alarm => return None,
        };
        if order.is_none() {
            // Nobody is left who could end a pause.
            self.orders = None;
            self.clock.resume(Instant::now());
        }
        order
    }

    fn obey(&mut self, order: Option<Order>, simulation: &Simulation) {
        let Some(Order { at, command }) = order else { return };
        // A run that is behind is not made to catch up first: a pause or a new speed counts from where it is.
        let next = simulation.next_time().unwrap_or(Time::NEVER);
        match command {
            Command::Message { time: wanted, message } => {
                self.arrivals.push_back(Arrival { time: self.clock.reading(at), wanted, message });
            }
            Command::Stop => self.is_stopped = true,
            Command::Pause => self.clock.pause(at, next),
            Command::Resume => self.clock.resume(at),
            Command::SetSpeed(speed) => self.clock.set_speed(at, next, speed),
            Command::OpenInlet => self.inlets += 1,
            Command::CloseInlet => self.inlets -= 1,
        }
    }
}

async fn sleep_until(deadline: Instant) {
    let left = || deadline.saturating_duration_since(Instant::now());
    if left() > LAST_STRETCH {
        tokio::time::sleep_until(deadline - LAST_STRETCH).await;
    }
    std::thread::sleep(left());
    // Only a paused clock has not moved.
    if !left().is_zero() {
        tokio::time::sleep_until(deadline).await;
    }
}
