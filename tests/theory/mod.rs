//! The library and the larger examples against theory.

mod examples;
mod resources;

use serde_json::Value;

use crate::common::Done;

/// The estimates at each point of an experiment that has printed JSON.
fn points(done: Done) -> Vec<Value> {
    let results: Value = serde_json::from_str(&done.exits(0).stdout).unwrap();
    results["points"].as_array().unwrap().iter().map(|point| point["measures"].clone()).collect()
}

/// Asserts that the 95% interval is within `precision` of the value, and that twice its width holds the value.
#[track_caller]
fn assert_estimates(estimate: &Value, theory: f64, precision: f64) {
    let (mean, high) = (estimate["mean"].as_f64().unwrap(), estimate["ci95"][1].as_f64().unwrap());
    let is_right = (mean - theory).abs() <= 2.0 * (high - mean) && high - mean < precision * theory;
    assert!(is_right, "{mean} ± {} should be {theory}", high - mean);
}
