//! An open file: its text as edited, and what was on disk when it was read.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::Encoded;

use super::folder::{Folder, is_model};

/// A file as it was on disk.
pub(super) struct Stored {
    /// `None` if there was no such file.
    bytes: Option<Vec<u8>>,
    encoded: Encoded,
}

impl Stored {
    pub(super) fn read(folder: &Folder, name: &str) -> Result<Stored> {
        Stored::of(name, folder.read(name)?)
    }

    fn of(name: &str, bytes: Option<Vec<u8>>) -> Result<Stored> {
        let encoded = Encoded::read(name, bytes.as_deref().unwrap_or_default())?;
        if !is_model(encoded.text()) {
            let error = Diagnostic::error(format!("`{name}` is not a model that the editor opens"));
            return Err(error.with_help("those start with <scxml>, <coupled>, <activity> or <atomic>"));
        }
        Ok(Stored { bytes, encoded })
    }

    pub(super) fn text(&self) -> &str {
        self.encoded.text()
    }
}

pub(super) struct Draft {
    pub(super) text: Arc<str>,
    /// Goes up with each change of the text.
    pub(super) version: u64,
    /// Whether the file has changed on disk in a way that could not be taken up.
    pub(super) is_in_conflict: bool,
    stored: Stored,
}

impl Draft {
    pub(super) fn new(stored: Stored) -> Draft {
        Draft { text: stored.text().into(), version: 1, is_in_conflict: false, stored }
    }

    pub(super) fn is_unsaved(&self) -> bool {
        *self.text != *self.stored.text()
    }

    pub(super) fn exists(&self) -> bool {
        self.stored.bytes.is_some() || self.is_unsaved()
    }

    /// Takes this for what is on disk, and gives its text.
    pub(super) fn accept(&mut self, stored: Stored) -> Arc<str> {
        (self.stored, self.is_in_conflict) = (stored, false);
        self.stored.text().into()
    }

    /// Looks at the disk. If the file has changed there and not here, gives the text that should replace this one.
    pub(super) fn look_at_disk(&mut self, folder: &Folder, name: &str) -> Option<Arc<str>> {
        let found = folder.read(name);
        self.is_in_conflict = !found.as_ref().is_ok_and(|bytes| *bytes == self.stored.bytes);
        let stored = found.ok().filter(|_| self.is_in_conflict).and_then(|bytes| Stored::of(name, bytes).ok())?;
        if stored.bytes.is_none() {
            // The text outlives its file, as one that has not been saved.
            self.accept(stored);
            return None;
        }
        (!self.is_unsaved() || *self.text == *stored.text()).then(|| self.accept(stored))
    }

    /// The text in the file's own encoding.
    pub(super) fn bytes(&self, name: &str) -> Result<Vec<u8>> {
        if !is_model(&self.text) {
            let error = Diagnostic::error(format!("`{name}` was not saved, as its text is not a model"));
            return Err(error.with_help("start it with <scxml>, <coupled>, <activity> or <atomic>"));
        }
        self.stored.encoded.bytes_for(&self.text)
    }

    pub(super) fn save(&mut self, folder: &Folder, name: &str) -> Result<()> {
        let saved = Stored::of(name, Some(self.bytes(name)?))?;
        folder.write(name, saved.bytes.as_deref().unwrap_or_default(), self.stored.bytes.as_deref())?;
        // What the encoding lacks is written as a character reference, so the text may differ a little.
        let text = self.accept(saved);
        self.version += u64::from(text != self.text);
        self.text = text;
        Ok(())
    }
}
