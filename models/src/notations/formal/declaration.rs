//! The parameters and variables of an `<atomic>`.

use evtick_runtime::{Diagnostic, Name, Place, Result, Value, ValueType};
use evtick_script::Variable;

use super::formula::Formula;

/// A `<param>` or a `<var>`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// Its name.
    pub name: Name,
    /// The set that its values are in; any, if there is none.
    pub value_type: Option<ValueType>,
    /// A parameter's default or a variable's initial value. A variable without one starts as null.
    pub value: Option<Formula>,
    /// Where it is declared.
    pub place: Place,
    pub(super) slot: Variable,
}

impl Declaration {
    pub(super) fn admit(&self, value: &Value) -> Result<()> {
        match &self.value_type {
            Some(value_type) if !value_type.contains(value) => Err(outside(value, value_type, self.name)),
            _ => Ok(()),
        }
    }
}

#[cold]
pub(super) fn outside(value: &Value, value_type: &ValueType, name: Name) -> Diagnostic {
    Diagnostic::error(format!("the value {} is not in `{value_type}`, the type of `{name}`", value.brief()))
}
