//! What a file of data holds.

use evtick_runtime::{Diagnostic, Value};

/// What a file of data holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Data {
    /// JSON as it is. A table is a list with an object for each row.
    pub value: Value,
    /// Where it may not have been read as it was meant.
    pub warnings: Vec<Diagnostic>,
}
