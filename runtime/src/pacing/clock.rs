//! The line that maps model time to wall time.

use std::time::Duration;

use tokio::time::Instant;

use crate::{Diagnostic, Result, Simulation, Time, Value};

/// A deadline further off than this, about thirty years, is never reached.
const LONGEST_WAIT_NANOS: f64 = 1e18;

/// Model seconds for each real second.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Speed(f64);

impl Speed {
    /// One model second for each real second.
    pub const REAL_TIME: Speed = Speed(1.0);

    /// Fails unless `factor` is finite and above zero.
    pub fn new(factor: f64) -> Result<Speed> {
        if factor > 0.0 && factor.is_finite() {
            return Ok(Speed(factor));
        }
        Err(Diagnostic::error(format!("{} cannot be a speed", Value::Number(factor)))
            .with_help("give the model seconds for each real second: a finite number above 0"))
    }

    /// The model seconds for each real second.
    pub fn factor(self) -> f64 {
        self.0
    }
}

/// Shows `time` at the moment `since`, and runs on from there unless it is paused.
#[derive(Debug)]
pub(super) struct Clock {
    time: Time,
    /// `None` until it is started.
    since: Option<Instant>,
    speed: Speed,
    nanos_per_step: f64,
    is_paused: bool,
}

impl Clock {
    pub(super) fn new(speed: Speed) -> Clock {
        Clock { time: Time::ZERO, since: None, speed, nanos_per_step: 1.0, is_paused: false }
    }

    pub(super) fn set(&mut self, time: Time) {
        self.time = time;
    }

    /// Starts it, unless it has been started.
    pub(super) fn start(&mut self, simulation: &Simulation) {
        if self.since.is_none() {
            self.time = self.time.max(simulation.time());
            self.nanos_per_step = simulation.settings().resolution.step() * 1e9;
            self.since = Some(Instant::now());
        }
    }

    /// The model time that it shows at the moment `at`.
    pub(super) fn reading(&self, at: Instant) -> Time {
        let elapsed = self.since.filter(|_| !self.is_paused).map(|since| at.saturating_duration_since(since));
        let steps = elapsed.unwrap_or_default().as_nanos() as f64 * self.speed.0 / self.nanos_per_step;
        Time::from_steps(self.time.steps().saturating_add(steps as u64).min(Time::NEVER.steps() - 1))
    }

    /// The moment at which it shows `time`, if it ever will.
    pub(super) fn deadline(&self, time: Time) -> Option<Instant> {
        let since = self.since.filter(|_| !self.is_paused && time != Time::NEVER)?;
        let nanos = (time.since(self.time).steps() as f64 * self.nanos_per_step / self.speed.0).ceil();
        (nanos < LONGEST_WAIT_NANOS).then(|| since + Duration::from_nanos(nanos as u64))
    }

    pub(super) fn pause(&mut self, at: Instant, latest: Time) {
        self.restart(at, latest);
        self.is_paused = true;
    }

    pub(super) fn resume(&mut self, at: Instant) {
        if self.is_paused {
            self.restart(at, Time::NEVER);
            self.is_paused = false;
        }
    }

    pub(super) fn set_speed(&mut self, at: Instant, latest: Time, speed: Speed) {
        self.restart(at, latest);
        self.speed = speed;
    }

    /// Reckons from the moment `at`, and from no later a model time than `latest`.
    fn restart(&mut self, at: Instant, latest: Time) {
        self.time = self.reading(at).min(latest.max(self.time));
        self.since = self.since.max(Some(at));
    }
}
