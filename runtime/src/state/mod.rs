//! An atomic's state as bytes, for snapshots and for searches through all of a model's behaviours.

mod reader;
mod writer;

pub use reader::StateReader;
pub use writer::StateWriter;

use crate::{Name, Time, Value};

/// What a [`StateWriter`] has been given.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SavedState {
    pub form: Form,
    pub bytes: Vec<u8>,
    /// In the canonical form, what only feeds statistics. If it is empty, it reads as zeros.
    pub aside: Vec<u8>,
    /// In the canonical form, all times but [`Time::NEVER`] and those that are aside.
    pub times: Vec<(TimeKind, Time)>,
    /// In the canonical form, the model's numbers, each with its [`Label`].
    pub numbers: Vec<(Name, u64, f64)>,
    /// In the portable form, the lists, objects and long texts. They stay shared with whoever else holds them.
    pub values: Vec<Value>,
}

/// The variable through which a number was reached, and a hash of the innermost key on the way there, or 0.
#[doc(hidden)]
pub type Label = (Name, u64);

/// What a state is written for.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// For this process to compare: equal states have equal bytes, whatever led to them.
    #[default]
    Canonical,
    /// For a file: states, variables and functions go by their names.
    Portable,
}

/// What a time in a state means.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimeKind {
    /// When a timer is due.
    Deadline,
    /// An instant that is past.
    Since,
    /// What a paused timer has left.
    Left,
}

/// The numbers that values start with. Files hold them.
mod tag {
    pub(super) const NULL: u64 = 0;
    pub(super) const FALSE: u64 = 1;
    pub(super) const TRUE: u64 = 2;
    pub(super) const NUMBER: u64 = 3;
    pub(super) const TEXT: u64 = 4;
    pub(super) const LIST: u64 = 5;
    pub(super) const OBJECT: u64 = 6;
    /// The next of the values that are kept beside the bytes.
    pub(super) const SHARED: u64 = 7;
}

/// A text up to this long is cheaper to copy than to share.
pub(crate) const SHORT_TEXT: usize = 32;

/// Whole numbers below this take as few bytes as they need.
const SMALL_NUMBERS: u64 = 1 << 48;
