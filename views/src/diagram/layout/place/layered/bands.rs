//! Sets the layers one after another, in one band or in several that lie side by side.

use std::collections::HashSet;
use std::ops::Range;

use super::layers::{Course, Kind, Layers};
use crate::diagram::geometry::{Frame, GRID, snap};
use crate::diagram::layout::place::level::{Arrangement, Level};
use crate::diagram::layout::spot::Spot;

/// The least room between two layers.
const LAYER_GAP: i32 = 2 * GRID;
const BAND_GAP: i32 = 3 * GRID;
const MOST_TRACKS: i32 = 16;

/// `across` has the coordinate of each vertex within its layer. Also returns how many links pass between bands.
pub(super) fn arrange(level: &Level, layers: &Layers, across: &[i32], count: i32) -> (Arrangement, usize) {
    let extents = extents(level, layers, across);
    let bands = cut(&extents, count);
    // In a chart every other band runs back, so that each starts where the last one ended.
    let runs_back = |number: usize| level.is_chart && number % 2 == 1;
    let mut spans: Vec<Range<i32>> = Vec::new();
    for (number, band) in bands.iter().enumerate() {
        let length = extents[band.end - 1].end - extents[band.start].start;
        spans.push(match spans.last() {
            Some(last) if runs_back(number) => last.end - length..last.end,
            Some(last) => last.start..last.start + length,
            None => 0..length,
        });
    }
    let origin = spans.iter().map(|span| span.start).min().unwrap_or(0);
    let length = spans.iter().map(|span| span.end - origin).max().unwrap_or(0);
    let (mut arrangement, mut left, mut cut_links, flow) = (Arrangement::default(), 0, 0, layers.flow);
    for (number, (band, span)) in bands.into_iter().zip(spans).enumerate() {
        let vertices = || layers.rows[band.clone()].iter().flatten().map(|&it| (&layers.vertices[it], across[it]));
        let least = vertices().map(|(vertex, x)| x + vertex.outer.x).min().unwrap_or(0);
        let most = vertices().map(|(vertex, x)| x + vertex.outer.right()).max().unwrap_or(0);

        for (vertex, x) in vertices() {
            let extent = &extents[vertex.layer];
            let (start, thickness) = (extent.start - extents[band.start].start, extent.end - extent.start);
            let start = if runs_back(number) { span.end - start - thickness } else { span.start + start } - origin;
            let (x, top) = (left + x - least, start + snap((thickness - vertex.outer.height) / 2 - 1));
            match vertex.kind {
                Kind::Item(item) => {
                    let frame = Frame::new(flow.turn((x, top - vertex.outer.y)), level.items[item].size);
                    arrangement.items.push((item, frame, flow.free_side()));
                }
                Kind::Label(link, is_before) => {
                    let link = &level.links[link];
                    let mut run = [(x, top), (x, top + vertex.outer.height)].map(|point| flow.turn(point));
                    if (layers.vertices[link.from.item].layer > vertex.layer) != runs_back(number) {
                        run.reverse();
                    }
                    arrangement.spots.push((link.edge, Spot { run, is_before }));
                }
                Kind::Lane => {}
            }
        }
        arrangement.size = flow.turn((left + most - least, length));
        // The labels of the layer that is left out between two bands find room in the gap.
        let between = layers.rows.get(band.end).map_or(&[][..], Vec::as_slice);
        let widest = between.iter().map(|&it| layers.vertices[it].outer.width).max().unwrap_or(0);
        left += most - least + BAND_GAP + widest + GRID * (between.len() as i32).min(MOST_TRACKS);
        cut_links += between.len();
    }
    (arrangement, cut_links)
}

/// Where each layer would start and end in a single band.
fn extents(level: &Level, layers: &Layers, across: &[i32]) -> Vec<Range<i32>> {
    let mut start = 0;
    let extent = |(layer, row): (usize, &Vec<usize>)| {
        let extent = start..start + layers.thickness(row);
        // A layer without labels is itself a track.
        let is_track = layer % 2 == 1 && extent.is_empty();
        let tracks = tracks(layers, row, across);
        start = extent.end + LAYER_GAP + GRID * (tracks - i32::from(is_track)).max(0);
        // Ports need room for the bends next to them.
        if is_track && tracks == 0 && level.is_chart {
            start -= GRID;
        }
        extent
    };
    layers.rows.iter().enumerate().map(extent).collect()
}

/// How many links go sideways past one point, below a layer.
fn tracks(layers: &Layers, row: &[usize], across: &[i32]) -> i32 {
    let (mut changes, mut hubs) = (Vec::new(), HashSet::new());
    for segment in row.iter().flat_map(|&vertex| &layers.vertices[vertex].segments[1]).map(|&it| &layers.segments[it]) {
        let [upper, lower] = [0, 1].map(|side| across[segment.vertices[side]] + segment.offsets[side].unwrap_or(0));
        // A link that comes down anywhere on a box needs no bend.
        let is_direct = [(0, lower), (1, upper)].into_iter().any(|(side, other)| {
            let (vertex, left) = (&layers.vertices[segment.vertices[side]], across[segment.vertices[side]]);
            vertex.spreads && left < other && other < left + vertex.width
        });
        if let Course::Bundled(hub) = segment.course {
            hubs.extend((upper != lower).then_some(hub));
        } else if upper != lower && !is_direct {
            changes.extend([(upper.min(lower), 1), (upper.max(lower), -1)]);
        }
    }
    changes.sort_unstable();
    let depths = changes.into_iter().scan(0, |depth, (_, change)| {
        *depth += change;
        Some(*depth)
    });
    (depths.max().unwrap_or(0) + 2 * hubs.len() as i32).min(MOST_TRACKS)
}

/// Cuts the layers into about `count` stretches of like length, each of which starts and ends with items.
fn cut(extents: &[Range<i32>], count: i32) -> Vec<Range<usize>> {
    let share = extents[extents.len() - 1].end / count;
    let (mut bands, mut first) = (Vec::new(), 0);
    for layer in (2..extents.len()).step_by(2) {
        if (extents[layer].start + extents[layer].end) / 2 > share * (bands.len() as i32 + 1) && count > 1 {
            bands.push(std::mem::replace(&mut first, layer)..layer - 1);
        }
    }
    bands.push(first..extents.len());
    bands
}
