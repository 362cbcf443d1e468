//! What coupled documents and activities share: members, the links between them, loops and parameters.
//!
//! A document is read once into a [`Blueprint`]. With arguments, that expands into a [`Plan`]: its loops and
//! conditions run, and what is left are parts and links. Once the parts are made, either notation wires the plan.

mod blueprint;
mod budget;
mod building;
mod code;
mod directory;
mod document;
mod expand;
mod nodes;
mod part;
mod plan;
mod read;
mod scope;
mod translation;

pub(crate) use blueprint::{Blueprint, EndPattern, Member, MemberKind};
pub(crate) use budget::Budget;
pub(crate) use building::{add_member, connect};
pub(crate) use code::Code;
pub(crate) use directory::{Directory, Owner};
pub use document::CoupledDocument;
pub use nodes::NodeKind;
pub(crate) use nodes::{Choice, FlowDefinition, NodeDefinition, TokenCode};
pub(crate) use part::{Argument, Origin, ROOTS, Role};
pub(crate) use plan::{Plan, Request};
pub(crate) use scope::Scope;
