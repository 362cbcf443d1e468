//! UML's deferred events.

use std::collections::VecDeque;

use evtick_runtime::{EffectKind, Result};

use super::event::Event;
use super::react::Outcome;
use super::turn::Turn;
use crate::events::Class;

/// Events, each with its age.
type Queue = VecDeque<(u64, Event)>;

/// The events that a session keeps for later.
#[derive(Default)]
pub(super) struct Deferred {
    /// A queue for each class, so that a long one that is still unwanted is passed over at once.
    queues: Vec<(Class, Queue)>,
    kept_so_far: u64,
    /// The age from which events have not been offered since the configuration changed.
    next_to_offer: Option<u64>,
}

impl Deferred {
    /// The oldest first.
    pub(super) fn by_age(&self) -> Vec<&Event> {
        let mut all: Vec<_> = self.queues.iter().flat_map(|queue| &queue.1).collect();
        all.sort_by_key(|kept| kept.0);
        all.into_iter().map(|kept| &kept.1).collect()
    }

    /// The queue and the position of the oldest event that is yet to be offered, and whose class is wanted.
    #[inline(always)]
    fn oldest(&self, is_wanted: impl Fn(Class) -> bool) -> Option<(usize, usize)> {
        let (from, mut oldest) = (self.next_to_offer?, (u64::MAX, None));
        for (number, (class, queue)) in self.queues.iter().enumerate() {
            if queue.is_empty() || !is_wanted(*class) {
                continue;
            }
            let position = if queue[0].0 >= from { 0 } else { queue.partition_point(|kept| kept.0 < from) };
            if let Some(&(age, _)) = queue.get(position).filter(|kept| kept.0 < oldest.0) {
                oldest = (age, Some((number, position)));
            }
        }
        oldest.1
    }

    #[inline(always)]
    pub(super) fn keep(&mut self, class: Class, event: Event) {
        let age = self.kept_so_far;
        self.kept_so_far += 1;
        match self.queues.iter_mut().find(|queue| queue.0 == class) {
            Some((_, queue)) => queue.push_back((age, event)),
            None => self.queues.push((class, [(age, event)].into())),
        }
    }

    /// Has every event offered again, and says whether there is any.
    #[inline]
    pub(super) fn review(&mut self) -> bool {
        self.next_to_offer = self.queues.iter().any(|queue| !queue.1.is_empty()).then_some(0);
        self.next_to_offer.is_some()
    }
}

impl Turn<'_, '_, '_> {
    #[inline]
    pub(super) fn is_deferred(&self, class: Class) -> bool {
        self.chart.defers && self.automaton.reaction(&self.session.configuration, class).is_deferred
    }

    pub(super) fn defer(&mut self, class: Class, event: Event) {
        if self.automaton.role.is_watched {
            let reason = || vec!["it is deferred until a state that does not defer it".to_owned()];
            self.occasion.context.explain(event.name(), reason);
            self.note_effect(EffectKind::Defer, event.name());
        }
        self.session.extras().deferred.keep(class, event);
    }

    /// Offers the oldest event that is no longer deferred, or that a transition may now take, if there is one.
    #[inline(always)]
    pub(super) fn offer_deferred(&mut self) -> Result<Option<Outcome>> {
        let (configuration, Some(extras)) = (&self.session.configuration, &mut self.session.extras) else {
            return Ok(None);
        };
        let is_wanted = |class| {
            let reaction = self.automaton.reaction(configuration, class);
            reaction.is_awaited || !reaction.is_deferred
        };
        let deferred = &mut extras.deferred;
        let Some((number, position)) = deferred.oldest(is_wanted) else {
            deferred.next_to_offer = None;
            return Ok(None);
        };
        let (class, queue) = (deferred.queues[number].0, &mut deferred.queues[number].1);
        let (age, event) =
            if position == 0 { queue.pop_front() } else { queue.remove(position) }.expect("it was found");
        deferred.next_to_offer = Some(age + 1);
        self.bind(&event);
        self.open_step_for(&event);
        let outcome = self.react(class)?;
        match outcome {
            Outcome::Untaken if self.is_deferred(class) => {
                self.note_effect(EffectKind::Defer, event.name());
                self.session.extras().deferred.queues[number].1.insert(position, (age, event));
            }
            Outcome::Untaken => self.discard(class, &event)?,
            Outcome::Moved | Outcome::Rested => {}
        }
        self.close_step();
        Ok(Some(outcome))
    }
}
