//! When a transition happens.

use crate::Time;

/// A simulation cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Moment {
    pub(crate) now: Time,
    pub(crate) cycle: u32,
}
