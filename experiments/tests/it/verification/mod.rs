//! Verification. Each verdict follows from its model by reasoning, or from a calculation of the test's own.

mod brute_force;
mod choices;
mod expectations;
mod notations;
mod unknowns;

use evtick_experiments::verification::{Bounds, Conclusion, Counterexample, PointReport, Verification};

use crate::common::{assert_mentions, read};

fn verify_on(model: &str, keys: &str, jobs: usize) -> PointReport {
    let mut bounds = Bounds::default();
    bounds.states = 50_000;
    let verification = Verification::new(read(model, keys).unwrap()).unwrap();
    verification.run(&bounds, jobs, |_| true).unwrap().points.remove(0)
}

#[track_caller]
fn concluded(model: &str, keys: &str, expected: Conclusion) -> PointReport {
    let report = verify_on(model, keys, 1);
    let errors: Vec<_> =
        report.checks.iter().filter_map(|it| Some(it.counterexample.as_ref()?.error.to_string())).collect();
    let reasons: Vec<_> = report.reasons.iter().map(ToString::to_string).collect();
    assert_eq!(report.conclusion(), expected, "{model}\n{keys}\n{errors:?}\n{reasons:?}");
    report
}

#[track_caller]
fn holds(model: &str, keys: &str) -> PointReport {
    concluded(model, keys, Conclusion::Holds)
}

#[track_caller]
fn fails(model: &str, keys: &str) -> Counterexample {
    concluded(model, keys, Conclusion::Fails).checks.into_iter().find_map(|checked| checked.counterexample).unwrap()
}

#[track_caller]
fn is_undecided(model: &str, keys: &str, words: &[&str]) {
    assert_mentions(&concluded(model, keys, Conclusion::Undecided).reasons[0], words);
}

fn always(that: &str) -> String {
    format!("[[expect]]\nalways = true\nthat = \"{that}\"\n")
}

fn at_end(that: &str) -> String {
    format!("[[expect]]\nthat = \"{that}\"\n")
}

fn within(after: &str, that: &str, seconds: f64) -> String {
    format!("[[expect]]\nafter = \"{after}\"\nthat = \"{that}\"\nwithin = {seconds}\n")
}

/// A part that is a chart.
fn part(name: &str, body: &str) -> String {
    format!("<part name='{name}'>{}</part>", crate::common::chart(body))
}
