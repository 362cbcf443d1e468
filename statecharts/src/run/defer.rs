//! UML's deferred events.

use evtick_runtime::{EffectKind, Result};

use super::event::Event;
use super::turn::{Outcome, Turn};
use crate::events::Class;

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
