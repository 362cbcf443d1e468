//! Which states a set of transitions enters.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::{Chart, StateKind};

/// What each history remembers.
pub(crate) type Histories = BTreeMap<usize, Rc<[usize]>>;

/// The domain and targets of start-up, which enters the root from outside.
pub(super) const START: (usize, &[usize]) = (usize::MAX, &[0]);

fn default_entry_set(chart: &Chart, transition: Option<usize>) -> Vec<usize> {
    let transition = transition.map(|number| &chart.transitions[number]);
    let only_move = transition.map_or(Some(START), |transition| Some((transition.domain?, &transition.targets[..])));
    EntrySet::compute(chart, only_move.into_iter(), &|_| None).states.into_iter().collect()
}

/// The standard's `computeEntrySet`, as a sweep in document order in place of its recursion.
pub(super) struct EntrySet<'a> {
    chart: &'a Chart,
    remembered: &'a dyn Fn(usize) -> Option<Rc<[usize]>>,
    pub(super) states: BTreeSet<usize>,
    /// The compound states whose initial transition, and the histories whose default one, is taken.
    pub(super) defaults: BTreeSet<usize>,
    /// Whether it went through a history, and so may be different next time.
    pub(super) recalls: bool,
}

impl<'a> EntrySet<'a> {
    /// `moves` gives the domain and the targets of each transition.
    pub(super) fn compute(
        chart: &'a Chart,
        moves: impl Iterator<Item = (usize, &'a [usize])>,
        remembered: &'a dyn Fn(usize) -> Option<Rc<[usize]>>,
    ) -> EntrySet<'a> {
        let mut set =
            EntrySet { chart, remembered, states: BTreeSet::new(), defaults: BTreeSet::new(), recalls: false };
        moves.for_each(|(domain, targets)| set.add_with_ancestors(targets, domain));
        // What a state adds lies after it, so the sweep comes to that too.
        let mut next = 0;
        while let Some(&state) = set.states.range(next..).next() {
            set.add_default_descendants(state);
            next = state + 1;
        }
        set
    }

    /// Adds the states that `targets` stand for, and those between them and `domain`.
    fn add_with_ancestors(&mut self, targets: &[usize], domain: usize) {
        let mut waiting = targets.to_vec();
        while let Some(target) = waiting.pop() {
            if !self.chart.states[target].kind.is_history() {
                self.states.extend(self.chart.lineage(target).take_while(|&state| state != domain));
                continue;
            }
            self.recalls = true;
            match (self.remembered)(target) {
                Some(states) => waiting.extend(states.iter()),
                None => {
                    self.defaults.insert(target);
                    waiting.extend(&self.chart.states[target].initial);
                }
            }
        }
    }

    fn add_default_descendants(&mut self, index: usize) {
        let (states, state) = (&self.chart.states, &self.chart.states[index]);
        match state.kind {
            StateKind::Parallel => {
                self.states.extend(state.children.iter().filter(|&&child| !states[child].kind.is_history()))
            }
            StateKind::Compound if self.states.range(state.descendants.clone()).next().is_none() => {
                self.defaults.insert(index);
                self.add_with_ancestors(&state.initial, index);
            }
            _ => {}
        }
    }
}

impl Chart {
    /// The states that a transition enters, or with `None` that start-up does, while no history remembers anything.
    pub fn entry_set(&self, transition: Option<usize>) -> Vec<usize> {
        default_entry_set(self, transition)
    }
}
