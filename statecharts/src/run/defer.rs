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
    #[inline]
    pub(super) fn keep(&mut self, class: Class, event: Event) {
        let Deferred { queues, kept_so_far, .. } = self;
        let number = queues.iter().position(|queue| queue.0 == class).unwrap_or(queues.len());
        queues.extend((number == queues.len()).then(|| (class, VecDeque::new())));
        queues[number].1.push_back((*kept_so_far, event));
        *kept_so_far += 1;
    }

    /// The oldest first.
    pub(super) fn by_age(&self) -> Vec<&Event> {
        let mut all: Vec<_> = self.queues.iter().flat_map(|queue| &queue.1).collect();
        all.sort_by_key(|kept| kept.0);
        all.into_iter().map(|kept| &kept.1).collect()
    }

    /// The queue and the position of the oldest event that is yet to be offered, and whose class is wanted.
    #[inline]
    fn oldest(&self, is_wanted: impl Fn(Class) -> bool) -> Option<(usize, usize)> {
        let from = self.next_to_offer?;
        let oldest_of = |(number, (class, queue)): (usize, &(Class, Queue))| {
            let position = if queue.front()?.0 >= from { 0 } else { queue.partition_point(|kept| kept.0 < from) };
            Some((queue.get(position)?.0, number, position)).filter(|_| is_wanted(*class))
        };
        self.queues.iter().enumerate().filter_map(oldest_of).min().map(|(_, number, position)| (number, position))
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

    pub(super) fn review_deferred(&mut self) {
        self.session.extras.iter_mut().for_each(|extras| extras.deferred.next_to_offer = Some(0));
    }

    /// Offers the oldest event that is no longer deferred, or that a transition may now take, if there is one.
    #[inline]
    pub(super) fn offer_deferred(&mut self) -> Result<Option<Outcome>> {
        let (configuration, Some(extras)) = (&self.session.configuration, &mut self.session.extras) else {
            return Ok(None);
        };
        let is_wanted = |class| {
            let reaction = self.automaton.reaction(configuration, class);
            reaction.is_awaited || !reaction.is_deferred
        };
        let deferred = &mut extras.deferred;
        let oldest = deferred.oldest(is_wanted).and_then(|(number, position)| {
            let (class, queue) = &mut deferred.queues[number];
            Some((number, position, *class, if position == 0 { queue.pop_front()? } else { queue.remove(position)? }))
        });
        deferred.next_to_offer = oldest.as_ref().map(|(.., (age, _))| age + 1);
        let Some((number, position, class, (age, event))) = oldest else { return Ok(None) };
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
