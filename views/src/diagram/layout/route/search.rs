//! The cheapest way over the grid, by A*.

use super::grid::{ARROWHEAD, BORDER, Cell, Grid, HEADER, NEAR, TEXT};
use crate::diagram::geometry::{Frame, GRID, Point};

pub(super) const STEP: u32 = 4;
const SHARED_STEP: u32 = 2;
pub(super) const BEND: u32 = 18;
const BESIDE_BORDER: u32 = 2;
const BEND_BESIDE_BORDER: u32 = 13;
const BEND_IN_ARROWHEAD: u32 = 30;
const ALONG_HEADER: u32 = 24;
const THROUGH_BORDER: u32 = 8;
const CROSSING: u32 = 36;
const OVERLAP: u32 = 150;
const THROUGH_LABEL: u32 = 200;

/// After searches have looked at this many points, they head for their goals more greedily.
const PATIENCE: usize = 400_000;
/// After this many, a search gives up the ways that lag by more than [`LONGEST_LAG`] behind its foremost. In a tangle
/// it would else try every one of them before it pays for passing an obstacle.
const PATIENCE_WITH_LAGGARDS: usize = 500_000;
const LONGEST_LAG: u32 = 36 * STEP;

/// Where a way may start or end.
#[derive(Clone, Copy)]
pub(super) struct Terminal {
    pub(super) point: Point,
    /// That of the first or last step.
    pub(super) direction: usize,
    pub(super) cost: u32,
}

/// What is known of coming to a point along one axis.
#[derive(Clone, Copy, Default)]
struct Arrival {
    /// The search that it is from.
    search: u32,
    cost: u32,
    direction: u8,
    /// The axis of the step before, or [`START`].
    before: u8,
    is_settled: bool,
}

const START: u8 = 2;

pub(super) struct Search {
    arrivals: Vec<Arrival>,
    number: u32,
    /// By estimated cost, the arrivals that wait. Those past the last are goals.
    queue: Vec<Vec<u32>>,
    /// The part of `queue` that can hold any.
    waiting: (usize, usize),
    /// For each point, the directions in which a way may end there, as bits.
    endings: Vec<u8>,
    /// For each owner of a cell, whether the way may pass through it.
    pub(super) is_open: Vec<bool>,
    /// How many points all searches have looked at.
    pub(super) work: usize,
}

/// What one search is for.
struct Quest<'a> {
    grid: &'a Grid,
    strides: [usize; 4],
    goals: &'a [Terminal],
    /// The columns and rows that the goals span.
    target: Frame,
    limit: u32,
    /// The least that the rest of any way has been estimated at, and by how much another's may exceed that.
    foremost: u32,
    lag: u32,
    /// The cheapest way so far: its cost, the arrival before its last point, and that point.
    best: Option<(u32, Option<usize>, usize)>,
}

fn step_cost(from: &Cell, to: &Cell, direction: usize) -> u32 {
    let axis = direction & 1;
    let link = if direction < 2 { from } else { to };
    if link.shared[axis] > 0 && link.wires[axis] == 0 {
        return SHARED_STEP;
    }
    let mut cost = STEP;
    if link.wires[axis] > 0 {
        cost += OVERLAP;
    } else if to.touches[1 - axis] > 0 {
        cost += CROSSING;
    }
    if to.labels > 0 {
        cost += THROUGH_LABEL;
    }
    if to.marks & BORDER != 0 {
        cost += THROUGH_BORDER;
    } else if to.marks & HEADER != 0 && axis == 0 {
        cost += ALONG_HEADER;
    } else if to.marks & from.marks & NEAR != 0 {
        cost += BESIDE_BORDER;
    }
    cost
}

fn bend_cost(at: &Cell) -> u32 {
    let touching = if at.has_wire() { OVERLAP } else { 0 };
    let cramping = if at.marks & ARROWHEAD != 0 { BEND_IN_ARROWHEAD } else { 0 };
    BEND + touching + cramping + if at.marks & NEAR != 0 { BEND_BESIDE_BORDER } else { 0 }
}

