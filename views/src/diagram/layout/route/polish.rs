//! Improves routes once all are known. Edges that found their ways early have not seen the later ones.

use super::course::Route;
use super::router::Router;
use super::search::{BEND, STEP, least_between};
use super::terminals::ends;
use crate::diagram::geometry::Frame;

/// After searches have looked at this many points, no edge is improved.
pub(super) const WORK_FOR_POLISH: usize = 400_000;
/// Pairs take longer, and matter less the more edges there are.
const WORK_FOR_PAIRS: usize = 250_000;

impl Router<'_> {
    /// Takes a cheaper way if there is one.
    pub(super) fn improve(&mut self, edge: usize) {
        let points = self.routes[edge].points.clone();
        let ([from, to], cost) = (ends(self.graph, edge), self.cost(edge, &points));
        if cost >= least_between(self.placement.nodes[from.node], self.placement.nodes[to.node]) + BEND {
            self.reroute(edge, cost - STEP);
        }
    }

    /// Takes a way that costs less than `limit`, if it has room for any label that the edge has. Returns its cost.
    fn reroute(&mut self, edge: usize, limit: u32) -> Option<u32> {
        if !self.graph.edges[edge].via.is_empty() {
            return None;
        }
        // The search also counts where on its nodes a way ends.
        let points = self.way(edge, &[], Frame::default(), limit + 2 * STEP)?;
        let cost = Some(self.cost(edge, &points)).filter(|&cost| cost < limit)?;
        if self.routes[edge].label.height > 0 {
            let lines = self.routes[edge].lines.clone();
            let spot = self.seek(&points, &lines, |seeker| seeker.beside(&points))?;
            self.set_label(edge, spot);
        }
        self.routes[edge].points = points;
        Some(cost)
    }

    /// Routes edges that cross each other again, two at a time, since often neither can give way alone.
    pub(super) fn uncross(&mut self, edges: &[usize]) {
        let edges: Vec<usize> =
            edges.iter().copied().filter(|&edge| self.placement.at_hubs[edge] == [false; 2]).collect();
        for (position, &first) in edges.iter().enumerate() {
            for &second in &edges[..position] {
                self.search.work += 1;
                if self.search.work > WORK_FOR_PAIRS {
                    return;
                }
                if cross(&self.routes[first], &self.routes[second]) && !self.reroute_pair([first, second]) {
                    self.reroute_pair([second, first]);
                }
            }
        }
    }

    fn reroute_pair(&mut self, pair: [usize; 2]) -> bool {
        let before = pair.map(|edge| self.routes[edge].clone());
        let mut left = 0;
        for (edge, route) in pair.into_iter().zip(&before) {
            self.put(edge, -1);
            left += self.cost(edge, &route.points);
            self.is_routed[edge] = false;
        }
        let mut left = Some(left - STEP);
        for edge in pair {
            self.open(edge, true);
            left = left.and_then(|left| Some(left - self.reroute(edge, left)?));
            self.open(edge, false);
            self.is_routed[edge] = true;
            self.put(edge, 1);
        }
        for (edge, route) in pair.into_iter().zip(before).filter(|_| left.is_none()) {
            self.put(edge, -1);
            self.routes[edge] = route;
            self.put(edge, 1);
        }
        left.is_some()
    }
}

fn cross(first: &Route, second: &Route) -> bool {
    let segments =
        |route: &Route| route.points.windows(2).map(|pair| Frame::between(pair[0], pair[1])).collect::<Vec<_>>();
    let others = segments(second);
    segments(first).iter().any(|segment| others.iter().any(|other| segment.is_nearer_than(0, other)))
}
