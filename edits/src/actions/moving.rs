//! Taking elements out of one place, in a form that holds in another.

use std::collections::BTreeSet;

use evtick_runtime::{Diagnostic, Result};

use super::add::make_room;
use crate::document::{Document, Element, Id};
use crate::draft::{Draft, Spot};
use crate::structure::declarations;
use crate::vocabulary::{Role, Sort};
use crate::{palette, style};

/// The elements in the order written, without any that is inside another of them.
pub(super) fn outermost<'a>(document: &'a Document, ids: &[Id]) -> Result<Vec<Element<'a>>> {
    let mut elements = ids.iter().map(|&id| document.get(id)).collect::<Result<Vec<_>>>()?;
    elements.sort_by_key(|element| element.position);
    elements.dedup_by(|later, earlier| earlier.contains(*later));
    Ok(elements)
}

pub(super) fn relocate(draft: &mut Draft, ids: &[Id], spot: Spot) -> Result<Vec<Id>> {
    let document = draft.document();
    let (elements, parent) = (outermost(&document, ids)?, document.get(spot.parent)?);
    let mut pairs = Vec::new();
    for &element in &elements {
        if element.contains(parent) {
            return Err(element.error(format!("<{}> cannot be put inside itself", element.tag)));
        }
        let stays = element.parent() == Some(parent);
        if !stays && (element.model() != parent.model() || element.kind.is_none()) {
            return Err(element
                .error(format!("this <{}> cannot be moved there", element.tag))
                .with_help("cut and paste it"));
        }
        // A state that is dropped where it was keeps its place, on which its parent's start may depend.
        if stays && spot.before.map_or(element.role() == Role::Node, |next| next == element.id) {
            continue;
        }
        let spot = if stays { spot } else { make_room(draft, spot, &element.tag)?.1 };
        let xml = extract(element, Some(parent));
        let copy = draft.insert(spot, element.kind, &xml)?;
        require_conforming(draft.document().get(copy)?)?;
        pairs.push((element.id, copy));
    }
    draft.supplant(&pairs)?;
    Ok(elements.iter().map(|element| element.id).collect())
}

/// The prefixes in the names of an element and its attributes.
pub(super) fn prefixes(element: Element<'_>) -> impl Iterator<Item = &str> {
    let names = element.node().attributes.iter().map(move |it| &element.document.text()[it.pair.name.clone()]);
    let of_attributes = names.filter_map(|name| Some(name.split_once(':')?.0));
    of_attributes.filter(|prefix| !matches!(*prefix, "xml" | "xmlns")).chain([element.prefix()])
}

/// An element's text without its indentation. It declares the namespaces that it uses and `destination` lacks.
pub(super) fn extract(element: Element, destination: Option<Element>) -> String {
    let text = element.document.text();
    let mut xml = text[element.bytes.clone()].to_owned();
    let used: BTreeSet<&str> = element.and_descendants().flat_map(prefixes).collect();
    let at = element.attributes.last().map_or(element.start_tag.name.end, |last| last.pair.end) - element.bytes.start;
    for prefix in used.into_iter().rev().filter(|prefix| element.declarations().all(|own| own.0 != *prefix)) {
        let needed =
            element.namespace_of(prefix).filter(|it| destination.and_then(|to| to.namespace_of(prefix)) != Some(it));
        if let Some(namespace) = needed.map(evtick_xml::escape) {
            xml.insert_str(at, &format!(" xmlns{}{prefix}=\"{namespace}\"", if prefix.is_empty() { "" } else { ":" }));
        }
    }
    style::reindent(&xml, style::indent(text, element.bytes.start), "")
}

/// Fails if something in `element` is no action of a function that comes to it.
pub(super) fn require_conforming(element: Element) -> Result<()> {
    let functions = palette::functions_of(element);
    for node in element.own_elements().filter(|_| element.family() == "function") {
        let called =
            node.value("activity").filter(|name| declarations(node.model(), Sort::Activity).any(|it| it.0 == *name));
        if let Some(name) = called.filter(|name| palette::callable(node).iter().all(|it| it.0 != *name)) {
            return Err(Diagnostic::error(format!("`{name}` cannot be called here"))
                .with_help("it would call itself, or do what this function may not"));
        }
        if let Some(function) = functions.iter().find(|it| node.kind.is_some_and(|kind| !palette::conforms(kind, **it)))
        {
            return Err(Diagnostic::error(format!("<{}> cannot be in <{}>", node.tag, function.tag)));
        }
    }
    Ok(())
}
