//! The function that is being written, with its variables and the statements around the present one.

use oxc_ast::ast::Statement;
use rustc_hash::FxHashMap;

use super::usage::Usage;
use crate::native::ir::{Function, Label, Op, Operand};

#[derive(Default)]
pub(super) struct Frame<'s> {
    pub(super) function: Function,
    /// The first register that is not in use.
    pub(super) next: u32,
    pub(super) scopes: Vec<FxHashMap<&'s str, Binding>>,
    /// The names that it takes from the functions around it, in the order of its closure.
    pub(super) captures: Vec<&'s str>,
    pub(super) usage: Usage<'s>,
    pub(super) enclosures: Vec<Enclosure<'s>>,
    pub(super) handler: Option<Label>,
    /// Where the optional chain that is being lowered goes when it meets nothing.
    pub(super) chain: Option<Label>,
    pub(super) home: Option<Home>,
    pub(super) is_strict: bool,
}

impl<'s> Frame<'s> {
    pub(super) fn new(usage: Usage<'s>, is_strict: bool) -> Frame<'s> {
        let mut frame = Frame { usage, is_strict, scopes: vec![FxHashMap::default()], ..Frame::default() };
        let start = frame.function.label();
        frame.function.place(start);
        frame
    }

    pub(super) fn finish(mut self) -> Function {
        self.function.push(Op::Return { from: Operand::UNDEFINED }, None);
        self.function
    }
}

/// What a method knows of its class.
#[derive(Clone, Copy)]
pub(super) struct Home {
    pub(super) has_parent: bool,
    pub(super) has_fields: bool,
    pub(super) is_static: bool,
}

/// A local variable.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) register: Operand,
    pub(super) is_constant: bool,
    /// Whether it is a `let`, a `const` or a class.
    pub(super) is_lexical: bool,
    /// Whether the register holds a box, which closures share.
    pub(super) is_boxed: bool,
    /// Whether its declaration has been passed. A box knows that for itself.
    pub(super) is_ready: bool,
}

/// A statement that a jump may have to leave.
#[derive(Clone)]
pub(super) enum Enclosure<'s> {
    /// What `break` can name. Only a loop has a `next` turn, and only a loop or a `switch` needs no name.
    Breakable { names: Vec<&'s str>, needs_name: bool, end: Label, next: Option<Label> },
    /// A `try` with a `finally`, and the scopes and the handler around it.
    Finally { block: &'s [Statement<'s>], scopes: usize, handler: Option<Label> },
}
