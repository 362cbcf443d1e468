//! The runs of an experiment, and slices of them.

use std::str::FromStr;

use evtick_runtime::{Diagnostic, Result};
use serde::{Deserialize, Serialize};

use crate::Scenario;

/// One replication at one point. Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The point of the sweep.
    pub point: usize,
    /// The replication.
    pub replication: u64,
}

impl Run {
    /// This replication at this point.
    pub fn new(point: usize, replication: u64) -> Run {
        Run { point, replication }
    }
}

/// A slice of an experiment's runs. It is written `2/4`, counting from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// All the runs.
    pub const WHOLE: Shard = Shard { index: 1, count: 1 };

    /// Whether a run of `scenario` is in this slice. Runs are dealt out in turn, so slices take about equally long.
    pub fn holds(&self, run: Run, scenario: &Scenario) -> bool {
        (run.point as u64 * scenario.replications + run.replication) % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Shard> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err(Diagnostic::error(format!("`{text}` is not a shard")).with_help("write I/N, with I from 1 to N")),
        }
    }
}

/// The number of replications at which results are next looked at, after `count`.
pub(super) fn next_look(count: u64, most: u64) -> u64 {
    (count + (count / 4).max(4)).min(most)
}
