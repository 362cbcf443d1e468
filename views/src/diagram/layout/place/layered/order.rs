//! Orders each layer so that few links cross.

use super::layers::Layers;

const SWEEPS: usize = 12;
/// Vertices with more segments than this are not tried against their neighbours, which compares all pairs.
const MOST_COMPARED: usize = 24;
/// Positions are scaled by this, to leave room for a port's place on its vertex.
const FINENESS: i64 = 64;

struct Order<'a> {
    layers: &'a mut Layers,
    positions: Vec<i64>,
}

pub(super) fn untangle(layers: &mut Layers) {
    let mut order = Order { positions: vec![0; layers.vertices.len()], layers };
    (0..order.layers.rows.len()).for_each(|row| order.number(row));
    let mut best = (order.crossings(), order.layers.rows.clone());
    for sweep in 0..SWEEPS {
        if best.0 == 0 {
            break;
        }
        let (side, count) = (sweep % 2, order.layers.rows.len());
        for step in 1..count {
            order.sort(if side == 0 { step } else { count - 1 - step }, side);
        }
        // Swaps that gain nothing at once may open the way to others.
        (0..2 * count).for_each(|step| order.swap_neighbours(step % count, sweep % 4 > 1 && step < count));
        let crossings = order.crossings();
        if crossings < best.0 {
            best = (crossings, order.layers.rows.clone());
        }
    }
    layers.rows = best.1;
}

impl Order<'_> {
    fn number(&mut self, row: usize) {
        self.layers.rows[row].iter().zip(0..).for_each(|(&vertex, position)| self.positions[vertex] = position);
    }

    /// Where a segment ends in the layer above (0) or below (1).
    fn end(&self, segment: usize, side: usize) -> i64 {
        let segment = &self.layers.segments[segment];
        let vertex = segment.vertices[side];
        let width = i64::from(self.layers.vertices[vertex].width);
        let within = match segment.offsets[side] {
            Some(offset) if width > 0 => (FINENESS - 1) * i64::from(offset) / width,
            _ => FINENESS / 2,
        };
        self.positions[vertex] * FINENESS + within
    }

    /// Sorts a layer by the mean of each vertex's neighbours on one side. Those without any stay where they are.
    fn sort(&mut self, row: usize, side: usize) {
        let (mut slots, mut keyed) = (Vec::new(), Vec::new());
        for (slot, &vertex) in self.layers.rows[row].iter().enumerate() {
            let segments = &self.layers.vertices[vertex].segments[side];
            if !segments.is_empty() {
                slots.push(slot);
                keyed
                    .push((segments.iter().map(|&it| self.end(it, side)).sum::<i64>() / segments.len() as i64, vertex));
            }
        }
        keyed.sort_by_key(|it| it.0);
        slots.into_iter().zip(keyed).for_each(|(slot, (_, vertex))| self.layers.rows[row][slot] = vertex);
        self.number(row);
    }

    fn swap_neighbours(&mut self, row: usize, swaps_equals: bool) {
        for slot in 1..self.layers.rows[row].len() {
            let (left, right) = (self.layers.rows[row][slot - 1], self.layers.rows[row][slot]);
            let (mut now, mut swapped) = (0, 0);
            for side in 0..2 {
                let [lefts, rights] = [left, right].map(|vertex| &self.layers.vertices[vertex].segments[side]);
                if lefts.len().min(rights.len()) > MOST_COMPARED {
                    continue;
                }
                for &first in lefts {
                    for &second in rights {
                        let (first, second) = (self.end(first, side), self.end(second, side));
                        (now, swapped) = (now + usize::from(first > second), swapped + usize::from(first < second));
                    }
                }
            }
            if swapped < now || (swaps_equals && swapped == now && now > 0) {
                self.layers.rows[row].swap(slot - 1, slot);
                self.positions.swap(left, right);
            }
        }
    }

    fn crossings(&self) -> usize {
        let mut crossings = 0;
        for row in &self.layers.rows {
            let segments = row.iter().flat_map(|&vertex| &self.layers.vertices[vertex].segments[1]);
            let mut ends: Vec<(i64, i64)> = segments.map(|&it| (self.end(it, 0), self.end(it, 1))).collect();
            ends.sort_unstable();
            let mut seen: Vec<i64> = Vec::new();
            for (_, lower) in ends {
                let slot = seen.partition_point(|&earlier| earlier <= lower);
                crossings += seen.len() - slot;
                seen.insert(slot, lower);
            }
        }
        crossings
    }
}
