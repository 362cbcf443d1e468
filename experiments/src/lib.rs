//! Scenarios, statistics, sweeps, logs and replay.

pub mod log;
