//! Replicating until intervals are narrow.

use super::run::next_look;
use super::{Results, RunResult};
use crate::statistics::are_outcomes;
use crate::{Estimate, Precision, Scenario};

/// Runs that all agree say nothing of the spread. After so many, the chance of any other value is under 5%.
pub(super) const ENOUGH_ALIKE: u64 = 72;

/// The number of replications that a point is known to need, from `least` up.
pub(super) fn replications(scenario: &Scenario, point: usize, least: u64, results: &Results) -> u64 {
    let (mut count, most) = (least, scenario.precision.as_ref().map_or(0, |precision| precision.max_replications));
    while count < most && results.has_all(point, count) {
        let is_hopeless = results.at(point, count).all(|result| result.error.is_some());
        if is_hopeless || is_precise(scenario, results.at(point, count)) != Some(false) {
            break;
        }
        count = next_look(count, most);
    }
    count
}

/// Whether the intervals from these runs are as narrow as the scenario asks, if it asks.
pub(super) fn is_precise<'a>(scenario: &Scenario, runs: impl Iterator<Item = &'a RunResult> + Clone) -> Option<bool> {
    let precision = scenario.precision.as_ref()?;
    let measures = scenario.measures.iter().enumerate();
    Some(measures.filter(|(_, measure)| precision.measures.contains(&measure.name)).all(|(measure, _)| {
        let values = || runs.clone().map(|run| run.value(measure));
        let student = Estimate::of(values());
        is_narrow(&student, precision)
            && (!are_outcomes(values()) || is_narrow(&Estimate::of_outcomes(values()), precision))
    }))
}

fn is_narrow(estimate: &Estimate, precision: &Precision) -> bool {
    let relative = precision.relative.zip(estimate.mean).map(|(fraction, mean)| fraction * mean.abs());
    // Nothing is a fraction of a mean of 0.
    let mut allowed = precision.absolute.into_iter().chain(relative).filter(|&allowed| allowed > 0.0);
    let is_spread_known = estimate.min != estimate.max || estimate.n >= ENOUGH_ALIKE;
    is_spread_known && estimate.half_width.is_some_and(|half_width| allowed.any(|allowed| half_width <= allowed))
}
