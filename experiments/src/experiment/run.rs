//! One run of an experiment, and what it leaves.

use std::str::FromStr;

use evtick_runtime::{Diagnostic, Event, Recording, Result, Time};
use serde::{Deserialize, Serialize};

use crate::workers::Starter;
use crate::{Observer, Query, Scenario, end_of};

/// One replication at one point. Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The point of the sweep.
    pub point: usize,
    /// The replication.
    pub replication: u64,
}

impl Run {
    /// This replication at this point.
    pub fn new(point: usize, replication: u64) -> Run {
        Run { point, replication }
    }
}

/// A slice of an experiment's runs. It is written `2/4`, counting from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// All the runs.
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    /// Whether a run of `scenario` is in this slice. Runs are dealt out in turn, so slices take about equally long.
    pub fn holds(&self, run: Run, scenario: &Scenario) -> bool {
        (run.point as u64 * scenario.replications + run.replication) % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Shard> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err(Diagnostic::error(format!("`{text}` is not a shard")).with_help("write I/N, with I from 1 to N")),
        }
    }
}

/// What one run gave. Written as JSON and read again, it is exactly the same.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The run.
    pub run: Run,
    /// The value of each measure, with NaN for none. Empty if the run failed.
    #[serde(with = "exact")]
    pub values: Vec<f64>,
    /// Why the run failed, with the place, if it did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Its warnings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// Numbers as in records, where those that JSON lacks are strings.
mod exact {
    use evtick_runtime::Value;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(values.iter().map(|&value| Value::Number(value)))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
        let number = |value: &Value| value.as_number().or_else(|| value.as_str()?.parse().ok());
        let numbers: Option<_> = Vec::<Value>::deserialize(deserializer)?.iter().map(number).collect();
        numbers.ok_or_else(|| D::Error::custom("a measure is not a number"))
    }
}

/// Does the runs of one thread.
pub(super) struct Measurer<'a> {
    starter: Starter<'a>,
    queries: Result<Vec<Query>>,
    recording: Recording,
}

impl<'a> Measurer<'a> {
    pub(super) fn new(scenario: &'a Scenario) -> Measurer<'a> {
        let queries: Result<Vec<Query>> = scenario.measures.iter().map(|measure| Query::of(&measure.formula)).collect();
        let mut recording = Recording::NOTHING;
        queries.iter().flatten().for_each(|query| query.require(&mut recording));
        Measurer { starter: Starter::new(scenario), queries, recording }
    }

    /// `None` if it was told to stop.
    pub(super) fn measure(&mut self, run: Run, should_stop: &dyn Fn() -> bool) -> Option<RunResult> {
        let mut warnings = Vec::new();
        let (values, error) = match self.values(run, should_stop, &mut warnings) {
            Ok(values) => (values?, None),
            Err(error) => (Vec::new(), Some(error.to_string())),
        };
        Some(RunResult { run, values, error, warnings })
    }

    fn values(
        &mut self,
        run: Run,
        should_stop: &dyn Fn() -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Vec<f64>>> {
        let queries = self.queries.as_mut().map_err(|error| error.clone())?;
        let mut simulation = self.starter.start_one(run, self.recording, None)?;
        let mut observer =
            Observer::new(&simulation, simulation.settings().resolution.time(self.starter.scenario.warmup)?);
        observer.counts_messages = queries.iter().any(Query::counts_messages);
        observer.statistics.keep_percentiles(queries.iter().any(Query::needs_percentiles));
        let is_finished = observer.follow(&mut simulation, Time::NEVER, should_stop, |record, _| {
            if let Event::Warning(warning) = &record.event {
                warnings.push(without_occasion(warning));
            }
        })?;
        if !is_finished {
            return Ok(None);
        }
        // Few models have such levels, so only they pay for the records of transitions.
        if !self.recording.transitions && observer.statistics.has_transient_levels(&simulation) {
            self.recording.transitions = true;
            warnings.clear();
            return self.values(run, should_stop, warnings);
        }
        let end = end_of(&simulation);
        let values =
            queries.iter_mut().map(|query| query.number(&simulation, &mut observer, end)).collect::<Result<_>>()?;
        warnings.extend(observer.lasting_doubts().map(|doubt| without_occasion(&doubt)));
        Ok(Some(values))
    }
}

/// A warning in words that are the same for every run that has it.
fn without_occasion(warning: &Diagnostic) -> String {
    let plain = Diagnostic::error(warning.message()).at(warning.place());
    warning.help().into_iter().fold(plain, Diagnostic::with_help).to_string()
}
