//! Sugiyama's layered placement of one connected group, in the direction and shape that suit a screen best.

mod align;
mod bands;
mod layers;
mod order;
mod ranks;
mod simplex;

use super::level::{Arrangement, Level};
use crate::diagram::geometry::{GRID, Point};
use crate::diagram::graph::Shape;
use layers::{Flow, Layers};
use ranks::Ranks;

/// What fits in this is left in plain layers.
const SCREEN: Point = (1500, 950);
/// How much smaller a picture must become to be worth turning, or breaking up its layers.
const PRICE_OF_TURNING: f64 = 1.08;
const PRICE_OF_RESHAPING: f64 = 1.25;
/// In pixels, for each link that has to pass from one band to the next.
const PRICE_OF_CUT_LINK: f64 = 16.0;
/// Only this many plans are worked out in full.
const FINALISTS: usize = 3;
/// And only one, if it has more items, bends and labels than this.
const MOST_VERTICES_OF_RIVALS: usize = 3000;

struct Plan {
    layers: Layers,
    /// Into how many bands, side by side, the layers are cut.
    bands: i32,
    price: f64,
}

impl Plan {
    fn rough_cost(&self, level: &Level) -> f64 {
        let (breadth, length) = self.layers.rough_size();
        self.price * level.bulk(self.layers.flow.turn(((breadth + 4 * GRID) * self.bands, length / self.bands)))
    }
}

pub(super) fn arrange(level: &Level) -> Arrangement {
    let ranks = Ranks::new(level);
    // A chart's bars lie across a downward flow.
    let may_turn = !level.links.is_empty() && level.items.iter().all(|item| item.shape != Shape::Bar);
    let flows: &[(Flow, f64)] = match level.is_chart {
        true if may_turn => &[(Flow::Down, 1.0), (Flow::Right, PRICE_OF_TURNING)],
        true => &[(Flow::Down, 1.0)],
        false => &[(Flow::Right, 1.0)],
    };
    let mut plans: Vec<Plan> = flows
        .iter()
        .copied()
        .map(|(flow, price)| Plan { layers: Layers::new(level, &ranks, flow), bands: 1, price })
        .collect();
    let fits = |plan: &Plan| {
        let (width, height) = plan.layers.flow.turn(plan.layers.rough_size());
        let slack = if level.is_chart { 1 } else { 2 };
        width <= slack * SCREEN.0 && height <= slack * SCREEN.1
    };
    if !plans.iter().any(fits) && !level.links.is_empty() {
        let reshaped: Vec<Plan> = plans.iter().map(|plan| reshaped(level, &ranks, plan)).collect();
        plans.extend(reshaped);
    }
    plans.sort_by(|first, second| first.rough_cost(level).total_cmp(&second.rough_cost(level)));
    plans.truncate(if plans[0].layers.vertices.len() > MOST_VERTICES_OF_RIVALS { 1 } else { FINALISTS });
    let finished = plans.into_iter().map(|mut plan| {
        order::untangle(&mut plan.layers);
        let across = align::align(&mut plan.layers);
        let (arrangement, cut_links) = bands::arrange(level, &plan.layers, &across, plan.bands);
        (plan.price * level.bulk(arrangement.size) + PRICE_OF_CUT_LINK * cut_links as f64, arrangement)
    });
    finished.min_by(|first, second| first.0.total_cmp(&second.0)).map(|best| best.1).unwrap_or_default()
}

/// A long plan cut into bands, or a broad one with fewer items in each layer.
fn reshaped(level: &Level, ranks: &Ranks, plan: &Plan) -> Plan {
    let (flow, (breadth, length)) = (plan.layers.flow, plan.layers.rough_size());
    let screen = flow.turn(SCREEN);
    // How many times too long it is for its breadth.
    let excess = f64::from(length) / f64::from(breadth + 4 * GRID) * f64::from(screen.0) / f64::from(screen.1);
    let price = plan.price * PRICE_OF_RESHAPING;
    if excess > 1.0 {
        return Plan { layers: Layers::new(level, ranks, flow), bands: (excess.sqrt().round() as i32).max(2), price };
    }
    let breadths: Vec<i32> =
        plan.layers.vertices[..level.items.len()].iter().map(|it| it.outer.width + 3 * GRID).collect();
    let mut totals = vec![0; plan.layers.rows.len()];
    breadths.iter().zip(&ranks.of).for_each(|(breadth, &rank)| totals[rank] += breadth);
    let limit = f64::from(totals.into_iter().max().unwrap_or(0)) * excess.sqrt() * 0.8;
    Plan { layers: Layers::new(level, &ranks.narrowed(level, &breadths, limit as i32), flow), bands: 1, price }
}
