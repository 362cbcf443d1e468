//! A scenario that has been found fit to run as an experiment.

use evtick_runtime::{Diagnostic, Result};

use super::cutter::Gauge;
use super::identity::Identity;
use crate::workers::Starter;
use crate::{Query, Scenario};

/// A scenario whose model and measures have been found valid, ready to be run.
///
/// [`complete`](Experiment::complete) does it all on this machine. To spread it over several, ask what is
/// [`pending`](Experiment::pending), [`run`](Experiment::run) batches of that anywhere, add what they give to the
/// [`Results`], and ask again until nothing is. The summary is the same either way, to the last bit.
#[derive(Debug)]
pub struct Experiment {
    pub(super) scenario: Scenario,
    pub(super) identity: Identity,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Experiment {
    /// Checks the measures, and loads the model at every point. The scenario's `files` then hold all that it needs.
    pub fn new(scenario: Scenario) -> Result<Experiment, Vec<Diagnostic>> {
        let measures = scenario.measures.iter().map(|measure| Query::of(&measure.formula));
        let series = scenario.series.iter().map(|series| Gauge::new(series, &scenario).map(|gauge| gauge.query));
        let warnings = Starter::new(&scenario).validate(measures.chain(series))?;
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
}
