//! What a diagram shows, before it has a layout.

use super::geometry::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    States,
    Parts,
    Activity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A state or an action.
    Rounded,
    /// A state whose children are its regions.
    Orthogonal,
    Initial,
    Final,
    FlowFinal,
    History {
        is_deep: bool,
    },
    /// A fork or a join.
    Bar,
    /// A decision or a merge.
    Diamond,
    Part,
    /// A port of the model itself.
    Input,
    Output,
}

/// The `data-` attributes by which a page finds what stands for a state, transition, part or port.
pub(crate) type Tags = Vec<(&'static str, String)>;

#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub(crate) name: String,
    pub(crate) is_input: bool,
}

/// Where an editor has put a node, from the corner of its parent. Its size is a minimum, and may be 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Saved {
    pub(crate) x: i32,
    pub(crate) y: i32,
    pub(crate) width: i32,
    pub(crate) height: i32,
    /// Other editors measure text in their own way, so their boxes are given more room.
    pub(crate) is_ours: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) shape: Shape,
    pub(crate) title: String,
    /// The lines under the title.
    pub(crate) notes: Vec<(String, Tags)>,
    pub(crate) ports: Vec<Port>,
    /// Whether it stands for a whole array.
    pub(crate) is_stack: bool,
    /// Whether what it holds is hidden, which [`Graph::folded`] sees to.
    pub(crate) is_folded: bool,
    pub(crate) saved: Option<Saved>,
    pub(crate) tags: Tags,
    pub(crate) parent: Option<usize>,
    pub(crate) children: Vec<usize>,
}

impl Node {
    pub(crate) fn new(shape: Shape, title: impl Into<String>) -> Node {
        let (notes, ports, is_stack, is_folded, saved, tags, parent, children) = Default::default();
        Node { shape, title: title.into(), notes, ports, is_stack, is_folded, saved, tags, parent, children }
    }

    pub(crate) fn tagged(mut self, name: &'static str, value: impl ToString) -> Node {
        self.tags.push((name, value.to_string()));
        self
    }

    pub(crate) fn tag(&self, name: &str) -> Option<&str> {
        self.tags.iter().find(|tag| tag.0 == name).map(|tag| tag.1.as_str())
    }

    /// Whether it holds other nodes, shown or not.
    pub(crate) fn is_composite(&self) -> bool {
        self.is_folded || !self.children.is_empty()
    }

    /// Whether its title is inside it, and not beside it.
    pub(crate) fn is_box(&self) -> bool {
        matches!(self.shape, Shape::Rounded | Shape::Orthogonal | Shape::Part | Shape::Input | Shape::Output)
    }
}

/// A node, and perhaps one of its ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Anchor {
    pub(crate) node: usize,
    pub(crate) port: Option<usize>,
}

impl From<usize> for Anchor {
    fn from(node: usize) -> Anchor {
        Anchor { node, port: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) from: Anchor,
    pub(crate) to: Anchor,
    pub(crate) label: String,
    pub(crate) tags: Tags,
    /// Points that it was told to pass, from the corner of its source's parent.
    pub(crate) via: Vec<Point>,
    /// Where the middle of its label was put, from the same corner.
    pub(crate) label_at: Option<Point>,
}

/// Nested nodes and the edges between them. A node comes after its parent.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) notation: Notation,
    pub(crate) title: String,
    pub(crate) nodes: Vec<Node>,
    pub(crate) top: Vec<usize>,
    pub(crate) edges: Vec<Edge>,
}

/// A step of a walk through the nesting.
pub(crate) enum Visit {
    Enter(usize),
    Leave(usize),
}

impl Graph {
    pub(crate) fn new(notation: Notation, title: impl ToString) -> Graph {
        Graph { notation, title: title.to_string(), nodes: Vec::new(), top: Vec::new(), edges: Vec::new() }
    }

    pub(crate) fn add(&mut self, parent: Option<usize>, node: Node) -> usize {
        let index = self.nodes.len();
        parent.map_or(&mut self.top, |parent| &mut self.nodes[parent].children).push(index);
        self.nodes.push(Node { parent, ..node });
        index
    }

    pub(crate) fn connect(
        &mut self,
        from: impl Into<Anchor>,
        to: impl Into<Anchor>,
        label: String,
        tags: Tags,
    ) -> usize {
        self.edges.push(Edge { from: from.into(), to: to.into(), label, tags, via: Vec::new(), label_at: None });
        self.edges.len() - 1
    }

    /// The nodes around `node`, from the inside out.
    pub(crate) fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.nodes[node].parent, |&node| self.nodes[node].parent)
    }

    /// The innermost node that holds both ends of an edge, or that is one end and holds the other.
    pub(crate) fn holder(&self, edge: &Edge) -> Option<usize> {
        let (mut first, mut second) = (edge.from.node, edge.to.node);
        if first == second {
            return self.nodes[first].parent;
        }
        while first != second {
            let later = if first > second { &mut first } else { &mut second };
            *later = self.nodes[*later].parent?;
        }
        Some(first)
    }

    /// Every node, depth first, with its depth.
    pub(crate) fn walk(&self) -> impl Iterator<Item = (Visit, usize)> {
        let mut waiting: Vec<_> = self.top.iter().rev().map(|&node| (Visit::Enter(node), 0)).collect();
        std::iter::from_fn(move || {
            let (visit, depth) = waiting.pop()?;
            if let Visit::Enter(node) = visit {
                waiting.push((Visit::Leave(node), depth));
                waiting.extend(self.nodes[node].children.iter().rev().map(|&child| (Visit::Enter(child), depth + 1)));
            }
            Some((visit, depth))
        })
    }
}

/// UML's `trigger [guard] / effect`, without the parts that are empty.
pub(crate) fn label(trigger: &str, guard: Option<&str>, effect: &str) -> String {
    let (guard, effect) =
        (guard.map(|guard| format!("[{}]", guard.trim())), (!effect.is_empty()).then(|| format!("/ {effect}")));
    let text = [trigger, &guard.unwrap_or_default(), &effect.unwrap_or_default()].join(" ");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
