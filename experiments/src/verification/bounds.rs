//! How far a search may go, and how far it has got.

use std::time::Duration;

/// Where a search gives up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// The most that it may [store](Progress::stored), at each point.
    pub states: u64,
    /// The most bytes that those may take.
    pub memory: u64,
    /// The longest that all points together may take, by the wall clock.
    pub time: Option<Duration>,
}

impl Default for Bounds {
    /// Two gibibytes, and no other bound.
    fn default() -> Bounds {
        Bounds { states: u64::MAX, memory: 2 << 30, time: None }
    }
}

/// How far a search has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The states that it has stored. One counts again with each zone of its timers, and some are within an instant.
    pub stored: u64,
    /// Those whose successors it has yet to look at.
    pub waiting: u64,
    /// The steps that it has taken from one to another.
    pub steps: u64,
    /// The memory that the states take.
    pub bytes: u64,
}
