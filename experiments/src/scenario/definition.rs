//! What a scenario says, and the runs that follow from it.

use evtick_runtime::{Diagnostic, Name, Result, Settings, Value};
use evtick_xml::Files;

use super::environment::Environment;
use super::expectation::Expectation;
use super::goal::Goal;
use super::series::Series;
use super::table::Formula;
use crate::setup::Origins;
use crate::{Setup, TimedInput};

/// A scenario file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scenario {
    /// The files that it and its model are read from.
    pub files: Files,
    /// The name of its own file.
    pub name: String,
    /// The name of the model's root file, or `lib:NAME`.
    pub model: String,
    /// The last time to run, in seconds.
    pub until: Option<f64>,
    /// The time at which statistics start, in seconds.
    pub warmup: f64,
    /// The seed, resolution, engine and limits. Its `until` and `replication` are set for each run.
    pub settings: Settings,
    /// Whether every script runs on QuickJS, even one that could be compiled.
    pub force_quickjs: bool,
    /// Whether a test passes although a chart has raised an error that it does not handle.
    pub allows_unhandled_errors: bool,
    /// The number of runs at each point; with a [`Precision`] or a [`Goal`], the least number.
    pub replications: u64,
    /// The messages from outside.
    pub inputs: Vec<TimedInput>,
    /// The values of parameters at every point.
    pub arguments: Vec<(Name, Value)>,
    /// The parameters that vary, each with its values.
    pub sweep: Vec<(Name, Vec<Value>)>,
    /// The values of swept parameters that make a point the baseline of others.
    pub baseline: Vec<(Name, Value)>,
    /// What is read when a run ends.
    pub measures: Vec<Measure>,
    /// The measures that are cut by key or by time.
    pub series: Vec<Series>,
    /// What makes a point the best one.
    pub goal: Option<Goal>,
    /// When to stop adding replications.
    pub precision: Option<Precision>,
    /// What a test checks.
    pub expectations: Vec<Expectation>,
    /// What may come from outside, beside the inputs. Only verification sends it.
    pub environment: Vec<Environment>,
    /// What is doubtful in the file.
    pub warnings: Vec<Diagnostic>,
    pub(super) origins: Origins,
    /// If its model is a snapshot, the run that goes on from there.
    pub(super) snapshot: Option<Setup>,
}

/// A number that is read when a run ends.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measure {
    /// What results call it.
    pub name: String,
    /// How it is worked out.
    pub formula: Formula,
}

/// How narrow 95% confidence intervals must be before a point needs no more replications.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Precision {
    /// The measures whose intervals count.
    pub measures: Vec<String>,
    /// A half-width that is narrow enough.
    pub absolute: Option<f64>,
    /// A half-width that is narrow enough, as a fraction of the mean.
    pub relative: Option<f64>,
    /// The number of replications at which to give up.
    pub max_replications: u64,
}

impl Scenario {
    /// The most runs that a scenario may ask for, over all points.
    pub const MAX_RUNS: u64 = 10_000_000;

    /// Whether a file of this name is taken for a scenario.
    pub fn is_named(name: &str) -> bool {
        name.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("toml"))
    }

    /// The number of combinations in the sweep; 1 without a sweep.
    pub fn points(&self) -> usize {
        self.sweep.iter().fold(1, |points, (_, values)| points.saturating_mul(values.len()))
    }

    /// The values of the swept parameters at a point. The last one varies fastest.
    pub fn point(&self, mut point: usize) -> Vec<(Name, Value)> {
        let chosen = self.sweep.iter().rev().filter_map(|(name, values)| {
            let value = values[point.checked_rem(values.len())?].clone();
            point /= values.len();
            Some((*name, value))
        });
        let mut chosen: Vec<_> = chosen.collect();
        chosen.reverse();
        chosen
    }

    /// The point with which `point` is compared, if there is a baseline. A baseline point gives itself.
    ///
    /// It has the baseline's values, and the same as `point` for any swept parameter that the baseline leaves out.
    pub fn baseline_of(&self, point: usize) -> Option<usize> {
        let (mut baseline, mut stride, mut is_named) = (0, 1usize, false);
        for (name, values) in self.sweep.iter().rev() {
            let given = self.baseline.iter().find(|given| given.0 == *name);
            let position = given.and_then(|given| values.iter().position(|value| *value == given.1));
            is_named |= position.is_some();
            baseline += stride * position.or_else(|| (point / stride).checked_rem(values.len()))?;
            stride = stride.checked_mul(values.len())?;
        }
        is_named.then_some(baseline)
    }

    /// Whether it has a measure of any kind.
    #[doc(hidden)]
    pub fn has_measures(&self) -> bool {
        !self.measures.is_empty() || !self.series.is_empty()
    }

    /// The most replications that a point can have.
    pub fn most_replications(&self) -> u64 {
        let for_precision = self.precision.as_ref().map_or(0, |precision| precision.max_replications);
        self.goal.as_ref().map_or(0, |goal| goal.max_replications).max(for_precision).max(self.replications)
    }

    pub(crate) fn require_bounded(&self) -> Result<()> {
        if (self.points() as u64).saturating_mul(self.most_replications()) > Scenario::MAX_RUNS {
            return Err(Diagnostic::error(format!(
                "this sweep has more than the limit of {} runs",
                Scenario::MAX_RUNS
            )));
        } else if self.goal.is_some() && self.points() > Goal::MAX_POINTS {
            let error = format!("a [goal] chooses among at most {} points, not {}", Goal::MAX_POINTS, self.points());
            return Err(Diagnostic::error(error).with_help("take larger steps, and then smaller ones near the best"));
        }
        Ok(())
    }

    /// Gives a parameter one value at every point, in place of any value or sweep that it had.
    pub fn set(&mut self, name: impl Into<Name>, value: impl Into<Value>) {
        let name = name.into();
        self.sweep.retain(|swept| swept.0 != name);
        self.arguments.retain(|argument| argument.0 != name);
        self.origins.arguments.retain(|origin| origin.0 != name);
        self.arguments.push((name, value.into()));
    }

    /// One run. Points and replications count from 0, and every point has the same random numbers.
    pub fn setup(&self, point: usize, replication: u64) -> Result<Setup> {
        if point >= self.points() {
            let last = self.points().saturating_sub(1);
            return Err(Diagnostic::error(format!("`{}` has no point {point}: its last is {last}", self.name)));
        }
        let mut setup = self.snapshot.clone().unwrap_or_else(|| Setup::new(self.files.clone(), &self.model));
        setup.arguments.extend([self.arguments.clone(), self.point(point)].concat());
        setup.settings = self.settings;
        setup.settings.until = self.until.map(|until| self.settings.resolution.time(until)).transpose()?;
        setup.settings.replication = replication;
        setup.force_quickjs |= self.force_quickjs;
        setup.inputs = self.inputs.clone();
        setup.origins = self.origins.clone();
        Ok(setup)
    }
}
