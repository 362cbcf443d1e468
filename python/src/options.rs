//! The options of a run, as the Python half passes them.

use evtick::{Engine, Lot, Recording, Resolution, Settings};
use pyo3::prelude::*;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Options {
    until: Option<f64>,
    seed: Option<u64>,
    replication: Option<u64>,
    resolution: Option<f64>,
    engine: String,
    threads: usize,
    records: bool,
    variables: bool,
    measures: bool,
    steps: bool,
    savable: bool,
}

impl Options {
    /// `settings` with these options.
    pub(crate) fn applied_to(&self, mut settings: Settings) -> evtick::Result<Settings> {
        settings.resolution = self.resolution.map_or(Ok(settings.resolution), Resolution::new)?;
        settings.until = self.until.map(|until| settings.resolution.time(until)).transpose()?;
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.replication = self.replication.unwrap_or(settings.replication);
        settings.engine = if self.engine == "protocol" || self.threads > 1 { Engine::Protocol } else { Engine::Flat };
        settings.recording = if self.records { Recording::default() } else { Recording::NOTHING };
        (settings.recording.variables, settings.recording.measures) = (self.variables, self.measures);
        (settings.recording.steps, settings.threads, settings.savable) = (self.steps, self.threads, self.savable);
        Ok(settings)
    }

    /// What a run that goes on from another draws afresh by, if it does.
    pub(crate) fn fresh_lot(&self, settings: &Settings) -> Option<Lot> {
        self.seed.or(self.replication).map(|_| Lot::of(settings))
    }
}
