//! From the runs at each point to estimates, and to differences from the baseline.

use std::collections::BTreeSet;

use evtick_runtime::Value;

use super::outcome::{MOST_CELLS, RunResult};
use super::precision::is_precise;
use super::stretches::Stretches;
use super::summary::{Cell, PointSummary};
use crate::statistics::{Key, are_outcomes};
use crate::{Estimate, Query, Scenario, Series};

/// The runs at a point, and those at its baseline if that is another point.
#[derive(Clone, Copy)]
struct Sample<'a> {
    runs: &'a [RunResult],
    baseline: Option<&'a [RunResult]>,
}

#[derive(Clone, Copy)]
struct Nature {
    /// Whether its values are outcomes, 0 or 1.
    is_trial: bool,
    /// Whether its values come from all of a stretch, and not from the end.
    is_spread: bool,
}

impl Sample<'_> {
    fn estimate(self, is_trial: bool, value: impl Fn(&RunResult) -> f64) -> Estimate {
        let values = self.runs.iter().map(value);
        if is_trial { Estimate::of_outcomes(values) } else { Estimate::of(values) }
    }

    /// Runs are paired by their replication, since those have the same random numbers.
    fn difference(self, is_trial: bool, value: impl Fn(&RunResult) -> f64) -> Option<Estimate> {
        let baseline = self.baseline?;
        let differences = self.runs.iter().filter_map(|result| {
            let twin = baseline.binary_search_by_key(&result.run.replication, |twin| twin.run.replication).ok()?;
            Some(value(result) - value(&baseline[twin]))
        });
        Some(if is_trial { Estimate::of_paired_outcomes(differences) } else { Estimate::of(differences) })
    }

    /// The cells of a series, and the number of keys that had no room among them.
    fn cells(self, scenario: &Scenario, series: usize, Nature { is_trial, is_spread }: Nature) -> (Vec<Cell>, usize) {
        let measured = || self.runs.iter().filter_map(|run| run.series.get(series));
        let stretches = Stretches::of(&scenario.series[series], scenario).ok().flatten();
        let is_reached = |&row: &usize| measured().any(|run| run.rows.get(row).is_some_and(|row| !row.0.is_empty()));
        let rows: Vec<usize> = (0..stretches.map_or(1, |stretches| stretches.rows())).filter(is_reached).collect();
        let keys: BTreeSet<Key> = measured().flat_map(|run| &run.keys).map(Key::of).collect();
        let mut keys: Vec<Option<Value>> = keys.iter().map(|key| Some(key.value())).collect();
        keys.extend((!scenario.series[series].is_by_key).then_some(None));
        let room = MOST_CELLS / rows.len().max(1);
        let cell = |key: &Option<Value>, row: usize| {
            let value = |run: &RunResult| run.value_in(series, row, key.as_ref());
            let span = stretches.map(|cut| cut.span(row).map(|time| scenario.settings.resolution.seconds(time)));
            let (estimate, difference) = (self.estimate(is_trial, value), self.difference(is_trial, value));
            let time = span.map(|[from, to]| if is_spread { (from + to) / 2.0 } else { to });
            Cell { key: key.clone(), span, time, estimate, difference, series, row }
        };
        let cells = keys.iter().take(room).flat_map(|key| rows.iter().map(move |&row| cell(key, row)));
        (cells.collect(), keys.len().saturating_sub(room))
    }
}

/// `runs` has those of each point, in order.
pub(super) fn points(scenario: &Scenario, runs: Vec<Vec<RunResult>>) -> Vec<PointSummary> {
    // A measure is a proportion only if it looks like one at every point.
    let all = || runs.iter().flatten();
    let is_trial = |measure| are_outcomes(all().map(|run| run.value(measure)));
    let nature = |(index, series): (usize, &Series)| {
        let rows = all().filter_map(|run| run.series.get(index)).flat_map(|run| &run.rows);
        let is_spread = Query::of(&series.formula).is_ok_and(|query| query.reads_statistics());
        Nature { is_trial: are_outcomes(rows.flat_map(|row| &row.0).copied()), is_spread }
    };
    let trials: Vec<bool> = (0..scenario.measures.len()).map(is_trial).collect();
    let natures: Vec<Nature> = scenario.series.iter().enumerate().map(nature).collect();
    let summarise = |point: usize| {
        let baseline = scenario.baseline_of(point);
        let others = baseline.filter(|&baseline| baseline != point).map(|baseline| &runs[baseline][..]);
        let sample = Sample { runs: &runs[point], baseline: others };
        let measures =
            || trials.iter().enumerate().map(|(at, &is_trial)| (is_trial, move |run: &RunResult| run.value(at)));
        let series = natures.iter().enumerate().map(|(at, &nature)| sample.cells(scenario, at, nature));
        let (series, keys_left_out): (Vec<_>, Vec<usize>) = series.unzip();
        PointSummary {
            set: scenario.point(point),
            estimates: measures().map(|(is_trial, value)| sample.estimate(is_trial, value)).collect(),
            series,
            keys_left_out: keys_left_out.into_iter().sum(),
            baseline,
            differences: measures().filter_map(|(is_trial, value)| sample.difference(is_trial, value)).collect(),
            runs: Vec::new(),
            is_precise: is_precise(scenario, sample.runs.iter()),
        }
    };
    let points: Vec<PointSummary> = (0..runs.len()).map(summarise).collect();
    points.into_iter().zip(runs).map(|(point, runs)| PointSummary { runs, ..point }).collect()
}
