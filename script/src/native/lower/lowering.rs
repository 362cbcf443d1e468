//! What has been lowered of a program so far.

use rustc_hash::FxHashMap;

use super::frame::Frame;
use crate::native::ir::Program;
use crate::unit::Unit;
use crate::{Construct, ProgramBuilder, Reads};

pub(super) struct Lowering<'s> {
    pub(super) source: &'s ProgramBuilder,
    pub(super) units: &'s [Unit<'s>],
    pub(super) program: Program,
    pub(super) reads: Reads,
    pub(super) slots: FxHashMap<&'static str, usize>,
    /// The piece of code that is being lowered.
    pub(super) code: usize,
    /// The function that is being lowered, and those around it.
    pub(super) frame: Frame<'s>,
    pub(super) outer: Vec<Frame<'s>>,
    pub(super) causes: Vec<Construct>,
    /// Whether some code has turned out to need `_event` as an object.
    pub(super) needs_event: bool,
}
