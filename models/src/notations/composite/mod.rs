//! Coupled documents, and the structure that activities share with them.
//!
//! A document is read once into a [`Blueprint`]. With arguments, that expands into a [`Plan`]: its loops and
//! conditions run, and what is left are parts and links. Once the parts are made, the plan is built into a model.

mod blueprint;
mod budget;
mod directory;
mod expand;
mod plan;
mod read;
mod scope;
mod translation;
mod wire;

use evtick_runtime::{Coupled, Coupling, End, Name, Place, ValueType};

pub(crate) use blueprint::{Blueprint, Code, EndPattern, Member, MemberKind};
pub(crate) use budget::Budget;
pub(crate) use directory::{Directory, Owner};
pub(crate) use plan::{Plan, Request};
pub(crate) use scope::Scope;
pub(crate) use wire::{add_member, connect};

/// The part and the port of one end of a `<connect>`.
type EndNames = (Option<Name>, Option<Name>);

/// What a coupled model's document says beyond its structure. The model's interface has it attached.
#[derive(Debug)]
pub struct CoupledDocument {
    place: Place,
    types: Vec<ValueType>,
    parts: Vec<(Name, Place)>,
    connects: Vec<([EndNames; 2], Place)>,
}

impl CoupledDocument {
    /// The place of the root element.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The types that it declares.
    pub fn types(&self) -> &[ValueType] {
        &self.types
    }

    /// Where the part or array `name` is declared.
    pub(crate) fn place_of_part(&self, name: Name) -> Option<&Place> {
        self.parts.iter().find(|part| part.0 == name).map(|part| &part.1)
    }

    /// Where a coupling of `coupled` is declared. One that was wired by name has no place of its own.
    pub(crate) fn place_of_coupling(&self, coupled: &Coupled, coupling: &Coupling) -> Option<&Place> {
        let names = |end: End| (end.part().map(|part| coupled.parts()[part.index()].name), Some(end.port()));
        let ends = [names(coupling.from), names(coupling.to)];
        self.connects.iter().find(|connect| connect.0 == ends).map(|connect| &connect.1)
    }
}
