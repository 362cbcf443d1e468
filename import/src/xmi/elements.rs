//! What one element of XMI says of itself: its metaclass, its name and what it owns.

use evtick_runtime::Place;
use evtick_xml::Element;

/// An attribute of XMI itself. Every version, and some tools, have a namespace of their own for it.
pub(super) fn xmi_value<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
    let found = element.attributes().iter().find(|it| it.name() == name && it.qualified_name() != name);
    found.map(|attribute| attribute.value())
}

/// The UML metaclass, which may be left out where it is that of the property.
pub(super) fn type_of(element: &Element) -> &str {
    match (xmi_value(element, "type"), element.name()) {
        (Some(written), _) => written.rsplit(':').next().unwrap_or(written),
        (None, "region") => "Region",
        (None, "transition") => "Transition",
        (None, "trigger" | "deferrableTrigger") => "Trigger",
        (None, "connectionPoint") => "Pseudostate",
        (None, "connection") => "ConnectionPointReference",
        (None, "subvertex") if element.value("kind").is_some() => "Pseudostate",
        (None, "subvertex") => "State",
        (None, "ownedAttribute") => "Property",
        (None, "ownedEnd") => "Property",
        (None, "ownedOperation") => "Operation",
        (None, "ownedReception") => "Reception",
        (None, "ownedParameter") => "Parameter",
        (None, "variable") => "Variable",
        (None, "ownedRule") => "Constraint",
        (None, "partition" | "subpartition") => "ActivityPartition",
        (None, "ownedPort") => "Port",
        (None, "ownedConnector") => "Connector",
        (None, name) => name,
    }
}

pub(super) fn name_of(element: &Element) -> &str {
    element.value("name").map(str::trim).filter(|name| *name != "<anonymous>").unwrap_or_default()
}

/// How messages name an element.
pub(super) fn describe(element: &Element) -> String {
    match name_of(element) {
        "" => format!("this {}", type_of(element)),
        name => format!("the {} `{name}`", type_of(element)),
    }
}

/// Whether the element only points to another.
pub(super) fn is_reference(element: &Element) -> bool {
    let points = xmi_value(element, "idref").or(element.value("href")).is_some();
    points && xmi_value(element, "id").is_none() && element.value("body").is_none()
}

/// The children that are model elements in their own right.
pub(super) fn owned(element: &Element) -> impl DoubleEndedIterator<Item = Element> {
    element.children().filter(|child| !is_reference(child) && !matches!(child.name(), "Extension" | "Diagram"))
}

/// The element and all that it owns, in document order.
pub(super) fn contents(element: &Element) -> Vec<Element> {
    let (mut found, mut pending) = (Vec::new(), vec![element.clone()]);
    while let Some(next) = pending.pop() {
        pending.extend(owned(&next).rev());
        found.push(next);
    }
    found
}

pub(super) fn is_base(name: &str) -> bool {
    name.starts_with("base_")
}

/// The name, the value and the place of each tag that an application of a stereotype gives a value.
pub(super) fn tags(application: &Element) -> Vec<(String, String, Place)> {
    let attributes = application.attributes().iter().filter(|it| it.qualified_name() == it.name());
    let attributes = attributes.map(|it| (it.name().to_owned(), it.value().to_owned(), it.place().clone()));
    let children = application
        .children()
        .map(|it| (it.name().to_owned(), it.value("href").map_or(it.text(), Into::into), it.place().clone()));
    attributes
        .chain(children)
        .filter(|(name, value, _)| !is_base(name) && !matches!(value.trim(), "" | "null"))
        .collect()
}
