//! Scenarios: a model with its settings, inputs, sweep, measures and expectations.

mod definition;
mod design;
mod environment;
mod expectation;
mod goal;
mod inputs;
mod keys;
mod range;
mod read;
mod series;
mod snapshot;
mod table;

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::Files;

pub use environment::Environment;
pub use expectation::{Check, Expectation, ExpectedOutput, When};
pub use goal::{Constraint, Goal};
pub use series::Series;
pub use table::Formula;

pub use definition::{Measure, Precision, Scenario};

impl Scenario {
    /// Reads a scenario and its input files, but not yet its model.
    pub fn read(files: &Files, name: &str) -> Result<Scenario, Vec<Diagnostic>> {
        read::read(files, name).and_then(snapshot::adopt)
    }
}
