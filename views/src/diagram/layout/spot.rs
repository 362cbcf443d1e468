//! The place of a label beside a straight stretch of its edge.

use crate::diagram::geometry::{Frame, GRID, Point, plus, round_up};

/// Which side of its frame a text keeps to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Align {
    #[default]
    Left,
    Middle,
    Right,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    /// The stretch, in the edge's direction.
    pub(super) run: [Point; 2],
    /// Whether the label is left of it or above it.
    pub(super) is_before: bool,
}

/// The room that a label of this size takes on the grid.
pub(super) fn footprint((width, height): Point) -> Point {
    if height == 0 { (0, 0) } else { (round_up(width, GRID).max(2 * GRID), round_up(height, GRID)) }
}

impl Spot {
    /// The spot whose stretch starts at `start` and goes along `step`, for as long as the label is.
    pub(super) fn starting(start: Point, step: Point, size: Point, is_before: bool) -> Spot {
        let (width, height) = footprint(size);
        Spot { run: [start, plus(start, (step.0 * (width - GRID), step.1 * (height - GRID)))], is_before }
    }

    pub(super) fn moved(self, by: Point) -> Spot {
        Spot { run: self.run.map(|point| plus(point, by)), ..self }
    }

    pub(super) fn label(&self, size: Point) -> (Frame, Align) {
        let run = Frame::between(self.run[0], self.run[1]);
        let frame = Frame::around(run.centre(), size);
        let aside = |line: i32, length: i32| if self.is_before { line - GRID / 2 - length } else { line + GRID / 2 };
        match run.width {
            0 => (Frame { x: aside(run.x, size.0), ..frame }, if self.is_before { Align::Right } else { Align::Left }),
            _ => (Frame { y: aside(run.y, size.1), ..frame }, Align::Middle),
        }
    }
}
