//! Models and runs in other notations: set theory, Python for xdevs, and XML-DEVS's routing map and simulation tree.

mod catalogue;
mod specification;
mod translation;
mod tree;
mod xdevs;

pub use specification::{Notation, specification};
pub use tree::{SimulationTree, routing_map};
pub use xdevs::xdevs;
