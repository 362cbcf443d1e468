//! Which elements are classes, state machines and activities, and the nodes and flows of those.

use evtick_xml::Element;

use super::elements::{owned, type_of};

pub(super) fn is_flow(element: &Element) -> bool {
    matches!(type_of(element), "ControlFlow" | "ObjectFlow")
}

pub(super) fn is_node(element: &Element) -> bool {
    matches!(element.name(), "node" | "ownedNode" | "structuredNode") || is_structured(element)
}

pub(super) fn is_structured(element: &Element) -> bool {
    matches!(
        type_of(element),
        "StructuredActivityNode" | "LoopNode" | "ConditionalNode" | "SequenceNode" | "ExpansionRegion"
    )
}

pub(super) fn has_nodes(element: &Element) -> bool {
    type_of(element) == "Activity" && owned(element).any(|child| is_flow(&child) || is_node(&child))
}

pub(super) fn is_machine(element: &Element) -> bool {
    matches!(type_of(element), "StateMachine" | "ProtocolStateMachine")
}

/// Whether there is anything to run in it. Visual Paradigm leaves states in a package, with no machine around them.
pub(super) fn has_states(element: &Element) -> bool {
    let is_state = |inner: &Element| type_of(inner) == "State";
    match type_of(element) {
        "Model" | "Package" => owned(element).any(|child| is_state(&child)),
        _ if is_machine(element) => owned(element).any(|child| {
            is_state(&child) || type_of(&child) == "Region" && owned(&child).any(|inner| inner.name() == "subvertex")
        }),
        _ => false,
    }
}

pub(super) fn is_class(element: &Element) -> bool {
    matches!(type_of(element), "Class" | "Component" | "Collaboration" | "Node" | "Device")
}
