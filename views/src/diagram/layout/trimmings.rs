//! What hangs on one side of a node: its caption, or its loops with their labels.

use super::measure::caption;
use super::spot::{Align, Spot, footprint};
use crate::diagram::geometry::{Frame, GRID, Point, snap};
use crate::diagram::graph::{Edge, Graph, Node, Shape};
use crate::diagram::text;

/// How far a loop stands out.
const REACH: i32 = 2 * GRID;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Right,
    Top,
    Left,
    Bottom,
}

pub(super) struct Loop {
    pub(super) edge: usize,
    pub(super) points: [Point; 4],
    pub(super) label: (Frame, Align),
}

/// The sizes of one node's caption and of its loops' labels.
#[derive(Default)]
pub(super) struct Trimmings {
    caption: Point,
    /// Whether edges need the middle of every side, so that the caption keeps to a corner.
    is_diamond: bool,
    loops: Vec<(usize, Point)>,
}

pub(super) fn is_loop(graph: &Graph, edge: &Edge) -> bool {
    let is_box = matches!(graph.nodes[edge.from.node].shape, Shape::Rounded | Shape::Orthogonal);
    edge.from == edge.to && is_box && edge.via.is_empty()
}

/// The height of the part of a side that a loop has to itself.
fn pitch(label: Point) -> i32 {
    footprint(label).1.max(3 * GRID)
}

impl Trimmings {
    pub(super) fn of(node: &Node) -> Trimmings {
        Trimmings {
            caption: text::block_size(&caption(node)),
            is_diamond: node.shape == Shape::Diamond,
            loops: Vec::new(),
        }
    }

    pub(super) fn add_loop(&mut self, edge: usize, label: Point) {
        self.loops.push((edge, label));
    }

    /// How high the node must be for its loops.
    pub(super) fn least_height(&self) -> i32 {
        if self.loops.len() < 2 { 0 } else { self.loops.iter().map(|it| pitch(it.1)).sum::<i32>() + GRID }
    }

    pub(super) fn caption(&self, node: Frame, side: Side) -> (Frame, Align) {
        let (frame, gap) = (Frame::around(node.centre(), self.caption), GRID / 2 + 1);
        if self.is_diamond {
            let (is_left, is_above) = (matches!(side, Side::Top | Side::Left), matches!(side, Side::Top | Side::Right));
            let x = if is_left { node.x - frame.width } else { node.right() };
            let y = if is_above { node.y + 3 - frame.height } else { node.bottom() - 3 };
            return (Frame { x, y, ..frame }, if is_left { Align::Right } else { Align::Left });
        }
        match side {
            Side::Right => (Frame { x: node.right() + gap, ..frame }, Align::Left),
            Side::Left => (Frame { x: node.x - gap - frame.width, ..frame }, Align::Right),
            Side::Top => (Frame { y: node.y - gap - frame.height, ..frame }, Align::Middle),
            Side::Bottom => (Frame { y: node.bottom() + gap, ..frame }, Align::Middle),
        }
    }

    pub(super) fn loops(&self, node: Frame, side: Side) -> Vec<Loop> {
        let is_before = matches!(side, Side::Left | Side::Top);
        let shape = |(edge, size): (usize, Point), points: [Point; 4]| Loop {
            edge,
            points,
            label: Spot { run: [points[1], points[2]], is_before }.label(size),
        };
        if let (&[only], Side::Top | Side::Bottom) = (&self.loops[..], side) {
            let (near, far) = if is_before { (node.y, node.y - REACH) } else { (node.bottom(), node.bottom() + REACH) };
            let (left, right) = (snap(node.centre().0) - GRID, snap(node.centre().0) + GRID);
            return vec![shape(only, [(left, near), (left, far), (right, far), (right, near)])];
        }
        // Several loops lie one under another, since their labels are wider than they are high.
        let (near, far) = if is_before { (node.x, node.x - REACH) } else { (node.right(), node.right() + REACH) };
        let mut top = node.y + GRID;
        let stacked = self.loops.iter().map(|&it| {
            let bottom = (top + pitch(it.1) - GRID).min(node.bottom() - GRID);
            let points = [(near, top), (far, top), (far, bottom), (near, bottom)];
            top = bottom + GRID;
            shape(it, points)
        });
        stacked.collect()
    }

    /// The room that they take, if any.
    pub(super) fn extent(&self, node: Frame, side: Side) -> Option<Frame> {
        let of_loop = |it: Loop| Frame::between(it.points[0], it.points[2]).union(it.label.0);
        let caption = (self.caption.1 > 0).then(|| self.caption(node, side).0);
        self.loops(node, side).into_iter().map(of_loop).chain(caption).reduce(Frame::union)
    }

    /// The room that they and their node take.
    pub(super) fn outer(&self, node: Frame, side: Side) -> Frame {
        self.extent(node, side).map_or(node, |extent| extent.union(node).on_grid())
    }
}
