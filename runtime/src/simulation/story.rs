//! What a savable run remembers of its past: how its structure changed, and which random numbers it had.

use super::Simulation;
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

impl Simulation {
    pub(super) fn point(&self) -> Point {
        self.is_started.then_some((self.time(), self.next_cycle))
    }

    pub(super) fn note_alteration(&mut self, alteration: Alteration) {
        if self.settings().savable {
            self.story.alterations.push(alteration);
        }
    }

    pub(super) fn begin_stretch(&mut self, stretch: Stretch) {
        let (point, mut settings) = (self.point(), *self.settings());
        self.story.later.push((point, stretch));
        stretch.apply_to(&mut settings);
        self.change_settings(settings);
        if let Some(point) = point.filter(|_| stretch.is_reseeded) {
            self.runner.each_simulator(move |simulator| simulator.reseed(&settings, point));
        }
    }

    pub(super) fn change_settings(&mut self, settings: Settings) {
        self.rehearsal.get_mut().0.settings = settings;
        self.runner.each_workspace(&mut self.workspace, move |workspace| workspace.settings = settings);
    }
}
