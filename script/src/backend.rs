//! What runs a program and why, and what its code reads of its host.

use std::fmt;

use evtick_runtime::Place;

/// What runs a program.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Backend {
    /// evtick's own interpreter and compiler.
    Native,
    /// QuickJS, with the first construct outside the native subset, or with none if QuickJS was asked for.
    QuickJs(Option<Construct>),
}

/// A piece of code that is outside the native subset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Construct {
    /// What it is, such as "a generator".
    pub description: String,
    /// Where it is.
    pub place: Place,
    /// For a program's first such construct, the others, up to a hundred.
    pub others: Vec<Construct>,
}

impl Construct {
    pub(crate) const DIRECTIVE: &str = "'use quickjs'";

    /// Whether it is there only to ask for QuickJS.
    #[doc(hidden)]
    pub fn is_deliberate(&self) -> bool {
        self.description == Construct::DIRECTIVE
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Backend::Native => f.write_str("native"),
            Backend::QuickJs(None) => f.write_str("QuickJS, as asked"),
            Backend::QuickJs(Some(cause)) => write!(f, "QuickJS, because of {} at {}", cause.description, cause.place),
        }
    }
}

/// What a program may read, so that its host can save the work of providing the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reads {
    /// Any part of `_event`.
    pub event: bool,
    /// A part of `_event` other than `data`.
    pub event_fields: bool,
    /// `_event.data`.
    pub event_data: bool,
    /// `_sessionid`, `_name` or `_ioprocessors`.
    pub session: bool,
    /// `sim.bag`.
    pub bag: bool,
    /// `In()`.
    pub states: bool,
}
