//! Zones: convex sets of the times that the pending timers have left, as difference-bound matrices.
//!
//! Entry `(i, j)` bounds `x[i] - x[j]` from above, where `x[0]` is 0 and `x[n + 1]` is what timer `n` has left. Every
//! entry is as tight as the others allow, so that one zone holds another exactly if each of its entries does. No entry
//! exceeds the longest bound of a delay, so a system has finitely many zones without any extrapolation.

use crate::{Choices, Timer, TimerSet};

/// `< c` is `2c`, and `<= c` is `2c + 1`, so that a tighter bound is a smaller number.
pub(crate) type Bound = i64;

const UNBOUNDED: Bound = Bound::MAX;
const BELOW_ZERO: Bound = 0;
const AT_MOST_ZERO: Bound = 1;

#[inline]
fn sum(a: Bound, b: Bound) -> Bound {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { a + b - ((a | b) & 1) }
}

/// Whether the zone with the entries `outer` holds that with `inner`. They are of the same timers.
#[inline]
pub(crate) fn holds(outer: &[Bound], inner: &[Bound]) -> bool {
    outer.iter().zip(inner).all(|(outer, inner)| inner <= outer)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Zone {
    /// One more than there are timers.
    size: usize,
    entries: Vec<Bound>,
    /// The row that stands for the present.
    now: usize,
}

impl Zone {
    /// The entries of the zone without timers.
    pub(crate) const ORIGIN: &[Bound] = &[AT_MOST_ZERO];

    pub(crate) fn load(&mut self, entries: &[Bound]) {
        self.entries.clear();
        self.entries.extend_from_slice(entries);
        (self.size, self.now) = (entries.len().isqrt(), 0);
    }

    #[inline]
    fn at(&self, i: usize, j: usize) -> Bound {
        self.entries[i * self.size + j]
    }

    /// Adds `x[i] - x[j] <= bound`, which must leave some of the zone.
    fn constrain(&mut self, i: usize, j: usize, bound: Bound) {
        if self.at(i, j) <= bound {
            return;
        }
        for from in 0..self.size {
            let to_j = sum(self.at(from, i), bound);
            if to_j < self.at(from, j) {
                for to in 0..self.size {
                    self.entries[from * self.size + to] = self.at(from, to).min(sum(to_j, self.at(j, to)));
                }
            }
        }
    }

    /// Lets time pass until timers are due, and keeps the part of the zone in which exactly the chosen ones are.
    ///
    /// `None` if there is no timer.
    pub(crate) fn pass_time(&mut self, choices: &mut Choices) -> Option<TimerSet> {
        // The leader is the first by position of those that are due, so that each set is chosen in just one way.
        let lead = |leader, other| if other < leader { BELOW_ZERO } else { AT_MOST_ZERO };
        let rows = 1..self.size;
        let can_lead = |&leader: &usize| {
            rows.clone().all(|other| sum(lead(leader, other), self.at(other, leader)) >= AT_MOST_ZERO)
        };
        let chosen = choices.pick(rows.clone().filter(can_lead).count());
        let leader = rows.clone().filter(can_lead).nth(chosen)?;
        rows.for_each(|other| self.constrain(leader, other, lead(leader, other)));

        let mut due = 1 << (leader - 1);
        for other in leader + 1..self.size {
            let may_be_later = self.at(other, leader) > AT_MOST_ZERO;
            if self.at(leader, other) == AT_MOST_ZERO && (!may_be_later || choices.flip()) {
                self.constrain(other, leader, AT_MOST_ZERO);
                due |= 1 << (other - 1);
            } else {
                self.constrain(leader, other, BELOW_ZERO);
            }
        }
        self.now = leader;
        Some(due)
    }

    /// Writes the entries of the zone over `timers`, measured from the present.
    pub(crate) fn project(&self, timers: &[Timer], entries: &mut Vec<Bound>) {
        // Each row as a row of this zone, and the bounds on how far above and below that it lies.
        let anchor = |row: usize| match row.checked_sub(1).map(|position| timers[position]) {
            None => (self.now, AT_MOST_ZERO, AT_MOST_ZERO),
            Some(Timer::Kept(position)) => (usize::from(position) + 1, AT_MOST_ZERO, AT_MOST_ZERO),
            Some(Timer::Started(delay)) => {
                let below = if delay.least == 0 { BELOW_ZERO } else { 1 - 2 * delay.least as Bound };
                (self.now, delay.most.map_or(UNBOUNDED, |most| 2 * most as Bound + 1), below)
            }
        };
        entries.clear();
        for i in 0..=timers.len() {
            let (from, above, _) = anchor(i);
            entries.extend((0..=timers.len()).map(|j| {
                let (to, _, below) = anchor(j);
                if i == j { AT_MOST_ZERO } else { sum(sum(above, self.at(from, to)), below) }
            }));
        }
    }
}
