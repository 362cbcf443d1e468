//! Places the nodes, one level at a time from the innermost.

mod layered;
mod level;
mod pack;
mod pinned;

use std::collections::HashSet;

use super::hubs::at_hubs;
use super::measure::{header_height, own_size, port_centre};
use super::spot::{Align, Spot, footprint};
use super::trimmings::{Loop, Side, Trimmings, is_loop};
use crate::diagram::geometry::{Frame, GRID, Point, plus, round_up, snap};
use crate::diagram::graph::{Anchor, Graph, Notation, Saved, Shape};
use crate::diagram::text::{self, LONGEST_LINE};
use level::{Arrangement, End, Item, Level, Link};

/// The least space around the children of a node.
const PADDING: i32 = 2 * GRID;

/// All in the diagram's coordinates.
pub(super) struct Placement {
    pub(super) nodes: Vec<Frame>,
    pub(super) captions: Vec<(Frame, Align)>,
    pub(super) loops: Vec<Loop>,
    /// For each edge, the innermost node that it stays in.
    pub(super) holders: Vec<Option<usize>>,
    pub(super) at_hubs: Vec<[bool; 2]>,
    /// For each edge, its label's lines, and the place that was kept free for them.
    pub(super) labels: Vec<Vec<String>>,
    pub(super) spots: Vec<Option<Spot>>,
}

/// Until the end, each frame and spot is measured from the corner of the node that holds it.
struct Placer<'a> {
    graph: &'a Graph,
    saved: Vec<Option<Saved>>,
    frames: Vec<Frame>,
    trimmings: Vec<Trimmings>,
    sides: Vec<Side>,
    /// For each node, its position among its siblings.
    positions: Vec<usize>,
    /// For each node, how many edges pass its border.
    passing: Vec<i32>,
    /// For each node, the edges that it holds. The last is for the diagram.
    held: Vec<Vec<usize>>,
    at_hubs: Vec<[bool; 2]>,
    labels: Vec<Vec<String>>,
    spots: Vec<Option<Spot>>,
}

pub(super) fn place(graph: &Graph) -> Placement {
    let holders: Vec<Option<usize>> = graph.edges.iter().map(|edge| graph.holder(edge)).collect();
    let mut placer = Placer::new(graph, &holders);
    for node in (0..graph.nodes.len()).rev().filter(|&node| !graph.nodes[node].children.is_empty()) {
        placer.place_children(Some(node));
    }
    placer.place_children(None);

    let Placer { frames: mut nodes, trimmings, sides, at_hubs, labels, mut spots, .. } = placer;
    for (index, parent) in graph.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.parent?))) {
        nodes[index] = nodes[index].moved(nodes[parent].corner());
    }
    for (spot, holder) in spots.iter_mut().zip(&holders) {
        *spot = spot.map(|spot| spot.moved(holder.map_or((0, 0), |holder| nodes[holder].corner())));
    }
    let captions = (0..nodes.len()).map(|node| trimmings[node].caption(nodes[node], sides[node])).collect();
    let loops = (0..nodes.len()).flat_map(|node| trimmings[node].loops(nodes[node], sides[node])).collect();
    Placement { nodes, captions, loops, holders, at_hubs, labels, spots }
}

/// None at all, if together they could reach past what coordinates can count.
fn saved_positions(graph: &Graph) -> Vec<Option<Saved>> {
    let reach = |it: Saved| i64::from(it.x.abs() + it.y.abs() + it.width + it.height);
    let is_sane = graph.nodes.iter().filter_map(|node| node.saved).map(reach).sum::<i64>() < i64::from(i32::MAX / 4);
    graph.nodes.iter().map(|node| node.saved.filter(|_| is_sane)).collect()
}

