//! Finds the coordinates across the layers that keep links straightest.

use super::layers::{Course, Flow, Kind, Layers};
use super::simplex::{Constraint, solve};
use crate::diagram::geometry::{GRID, snap};

/// What a unit of sideways travel costs a link at an item and between items, and what a unit of breadth costs.
const AT_ITEM: i32 = 6;
const BETWEEN_ITEMS: i32 = 10;
const BREADTH: i32 = 5;

/// For each vertex, its coordinate. It also settles every segment's offsets.
pub(super) fn align(layers: &mut Layers) -> Vec<i32> {
    spread_ends(layers);
    let (left, right) = (layers.vertices.len(), layers.vertices.len() + 1);
    let mut constraints = vec![Constraint { from: left, to: right, gap: 0, weight: BREADTH }];
    let mut keep = |from, to, gap, weight| constraints.push(Constraint { from, to, gap, weight });
    for row in layers.rows.iter().filter(|row| !row.is_empty()) {
        let outer = |vertex: usize| layers.vertices[vertex].outer;
        keep(left, row[0], -outer(row[0]).x, 0);
        keep(row[row.len() - 1], right, outer(row[row.len() - 1]).right(), 0);
        for pair in row.windows(2) {
            keep(pair[0], pair[1], outer(pair[0]).right() + layers.gap(pair[0], pair[1]) - outer(pair[1]).x, 0);
        }
    }
    // A variable that is below both ends of a segment, and as near to both as it can be, pays for their difference.
    for (index, segment) in layers.segments.iter().enumerate() {
        let is_at_item = segment.vertices.iter().any(|&vertex| matches!(layers.vertices[vertex].kind, Kind::Item(_)));
        let weight = match segment.course {
            _ if !is_at_item => BETWEEN_ITEMS,
            Course::Direct => AT_ITEM,
            Course::Roundabout => 1,
            Course::Bundled(_) if segment.vertices.iter().any(|&it| segment.course == Course::Bundled(it)) => 1,
            Course::Bundled(_) => AT_ITEM,
        };
        for (vertex, offset) in segment.vertices.into_iter().zip(segment.offsets) {
            keep(right + 1 + index, vertex, -offset.unwrap_or(0), weight);
        }
    }
    let mut values = solve(right + 1 + layers.segments.len(), &constraints);
    values.truncate(left);
    values
}

/// Spreads the links of each item about its middle, and turns the labels of the outermost ones outwards.
fn spread_ends(layers: &mut Layers) {
    let mut positions = vec![0; layers.vertices.len()];
    layers.rows.iter().for_each(|row| row.iter().enumerate().for_each(|(at, &vertex)| positions[vertex] = at));
    // Text reads best right of a line or above it.
    let mut leanings = vec![i32::from(layers.flow == Flow::Down) * 2 - 1; layers.vertices.len()];
    for vertex in layers.vertices.iter().filter(|vertex| matches!(vertex.kind, Kind::Item(_))) {
        for side in 0..2 {
            let mut fan = vertex.segments[side].clone();
            fan.sort_by_key(|&segment| positions[layers.segments[segment].vertices[side]]);
            let direct: Vec<usize> =
                fan.iter().copied().filter(|&it| layers.segments[it].course == Course::Direct).collect();
            if let [first, .., last] = if direct.len() > 1 { &direct } else { &fan }[..] {
                leanings[layers.segments[first].vertices[side]] -= 2;
                leanings[layers.segments[last].vertices[side]] += 2;
            }
            let (fan, others): (Vec<usize>, Vec<usize>) =
                fan.into_iter().partition(|&it| layers.segments[it].course == Course::Direct);
            for segment in others {
                layers.segments[segment].offsets[1 - side].get_or_insert(snap(vertex.width / 2));
            }
            let count = fan.len() as i32;
            let pitch = if !vertex.spreads {
                0
            } else if 2 * GRID * count <= vertex.width {
                2 * GRID
            } else {
                GRID
            };
            for (segment, place) in fan.into_iter().zip(0..) {
                let offset = snap(vertex.width / 2 + pitch * (2 * place + 1 - count) / 2);
                layers.segments[segment].offsets[1 - side].get_or_insert(offset.min(vertex.width - GRID).max(0));
            }
        }
    }
    for (vertex, leaning) in layers.vertices.iter_mut().zip(leanings) {
        if let (Kind::Label(link, _), ..0) = (vertex.kind, leaning) {
            (vertex.kind, vertex.outer.x) = (Kind::Label(link, true), -vertex.outer.width);
        }
    }
}
