//! The graph while it is being drawn, and the document that it is drawn from.

use std::collections::HashMap;

use evtick_edits::Outline;
use evtick_xml::Element;

use crate::diagram::graph::{Anchor, Graph, Node, Tags};
use crate::diagram::saved::{Positions, apply_to_edge};

/// The tag of whatever stands for an element, with that element's number.
pub(in crate::edit) const ELEMENT: &str = "element";
/// The tag of an initial dot, with the number of the state whose start it shows.
pub(in crate::edit) const START_OF: &str = "start-of";

pub(super) struct Sketch<'a> {
    pub(super) outline: &'a Outline,
    /// The elements, by their numbers in the outline.
    pub(super) xml: Vec<Element>,
    pub(super) positions: Positions,
    pub(super) graph: Graph,
    /// The node of each element that has one.
    pub(super) nodes: HashMap<usize, usize>,
}

pub(super) fn tags_of(element: usize) -> Tags {
    vec![(ELEMENT, element.to_string())]
}

impl<'a> Sketch<'a> {
    /// An element's name without a prefix, or nothing for another tool's.
    pub(super) fn word(&self, element: usize) -> &str {
        if self.outline.elements[element].kind.is_some() { self.xml[element].name() } else { "" }
    }

    /// An attribute, unless it is blank.
    pub(super) fn value(&self, element: usize, name: &str) -> Option<&'a str> {
        self.outline.elements[element].attributes.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    pub(super) fn children(&self, element: usize) -> &'a [usize] {
        &self.outline.elements[element].children
    }

    pub(super) fn children_named(&self, element: usize, word: &str) -> Vec<usize> {
        self.children(element).iter().copied().filter(|&child| self.word(child) == word).collect()
    }

    /// The elements in `top`, in the order written, looking into those named in `open`.
    pub(super) fn inside(&self, top: usize, open: &[&str]) -> Vec<usize> {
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
    pub(super) fn holder(&self, element: usize) -> Option<usize> {
        self.nodes.get(&self.outline.elements[element].parent?).copied()
    }

    /// Adds the node of an element, at its saved position.
    pub(super) fn add(&mut self, element: usize, mut node: Node) -> usize {
        self.positions.apply(&self.xml[element], &mut node);
        let node = self.graph.add(self.holder(element), node.tagged(ELEMENT, element));
        self.nodes.insert(element, node);
        node
    }

    /// Adds the edge of an element, with its saved bends.
    pub(super) fn connect(&mut self, element: usize, from: impl Into<Anchor>, to: impl Into<Anchor>, label: String) {
        let edge = self.graph.connect(from, to, label, tags_of(element));
        apply_to_edge(&self.xml[element], &mut self.graph.edges[edge]);
    }

    /// Adds an edge that follows from a rule, and is not written.
    pub(super) fn imply(&mut self, from: impl Into<Anchor>, to: impl Into<Anchor>) {
        self.graph.connect(from, to, String::new(), vec![("implied", String::new())]);
    }
}