impl<'a> Placer<'a> {
    fn new(graph: &'a Graph, holders: &[Option<usize>]) -> Placer<'a> {
        let count = graph.nodes.len();
        let labels: Vec<_> = graph.edges.iter().map(|edge| text::wrap(&edge.label, LONGEST_LINE)).collect();
        let mut trimmings: Vec<Trimmings> = graph.nodes.iter().map(Trimmings::of).collect();
        let (mut ends, mut passing, mut held) = (vec![0; count], vec![0; count], vec![Vec::new(); count + 1]);
        let (at_hubs, mut bundles) = (at_hubs(graph), HashSet::new());
        for (index, (edge, &holder)) in graph.edges.iter().zip(holders).enumerate() {
            if is_loop(graph, edge) {
                trimmings[edge.from.node].add_loop(index, text::block_size(&labels[index]));
                continue;
            }
            held[holder.unwrap_or(count)].push(index);
            for (side, node) in [edge.from.node, edge.to.node].into_iter().enumerate() {
                let is_bundled = at_hubs[index][side] && !bundles.insert((node, side));
                if Some(node) == holder || is_bundled {
                    continue;
                }
                ends[node] += if at_hubs[index][side] { 5 } else { 1 };
                graph.ancestors(node).take_while(|&outer| Some(outer) != holder).for_each(|outer| passing[outer] += 1);
            }
        }
        let saved = saved_positions(graph);
        let frame = |index: usize| {
            let node = &graph.nodes[index];
            let (width, height) = own_size(node, graph.notation, ends[index]);
            let is_resizable = matches!(node.shape, Shape::Rounded | Shape::Orthogonal | Shape::Part | Shape::Bar);
            let saved = saved[index].filter(|_| is_resizable && !node.is_folded);
            let least = saved.map_or((0, 0), |saved| (snap(saved.width), snap(saved.height)));
            Frame::new((0, 0), (width.max(least.0), height.max(least.1).max(trimmings[index].least_height())))
        };
        let frames = (0..count).map(frame).collect();
        let mut positions = vec![0; count];
        for siblings in graph.nodes.iter().map(|node| &node.children).chain([&graph.top]) {
            siblings.iter().enumerate().for_each(|(position, &node)| positions[node] = position);
        }
        let (sides, spots) = (vec![Side::Right; count], vec![None; graph.edges.len()]);
        Placer { graph, saved, frames, trimmings, sides, positions, passing, held, at_hubs, labels, spots }
    }

    fn place_children(&mut self, parent: Option<usize>) {
        let graph = self.graph;
        let children = parent.map_or(&graph.top, |parent| &graph.nodes[parent].children);
        let level = self.level(parent, children);
        let header = parent.map_or(0, |parent| header_height(&graph.nodes[parent]));
        // Edges that come from outside need lanes along the border.
        let lanes = parent.map_or(0, |parent| ((self.passing[parent] + 1) / 3).min(5));
        let padding = if level.is_tiled() { GRID } else { PADDING + GRID * lanes };
        let least = parent.map_or((0, 0), |parent| self.frames[parent].size());
        let room = parent.map(|_| Frame::new((GRID, header + GRID), (least.0 - 2 * GRID, least.1 - header - 2 * GRID)));
        let (arrangement, origin, padding) = match pinned::arrange(&level, room) {
            Some(arrangement) => (arrangement, (0, 0), GRID),
            None => {
                let arrangement = pack::arrange(&level);
                let spare = (least.0 - arrangement.size.0 - 2 * padding).max(0);
                (arrangement, (padding + snap(spare / 2 - 1), header + (padding - GRID).max(GRID)), padding)
            }
        };
        let far = plus(plus(origin, arrangement.size), (padding, padding));
        self.adopt(children, arrangement, origin);
        if let Some(parent) = parent {
            let width = if origin == (0, 0) { far.0 } else { round_up(far.0, 2 * GRID) };
            self.frames[parent] = Frame::new((0, 0), (width.max(least.0), far.1.max(least.1)));
        }
    }

    fn adopt(&mut self, children: &[usize], arrangement: Arrangement, origin: Point) {
        for (item, frame, side) in arrangement.items.into_iter().filter(|placed| placed.0 < children.len()) {
            let child = children[item];
            self.keep_centred(child, frame.size());
            (self.frames[child], self.sides[child]) = (frame.moved(origin), side);
        }
        arrangement.spots.into_iter().for_each(|(edge, spot)| self.spots[edge] = Some(spot.moved(origin)));
    }

    /// Moves what a region holds to its middle, as it is stretched to `size`.
    fn keep_centred(&mut self, region: usize, size: Point) {
        let children = &self.graph.nodes[region].children;
        if children.iter().all(|&child| self.saved[child].is_none()) {
            let by = (snap((size.0 - self.frames[region].width) / 2 - 1), 0);
            children.iter().for_each(|&child| self.frames[child] = self.frames[child].moved(by));
            self.held[region].iter().for_each(|&edge| self.spots[edge] = self.spots[edge].map(|spot| spot.moved(by)));
        }
    }

    fn level(&self, parent: Option<usize>, children: &[usize]) -> Level<'_> {
        let item = |&child: &usize| {
            let node = &self.graph.nodes[child];
            let trimmings = Some(&self.trimmings[child]);
            Item {
                shape: node.shape,
                size: self.frames[child].size(),
                holds_others: !node.children.is_empty(),
                saved: self.saved[child],
                trimmings,
            }
        };
        let mut items: Vec<Item> = children.iter().map(item).collect();
        let mut links = Vec::new();
        for &index in &self.held[parent.unwrap_or(self.graph.nodes.len())] {
            let edge = &self.graph.edges[index];
            let [from, to] = [edge.from, edge.to].map(|anchor| {
                self.end(anchor, parent).unwrap_or_else(|| {
                    items.push(Item::BORDER);
                    End { item: items.len() - 1, at: None }
                })
            });
            if from.item != to.item {
                let label = footprint(text::block_size(&self.labels[index]));
                links.push(Link { edge: index, from, to, label, at_hubs: self.at_hubs[index] });
            }
        }
        let has_regions = parent.is_some_and(|parent| self.graph.nodes[parent].shape == Shape::Orthogonal);
        let outer = parent.and_then(|parent| self.graph.nodes[parent].parent).map(|outer| &self.graph.nodes[outer]);
        let is_open = |region: &&usize| !self.graph.nodes[**region].children.is_empty();
        let is_one_of_many = outer
            .is_some_and(|it| it.shape == Shape::Orthogonal && it.children.iter().filter(is_open).nth(3).is_some());
        Level { items, links, has_regions, is_chart: self.graph.notation == Notation::States, is_one_of_many }
    }

    /// The child of `parent` that is or holds an edge's end. `None` if that is `parent` itself.
    fn end(&self, anchor: Anchor, parent: Option<usize>) -> Option<End> {
        if Some(anchor.node) == parent {
            return None;
        }
        let (mut node, frame) = (anchor.node, self.frames[anchor.node]);
        let mut at = anchor.port.map(|port| port_centre(&self.graph.nodes[node], port, frame.width));
        while let Some(outer) = self.graph.nodes[node].parent.filter(|&outer| Some(outer) != parent) {
            let inner = at.unwrap_or((snap(frame.width / 2), snap(frame.height / 2)));
            (at, node) = (Some(plus(inner, self.frames[node].corner())), outer);
        }
        Some(End { item: self.positions[node], at })
    }
}
