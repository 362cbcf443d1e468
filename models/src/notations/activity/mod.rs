//! UML activities as coupled models, in which each node is an atomic with one port for each flow.
//!
//! [`Activity`] is what diagrams need to know of one, and [`statistics`] is what a run of one measured.

mod graph;
mod lints;
mod matching;
mod node;
mod report;
mod spec;
mod structure;
mod tally;
mod terminal;
mod wire;

pub use report::{ActivityStatistics, NodeStatistics, statistics, stuck_tokens};
pub(crate) use wire::wire;

pub use super::composite::NodeKind;
pub use structure::{Activity, Flow, Node};
