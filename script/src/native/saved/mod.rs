//! An instance's variables as bytes that say what code can see, and nothing of how the heap holds it.
//!
//! The variables come first, and then the cells that they lead to, in the order in which they were met. A cell is
//! announced with its kind where it is first met, and named by its place in that order from then on. So neither
//! sharing nor cycles nor depth need recursion, and garbage and the order of allocation do not show.

mod read;
mod write;

use evtick_runtime::{Context, Result, StateReader, StateWriter};

use super::ir::{Function, Slot};
use crate::library::SYSTEM_VARIABLES;
use crate::{Machine, Program, Variable};

/// What the bytes of a value start with. Files hold these numbers.
mod tag {
    pub(super) const UNDEFINED: u8 = 0;
    /// A hole in an array, or a variable that closures share before its declaration.
    pub(super) const UNSET: u8 = 1;
    /// Null, a boolean, a number or a text.
    pub(super) const PLAIN: u8 = 2;
    pub(super) const BUILTIN: u8 = 3;
    pub(super) const ACCESSOR: u8 = 4;
    /// A list or an object that is a message, and of which no part is held anywhere else.
    pub(super) const MESSAGE: u8 = 5;
    /// A cell that has been met before.
    pub(super) const KNOWN: u8 = 6;
    /// A number that is the key of a map, or in a set.
    pub(super) const KEY: u8 = 7;
    /// A new cell has this number plus that of its kind.
    pub(super) const NEW: u8 = 16;
}

/// The kinds of cells. Files hold their positions.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Array,
    Object,
    Closure,
    Bound,
    Map,
    Set,
    Iterator,
    /// A local variable that closures share.
    Box,
}

impl Kind {
    const ALL: [Kind; 8] =
        [Kind::Array, Kind::Object, Kind::Closure, Kind::Bound, Kind::Map, Kind::Set, Kind::Iterator, Kind::Box];
}

/// What a notation knows of the variables between two of its transitions.
#[doc(hidden)]
#[derive(Clone, Copy, Default)]
pub struct Leftovers<'a> {
    /// The variables that are set before each use.
    pub temporaries: &'a [Option<Variable>],
    /// Whether code may still read the latest `_event`.
    pub keeps_event: bool,
}

#[doc(hidden)]
impl Machine {
    /// Writes the variables. False if they are on QuickJS, which does not give them out.
    pub fn save(&self, writer: &mut StateWriter, leftovers: Leftovers) -> bool {
        self.0.quickjs().is_none() && write::instance(&self.0, writer, leftovers)
    }

    /// Replaces the variables by those that were saved. `In()` is then true of the states numbered `active`.
    pub fn restore(&mut self, reader: &mut StateReader, active: &[usize], context: &mut Context) -> Result<()> {
        reader.require(self.0.quickjs().is_none(), "its code runs on QuickJS, which cannot take up a state")?;
        read::instance(&mut self.0, reader, active, context)
    }
}

/// What a slot is called in a file. One that says nothing between two transitions has no name.
fn slot_name(program: &Program, slot: usize) -> Option<&'static str> {
    let system = &program.native.system;
    let is_it = |other: &Option<u32>| *other == Some(slot as u32);
    match program.native.slots[slot] {
        _ if slot < program.source.variables.len() + program.globals.len() => Some(program.slot_name(slot).as_str()),
        Slot::Event(field) => EVENT_FIELDS.into_iter().find(|name| name.strip_prefix("_event.") == Some(field)),
        _ if is_it(&system.event) => Some(SYSTEM_VARIABLES[0]),
        _ => system.session.iter().position(is_it).map(|position| SYSTEM_VARIABLES[1 + position]),
    }
}

const EVENT_FIELDS: [&str; 7] = [
    "_event.name",
    "_event.type",
    "_event.sendid",
    "_event.origin",
    "_event.origintype",
    "_event.invokeid",
    "_event.data",
];

/// What a slot holds in a new instance.
fn first_value(slot: Slot) -> super::Val {
    match slot {
        Slot::Global(_) | Slot::Event(_) => super::Val::UNSET,
        Slot::Mark => super::Val::FALSE,
        _ => super::Val::UNDEFINED,
    }
}

/// The functions that closures run. Those before them are whole pieces of code.
fn inner_functions(program: &Program) -> &[Function] {
    &program.native.functions[program.source.codes.len()..]
}

/// What a function is called in a file: its name, and where it is written.
fn function_name(program: &Program, function: &Function) -> String {
    let (code, bytes) = &function.source;
    format!("{}@{}+{}-{}", function.name, program.source.codes[*code].place.bytes().start, bytes.start, bytes.end)
}
