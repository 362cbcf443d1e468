//! An activity that is a function of an atomic, or an effect of a chart.

use super::canvas::Sketch;
use super::structure::control_shape;
use crate::diagram::graph::{Node, Shape, Tags, label};

pub(super) fn draw(sketch: &mut Sketch, activity: usize) {
    let elements = sketch.inside(activity, &["expansion"]);
    for &element in &elements {
        if let Some(node) = node_of(sketch, element) {
            sketch.add(element, node);
        }
    }
    for region in [activity].into_iter().chain(elements) {
        let flows = sketch.children_named(region, "flow");
        let nodes: Vec<usize> =
            sketch.children(region).iter().filter_map(|node| sketch.nodes.get(node)).copied().collect();
        for pair in nodes.windows(2).filter(|_| flows.is_empty()) {
            sketch.imply(pair[0], pair[1]);
        }
        for flow in flows {
            let item = &sketch.outline.elements[flow];
            let ends = [item.from.as_ref(), item.to.iter().flatten().next()];
            if let [Some(from), Some(to)] = ends.map(|end| sketch.nodes.get(&end?.element?).copied()) {
                sketch.connect(flow, from, to, label("", sketch.value(flow, "when"), ""));
            }
        }
    }
}

fn node_of(sketch: &Sketch, element: usize) -> Option<Node> {
    let (name, word) = (sketch.value(element, "name"), sketch.word(element));
    let value = |name| sketch.value(element, name).unwrap_or("…");
    let on_port = sketch.value(element, "port").map(|port| format!(" on {port}")).unwrap_or_default();
    let deed = match word {
        "set-state" => format!("{} = {}", value("var"), value("value")),
        "set-sigma" => format!("σ = {}", value("value")),
        "make-content" => format!("emit {}({})", value("port"), sketch.value(element, "value").unwrap_or_default()),
        "read-state" => format!("{} ← {}", value("as"), value("var")),
        "read-value-on-port" => format!("{} ← value{on_port}", value("as")),
        "call" => format!("call {}", value("activity")),
        "expansion" => format!("for each message{on_port}"),
        _ => {
            return Some(
                Node::new(control_shape(word)?, name.unwrap_or_default()).tagged("part", name.unwrap_or(word)),
            );
        }
    };
    let node = match name {
        Some(name) => Node { notes: vec![(deed, Tags::new())], ..Node::new(Shape::Rounded, name) },
        None => Node::new(Shape::Rounded, deed),
    };
    Some(node.tagged("part", name.unwrap_or(word)))
}
