//! Routes the edges round the nodes, along a grid, and puts their labels beside them.

mod bundles;
mod course;
mod grid;
mod labels;
mod polish;
mod router;
mod search;
mod terminals;
mod wording;

use super::place::Placement;
use super::spot::{Align, Spot};
use crate::diagram::geometry::{Frame, GRID, Point, plus};
use crate::diagram::graph::Graph;
use crate::diagram::text;
use bundles::Bundles;
pub(crate) use course::Route;
use grid::Grid;
use polish::WORK_FOR_POLISH;
use router::{MOST_WORK, Router};
use search::{Search, least_between};
use terminals::{ends, origin, plain_line, saved_points, terminals_of};

/// The room round the nodes that edges and labels may use.
const MARGIN: Point = (40 * GRID, 20 * GRID);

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
        route_all(&mut router, &edges);
        routes = router.routes;
    }
    for (edge, route) in routes.iter_mut().enumerate() {
        if route.points.is_empty() {
            let [starts, goals] = terminals_of(graph, placement, edge, 5);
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

fn area(graph: &Graph, placement: &Placement) -> Frame {
    let saved = (0..graph.edges.len()).flat_map(|edge| saved_points(graph, placement, edge));
    let points = placement.spots.iter().flatten().flat_map(|spot| spot.run).chain(saved);
    let frames = placement.nodes.iter().copied().chain(points.map(|point| Frame::new(point, (0, 0))));
    let all = frames.reduce(Frame::union).unwrap_or_default();
    Frame::between((all.x - MARGIN.0, all.y - MARGIN.1), plus((all.right(), all.bottom()), MARGIN))
}

fn route_all(router: &mut Router, edges: &[usize]) {
    let placement = router.placement;
    placement.captions.iter().for_each(|caption| router.grid.cover(caption.0, 1));
    placement.loops.iter().for_each(|it| router.put(it.edge, 1));
    for &edge in edges {
        if let Some(spot) = router.kept_spot(edge) {
            router.set_label(edge, spot);
            router.routes[edge].points = spot.run.to_vec();
            router.put(edge, 1);
        }
    }
    router.for_each(edges, MOST_WORK, Router::route);
    for &edge in edges {
        if !router.is_routed[edge] {
            router.put(edge, -1);
            (router.routes[edge].points, router.routes[edge].label) = Default::default();
        }
    }
    let edges: &[usize] = &edges.iter().copied().filter(|&edge| router.is_routed[edge]).collect::<Vec<_>>();
    let (labelled, unlabelled): (Vec<usize>, Vec<usize>) =
        edges.iter().partition(|&&it| router.routes[it].label.height > 0);

    router.for_each(&unlabelled, WORK_FOR_POLISH, Router::improve);
    router.for_each(&unlabelled, usize::MAX, Router::label_whole);
    router.for_each(&unlabelled, usize::MAX, Router::label_somehow);
    router.for_each(&labelled, WORK_FOR_POLISH, Router::improve);
    router.for_each(edges, WORK_FOR_POLISH, Router::improve);
    router.uncross(edges);
}
