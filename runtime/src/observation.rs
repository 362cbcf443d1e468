//! What an atomic shows of its state.

use std::ops::Deref;

use smallvec::SmallVec;

use crate::hash::mix;
use crate::{Name, Time, Value};

/// The names of an atomic's active leaf states.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct States(SmallVec<[Name; 2]>);

impl States {
    /// A hash of the names, which is the same on every platform.
    pub fn digest(&self) -> u64 {
        self.iter().fold(0, |hash, state| mix(hash, state.digest()))
    }
}

impl Deref for States {
    type Target = [Name];

    #[inline]
    fn deref(&self) -> &[Name] {
        &self.0
    }
}

impl FromIterator<Name> for States {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> States {
        States(names.into_iter().collect())
    }
}

impl From<Name> for States {
    fn from(name: Name) -> States {
        std::iter::once(name).collect()
    }
}

impl From<&str> for States {
    fn from(name: &str) -> States {
        Name::new(name).into()
    }
}

/// The names, with spaces between.
impl std::fmt::Display for States {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(" "))
    }
}

/// An atomic's variables by name, in the order declared.
pub type Variables = Vec<(Name, Value)>;

/// A pending timer, as a debugger shows it.
#[derive(Clone, Debug, PartialEq)]
pub struct Timer {
    /// What it is for, such as the event that it will send.
    pub label: String,
    /// When it is due.
    pub at: Time,
}
