//! The events that a session has deferred.

use std::collections::VecDeque;

use super::event::Event;
use crate::events::Class;

/// Events, each with its age.
type Queue = VecDeque<(u64, Event)>;

/// The events that a session keeps for later.
#[derive(Default)]
pub(super) struct Deferred {
    /// A queue for each class, so that a long one that is still unwanted is passed over at once.
    pub(super) queues: Vec<(Class, Queue)>,
    kept_so_far: u64,
    /// The age from which events have not been offered since the configuration changed.
    pub(super) next_to_offer: Option<u64>,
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
    pub(super) fn oldest(&self, is_wanted: impl Fn(Class) -> bool) -> Option<(usize, usize)> {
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
