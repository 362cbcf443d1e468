//! State diagrams as PlantUML or Mermaid text, which are nearly one language.

use std::collections::HashSet;

use super::graph::{Edge, Graph, Shape, Visit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    PlantUml,
    Mermaid,
}

impl Dialect {
    /// `text` on one line, with whatever the language would take for markup written as a character reference.
    pub(super) fn plain(self, text: &str) -> String {
        let starts_markup = |at: usize, character: char| {
            let next = text[at + character.len_utf8()..].chars().next();
            match character {
                '"' | '\\' => true,
                '<' => next.is_some_and(|next| !matches!(next, ' ' | '=')),
                '%' | '&' => {
                    next.is_some_and(|next| next.is_alphabetic() || next == '#' || (character, next) == ('%', '%'))
                }
                ';' | ':' | '#' | '{' | '}' => self == Dialect::Mermaid,
                _ => false,
            }
        };
        let write = |(at, character): (usize, char)| match character {
            _ if character.is_control() => " ".to_owned(),
            _ if starts_markup(at, character) => {
                format!("{}#{};", if self == Dialect::PlantUml { "&" } else { "" }, character as u32)
            }
            _ => character.to_string(),
        };
        text.char_indices().map(write).collect()
    }
}

/// For each node, its title if both languages allow that as a name, or else an alias.
pub(super) fn identifiers(graph: &Graph) -> Vec<String> {
    const RESERVED: [&str; 16] = [
        "state",
        "note",
        "end",
        "as",
        "direction",
        "class",
        "classDef",
        "style",
        "title",
        "hide",
        "scale",
        "default",
        "click",
        "graph",
        "subgraph",
        "flowchart",
    ];
    let mut taken = HashSet::new();
    let is_plain = |title: &str| {
        let is_word = title.starts_with(|first: char| first.is_ascii_alphabetic())
            && title.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        is_word && !RESERVED.iter().any(|reserved| reserved.eq_ignore_ascii_case(title))
    };
    let identifier = |(index, title): (usize, _)| {
        if is_plain(title) && taken.insert(title) { title.to_owned() } else { format!("_{index}") }
    };
    graph.nodes.iter().map(|node| node.title.as_str()).enumerate().map(identifier).collect()
}

pub(super) fn write(graph: &Graph, dialect: Dialect) -> String {
    let names = identifiers(graph);
    let mut lines = vec![
        if dialect == Dialect::PlantUml { "@startuml\nhide empty description" } else { "stateDiagram-v2" }.to_owned(),
    ];
    let mut put = |depth: usize, line: String| lines.push("  ".repeat(depth.min(40)) + &line);
    let mut edges: Vec<Vec<String>> = vec![Vec::new(); graph.nodes.len() + 1];
    for edge in &graph.edges {
        // `[*]` means the initial state of the block that it is written in, and regions take no other's transitions.
        let is_initial = graph.nodes[edge.from.node].shape == Shape::Initial;
        let holder = if is_initial { graph.nodes[edge.from.node].parent } else { graph.holder(edge) };
        let mut around = holder.into_iter().flat_map(|holder| [holder].into_iter().chain(graph.ancestors(holder)));
        let block = around.find(|&block| {
            graph.nodes[block].shape != Shape::Orthogonal && block != edge.from.node && block != edge.to.node
        });
        edges[block.unwrap_or(graph.nodes.len())].push(arrow(graph, edge, &names, dialect));
    }
    for (visit, depth) in graph.walk() {
        match visit {
            Visit::Enter(index) => {
                let node = &graph.nodes[index];
                let parent = node.parent.map(|parent| &graph.nodes[parent]);
                if parent.is_some_and(|parent| parent.shape == Shape::Orthogonal && parent.children[0] != index) {
                    put(depth, "--".into());
                }
                declaration(graph, index, &names[index], dialect).into_iter().for_each(|line| put(depth, line));
            }
            Visit::Leave(index) => {
                let node = &graph.nodes[index];
                edges[index].drain(..).for_each(|line| put(depth + 1, line));
                if !node.children.is_empty() {
                    put(depth, "}".into());
                }
                // Mermaid refuses a description on a composite state.
                let comment = if dialect == Dialect::Mermaid && !node.children.is_empty() { "%% " } else { "" };
                node.notes
                    .iter()
                    .for_each(|(note, _)| put(depth, format!("{comment}{} : {}", names[index], dialect.plain(note))));
            }
        }
    }
    lines.extend(edges.pop().into_iter().flatten().chain((dialect == Dialect::PlantUml).then(|| "@enduml".to_owned())));
    lines.join("\n") + "\n"
}

fn declaration(graph: &Graph, index: usize, name: &str, dialect: Dialect) -> Vec<String> {
    let (node, is_mermaid) = (&graph.nodes[index], dialect == Dialect::Mermaid);
    let aliased = |title: &str| format!("state \"{}\" as {name}", dialect.plain(title));
    let state =
        if name == node.title || node.title.is_empty() { format!("state {name}") } else { aliased(&node.title) };
    match node.shape {
        Shape::Initial => Vec::new(),
        Shape::Bar => vec![format!("{state} <<fork>>")],
        Shape::History { is_deep } if is_mermaid => vec![aliased(if is_deep { "H*" } else { "H" })],
        Shape::History { is_deep } => vec![format!("{state} <<history{}>>", if is_deep { "*" } else { "" })],
        Shape::Final if is_mermaid => vec![aliased(&node.title), format!("{name} --> [*]")],
        Shape::Final => vec![format!("{state} <<end>>")],
        _ if !node.children.is_empty() => vec![format!("{state} {{")],
        _ => vec![if is_mermaid { aliased(&node.title) } else { state }],
    }
}

fn arrow(graph: &Graph, edge: &Edge, names: &[String], dialect: Dialect) -> String {
    let from = if graph.nodes[edge.from.node].shape == Shape::Initial { "[*]" } else { &names[edge.from.node] };
    let label = if edge.label.is_empty() { String::new() } else { format!(" : {}", dialect.plain(&edge.label)) };
    format!("{from} --> {}{label}", names[edge.to.node])
}
