//! Edges that may run together, because they start or end at one point or at one hub.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::course::Route;
use super::grid::{BORDER, Grid, STEPS, direction};
use super::search::Terminal;
use crate::diagram::geometry::{Frame, GRID, Point, distance, plus};
use crate::diagram::graph::{Anchor, Graph, Shape};
use crate::diagram::text;

/// An edge looks at so many others of a bundle.
const MOST_JOINED: usize = 100;

/// The edges, by the end that they have in common and its side: 0 for the source and 1 for the target.
pub(super) struct Bundles(HashMap<(Anchor, usize), Vec<usize>>);

impl Bundles {
    pub(super) fn of(graph: &Graph, at_hubs: &[[bool; 2]]) -> Bundles {
        let mut bundles: HashMap<_, Vec<usize>> = HashMap::new();
        let mut ends = vec![0; graph.nodes.len()];
        graph.edges.iter().flat_map(|edge| [edge.from, edge.to]).for_each(|end| ends[end.node] += 1);
        for (index, edge) in graph.edges.iter().enumerate() {
            for (side, anchor) in [edge.from, edge.to].into_iter().enumerate() {
                let is_point = match graph.nodes[anchor.node].shape {
                    Shape::Rounded | Shape::Orthogonal | Shape::Bar | Shape::Part => anchor.port.is_some(),
                    // It has corners enough for a few.
                    Shape::Diamond => ends[anchor.node] > 4,
                    _ => true,
                };
                if is_point || at_hubs[index][side] {
                    bundles.entry((anchor, side)).or_default().push(index);
                }
            }
        }
        Bundles(bundles)
    }

    /// The stretches of other edges that `edge` may run along, each from the end on that side.
    pub(super) fn stretches(
        &self,
        graph: &Graph,
        routes: &[Route],
        is_routed: &[bool],
        edge: usize,
    ) -> Vec<(usize, Vec<Point>)> {
        let ends = |edge: usize| [graph.edges[edge].from, graph.edges[edge].to];
        let mut stretches = Vec::new();
        for (side, anchor) in ends(edge).into_iter().enumerate() {
            let Some(bundle) = self.0.get(&(anchor, side)).filter(|bundle| bundle.binary_search(&edge).is_ok()) else {
                continue;
            };
            let is_joinable = |other: &&usize| {
                // An edge without a label that has both ends in common is taken once, and whole.
                let is_taken = side == 1 && ends(**other) == ends(edge) && routes[**other].lines.is_empty();
                **other != edge && !is_taken && is_routed[**other]
            };
            let others = bundle.iter().filter(is_joinable).take(MOST_JOINED);
            stretches.extend(others.map(|&other| (side, up_to_label(&routes[other], side))));
        }
        stretches
    }
}

/// The lines that already lead to a hub. A new edge branches off one of them, or goes its own way.
#[derive(Default)]
pub(super) struct Trunks<'a> {
    /// For each point where it may branch, a stretch and how many of that one's points come before.
    forks: HashMap<Point, (&'a [Point], usize)>,
    pub(super) terminals: Vec<Terminal>,
}

impl<'a> Trunks<'a> {
    /// The stretches start at the hub.
    pub(super) fn new(grid: &Grid, stretches: impl Iterator<Item = &'a [Point]>) -> Trunks<'a> {
        let mut trunks = Trunks::default();
        for stretch in stretches {
            let mut length = 0;
            for (passed, pair) in stretch.windows(2).enumerate() {
                for (at, heading) in grid.steps(pair) {
                    let (point, cell) = (grid.point(at), &grid.cells[at]);
                    length += 1;
                    let is_clear = length > 2 && cell.marks & BORDER == 0 && !cell.has_wire();
                    if is_clear && let Entry::Vacant(fork) = trunks.forks.entry(point) {
                        fork.insert((stretch, passed + 1));
                        let ways = [1, 3].map(|turn| (heading + turn) % 4);
                        trunks.terminals.extend(ways.map(|direction| Terminal { point, direction, cost: length / 2 }));
                    }
                }
            }
        }
        trunks
    }

    /// A line that starts on a trunk, from the hub on.
    pub(super) fn complete(&self, branch: Vec<Point>) -> Vec<Point> {
        let trunk = self.forks.get(&branch[0]).map_or(&[][..], |&(stretch, passed)| &stretch[..passed]);
        [trunk, &branch].concat()
    }
}

/// A route from one of its ends to where its label is, or is likely to be. That stretch must stay its own.
fn up_to_label(route: &Route, side: usize) -> Vec<Point> {
    let mut points = route.points.clone();
    if side == 1 {
        points.reverse();
    }
    if route.lines.is_empty() {
        return points;
    }
    let length: i32 = points.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
    let kept = if route.label.height > 0 { 0 } else { text::block_size(&route.lines).0.min(length / 2) + GRID };
    let (mut stretch, mut left) = (vec![points[0]], length - kept);
    for pair in points.windows(2) {
        let (step, mut at) = (STEPS[direction(pair[0], pair[1])], pair[0]);
        while at != pair[1] {
            let next = plus(at, (step.0 * GRID, step.1 * GRID));
            left -= GRID;
            if left < 0 || (route.label.height > 0 && route.label.is_nearer_than(GRID, &Frame::new(next, (0, 0)))) {
                stretch.push(at);
                return stretch;
            }
            at = next;
        }
        stretch.push(at);
    }
    stretch
}
