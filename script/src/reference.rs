//! A name that code uses but does not declare.

use evtick_runtime::{Place, Value};

use crate::library::is_standard_name;

/// One use of a name that is not local to its code, with the members that follow it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reference {
    /// The name: `cpu` in `cpu[0].queue.length`.
    pub name: String,
    /// The place of the name.
    pub place: Place,
    /// The members up to the first that is not written as a name or literal: `0`, `"queue"`, `"length"`.
    pub members: Vec<Value>,
    /// Whether a member that has to be computed comes next, as in `cpu[i]`.
    pub has_computed_member: bool,
    /// If the name with its members is called, the arguments: the value of each that is a literal.
    pub arguments: Option<Vec<Option<Value>>>,
    /// The code of the name with all members and calls that follow it, such as `stat('cpu', 'wait').mean`.
    pub text: String,
    /// Whether it is assigned to or deleted, or a method such as `push` changes it.
    pub is_written: bool,
    /// Whether it is only the operand of `typeof`, which needs no variable to exist.
    pub is_probe: bool,
    /// Whether it is assigned to without being read, which makes a variable that does not exist.
    pub(crate) creates: bool,
}

impl Reference {
    /// Whether all code knows the name, as it does `Math`, `Infinity`, `sim`, `rand` and `In`.
    pub fn is_standard(&self) -> bool {
        is_standard_name(&self.name)
    }
}
