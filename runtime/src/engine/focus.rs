//! What a reader that needs little is told, so that a run pays for no more.

use super::Id;
use crate::{Atomic, Event, Name, NameMap};

/// It thins out the records of transitions, and counts those of coverage instead of making them.
#[derive(Default)]
pub(crate) struct Focus {
    /// Whether every change of an atomic's states is wanted.
    pub(crate) wants_moves: bool,
    /// By id.
    atomics: Vec<Attention>,
}

#[derive(Default)]
struct Attention {
    /// Whether every transition is wanted.
    is_followed: bool,
    /// The digest of the states in its latest record.
    shown: Option<u64>,
    tallies: Option<Box<Tallies>>,
}

#[derive(Default)]
struct Tallies {
    /// By the number of the transition.
    fired: Vec<u64>,
    entered: Vec<(Name, u64)>,
    positions: NameMap<usize>,
}

impl Focus {
    #[inline(always)]
    fn on(&mut self, id: Id) -> &mut Attention {
        if id as usize >= self.atomics.len() {
            self.include(id);
        }
        &mut self.atomics[id as usize]
    }

    #[cold]
    fn include(&mut self, id: Id) {
        self.atomics.resize_with(id as usize + 1, Attention::default);
    }

    pub(crate) fn follow(&mut self, id: Id) {
        self.on(id).is_followed = true;
    }

    /// Whether the transition that an atomic has just made is to be recorded. Its first always is.
    #[inline(always)]
    pub(crate) fn wants(&mut self, id: Id, atomic: &dyn Atomic) -> bool {
        let digest = Some(if self.wants_moves { atomic.state_digest() } else { 0 });
        let attention = self.on(id);
        std::mem::replace(&mut attention.shown, digest) != digest || attention.is_followed
    }

    #[inline]
    pub(crate) fn count_fired(&mut self, id: Id, transition: u32) {
        let fired = &mut self.on(id).tallies.get_or_insert_default().fired;
        match fired.get_mut(transition as usize) {
            Some(count) => *count += 1,
            None => fired.extend((fired.len()..=transition as usize).map(|it| u64::from(it == transition as usize))),
        }
    }

    #[inline]
    pub(crate) fn count_entered(&mut self, id: Id, state: Name) {
        let Tallies { entered, positions, .. } = &mut **self.on(id).tallies.get_or_insert_default();
        match positions.get(state) {
            Some(&position) => entered[position].1 += 1,
            None => {
                positions.insert(state, entered.len());
                entered.push((state, 1));
            }
        }
    }

    /// Each event of coverage that has been counted, with its atomic and how often.
    pub(crate) fn tallies(&self) -> impl Iterator<Item = (Id, Event, u64)> {
        let counted = (0..).zip(&self.atomics).filter_map(|(id, it)| Some((id, it.tallies.as_ref()?)));
        counted.flat_map(|(id, tallies)| {
            let fired = (0..).zip(&tallies.fired).map(|(transition, &count)| (Event::Fired { transition }, count));
            let entered = tallies.entered.iter().map(|&(state, count)| (Event::Entered { state }, count));
            fired.chain(entered).map(move |(event, count)| (id, event, count))
        })
    }
}
