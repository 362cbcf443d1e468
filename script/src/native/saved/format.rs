//! What writing and reading a saved instance agree on.

use crate::library::SYSTEM_VARIABLES;
use crate::native::Val;
use crate::native::ir::{Function, Slot};
use crate::{Program, Variable};

/// What the bytes of a value start with. Files hold these numbers.
pub(super) mod tag {
    pub(crate) const UNDEFINED: u8 = 0;
    /// A hole in an array, or a variable that closures share before its declaration.
    pub(crate) const UNSET: u8 = 1;
    /// Null, a boolean, a number or a text.
    pub(crate) const PLAIN: u8 = 2;
    pub(crate) const BUILTIN: u8 = 3;
    pub(crate) const ACCESSOR: u8 = 4;
    /// A list or an object that is a message, and of which no part is held anywhere else.
    pub(crate) const MESSAGE: u8 = 5;
    /// A cell that has been met before.
    pub(crate) const KNOWN: u8 = 6;
    /// A number that is the key of a map, or in a set.
    pub(crate) const KEY: u8 = 7;
    /// A new cell has this number plus that of its kind.
    pub(crate) const NEW: u8 = 16;
}

/// The kinds of cells. Files hold their positions.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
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
    pub(super) const ALL: [Kind; 8] =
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

/// What a slot is called in a file. One that says nothing between two transitions has no name.
pub(super) fn slot_name(program: &Program, slot: usize) -> Option<&'static str> {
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
pub(super) fn first_value(slot: Slot) -> Val {
    match slot {
        Slot::Global(_) | Slot::Event(_) => Val::UNSET,
        Slot::Mark => Val::FALSE,
        _ => Val::UNDEFINED,
    }
}

/// The functions that closures run. Those before them are whole pieces of code.
pub(super) fn inner_functions(program: &Program) -> &[Function] {
    &program.native.functions[program.source.codes.len()..]
}

/// What a function is called in a file: its name, and where it is written.
pub(super) fn function_name(program: &Program, function: &Function) -> String {
    let (code, bytes) = &function.source;
    format!("{}@{}+{}-{}", function.name, program.source.codes[*code].place.bytes().start, bytes.start, bytes.end)
}
