//! What is asked of an atomic, and what comes of it.

use evtick_runtime::exploration::Action;
use evtick_search::{Timer, TimerSet};
use smallvec::SmallVec;

use super::round::Finding;
use super::ways::Answers;

/// The number of an atomic's state. The lowest bit says whether it lets all else that is due go first.
pub(super) type Local = u32;

/// What is asked of the model.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Situation {
    /// Without one, the plan's input at the position `local` comes in.
    pub(super) action: Option<Action>,
    pub(super) is_time_zero: bool,
    pub(super) atomic: u32,
    pub(super) local: Local,
    /// Among the atomic's own timers.
    pub(super) due: TimerSet,
    pub(super) bag: SmallVec<[u32; 4]>,
}

/// What follows from a message.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    Delivery {
        atomic: u32,
        message: u32,
    },
    /// At this position among the ports that are counted.
    Count(u32),
    Output {
        monitor: u32,
        message: u32,
    },
}

#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Transition {
    pub(super) local: Local,
    /// `None` is due now, and one that is kept has its earlier position among the atomic's own.
    pub(super) timers: SmallVec<[Option<Timer>; 1]>,
    pub(super) effects: SmallVec<[Effect; 1]>,
    pub(super) owes_transition: bool,
    pub(super) stops: bool,
    /// Whether the run cannot go on, or the search cannot follow it.
    pub(super) is_over: bool,
    pub(super) finding: Option<u32>,
}

/// A transition, and one way to come by it.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) transition: Transition,
    pub(super) is_hasty: bool,
    pub(super) recipe: Recipe,
}

#[derive(Clone, Default)]
pub(super) struct Recipe {
    /// From the bag's last position down to the second, the position that it is swapped with.
    pub(super) swaps: Answers,
    pub(super) answers: Answers,
}

impl Transition {
    pub(super) fn over(finding: Option<Finding>) -> Transition {
        Transition { is_over: true, finding: finding.map(u32::from), ..Transition::default() }
    }
}
