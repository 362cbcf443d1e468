//! Runs that make fewer records than their settings ask for, for evtick's own readers.

use super::Simulation;
use crate::engine::{Id, Runner};
use crate::{Event, Model, Path, Record, Result, Time};

#[doc(hidden)]
impl Simulation {
    /// From now on, a transition may go unrecorded unless it is its atomic's first, or of one that is `followed`, or
    /// changes its states where `moves` are wanted. Its record may lack the inputs.
    ///
    /// Events of coverage may be counted in the [`tallies`](Simulation::tallies) instead of being recorded.
    pub fn focus(&mut self, followed: &[Path], moves: bool) {
        if let Runner::Flat(_) = self.runner {
            let focus = self.workspace.focus.get_or_insert_default();
            focus.wants_moves = moves;
            followed.iter().for_each(|path| focus.follow(path.id() as Id));
        }
    }

    /// The events of coverage that were not recorded, each with its model and how often it happened.
    pub fn tallies(&self) -> impl Iterator<Item = (&Model, Event, u64)> {
        let tallies = self.workspace.focus.iter().flat_map(|focus| focus.tallies());
        tallies.map(|(id, event, count)| (&self.structure.node(id).model, event, count))
    }

    /// Makes the next step and, until one makes a record, perhaps more: at most `steps`, and none after `until`.
    pub fn advance_to_record(&mut self, until: Time, steps: u64, read: impl FnMut(Record)) -> Result<()> {
        let stepped = if self.coast(until, steps) > 0 { self.conclude() } else { self.step().map(drop) };
        self.records.drain(..).for_each(read);
        stepped
    }
}
