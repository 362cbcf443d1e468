//! Points in a run.

use evtick_runtime::{Result, Simulation, Time};

/// A point between two steps of a run that has started, and the digest of all before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mark {
    pub(super) time: Time,
    /// The cycles that have run at that time.
    pub(super) cycles: u32,
    pub(super) digest: u64,
}

impl Mark {
    pub(super) fn of(simulation: &Simulation) -> Mark {
        Mark { time: simulation.time(), cycles: simulation.cycles_in_instant(), digest: simulation.digest() }
    }

    /// Whether the next step of a simulation that has started is before this mark.
    pub(super) fn is_ahead_of(&self, simulation: &Simulation) -> bool {
        simulation.next_time().is_some_and(|next| {
            let cycle = if next == simulation.time() { simulation.cycles_in_instant() } else { 0 };
            (next, cycle) < (self.time, self.cycles)
        })
    }

    /// Advances a simulation that has started, as [`Simulation::advance`] does, but not beyond this mark.
    pub(super) fn approach(
        &self,
        simulation: &mut Simulation,
        until: Time,
        steps: u64,
        mut read: impl FnMut(evtick_runtime::Record),
    ) -> Result<bool> {
        if let Some(before) = self.time.steps().checked_sub(1)
            && simulation.advance(until.min(Time::from_steps(before)), steps, &mut read)?
        {
            return Ok(true);
        }
        for _ in 0..steps {
            if !self.is_ahead_of(simulation) || !simulation.advance(until, 1, &mut read)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
