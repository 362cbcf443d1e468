//! For a chart whose regions multiply to too many configurations: the part of one that a class of events can touch.
//!
//! Configurations that agree on that part share their code, so a region costs the same however many lie beside it.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::events::Class;
use crate::{Chart, StateKind};

pub(super) struct Scopes {
    finals: Vec<usize>,
    /// For each class, the stretches of states that matter to it, in order and apart.
    ranges: FxHashMap<Class, Vec<Range<usize>>>,
}

impl Scopes {
    /// `None` if the chart has few enough configurations for each to have code of its own.
    pub(super) fn of(chart: &Chart) -> Option<Scopes> {
        let mut counts = vec![1usize; chart.states.len()];
        for (index, state) in chart.states.iter().enumerate().rev() {
            let children = state.children.iter().map(|&child| counts[child]);
            counts[index] = match state.kind {
                StateKind::Parallel => children.fold(1, usize::saturating_mul),
                _ => children.fold(0, usize::saturating_add).max(1),
            };
        }
        let finals = (0..chart.states.len()).filter(|&state| chart.states[state].kind == StateKind::Final);
        (counts[0] > 100.max(2 * chart.states.len()))
            .then(|| Scopes { finals: finals.collect(), ranges: FxHashMap::default() })
    }

    pub(super) fn part(&mut self, chart: &Chart, active: &[usize], class: Class) -> Rc<[usize]> {
        let position = |state: usize| active.partition_point(|&other| other < state);
        let ranges = self.ranges.entry(class).or_insert_with(|| ranges(chart, &self.finals, class));
        ranges.iter().flat_map(|range| &active[position(range.start)..position(range.end)]).copied().collect()
    }
}

fn ranges(chart: &Chart, finals: &[usize], class: Class) -> Vec<Range<usize>> {
    let scope = |transition: usize| {
        let transition = &chart.transitions[transition];
        let state = transition.domain.unwrap_or(transition.source);
        let range = state..chart.states[state].descendants.end.max(state + 1);
        // Whether a final state completes a parallel one depends on the other regions.
        let has_final =
            finals.get(finals.partition_point(|&last| last < state)).is_some_and(|last| range.contains(last));
        if has_final && transition.domain.is_some() { 0..chart.states.len() } else { range }
    };
    let mut ranges: Vec<_> = chart.takers(class).flatten().map(|taker| scope(taker.1)).collect();
    ranges.sort_unstable_by_key(|range| (range.start, std::cmp::Reverse(range.end)));
    ranges.dedup_by(|inner, outer| inner.start < outer.end);
    ranges
}
