//! A loaded model.

use evtick::experiments::Setup;
use evtick::{Direction, Files, Name};
use evtick_views::diagram::Diagram;
use pyo3::prelude::*;

use crate::convert::{self, diagnostics_json, raise, raise_all};

#[pyclass(frozen, module = "evtick._native")]
pub(crate) struct Model {
    pub(crate) model: evtick::Model,
    /// Its files and arguments, for a snapshot to hold.
    pub(crate) setup: Setup,
    #[pyo3(get)]
    warnings: String,
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, file: &str, parameters: Vec<(String, Bound<'_, PyAny>)>) -> PyResult<Model> {
        let arguments = parameters.iter().map(|(name, value)| Ok((Name::new(name), convert::value(value)?)));
        let mut setup = Setup::new(Files::on_disk(), file);
        setup.arguments = arguments.collect::<PyResult<_>>()?;
        let loader = setup.loader();
        let model = py.detach(|| setup.load_with(&loader)).map_err(raise_all)?;
        Ok(Model { model, setup, warnings: diagnostics_json(&loader.warnings()) })
    }

    fn name(&self) -> &'static str {
        self.model.interface().name().as_str()
    }

    fn ports(&self, inputs: bool) -> Vec<&'static str> {
        let direction = if inputs { Direction::Input } else { Direction::Output };
        self.model.interface().ports(direction).iter().map(|port| port.name.as_str()).collect()
    }

    fn svg(&self, py: Python<'_>, part: &str) -> PyResult<String> {
        py.detach(|| Diagram::of_part(&self.model, part).map(|diagram| diagram.svg())).map_err(raise)
    }
}
