//! The back end for the ECMAScript that models mostly use, compiled to a tree of closures over numbered slots.
//!
//! The compiler refuses whatever it cannot match exactly, and the whole program then goes to QuickJS. Functions are no
//! values here: they can only be called or given as callbacks, so no closure outlives its frame.

mod access;
mod builtins;
mod coerce;
mod compile;
mod env;
mod fields;
mod heap;
mod node;
pub(crate) mod queue;
mod routine;
pub(crate) mod shortcut;
mod state;
pub(crate) mod step;
mod transfer;
mod value;

pub(crate) use compile::{Finder, compile};
pub(crate) use shortcut::Shortcut;
pub(crate) use state::State;
pub(crate) use value::Val;

use evtick_runtime::Name;

use crate::ScriptError;
use node::Node;
use routine::Routine;

/// What a slot holds.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    /// A declared variable, which always exists.
    Declared,
    /// A variable that exists once code has declared it or assigned to it.
    Global(Name),
    /// True once the script that declares this function has run.
    Function(Name),
    /// A field of `_event`.
    Event(&'static str),
    /// `_sessionid` or `_name`.
    Session,
}

/// One piece of code, ready to run.
enum Entry {
    Node(Node),
    /// An assignment to a declared variable.
    Store(usize, Node),
}

#[derive(Default)]
pub(crate) struct Program {
    entries: Vec<Entry>,
    /// One for each entry.
    pub(crate) shortcuts: Vec<Shortcut>,
    /// The standard names that shortcuts know, and that the model does not shadow.
    pub(crate) standard: Vec<&'static str>,
    routines: Vec<Routine>,
    slots: Vec<Slot>,
    event_data: Option<usize>,
    /// The fields of `_event` that are read: their positions in `Event::FIELDS`, and their slots.
    event_fields: Vec<(usize, usize)>,
    /// The slots of `_sessionid` and `_name`.
    session: [Option<usize>; 2],
}

#[cold]
fn type_error(message: impl std::fmt::Display) -> ScriptError {
    ScriptError::of_class("TypeError", message)
}

#[cold]
fn range_error(message: impl std::fmt::Display) -> ScriptError {
    ScriptError::of_class("RangeError", message)
}

#[cold]
fn not_defined(name: &str) -> ScriptError {
    ScriptError::of_class("ReferenceError", format_args!("{name} is not defined"))
}

/// For the few things that are outside the subset and show only when the code runs.
#[cold]
fn unsupported(what: impl std::fmt::Display) -> ScriptError {
    let help = "if this is meant, run with --quickjs, or put 'use quickjs' at the start of a script";
    ScriptError::fatal(format!("natively compiled code cannot {what}"), help)
}
