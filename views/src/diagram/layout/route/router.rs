//! The edges on the grid, and how one of them is taken off, routed and put back.

use super::bundles::{Bundles, Trunks};
use super::course::Route;
use super::grid::{BORDER, Grid, TEXT, direction};
use super::labels::Seeker;
use super::search::{Search, cost_of};
use super::terminals::{self, ends, saved_points, terminals_of, without_straight_points};
use crate::diagram::geometry::{Frame, Point, distance};
use crate::diagram::graph::Graph;
use crate::diagram::layout::place::Placement;
use crate::diagram::layout::spot::Spot;
use crate::diagram::text;

/// After searches have looked at this many points, no more edges are routed.
pub(super) const MOST_WORK: usize = 12_000_000;

const MOST_TERMINALS: i32 = 400;

pub(super) struct Router<'a> {
    pub(super) graph: &'a Graph,
    pub(super) placement: &'a Placement,
    pub(super) grid: Grid,
    pub(super) search: Search,
    pub(super) routes: Vec<Route>,
    pub(super) bundles: Bundles,
    /// For each edge, whether its points are a whole route, and not just the stretch that is kept for its label.
    pub(super) is_routed: Vec<bool>,
}

impl Router<'_> {
    pub(super) fn kept_spot(&self, edge: usize) -> Option<Spot> {
        let saved = &self.graph.edges[edge];
        self.placement.spots[edge].filter(|_| saved.via.is_empty() && saved.label_at.is_none())
    }

    /// Takes each edge off the grid, opens the nodes that it may pass through, changes it, and puts it back.
    pub(super) fn for_each(&mut self, edges: &[usize], most_work: usize, change: impl Fn(&mut Self, usize)) {
        for &edge in edges {
            if self.search.work > most_work {
                return;
            }
            self.put(edge, -1);
            self.open(edge, true);
            change(self, edge);
            self.open(edge, false);
            self.put(edge, 1);
        }
    }

    pub(super) fn put(&mut self, edge: usize, count: i16) {
        self.grid.lay(&self.routes[edge].points, count);
        self.grid.cover(self.routes[edge].label, count);
    }

    pub(super) fn open(&mut self, edge: usize, is_open: bool) {
        let holder = self.placement.holders[edge];
        self.search.is_open[holder.map_or(0, |holder| holder + 1)] = is_open;
        for end in ends(self.graph, edge).into_iter().filter(|end| Some(end.node) != holder) {
            let around = self.graph.ancestors(end.node).take_while(|&outer| Some(outer) != holder);
            around.for_each(|outer| self.search.is_open[outer + 1] = is_open);
        }
    }

    /// Does something while the edge may run along those that share an end with it.
    fn joining<T>(&mut self, edge: usize, work: impl FnOnce(&mut Self, &[(usize, Vec<Point>)]) -> T) -> T {
        let stretches = self.bundles.stretches(self.graph, &self.routes, &self.is_routed, edge);
        self.search.work += stretches
            .iter()
            .flat_map(|it| it.1.windows(2))
            .map(|pair| distance(pair[0], pair[1]) as usize / 30)
            .sum::<usize>();
        stretches.iter().for_each(|stretch| self.grid.share(&stretch.1, 1));
        let result = work(self, &stretches);
        stretches.iter().for_each(|stretch| self.grid.share(&stretch.1, -1));
        result
    }

    pub(super) fn set_label(&mut self, edge: usize, spot: Spot) {
        let route = &mut self.routes[edge];
        (route.label, route.align) = spot.label(text::block_size(&route.lines));
    }

    pub(super) fn route(&mut self, edge: usize) {
        let is_passable = |point: &Point| {
            let cell = &self.grid.cells[self.grid.index(*point)];
            cell.marks & (BORDER | TEXT) == 0 && self.search.is_open[cell.owner as usize]
        };
        let mut via = saved_points(self.graph, self.placement, edge);
        via.retain(is_passable);
        via.dedup();
        let stops: Vec<[Point; 2]> = match self.kept_spot(edge) {
            Some(spot) => vec![spot.run],
            None => via.into_iter().map(|point| [point; 2]).collect(),
        };
        let found = self.way(edge, &stops, self.routes[edge].label, u32::MAX).or_else(|| {
            // Boxes that were placed close to their parent's outline can bar every way inside it.
            let around = self.graph.ancestors(self.placement.holders[edge]?).map(|outer| outer + 1);
            let around: Vec<usize> = around.chain([0]).collect();
            around.iter().for_each(|&owner| self.search.is_open[owner] = true);
            let found = self.way(edge, &stops, self.routes[edge].label, u32::MAX);
            around.iter().for_each(|&owner| self.search.is_open[owner] = false);
            found
        });
        (self.is_routed[edge], self.routes[edge].points) = (found.is_some(), found.unwrap_or_default());
    }

    /// The cheapest way that goes along each of the `stops`, and not through `label`.
    pub(super) fn way(&mut self, edge: usize, stops: &[[Point; 2]], label: Frame, limit: u32) -> Option<Vec<Point>> {
        let mut ways = terminals_of(self.graph, self.placement, edge, MOST_TERMINALS);
        let hub = self.placement.at_hubs[edge].iter().position(|&is_hub| is_hub);
        self.joining(edge, |Router { grid, search, .. }, stretches| {
            let trunks = Trunks::new(grid, stretches.iter().filter(|it| Some(it.0) == hub).map(|it| &it.1[..]));
            ways[hub.unwrap_or(0)].extend(&trunks.terminals);
            let [mut starts, goals] = ways;
            grid.cover(label, 1);
            let mut legs: Vec<Vec<Point>> = Vec::new();
            let is_whole = stops.iter().map(Some).chain([None]).all(|stop| {
                let heading = stop.filter(|stop| stop[0] != stop[1]).map(|stop| direction(stop[0], stop[1]));
                let ends = stop.map_or_else(|| goals.clone(), |stop| terminals::of_point(stop[0], heading));
                let Some(mut leg) = search.find(grid, &starts, &ends, limit) else { return false };
                if let Some(stop) = stop {
                    leg.extend(heading.map(|_| stop[1]));
                    starts = terminals::of_point(stop[1], Some(direction(leg[leg.len() - 2], stop[1])));
                }
                // The next leg must not double back along this one.
                grid.lay(&leg, 1);
                legs.push(leg);
                true
            });
            legs.iter().for_each(|leg| grid.lay(leg, -1));
            grid.cover(label, -1);
            let points = is_whole.then(|| legs.concat())?;
            let reversed = |points: Vec<Point>| points.into_iter().rev().collect::<Vec<_>>();
            Some(without_straight_points(match hub {
                Some(1) => reversed(trunks.complete(reversed(points))),
                _ => trunks.complete(points),
            }))
        })
    }

    pub(super) fn cost(&mut self, edge: usize, points: &[Point]) -> u32 {
        self.joining(edge, |router, _| cost_of(&router.grid, points))
    }

    /// Asks something about the room for `lines`, with the edge's line at `points`.
    pub(super) fn seek<T>(&mut self, points: &[Point], lines: &[String], ask: impl FnOnce(&Seeker) -> T) -> T {
        self.grid.lay(points, 1);
        let answer = ask(&Seeker { grid: &self.grid, is_open: &self.search.is_open, size: text::block_size(lines) });
        self.grid.lay(points, -1);
        answer
    }
}
