//! The sleeps, delayed sends and `ev:after` timers of one atomic.

use std::collections::{BTreeMap, BTreeSet};

use evtick_runtime::{Place, Text, Time};

use super::event::{Event, SessionId};

/// Up to this many timers are searched one by one.
const FEW: usize = 128;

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

/// A send that waits for its delay.
pub(super) struct Letter {
    pub(super) destination: Destination,
    pub(super) event: Event,
    /// Of the `<send>`, if its receiver may end meanwhile.
    pub(super) place: Option<Place>,
}

#[derive(Clone, Copy)]
pub(super) enum Destination {
    Internal,
    Session(SessionId),
    /// The port that is named after the event.
    Output,
}

impl Letter {
    /// Whether it is for the outermost chart, and for no one else.
    #[inline]
    pub(super) fn is_for_root(&self) -> bool {
        matches!(self.destination, Destination::Internal | Destination::Session(0)) && !self.event.is_output
    }
}

impl Timer {
    #[inline]
    pub(super) fn after(session: SessionId, transition: usize) -> Timer {
        Timer { session, tag: Some(Tag::After(transition)), letter: None }
    }
}

/// When a timer is due, and its number in the order that they were set.
type Slot = (Time, u64);

#[derive(Default)]
pub(super) struct Timers {
    /// The earliest is the last.
    few: Vec<(Slot, Timer)>,
    /// Those that were set while there were that many.
    many: Option<Box<Many>>,
    set_so_far: u64,
    /// Under `external-first`: the timers before this slot have waited their cycle.
    waited: Slot,
}

#[derive(Default)]
struct Many {
    pending: BTreeMap<Slot, Timer>,
    tagged: BTreeSet<(SessionId, Tag, Slot)>,
}

impl Many {
    #[inline(never)]
    fn set(&mut self, slot: Slot, timer: Timer) {
        self.tagged.extend(timer.tag.clone().map(|tag| (timer.session, tag, slot)));
        self.pending.insert(slot, timer);
    }

    #[inline(never)]
    fn cancel(&mut self, session: SessionId, tag: &Tag) -> Option<Time> {
        let all = (session, tag.clone(), (Time::ZERO, 0))..(session, tag.clone(), (Time::NEVER, 0));
        let cancelled = self.tagged.extract_if(all, |_| true).inspect(|(.., slot)| drop(self.pending.remove(slot)));
        cancelled.map(|(.., slot)| slot.0).max()
    }

    #[inline(never)]
    fn first(&self) -> Option<Slot> {
        self.pending.first_key_value().map(|(slot, _)| *slot)
    }

    #[inline(never)]
    fn take_first(&mut self) -> Option<Timer> {
        let (slot, timer) = self.pending.pop_first()?;
        timer.tag.clone().into_iter().for_each(|tag| _ = self.tagged.remove(&(timer.session, tag, slot)));
        Some(timer)
    }
}

impl Timers {
    #[inline(always)]
    pub(super) fn set(&mut self, at: Time, timer: Timer) {
        if at == Time::NEVER {
            return;
        }
        let slot = (at, self.set_so_far);
        self.set_so_far += 1;
        if self.few.len() == self.few.capacity() && !self.make_room() {
            return self.many.get_or_insert_default().set(slot, timer);
        }
        // It was set last, so of those that are due together it comes first in the list.
        match self.few.last() {
            Some((next, _)) if next.0 <= at => {
                self.few.insert(self.few.partition_point(|it| it.0.0 > at), (slot, timer))
            }
            _ => self.few.push((slot, timer)),
        }
    }

    #[cold]
    fn make_room(&mut self) -> bool {
        // Many instances have a timer or two.
        let more = if self.few.len() < 4 { 1 } else { self.few.len().min(FEW.saturating_sub(self.few.len())) };
        self.few.reserve_exact(more);
        more > 0
    }

    pub(super) fn set_sleep(&mut self, session: SessionId, at: Time) {
        self.cancel(session, &Tag::Sleep);
        self.set(at, Timer { session, tag: Some(Tag::Sleep), letter: None });
    }

    /// Gives the time at which the last of those timers was due, if there were any.
    #[inline(always)]
    pub(super) fn cancel(&mut self, session: SessionId, tag: &Tag) -> Option<Time> {
        let is_it = |(_, timer): &(Slot, Timer)| timer.tag.as_ref() == Some(tag) && timer.session == session;
        (self.many.is_some() || self.few.iter().any(is_it)).then(|| self.remove(session, tag))?
    }

    #[inline(never)]
    fn remove(&mut self, session: SessionId, tag: &Tag) -> Option<Time> {
        let mut due = self.many.as_mut().and_then(|many| many.cancel(session, tag));
        self.few.retain(|(slot, timer)| {
            let is_it = timer.tag.as_ref() == Some(tag) && timer.session == session;
            due = due.max(is_it.then_some(slot.0));
            !is_it
        });
        due
    }

    pub(super) fn cancel_all(&mut self, session: SessionId) {
        self.few.retain(|(_, timer)| timer.session != session);
        if let Some(many) = &mut self.many {
            many.pending.retain(|_, timer| timer.session != session);
            many.tagged.retain(|tagged| tagged.0 != session);
        }
    }

    #[inline(always)]
    pub(super) fn earliest(&self) -> Time {
        let first = self.few.last().map_or(Time::NEVER, |(slot, _)| slot.0);
        self.many.as_ref().and_then(|many| many.first()).map_or(first, |slot| slot.0.min(first))
    }

    /// The slot before which timers fire in this cycle. One that is set during the cycle waits for the next.
    pub(super) fn bound(&mut self, now: Time, must_wait_a_cycle: bool) -> Slot {
        let present = (now, self.set_so_far);
        if must_wait_a_cycle { std::mem::replace(&mut self.waited, present) } else { present }
    }

    #[inline(always)]
    pub(super) fn take_before(&mut self, bound: Slot) -> Option<Timer> {
        let first = self.few.last().map_or(bound, |(slot, _)| bound.min(*slot));
        match &mut self.many {
            Some(many) if many.first().is_some_and(|slot| slot < first) => {
                let timer = many.take_first();
                self.many.take_if(|many| many.pending.is_empty());
                timer
            }
            _ => self.few.pop_if(|_| first < bound).map(|(_, timer)| timer),
        }
    }

    fn all(&self) -> Vec<(&Slot, &Timer)> {
        let few = self.few.iter().map(|(slot, timer)| (slot, timer));
        few.chain(self.many.iter().flat_map(|many| &many.pending)).collect()
    }

    /// In the order that they were set, each with whether it has waited its cycle.
    pub(super) fn in_order_set(&self) -> Vec<(Time, bool, &Timer)> {
        let mut all = self.all();
        all.sort_unstable_by_key(|(slot, _)| slot.1);
        all.into_iter().map(|(slot, timer)| (slot.0, *slot < self.waited, timer)).collect()
    }

    /// Sets the next of those.
    pub(super) fn set_again(&mut self, at: Time, has_waited: bool, timer: Timer) {
        self.set(at, timer);
        if has_waited {
            self.waited = (at, self.set_so_far);
        }
    }

    /// In the order that they are due.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Time, &Timer)> {
        let mut all = self.all();
        all.sort_unstable_by_key(|(slot, _)| **slot);
        all.into_iter().map(|(slot, timer)| (slot.0, timer))
    }
}
