//! Scenarios, statistics, sweeps, logs and replay.

mod inputs;
pub mod log;
mod scenario;
mod setup;

pub use inputs::{LiveInput, TimedInput, parse_input_line, parse_inputs, parse_time, read_inputs};
pub use scenario::{Check, Expectation, ExpectedOutput, Formula, Measure, Precision, Scenario, When};
pub use setup::Setup;
