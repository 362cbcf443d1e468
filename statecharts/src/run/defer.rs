//! UML's deferred events.

use std::collections::BTreeMap;

use evtick_runtime::{EffectKind, Result};

use super::event::Event;
use super::turn::Turn;
use crate::algorithm::candidates;
use crate::events::Class;

/// The events that a session keeps for later.
#[derive(Default)]
pub(super) struct Deferred {
    /// By class and then by age, so that a long queue of events that are still unwanted is passed over at once.
    events: BTreeMap<(Class, u64), Event>,
    kept_so_far: u64,
    /// The age from which events have not been offered since the configuration changed.
    next_to_offer: Option<u64>,
}

impl Deferred {
    /// The oldest event from `age` on whose class is wanted.
    fn oldest(&self, age: u64, is_wanted: impl Fn(Class) -> bool) -> Option<(Class, u64)> {
        let class_from = |first: u32| self.events.range((Class(first), 0)..).next().map(|(key, _)| key.0);
        let classes =
            std::iter::successors(class_from(0), |class| class_from(class.0 + 1)).filter(|&class| is_wanted(class));
        let oldest_of = |class| self.events.range((class, age)..(class, u64::MAX)).next().map(|(key, _)| *key);
        classes.filter_map(oldest_of).min_by_key(|key| key.1)
    }
}

impl Turn<'_, '_, '_> {
    pub(super) fn is_deferred(&self, class: Class) -> bool {
        let defers = |&state: &usize| self.chart.classes.is_within(class, &self.chart.states[state].deferred);
        self.chart.defers && self.session.configuration.active.iter().any(defers)
    }

    pub(super) fn defer(&mut self, class: Class, event: Event) {
        self.occasion
            .context
            .explain(event.name(), || vec!["it is deferred until a state that does not defer it".to_owned()]);
        self.note_effect(EffectKind::Defer, event.name());
        let deferred = &mut self.session.extras().deferred;
        deferred.events.insert((class, deferred.kept_so_far), event);
        deferred.kept_so_far += 1;
    }

    pub(super) fn review_deferred(&mut self) {
        if let Some(extras) = self.session.extras.as_mut().filter(|extras| !extras.deferred.events.is_empty()) {
            extras.deferred.next_to_offer = Some(0);
        }
    }

    /// Offers the oldest event that is no longer deferred, or that a transition may now take. Says whether there was one.
    pub(super) fn offer_deferred(&mut self) -> Result<bool> {
        let Some(extras) = &self.session.extras else { return Ok(false) };
        let active = &self.session.configuration.active;
        let is_wanted = |class| !self.is_deferred(class) || candidates(self.chart, active, class).next().is_some();
        let oldest = extras.deferred.next_to_offer.and_then(|age| extras.deferred.oldest(age, is_wanted));
        let deferred = &mut self.session.extras().deferred;
        deferred.next_to_offer = oldest.map(|(_, age)| age + 1);
        let Some((key @ (class, _), event)) = oldest.and_then(|key| deferred.events.remove_entry(&key)) else {
            return Ok(false);
        };
        self.bind(&event);
        self.open_step_for(&event);
        match self.react(class)? {
            true => {}
            false if self.is_deferred(class) => {
                self.note_effect(EffectKind::Defer, event.name());
                self.session.extras().deferred.events.insert(key, event);
            }
            false => self.discard(class, &event)?,
        }
        self.close_step();
        Ok(true)
    }
}
