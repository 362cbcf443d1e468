//! Routes the edges round the nodes, along a grid, and puts their labels beside them.

mod bundles;
mod grid;
mod labels;
mod search;
mod terminals;

use super::Route;
use super::place::Placement;
use super::spot::{Align, Spot};
use crate::diagram::geometry::{Frame, GRID, Point, distance, plus, snap};
use crate::diagram::graph::{Anchor, Graph};
use crate::diagram::text::{self, LONGEST_LINE};
use bundles::{Bundles, Trunks};
use grid::{BORDER, Grid, TEXT, direction};
use labels::Seeker;
use search::{BEND, STEP, Search, Terminal, cost_of, least_between};
use terminals::{plain_line, without_straight_points};

/// The room round the nodes that edges and labels may use.
const MARGIN: Point = (40 * GRID, 20 * GRID);
/// After searches have looked at this many points no edge is improved, and after that many none is routed.
const WORK_FOR_POLISH: usize = 500_000;
const MOST_WORK: usize = 12_000_000;
/// How far an edge goes out of its way to have its whole label shown.
const LONGEST_DETOUR: u32 = 30 * STEP + 4 * BEND;

struct Router<'a> {
    graph: &'a Graph,
    placement: &'a Placement,
    grid: Grid,
    search: Search,
    routes: Vec<Route>,
    bundles: Bundles,
    /// For each edge, whether its points are a whole route, and not just the stretch that is kept for its label.
    is_routed: Vec<bool>,
}

pub(super) fn route(graph: &Graph, placement: &Placement) -> Vec<Route> {
    let unrouted = |lines: &Vec<String>| Route { lines: lines.clone(), ..Route::default() };
    let mut routes: Vec<Route> = placement.labels.iter().map(unrouted).collect();
    for it in &placement.loops {
        let route = &mut routes[it.edge];
        (route.points, (route.label, route.align)) = (it.points.to_vec(), it.label);
    }
    let mut edges: Vec<usize> = (0..routes.len()).filter(|&edge| routes[edge].points.is_empty()).collect();
    // Short edges have the fewest good ways, so they choose first.
    edges.sort_by_key(|&edge| {
        let [from, to] = ends(graph, edge).map(|end| placement.nodes[end.node]);
        least_between(from, to)
    });
    if let Some(grid) =
        (!edges.is_empty()).then(|| Grid::new(graph, &placement.nodes, area(graph, placement))).flatten()
    {
        let search = Search::new(&grid, graph.nodes.len());
        let is_routed = vec![false; routes.len()];
        let mut router = Router {
            graph,
            placement,
            grid,
            search,
            routes,
            is_routed,
            bundles: Bundles::of(graph, &placement.at_hubs),
        };
        router.route_all(&edges);
        routes = router.routes;
    }
    for (edge, route) in routes.iter_mut().enumerate() {
        if route.points.is_empty() {
            let [starts, goals] = terminals_of(graph, placement, edge);
            route.points = plain_line(&starts, &goals);
        }
        let size = text::block_size(&route.lines);
        if let Some(middle) = graph.edges[edge].label_at {
            (route.label, route.align) =
                (Frame::around(plus(origin(graph, placement, edge), middle), size), Align::Middle);
        } else if let (0, [first, second, ..]) = (route.label.height, &route.points[..]) {
            (route.label, route.align) = Spot { run: [*first, *second], is_before: false }.label(size);
        }
    }
    routes
}

fn ends(graph: &Graph, edge: usize) -> [Anchor; 2] {
    [graph.edges[edge].from, graph.edges[edge].to]
}

/// The point from which an edge's saved points are measured.
fn origin(graph: &Graph, placement: &Placement, edge: usize) -> Point {
    graph.nodes[graph.edges[edge].from.node].parent.map_or((0, 0), |parent| placement.nodes[parent].corner())
}

fn saved_points(graph: &Graph, placement: &Placement, edge: usize) -> Vec<Point> {
    let origin = origin(graph, placement, edge);
    graph.edges[edge].via.iter().map(|&(x, y)| plus(origin, (snap(x), snap(y)))).collect()
}

fn area(graph: &Graph, placement: &Placement) -> Frame {
    let saved = (0..graph.edges.len()).flat_map(|edge| saved_points(graph, placement, edge));
    let points = placement.spots.iter().flatten().flat_map(|spot| spot.run).chain(saved);
    let frames = placement.nodes.iter().copied().chain(points.map(|point| Frame::new(point, (0, 0))));
    let all = frames.reduce(Frame::union).unwrap_or_default();
    Frame::between((all.x - MARGIN.0, all.y - MARGIN.1), plus((all.right(), all.bottom()), MARGIN))
}

fn terminals_of(graph: &Graph, placement: &Placement, edge: usize) -> [Vec<Terminal>; 2] {
    let [from, to] = ends(graph, edge);
    let mut ways = [(from, true), (to, false)].map(|(anchor, is_source)| {
        let is_inward = placement.holders[edge] == Some(anchor.node);
        terminals::of_node(graph, anchor, placement.nodes[anchor.node], is_source, is_inward)
    });
    if from == to && graph.edges[edge].via.is_empty() {
        // It must not come back where it left.
        ways[0].retain(|way| way.direction < 2);
        ways[1].retain(|way| way.direction < 2);
    }
    ways
}

