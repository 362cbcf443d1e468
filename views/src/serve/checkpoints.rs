//! Copies of the debugged run, from which going back is a short way forward.
//!
//! They lie close together near the step that the user is at, and ever further apart away from it. Going somewhere
//! else lays new ones on the way, so a step back is short from there too.

use evtick_runtime::{SavedRun, Time};

use super::run::{Memory, Run};

/// The least work between two checkpoints, in records. It takes some hundredths of a second.
const LEAST_WORK: u64 = 20_000;
/// A large model does a record's work for each this many bytes that copying it takes, so copying stays the lesser part.
const BYTES_FOR_A_RECORD: usize = 256;
const MOST_BYTES: usize = 256 << 20;
const MOST_CHECKPOINTS: usize = 128;

pub(super) struct Checkpoint {
    pub(super) saved: SavedRun,
    pub(super) memory: Memory,
    /// How many of the user's inputs the run had been given.
    pub(super) sent: usize,
    bytes: usize,
}

pub(super) struct Checkpoints {
    /// In the order of their steps.
    all: Vec<Checkpoint>,
    least_work: u64,
    most: usize,
    /// The work between two of them.
    spacing: u64,
    /// The work before which there is no point in looking whether one is due.
    next_look: u64,
    /// The first step at which the run could not be copied.
    refused_at: u64,
}

impl Default for Checkpoints {
    fn default() -> Checkpoints {
        Checkpoints::within(LEAST_WORK, MOST_CHECKPOINTS)
    }
}

impl Checkpoints {
    pub(super) fn within(least_work: u64, most: usize) -> Checkpoints {
        Checkpoints { all: Vec::new(), least_work, most, spacing: least_work, next_look: 0, refused_at: u64::MAX }
    }

    /// The latest that is after neither this step nor this time.
    pub(super) fn before(&self, steps: u64, time: Time) -> Option<&Checkpoint> {
        self.all[..self.all.partition_point(|it| it.memory.steps <= steps && it.saved.time() <= time)].last()
    }

    /// Says that the run has been replaced by one at another step.
    pub(super) fn look_again(&mut self) {
        self.next_look = 0;
    }

    /// Keeps only those that `is_valid`, since the run has been given other inputs.
    pub(super) fn retain(&mut self, is_valid: impl Fn(&Checkpoint) -> bool) {
        self.all.retain(is_valid);
        (self.next_look, self.refused_at) = (0, u64::MAX);
    }

    /// Copies the run, if it has come far enough from the latest checkpoint behind it.
    #[inline]
    pub(super) fn offer(&mut self, run: &Run, sent: usize) {
        if run.memory.work >= self.next_look && run.memory.steps < self.refused_at {
            self.look(run, sent);
        }
    }

    fn look(&mut self, run: &Run, sent: usize) {
        let (work, position) = (run.memory.work, self.all.partition_point(|it| it.memory.steps <= run.memory.steps));
        self.next_look = self.all[..position].last().map_or(0, |behind| behind.memory.work) + self.spacing;
        if work < self.next_look {
            return;
        }
        // One that would be restored by running again saves nothing, but a later one may do without that.
        let saved = run.simulation.save().ok().filter(|saved| saved.obstacle().is_none());
        let bytes = saved.as_ref().map_or(0, |saved| saved.size() + run.memory.size());
        let atomics = run.simulation.models().count();
        self.spacing = self.least_work.max((bytes / BYTES_FOR_A_RECORD).max(4 * atomics) as u64);
        self.next_look = work + self.spacing;
        match saved {
            _ if bytes > MOST_BYTES => self.refused_at = run.memory.steps,
            Some(saved) => self.all.insert(position, Checkpoint { saved, memory: run.memory.clone(), sent, bytes }),
            None => {}
        }
        while self.all.len() > self.most || self.bytes() > MOST_BYTES {
            self.all.remove(self.least_missed(work));
        }
    }

    fn bytes(&self) -> usize {
        self.all.iter().map(|checkpoint| checkpoint.bytes).sum()
    }

    /// The one whose gap, if it went, would be the smallest for its distance from `present`.
    fn least_missed(&self, present: u64) -> usize {
        let work = |position: usize| self.all.get(position).map(|checkpoint| checkpoint.memory.work);
        let loss = |position: usize| {
            let (before, own) = (position.checked_sub(1).and_then(work).unwrap_or(0), work(position).unwrap_or(0));
            (work(position + 1).unwrap_or(own + self.spacing) - before) as f64 / own.abs_diff(present) as f64
        };
        (0..self.all.len()).min_by(|&one, &other| loss(one).total_cmp(&loss(other))).unwrap_or(0)
    }

    #[cfg(test)]
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }
}
