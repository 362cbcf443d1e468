//! Which atomics are due next.

use std::hint::select_unpredictable;

use crate::Time;
use crate::engine::Id;
use crate::time::Due;

#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Entry {
    due: Due,
    id: Id,
}

impl Entry {
    /// A packed field can be copied, but not borrowed for a comparison.
    #[inline(always)]
    fn due(self) -> Due {
        self.due
    }
}

const VACANT: Entry = Entry { due: Due::NEVER, id: 0 };

/// A tournament tree: each atomic's deadline is a leaf, and every other node holds the earlier of its two children.
///
/// Unlike a heap it has no stale entries and no branch that depends on a deadline, which a processor cannot predict.
pub(super) struct Schedule {
    /// Node `n` has the children `2n` and `2n + 1`. The root is node 1, and the leaves are the second half.
    tree: Vec<Entry>,
    /// Atomics that are due in the very next cycle, which bypass the tree, and when that is.
    soon: Vec<Id>,
    soon_due: Due,
    /// Under Classic DEVS, the position of each model among the leaves. Under Parallel DEVS that is its id.
    ranks: Vec<u32>,
}

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule { tree: vec![VACANT; 2], soon: Vec::new(), soon_due: Due::NEVER, ranks: Vec::new() }
    }
}

impl Schedule {
    /// Makes room for `count` models. With a `preference`, atomics become imminent one at a time, in that order.
    pub(super) fn grow(&mut self, count: Id, preference: Option<&[Id]>) {
        if preference.is_none() && count as usize <= self.leaves() {
            return;
        }
        if let Some(preference) = preference {
            self.ranks.resize(count as usize, 0);
            for (&id, rank) in preference.iter().zip(0..) {
                self.ranks[id as usize] = rank;
            }
        }
        let before = std::mem::replace(&mut self.tree, vec![VACANT; 2 * (count as usize).next_power_of_two()]);
        for entry in before[before.len() / 2..].iter().filter(|entry| entry.due() != Due::NEVER) {
            self.enter(self.leaf(entry.id), *entry);
        }
    }

    #[inline(always)]
    fn leaves(&self) -> usize {
        self.tree.len() / 2
    }

    #[inline(always)]
    fn leaf(&self, id: Id) -> usize {
        self.leaves() + self.ranks.get(id as usize).copied().unwrap_or(id) as usize
    }

    /// Sets an atomic's deadline. It may be set only once in a cycle.
    #[inline(always)]
    pub(super) fn set(&mut self, id: Id, mut due: Due, now: Time) {
        if due == Due::at(now) && self.ranks.is_empty() {
            self.soon.push(id);
            self.soon_due = std::mem::replace(&mut due, Due::NEVER);
        }
        let leaf = self.leaf(id);
        if self.tree[leaf].due() != due {
            self.enter(leaf, Entry { due, id });
        }
    }

    #[inline(always)]
    fn enter(&mut self, mut node: usize, mut winner: Entry) {
        let (tree, mask) = self.masked();
        while node > 1 {
            tree[node & mask] = winner;
            let rival = tree[(node ^ 1) & mask];
            let loses = rival.due() < winner.due();
            winner.due = select_unpredictable(loses, rival.due(), winner.due());
            winner.id = select_unpredictable(loses, rival.id, winner.id);
            node /= 2;
        }
        tree[1 & mask] = winner;
    }

    /// The tree, and a mask that changes no node's number but lets the compiler drop the checks of bounds.
    #[inline(always)]
    fn masked(&mut self) -> (&mut [Entry], usize) {
        let mask = self.tree.len().checked_sub(1).expect("the tree has a root");
        (&mut self.tree, mask)
    }

    /// Forgets the atomics that have left, given by their ids in order.
    pub(super) fn remove(&mut self, ids: &[Id]) {
        ids.iter().for_each(|&id| self.enter(self.leaf(id), VACANT));
        self.soon.retain(|id| ids.binary_search(id).is_err());
        if self.soon.is_empty() {
            self.soon_due = Due::NEVER;
        }
    }

    #[inline(always)]
    pub(super) fn next_due(&self) -> Due {
        self.tree[1].due().min(self.soon_due)
    }

    /// The atomic that is due next, if no other is due with it. Its deadline must be set anew.
    #[inline(always)]
    pub(super) fn take_only_imminent(&mut self) -> Option<Id> {
        let first = self.tree[1];
        if self.soon_due != Due::NEVER {
            let is_alone = self.soon.len() == 1 && first.due() != self.soon_due;
            return if is_alone { self.soon.pop().inspect(|_| self.soon_due = Due::NEVER) } else { None };
        }
        let mut node = self.leaf(first.id);
        let (tree, mask) = self.masked();
        while node > 1 {
            if tree[(node ^ 1) & mask].due() == first.due() {
                return None;
            }
            node /= 2;
        }
        Some(first.id)
    }

    /// Puts the atomics that are due next in `imminent`, in the order of their ids. Their deadlines must be set anew.
    pub(super) fn take_imminent(&mut self, imminent: &mut Vec<Id>) {
        let due = self.next_due();
        std::mem::swap(&mut self.soon, imminent);
        self.soon_due = Due::NEVER;
        self.gather(1, due, imminent);
        // The stable sort is the one that profits from the sorted runs that these arrive in.
        imminent.sort();
    }

    fn gather(&self, node: usize, due: Due, imminent: &mut Vec<Id>) {
        let is_chosen = !self.ranks.is_empty() && !imminent.is_empty();
        if self.tree[node].due() != due || is_chosen {
            return;
        }
        if node >= self.leaves() {
            return imminent.push(self.tree[node].id);
        }
        self.gather(2 * node, due, imminent);
        self.gather(2 * node + 1, due, imminent);
    }
}
