//! The positions in the document of a coupled model or an activity, by the names that a loaded model has.

use std::collections::HashMap;

use evtick_runtime::{Direction, Place};
use evtick_xml::Element;

use super::document::{Elements, apply_to_edge};
use crate::diagram::graph::{Anchor, Graph, Node, Saved, Shape};

#[derive(Default)]
pub(in crate::diagram) struct SavedParts {
    /// By what the element stands for, and its name.
    positions: HashMap<(Role, String), Saved>,
    /// The couplings and flows, by their ends without any indices.
    edges: HashMap<[String; 2], Element>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Port(Direction),
    Part,
    Array,
}

impl SavedParts {
    /// `root` is the place of the document's root, if the model has one.
    pub(in crate::diagram) fn of(root: Option<&Place>) -> SavedParts {
        let mut saved = SavedParts::default();
        let Some(elements) = root.and_then(Elements::of) else { return saved };
        let mut waiting: Vec<Element> = elements.root.children().collect();
        while let Some(element) = waiting.pop() {
            let mut node = Node::new(Shape::Part, "");
            elements.positions.apply(&element, &mut node);
            let name = element.value("name").unwrap_or_default();
            let mut keep = |role, name: String| saved.positions.extend(node.saved.map(|it| ((role, name), it)));
            match element.name() {
                "for" | "if" => waiting.extend(element.children()),
                "in" => keep(Role::Port(Direction::Input), name.into()),
                "out" => keep(Role::Port(Direction::Output), name.into()),
                "connect" | "flow" => {
                    let ends = ["from", "to"].map(|end| without_indices(element.value(end).unwrap_or_default()));
                    saved.edges.insert(ends, element.clone());
                }
                _ if element.attribute("count").is_some() || has_computed_index(name) => {
                    keep(Role::Array, without_indices(name))
                }
                _ => keep(Role::Part, name.into()),
            }
        }
        saved
    }

    pub(in crate::diagram) fn of_port(&self, name: &str, direction: Direction) -> Option<Saved> {
        self.positions.get(&(Role::Port(direction), name.into())).copied()
    }

    pub(in crate::diagram) fn of_part(&self, name: &str) -> Option<Saved> {
        self.positions.get(&(Role::Part, name.into())).copied()
    }

    pub(in crate::diagram) fn of_array(&self, name: &str) -> Option<Saved> {
        self.positions.get(&(Role::Array, name.into())).copied()
    }

    pub(in crate::diagram) fn apply_to_edges(&self, graph: &mut Graph) {
        for edge in graph.edges.iter_mut().filter(|_| !self.edges.is_empty()) {
            let name = |end: Anchor| {
                let node = &graph.nodes[end.node];
                let port = end.port.map(|port| format!(".{}", node.ports[port].name)).unwrap_or_default();
                without_indices(&format!("{}{port}", node.tag("part").unwrap_or(&node.title)))
            };
            if let Some(element) = self.edges.get(&[name(edge.from), name(edge.to)]) {
                apply_to_edge(element, edge);
            }
        }
    }
}

fn has_computed_index(name: &str) -> bool {
    name.split_once('[').is_some_and(|(_, index)| index.trim_end_matches(']').parse::<u32>().is_err())
}

fn without_indices(name: &str) -> String {
    let mut depth = 0;
    let is_outside = |character: &char| {
        depth += i32::from(*character == '[') - i32::from(*character == ']');
        depth == 0 && *character != ']' && !character.is_whitespace()
    };
    name.chars().filter(is_outside).collect()
}
