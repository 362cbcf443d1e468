//! The atomics of a saved run, from which either engine starts its simulators anew.

use super::{Id, Moment};
use crate::time::Due;
use crate::{Random, SavedState, StateReader, Time};

/// What a simulator keeps for its atomic.
#[derive(Clone)]
pub(crate) struct SavedAtomic {
    pub(crate) id: Id,
    pub(crate) due: Due,
    pub(crate) last: Moment,
    pub(crate) random: Random,
    /// Where its part of the bytes, and of the values, ends.
    pub(crate) ends: [usize; 2],
}

#[derive(Default)]
pub(crate) struct SavedAtomics {
    /// In the order of their ids.
    pub(crate) all: Vec<SavedAtomic>,
    /// All their states, one after the other, if each offered its own.
    pub(crate) states: SavedState,
}

impl SavedAtomics {
    /// The atomic with this id, and a reader of its state.
    pub(crate) fn get(&self, id: Id) -> Option<(&SavedAtomic, StateReader<'_>)> {
        let position = self.all.binary_search_by_key(&id, |atomic| atomic.id).ok()?;
        let (starts, atomic) = (self.all[..position].last().map_or([0; 2], |it| it.ends), &self.all[position]);
        let bytes = self.states.bytes.get(starts[0]..atomic.ends[0])?;
        Some((atomic, StateReader::portable(bytes, self.states.values.get(starts[1]..atomic.ends[1])?)))
    }
}

/// What a workspace has while its simulators start from a saved run.
pub(crate) struct Resumption {
    pub(crate) atomics: std::sync::Arc<SavedAtomics>,
    /// By id, the latest time at which each model or one in it made a transition.
    pub(crate) last_active: Vec<Time>,
}
