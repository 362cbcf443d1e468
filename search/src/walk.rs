//! A random walk, which gets deep long before a breadth-first search does.

use crate::successors::Stepper;
use crate::{Phase, System};

/// Takes at most `steps` steps at random from a first state, while `goes_on` says so. It stores nothing.
pub fn walk(system: &mut impl System, seed: u64, steps: usize, mut goes_on: impl FnMut() -> bool) {
    let (mut stepper, mut here) = (Stepper::random(seed), None);
    for _ in 0..steps {
        let mut there = None;
        let from =
            here.as_ref().map(|(state, phase, entries): &(Vec<_>, _, Vec<_>)| (&state[..], *phase, &entries[..]));
        stepper.each(system, from, |step| {
            there = Some((step.to.state.clone(), step.to.phase, step.entries.clone()));
            false
        });
        here = there.filter(|there| there.1 != Phase::Over);
        if here.is_none() || !goes_on() {
            return;
        }
    }
}
