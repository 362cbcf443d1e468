//! Charts, through the public interface.

mod algorithm;
mod as_atomic;
mod chores;
mod differential;
mod editors;
mod errors;
mod foreign;
mod invocation;
mod large;
mod measures;
mod microsteps;
mod standard;
mod support;
mod uml;
