//! Any diagram as Graphviz text.

use super::graph::{Graph, Node, Notation, Shape, Visit};
use super::structure_text::label_with_ports;

fn quoted<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let plain = |line: &String| {
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
    };
    format!("\"{}\"", lines.into_iter().map(plain).collect::<Vec<_>>().join("\\n"))
}

fn attributes(node: &Node, notation: Notation) -> String {
    let text = quoted([&node.title].into_iter().chain(node.notes.iter().map(|note| &note.0)));
    let mark = |shape: &str| format!("{shape}, label=\"\", xlabel={text}");
    match node.shape {
        _ if !node.children.is_empty() => format!("style=rounded, label={text}"),
        Shape::Rounded | Shape::Orthogonal => format!("shape=box, style=rounded, label={text}"),
        Shape::Part => format!("shape=box, label={text}"),
        Shape::Input | Shape::Output => format!("shape=cds, label={text}"),
        Shape::History { is_deep } => format!("shape=circle, label=\"H{}\"", if is_deep { "*" } else { "" }),
        Shape::Initial => mark("shape=point, width=0.2"),
        Shape::Final => mark("shape=point, width=0.2, peripheries=2"),
        Shape::FlowFinal => mark("shape=Mcircle, width=0.3"),
        Shape::Diamond => mark("shape=diamond, width=0.4, height=0.4"),
        Shape::Bar if notation == Notation::States => {
            mark("shape=box, style=filled, color=black, width=0.8, height=0.06")
        }
        Shape::Bar => mark("shape=box, style=filled, color=black, width=0.06, height=0.8"),
    }
}

pub(super) fn write(graph: &Graph) -> String {
    let direction = if graph.notation == Notation::States { "TB" } else { "LR" };
    let mut text = format!("digraph {} {{\n  compound=true\n  rankdir={direction}\n", quoted([&graph.title]));
    let is_cluster = |node: usize| !graph.nodes[node].children.is_empty();
    for (visit, depth) in graph.walk() {
        let indent = "  ".repeat(depth.min(40) + 1);
        text += &match visit {
            // An edge cannot end at a cluster, so each has an unseen node for it.
            Visit::Enter(node) if is_cluster(node) => format!(
                "{indent}subgraph cluster{node} {{\n{indent}  graph [{}]\n{indent}  n{node} [shape=point, style=invis]\n",
                attributes(&graph.nodes[node], graph.notation)
            ),
            Visit::Enter(node) => format!("{indent}n{node} [{}]\n", attributes(&graph.nodes[node], graph.notation)),
            Visit::Leave(node) if is_cluster(node) => format!("{indent}}}\n"),
            Visit::Leave(_) => String::new(),
        };
    }
    for edge in &graph.edges {
        let (from, to) = (edge.from.node, edge.to.node);
        let clips = |node: usize| is_cluster(node) && from != to && graph.holder(edge) != Some(node);
        let ends: String = [("ltail", from), ("lhead", to)]
            .iter()
            .filter(|end| clips(end.1))
            .map(|(end, node)| format!(", {end}=cluster{node}"))
            .collect();
        text += &format!("  n{from} -> n{to} [label={}{ends}]\n", quoted([&label_with_ports(graph, edge)]));
    }
    text + "}\n"
}
