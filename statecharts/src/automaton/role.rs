//! Where a chart runs, which decides the code that it needs.

use evtick_runtime::Recording;

/// What the code of a chart depends on, beside the chart.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Role {
    pub(crate) is_invoked: bool,
    /// Whether coverage is recorded, which then has instructions of its own.
    pub(crate) is_covered: bool,
    /// The same for explanations or microsteps.
    pub(crate) is_watched: bool,
}

impl Role {
    /// That of the outermost chart in a run that makes these records.
    pub(crate) fn of_root(recording: &Recording) -> Role {
        Role {
            is_invoked: false,
            is_covered: recording.coverage,
            is_watched: recording.explanations || recording.steps,
        }
    }
}
