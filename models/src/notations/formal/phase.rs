//! The two variables that have a meaning of their own, `phase` and `sigma`.

use evtick_runtime::{Name, Value};

/// The variable that records show as the state.
pub(crate) const PHASE: &str = "phase";

/// The variable that is the time advance, unless there is an `<advance>`.
pub(crate) const SIGMA: &str = "sigma";

pub(super) fn phase_name(value: &Value) -> Name {
    value.as_str().map_or_else(|| Name::new(&value.brief()), Name::new)
}
