//! Where on its nodes an edge may start and end.

use super::grid::STEPS;
use super::search::{BEND, Terminal};
use crate::diagram::geometry::{Frame, GRID, Point, distance, plus, snap};
use crate::diagram::graph::{Anchor, Graph, Notation, Shape};
use crate::diagram::layout::measure::{header_height, port_centre};
use crate::diagram::layout::place::Placement;

const RIGHT: usize = 0;
const DOWN: usize = 1;
const LEFT: usize = 2;
const UP: usize = 3;

/// What it costs a flow to leave or enter against the way that an activity is read.
const AGAINST_FLOW: u32 = 10;
/// And against the way that a fork is.
const AGAINST_BAR: u32 = 100;

/// The ways out of a node, or into it. `is_inward` says that the edge lies inside the node.
fn of_node(graph: &Graph, anchor: Anchor, frame: Frame, is_source: bool, is_inward: bool, most: i32) -> Vec<Terminal> {
    let node = &graph.nodes[anchor.node];
    let way = |point, outward: usize, cost| Terminal {
        point,
        direction: if is_source { outward } else { outward ^ 2 },
        cost,
    };
    if let Some(port) = anchor.port {
        let outward = if node.ports[port].is_input { LEFT } else { RIGHT };
        return vec![way(plus(frame.corner(), port_centre(node, port, frame.width)), outward, 0)];
    }
    let is_chart = graph.notation == Notation::States;
    let natural = match (is_chart, is_source) {
        (true, true) => DOWN,
        (true, false) => UP,
        (false, true) => RIGHT,
        (false, false) => LEFT,
    };
    let contrariness = if node.shape == Shape::Bar {
        AGAINST_BAR
    } else if is_chart {
        0
    } else {
        AGAINST_FLOW
    };
    let sides: &[usize] = match node.shape {
        Shape::Input | Shape::Output => &[natural],
        Shape::Bar if is_chart => &[DOWN, UP],
        Shape::Bar => &[natural],
        _ => &[RIGHT, DOWN, LEFT, UP],
    };
    // From inside, the line under the header counts as the top.
    let header = if is_inward { header_height(node) } else { 0 };
    let frame = Frame { y: frame.y + header, height: frame.height - header, ..frame };
    let mut terminals = Vec::new();
    for &side in sides {
        let (start, along) = match side {
            RIGHT => ((frame.right(), frame.y), DOWN),
            DOWN => ((frame.x, frame.bottom()), RIGHT),
            LEFT => (frame.corner(), DOWN),
            _ => (frame.corner(), RIGHT),
        };
        let steps = if along == DOWN { frame.height } else { frame.width } / GRID;
        let against = if side == natural { 0 } else { contrariness };
        terminals.extend((1 + steps / most / 2..steps).step_by(1 + (steps / most) as usize).map(|step| {
            let point = plus(start, (STEPS[along].0 * step * GRID, STEPS[along].1 * step * GRID));
            let off_centre = ((2 * step - steps).unsigned_abs() * 6).div_ceil(steps as u32);
            way(point, if is_inward { side ^ 2 } else { side }, against + off_centre)
        }));
    }
    terminals
}

/// The ways into or out of a point that an edge passes, going on in `direction` if that is known.
pub(super) fn of_point(point: Point, direction: Option<usize>) -> Vec<Terminal> {
    let way = |way: usize| Terminal {
        point,
        direction: way,
        cost: if direction.is_none_or(|it| it == way) { 0 } else { BEND },
    };
    (0..4).filter(|way| direction != Some(way ^ 2)).map(way).collect()
}

/// A line between two sets of terminals that minds nothing in its way.
pub(super) fn plain_line(starts: &[Terminal], goals: &[Terminal]) -> Vec<Point> {
    let nearest = |ways: &[Terminal], to: Point| ways.iter().copied().min_by_key(|way| distance(way.point, to));
    let line = || {
        let start = nearest(starts, goals.get(goals.len() / 2)?.point)?;
        let (from, to) = (start.point, nearest(goals, start.point)?.point);
        let (x, y) = Frame::between(from, to).on_grid().centre();
        let (x, y) = (x - x.rem_euclid(GRID), y - y.rem_euclid(GRID));
        Some(if start.direction & 1 == 0 {
            [from, (x, from.1), (x, to.1), to]
        } else {
            [from, (from.0, y), (to.0, y), to]
        })
    };
    line().map(|line| without_straight_points(line.to_vec())).unwrap_or_default()
}

pub(super) fn without_straight_points(points: Vec<Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        if let [.., first, last] = kept[..]
            && ((first.0 == last.0 && last.0 == point.0) || (first.1 == last.1 && last.1 == point.1))
        {
            kept.pop();
        }
        kept.extend((kept.last() != Some(&point)).then_some(point));
    }
    kept
}

pub(super) fn ends(graph: &Graph, edge: usize) -> [Anchor; 2] {
    [graph.edges[edge].from, graph.edges[edge].to]
}

/// The point from which an edge's saved points are measured.
pub(super) fn origin(graph: &Graph, placement: &Placement, edge: usize) -> Point {
    graph.nodes[graph.edges[edge].from.node].parent.map_or((0, 0), |parent| placement.nodes[parent].corner())
}

pub(super) fn saved_points(graph: &Graph, placement: &Placement, edge: usize) -> Vec<Point> {
    let origin = origin(graph, placement, edge);
    graph.edges[edge].via.iter().map(|&(x, y)| plus(origin, (snap(x), snap(y)))).collect()
}

/// Where an edge may start and end, at no more than `most` points on any side of a node.
pub(super) fn terminals_of(graph: &Graph, placement: &Placement, edge: usize, most: i32) -> [Vec<Terminal>; 2] {
    let [from, to] = ends(graph, edge);
    let mut ways = [(from, true), (to, false)].map(|(anchor, is_source)| {
        let is_inward = placement.holders[edge] == Some(anchor.node);
        of_node(graph, anchor, placement.nodes[anchor.node], is_source, is_inward, most)
    });
    if from == to && graph.edges[edge].via.is_empty() {
        // It must not come back where it left.
        ways[0].retain(|way| way.direction < 2);
        ways[1].retain(|way| way.direction < 2);
    }
    ways
}
