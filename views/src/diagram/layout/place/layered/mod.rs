//! Sugiyama's layered placement of one connected group, in the direction and shape that suit a screen best.

mod align;
mod bands;
mod layers;
mod order;
mod ranks;
mod simplex;

use super::level::{Arrangement, Level, bulk};
use crate::diagram::geometry::{GRID, Point};
use layers::{Flow, Layers};
use ranks::Ranks;

/// What fits in this is left in plain layers.
const SCREEN: Point = (1500, 950);
/// How much smaller a picture must become to be worth turning, or breaking up its layers.
const PRICE_OF_TURNING: f64 = 1.08;
const PRICE_OF_RESHAPING: f64 = 1.25;
/// Only this many plans are worked out in full.
const FINALISTS: usize = 2;

struct Plan {
    layers: Layers,
    /// Into how many bands, side by side, the layers are cut.
    bands: i32,
    price: f64,
}

impl Plan {
    fn rough_cost(&self) -> f64 {
        let (breadth, length) = self.layers.rough_size();
        self.price * bulk(self.layers.flow.turn(((breadth + 4 * GRID) * self.bands, length / self.bands)))
    }
}

pub(super) fn arrange(level: &Level) -> Arrangement {
    let ranks = Ranks::new(level);
    let flows = [(Flow::Down, 1.0), (Flow::Right, PRICE_OF_TURNING)];
    let flows = flows.into_iter().filter(|flow| {
        if level.is_chart { flow.0 == Flow::Down || !level.links.is_empty() } else { flow.0 == Flow::Right }
    });
    let mut plans: Vec<Plan> =
        flows.map(|(flow, price)| Plan { layers: Layers::new(level, &ranks, flow), bands: 1, price }).collect();
    let fits = |plan: &Plan| {
        let (width, height) = plan.layers.flow.turn(plan.layers.rough_size());
        let slack = if level.is_chart { 1 } else { 2 };
        width <= slack * SCREEN.0 && height <= slack * SCREEN.1
    };
    if !plans.iter().any(fits) && !level.links.is_empty() {
        let reshaped: Vec<Plan> = plans.iter().map(|plan| reshaped(level, &ranks, plan)).collect();
        plans.extend(reshaped);
    }
    plans.sort_by(|first, second| first.rough_cost().total_cmp(&second.rough_cost()));
    plans.truncate(FINALISTS);
    let finished = plans.into_iter().map(|mut plan| {
        order::untangle(&mut plan.layers);
        let across = align::align(&mut plan.layers);
        let arrangement = bands::arrange(level, &plan.layers, &across, plan.bands);
        (plan.price * bulk(arrangement.size), arrangement)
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
