//! Where a command's result goes.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use evtick_experiments::Setup;
use evtick_runtime::Diagnostic;

use crate::failure::Outcome;
use crate::options::Options;

/// A file, or standard output.
pub(crate) struct Destination(Option<PathBuf>);

impl Destination {
    /// Refuses a file that the command reads. The model must have been loaded, so that its files are known.
    pub(crate) fn new(output: Option<PathBuf>, options: &Options, setup: &Setup) -> Outcome<Destination> {
        let output = output.filter(|output| output != Path::new("-"));
        let existing = output.as_ref().and_then(|output| output.canonicalize().ok()).filter(|output| output.is_file());
        let mut sources = setup.files.contents().into_keys().chain([options.file.clone()]).chain(options.input.clone());
        match existing.and_then(|output| {
            sources.find(|source| Path::new(source).canonicalize().is_ok_and(|source| source == output))
        }) {
            Some(source) => {
                Err(Diagnostic::error(format!("--output would overwrite `{source}`, which this command reads")).into())
            }
            None => Ok(Destination(output)),
        }
    }

    pub(crate) fn write(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        let Some(path) = self.0 else {
            let mut out = BufWriter::new(io::stdout().lock());
            return Ok(write(&mut out).and_then(|()| out.flush())?);
        };
        Ok(evtick_xml::save(&path, write)?)
    }
}
