//! Moving the places of a generated document into its original.

use evtick_runtime::{Diagnostic, Place};

use crate::tree::{Attribute, Child, Document, Element, Node};

impl Document {
    /// This document with each place replaced by its `origin`, and with `warnings` for its own.
    ///
    /// A document that was generated from another file can so have its diagnostics point into that file.
    pub fn relocate(&self, origin: impl Fn(&Place) -> Place, warnings: Vec<Diagnostic>) -> Document {
        let attribute = |attribute: &Attribute| Attribute {
            name_place: origin(&attribute.name_place),
            place: origin(&attribute.place),
            ..attribute.clone()
        };
        let child = |child: &Child| match child {
            Child::Element(index) => Child::Element(*index),
            Child::Text(text, place) => Child::Text(text.clone(), origin(place)),
        };
        let node = |node: &Node| Node {
            name: node.name.clone(),
            attributes: node.attributes.iter().map(attribute).collect(),
            declarations: node.declarations.clone(),
            children: node.children.iter().map(child).collect(),
            parent: node.parent,
            end: node.end,
            start_tag: origin(&node.start_tag),
        };
        let root = Element { nodes: self.root.nodes.iter().map(node).collect(), index: self.root.index };
        Document { root, warnings }
    }
}
