//! What an activity's nodes are written as, and where its flows end.

use evtick_xml::Element;

use crate::limits::MAX_SEGMENTS;
use crate::report::Report;
use crate::xmi::elements::type_of;
use crate::xmi::index::Index;
use crate::xmi::kinds::{is_node, is_structured};

/// The parameter that says how long each action takes, which UML does not.
pub(crate) const DURATION: &str = "duration";

/// The element that a node is written as.
pub(crate) fn tag_of(node: &Element) -> &'static str {
    match (type_of(node), node.value("kind").unwrap_or_default()) {
        ("InitialNode", _) | ("Pseudostate", "initial") => "initial",
        ("ActivityFinalNode" | "FinalState", _) | ("Pseudostate", "final") => "final",
        ("FlowFinalNode", _) => "flow-final",
        ("ForkNode", _) | ("Pseudostate", "fork") => "fork",
        ("JoinNode", _) | ("Pseudostate", "join") => "join",
        ("DecisionNode", _) | ("Pseudostate", "choice") => "decision",
        ("MergeNode" | "Pseudostate" | "CentralBufferNode" | "DataStoreNode" | "ObjectNode", _) => "merge",
        ("InstanceSpecification" | "ActivityParameterNode", _) => "merge",
        _ => "action",
    }
}

/// The node at each end of a flow, and the pin of it if there is one.
pub(crate) fn ends_of(index: &Index, flow: &Element, report: &mut Report) -> Option<[(Element, Option<Element>); 2]> {
    let mut end = |property| {
        let end = index.require(flow, property, report)?;
        let is_pin = type_of(&end).ends_with("Pin") || !is_node(&end) && end.parent().is_some_and(|it| is_node(&it));
        let around = std::iter::successors(Some(end.clone()), Element::parent).take(MAX_SEGMENTS);
        let node = around.take_while(|it| type_of(it) != "Activity").filter(is_structured).last();
        let node = node.or(end.parent().filter(|_| is_pin)).unwrap_or(end.clone());
        Some((node, is_pin.then_some(end)))
    };
    Some([end("source")?, end("target")?])
}
