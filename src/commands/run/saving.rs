//! `--save`.

use std::path::Path;

use evtick_experiments::{Setup, Snapshot};
use evtick_runtime::{Diagnostic, Simulation};
use evtick_xml::Output;

use super::embedded::Embedded;
use crate::destination::{self, Force};
use crate::failure::Outcome;
use crate::options::{Options, note};

pub(super) struct Saving {
    output: Output,
    embedded: Embedded,
}

impl Saving {
    /// Fails if the file could not be written, before the run is spent on it.
    pub(super) fn new(
        path: &Path,
        log: Option<&Path>,
        force: Force,
        options: &Options,
        setup: &Setup,
    ) -> Outcome<Saving> {
        if path == Path::new("-") {
            return Err(Diagnostic::error("--save needs a file, since the records go to standard output").into());
        } else if log.is_some_and(|log| std::path::absolute(log).ok() == std::path::absolute(path).ok()) {
            return Err(Diagnostic::error("--save and --log need a file each").into());
        }
        let output = destination::output(Snapshot::KIND, path, force, options, setup)?;
        Ok(Saving { output, embedded: Embedded::new("snapshot", setup, &options.file) })
    }

    /// Gives what is worth knowing about the snapshot.
    pub(super) fn save(mut self, setup: &Setup, simulation: &mut Simulation) -> Outcome<Vec<Diagnostic>> {
        if let Some(until) = setup.settings.until.filter(|_| simulation.next_time().is_none()) {
            simulation.pass_time(until);
        }
        let snapshot = Snapshot::of(setup, simulation)?;
        snapshot.save(&self.output)?;
        self.embedded.warn();
        let slow = snapshot.saved_run().obstacle().map(|obstacle| {
            let message =
                format!("{obstacle}, so going on from the snapshot means running the model again up to there");
            note(message, "code that runs on QuickJS cannot; `evtick check -v` says what keeps a model there")
        });
        let over = simulation.is_stopped().then(|| {
            note("the model has stopped the run, so nothing follows the snapshot", "save it earlier, with --until")
        });
        Ok(slow.into_iter().chain(over).collect())
    }
}
