//! An experiment's outcome.

use std::collections::BTreeMap;

use evtick_runtime::{Name, Value};

use super::decision::{Decision, Standing};
use super::outcome::RunResult;
use crate::{Constraint, Estimate, Goal, Series};

/// A verdict names no more of the points that may be the best.
const MOST_NAMED: usize = 5;

/// The estimates of an experiment, with the runs that they come from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExperimentSummary {
    /// The seed of all the runs.
    pub seed: u64,
    /// The parameters that are swept.
    pub parameters: Vec<Name>,
    /// The names of the measures.
    pub measures: Vec<String>,
    /// The measures that are cut by key or by time.
    pub series: Vec<Series>,
    /// Each point of the sweep.
    pub points: Vec<PointSummary>,
    /// What the scenario's goal has found, once the runs that it needs are done.
    pub decision: Option<Decision>,
    /// Whether every run has been done.
    pub is_complete: bool,
}

/// The outcome at one point of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointSummary {
    /// The values of the swept parameters.
    pub set: Vec<(Name, Value)>,
    /// One for each measure.
    pub estimates: Vec<Estimate>,
    /// The cells of each series, by key and then by time.
    pub series: Vec<Vec<Cell>>,
    /// The number of keys for which the series had no room.
    pub keys_left_out: usize,
    /// The point that it is compared with, if the scenario has a baseline. A baseline has its own number.
    pub baseline: Option<usize>,
    /// For each measure, this point less its baseline, replication by replication. Empty for a baseline itself.
    pub differences: Vec<Estimate>,
    /// The replications, in order, failed ones included.
    pub runs: Vec<RunResult>,
    /// Whether the intervals are as narrow as the scenario asks, if it asks.
    pub is_precise: Option<bool>,
}

/// The estimate of a series for one key, one stretch of time, or both.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// The key, if the series is cut by key.
    pub key: Option<Value>,
    /// The start and the end of the stretch in seconds, if it is cut by time.
    pub span: Option<[f64; 2]>,
    /// The time that it stands for: the middle of the stretch for statistics, and otherwise its end.
    pub time: Option<f64>,
    /// The estimate.
    pub estimate: Estimate,
    /// The estimate of its difference from the baseline, if the point has another as that.
    pub difference: Option<Estimate>,
    pub(super) series: usize,
    pub(super) row: usize,
}

impl Cell {
    /// Its value in one run of the same experiment, with NaN for none.
    #[doc(hidden)]
    pub fn value_in(&self, run: &RunResult) -> f64 {
        run.value_in(self.series, self.row, self.key.as_ref())
    }
}

impl PointSummary {
    /// The positions of the series that have cells, in groups whose cells have the same keys and stretches.
    #[doc(hidden)]
    pub fn aligned_series(&self) -> Vec<Vec<usize>> {
        let places = |series: usize| self.series[series].iter().map(|cell| (&cell.key, cell.span));
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for series in (0..self.series.len()).filter(|&series| !self.series[series].is_empty()) {
            match groups.iter_mut().find(|group| places(group[0]).eq(places(series))) {
                Some(group) => group.push(series),
                None => groups.push(vec![series]),
            }
        }
        groups
    }

    fn label(&self) -> String {
        let settings: Vec<String> =
            self.set.iter().map(|(name, value)| format!("{name} = {}", value.brief())).collect();
        if settings.is_empty() { "the only point".into() } else { settings.join(", ") }
    }
}

/// What the confidence of a decision takes for granted.
fn proviso(goal: &Goal) -> String {
    let number = |number: Option<f64>| Value::Number(number.unwrap_or(0.0));
    let near = |one: &Constraint| {
        format!(", and so may a mean of `{}` within {} of its limit", one.measure, number(one.tolerance))
    };
    let near: String = goal.constraints.iter().map(near).collect();
    format!("Means of `{}` less than {} apart may be judged either way{near}.", goal.measure, number(goal.tolerance))
}

impl ExperimentSummary {
    /// Every run, by point and then by replication.
    pub fn runs(&self) -> impl Iterator<Item = &RunResult> {
        self.points.iter().flat_map(|point| &point.runs)
    }

    /// Each warning, with the number of runs that gave it.
    pub fn warnings(&self) -> BTreeMap<&str, usize> {
        let mut counts = BTreeMap::new();
        self.runs().flat_map(|run| &run.warnings).for_each(|warning| *counts.entry(warning.as_str()).or_default() += 1);
        counts
    }

    /// The runs in which a chart raised an error that it did not handle, each with the first such error.
    pub fn unhandled_errors(&self) -> impl Iterator<Item = (&RunResult, &str)> {
        self.runs().filter_map(|result| Some((result, result.unhandled_error.as_deref()?)))
    }

    /// How a point has fared, if a goal has been decided.
    pub fn standing(&self, point: usize) -> Option<Standing> {
        self.decision.as_ref()?.standings.get(point).copied()
    }

    /// The decision in sentences: the answer first, and then how sure it is. Empty without a decision.
    pub fn verdict(&self) -> Vec<String> {
        let Some(Decision { goal, best, is_settled, standings }) = &self.decision else { return Vec::new() };
        let limits: Vec<String> = goal.constraints.iter().map(ToString::to_string).collect();
        let (limits, best) = (limits.join(" and "), best.map(|best| self.points[best].label()));
        let extreme = format!("the {} mean of `{}`", if goal.is_maximum { "greatest" } else { "least" }, goal.measure);
        let aim = if limits.is_empty() { extreme } else { format!("{extreme} with {limits}") };
        let confidence = format!("{}% confidence", Value::Number((goal.confidence * 1e8).round() / 1e6));
        let having = |wanted| (0..standings.len()).filter(move |&point| standings[point] == wanted);
        let unjudged = having(Standing::Unjudged).count();
        let mut sentences = vec![match (best, is_settled) {
            (Some(best), true) => format!("The best is {best}: {aim}, at {confidence}."),
            (None, true) if unjudged == standings.len() => "No point could be judged.".into(),
            (None, true) => format!("No point meets {limits}, at {confidence}."),
            (Some(best), false) => format!("Not settled: {best} looks best, for {aim}."),
            (None, false) => format!("Not settled: no point looks as if it meets {limits}."),
        }];
        if !is_settled {
            let mut open: Vec<String> = having(Standing::Open).map(|point| self.points[point].label()).collect();
            if let more @ 1.. = open.len().saturating_sub(MOST_NAMED) {
                open.splice(MOST_NAMED.., [format!("{more} more")]);
            }
            let (runs, open) = (goal.max_replications, open.join("; "));
            sentences.push(format!("After {runs} replications, all points are ruled out at {confidence} but: {open}."));
        }
        sentences.push(proviso(goal));
        sentences.extend(
            (unjudged > 0).then(|| format!("It leaves out {unjudged} of the points, whose runs gave no values.")),
        );
        sentences
    }
}
