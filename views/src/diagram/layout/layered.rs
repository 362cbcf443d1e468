//! The layered layout of the Eclipse Layout Kernel, which routes edges across the levels of nested states.

use std::sync::Once;

use serde_json::{Value, json};

use super::{
    Frame, Layout, PADDING, PORT_SIZE, Point, Route, caption, header_height, own_size, port_centre, text_size,
};
use crate::diagram::graph::{Anchor, Graph, Node, Notation, Shape};
use crate::diagram::text;

/// Past these the layout takes minutes, or its JSON nests too deep.
const MOST_ELEMENTS: usize = 3000;
const MOST_LEVELS: usize = 40;

/// The finer methods take seconds for a tangle of more edges than these.
const MOST_EDGES_PLACED_FINELY: usize = 60;
const MOST_EDGES_ORDERED_FINELY: usize = 200;

const EDGE_PITCH: f64 = 10.0;

const THREAD: &str = "evtick layout";

/// `None` if the graph is too large, or the layout fails.
pub(super) fn lay_out(graph: &Graph) -> Option<Layout> {
    let is_too_deep = || (0..graph.nodes.len()).any(|node| graph.ancestors(node).nth(MOST_LEVELS).is_some());
    if graph.nodes.len() + graph.edges.len() > MOST_ELEMENTS || is_too_deep() {
        return None;
    }
    let answer = run_contained(request(graph).to_string())?;
    let (nodes, routes) = (vec![Frame::default(); graph.nodes.len()], vec![Route::default(); graph.edges.len()]);
    let mut layout =
        Layout { size: (number(&answer, "width"), number(&answer, "height")), captions: nodes.clone(), nodes, routes };
    read(&answer, (0.0, 0.0), &mut layout);
    layout.routes.iter().all(|route| route.points.len() > 1).then_some(layout)
}

/// The layout can panic, so it runs on a thread whose panics are neither printed nor passed on.
fn run_contained(request: String) -> Option<Value> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().name() != Some(THREAD) {
                earlier(panic);
            }
        }));
    });
    let thread = std::thread::Builder::new().name(THREAD.into()).stack_size(64 << 20);
    thread.spawn(move || elkrs::create_elk().layout_json(&request).ok()).ok()?.join().ok()?
}

fn request(graph: &Graph) -> Value {
    let mut edges = vec![Vec::new(); graph.nodes.len() + 1];
    for (index, edge) in graph.edges.iter().enumerate() {
        let id =
            |anchor: Anchor| anchor.port.map_or(format!("n{}", anchor.node), |port| format!("p{}.{port}", anchor.node));
        let labels = labels(&text::wrap(&edge.label));
        let description =
            json!({"id": format!("e{index}"), "sources": [id(edge.from)], "targets": [id(edge.to)], "labels": labels});
        edges[graph.holder(edge).unwrap_or(graph.nodes.len())].push(description);
    }
    let mut options = spacing(graph, 0.0);
    options["elk.algorithm"] = "layered".into();
    options["elk.hierarchyHandling"] = "INCLUDE_CHILDREN".into();
    if graph.notation != Notation::States {
        options["elk.layered.considerModelOrder.strategy"] = "NODES_AND_EDGES".into();
    }
    let sizes = sizes(graph);
    let children: Vec<Value> = graph.top.iter().map(|&node| describe(graph, node, &sizes, &mut edges)).collect();
    json!({"id": "root", "layoutOptions": options, "children": children, "edges": edges.pop()})
}

/// The size of each node without its children. A state grows until its edges, and its loops' labels, keep apart.
fn sizes(graph: &Graph) -> Vec<Frame> {
    let (mut ends, mut loops) = (vec![0.0; graph.nodes.len()], vec![Vec::new(); graph.nodes.len()]);
    for edge in &graph.edges {
        match [edge.from.node, edge.to.node] {
            [from, to] if from == to => loops[from].push(text_size(&text::wrap(&edge.label)).height),
            both => both.into_iter().for_each(|node| ends[node] += 1.0),
        }
    }
    let size = |(index, node): (usize, &Node)| {
        let size = own_size(node, graph.notation);
        if graph.notation != Notation::States || node.shape != Shape::Rounded {
            return size;
        }
        // Both ends of every loop are spread evenly along one side.
        let tallest = loops[index].iter().copied().fold(0.0, f64::max);
        let side = if loops[index].len() > 1 { (tallest + 6.0) * (loops[index].len() as f64 + 0.5) } else { 0.0 };
        Frame::sized(size.width.max(EDGE_PITCH * ends[index]), size.height.max(side))
    };
    graph.nodes.iter().enumerate().map(size).collect()
}

fn labels(lines: &[String]) -> Value {
    let size = text_size(lines);
    if lines.is_empty() { json!([]) } else { json!([{"text": "text", "width": size.width, "height": size.height}]) }
}

