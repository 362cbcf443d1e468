//! The latest value of each level, which a run that goes on from a saved one would otherwise not know.

use rustc_hash::FxHashMap;

use super::Id;
use crate::{Name, Value};

/// By the atomic, the level's name and the digest of its key. The key is null for a level without one.
#[derive(Clone, Default)]
pub(crate) struct Levels(FxHashMap<(Id, Name, u64), (Value, f64)>);

impl Levels {
    #[cold]
    pub(crate) fn set(&mut self, atomic: Id, name: Name, key: Value, value: f64) {
        self.0.insert((atomic, name, key.digest()), (key, value));
    }

    pub(crate) fn absorb(&mut self, later: Levels) {
        self.0.extend(later.0);
    }

    /// In an order that is the same for every run.
    pub(crate) fn sorted(&self) -> Vec<(Id, Name, &Value, f64)> {
        let mut levels: Vec<_> = self.0.iter().collect();
        levels.sort_unstable_by_key(|level| level.0);
        levels.into_iter().map(|(&(atomic, name, _), (key, value))| (atomic, name, key, *value)).collect()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}
