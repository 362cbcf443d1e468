//! A plain layout that cannot fail: nodes in rows, and straight edges.

use super::{Frame, Layout, PADDING, Point, Route, caption, header_height, own_size, port_centre, text_size};
use crate::diagram::graph::{Anchor, Graph};

const GAP: f64 = 70.0;

pub(super) fn lay_out(graph: &Graph) -> Layout {
    let mut nodes: Vec<Frame> = graph.nodes.iter().map(|node| own_size(node, graph.notation)).collect();
    for (index, node) in graph.nodes.iter().enumerate().rev().filter(|(_, node)| !node.children.is_empty()) {
        let (width, height) = arrange(&node.children, header_height(node), &mut nodes);
        (nodes[index].width, nodes[index].height) = (width.max(nodes[index].width), height);
    }
    let (width, height) = arrange(&graph.top, 0.0, &mut nodes);
    for (index, parent) in graph.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.parent?))) {
        (nodes[index].x, nodes[index].y) = (nodes[index].x + nodes[parent].x, nodes[index].y + nodes[parent].y);
    }
    let below =
        |(node, frame): (_, &Frame)| Frame { x: frame.x, y: frame.y + frame.height + 2.0, ..text_size(&caption(node)) };
    let captions = graph.nodes.iter().zip(&nodes).map(below).collect();
    let routes = graph.edges.iter().map(|edge| route(graph, &nodes, edge.from, edge.to)).collect();
    Layout { size: (width + 3.0 * GAP, height + GAP), nodes, captions, routes }
}

/// Puts `members` in a roughly square block that starts at the height `top`, and returns its far corner.
fn arrange(members: &[usize], top: f64, frames: &mut [Frame]) -> Point {
    let (mut right, mut bottom) = (0.0f64, top + PADDING - GAP);
    for row in members.chunks(members.len().isqrt().max(1) + 1) {
        let (mut x, y) = (PADDING, bottom + GAP);
        for &member in row {
            (frames[member].x, frames[member].y) = (x, y);
            x += frames[member].width + GAP;
            (right, bottom) = (right.max(x - GAP), bottom.max(y + frames[member].height));
        }
    }
    (right + PADDING, bottom.max(top) + PADDING)
}

fn route(graph: &Graph, frames: &[Frame], from: Anchor, to: Anchor) -> Route {
    let frame = frames[from.node];
    if from == to {
        let (right, top, bottom) =
            (frame.x + frame.width, frame.y + frame.height / 3.0, frame.y + frame.height * 2.0 / 3.0);
        return Route {
            points: vec![(right, top), (right + 14.0, top), (right + 14.0, bottom), (right, bottom)],
            label: (right + 16.0, top),
        };
    }
    let end = |near: Anchor, far: Anchor| {
        let (frame, (x, y), (far_x, far_y)) =
            (frames[near.node], frames[near.node].centre(), frames[far.node].centre());
        let reach =
            (frame.width / 2.0 / (far_x - x).abs().max(1e-9)).min(frame.height / 2.0 / (far_y - y).abs().max(1e-9));
        match near.port.map(|port| port_centre(&graph.nodes[near.node], port, frame.width)) {
            Some((right, down)) => (frame.x + right, frame.y + down),
            None => (x + (far_x - x) * reach, y + (far_y - y) * reach),
        }
    };
    let (start, end) = (end(from, to), end(to, from));
    Route { points: vec![start, end], label: (start.0 * 0.7 + end.0 * 0.3 + 3.0, start.1 * 0.7 + end.1 * 0.3) }
}
