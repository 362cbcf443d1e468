//! What a diagram shows, before it has a layout.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    States,
    Parts,
    Activity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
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
pub(super) type Tags = Vec<(&'static str, String)>;

#[derive(Debug)]
pub(super) struct Port {
    pub(super) name: String,
    pub(super) is_input: bool,
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) shape: Shape,
    pub(super) title: String,
    /// The lines under the title.
    pub(super) notes: Vec<(String, Tags)>,
    pub(super) ports: Vec<Port>,
    /// Whether it stands for a whole array.
    pub(super) is_stack: bool,
    pub(super) tags: Tags,
    pub(super) parent: Option<usize>,
    pub(super) children: Vec<usize>,
}

impl Node {
    pub(super) fn new(shape: Shape, title: impl Into<String>) -> Node {
        let (notes, ports, is_stack, tags, parent, children) = Default::default();
        Node { shape, title: title.into(), notes, ports, is_stack, tags, parent, children }
    }

    pub(super) fn tagged(mut self, name: &'static str, value: impl ToString) -> Node {
        self.tags.push((name, value.to_string()));
        self
    }

    /// Whether its title is inside it, and not beside it.
    pub(super) fn is_box(&self) -> bool {
        matches!(self.shape, Shape::Rounded | Shape::Orthogonal | Shape::Part | Shape::Input | Shape::Output)
    }
}

/// A node, and perhaps one of its ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Anchor {
    pub(super) node: usize,
    pub(super) port: Option<usize>,
}

impl From<usize> for Anchor {
    fn from(node: usize) -> Anchor {
        Anchor { node, port: None }
    }
}

#[derive(Debug)]
pub(super) struct Edge {
    pub(super) from: Anchor,
    pub(super) to: Anchor,
    pub(super) label: String,
    pub(super) tags: Tags,
}

/// Nested nodes and the edges between them. A node comes after its parent.
#[derive(Debug)]
pub(super) struct Graph {
    pub(super) notation: Notation,
    pub(super) title: String,
    pub(super) nodes: Vec<Node>,
    pub(super) top: Vec<usize>,
    pub(super) edges: Vec<Edge>,
}

/// A step of a walk through the nesting.
pub(super) enum Visit {
    Enter(usize),
    Leave(usize),
}

impl Graph {
    pub(super) fn new(notation: Notation, title: impl ToString) -> Graph {
        Graph { notation, title: title.to_string(), nodes: Vec::new(), top: Vec::new(), edges: Vec::new() }
    }

    pub(super) fn add(&mut self, parent: Option<usize>, node: Node) -> usize {
        let index = self.nodes.len();
        parent.map_or(&mut self.top, |parent| &mut self.nodes[parent].children).push(index);
        self.nodes.push(Node { parent, ..node });
        index
    }

    pub(super) fn connect(&mut self, from: impl Into<Anchor>, to: impl Into<Anchor>, label: String, tags: Tags) {
        self.edges.push(Edge { from: from.into(), to: to.into(), label, tags });
    }

    /// The nodes around `node`, from the inside out.
    pub(super) fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.nodes[node].parent, |&node| self.nodes[node].parent)
    }

    /// The innermost node that holds both ends of an edge, or that is one end and holds the other.
    pub(super) fn holder(&self, edge: &Edge) -> Option<usize> {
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
    pub(super) fn walk(&self) -> impl Iterator<Item = (Visit, usize)> {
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
pub(super) fn label(trigger: &str, guard: Option<&str>, effect: &str) -> String {
    let (guard, effect) =
        (guard.map(|guard| format!("[{}]", guard.trim())), (!effect.is_empty()).then(|| format!("/ {effect}")));
    let text = [trigger, &guard.unwrap_or_default(), &effect.unwrap_or_default()].join(" ");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
