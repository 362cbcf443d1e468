//! Finds room for a label.

use super::grid::{BORDER, Cell, Grid, HEADER, STEPS, TEXT, direction};
use crate::diagram::geometry::{Frame, GRID, Point, distance, plus, snap};
use crate::diagram::layout::spot::{Spot, footprint};

/// How far along its edge a label would like to be. Further on, one would have to follow the edge to read it.
const BEST_DISTANCE: i32 = 5 * GRID;
/// So many free spots are compared.
const MOST_COMPARED: usize = 16;
/// How many steps from its edge room for a label is sought.
const FARTHEST: i32 = 24;

pub(super) struct Seeker<'a> {
    pub(super) grid: &'a Grid,
    /// For each owner of a cell, whether a label may lie in it.
    pub(super) is_open: &'a [bool],
    pub(super) size: Point,
}

impl Seeker<'_> {
    fn is_taken(&self, cell: &Cell) -> bool {
        cell.marks & (BORDER | HEADER | TEXT) != 0
            || cell.labels > 0
            || cell.has_wire()
            || !self.is_open[cell.owner as usize]
    }

    fn is_free(&self, label: Frame) -> bool {
        self.grid.holds(label) && !self.grid.under(label).any(|cell| self.is_taken(cell))
    }

    /// The spots along a line, from the most to the least wanted, each with what speaks against it.
    fn spots(&self, points: &[Point]) -> Vec<(i32, Spot)> {
        let total: i32 = points.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
        let (mut spots, mut passed) = (Vec::new(), 0);
        for pair in points.windows(2) {
            let (step, length) = (STEPS[direction(pair[0], pair[1])], distance(pair[0], pair[1]));
            let own = if step.0 == 0 { footprint(self.size).1 } else { footprint(self.size).0 } - GRID;
            let best = (total / 2).min(BEST_DISTANCE + own / 2);
            // It may stand out past a bend, as long as a good part of it is beside the line.
            let least_beside = own.min(length).min(3 * GRID);
            for start in (least_beside - own..=length - least_beside).step_by(GRID as usize) {
                let overhang = (-start).max(0) + (start + own - length).max(0);
                let cost = (passed + start + own / 2 - best).abs() / 4 + overhang / 2;
                let start = plus(pair[0], (step.0 * start, step.1 * start));
                // Text reads best right of a line or above it.
                for (is_before, extra) in [(step.0 != 0, 0), (step.0 == 0, 2)] {
                    spots.push((cost + extra, Spot::starting(start, step, self.size, is_before)));
                }
            }
            passed += length;
        }
        spots.sort_by_key(|spot| spot.0);
        spots
    }

    /// How much other edges and labels press on a spot, so that one could doubt whose label it is.
    fn doubt(&self, spot: &Spot) -> i32 {
        let label = spot.label(self.size).0;
        let is_upright = spot.run[0].0 == spot.run[1].0;
        let away = if spot.is_before { -GRID } else { GRID };
        let beyond = label.moved(if is_upright { (away, 0) } else { (0, away) });

        let is_pressed = self.grid.under(beyond).any(|cell| cell.touches[usize::from(is_upright)] > 0);
        let is_jostled = self.grid.under(label.grown(GRID)).any(|cell| cell.labels > 0);
        30 * i32::from(is_pressed) + 10 * i32::from(is_jostled)
    }

    /// The best free spot beside a line that is on the grid, where no other edge runs along with it.
    pub(super) fn beside(&self, points: &[Point]) -> Option<Spot> {
        let is_own =
            |spot: &Spot| self.grid.steps(&spot.run).iter().all(|&(at, way)| self.grid.cells[at].touches[way & 1] <= 2);
        let free =
            self.spots(points).into_iter().filter(|(_, spot)| self.is_free(spot.label(self.size).0) && is_own(spot));
        free.take(MOST_COMPARED).min_by_key(|(cost, spot)| cost + self.doubt(spot)).map(|best| best.1)
    }

    /// The spot beside a line that hides least.
    pub(super) fn least_bad(&self, points: &[Point]) -> Option<Spot> {
        let harm = |cell: &Cell| match self.is_taken(cell) {
            true if cell.labels > 0 || cell.marks & TEXT != 0 || !self.is_open[cell.owner as usize] => 5,
            is_taken => i32::from(is_taken),
        };
        let spots = self.spots(points).into_iter().take(200).map(|spot| (spot.1, spot.1.label(self.size).0));
        let spots = spots.filter(|spot| self.grid.holds(spot.1));
        spots.min_by_key(|spot| self.grid.under(spot.1).map(harm).sum::<i32>()).map(|best| best.0)
    }

    /// A few free spots near the middle of a line, to which its edge could be led instead.
    pub(super) fn near(&self, points: &[Point], count: usize) -> Vec<Spot> {
        let (from, to) = (points[0], points[points.len() - 1]);
        let (middle, room) = (Frame::between(from, to).centre(), footprint(self.size));
        let sign = |difference: i32| if difference < 0 { -1 } else { 1 };
        let ways = [(0, sign(to.1 - from.1)), (sign(to.0 - from.0), 0)];
        let mut found: Vec<Spot> = Vec::new();
        for ring in 0..=FARTHEST {
            let offsets = (-ring..=ring).flat_map(|x| [(x, ring - x.abs()), (x, x.abs() - ring)]);
            for ((x, y), step, is_before) in
                offsets.flat_map(|at| ways.into_iter().flat_map(move |step| [(at, step, false), (at, step, true)]))
            {
                let start =
                    (snap(middle.0 - step.0 * room.0 / 2) + x * GRID, snap(middle.1 - step.1 * room.1 / 2) + y * GRID);
                let spot = Spot::starting(start, step, self.size, is_before);
                let (label, run) = (spot.label(self.size).0, Frame::between(spot.run[0], spot.run[1]));
                let is_new = |other: &Spot| other.is_before != is_before || distance(other.run[0], start) > 4 * GRID;
                if found.iter().all(is_new) && self.is_free(run) && self.is_free(label) {
                    found.push(spot);
                    if found.len() == count {
                        return found;
                    }
                }
            }
        }
        found
    }
}
