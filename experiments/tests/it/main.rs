//! Tests of scenarios, inputs, statistics and experiments.

mod common;
mod expectations;
mod expressions;
mod folders;
mod inputs;
mod library;
mod queues;
mod scenarios;
mod shuffles;
mod statistics;
mod sweeps;
