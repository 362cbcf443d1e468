//! Where a trace goes, and how its records come.

use std::io::{BufWriter, Write};

pub(super) type Output = BufWriter<Box<dyn Write>>;

/// How the records come. A trace that is not flat out cannot look ahead to size its columns.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tempo {
    FlatOut,
    Paced,
    /// Paced, with inputs whose times have every digit that the clock has.
    Live,
}
