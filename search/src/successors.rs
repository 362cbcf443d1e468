//! Every step from one node.

use crate::store::Store;
use crate::zone::{Bound, Zone};
use crate::{Choices, Phase, Successor, System, Timer, TimerSet};

/// One step.
#[derive(Clone, Debug)]
pub struct Move {
    /// The timers that were due. If there are none, no time has passed since the step before.
    pub due: TimerSet,
    /// The answers with which the system takes it.
    pub choices: Choices,
    /// The timers after it.
    pub timers: Vec<Timer>,
}

/// Takes steps, and holds the latest. Its room is used again.
#[derive(Default)]
pub(crate) struct Stepper {
    firing: Choices,
    choices: Choices,
    zone: Zone,
    due: TimerSet,
    pub(crate) to: Successor,
    /// The zone of `to`, unless that is over.
    pub(crate) entries: Vec<Bound>,
}

/// A state with its phase and the entries of a zone. `None` is before the first states.
pub(crate) type Origin<'a> = Option<(&'a [u8], Phase, &'a [Bound])>;

impl Store {
    /// The node of this number, or what comes before the first states if there is none.
    pub(crate) fn origin(&self, number: u32) -> Origin<'_> {
        let node = *self.nodes.get(number as usize)?;
        Some((self.states.get(node.state), self.phases[node.state as usize], self.zone(node)))
    }
}

impl Stepper {
    pub(crate) fn random(seed: u64) -> Stepper {
        Stepper { firing: Choices::random(seed), choices: Choices::random(!seed), ..Stepper::default() }
    }

    /// Takes each step in turn, as long as `goes_on` says so.
    pub(crate) fn each(&mut self, system: &mut impl System, from: Origin, mut goes_on: impl FnMut(&Stepper) -> bool) {
        self.firing.clear();
        self.choices.clear();
        loop {
            self.zone.load(from.map_or(Zone::ORIGIN, |from| from.2));
            self.due = match from {
                None | Some((_, Phase::Urgent, _)) => 0,
                Some((_, Phase::Waiting, _)) if let Some(due) = self.zone.pass_time(&mut self.firing) => due,
                Some(_) => return,
            };
            loop {
                self.to.clear();
                match from {
                    None => system.first(&mut self.choices, &mut self.to),
                    Some((state, ..)) => system.next(state, self.due, &mut self.choices, &mut self.to),
                }
                if self.to.phase != Phase::Over {
                    self.zone.project(&self.to.timers, &mut self.entries);
                }
                if !goes_on(self) {
                    return;
                }
                if !self.choices.advance() {
                    break;
                }
            }
            if !self.firing.advance() {
                return;
            }
        }
    }

    /// The latest step.
    pub(crate) fn latest(&self) -> Move {
        let mut choices = self.choices.clone();
        choices.rewind();
        Move { due: self.due, choices, timers: self.to.timers.clone() }
    }
}