/// What a way costs, among the edges that are on the grid.
pub(super) fn cost_of(grid: &Grid, points: &[Point]) -> u32 {
    let (strides, mut cost, mut last) = (grid.strides(), 0, None);
    for (at, direction) in grid.steps(points) {
        cost += step_cost(&grid.cells[at], &grid.cells[at.wrapping_add(strides[direction])], direction);
        if last.replace(direction).is_some_and(|last| last != direction) {
            cost += bend_cost(&grid.cells[at]);
        }
    }
    cost
}

impl Search {
    pub(super) fn new(grid: &Grid, nodes: usize) -> Search {
        let (arrivals, endings) = (vec![Arrival::default(); 2 * grid.cells.len()], vec![0; grid.cells.len()]);
        let is_open = vec![false; nodes + 1];
        Search { arrivals, number: 0, queue: Vec::new(), waiting: (0, 0), endings, is_open, work: 0 }
    }

    /// The ends and bends of the cheapest way, if one costs less than `limit`.
    pub(super) fn find(
        &mut self,
        grid: &Grid,
        starts: &[Terminal],
        goals: &[Terminal],
        limit: u32,
    ) -> Option<Vec<Point>> {
        if self.work >= PATIENCE_WITH_LAGGARDS {
            // The foremost way may be a dead end, and an edge that has no way yet must get one.
            let found = self.find_within(grid, [starts, goals], limit, LONGEST_LAG);
            if found.is_some() || limit < u32::MAX {
                return found;
            }
        }
        self.find_within(grid, [starts, goals], limit, u32::MAX)
    }

    fn find_within(&mut self, grid: &Grid, ends: [&[Terminal]; 2], limit: u32, lag: u32) -> Option<Vec<Point>> {
        let [starts, goals] = ends;
        let place = |goal: &Terminal| {
            let index = grid.index(goal.point);
            Frame::new(((index % grid.columns) as i32, (index / grid.columns) as i32), (0, 0))
        };
        let target = goals.iter().map(place).reduce(Frame::union)?;
        let mut quest =
            Quest { grid, strides: grid.strides(), goals, target, limit, foremost: u32::MAX, lag, best: None };
        (self.number, self.waiting) = (self.number + 1, (usize::MAX, 0));
        goals.iter().for_each(|goal| self.endings[grid.index(goal.point)] |= 1 << goal.direction);
        for start in starts {
            self.step(&mut quest, grid.index(start.point), start.direction, start.cost, START);
        }
        while self.waiting.0 <= self.waiting.1 && quest.best.is_none_or(|best| best.0 as usize > self.waiting.0) {
            match self.queue[self.waiting.0].pop() {
                Some(state) => self.expand(&mut quest, state as usize),
                None => self.waiting.0 += 1,
            }
        }
        (self.waiting.0..=self.waiting.1).for_each(|estimate| self.queue[estimate].clear());
        goals.iter().for_each(|goal| self.endings[grid.index(goal.point)] = 0);
        quest.best.map(|(_, before, last)| self.trace(&quest, before, last))
    }

    fn expand(&mut self, quest: &mut Quest, state: usize) {
        let arrival = &mut self.arrivals[state];
        if arrival.is_settled {
            return;
        }
        arrival.is_settled = true;
        if quest.lag < u32::MAX {
            let least = quest.least_cost(state / 2, state % 2);
            if least < quest.foremost {
                quest.foremost = least;
            } else if least - quest.foremost > quest.lag {
                return;
            }
        }
        self.work += 1;
        let (at, axis, cost, ahead) = (state / 2, (state % 2) as u8, arrival.cost, usize::from(arrival.direction));
        let cell = &quest.grid.cells[at];
        if cell.marks & BORDER == 0 {
            let bent = cost + bend_cost(cell);
            self.step(quest, at, (ahead + 1) & 3, bent, axis);
            self.step(quest, at, (ahead + 3) & 3, bent, axis);
        }
        self.step(quest, at, ahead, cost, axis);
    }

