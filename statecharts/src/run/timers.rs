//! The sleeps, delayed sends and `ev:after` timers of one atomic.

use std::collections::{BTreeMap, BTreeSet};

use evtick_runtime::{Text, Time};

use super::send::Letter;
use super::session::SessionId;

/// What a session can cancel or replace a timer by.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tag {
    Sleep,
    /// The transition.
    After(usize),
    Send(Text),
}

pub(super) struct Timer {
    pub(super) session: SessionId,
    pub(super) tag: Option<Tag>,
    /// For a delayed send.
    pub(super) letter: Option<Box<Letter>>,
}

/// When a timer is due, and its number in the order that they were set.
type Slot = (Time, u64);

#[derive(Default)]
pub(super) struct Timers {
    pending: BTreeMap<Slot, Timer>,
    tagged: BTreeSet<(SessionId, Tag, Slot)>,
    set_so_far: u64,
    /// Under `external-first`: the timers before this slot have waited their cycle.
    waited: Slot,
}

impl Timers {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    /// Gives up the outermost chart's sleep, if there is no other timer.
    pub(super) fn hand_back_sleep(&mut self) -> Option<Time> {
        let (_, timer) = self.pending.first_key_value().filter(|_| self.pending.len() == 1)?;
        (timer.session == 0 && timer.tag == Some(Tag::Sleep)).then(|| self.cancel(0, &Tag::Sleep))?
    }

    pub(super) fn take_over_sleep(&mut self, at: Time) {
        self.set(at, Timer { session: 0, tag: Some(Tag::Sleep), letter: None });
    }

    pub(super) fn set(&mut self, at: Time, timer: Timer) {
        if at != Time::NEVER {
            let slot = (at, self.set_so_far);
            self.set_so_far += 1;
            self.tagged.extend(timer.tag.clone().map(|tag| (timer.session, tag, slot)));
            self.pending.insert(slot, timer);
        }
    }

    /// Gives the time at which the last of those timers was due, if there were any.
    pub(super) fn cancel(&mut self, session: SessionId, tag: &Tag) -> Option<Time> {
        let all = (session, tag.clone(), (Time::ZERO, 0))..(session, tag.clone(), (Time::NEVER, 0));
        let mut due = None;
        for (_, _, slot) in self.tagged.extract_if(all, |_| true) {
            self.pending.remove(&slot);
            due = Some(slot.0);
        }
        due
    }

    pub(super) fn cancel_all(&mut self, session: SessionId) {
        self.pending.retain(|_, timer| timer.session != session);
        self.tagged.retain(|tagged| tagged.0 != session);
    }

    #[inline]
    pub(super) fn earliest(&self) -> Time {
        self.pending.first_key_value().map_or(Time::NEVER, |(slot, _)| slot.0)
    }

    /// The slot before which timers fire in this cycle. One that is set during the cycle waits for the next.
    pub(super) fn bound(&mut self, now: Time, must_wait_a_cycle: bool) -> Slot {
        let present = (now, self.set_so_far);
        if must_wait_a_cycle { std::mem::replace(&mut self.waited, present) } else { present }
    }

    pub(super) fn take_before(&mut self, bound: Slot) -> Option<Timer> {
        let (slot, timer) = self.pending.first_entry().filter(|first| *first.key() < bound)?.remove_entry();
        if let Some(tag) = timer.tag.clone() {
            self.tagged.remove(&(timer.session, tag, slot));
        }
        Some(timer)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Time, &Timer)> {
        self.pending.iter().map(|(slot, timer)| (slot.0, timer))
    }
}
