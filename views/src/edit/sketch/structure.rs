//! The parts and couplings of a `<coupled>`, or the nodes and flows of an `<activity>` that takes time.

use evtick_edits::End;

use super::canvas::Sketch;
use crate::diagram::graph::{Anchor, Node, Port, Shape, Tags, label};

/// The shape of an activity's node, unless it is an action.
pub(super) fn control_shape(word: &str) -> Option<Shape> {
    match word {
        "fork" | "join" => Some(Shape::Bar),
        "decision" | "merge" => Some(Shape::Diamond),
        "initial" => Some(Shape::Initial),
        "final" => Some(Shape::Final),
        "flow-final" => Some(Shape::FlowFinal),
        _ => None,
    }
}

pub(super) fn draw(sketch: &mut Sketch, model: usize) {
    let elements = sketch.inside(model, &["for", "if"]);
    add_own_ports(sketch, model, "in", Shape::Input);
    for &element in &elements {
        if let Some(node) = node_of(sketch, element) {
            sketch.add(element, node);
        }
    }
    add_own_ports(sketch, model, "out", Shape::Output);
    for &edge in &elements {
        let item = &sketch.outline.elements[edge];
        let ends = item.from.as_ref().zip(item.to.as_ref().and_then(|ends| ends.first()));
        let anchors = ends.and_then(|(from, to)| anchor(sketch, from, false).zip(anchor(sketch, to, true)));
        if let Some((from, to)) = anchors {
            sketch.connect(edge, from, to, label_of(sketch, edge));
        }
    }
    if sketch.value(model, "wiring") == Some("by-name") {
        wire_by_name(sketch);
    }
}

fn add_own_ports(sketch: &mut Sketch, model: usize, word: &str, shape: Shape) {
    for port in sketch.children_named(model, word) {
        let name = sketch.value(port, "name").unwrap_or_default();
        sketch.add(port, Node::new(shape, name).tagged("port", name));
    }
}

fn node_of(sketch: &Sketch, element: usize) -> Option<Node> {
    let (name, count) = (sketch.value(element, "name").unwrap_or_default(), sketch.value(element, "count"));
    let title = count.map_or_else(|| name.to_owned(), |count| format!("{name} ×{count}"));
    let node = match sketch.word(element) {
        "part" => part_node(sketch, element, title),
        word => {
            let shape = control_shape(word).or((word == "action").then_some(Shape::Rounded))?;
            let note = |name: &str| Some((format!("{name}: {}", sketch.value(element, name)?), Tags::new()));
            Node {
                notes: ["time", "queue", "key", "pick"].into_iter().filter_map(note).collect(),
                ..Node::new(shape, title)
            }
        }
    };
    Some(Node { is_stack: count.is_some() || name.contains('['), ..node }.tagged("part", name))
}

fn part_node(sketch: &Sketch, part: usize, title: String) -> Node {
    let mut node = Node::new(Shape::Part, title);
    let interface = sketch.outline.elements[part].interface.as_ref();
    let model = interface.and_then(|interface| interface.name.as_deref()).or(sketch.value(part, "src"));
    node.notes.extend(model.map(|model| (format!(": {model}"), Tags::new())));
    for (names, is_input) in interface.into_iter().flat_map(|it| [(&it.inputs, true), (&it.outputs, false)]) {
        node.ports.extend(names.iter().map(|name| Port { name: name.clone(), is_input }));
    }
    node
}

/// A port that the part does not list is added, since a chart may be coupled by any name.
fn anchor(sketch: &mut Sketch, end: &End, is_input: bool) -> Option<Anchor> {
    let node = *sketch.nodes.get(&end.element?)?;
    let Node { shape, ports, .. } = &mut sketch.graph.nodes[node];
    let port = end.port.as_ref().filter(|_| *shape == Shape::Part).map(|name| {
        ports.iter().position(|port| port.is_input == is_input && port.name == *name).unwrap_or_else(|| {
            ports.push(Port { name: name.clone(), is_input });
            ports.len() - 1
        })
    });
    Some(Anchor { node, port })
}

fn label_of(sketch: &Sketch, edge: usize) -> String {
    let note = |name: &str| Some(format!("{name} {}", sketch.value(edge, name)?));
    let notes: Vec<String> = ["chance", "frees"].into_iter().filter_map(note).collect();
    let text = label(&notes.join(", "), sketch.value(edge, "when"), sketch.value(edge, "value").unwrap_or_default());
    let index = sketch.outline.elements[edge].to.iter().flatten().find_map(|end| end.index.as_deref());
    match index.filter(|index| index.contains("message") || index.contains("sender")) {
        Some(address) => format!("{text} @ {address}").trim_start().to_owned(),
        None => text,
    }
}

fn wire_by_name(sketch: &mut Sketch) {
    let sockets = |is_input: bool| {
        let own = if is_input { Shape::Output } else { Shape::Input };
        let mut found = Vec::new();
        for (node, Node { shape, title, ports, .. }) in sketch.graph.nodes.iter().enumerate() {
            found.extend((*shape == own).then(|| (title.clone(), Anchor::from(node))));
            let side = ports.iter().enumerate().filter(|(_, port)| port.is_input == is_input);
            found.extend(side.map(|(index, port)| (port.name.clone(), Anchor { node, port: Some(index) })));
        }
        found
    };
    let (senders, receivers) = (sockets(false), sockets(true));
    let written: Vec<(Anchor, Anchor)> = sketch.graph.edges.iter().map(|edge| (edge.from, edge.to)).collect();
    for (name, from) in senders {
        for (_, to) in receivers.iter().filter(|(other, _)| *other == name) {
            let is_pass_through = from.port.is_none() && to.port.is_none();
            if from.node != to.node && !is_pass_through && !written.contains(&(from, *to)) {
                sketch.imply(from, *to);
            }
        }
    }
}
