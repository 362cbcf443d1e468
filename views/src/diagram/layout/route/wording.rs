//! Labels the edges for whose labels no room was kept.

use super::router::{MOST_WORK, Router};
use super::search::{BEND, STEP};
use crate::diagram::geometry::distance;
use crate::diagram::text::{self, LONGEST_LINE};

/// How far an edge goes out of its way to have its whole label shown.
const LONGEST_DETOUR: u32 = 30 * STEP + 4 * BEND;
/// What seeking room away from an edge counts as.
const WORK_OF_SEEKING: usize = 2000;

impl Router<'_> {
    fn lacks_label(&self, edge: usize) -> bool {
        let route = &self.routes[edge];
        route.label.height == 0
            && !route.lines.is_empty()
            && route.points.len() > 1
            && self.graph.edges[edge].label_at.is_none()
    }

    /// Puts the first of these wordings that fits beside the edge.
    fn label_beside(&mut self, edge: usize, wordings: impl IntoIterator<Item = Vec<String>>) {
        let points = self.routes[edge].points.clone();
        for lines in wordings {
            if self.lacks_label(edge)
                && let Some(spot) = self.seek(&points, &lines, |seeker| seeker.beside(&points))
            {
                self.routes[edge].lines = lines;
                self.set_label(edge, spot);
            }
        }
    }

    pub(super) fn label_whole(&mut self, edge: usize) {
        let narrow = text::wrap(&self.graph.edges[edge].label, LONGEST_LINE / 2);
        let is_whole = !narrow.iter().any(|line| line.ends_with('…'));
        self.label_beside(edge, [self.routes[edge].lines.clone()].into_iter().chain(is_whole.then_some(narrow)));
    }

    /// For a label that has no room where its edge is: moves the edge, or shortens the label, or lets it hide a line.
    pub(super) fn label_somehow(&mut self, edge: usize) {
        let label = &self.graph.edges[edge].label;
        let brief = vec![text::cut(label.split(" / ").next().unwrap_or_default(), LONGEST_LINE / 2)];
        let brief =
            if brief[0] == *label || brief[0].ends_with('…') { brief } else { vec![format!("{} …", brief[0])] };
        self.label_by_detour(edge, self.routes[edge].lines.clone(), LONGEST_DETOUR);
        self.label_beside(edge, [text::wrap(label, LONGEST_LINE / 2), brief.clone()]);
        self.label_by_detour(edge, brief.clone(), 2 * LONGEST_DETOUR);
        if self.lacks_label(edge) {
            let points = self.routes[edge].points.clone();
            if let Some(spot) = self.seek(&points, &brief, |seeker| seeker.least_bad(&points)) {
                self.routes[edge].lines = brief;
                self.set_label(edge, spot);
            }
        }
    }

    fn label_by_detour(&mut self, edge: usize, lines: Vec<String>, longest: u32) {
        if !self.lacks_label(edge) || !self.graph.edges[edge].via.is_empty() || self.search.work > MOST_WORK {
            return;
        }
        let points = self.routes[edge].points.clone();
        self.search.work += WORK_OF_SEEKING;
        let (mut limit, mut best) = (self.cost(edge, &points) + longest, None);
        for spot in self.seek(&[], &lines, |seeker| seeker.near(&points, 6)) {
            let label = spot.label(text::block_size(&lines)).0;
            if let Some(way) = self.way(edge, &[spot.run], label, limit) {
                let cost = self.cost(edge, &way);
                if cost < limit && distance(way[0], way[way.len() - 1]) > 0 {
                    (limit, best) = (cost, Some((way, spot)));
                }
            }
        }
        if let Some((way, spot)) = best {
            (self.routes[edge].points, self.routes[edge].lines) = (way, lines);
            self.set_label(edge, spot);
        }
    }
}
