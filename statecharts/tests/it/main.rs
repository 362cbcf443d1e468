//! Charts, through the public interface.

mod algorithm;
mod as_atomic;
mod editors;
mod errors;
mod invocation;
mod short_way;
mod support;
mod uml;
