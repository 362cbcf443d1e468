//! Sweeps and replications.

mod folder;
mod identity;
mod results;
mod run;
mod summary;

use evtick_runtime::{Diagnostic, Result};

use identity::Identity;
pub use results::Results;
use run::Measurer;
pub use run::{Run, RunResult, Shard};
pub use summary::{ExperimentSummary, PointSummary};

use crate::workers::{Starter, share_out};
use crate::{Estimate, Query, Scenario};

/// A scenario whose model and measures have been found valid, ready to be run.
///
/// [`complete`](Experiment::complete) does it all on this machine. To spread it over several, ask what is
/// [`pending`](Experiment::pending), [`run`](Experiment::run) batches of that anywhere, add what they give to the
/// [`Results`], and ask again until nothing is. The summary is the same either way, to the last bit.
#[derive(Debug)]
pub struct Experiment {
    scenario: Scenario,
    identity: Identity,
    warnings: Vec<Diagnostic>,
}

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
    /// Checks the measures, and loads the model at every point. The scenario's `files` then hold all that it needs.
    pub fn new(scenario: Scenario) -> Result<Experiment, Vec<Diagnostic>> {
        let warnings =
            Starter::new(&scenario).validate(scenario.measures.iter().map(|measure| Query::of(&measure.formula)))?;
        Ok(Experiment { identity: Identity::of(&scenario), scenario, warnings })
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The warnings about the model.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A hash of all that the results depend on. It does not depend on which folder the files are in.
    pub fn fingerprint(&self) -> String {
        self.identity.fingerprint()
    }

    /// The runs that are needed next, in order. With a precision, their results may call for more.
    pub fn pending(&self, results: &Results) -> Vec<Run> {
        let needed =
            |point| (0..self.replications(point, results)).map(move |replication| Run::new(point, replication));
        (0..self.scenario.points()).flat_map(needed).filter(|&run| results.get(run).is_none()).collect()
    }

    /// Intervals are looked at only after fixed numbers of replications, so the order of finishing cannot matter.
    fn replications(&self, point: usize, results: &Results) -> u64 {
        let (mut count, most) = (self.scenario.replications, self.scenario.most_replications());
        while count < most && results.at(point, count).count() as u64 == count {
            let is_hopeless = results.at(point, count).all(|result| result.error.is_some());
            if is_hopeless || self.is_precise(&self.estimates(results.at(point, count))) != Some(false) {
                break;
            }
            count = (count + (count / 4).max(4)).min(most);
        }
        count
    }

    fn estimates<'a>(&self, runs: impl Iterator<Item = &'a RunResult> + Clone) -> Vec<Estimate> {
        let estimate = |measure| Estimate::of(runs.clone().filter_map(|result| result.values.get(measure).copied()));
        (0..self.scenario.measures.len()).map(estimate).collect()
    }

    fn is_precise(&self, estimates: &[Estimate]) -> Option<bool> {
        let precision = self.scenario.precision.as_ref()?;
        let is_narrow = |estimate: &Estimate| {
            let relative = precision.relative.zip(estimate.mean).map(|(fraction, mean)| fraction * mean.abs());
            let mut allowed = precision.absolute.into_iter().chain(relative);
            estimate.half_width.is_some_and(|half_width| allowed.any(|allowed| half_width <= allowed))
        };
        let mut measures = self.scenario.measures.iter().zip(estimates);
        Some(measures.all(|(measure, estimate)| !precision.measures.contains(&measure.name) || is_narrow(estimate)))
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
        let summarise_point = |point| {
            let runs = results.at(point, self.replications(point, results));
            let estimates = self.estimates(runs.clone());
            let (set, is_precise) = (self.scenario.point(point), self.is_precise(&estimates));
            PointSummary { set, estimates, runs: runs.cloned().collect(), is_precise }
        };
        ExperimentSummary {
            seed: self.scenario.settings.seed,
            parameters: self.scenario.sweep.iter().map(|swept| swept.0).collect(),
            measures: self.scenario.measures.iter().map(|measure| measure.name.clone()).collect(),
            points: (0..self.scenario.points()).map(summarise_point).collect(),
            is_complete: self.pending(results).is_empty(),
        }
    }
}
