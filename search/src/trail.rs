//! The way from a first state to something that the search has found.

use crate::store::NO_NODE;
use crate::successors::Stepper;
use crate::{Move, Phase, Search, System};

/// Steps in order. The first is that of [`System::first`].
#[derive(Clone, Debug)]
pub struct Trail(pub Vec<Move>);

impl Search {
    /// A shortest trail whose last step gives `finding`, if any does.
    pub fn trail_to(&self, finding: u32, system: &mut impl System) -> Option<Trail> {
        let (node, last) = self.findings.get(&finding)?;
        let mut trail = self.trail_to_node(*node, system)?;
        trail.0.push(last.clone());
        Some(trail)
    }

    /// A node knows only its parent, so each step is looked for again.
    pub(crate) fn trail_to_node(&self, mut number: u32, system: &mut impl System) -> Option<Trail> {
        let (mut moves, mut stepper) = (Vec::new(), Stepper::default());
        while number != NO_NODE {
            let (node, mut found) = (self.store.nodes[number as usize], None);
            stepper.each(system, self.store.origin(node.parent), |step| {
                let is_there = step.to.state == self.store.states.get(node.state) && step.to.phase != Phase::Over;
                found = (is_there && step.entries == self.store.zone(node)).then(|| step.latest());
                found.is_none()
            });
            moves.push(found?);
            number = node.parent;
        }
        moves.reverse();
        Some(Trail(moves))
    }
}
