//! The search through all behaviours of a scenario.

use std::path::PathBuf;
use std::time::Duration;

use evtick::experiments::Scenario;
use evtick::experiments::log::Log;
use evtick::experiments::verification::{Bounds, Verification};
use evtick::{Files, Name};
use evtick_xml::Output;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{self, diagnostics_json, raise, raise_all};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    until: Option<f64>,
    max_states: Option<u64>,
    max_memory: Option<u64>,
    max_time: Option<f64>,
    jobs: usize,
    log: Option<PathBuf>,
}

impl Options {
    fn bounds(&self) -> PyResult<Bounds> {
        let (mut bounds, time) = (Bounds::default(), self.max_time.map(Duration::try_from_secs_f64).transpose());
        bounds.states = self.max_states.unwrap_or(bounds.states);
        bounds.memory = self.max_memory.unwrap_or(bounds.memory);
        bounds.time = time.map_err(|_| PyValueError::new_err("max_time is a finite number of seconds, from 0"))?;
        Ok(bounds)
    }
}

/// Returns the report and the warnings, as JSON. An exception of a signal's handler stops the search.
#[pyfunction]
pub(crate) fn verify(
    py: Python<'_>,
    file: &str,
    parameters: Vec<(String, Bound<'_, PyAny>)>,
    options: Options,
) -> PyResult<(String, String)> {
    let (mut scenario, bounds) = (Scenario::read(&Files::on_disk(), file).map_err(raise_all)?, options.bounds()?);
    for (name, value) in parameters {
        scenario.set(Name::new(&name), convert::value(&value)?);
    }
    scenario.until = options.until.or(scenario.until);
    let mut warnings = scenario.warnings.clone();
    let log = options.log.map(|path| Output::new(path, Log::KIND, false)).transpose().map_err(raise)?;
    let verification = py.detach(|| Verification::new(scenario)).map_err(raise_all)?;
    warnings.extend_from_slice(verification.warnings());

    let mut exception = None;
    let report = py.detach(|| {
        verification.run(&bounds, options.jobs, |_| {
            exception = exception.take().or_else(|| Python::attach(|py| py.check_signals().err()));
            exception.is_none()
        })
    });
    let report = exception.map_or_else(|| report.map_err(raise), Err)?;
    if let Some((counterexample, log)) = report.counterexample().zip(log) {
        counterexample.write_log(&log).map_err(raise)?;
    }
    Ok((report.to_json().to_string(), diagnostics_json(&warnings)))
}