impl Router<'_> {
    fn route_all(&mut self, edges: &[usize]) {
        let placement = self.placement;
        placement.captions.iter().for_each(|caption| self.grid.cover(caption.0, 1));
        placement.loops.iter().for_each(|it| self.put(it.edge, 1));
        for &edge in edges {
            if let Some(spot) = self.kept_spot(edge) {
                self.set_label(edge, spot);
                self.routes[edge].points = spot.run.to_vec();
                self.put(edge, 1);
            }
        }
        self.for_each(edges, MOST_WORK, Self::route);
        for &edge in edges {
            if !self.is_routed[edge] {
                self.put(edge, -1);
                (self.routes[edge].points, self.routes[edge].label) = Default::default();
            }
        }
        let edges: &[usize] = &edges.iter().copied().filter(|&edge| self.is_routed[edge]).collect::<Vec<_>>();
        let (labelled, unlabelled): (Vec<usize>, Vec<usize>) =
            edges.iter().partition(|&&it| self.routes[it].label.height > 0);
        // Edges that found their ways early have not seen the later ones.
        self.for_each(&unlabelled, WORK_FOR_POLISH, Self::improve);
        self.for_each(&unlabelled, usize::MAX, |router, edge| router.label_whole(edge));
        self.for_each(&unlabelled, usize::MAX, Self::label_somehow);
        self.for_each(&labelled, WORK_FOR_POLISH, Self::improve);
        self.for_each(edges, WORK_FOR_POLISH, Self::improve);
    }

    fn kept_spot(&self, edge: usize) -> Option<Spot> {
        let saved = &self.graph.edges[edge];
        self.placement.spots[edge].filter(|_| saved.via.is_empty() && saved.label_at.is_none())
    }

    /// Takes each edge off the grid, opens the nodes that it may pass through, changes it, and puts it back.
    fn for_each(&mut self, edges: &[usize], most_work: usize, change: impl Fn(&mut Self, usize)) {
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

    fn put(&mut self, edge: usize, count: i16) {
        self.grid.lay(&self.routes[edge].points, count);
        self.grid.cover(self.routes[edge].label, count);
    }

    fn open(&mut self, edge: usize, is_open: bool) {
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
        stretches.iter().for_each(|stretch| self.grid.share(&stretch.1, 1));
        let result = work(self, &stretches);
        stretches.iter().for_each(|stretch| self.grid.share(&stretch.1, -1));
        result
    }

    fn set_label(&mut self, edge: usize, spot: Spot) {
        let route = &mut self.routes[edge];
        (route.label, route.align) = spot.label(text::block_size(&route.lines));
    }

    fn route(&mut self, edge: usize) {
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
        let found = self.way(edge, &stops, self.routes[edge].label, u32::MAX);
        (self.is_routed[edge], self.routes[edge].points) = (found.is_some(), found.unwrap_or_default());
    }

    /// The cheapest way that goes along each of the `stops`, and not through `label`.
    fn way(&mut self, edge: usize, stops: &[[Point; 2]], label: Frame, limit: u32) -> Option<Vec<Point>> {
        let mut ways = terminals_of(self.graph, self.placement, edge);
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

    fn cost(&mut self, edge: usize, points: &[Point]) -> u32 {
        self.joining(edge, |router, _| cost_of(&router.grid, points))
    }

    /// Asks something about the room for `lines`, with the edge's line at `points`.
    fn seek<T>(&mut self, points: &[Point], lines: &[String], ask: impl FnOnce(&Seeker) -> T) -> T {
        self.grid.lay(points, 1);
        let answer = ask(&Seeker { grid: &self.grid, is_open: &self.search.is_open, size: text::block_size(lines) });
        self.grid.lay(points, -1);
        answer
    }

    /// Takes a cheaper way if there is one, with room for any label that the edge has been given.
    fn improve(&mut self, edge: usize) {
        let Route { points, label, lines, .. } = self.routes[edge].clone();
        let ([from, to], cost) = (ends(self.graph, edge), self.cost(edge, &points));
        let least = least_between(self.placement.nodes[from.node], self.placement.nodes[to.node]);
        if cost < least + BEND || !self.graph.edges[edge].via.is_empty() {
            return;
        }
        let Some(better) = self.way(edge, &[], Frame::default(), cost + STEP) else { return };
        if self.cost(edge, &better) + STEP >= cost {
            return;
        }
        if label.height > 0 {
            let Some(spot) = self.seek(&better, &lines, |seeker| seeker.beside(&better)) else { return };
            self.set_label(edge, spot);
        }
        self.routes[edge].points = better;
    }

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

    fn label_whole(&mut self, edge: usize) {
        let narrow = text::wrap(&self.graph.edges[edge].label, LONGEST_LINE / 2);
        let is_whole = !narrow.iter().any(|line| line.ends_with('…'));
        self.label_beside(edge, [self.routes[edge].lines.clone()].into_iter().chain(is_whole.then_some(narrow)));
    }

    /// For a label that has no room where its edge is: moves the edge, or shortens the label, or lets it hide a line.
    fn label_somehow(&mut self, edge: usize) {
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
