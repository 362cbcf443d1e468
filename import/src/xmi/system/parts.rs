//! What a class is made of.

use std::collections::HashSet;

use evtick_xml::Element;

use crate::xmi::elements::{owned, type_of};
use crate::xmi::index::Index;
use crate::xmi::kinds::{has_nodes, has_states, is_class};

/// Those that the class inherits too.
pub(super) fn features(index: &Index, class: &Element, metaclass: &str) -> Vec<Element> {
    let all: Vec<Element> =
        index.lineage(class).iter().rev().flat_map(owned).filter(|it| type_of(it) == metaclass).collect();
    let redefinitions = ["redefinedProperty", "redefinedConnector"].into_iter();
    let redefined: HashSet<Element> =
        redefinitions.flat_map(|name| all.iter().filter_map(move |it| index.peek(it, name))).collect();
    all.into_iter().filter(|it| !redefined.contains(it)).collect()
}

/// The classifier behaviour of a class, which may be inherited.
pub(in crate::xmi) fn behaviour_of(index: &Index, class: &Element) -> Option<Element> {
    let is_runnable = |it: &Element| has_states(it) || has_nodes(it);
    let own = |class: &Element| {
        index.peek(class, "classifierBehavior").filter(is_runnable).or_else(|| owned(class).find(has_states))
    };
    index.lineage(class).iter().filter(|it| type_of(it) != "Interface").find_map(own)
}

/// The properties that are connected, or that the class is composed of and that have ports or a behaviour.
pub(in crate::xmi) fn parts(index: &Index, class: &Element) -> Vec<Element> {
    let ends =
        features(index, class, "Connector").into_iter().flat_map(|connector| index.values(&connector, "end")).flatten();
    let connected: HashSet<Element> =
        ends.filter_map(|end| index.peek(&end, "partWithPort").or_else(|| index.peek(&end, "role"))).collect();
    let is_lively = |it: Element| {
        is_class(&it)
            && (behaviour_of(index, &it).is_some() || owned(&it).any(|it| matches!(type_of(&it), "Port" | "Connector")))
    };
    let is_part = |property: &Element| {
        let is_composite = property.value("aggregation") == Some("composite");
        connected.contains(property) || is_composite && index.peek(property, "type").is_some_and(is_lively)
    };
    features(index, class, "Property").into_iter().filter(is_part).collect()
}

pub(in crate::xmi) fn has_parts(index: &Index, element: &Element) -> bool {
    is_class(element) && !parts(index, element).is_empty()
}

/// The part, if any, and the port at each end of a connector.
pub(super) fn ends(
    index: &Index,
    connector: &Element,
    report: &mut crate::report::Report,
) -> Vec<(Option<Element>, Option<Element>)> {
    let ends = index.all(connector, "end", report);
    let end = |end: &Element| match index.require(end, "role", report)? {
        role if type_of(&role) == "Port" => Some((index.one(end, "partWithPort", report), Some(role))),
        role => Some((Some(role), None)),
    };
    ends.iter().filter_map(end).collect()
}
