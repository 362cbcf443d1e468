//! An expression of a composite document.

use evtick_runtime::Place;
use evtick_script::Expression;

/// A compiled expression.
#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub(crate) expression: Expression,
    pub(crate) text: String,
    pub(crate) place: Place,
    /// Whether it has one value for a whole run: it reads no token, clock or random number.
    pub(crate) is_fixed: bool,
    pub(crate) reads_index: bool,
    /// Whether it draws random numbers while the model is loaded.
    pub(super) draws: bool,
    /// The position of a parameter, if it is only the name of that.
    pub(super) parameter: Option<usize>,
}
