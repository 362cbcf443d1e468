//! What an import had to assume or leave out, and what it could not do.

use std::collections::HashSet;

use evtick_runtime::{Diagnostic, Place};

#[derive(Default)]
pub(crate) struct Report {
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// A submachine or a junction is translated once for each use, but is reported once.
    seen: HashSet<(Option<Place>, String)>,
}

impl Report {
    pub(crate) fn add(&mut self, diagnostic: Diagnostic) {
        if self.seen.insert((diagnostic.place().cloned(), diagnostic.message().to_owned())) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// The file leaves something open, and the import has decided it.
    pub(crate) fn assume(&mut self, place: &Place, message: impl Into<String>) {
        self.add(Diagnostic::warning("import-assumed", message).at(place));
    }

    /// Something in the file has no part in the translation.
    pub(crate) fn omit(&mut self, place: &Place, message: impl Into<String>) {
        self.add(Diagnostic::warning("import-omitted", message).at(place));
    }

    /// Code that cannot be run.
    pub(crate) fn foreign(&mut self, place: &Place, message: impl Into<String>) {
        self.add(Diagnostic::warning("import-foreign-code", message).at(place));
    }

    pub(crate) fn error(&mut self, place: &Place, message: impl Into<String>) {
        self.add(Diagnostic::error(message).at(place));
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
