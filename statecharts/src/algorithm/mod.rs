//! The W3C algorithm for SCXML interpretation, as functions that work out a step without taking it.
//!
//! A configuration is the sorted list of the active states. [`select`] finds the transitions that an event enables,
//! [`entry`] the states that they enter, and [`step`] turns both into a list of operations.

mod entry;
mod select;
mod step;

pub(crate) use entry::Histories;
pub(crate) use select::{candidates, select_transitions};
pub(crate) use step::{Operation, Step};
