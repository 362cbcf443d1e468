//! A random walk, which gets deep long before a breadth-first search does.

use crate::successors::Stepper;
use crate::zone::Bound;
use crate::{Phase, System};

/// How many steps from one state may lead nowhere before the walk starts again.
const TRIES: usize = 4;

/// Takes at most `steps` steps at random, while `goes_on` says so. It stores nothing.
pub fn walk(system: &mut impl System, seed: u64, steps: usize, mut goes_on: impl FnMut() -> bool) {
    let (mut stepper, mut here, mut tries) = (Stepper::random(seed), None::<(Vec<u8>, Phase, Vec<Bound>)>, 0);
    for _ in (0..steps).take_while(|_| goes_on()) {
        let mut there = None;
        stepper.each(system, here.as_ref().map(|(state, phase, entries)| (&state[..], *phase, &entries[..])), |step| {
            let leads_on = matches!(step.to.phase, Phase::Waiting | Phase::Urgent);
            there = leads_on.then(|| (step.to.state.clone(), step.to.phase, step.entries.clone()));
            false
        });
        tries += 1;
        if there.is_some() || tries == TRIES {
            (here, tries) = (there, 0);
        }
    }
}
