//! A document as a graph, straight from its XML, so that a model can be drawn while it does not load.
//!
//! For one that loads, the graph is that of [`Diagram`](crate::diagram::Diagram), and so is the layout.

mod canvas;
mod chart;
mod effects;
mod function;
mod structure;

use std::collections::HashMap;

use evtick_edits::Outline;
use evtick_xml::Element;

use self::canvas::Sketch;
pub(super) use self::canvas::{ELEMENT, START_OF};
use crate::diagram::graph::{Graph, Notation};
use crate::diagram::saved::Positions;

/// The graph of the model or activity numbered `scope`, if it is of a kind that is edited as a diagram.
pub(super) fn graph(root: &Element, outline: &Outline, scope: usize) -> Option<Graph> {
    let xml: Vec<Element> = [root.clone()].into_iter().chain(root.descendants()).collect();
    let item = outline.elements.get(scope).filter(|_| xml.len() == outline.elements.len())?;
    let (notation, draw): (_, fn(&mut Sketch, usize)) = match (item.role, xml[scope].name()) {
        (evtick_edits::Role::Model, "scxml") => (Notation::States, chart::draw),
        (evtick_edits::Role::Model, "coupled") => (Notation::Parts, structure::draw),
        (evtick_edits::Role::Model, "activity") => (Notation::Activity, structure::draw),
        (evtick_edits::Role::Function, "activity") => (Notation::Activity, function::draw),
        _ => return None,
    };
    let graph = Graph::new(notation, item.name.as_deref().unwrap_or_default());
    let mut sketch = Sketch { outline, xml, positions: Positions::of(root), graph, nodes: HashMap::new() };
    draw(&mut sketch, scope);
    for node in &mut sketch.graph.nodes {
        node.is_folded &= !node.children.is_empty();
    }
    Some(sketch.graph)
}
