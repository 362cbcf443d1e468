//! Which atomics are due next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Slots;
use crate::Time;
use crate::engine::Id;
use crate::time::Due;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    due: Due,
    /// Classic DEVS takes the lowest of those that are due.
    rank: u32,
    id: Id,
}

/// An atomic whose deadline changes is added again. Its old entry stays, and is skipped when it comes up.
pub(super) struct Schedule {
    heap: BinaryHeap<Reverse<Entry>>,
    /// Atomics that are due in the very next cycle, which bypass the heap.
    soon: Vec<Id>,
    next: Due,
    /// Each model's rank under Classic DEVS; empty under Parallel DEVS.
    ranks: Vec<u32>,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule { heap: BinaryHeap::new(), soon: Vec::new(), next: Due::NEVER, ranks: Vec::new() }
    }
}

impl Schedule {
    /// Makes atomics imminent one at a time, in the order of `ids`, which are all below `count`.
    pub(super) fn prefer(&mut self, ids: &[Id], count: Id) {
        self.ranks.resize(count as usize, 0);
        for (&id, rank) in ids.iter().zip(0..) {
            self.ranks[id as usize] = rank;
        }
        let ranked =
            self.heap.drain().map(|Reverse(entry)| Reverse(Entry { rank: self.ranks[entry.id as usize], ..entry }));
        self.heap = ranked.collect();
    }

    #[inline]
    pub(super) fn add(&mut self, id: Id, due: Due, now: Time) {
        if due == Due::at(now) && self.ranks.is_empty() {
            self.soon.push(id);
        } else if due != Due::NEVER {
            self.heap.push(Reverse(Entry { due, rank: self.ranks.get(id as usize).copied().unwrap_or(id), id }));
        }
    }

    #[inline]
    pub(super) fn next_due(&self) -> Due {
        self.next
    }

    /// Moves the atomics that are due next to `imminent`, in the order of their ids.
    #[inline]
    pub(super) fn take_imminent(&mut self, slots: &Slots, imminent: &mut Vec<Id>) {
        std::mem::swap(&mut self.soon, imminent);
        while let Some(&Reverse(entry)) = self.heap.peek().filter(|top| top.0.due == self.next) {
            self.heap.pop();
            if slots.due(entry.id) == entry.due {
                imminent.push(entry.id);
                if !self.ranks.is_empty() {
                    return;
                }
            }
        }
        if imminent.len() > 1 {
            // The stable sort is the one that profits from the sorted runs that these arrive in.
            imminent.sort();
            imminent.dedup();
        }
    }

    /// Works out when the next atomic is due, once the deadlines have changed.
    #[inline]
    pub(super) fn tidy(&mut self, slots: &Slots) {
        if self.heap.len() > 2 * slots.0.len() + 64 {
            self.compact(slots);
        }
        if let Some(&id) = self.soon.first() {
            self.next = slots.due(id);
            return;
        }
        while self.heap.peek().is_some_and(|top| slots.due(top.0.id) != top.0.due) {
            self.heap.pop();
        }
        self.next = self.heap.peek().map_or(Due::NEVER, |top| top.0.due);
    }

    pub(super) fn drop_departed(&mut self, slots: &Slots) {
        self.soon.retain(|&id| slots.due(id) != Due::NEVER);
        self.tidy(slots);
    }

    /// Drops the old entries, which a timer that is forever put off would otherwise pile up.
    #[cold]
    fn compact(&mut self, slots: &Slots) {
        let mut entries = std::mem::take(&mut self.heap).into_vec();
        entries.retain(|entry| slots.due(entry.0.id) == entry.0.due);
        entries.sort_unstable();
        entries.dedup();
        self.heap = entries.into();
    }
}
