//! The order in which a case's `<next>` are evaluated. All read the old state, and they draw as they are written.

use evtick_runtime::Name;
use rustc_hash::FxHashSet;

use super::{Next, PHASE, SIGMA};

/// A case with more `<next>` than this keeps its written order, since finding a better one is cubic.
const MOST_REORDERED: usize = 24;

/// One `<next>`, by its position in the case.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub(super) next: usize,
    /// Whether its value has to be kept back until the others have been evaluated.
    pub(super) waits: bool,
}

/// An order in which few wait, since only a queue that is stored at once can be changed in place.
pub(super) fn order(assignments: &[Next]) -> Vec<Turn> {
    let mut order: Vec<usize> = (0..assignments.len()).collect();
    if assignments.len() <= MOST_REORDERED && !assignments.iter().any(|next| next.value.may_have_effects) {
        for done in 0..order.len() {
            let left = &mut order[done..];
            let best = (0..left.len()).min_by_key(|&at| cost(left[at], left, assignments)).unwrap_or(0);
            left[..=best].rotate_right(1);
        }
    }
    let mut read_later = FxHashSet::default();
    let turn = |(from_end, &position): (usize, &usize)| {
        let Next { variable, value, .. } = &assignments[position];
        // The phase waits too, so that an error in a later expression names the phase that it happened in.
        let waits = read_later.contains(variable) || (*variable == PHASE && from_end > 0);
        read_later.extend(value.references.iter().map(|used| Name::new(&used.name)));
        Turn { next: position, waits }
    };
    let mut turns: Vec<Turn> = order.iter().rev().enumerate().map(turn).collect();
    turns.reverse();
    turns
}

/// What it costs to take `this` before the others that are `left`. The least is best.
fn cost(this: usize, left: &[usize], assignments: &[Next]) -> u8 {
    let Next { variable, value, .. } = &assignments[this];
    let others = || left.iter().filter(|&&other| other != this).map(|&other| (other, &assignments[other].value));
    if value.is_random && others().any(|(other, earlier)| other < this && earlier.is_random) {
        return 3;
    }
    let waits = others().any(|(_, later)| *variable == PHASE || later.reads(variable));
    // These two are no lists, so it costs nothing if they wait.
    u8::from(waits) + u8::from(waits && *variable != PHASE && *variable != SIGMA)
}
