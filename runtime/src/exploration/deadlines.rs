//! What a probe remembers of the times and delays in one transition.

use crate::Time;

/// What a timer's time means after a transition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Deadline {
    /// It is due at this instant.
    Now,
    /// It is the one that was [`pending`] at this position.
    Kept(usize),
    /// It is due after more than no time.
    After {
        /// The fewest steps.
        least: u64,
        /// The most, if there is a bound.
        most: Option<u64>,
        /// The delay, if that is an unknown.
        drawn: Option<f64>,
    },
}

#[derive(Default)]
pub(super) struct Clock {
    pub(super) is_time_zero: bool,
    pub(super) now: Option<f64>,
    /// An `<atomic>`'s time advance as it was set, and when that runs out.
    pub(super) lifetime: Option<(f64, Time)>,
    /// Its `e`, and its time advance less that.
    pub(super) elapsed: Option<f64>,
    pub(super) rest: Option<f64>,
    /// The unknown delays that have been asked about, with the answers.
    pub(super) delays: Vec<(f64, Option<Deadline>)>,
    pub(super) is_hasty: bool,
}

impl Clock {
    pub(super) fn reset(&mut self, is_time_zero: bool) {
        self.delays.clear();
        *self = Clock { is_time_zero, delays: std::mem::take(&mut self.delays), ..Clock::default() };
    }
}
