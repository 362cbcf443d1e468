//! Charts, through the public interface.

mod algorithm;
mod as_atomic;
mod editors;
mod errors;
mod foreign;
mod invocation;
mod measures;
mod microsteps;
mod short_way;
mod standard;
mod support;
mod uml;
