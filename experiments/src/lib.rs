//! Scenarios, tests, statistics, sweeps, logs and replay.
//!
//! A [`Scenario`] is read from TOML. A [`Test`] checks its expectations, an [`Experiment`] estimates its measures, and
//! a [`Setup`] is one of its runs. [`Statistics`], [`Coverage`] and [`Query`] work on any run.
//!
//! ```
//! use evtick_experiments::{Experiment, Results, Scenario, Shard};
//! use evtick_xml::Files;
//!
//! let text = "
//!     model = 'lib:generator'
//!     until = 60
//!     sweep.period = [5, 20]
//!     measures.jobs = 'sent'
//! ";
//! let scenario = Scenario::read(&Files::in_memory([("rate.toml", text)]), "rate.toml").expect("a valid scenario");
//! let experiment = Experiment::new(scenario).expect("a valid model");
//! let mut results = Results::new(&experiment);
//! experiment.complete(&mut results, Shard::WHOLE, 0, |_progress| true)?;
//! let points = experiment.summarise(&results).points;
//! assert_eq!([points[0].estimates[0].mean, points[1].estimates[0].mean], [Some(12.0), Some(3.0)]);
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

mod coverage;
mod experiment;
mod inputs;
mod joining;
pub mod log;
mod query;
mod release;
mod scenario;
mod setup;
mod statistics;
mod testing;
pub mod verification;
mod workers;

pub use coverage::{Coverage, Covered, DocumentCoverage};
pub use experiment::{
    Cell, Decision, Experiment, ExperimentSummary, PointSummary, Progress, Results, Run, RunResult, Shard, Standing,
};
pub use inputs::{
    InputReader, Inputs, LiveInput, TableOptions, TimedInput, parse_input_line, parse_inputs, parse_time, read_inputs,
};
pub use log::snapshot::Snapshot;
pub use query::{Observer, Query};
pub use scenario::{
    Check, Constraint, Expectation, ExpectedOutput, Formula, Goal, Measure, Precision, Scenario, Series, When,
};
pub use setup::Setup;
pub use statistics::{AtomicSummary, Distribution, Estimate, Statistics, end_of};
pub use testing::{Failure, Test, TestReport, Verdict};
