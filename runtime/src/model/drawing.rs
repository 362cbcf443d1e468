//! Structure that is drawn by chance, anew for each seed and replication.

use std::fmt;

use crate::hash::{hash_text, mix};
use crate::{Model, Random, Result, Settings};

/// What decides a structure that is drawn by chance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lot {
    /// As [`Settings::seed`].
    pub seed: u64,
    /// As [`Settings::replication`].
    pub replication: u64,
}

impl Lot {
    /// That of this seed and replication.
    pub fn new(seed: u64, replication: u64) -> Lot {
        Lot { seed, replication }
    }

    /// That of a run with these settings.
    pub fn of(settings: &Settings) -> Lot {
        Lot { seed: settings.seed, replication: settings.replication }
    }

    /// The stream for the structure of the coupled model at `path`. No atomic has the same.
    pub fn stream(self, path: &str) -> Random {
        Random::new([self.seed, self.replication, hash_text("structure"), hash_text(path)].into_iter().fold(0, mix))
    }
}

pub(super) struct Drawing {
    pub(super) lot: Lot,
    pub(super) redraw: Box<dyn Fn(Lot) -> Result<Model> + Send + Sync>,
}

impl fmt::Debug for Drawing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lot.fmt(f)
    }
}
