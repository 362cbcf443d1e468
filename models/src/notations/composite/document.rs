//! What checks and diagrams need to know of a coupled document.

use evtick_runtime::{Coupled, Coupling, End, Name, Place, ValueType};

use super::blueprint::{Connect, Member};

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

impl CoupledDocument {
    pub(super) fn new(place: &Place, types: &[ValueType], members: &[Member], connects: &[Connect]) -> CoupledDocument {
        let ends = |connect: &Connect| [&connect.from, &connect.to].map(|end| (end.member, end.port));
        CoupledDocument {
            place: place.clone(),
            types: types.to_vec(),
            parts: members.iter().map(|member| (member.name, member.place.clone())).collect(),
            connects: connects.iter().map(|connect| (ends(connect), connect.place.clone())).collect(),
        }
    }
}
