//! What the search asks of the thing that it searches.

use crate::Choices;

/// Timers of a state: bit `n` stands for the one at position `n`.
pub type TimerSet = u64;

/// A transition system whose states are bytes. Each thread has one of its own, and all must answer alike.
///
/// A method is called once for each way to answer its [`Choices`], and fills an empty [`Successor`] each time. The
/// calls for one state and one set of timers follow each other, so a step may be [`Phase::Over`] if it repeats another.
pub trait System {
    /// A first state, at time 0.
    fn first(&mut self, choices: &mut Choices, to: &mut Successor);

    /// What follows `state` when the timers in `due`, and no others, run out. None is due in [`Phase::Urgent`].
    fn next(&mut self, state: &[u8], due: TimerSet, choices: &mut Choices, to: &mut Successor);
}

/// Where a step leads.
#[derive(Clone, Debug, Default)]
pub struct Successor {
    /// The state. It must decide the phase and the number of timers.
    pub state: Vec<u8>,
    /// Its pending timers: at most [`Successor::MOST_TIMERS`].
    pub timers: Vec<Timer>,
    /// How it goes on.
    pub phase: Phase,
    /// What is wrong with the step, by numbers that the system chooses.
    pub findings: Vec<u32>,
}

impl Successor {
    /// The most timers that a state may have.
    pub const MOST_TIMERS: usize = TimerSet::BITS as usize;

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.state.clear();
        self.timers.clear();
        self.findings.clear();
        self.phase = Phase::Waiting;
    }
}

/// How a state goes on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    /// Time passes until a timer is due.
    #[default]
    Waiting,
    /// The next step is at the same instant.
    Urgent,
    /// No step follows, but the state counts.
    Final,
    /// The step leads nowhere, and its state is not looked at.
    Over,
}

/// A timer that is pending after a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Timer {
    /// The one that had this position before the step. It was not due.
    Kept(u8),
    /// One that the step has started.
    Started(Delay),
}

/// The times that a timer may take. It is always more than 0: what takes no time is [`Phase::Urgent`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Delay {
    pub(crate) least: u64,
    pub(crate) most: Option<u64>,
}

impl Delay {
    /// The greatest bound, which leaves room for the sums in a zone.
    pub const LONGEST: u64 = 1 << 59;

    /// Any time from `least` to `most`, both included, or without an upper bound.
    ///
    /// # Panics
    /// If no time above 0 lies between them, or a bound is past [`Delay::LONGEST`].
    pub fn new(least: u64, most: Option<u64>) -> Delay {
        assert!(least <= Delay::LONGEST && most.is_none_or(|most| (least.max(1)..=Delay::LONGEST).contains(&most)));
        Delay { least, most }
    }

    /// As [`new`](Delay::new), with both bounds.
    pub fn between(least: u64, most: u64) -> Delay {
        Delay::new(least, Some(most))
    }

    /// As [`new`](Delay::new), for one time.
    pub fn exactly(time: u64) -> Delay {
        Delay::between(time, time)
    }
}
