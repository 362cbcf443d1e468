//! An expression of an `<atomic>`, and the assignments and outputs that have one.

use evtick_runtime::{Name, Place, Value, ValueType};
use evtick_script::{Expression, Reference, Tree, Variable};

use super::knowledge;
use super::knowledge::Bindings;

/// An expression of the document.
#[derive(Debug)]
#[non_exhaustive]
pub struct Formula {
    /// As it is written.
    pub text: String,
    /// Where it is written.
    pub place: Place,
    pub(crate) tree: Tree,
    pub(crate) references: Vec<Reference>,
    pub(super) may_have_effects: bool,
    pub(super) is_random: bool,
    pub(super) code: Expression,
}

impl Formula {
    pub(crate) fn reads(&self, name: &str) -> bool {
        self.references.iter().any(|used| used.name == name)
    }

    pub(crate) fn constant(&self) -> Option<Value> {
        knowledge::evaluate(&self.tree, &Bindings::default())
    }
}

/// The new value of a variable.
#[derive(Debug)]
#[non_exhaustive]
pub struct Next {
    /// The variable.
    pub variable: Name,
    /// Its new value.
    pub value: Formula,
    pub(super) slot: Variable,
    /// The variable's type, unless the value is known to be in it.
    pub(super) must_be_in: Option<ValueType>,
}

/// A message that the output function sends.
#[derive(Debug)]
#[non_exhaustive]
pub struct Emit {
    /// The output port.
    pub port: Name,
    /// Its value; null, if there is none.
    pub value: Option<Formula>,
    /// Where it is written.
    pub place: Place,
}
