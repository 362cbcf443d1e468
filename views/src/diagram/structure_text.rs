//! Coupled models and activities as PlantUML or Mermaid text.

use super::graph::{Anchor, Edge, Graph, Shape};
use super::state_text::{Dialect, identifiers};

/// An edge's label, with the ports that it joins.
pub(super) fn label_with_ports(graph: &Graph, edge: &Edge) -> String {
    let port = |anchor: Anchor| anchor.port.map(|port| graph.nodes[anchor.node].ports[port].name.as_str());
    let mut ports: Vec<&str> = [edge.from, edge.to].into_iter().filter_map(port).collect();
    ports.dedup();
    format!("{} {}", ports.join(" → "), edge.label).trim().to_owned()
}

fn text_of(graph: &Graph, index: usize, dialect: Dialect, line_break: &str) -> String {
    let node = &graph.nodes[index];
    let lines = [&node.title].into_iter().chain(node.notes.iter().map(|note| &note.0));
    lines.map(|line| dialect.plain(line)).collect::<Vec<_>>().join(line_break)
}

pub(super) fn plantuml(graph: &Graph) -> String {
    let (names, mut text) = (identifiers(graph), "@startuml\nleft to right direction\n".to_owned());
    for (index, node) in graph.nodes.iter().enumerate() {
        let element = match node.shape {
            Shape::Part => "component",
            Shape::Rounded => "storage",
            Shape::Diamond => "hexagon",
            Shape::Bar => "card",
            Shape::Input | Shape::Output => "interface",
            _ => "circle",
        };
        text += &format!("{element} \"{}\" as {}\n", text_of(graph, index, Dialect::PlantUml, "\\n"), names[index]);
    }
    for edge in &graph.edges {
        let label = Dialect::PlantUml.plain(&label_with_ports(graph, edge));
        text += &format!(
            "{} --> {}{}{label}\n",
            names[edge.from.node],
            names[edge.to.node],
            if label.is_empty() { "" } else { " : " }
        );
    }
    text + "@enduml\n"
}

pub(super) fn mermaid(graph: &Graph) -> String {
    let (names, mut text) = (identifiers(graph), "flowchart LR\n".to_owned());
    for (index, node) in graph.nodes.iter().enumerate() {
        let (open, close) = match node.shape {
            Shape::Part => ("[", "]"),
            Shape::Rounded => ("(", ")"),
            Shape::Diamond => ("{", "}"),
            Shape::Bar => ("[[", "]]"),
            Shape::Input | Shape::Output => ("[/", "/]"),
            Shape::Final => ("(((", ")))"),
            _ => ("((", "))"),
        };
        text += &format!("  {}{open}\"{}\"{close}\n", names[index], text_of(graph, index, Dialect::Mermaid, "<br>"));
    }
    for edge in &graph.edges {
        let label = Dialect::Mermaid.plain(&label_with_ports(graph, edge));
        let label = if label.is_empty() { label } else { format!("|\"{label}\"|") };
        text += &format!("  {} -->{label} {}\n", names[edge.from.node], names[edge.to.node]);
    }
    text
}
