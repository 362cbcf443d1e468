//! Tests of scenarios, inputs, statistics and experiments.

mod common;
mod decisions;
mod expectations;
mod expressions;
mod folders;
mod inputs;
mod library;
mod queues;
mod recomputation;
mod scenarios;
mod series;
mod shuffles;
mod statistics;
mod sweeps;
mod verification;
