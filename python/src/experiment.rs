//! An experiment, with the results so far.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use evtick::experiments::{Results, Run, RunResult, Scenario};
use evtick::{Files, Name};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{self, diagnostics_json, raise, raise_all};

/// A point and a replication.
type Key = (usize, u64);

/// Changes to the scenario.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Overrides {
    until: Option<f64>,
    seed: Option<u64>,
    replications: Option<u64>,
}

impl Overrides {
    fn apply(self, scenario: &mut Scenario) -> PyResult<()> {
        scenario.until = self.until.or(scenario.until);
        scenario.settings.seed = self.seed.unwrap_or(scenario.settings.seed);
        scenario.replications = self.replications.unwrap_or(scenario.replications);
        if scenario.replications == 0 {
            return Err(PyValueError::new_err("replications must be 1 or more"));
        } else if scenario.warmup > 0.0 && scenario.until.is_some_and(|until| until <= scenario.warmup) {
            return Err(PyValueError::new_err("until must be later than the scenario's warm-up"));
        }
        Ok(())
    }
}

#[pyclass(frozen, module = "evtick._native")]
pub(crate) struct Experiment {
    experiment: evtick::experiments::Experiment,
    results: Mutex<Results>,
}

impl Experiment {
    fn results(&self) -> MutexGuard<'_, Results> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Experiment {
    /// With `sources`, no file is read from disk.
    #[new]
    fn new(
        py: Python<'_>,
        file: &str,
        parameters: Vec<(String, Bound<'_, PyAny>)>,
        overrides: Overrides,
        sources: Option<BTreeMap<String, Vec<u8>>>,
        folder: Option<PathBuf>,
    ) -> PyResult<Experiment> {
        let mut scenario =
            Scenario::read(&sources.map_or_else(Files::on_disk, Files::in_memory), file).map_err(raise_all)?;
        for (name, value) in parameters {
            scenario.set(Name::new(&name), convert::value(&value)?);
        }
        overrides.apply(&mut scenario)?;
        let experiment = py.detach(|| evtick::experiments::Experiment::new(scenario)).map_err(raise_all)?;
        let results =
            folder.map_or_else(|| Ok(Results::new(&experiment)), |folder| Results::in_folder(&experiment, &folder));
        Ok(Experiment { results: Mutex::new(results.map_err(raise)?), experiment })
    }

    fn warnings(&self) -> String {
        diagnostics_json(
            &[&self.experiment.scenario().warnings, self.experiment.warnings(), self.results().warnings()].concat(),
        )
    }

    fn sources(&self) -> BTreeMap<String, Vec<u8>> {
        self.experiment.scenario().files.contents().into_iter().map(|(name, bytes)| (name, bytes.to_vec())).collect()
    }

    fn fingerprint(&self) -> String {
        self.experiment.fingerprint()
    }

    fn finished(&self) -> usize {
        self.results().iter().len()
    }

    fn pending(&self) -> Vec<Key> {
        self.experiment.pending(&self.results()).into_iter().map(|run| (run.point, run.replication)).collect()
    }

    /// Does `runs` on `jobs` threads, or on all cores for 0, and calls `take` with each result as JSON. An exception stops them.
    fn run(&self, py: Python<'_>, runs: Vec<Key>, jobs: usize, take: Py<PyAny>) -> PyResult<()> {
        let runs: Vec<Run> = runs.into_iter().map(|(point, replication)| Run::new(point, replication)).collect();
        let mut exception = None;
        let hand_over = |py: Python<'_>, result: Option<RunResult>| match result {
            Some(result) => take.call1(py, (serde_json::json!(result).to_string(),)).map(drop),
            None => py.check_signals(),
        };
        let done = py.detach(|| {
            self.experiment.run(&runs, jobs, |result| {
                exception = exception.take().or_else(|| Python::attach(|py| hand_over(py, result).err()));
                Ok(exception.is_none())
            })
        });
        exception.map_or_else(|| done.map(drop).map_err(raise), Err)
    }

    fn add(&self, result: &str) -> PyResult<()> {
        let result = serde_json::from_str(result).map_err(|error| PyValueError::new_err(error.to_string()))?;
        self.results().add(result).map_err(raise)
    }

    /// Saves the summary in the folder, if there is one, and returns it as JSON with every run, and its warnings.
    fn finish(&self) -> PyResult<(Vec<u8>, String)> {
        let (results, mut json) = (self.results(), Vec::new());
        let summary = self.experiment.summarise(&results);
        results.save_summary(&summary).map_err(raise)?;
        summary.write_json(&mut json, true)?;
        Ok((json, diagnostics_json(&summary.doubts(self.experiment.scenario()))))
    }
}
