//! A diagram for the page: the picture, and where each element is in it.

use evtick_edits::Project;
use evtick_models::Loader;
use evtick_runtime::Result;
use evtick_xml::Document;
use serde_json::{Value, json};

use super::sketch::{self, ELEMENT, START_OF};
use crate::diagram::graph::{Anchor, Graph, Node, Tags};
use crate::diagram::layout::{self, Frame, Layout};
use crate::diagram::{Diagram, svg};

/// The diagram of the element `scope`. With `arrange`, only those elements, or if there are none all, laid out afresh.
pub(super) fn describe(project: &Project, file: &str, scope: usize, arrange: Option<&[usize]>) -> Result<Value> {
    let document = Document::parse(&project.text(file)?)?;
    let Some(graph) = sketch::graph(document.root(), &project.outline(file)?, scope) else {
        // What is not edited as a diagram may still have one to look at.
        let model = (scope == 0).then(|| Loader::new(project.files()).load(file, &[]).ok()).flatten();
        return Ok(json!({ "svg": model.map(|model| Diagram::of(&model).svg_for_page()) }));
    };
    let mut graph = graph.folded();
    if let Some(elements) = arrange {
        graph = loosened(&graph, elements);
    }
    graph.nodes.iter_mut().enumerate().for_each(|(index, node)| node.tags.push(("node", index.to_string())));
    graph.edges.iter_mut().enumerate().for_each(|(index, edge)| edge.tags.push(("edge", index.to_string())));
    let layout = layout::lay_out(&graph);
    Ok(json!({
        "svg": svg::draw(&graph, &layout, None),
        "bounds": frame(layout.bounds),
        "nodes": graph.nodes.iter().zip(&layout.nodes).map(|(each, &frame)| node(each, frame)).collect::<Value>(),
        "edges": edges(&graph, &layout),
    }))
}

fn number(tags: &Tags, name: &str) -> Option<usize> {
    tags.iter().find(|tag| tag.0 == name)?.1.parse().ok()
}

/// These elements with all that they hold and the edges among them, without any saved place.
fn loosened(graph: &Graph, elements: &[usize]) -> Graph {
    let mut part = Graph::new(graph.notation, &graph.title);
    let mut kept: Vec<Option<usize>> = Vec::new();
    for node in &graph.nodes {
        let parent = node.parent.and_then(|parent| kept[parent]);
        let is_named = number(&node.tags, ELEMENT).is_some_and(|element| elements.contains(&element));
        let is_kept = elements.is_empty() || is_named || parent.is_some();
        kept.push(is_kept.then(|| part.add(parent, Node { children: Vec::new(), saved: None, ..node.clone() })));
    }
    for edge in &graph.edges {
        if let [Some(from), Some(to)] = [edge.from, edge.to].map(|end| Some(Anchor { node: kept[end.node]?, ..end })) {
            part.connect(from, to, edge.label.clone(), edge.tags.clone());
        }
    }
    part
}

fn frame(Frame { x, y, width, height }: Frame) -> Value {
    json!({ "x": x, "y": y, "width": width, "height": height })
}

fn node(node: &Node, place: Frame) -> Value {
    let ports = node.ports.iter().enumerate().map(|(index, port)| {
        let (right, down) = layout::port_centre(node, index, place.width);
        json!({ "name": port.name, "isInput": port.is_input, "at": [place.x + right, place.y + down] })
    });
    json!({
        "element": number(&node.tags, ELEMENT),
        "startOf": number(&node.tags, START_OF),
        "parent": node.parent,
        "frame": frame(place),
        "header": layout::header_height(node),
        "isBox": node.is_box(),
        // A composite's size holds the room for its edges and their labels.
        "isSized": !node.is_folded && (!node.children.is_empty() || node.saved.is_some_and(|saved| saved.width > 0)),
        "isPlaced": node.saved.is_some(),
        "ports": ports.collect::<Value>(),
    })
}

fn edges(graph: &Graph, layout: &Layout) -> Value {
    let edges = graph.edges.iter().zip(&layout.routes).map(|(edge, route)| {
        json!({
            "element": number(&edge.tags, ELEMENT),
            "from": edge.from.node,
            "to": edge.to.node,
            "points": route.points,
            "label": frame(route.label),
        })
    });
    edges.collect()
}