/// The options of a node that holds others, under a header of this height.
fn spacing(graph: &Graph, header: f64) -> Value {
    let (is_states, edges) = (graph.notation == Notation::States, graph.edges.len());
    let (cycle_breaking, thoroughness) =
        if edges <= MOST_EDGES_ORDERED_FINELY { ("DEPTH_FIRST", 7) } else { ("BFS_NODE_ORDER", 1) };
    let placement = if edges <= MOST_EDGES_PLACED_FINELY { "NETWORK_SIMPLEX" } else { "BRANDES_KOEPF" };
    json!({
        "elk.direction": if is_states { "DOWN" } else { "RIGHT" },
        "elk.padding": format!("[top={},left={PADDING},bottom={PADDING},right={PADDING}]", header + PADDING),
        "elk.spacing.nodeNode": 28,
        "elk.spacing.edgeNode": 16,
        "elk.spacing.edgeEdge": 14,
        "elk.spacing.edgeLabel": 4,
        "elk.spacing.nodeSelfLoop": 18,
        "elk.layered.spacing.nodeNodeBetweenLayers": if is_states { 22 } else { 36 },
        "elk.layered.spacing.edgeNodeBetweenLayers": 16,
        "elk.layered.cycleBreaking.strategy": cycle_breaking,
        "elk.layered.thoroughness": thoroughness,
        "elk.layered.nodePlacement.strategy": placement,
    })
}

fn describe(graph: &Graph, index: usize, sizes: &[Frame], edges: &mut [Vec<Value>]) -> Value {
    let (node, size) = (&graph.nodes[index], sizes[index]);
    let is_states = graph.notation == Notation::States;
    let mut options = match node.shape {
        _ if !node.children.is_empty() => spacing(graph, header_height(node)),
        Shape::Part => json!({"elk.portConstraints": "FIXED_POS"}),
        Shape::Input => json!({"elk.layered.layering.layerConstraint": "FIRST"}),
        Shape::Output => json!({"elk.layered.layering.layerConstraint": "LAST"}),
        _ if is_states => json!({"elk.nodeLabels.placement": "[OUTSIDE, H_RIGHT, V_CENTER]"}),
        _ => json!({"elk.nodeLabels.placement": "[OUTSIDE, H_CENTER, V_TOP]"}),
    };
    options["elk.layered.edgeRouting.selfLoopOrdering"] = "SEQUENCED".into();
    if !node.children.is_empty() {
        options["elk.nodeSize.constraints"] = "[MINIMUM_SIZE]".into();
        // The kernel applies this while the graph is turned on its side.
        options["elk.nodeSize.minimum"] = format!("({},{})", size.height, size.width).into();
    }
    let port = |port: usize| {
        let ((x, y), side) =
            (port_centre(node, port, size.width), if node.ports[port].is_input { "WEST" } else { "EAST" });
        let options = json!({"elk.port.side": side, "elk.port.borderOffset": -PORT_SIZE / 2.0});
        let (x, y) = (x - PORT_SIZE / 2.0, y - PORT_SIZE / 2.0);
        json!({"id": format!("p{index}.{port}"), "x": x, "y": y, "width": PORT_SIZE, "height": PORT_SIZE, "layoutOptions": options})
    };
    json!({
        "id": format!("n{index}"),
        "width": size.width,
        "height": size.height,
        "layoutOptions": options,
        "labels": labels(&caption(node)),
        "ports": (0..node.ports.len()).map(port).collect::<Vec<_>>(),
        "children": node.children.iter().map(|&child| describe(graph, child, sizes, edges)).collect::<Vec<_>>(),
        "edges": std::mem::take(&mut edges[index]),
    })
}

fn number(element: &Value, key: &str) -> f64 {
    element[key].as_f64().unwrap_or_default()
}

fn list<'a>(element: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> {
    element[key].as_array().into_iter().flatten()
}

fn index_of(element: &Value) -> Option<usize> {
    element["id"].as_str()?.get(1..)?.parse().ok()
}

/// Coordinates are relative to the node that holds a child or an edge, whose corner is at `origin`.
fn read(holder: &Value, origin: Point, layout: &mut Layout) {
    let point = |element: &Value, (x, y): Point| (x + number(element, "x"), y + number(element, "y"));
    let frame = |element: &Value, origin| {
        let (x, y) = point(element, origin);
        Frame { x, y, width: number(element, "width"), height: number(element, "height") }
    };
    for (index, edge) in list(holder, "edges").filter_map(|edge| Some((index_of(edge)?, edge))) {
        let corners = |section| {
            [&edge["sections"][section]].map(|section: &Value| {
                [&section["startPoint"]].into_iter().chain(list(section, "bendPoints")).chain([&section["endPoint"]])
            })
        };
        let points =
            (0..list(edge, "sections").count()).flat_map(corners).flatten().map(|corner| point(corner, origin));
        layout.routes[index] = Route { points: points.collect(), label: point(&edge["labels"][0], origin) };
    }
    for (index, child) in list(holder, "children").filter_map(|child| Some((index_of(child)?, child))) {
        layout.nodes[index] = frame(child, origin);
        layout.captions[index] = frame(&child["labels"][0], point(child, origin));
        read(child, point(child, origin), layout);
    }
}
