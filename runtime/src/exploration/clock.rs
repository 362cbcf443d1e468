//! The time on a bench, which stands still.
//!
//! It stands so late that turning it into seconds takes the slow path, where the answer becomes an unknown. A timer
//! with a known delay is simply due that much later. Any other is due at a time far beyond, which only names it.

use super::deadlines::Deadline;
use super::{Origin, Probe, Unknown, is_exploring, is_unknown};
use crate::{Diagnostic, Resolution, Result, Time};

/// The present.
pub const NOW: Time = Time::from_steps(1 << 60);
/// Every instant that a state remembers.
pub const PAST: Time = Time::from_steps(1);
/// The time of the previous transition.
pub(super) const PREVIOUS: Time = Time::from_steps(2);
const FIRST_PENDING: u64 = 3 << 61;
const FIRST_DRAWN: u64 = FIRST_PENDING + (1 << 32);

/// When the timer at `position` is due, if it is not due now.
pub fn pending(position: usize) -> Time {
    Time::from_steps(FIRST_PENDING + position as u64)
}

impl Probe {
    /// Says that the atomic's time advance was `delay`, and ends at `deadline`. So `delay - e` will end there too.
    pub fn set_lifetime(&mut self, delay: f64, deadline: Time) {
        self.clock.lifetime = Some((delay, deadline));
    }

    /// Whether a delay that might have taken time has taken none.
    pub fn is_hasty(&self) -> bool {
        self.clock.is_hasty
    }

    /// The time, in seconds.
    pub fn now(&mut self, resolution: &Resolution) -> f64 {
        if self.clock.is_time_zero {
            return 0.0;
        }
        let now = self.clock.now.unwrap_or_else(|| self.add(later_than(resolution.step())));
        *self.clock.now.insert(now)
    }

    /// What `time` means as a timer's.
    pub fn deadline_at(&self, time: Time) -> Deadline {
        match time.steps() {
            drawn @ FIRST_DRAWN..
                if let Some(&(_, Some(it))) = self.clock.delays.get((drawn - FIRST_DRAWN) as usize) =>
            {
                it
            }
            kept @ FIRST_PENDING..FIRST_DRAWN => Deadline::Kept((kept - FIRST_PENDING) as usize),
            _ if time <= NOW => Deadline::Now,
            steps => Deadline::After { least: steps - NOW.steps(), most: Some(steps - NOW.steps()), drawn: None },
        }
    }

    /// `left - right`, if that is the rest of the time advance.
    pub(super) fn rest_of(&mut self, left: f64, right: f64) -> Option<f64> {
        self.clock.lifetime.filter(|lifetime| lifetime.0 == left && self.clock.elapsed == Some(right))?;
        let most = self.set_of(left).most;
        let rest = self.clock.rest.unwrap_or_else(|| self.add(Unknown::between(Origin::Clock, 0.0, most)));
        Some(*self.clock.rest.insert(rest))
    }

    /// Chooses whether the unknown `delay` is positive, 0 or negative. `None` is negative.
    fn choose_deadline(&mut self, delay: f64, resolution: &Resolution) -> Option<Deadline> {
        let (set, step) = (self.set_of(delay), resolution.step());
        let steps = |seconds: f64| {
            (seconds < Unknown::FAR).then(|| resolution.deadline(Time::ZERO, seconds.max(0.0)).ok())?.map(Time::steps)
        };
        let (least, most) = (steps(set.least).unwrap_or(u64::MAX), steps(set.most));
        let is_negative = |seconds: f64| seconds / step <= -0.5;
        let ways = [
            (most != Some(0)).then_some((Some(Deadline::After { least, most, drawn: Some(delay) }), None)),
            (least == 0 && !is_negative(set.most)).then_some((Some(Deadline::Now), Some(0.0))),
            // -1 would mean never.
            is_negative(set.least).then_some((None, Some(-step.max(0.5) * 1.5))),
        ];
        let chosen = self.choose(ways.iter().flatten().count());
        let (deadline, value) = ways.into_iter().flatten().nth(chosen)?;
        self.clock.is_hasty |= chosen > 0;
        value.into_iter().for_each(|value| self.settle(delay, value));
        deadline
    }

    /// The unknown delays of this run that take time.
    pub fn lasting_delays(&self) -> impl Iterator<Item = (f64, Deadline)> {
        self.clock.delays.iter().filter_map(|&(delay, it)| Some((delay, it.filter(|it| *it != Deadline::Now)?)))
    }

    fn deadline(&mut self, delay: f64, resolution: &Resolution) -> Option<Result<Time>> {
        let unknown = self.get(delay)?;
        if let Some((_, deadline)) = self.clock.lifetime.filter(|_| self.clock.rest == Some(delay)) {
            return Some(Ok(deadline));
        } else if unknown.origin != Origin::Draw || !unknown.is_finite {
            self.give_up("takes a delay from", delay);
            return Some(Err(Diagnostic::error("the delay is not known")));
        }
        // A notation may ask twice about one timer.
        let position = self.clock.delays.iter().position(|known| known.0 == delay).unwrap_or_else(|| {
            let deadline = self.choose_deadline(delay, resolution);
            self.clock.delays.push((delay, deadline));
            self.clock.delays.len() - 1
        });
        Some(match self.clock.delays[position].1 {
            Some(Deadline::Now) => Ok(NOW),
            Some(_) => Ok(Time::from_steps(FIRST_DRAWN + position as u64)),
            None => Err(Diagnostic::error("the delay is negative")),
        })
    }
}

fn later_than(least: f64) -> Unknown {
    Unknown::between(Origin::Clock, least, Unknown::FAR)
}

/// The seconds of the present, or of the time since [`PAST`] or [`PREVIOUS`], on a thread that explores.
pub(crate) fn seconds(resolution: &Resolution, time: Time) -> Option<f64> {
    let since = Time::from_steps(NOW.steps().checked_sub(time.steps())?);
    (is_exploring() && since <= PREVIOUS).then(|| {
        Probe::with(|probe| match since {
            Time::ZERO => probe.now(resolution),
            PAST => {
                let most = probe.clock.lifetime.map_or(Unknown::FAR, |lifetime| probe.set_of(lifetime.0).most);
                let elapsed =
                    probe.clock.elapsed.unwrap_or_else(|| probe.add(Unknown::between(Origin::Clock, 0.0, most)));
                *probe.clock.elapsed.insert(elapsed)
            }
            _ => probe.add(later_than(0.0)),
        })
    })
}

/// When a timer is due, if its `delay` is an unknown.
pub(crate) fn deadline(resolution: &Resolution, delay: f64) -> Option<Result<Time>> {
    (is_unknown(delay) && is_exploring()).then(|| Probe::with(|probe| probe.deadline(delay, resolution)))?
}
