//! Sweeps and replications.

mod cutter;
mod decision;
mod definition;
mod doubts;
mod estimates;
mod folder;
mod identity;
mod json;
mod measurer;
mod outcome;
mod precision;
mod results;
mod run;
mod selection;
mod stretches;
mod summary;
mod tables;

use evtick_runtime::Result;

use measurer::Measurer;
pub use outcome::RunResult;
pub use results::Results;
pub use run::{Run, Shard};
pub use summary::{Cell, ExperimentSummary, PointSummary};

use crate::workers::share_out;
pub use decision::{Decision, Standing};
pub use definition::Experiment;

/// How far an experiment has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The runs done so far.
    pub done: usize,
    /// The runs known to be needed. It grows while intervals are too wide.
    pub total: usize,
}

impl Experiment {
    /// The runs that are needed next, in order. With a precision or a goal, their results may call for more.
    pub fn pending(&self, results: &Results) -> Vec<Run> {
        missing(&self.plan(results).0, results).collect()
    }

    /// The number of replications that each point is known to need, and the goal's decision if that is made.
    ///
    /// Results are looked at only after fixed numbers of replications, so the order of finishing cannot matter.
    fn plan(&self, results: &Results) -> (Vec<u64>, Option<Decision>) {
        let (mut counts, decision) = selection::select(&self.scenario, results);
        for (point, count) in counts.iter_mut().enumerate() {
            *count = precision::replications(&self.scenario, point, *count, results);
        }
        (counts, decision)
    }

    /// Does these runs on `jobs` threads, or on all cores for 0. Returns false if it was interrupted.
    ///
    /// `take` is called on this thread with each result as it comes, and with `None` ten times a second while none
    /// does. It interrupts the runs by returning false or an error.
    pub fn run(&self, runs: &[Run], jobs: usize, take: impl FnMut(Option<RunResult>) -> Result<bool>) -> Result<bool> {
        share_out(runs, jobs, || Measurer::new(&self.scenario), Measurer::measure, take)
    }

    /// Does the runs of `shard` that `results` lacks. Returns false if `watch` interrupted it by returning false.
    ///
    /// `jobs` and the calls of `watch` are as for [`run`](Experiment::run).
    pub fn complete(
        &self,
        results: &mut Results,
        shard: Shard,
        jobs: usize,
        mut watch: impl FnMut(Progress) -> bool,
    ) -> Result<bool> {
        let mut progress = Progress { done: 0, total: 0 };
        loop {
            let mut runs = self.pending(results);
            runs.retain(|&run| shard.holds(run, &self.scenario));
            progress.total += runs.len();
            let take = |result: Option<RunResult>| {
                progress.done += usize::from(result.is_some());
                result.map_or(Ok(()), |result| results.add(result)).map(|()| watch(progress))
            };
            if runs.is_empty() || !self.run(&runs, jobs, take)? {
                return Ok(runs.is_empty());
            }
        }
    }

    /// The estimates from the runs that have finished.
    pub fn summarise(&self, results: &Results) -> ExperimentSummary {
        let (counts, decision) = self.plan(results);
        let scenario = &self.scenario;
        let runs = counts.iter().enumerate().map(|(point, &count)| results.at(point, count).cloned().collect());
        ExperimentSummary {
            seed: scenario.settings.seed,
            parameters: scenario.sweep.iter().map(|swept| swept.0).collect(),
            measures: scenario.measures.iter().map(|measure| measure.name.clone()).collect(),
            series: scenario.series.clone(),
            points: estimates::points(scenario, runs.collect()),
            decision,
            is_complete: missing(&counts, results).next().is_none(),
        }
    }
}

/// The runs among so many replications of each point that have no result.
fn missing(counts: &[u64], results: &Results) -> impl Iterator<Item = Run> {
    let runs = |(point, &count)| (0..count).map(move |replication| Run::new(point, replication));
    counts.iter().enumerate().flat_map(runs).filter(|&run| results.get(run).is_none())
}
