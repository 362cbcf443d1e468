//! The logic of pacing, on tokio's paused clock.

use tokio::time::{advance, sleep};

use super::*;
use crate::{Advance, Atomic, Bag, Context, Interface, Model, Settings, TransitionKind};

/// Expires every second, so many times, whatever mail it gets.
struct Ticker {
    left: u32,
    next: Time,
}

impl Atomic for Ticker {
    fn time_advance(&self) -> Advance {
        if self.left > 0 { Advance::At(self.next) } else { Advance::Passive }
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.left -= 1;
        self.next = context.deadline(1.0)?;
        Ok(())
    }

    fn external(&mut self, _: &mut Bag, _: &mut Context) -> Result<()> {
        Ok(())
    }
}

fn at_millis(millis: u64) -> Time {
    Time::from_steps(millis * 1_000_000)
}

fn millis(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

fn ticker(ticks: u32, until: Option<Time>) -> Simulation {
    let interface = Interface::new("Ticker").input("poke");
    let model = Model::atomic(interface, move || Ticker { left: ticks, next: at_millis(1000) });
    Simulation::new(&model, Settings { until, ..Settings::default() }).unwrap()
}

fn pacer(speed: f64) -> (Pacer, Remote) {
    Pacer::new(Speed::new(speed).unwrap())
}

/// What a run did while `user` acted on it.
#[derive(Debug)]
struct Seen {
    /// The model time and the wall milliseconds of each transition after start-up.
    transitions: Vec<(f64, u128)>,
    warnings: Vec<String>,
    reason: EndReason,
    ended: u128,
}

async fn watch(mut pacer: Pacer, mut simulation: Simulation, user: impl Future<Output = ()>) -> Seen {
    let (start, mut transitions, mut warnings) = (Instant::now(), Vec::new(), Vec::new());
    let read = |record: Record| match record.event {
        Event::Transition(to) if to.kind != TransitionKind::Init => {
            transitions.push((record.time, start.elapsed().as_millis()));
        }
        Event::Warning(warning) => warnings.push(warning.message().to_owned()),
        _ => {}
    };
    let run = async { (pacer.run(&mut simulation, read).await.unwrap().reason, start.elapsed().as_millis()) };
    let ((reason, ended), ()) = tokio::join!(run, user);
    Seen { transitions, warnings, reason, ended }
}

#[tokio::test(start_paused = true)]
async fn each_cycle_waits_for_its_moment() {
    let seen = watch(pacer(4.0).0, ticker(3, None), async {}).await;
    assert_eq!(seen.transitions, [(1.0, 250), (2.0, 500), (3.0, 750)]);
    assert_eq!((seen.reason, seen.ended), (EndReason::Passive, 750));
}

#[tokio::test(start_paused = true)]
async fn a_run_lasts_until_its_end_unless_it_is_passive() {
    let seen = watch(pacer(1.0).0, ticker(9, Some(at_millis(2500))), async {}).await;
    assert_eq!((seen.reason, seen.ended), (EndReason::Until, 2500));
    let seen = watch(pacer(1.0).0, ticker(1, Some(at_millis(2500))), async {}).await;
    assert_eq!((seen.reason, seen.ended), (EndReason::Passive, 1000));
}

/// Runs with steps that take as long as `cost` says, and returns the wall milliseconds at which each began.
async fn labour(pacer: &mut Pacer, ticks: u32, cost: impl Fn(f64) -> u64) -> Vec<u128> {
    let (start, mut simulation, mut began) = (Instant::now(), ticker(ticks, None), Vec::new());
    while let Cue::Due(_) = pacer.wait(&simulation).await {
        began.push(start.elapsed().as_millis());
        simulation.step().unwrap();
        advance(millis(cost(simulation.now()))).await;
    }
    began
}

#[tokio::test(start_paused = true)]
async fn the_time_that_steps_take_does_not_add_up() {
    let mut pacer = pacer(10.0).0;
    assert_eq!(labour(&mut pacer, 50, |_| 70).await, (0..=50).map(|tick| tick * 100).collect::<Vec<_>>());
    assert_eq!((pacer.lateness().count(), pacer.lateness().worst()), (51, Duration::ZERO));
}

#[tokio::test(start_paused = true)]
async fn a_run_that_falls_behind_catches_up_and_keeps_the_worst_lag() {
    let mut pacer = pacer(10.0).0;
    let began = labour(&mut pacer, 6, |now| if now == 1.0 { 340 } else { 0 }).await;
    assert_eq!(began, [0, 100, 440, 440, 440, 500, 600]);
    let lateness = pacer.lateness();
    assert_eq!((lateness.worst(), lateness.median(), lateness.last()), (millis(240), millis(0), millis(0)));
}

#[test]
fn the_median_is_right_to_a_hundredth() {
    let mut lateness = Lateness::default();
    (1..=999).for_each(|micros| lateness.note(Duration::from_micros(micros)));
    assert!(lateness.median().abs_diff(Duration::from_micros(500)) <= Duration::from_micros(5));
}

#[tokio::test(start_paused = true)]
async fn live_messages_are_stamped_as_they_arrive_and_keep_a_passive_run_open() {
    let (pacer, remote) = pacer(2.0);
    let inlet = remote.inlet();
    let user = async move {
        sleep(millis(300)).await;
        inlet.send("poke", 1);
        inlet.send("pock", 2);
        sleep(millis(1700)).await;
        inlet.clone().send("poke", 3);
        inlet.send_at(at_millis(5000), "poke", 4);
        sleep(millis(100)).await;
        inlet.send_at(at_millis(1), "poke", 5);
    };
    let seen = watch(pacer, ticker(1, None), user).await;
    assert_eq!(seen.transitions, [(0.6, 300), (1.0, 500), (4.0, 2000), (4.2, 2100), (5.0, 2500)]);
    assert_eq!(seen.warnings, ["`Ticker` has no input port `pock`"]);
    assert_eq!(seen.reason, EndReason::Passive);
}

#[tokio::test(start_paused = true)]
async fn an_open_inlet_does_not_outlast_the_end() {
    let (pacer, remote) = pacer(1.0);
    let _inlet = remote.inlet();
    assert_eq!(watch(pacer, ticker(1, Some(at_millis(4000))), async {}).await.ended, 4000);
}

#[tokio::test(start_paused = true)]
async fn a_pause_holds_the_clock_and_the_messages() {
    let (pacer, remote) = pacer(1.0);
    let user = async {
        sleep(millis(1400)).await;
        remote.pause();
        sleep(millis(5000)).await;
        remote.inlet().send("poke", ());
        sleep(millis(5000)).await;
        remote.resume();
    };
    assert_eq!(watch(pacer, ticker(2, None), user).await.transitions, [(1.0, 1000), (1.4, 11_400), (2.0, 12_000)]);
}

#[tokio::test(start_paused = true)]
async fn a_pause_that_nobody_can_end_ends() {
    let (pacer, remote) = pacer(1.0);
    remote.pause();
    let user = async move {
        sleep(millis(700)).await;
        drop(remote);
    };
    assert_eq!(watch(pacer, ticker(1, None), user).await.transitions, [(1.0, 1700)]);
}

#[tokio::test(start_paused = true)]
async fn a_new_speed_counts_from_the_present() {
    let (pacer, remote) = pacer(1.0);
    let user = async {
        sleep(millis(1500)).await;
        remote.set_speed(Speed::new(10.0).unwrap());
    };
    assert_eq!(watch(pacer, ticker(3, None), user).await.transitions, [(1.0, 1000), (2.0, 1550), (3.0, 1650)]);
}

#[tokio::test(start_paused = true)]
async fn a_stop_ends_even_the_longest_wait() {
    let (pacer, remote) = pacer(1e-300);
    let user = async {
        sleep(millis(20)).await;
        remote.stop();
    };
    let seen = watch(pacer, ticker(3, None), user).await;
    assert_eq!((seen.transitions.len(), seen.reason, seen.ended), (0, EndReason::Stopped, 20));
}

#[tokio::test(start_paused = true)]
async fn a_late_start_hurries_through_what_is_before_it() {
    let seen = watch(pacer(1.0).0.starting_at(at_millis(2500)), ticker(3, None), async {}).await;
    assert_eq!(seen.transitions, [(1.0, 0), (2.0, 0), (3.0, 500)]);
}

#[test]
fn a_speed_is_finite_and_positive() {
    assert!([0.0, -1.0, f64::NAN, f64::INFINITY].into_iter().all(|factor| Speed::new(factor).is_err()));
}
