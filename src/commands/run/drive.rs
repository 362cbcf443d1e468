//! The loop that takes a run or a replay to its end: flat out, or by the wall clock.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use evtick_experiments::log::{Ending, Recorder};
use evtick_runtime::pacing::{Cue, Pacer, Remote, Speed};
use evtick_runtime::{Diagnostic, Input, Simulation, Time, Value};

use super::live::Backlog;
use crate::diagnostics;
use crate::failure::Outcome;
use crate::trace::Printer;

/// A batch of steps should take about this long, so that Ctrl-C is felt at once and costs nothing to look for.
const BATCH_TIME: Duration = Duration::from_millis(2);
const LARGEST_BATCH: u64 = 4096;
/// The longest that records wait in a buffer while the run is busy.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);
/// The same for a pipe or a file. A flush settles the columns' widths, which a busy machine should not change.
const PIPED_FLUSH_INTERVAL: Duration = Duration::from_secs(2);
/// A run that is later than this has fallen behind. Less is the ordinary noise of a busy machine.
const TOLERATED_LAG: Duration = Duration::from_millis(20);
/// A lag that is reported at once, and not only at the end.
const ALARMING_LAG: Duration = Duration::from_secs(1);

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// What can be driven.
pub(crate) trait Run {
    fn simulation(&self) -> &Simulation;

    /// As [`Simulation::advance`].
    fn advance(&mut self, until: Time, steps: u64, printer: &mut Printer) -> Outcome<bool>;

    /// Whether it must end although its simulation could go on.
    fn is_over(&self) -> bool {
        false
    }

    /// Takes a live message.
    fn feed(&mut self, _input: Input) -> Outcome {
        Ok(())
    }

    /// Saves its work, since it is about to wait.
    fn rest(&mut self) -> Outcome {
        Ok(())
    }
}

/// What a run by the wall clock needs.
pub(crate) struct Pace {
    pacer: Pacer,
    pub(super) remote: Remote,
    pub(super) backlog: Option<Backlog>,
}

impl Pace {
    pub(crate) fn new(speed: Speed, from: Time) -> Pace {
        let (pacer, remote) = Pacer::new(speed);
        Pace { pacer: pacer.starting_at(from), remote, backlog: None }
    }
}

/// Runs until the end, an error or Ctrl-C.
pub(crate) fn drive(run: &mut impl Run, printer: &mut Printer, from: Time, pace: Option<Pace>) -> Outcome<Ending> {
    catch_interrupt(pace.as_ref().map(|pace| pace.remote.clone()));
    let flush_interval = if std::io::stdout().is_terminal() { FLUSH_INTERVAL } else { PIPED_FLUSH_INTERVAL };
    let mut driver = Driver { run, printer, steps: 1, flushed: Instant::now(), flush_interval };
    driver.batch(Time::ZERO)?;
    let Some(mut pace) = pace else { return driver.hurry(Time::NEVER) };
    if let Some(before) = from.steps().checked_sub(1) {
        driver.hurry(Time::from_steps(before))?;
    }
    let tokio = tokio::runtime::Builder::new_current_thread().enable_time().build();
    let tokio = tokio.map_err(|error| Diagnostic::error(format!("cannot start the timer: {error}")))?;
    let ending = tokio.block_on(driver.keep_pace(&mut pace));
    let lateness = pace.pacer.lateness();
    tracing::info!("lateness: median {:?}, worst {:?}", lateness.median(), lateness.worst());
    if lateness.worst() > TOLERATED_LAG {
        driver.printer.flush()?;
        warn_of_lag(format!("the run fell behind the wall clock; the worst lag was {:.1?}", lateness.worst()));
    }
    ending
}

fn catch_interrupt(remote: Option<Remote>) {
    let caught = ctrlc::set_handler(move || {
        if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
        remote.iter().for_each(Remote::stop);
    });
    if let Err(error) = caught {
        tracing::info!("Ctrl-C will end the run without a summary: {error}");
    }
}

fn warn_of_lag(message: String) {
    let warning =
        Diagnostic::warning("behind", message).with_help("lower --speed, or print less; the records are the same");
    diagnostics::print(&[warning]);
}

struct Driver<'a, R> {
    run: &'a mut R,
    printer: &'a mut Printer,
    /// The size of the next batch.
    steps: u64,
    flushed: Instant,
    flush_interval: Duration,
}

impl<R: Run> Driver<'_, R> {
    /// Returns true if there is more to do before `until`.
    fn batch(&mut self, until: Time) -> Outcome<bool> {
        let began = Instant::now();
        let has_more = self.run.advance(until, self.steps, self.printer)?;
        self.printer.check()?;
        let now = Instant::now();
        if now - began > BATCH_TIME {
            self.steps = self.steps.div_ceil(2);
        } else if has_more {
            self.steps = LARGEST_BATCH.min(self.steps * 2);
        }
        if now - self.flushed > self.flush_interval {
            self.printer.flush()?;
            self.flushed = now;
        }
        Ok(has_more)
    }

    fn hurry(&mut self, until: Time) -> Outcome<Ending> {
        while !IS_INTERRUPTED.load(Ordering::Relaxed) {
            if !self.batch(until)? {
                return Ok(Ending::Finished);
            }
        }
        Ok(Ending::Interrupted)
    }

    async fn keep_pace(&mut self, pace: &mut Pace) -> Outcome<Ending> {
        let mut has_warned = false;
        while !self.run.is_over() {
            let to_spare = pace.pacer.time_to_spare(self.run.simulation());
            if to_spare.is_none_or(|to_spare| to_spare > Recorder::INTERVAL) {
                self.run.rest()?;
            }
            self.printer.flush()?;
            match pace.pacer.wait(self.run.simulation()).await {
                Cue::Due(time) => self.catch_up(time)?,
                Cue::Input(input) => self.take(input, pace)?,
                Cue::LateInput(input) => {
                    let time = Value::Number(self.run.simulation().settings().resolution.seconds(input.time));
                    let message = format!("the time of an input on `{}` is past, so it arrives at {time}", input.port);
                    diagnostics::print(&[Diagnostic::warning("late-input", message)]);
                    self.take(input, pace)?;
                }
                Cue::End => return self.hurry(Time::NEVER),
                _ => return Ok(Ending::Interrupted),
            }
            let lag = pace.pacer.lateness().last();
            if lag > ALARMING_LAG && !std::mem::replace(&mut has_warned, true) {
                warn_of_lag(format!("the run is falling behind the wall clock; the lag is {lag:.1?} so far"));
            }
        }
        Ok(Ending::Finished)
    }

    /// Makes one batch of the steps that are due. A replay may have digests to check when it has made them all.
    fn catch_up(&mut self, time: Time) -> Outcome {
        while self.batch(time)? && self.run.simulation().next_time().is_none_or(|next| next > time) {}
        Ok(())
    }

    fn take(&mut self, input: Input, pace: &Pace) -> Outcome {
        pace.backlog.iter().for_each(Backlog::release);
        self.run.feed(input)
    }
}
