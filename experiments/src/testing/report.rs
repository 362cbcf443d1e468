//! What a test has found.

use evtick_runtime::{Diagnostic, Record};

use crate::{Coverage, Run};

/// What a test found, over every replication at every point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestReport {
    /// The number of runs.
    pub runs: usize,
    /// Whether the runs ended without an error, and raised none that was not handled.
    pub running: Verdict,
    /// One for each of the scenario's expectations.
    pub expectations: Vec<Verdict>,
    /// Whether the outcome is the same with reordered bags, if that was checked.
    pub shuffling: Option<Verdict>,
    /// What the runs exercised.
    pub coverage: Coverage,
    /// The warnings of the runs, each once.
    pub warnings: Vec<Diagnostic>,
}

/// How one check fared. A run that ends in an error may leave it neither passed nor failed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// The number of runs in which it held.
    pub passed: usize,
    /// The number of runs in which it did not.
    pub failed: usize,
    /// The first of those.
    pub failure: Option<Failure>,
}

/// Why a check failed in one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The run.
    pub run: Run,
    /// The seed of the reordering, if it takes one.
    pub shuffle: Option<u64>,
    /// The model time.
    pub time: f64,
    /// What went wrong, and where.
    pub error: Diagnostic,
    /// The things involved, each with its value.
    pub values: Vec<(String, String)>,
    /// The last transitions of the atomics involved.
    pub history: Vec<Record>,
}

impl TestReport {
    /// Whether nothing failed.
    pub fn is_passed(&self) -> bool {
        self.expectations.iter().chain([&self.running]).chain(&self.shuffling).all(|verdict| verdict.failed == 0)
    }
}
