//! Diagrams, reports and the browser debugger.

pub mod diagram;
pub mod report;
#[cfg(feature = "server")]
pub mod serve;
pub mod traces;
