//! Copies of the debugged run, from which going back is a short way forward.
//!
//! They lie close together near the step that the user is at, and ever further apart away from it. Going somewhere
//! else lays new ones on the way, so a step back is short from there too.

use evtick_runtime::{SavedRun, Time};

use super::run::{Memory, Run};

pub(super) const MOST_CHECKPOINTS: usize = 128;
const MOST_BYTES: usize = 256 << 20;

pub(super) struct Checkpoint {
    pub(super) saved: SavedRun,
    pub(super) memory: Memory,
    /// How many of the user's inputs the run had been given.
    pub(super) sent: usize,
    bytes: usize,
}

/// In the order of their steps.
#[derive(Default)]
pub(super) struct Checkpoints(Vec<Checkpoint>);

impl Checkpoints {
    /// The latest that is after neither this step nor this time.
    pub(super) fn before(&self, steps: u64, time: Time) -> Option<&Checkpoint> {
        self.0[..self.0.partition_point(|it| it.memory.steps <= steps && it.saved.time() <= time)].last()
    }

    /// Keeps only those that are still of this run, which has been given other inputs.
    pub(super) fn retain(&mut self, is_valid: impl Fn(&Checkpoint) -> bool) {
        self.0.retain(is_valid);
    }

    /// Copies the run, unless the copy would be too large or would have to be restored by running again.
    pub(super) fn add(&mut self, run: &Run, sent: usize) {
        let steps = run.memory.steps;
        let Err(position) = self.0.binary_search_by_key(&steps, |it| it.memory.steps) else { return };
        let Some(saved) = run.simulation.save().ok().filter(|saved| saved.obstacle().is_none()) else { return };
        let bytes = saved.size() + run.memory.size();
        if bytes <= MOST_BYTES {
            self.0.insert(position, Checkpoint { saved, memory: run.memory.clone(), sent, bytes });
        }
        while self.len() > MOST_CHECKPOINTS || self.0.iter().map(|it| it.bytes).sum::<usize>() > MOST_BYTES {
            self.0.remove(self.least_missed(steps));
        }
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The one whose gap, if it went, would be the smallest for its distance from the step `present`.
    fn least_missed(&self, present: u64) -> usize {
        let steps = |position: usize| self.0.get(position).map(|checkpoint| checkpoint.memory.steps);
        let loss = |position: usize| {
            let (before, own) = (position.checked_sub(1).and_then(steps).unwrap_or(0), steps(position).unwrap_or(0));
            (steps(position + 1).unwrap_or(2 * own) - before) as f64 / own.abs_diff(present) as f64
        };
        (0..self.len()).min_by(|&one, &other| loss(one).total_cmp(&loss(other))).unwrap_or(0)
    }
}
