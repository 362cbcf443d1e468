//! Notices that files have been saved.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// When a file was written and how long it is, if it exists.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

#[derive(Default)]
pub(super) struct Watch {
    stamps: BTreeMap<PathBuf, Stamp>,
    is_settling: bool,
}

impl Watch {
    pub(super) fn add(&mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) {
        for path in paths {
            self.stamps.entry(path.into()).or_insert_with_key(|path| stamp(path));
        }
    }

    /// True once a change is followed by a poll without one, so that a file is not read half written.
    pub(super) fn poll(&mut self) -> bool {
        let mut has_changed = false;
        for (path, known) in &mut self.stamps {
            let now = stamp(path);
            has_changed |= std::mem::replace(known, now) != now;
        }
        std::mem::replace(&mut self.is_settling, has_changed) && !has_changed
    }
}
