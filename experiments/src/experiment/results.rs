//! The finished runs of an experiment.

use std::collections::BTreeMap;
use std::path::Path;

use evtick_runtime::{Diagnostic, Result};

use super::folder::{Folder, REPORTS};
use super::identity::Identity;
use super::{Experiment, ExperimentSummary, Run, RunResult};

/// The finished runs of one experiment. The order in which they are added makes no difference.
#[derive(Debug)]
pub struct Results {
    identity: Identity,
    /// The number of measures, and that of series.
    measures: [usize; 2],
    runs: BTreeMap<Run, RunResult>,
    folder: Option<Folder>,
    warnings: Vec<Diagnostic>,
}

impl Results {
    /// No results yet, in memory alone.
    pub fn new(experiment: &Experiment) -> Results {
        let scenario = &experiment.scenario;
        let (identity, measures) = (experiment.identity.clone(), [scenario.measures.len(), scenario.series.len()]);
        Results { identity, measures, runs: BTreeMap::new(), folder: None, warnings: Vec::new() }
    }

    /// The results in a folder, where any that are added are kept at once. The folder is made if there is none.
    ///
    /// Fails if it is from a different model or scenario.
    pub fn in_folder(experiment: &Experiment, path: &Path) -> Result<Results> {
        let mut results = Results::new(experiment);
        let folder = Folder::create(path, &results.identity)?;
        results.add_all_in(&folder)?;
        folder.mend(&results.identity)?;
        results.folder = Some(folder);
        Ok(results)
    }

    /// Adds the results in another folder of the same experiment, such as a shard's.
    pub fn merge_folder(&mut self, path: &Path) -> Result<()> {
        self.add_all_in(&Folder::open(path, &self.identity)?)
    }

    fn add_all_in(&mut self, folder: &Folder) -> Result<()> {
        folder.read(&mut self.warnings)?.into_iter().try_for_each(|result| self.add(result))
    }

    /// Adds the result of a run, unless that run has one.
    pub fn add(&mut self, result: RunResult) -> Result<()> {
        if result.error.is_none() && [result.values.len(), result.series.len()] != self.measures {
            return Err(Diagnostic::error("this result has the measures of a different scenario"));
        }
        if !self.runs.contains_key(&result.run) {
            self.folder.as_mut().map_or(Ok(()), |folder| folder.append(&result))?;
            self.runs.insert(result.run, result);
        }
        Ok(())
    }

    /// The result of a run, if it has finished.
    pub fn get(&self, run: Run) -> Option<&RunResult> {
        self.runs.get(&run)
    }

    /// All the results, by point and then by replication.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &RunResult> {
        self.runs.values()
    }

    /// The results among the first `replications` at a point.
    pub(super) fn at(&self, point: usize, replications: u64) -> impl Iterator<Item = &RunResult> + Clone {
        self.runs.range(Run::new(point, 0)..Run::new(point, replications)).map(|(_, result)| result)
    }

    /// Whether the first `replications` at a point have all finished.
    pub(super) fn has_all(&self, point: usize, replications: u64) -> bool {
        self.at(point, replications).count() as u64 == replications
    }

    /// The damage that was found in folders.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes `summary.json`, `summary.csv` and `runs.csv`, if the results are kept in a folder.
    pub fn save_summary(&self, summary: &ExperimentSummary) -> Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        let [json, csv, runs] = REPORTS.map(|name| folder.path.join(name));
        evtick_xml::save(&json, |out| summary.write_json(out, false))?;
        evtick_xml::save(&csv, |out| summary.write_csv(out))?;
        evtick_xml::save(&runs, |out| summary.write_runs_csv(out))
    }
}
