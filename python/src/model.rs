//! A loaded model.

use evtick::{Direction, Files, Loader, Name};
use evtick_views::diagram::Diagram;
use pyo3::prelude::*;

use crate::convert::{self, diagnostics_json, raise, raise_all};

#[pyclass(frozen, module = "evtick._native")]
pub(crate) struct Model {
    pub(crate) model: evtick::Model,
    #[pyo3(get)]
    warnings: String,
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, file: &str, parameters: Vec<(String, Bound<'_, PyAny>)>) -> PyResult<Model> {
        let arguments = parameters.iter().map(|(name, value)| Ok((Name::new(name), convert::value(value)?)));
        let (arguments, loader) = (arguments.collect::<PyResult<Vec<_>>>()?, Loader::new(Files::on_disk()));
        let model = py.detach(|| loader.load(file, &arguments)).map_err(raise_all)?;
        Ok(Model { model, warnings: diagnostics_json(&loader.warnings()) })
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
