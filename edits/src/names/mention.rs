//! What has a name, and the places at which that is written.

use std::ops::Range;

use crate::document::Id;
use crate::vocabulary::Sort;

/// Something that has a name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol {
    pub(crate) file: String,
    /// The element within which the name is known.
    pub(crate) scope: Id,
    pub(crate) sort: Sort,
    pub(crate) name: String,
}

/// How a name is written, which decides how another takes its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Declaration,
    /// Bare, or inside quotes.
    Plain,
    /// `{name}`, which names a field too.
    Shorthand,
    /// In a `namelist`, which also names a field and has no longer form.
    Listed,
    /// In code that does not parse, so it may mean anything.
    Unreadable,
    /// The first part of a path in a scenario's code.
    Head,
    /// A later part of such a path, after a dot.
    Member,
    /// A bare key of TOML.
    Key,
}

/// One place at which a name is written.
#[derive(Clone, Debug)]
pub(crate) struct Mention {
    pub(crate) symbol: Symbol,
    pub(crate) bytes: Range<usize>,
    pub(crate) form: Form,
}
