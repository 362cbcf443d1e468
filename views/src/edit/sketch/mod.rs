//! A document as a graph, straight from its XML, so that a model can be drawn while it does not load.
//!
//! For one that loads, the graph is that of [`Diagram`](crate::diagram::Diagram), and so is the layout.

mod chart;
mod effects;
mod function;
mod structure;

use std::collections::HashMap;

use evtick_edits::Outline;
use evtick_xml::Element;

use crate::diagram::graph::{Anchor, Graph, Node, Notation, Tags};
use crate::diagram::saved::{Positions, apply_to_edge};

/// The tag of whatever stands for an element, with that element's number.
pub(super) const ELEMENT: &str = "element";
/// The tag of an initial dot, with the number of the state whose start it shows.
pub(super) const START_OF: &str = "start-of";

struct Sketch<'a> {
    outline: &'a Outline,
    /// The elements, by their numbers in the outline.
    xml: Vec<Element>,
    positions: Positions,
    graph: Graph,
    /// The node of each element that has one.
    nodes: HashMap<usize, usize>,
}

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

fn tags_of(element: usize) -> Tags {
    vec![(ELEMENT, element.to_string())]
}

impl<'a> Sketch<'a> {
    /// An element's name without a prefix, or nothing for another tool's.
    fn word(&self, element: usize) -> &str {
        if self.outline.elements[element].kind.is_some() { self.xml[element].name() } else { "" }
    }

    /// An attribute, unless it is blank.
    fn value(&self, element: usize, name: &str) -> Option<&'a str> {
        self.outline.elements[element].attributes.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    fn children(&self, element: usize) -> &'a [usize] {
        &self.outline.elements[element].children
    }

    fn children_named(&self, element: usize, word: &str) -> Vec<usize> {
        self.children(element).iter().copied().filter(|&child| self.word(child) == word).collect()
    }

    /// The elements in `top`, in the order written, looking into those named in `open`.
    fn inside(&self, top: usize, open: &[&str]) -> Vec<usize> {
        let (mut found, mut waiting) = (Vec::new(), self.children(top).iter().rev().collect::<Vec<_>>());
        while let Some(&element) = waiting.pop() {
            found.push(element);
            if open.contains(&self.word(element)) {
                waiting.extend(self.children(element).iter().rev());
            }
        }
        found
    }

    /// The node of the element around this one.
    fn holder(&self, element: usize) -> Option<usize> {
        self.nodes.get(&self.outline.elements[element].parent?).copied()
    }

    /// Adds the node of an element, at its saved position.
    fn add(&mut self, element: usize, mut node: Node) -> usize {
        self.positions.apply(&self.xml[element], &mut node);
        let node = self.graph.add(self.holder(element), node.tagged(ELEMENT, element));
        self.nodes.insert(element, node);
        node
    }

    /// Adds the edge of an element, with its saved bends.
    fn connect(&mut self, element: usize, from: impl Into<Anchor>, to: impl Into<Anchor>, label: String) {
        let edge = self.graph.connect(from, to, label, tags_of(element));
        apply_to_edge(&self.xml[element], &mut self.graph.edges[edge]);
    }

    /// Adds an edge that follows from a rule, and is not written.
    fn imply(&mut self, from: impl Into<Anchor>, to: impl Into<Anchor>) {
        self.graph.connect(from, to, String::new(), vec![("implied", String::new())]);
    }
}
