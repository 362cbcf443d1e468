//! A level cut into layers, as if it flowed downwards. Items are in the even layers and labels in the odd ones.

use super::ranks::Ranks;
use crate::diagram::geometry::{Frame, GRID, Point};
use crate::diagram::graph::Shape;
use crate::diagram::layout::place::level::{End, Level};
use crate::diagram::layout::trimmings::Side;

/// Once links have passed this many layers in all, no more lanes are kept for long ones.
const MOST_LANES: usize = 4000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Down,
    Right,
}

impl Flow {
    /// Turns a point or size of the picture into one of the layers, or back.
    pub(super) fn turn(self, (x, y): Point) -> Point {
        if self == Flow::Down { (x, y) } else { (y, x) }
    }

    /// The side that links leave free.
    pub(super) fn free_side(self) -> Side {
        if self == Flow::Down { Side::Right } else { Side::Top }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Item(usize),
    /// That of a link, and whether it is on the left.
    Label(usize, bool),
    /// Where a link passes a layer.
    Lane,
}

pub(super) struct Vertex {
    pub(super) kind: Kind,
    pub(super) layer: usize,
    /// The room that it takes, from an item's corner or from a link's line.
    pub(super) outer: Frame,
    /// The width over which links may spread, from the same.
    pub(super) width: i32,
    pub(super) spreads: bool,
    /// Its segments to the layer above, and to the layer below.
    pub(super) segments: [Vec<usize>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Course {
    Direct,
    /// It leads back round other items, and has to bend anyway.
    Roundabout,
    /// It runs together with the other links of this item.
    Bundled(usize),
}

/// The part of a link between two layers: its upper and its lower end.
pub(super) struct Segment {
    pub(super) vertices: [usize; 2],
    /// How far along each vertex it ends, if that is fixed.
    pub(super) offsets: [Option<i32>; 2],
    pub(super) course: Course,
}

pub(super) struct Layers {
    pub(super) flow: Flow,
    pub(super) vertices: Vec<Vertex>,
    pub(super) segments: Vec<Segment>,
    /// The vertices of each layer, from the left.
    pub(super) rows: Vec<Vec<usize>>,
    /// Whether bundled links, which have no lanes, must pass between items.
    has_trunks: bool,
}

impl Layers {
    pub(super) fn new(level: &Level, ranks: &Ranks, flow: Flow) -> Layers {
        let count = 2 * ranks.of.iter().max().unwrap_or(&0) + 1;
        let mut layers = Layers {
            flow,
            vertices: Vec::new(),
            segments: Vec::new(),
            rows: vec![Vec::new(); count],
            has_trunks: false,
        };
        for (index, item) in level.items.iter().enumerate() {
            let outer = item.outer((0, 0), flow.free_side());
            let outer = Frame::new(flow.turn(outer.corner()), flow.turn(outer.size()));
            let vertex = layers.add(Kind::Item(index), 2 * ranks.of[index], outer);
            layers.vertices[vertex].width = flow.turn(item.size).0;
            layers.vertices[vertex].spreads = matches!(item.shape, Shape::Rounded | Shape::Orthogonal | Shape::Bar);
        }
        let mut lanes = 0;
        for (index, link) in level.links.iter().enumerate() {
            let layer = |end: End| 2 * ranks.of[end.item];
            let is_forward = layer(link.from) < layer(link.to);
            let (upper, lower) = if is_forward { (link.from, link.to) } else { (link.to, link.from) };
            // A label stays near the source, where one looks for it, unless the link has no line of its own there.
            let labelled = if is_forward != link.at_hubs[0] { layer(upper) + 1 } else { layer(lower) - 1 };
            let mut passed = layer(upper) + 1..layer(lower);
            let course = match link.at_hubs {
                [true, _] => Course::Bundled(link.from.item),
                [_, true] => Course::Bundled(link.to.item),
                _ if !is_forward && (passed.len() > 1 || !level.is_chart) => Course::Roundabout,
                _ => Course::Direct,
            };
            let is_bundled = matches!(course, Course::Bundled(_));
            layers.has_trunks |= is_bundled && passed.len() > 1;
            lanes += if is_bundled { 0 } else { passed.len() - 1 };
            if lanes > MOST_LANES || is_bundled {
                passed = labelled..labelled + 1;
            }
            // Ports face along the flow, so a link that leads back passes beside its items.
            let is_beside = course == Course::Roundabout && !level.is_chart;
            let anchor = |end: End| {
                (end.item, end.at.map(|at| flow.turn(if is_beside { level.items[end.item].size } else { at }).0))
            };
            let mut above = anchor(upper);
            for layer in passed {
                let (width, height) = flow.turn(link.label);
                let vertex = match layer == labelled && height > 0 {
                    true => layers.add(Kind::Label(index, false), layer, Frame::new((0, 0), (width, height - GRID))),
                    false => layers.add(Kind::Lane, layer, Frame::default()),
                };
                layers.join(std::mem::replace(&mut above, (vertex, Some(0))), (vertex, Some(0)), course);
            }
            layers.join(above, anchor(lower), course);
        }
        layers.fill_rows(&ranks.found);
        layers
    }

    fn add(&mut self, kind: Kind, layer: usize, outer: Frame) -> usize {
        self.vertices.push(Vertex { kind, layer, outer, width: 0, spreads: false, segments: Default::default() });
        self.vertices.len() - 1
    }

    fn join(&mut self, upper: (usize, Option<i32>), lower: (usize, Option<i32>), course: Course) {
        if self.vertices[upper.0].layer + 1 == self.vertices[lower.0].layer {
            self.vertices[upper.0].segments[1].push(self.segments.len());
            self.vertices[lower.0].segments[0].push(self.segments.len());
            self.segments.push(Segment { vertices: [upper.0, lower.0], offsets: [upper.1, lower.1], course });
        }
    }

    /// Depth first, which draws a tree without a crossing.
    fn fill_rows(&mut self, items: &[usize]) {
        let mut is_seen = vec![false; self.vertices.len()];
        let mut waiting: Vec<usize> = items.iter().copied().chain(items.len()..is_seen.len()).rev().collect();
        while let Some(vertex) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[vertex], true) {
                self.rows[self.vertices[vertex].layer].push(vertex);
                waiting.extend(self.vertices[vertex].segments[1].iter().rev().map(|&it| self.segments[it].vertices[1]));
            }
        }
    }

    /// The least room between two neighbours in a layer.
    pub(super) fn gap(&self, left: usize, right: usize) -> i32 {
        match [left, right].map(|vertex| self.vertices[vertex].kind) {
            [Kind::Item(_), Kind::Item(_)] if self.has_trunks => 5 * GRID,
            [Kind::Item(_), Kind::Item(_)] => 3 * GRID,
            [Kind::Label(..), Kind::Label(..)] if self.has_trunks => 3 * GRID,
            [Kind::Lane, Kind::Lane] if self.segments.len() > 200 => GRID,
            _ => 2 * GRID,
        }
    }

    pub(super) fn thickness(&self, row: &[usize]) -> i32 {
        row.iter().map(|&vertex| self.vertices[vertex].outer.height).max().unwrap_or(0)
    }

    /// About how large it will be, without working out the coordinates.
    pub(super) fn rough_size(&self) -> Point {
        let breadth = |row: &Vec<usize>| row.iter().map(|&it| self.vertices[it].outer.width + 2 * GRID).sum::<i32>();
        let length = self.rows.iter().map(|row| self.thickness(row) + 3 * GRID).sum();
        (self.rows.iter().map(breadth).max().unwrap_or(0), length)
    }
}
