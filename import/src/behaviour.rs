//! What a UML file holds that can be run.

use std::fmt;

use evtick_runtime::Place;
use evtick_xml::Element;

use crate::text::Diagram;
use crate::xmi::Origin;

/// What a behaviour is in UML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BehaviourKind {
    /// It becomes SCXML.
    StateMachine,
    /// It becomes an `<activity>`.
    Activity,
    /// A class or component with parts. It becomes a `<coupled>` model.
    Structure,
    /// Active objects that a main behaviour makes, that an instance diagram shows, or whose classes are associated.
    System,
}

impl fmt::Display for BehaviourKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            BehaviourKind::StateMachine => "state machine",
            BehaviourKind::Activity => "activity",
            BehaviourKind::Structure => "composite structure",
            BehaviourKind::System => "system of objects",
        })
    }
}

pub(crate) enum Content {
    Xmi(Element),
    System(Element, Origin),
    Text(Diagram),
}

/// Something in a UML file that can be run.
pub struct Behaviour {
    pub(crate) name: String,
    pub(crate) kind: BehaviourKind,
    pub(crate) place: Place,
    /// Whether it serves another, as a submachine does.
    pub(crate) is_subordinate: bool,
    pub(crate) content: Content,
}

impl Behaviour {
    /// The name that picks it, which no other in its file has.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it is.
    pub fn kind(&self) -> BehaviourKind {
        self.kind
    }

    /// Where it is written.
    pub fn place(&self) -> &Place {
        &self.place
    }
}
