//! Packs regions, and other groups that no edge joins, toward the shape of a screen.

use super::layered;
use super::level::{Arrangement, Level};
use crate::diagram::geometry::{Frame, GRID, Point};
use crate::diagram::graph::Shape;

const WIDTHS_TRIED: i32 = 60;
/// How much smaller the whole must become to be worth giving up the order of the document.
const PRICE_OF_SORTING: f64 = 1.07;

pub(super) fn arrange(level: &Level) -> Arrangement {
    let groups = connected_groups(level);
    let parts: Vec<Arrangement> = level.split(&groups).iter().map(layered::arrange).collect();
    let sizes: Vec<Point> = parts.iter().map(|part| part.size).collect();
    let cells = pack(level, &sizes, if level.is_tiled() { 2 * GRID } else { 3 * GRID });
    let mut whole = Arrangement::default();
    for ((mut part, members), cell) in parts.into_iter().zip(&groups).zip(cells) {
        if level.is_tiled() && level.items[members[0]].holds_others && part.items[0].1.size() == part.size {
            (part.items[0].1, part.size) = (Frame::new((0, 0), cell.size()), cell.size());
        }
        whole.include(part, members, cell.corner());
    }
    whole
}

/// In the order of their first items, but that the one where things start comes first.
fn connected_groups(level: &Level) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); level.items.len()];
    for link in &level.links {
        neighbours[link.from.item].push(link.to.item);
        neighbours[link.to.item].push(link.from.item);
    }
    let (mut is_seen, mut groups) = (vec![false; level.items.len()], Vec::new());
    for first in 0..level.items.len() {
        let (mut group, mut waiting) = (Vec::new(), vec![first]);
        while let Some(item) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[item], true) {
                group.push(item);
                waiting.extend(&neighbours[item]);
            }
        }
        group.sort_unstable();
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups.sort_by_key(|group| group.iter().all(|&item| level.items[item].shape != Shape::Initial));
    groups
}

/// A cell for each size, at least that large. Together they tile a rectangle.
fn pack(level: &Level, sizes: &[Point], gap: i32) -> Vec<Frame> {
    if let [only] = sizes {
        return vec![Frame::new((0, 0), *only)];
    }
    let widest = sizes.iter().map(|size| f64::from(size.0)).fold(1.0, f64::max);
    let area: f64 = sizes.iter().map(|size| f64::from(size.0 + gap) * f64::from(size.1 + gap)).sum();
    let growth = (4.0 * area.sqrt() / widest).max(1.0).powf(1.0 / f64::from(WIDTHS_TRIED));
    let cost = |cells: &[Frame]| level.bulk(cells.last().map_or((0, 0), |last| (last.right(), last.bottom())));
    let best = |sizes: &[Point]| {
        let tried = (0..=WIDTHS_TRIED).map(|step| shelve(sizes, gap, (widest * growth.powi(step)) as i32));
        tried.min_by(|first, second| cost(first).total_cmp(&cost(second))).unwrap_or_default()
    };
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&index| -sizes[index].1);
    let (mut cells, sorted) = (best(sizes), best(&order.iter().map(|&index| sizes[index]).collect::<Vec<_>>()));
    if PRICE_OF_SORTING * cost(&sorted) < cost(&cells) {
        order.into_iter().zip(sorted).for_each(|(index, cell)| cells[index] = cell);
    }
    cells
}

/// Fills rows up to `limit`. Cells that are low share a column.
fn shelve(sizes: &[Point], gap: i32, limit: i32) -> Vec<Frame> {
    let mut cells: Vec<Frame> = Vec::new();
    // For each cell, the first cells of its row and of its column.
    let mut homes: Vec<(usize, usize)> = Vec::new();
    let (mut row, mut column) = (Frame::default(), Frame::default());
    for (index, &size) in sizes.iter().enumerate() {
        let (corner, home) = match homes.last() {
            None => ((0, 0), (0, 0)),
            Some(&home) if column.bottom() + gap + size.1 <= row.bottom() && column.x + size.0 <= limit => {
                ((column.x, column.bottom() + gap), home)
            }
            Some(&home) if row.right() + gap + size.0 <= limit => ((row.right() + gap, row.y), (home.0, index)),
            Some(_) => ((0, row.bottom() + gap), (index, index)),
        };
        let cell = Frame::new(corner, size);
        row = if home.0 == index { cell } else { row.union(cell) };
        column = if home.1 == index { cell } else { column.union(cell) };
        cells.push(cell);
        homes.push(home);
    }
    stretch(&mut cells, &homes, gap);
    cells
}

/// Makes each cell reach to its neighbours, or to the edge of the whole.
fn stretch(cells: &mut [Frame], homes: &[(usize, usize)], gap: i32) {
    let Some(whole) = cells.iter().copied().reduce(Frame::union) else { return };
    let (mut right, mut row_bottom) = (whole.right(), whole.bottom());
    for index in (0..cells.len()).rev() {
        let bottom = match cells.get(index + 1) {
            None => row_bottom,
            Some(next) if homes[index + 1] == homes[index] => next.y - gap,
            Some(next) if homes[index + 1].0 == homes[index].0 => {
                right = next.x - gap;
                row_bottom
            }
            Some(next) => {
                (right, row_bottom) = (whole.right(), next.y - gap);
                row_bottom
            }
        };
        cells[index] = Frame::between(cells[index].corner(), (right, bottom));
    }
}
