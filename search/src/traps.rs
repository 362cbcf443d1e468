//! Instants that cannot end: urgent states from which every way leads on to urgent states.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::successors::Stepper;
use crate::{Phase, Search, System, Trail};

impl Search {
    /// A shortest trail to a state after which time can never pass, whatever is chosen.
    ///
    /// A loop with a way out is no trap, and a state that the search has not reached counts as a way out. So does
    /// every state once `stop` is set.
    pub fn trail_to_trap(&self, system: &mut impl System, stop: &AtomicBool) -> Option<Trail> {
        let (store, mut stepper) = (&self.store, Stepper::default());
        let mut is_trapped: Vec<bool> = store.phases.iter().map(|&phase| phase == Phase::Urgent).collect();
        let mut is_seen = vec![false; is_trapped.len()];
        // The steps from states that have no way out of their own, as pairs of where to and from where.
        let (mut steps, mut freed) = (Vec::new(), Vec::new());
        // No time passes in these steps, so any one of a state's zones will do.
        for (number, node) in (0..).zip(&store.nodes) {
            if !is_trapped[node.state as usize] || std::mem::replace(&mut is_seen[node.state as usize], true) {
                continue;
            }
            let (before, mut has_way_out) = (steps.len(), false);
            stepper.each(system, store.origin(number), |step| {
                match store.states.find(&step.to.state).filter(|_| step.to.phase == Phase::Urgent) {
                    Some(to) if is_trapped[to as usize] && !stop.load(Ordering::Relaxed) => {
                        steps.push((to, node.state))
                    }
                    _ => has_way_out = true,
                }
                !has_way_out
            });
            if has_way_out {
                steps.truncate(before);
                is_trapped[node.state as usize] = false;
                freed.push(node.state);
            }
        }
        steps.sort_unstable();
        while let Some(state) = freed.pop() {
            let arriving = steps[steps.partition_point(|step| step.0 < state)..].iter();
            let sources = arriving.take_while(|step| step.0 == state).map(|step| step.1);
            freed.extend(sources.filter(|&from| std::mem::take(&mut is_trapped[from as usize])));
        }
        let first = store.nodes.iter().position(|node| is_trapped[node.state as usize])?;
        self.trail_to_node(first as u32, system)
    }
}