    fn step(&mut self, quest: &mut Quest, from: usize, direction: usize, cost: u32, before: u8) {
        let (grid, to) = (quest.grid, from.wrapping_add(quest.strides[direction]));
        let (left, cell) = (&grid.cells[from], &grid.cells[to]);
        let cost = cost + step_cost(left, cell, direction);
        if self.endings[to] & (1 << direction) != 0 {
            let point = grid.point(to);
            let goal = quest.goals.iter().find(|goal| goal.point == point && goal.direction == direction);
            let total = cost + goal.map_or(0, |goal| goal.cost);
            if total < quest.best.map_or(quest.limit, |best| best.0) {
                let state = (before != START).then_some(2 * from + usize::from(before));
                quest.best = Some((total, state, 4 * to + direction));
            }
            return;
        }
        let is_along_border = left.marks & cell.marks & BORDER != 0 && left.owner == cell.owner;
        if cell.marks & TEXT != 0 || !self.is_open[cell.owner as usize] || is_along_border {
            return;
        }
        let state = 2 * to + (direction & 1);
        let known = &mut self.arrivals[state];
        if known.search == self.number && (known.is_settled || known.cost <= cost) {
            return;
        }
        let least = quest.least_cost(to, direction);
        if cost + least >= quest.limit {
            return;
        }
        *known = Arrival { search: self.number, cost, direction: direction as u8, before, is_settled: false };
        // In a large diagram the estimate is raised, which gives up a little in quality for much in speed.
        let haste = if self.work < PATIENCE / 8 {
            0
        } else if self.work < PATIENCE {
            1
        } else {
            5
        };
        let estimate = (cost + least + least.saturating_sub(20 * STEP) * haste / 3) as usize;
        if estimate >= self.queue.len() {
            self.queue.resize(2 * estimate + 1, Vec::new());
        }
        self.queue[estimate].push(state as u32);
        if estimate < self.waiting.0 {
            self.waiting.0 = estimate;
        }
        if estimate > self.waiting.1 {
            self.waiting.1 = estimate;
        }
    }

    /// `last` is four times the last point, and the direction of the step to it.
    fn trace(&self, quest: &Quest, mut state: Option<usize>, last: usize) -> Vec<Point> {
        let (mut at, mut direction) = (last / 4, last % 4);
        let mut points = vec![quest.grid.point(at)];
        loop {
            at = at.wrapping_sub(quest.strides[direction]);
            let Some(arrival) = state.map(|state| self.arrivals[state]) else { break };
            if usize::from(arrival.direction) != std::mem::replace(&mut direction, usize::from(arrival.direction)) {
                points.push(quest.grid.point(at));
            }
            let from = at.wrapping_sub(quest.strides[direction]);
            state = (arrival.before != START).then_some(2 * from + usize::from(arrival.before));
        }
        points.push(quest.grid.point(at));
        points.reverse();
        points
    }
}

impl Quest<'_> {
    /// What the rest of the way costs if nothing is in it.
    fn least_cost(&self, at: usize, direction: usize) -> u32 {
        let (at, columns) = (at as u32, self.grid.columns as u32);
        let (x, y, target) = ((at % columns) as i32, (at / columns) as i32, &self.target);
        let across = if x < target.x {
            target.x - x
        } else if x > target.x + target.width {
            x - target.x - target.width
        } else {
            0
        };
        let down = if y < target.y {
            target.y - y
        } else if y > target.y + target.height {
            y - target.y - target.height
        } else {
            0
        };
        let aside = if direction & 1 == 0 { down } else { across };
        STEP * (across + down) as u32 + if aside > 0 { BEND } else { 0 }
    }
}

/// The least that a way between two frames costs.
pub(super) fn least_between(from: Frame, to: Frame) -> u32 {
    let (across, down) = from.gaps(&to);
    let bends = if across > -2 * GRID && down > -2 * GRID { BEND } else { 0 };
    STEP * ((across.max(0) + down.max(0)) / GRID) as u32 + bends + THROUGH_BORDER
}
