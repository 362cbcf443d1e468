//! What lies at each point of the grid: nodes, text, and the edges that have been laid so far.

use std::ops::RangeInclusive;

use crate::diagram::geometry::{Frame, GRID, Point};
use crate::diagram::graph::Graph;
use crate::diagram::layout::measure::{header_height, header_texts, port_centre};

const MOST_POINTS: i64 = 3_000_000;

/// On the outline of its owner.
pub(super) const BORDER: u8 = 1;
/// One step from an outline.
pub(super) const NEAR: u8 = 2;
/// In the header of a node that holds others.
pub(super) const HEADER: u8 = 4;
/// Under a header's text.
pub(super) const TEXT: u8 = 8;
/// Where the head of an arrow into a port is.
pub(super) const ARROWHEAD: u8 = 16;

/// Right, down, left and up. So a direction's axis is its lowest bit, and the other bit turns it round.
pub(super) const STEPS: [Point; 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

pub(super) fn direction(from: Point, to: Point) -> usize {
    let step = ((to.0 - from.0).signum(), (to.1 - from.1).signum());
    STEPS.iter().position(|&it| it == step).unwrap_or(0)
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// One more than the innermost node that it lies in or on, or 0.
    pub(super) owner: u32,
    pub(super) marks: u8,
    pub(super) labels: i16,
    /// How many edges leave it to the right, and downwards.
    pub(super) wires: [i16; 2],
    /// Along each axis, how many edges come to it or leave it.
    pub(super) touches: [i16; 2],
    /// How many of the edges that leave it to the right, and downwards, the present edge may join.
    pub(super) shared: [i16; 2],
}

impl Cell {
    pub(super) fn has_wire(&self) -> bool {
        self.touches[0] + self.touches[1] > 0
    }
}

pub(super) struct Grid {
    area: Frame,
    pub(super) columns: usize,
    pub(super) cells: Vec<Cell>,
}

impl Grid {
    /// `None` if `area` is too large.
    pub(super) fn new(graph: &Graph, frames: &[Frame], area: Frame) -> Option<Grid> {
        let (columns, rows) = (i64::from(area.width / GRID + 1), i64::from(area.height / GRID + 1));
        let count = Some(columns * rows).filter(|&count| count <= MOST_POINTS)?;
        let mut grid = Grid { area, columns: columns as usize, cells: vec![Cell::default(); count as usize] };
        // No search goes past the rim, so none needs to look whether it has left the grid.
        grid.outline(area, |cell| cell.marks |= TEXT);
        for (index, (node, &frame)) in graph.nodes.iter().zip(frames).enumerate() {
            grid.paint(frame, |cell| (cell.owner, cell.marks) = (index as u32 + 1, 0));
            grid.outline(frame, |cell| cell.marks |= BORDER);
            grid.outline(frame.grown(GRID), |cell| cell.marks |= NEAR);
            for port in (0..node.ports.len()).filter(|&port| node.ports[port].is_input) {
                let before = (frame.x - GRID, frame.y + port_centre(node, port, frame.width).1);
                grid.paint(Frame::new(before, (0, 0)), |cell| cell.marks |= ARROWHEAD);
            }
            if !node.children.is_empty() {
                grid.outline(frame.grown(-GRID), |cell| cell.marks |= NEAR);
                grid.paint(Frame { height: header_height(node), ..frame }, |cell| cell.marks |= HEADER);
                for text in header_texts(node, frame).into_iter().filter(|text| text.height > 0) {
                    grid.paint(text, |cell| cell.marks |= TEXT);
                }
            }
        }
        Some(grid)
    }

    /// Whether `frame` keeps clear of the rim.
    pub(super) fn holds(&self, frame: Frame) -> bool {
        let inside = self.area.grown(-2 * GRID);
        inside.union(frame) == inside
    }

    pub(super) fn index(&self, (x, y): Point) -> usize {
        ((y - self.area.y) / GRID) as usize * self.columns + ((x - self.area.x) / GRID) as usize
    }

    pub(super) fn point(&self, index: usize) -> Point {
        (self.area.x + GRID * (index % self.columns) as i32, self.area.y + GRID * (index / self.columns) as i32)
    }

    /// What to add to an index, wrapping, to go one step in each direction.
    pub(super) fn strides(&self) -> [usize; 4] {
        [1, self.columns, 1usize.wrapping_neg(), self.columns.wrapping_neg()]
    }

    /// Row by row, the points that are less than half a step from `frame`.
    fn rows(&self, frame: Frame) -> impl Iterator<Item = RangeInclusive<usize>> + use<> {
        let reach = frame.grown(GRID / 2 - 1);
        let (first, last) =
            (self.index((reach.x + GRID - 1, reach.y + GRID - 1)), self.index((reach.right(), reach.bottom())));
        let width = last % self.columns - first % self.columns;
        (first..=last).step_by(self.columns).map(move |start| start..=start + width)
    }

    pub(super) fn under(&self, frame: Frame) -> impl Iterator<Item = &Cell> {
        self.rows(frame).flat_map(|row| &self.cells[row])
    }

    fn paint(&mut self, frame: Frame, change: impl Fn(&mut Cell)) {
        self.rows(frame).for_each(|row| self.cells[row].iter_mut().for_each(&change));
    }

    fn outline(&mut self, frame: Frame, change: impl Fn(&mut Cell)) {
        let (across, down) = (Frame { height: 0, ..frame }, Frame { width: 0, ..frame });
        for side in [across, down, across.moved((0, frame.height)), down.moved((frame.width, 0))] {
            self.paint(side, &change);
        }
    }

    /// Adds a label, or with a `count` of -1 takes it away.
    pub(super) fn cover(&mut self, label: Frame, count: i16) {
        if label.height > 0 && self.holds(label) {
            self.paint(label, |cell| cell.labels += count);
        }
    }

    /// Each step of a line: the point that it leaves, and its direction.
    pub(super) fn steps(&self, points: &[Point]) -> Vec<(usize, usize)> {
        let (mut steps, strides) = (Vec::new(), self.strides());
        for pair in points.windows(2) {
            let (mut at, end, direction) = (self.index(pair[0]), self.index(pair[1]), direction(pair[0], pair[1]));
            while at != end {
                steps.push((at, direction));
                at = at.wrapping_add(strides[direction]);
            }
        }
        steps
    }

    /// Adds an edge, or with a `count` of -1 takes it away.
    pub(super) fn lay(&mut self, points: &[Point], count: i16) {
        self.each_link(points, |first, second, axis| {
            first.wires[axis] += count;
            first.touches[axis] += count;
            second.touches[axis] += count;
        });
    }

    /// Lets the next edge run along this one, or with a `count` of -1 forbids that again.
    pub(super) fn share(&mut self, points: &[Point], count: i16) {
        self.lay(points, -count);
        self.each_link(points, |first, _, axis| first.shared[axis] += count);
    }

    fn each_link(&mut self, points: &[Point], change: impl Fn(&mut Cell, &mut Cell, usize)) {
        let strides = self.strides();
        for (from, direction) in self.steps(points) {
            let to = from.wrapping_add(strides[direction]);
            let (before, after) = self.cells.split_at_mut(from.max(to));
            change(&mut before[from.min(to)], &mut after[0], direction & 1);
        }
    }
}
