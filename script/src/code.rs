//! One piece of code as it is written, and what it is for.

use evtick_runtime::Place;

use crate::{Data, Expression, Location, Variable};

#[derive(Debug)]
pub(crate) enum Role {
    Expression,
    /// An expression that may give a number of seconds in place of its text with a unit.
    Delay,
    /// An expression whose value replaces that of a variable. It may reuse a list that an earlier one has made.
    Update(Variable),
    Script,
    Location,
    /// Stores the value of an expression in a location.
    Assignment(Location, Expression),
    Data(Data),
}

#[derive(Debug)]
pub(crate) struct Code {
    pub(crate) role: Role,
    pub(crate) text: String,
    pub(crate) place: Place,
}
