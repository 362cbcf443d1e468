//! The charts that one compilation has come to.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Chart;

/// The files that one compilation has invoked. `None` stands for one that is under way or has errors.
#[derive(Default)]
pub(crate) struct Library {
    pub(super) charts: FxHashMap<String, Option<Arc<Chart>>>,
    pub(super) nesting: usize,
}

impl Library {
    pub(super) fn is_nested(&self) -> bool {
        self.nesting > 0
    }
}
