//! Diagrams, reports, and the browser debugger and editor.

pub mod diagram;
#[cfg(feature = "server")]
pub mod edit;
pub mod report;
#[cfg(feature = "server")]
pub mod serve;
pub mod traces;
