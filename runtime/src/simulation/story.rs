//! What a savable run remembers of its past: how its structure changed, and which random numbers it had.

use crate::engine::{Id, Structure};
use crate::{Lot, Name, Settings, Time, Value};

/// A point between two steps: a time and the cycles that have run at it, or `None` before start-up.
pub(super) type Point = Option<(Time, u32)>;

/// What decides the chances of a run from some point on.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) lot: Lot,
    pub(super) shuffle: Option<u64>,
    /// Whether the atomics that were there got new streams.
    pub(super) is_reseeded: bool,
}

#[derive(Clone)]
pub(super) enum Alteration {
    Joined { asker: Id, name: Name, recipe: Option<Value> },
    Left(Id),
}

#[derive(Clone)]
pub(super) struct Story {
    pub(super) first: Stretch,
    pub(super) later: Vec<(Point, Stretch)>,
    pub(super) alterations: Vec<Alteration>,
}

impl Stretch {
    pub(super) fn apply_to(self, settings: &mut Settings) {
        (settings.seed, settings.replication, settings.shuffle) = (self.lot.seed, self.lot.replication, self.shuffle);
    }
}

impl Story {
    pub(super) fn new(settings: &Settings) -> Story {
        let first = Stretch { lot: Lot::of(settings), shuffle: settings.shuffle, is_reseeded: false };
        Story { first, later: Vec::new(), alterations: Vec::new() }
    }

    pub(super) fn latest(&self) -> Stretch {
        self.later.last().map_or(self.first, |later| later.1)
    }

    pub(super) fn len(&self) -> usize {
        self.later.len() + self.alterations.len()
    }

    /// Why the structure could not be built again from the alterations, if it could not.
    pub(super) fn obstacle(&self, structure: &Structure) -> Option<String> {
        self.alterations.iter().find_map(|alteration| match alteration {
            Alteration::Joined { asker, recipe: None, .. } => {
                Some(format!("`{}` has added a part without a recipe", structure.node(*asker).path))
            }
            _ => None,
        })
    }
}
