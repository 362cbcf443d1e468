//! Keeps the story of a savable run up to date.

use super::Simulation;
use super::story::{Alteration, Point, Stretch};
use crate::Settings;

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
