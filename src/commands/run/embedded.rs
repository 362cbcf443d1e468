//! Saying which files a log or a snapshot takes in from outside the model's folder, since whoever gets it gets them too.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use evtick_experiments::Setup;
use evtick_runtime::Diagnostic;
use evtick_xml::Files;

use crate::diagnostics;

pub(super) struct Embedded {
    /// What holds them.
    noun: &'static str,
    files: Files,
    /// The folders of the model and of any scenario, with links followed.
    folders: Vec<PathBuf>,
    named: BTreeSet<String>,
}

impl Embedded {
    /// `given` is the model or the scenario on the command line.
    pub(super) fn new(noun: &'static str, setup: &Setup, given: &str) -> Embedded {
        let own = [setup.model.as_str(), given].into_iter().filter(|file| setup.files.has(file));
        let folders = own.clone().filter_map(|file| Path::new(file).with_file_name(".").canonicalize().ok()).collect();
        Embedded { noun, files: setup.files.clone(), folders, named: own.map(str::to_owned).collect() }
    }

    /// Names those that it has not named yet. A chart can read further files as it runs.
    pub(super) fn warn(&mut self) {
        let is_outside = |name: &String| {
            Path::new(name).canonicalize().is_ok_and(|file| !self.folders.iter().any(|folder| file.starts_with(folder)))
        };
        let new = self.files.contents().into_keys().filter(|name| self.named.insert(name.clone()));
        let outside: Vec<String> = new.filter(is_outside).map(|name| format!("`{name}`")).collect();
        if !outside.is_empty() {
            let message =
                format!("the {} holds a copy of {}, from outside the model's folder", self.noun, outside.join(", "));
            let warning = Diagnostic::warning("outside-file", message);
            diagnostics::print(&[warning.with_help(format!("whoever gets the {} can read what it holds", self.noun))]);
        }
    }
}
