//! The outcome of a scenario, in words.

use evtick_experiments::{Check, Failure, Scenario, TestReport, Verdict};
use evtick_runtime::{Diagnostic, Event, Record, Value};

use crate::commands::experiment::common::{Overrides, describe_run};
use crate::trace::{harmless, message};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Passed,
    Failed,
    /// Not checked.
    Skipped,
    /// The scenario or its model cannot be read.
    Invalid,
}

/// One thing that was checked.
pub(crate) struct Case {
    pub(crate) title: String,
    pub(crate) status: Status,
    /// The first line says why; the others say more.
    pub(crate) details: Vec<String>,
}

/// The cases of one scenario.
pub(crate) struct Suite {
    pub(crate) name: String,
    pub(crate) runs: usize,
    pub(crate) cases: Vec<Case>,
}

pub(super) fn number_of(suites: &[Suite], status: Status) -> usize {
    suites.iter().flat_map(|suite| &suite.cases).filter(|case| case.status == status).count()
}

impl Suite {
    pub(super) fn unrun(name: &str, status: Status, title: &str, errors: &[Diagnostic]) -> Suite {
        let case = Case { title: title.into(), status, details: errors.iter().map(ToString::to_string).collect() };
        Suite { name: name.to_owned(), runs: 0, cases: vec![case] }
    }

    pub(super) fn new(scenario: &Scenario, report: &TestReport, overrides: &Overrides) -> Suite {
        let case = |title: &str, verdict: &Verdict, check: Option<String>| {
            let (status, details) = match &verdict.failure {
                Some(failure) => {
                    let mut details = explain(failure, check);
                    details.extend(occasion(scenario, failure, verdict.failed, report.runs, overrides));
                    (Status::Failed, details)
                }
                None if verdict.passed == report.runs => (Status::Passed, Vec::new()),
                None => (Status::Skipped, vec!["an error ended a run before this was decided".into()]),
            };
            let title = title.split_whitespace().collect::<Vec<_>>().join(" ");
            Case { title, status, details }
        };
        let mut cases = vec![case("the model runs without an error", &report.running, None)];
        cases.extend(scenario.expectations.iter().zip(&report.expectations).map(|(expectation, verdict)| {
            let is_hidden = expectation.name.is_some() && !matches!(expectation.check, Check::Outputs { .. });
            case(&expectation.to_string(), verdict, is_hidden.then(|| expectation.check.to_string()))
        }));
        cases.extend(
            report.shuffling.iter().map(|verdict| case("the order within bags does not matter", verdict, None)),
        );
        Suite { name: scenario.name.clone(), runs: report.runs, cases }
    }
}

/// `check` is what was checked, where the title does not say.
fn explain(failure: &Failure, check: Option<String>) -> Vec<String> {
    let mut lines = vec![failure.error.to_string()];
    lines.extend(check.iter().flat_map(|check| check.lines()).map(|line| format!("  {line}")));
    let separator = if failure.shuffle.is_some() { ":" } else { " =" };
    lines.extend(failure.values.iter().map(|(name, value)| format!("  {name}{separator} {value}")));
    let rows: Vec<_> = failure.history.iter().filter_map(transition_cells).collect();
    if !rows.is_empty() {
        lines.push("the last transitions:".into());
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let [time_width, model_width, kind_width] = [0, 1, 2].map(width);
    for [time, model, kind, rest] in &rows {
        lines.push(format!("  {time:>time_width$}  {model:model_width$}{kind:kind_width$}  {rest}"));
    }
    lines.iter().map(|line| harmless(line).into_owned()).collect()
}

fn transition_cells(record: &Record) -> Option<[String; 4]> {
    let Event::Transition(transition) = &record.event else { return None };
    let inputs: Vec<String> = transition.inputs.iter().take(5).map(message).collect();
    let more = if transition.inputs.len() > inputs.len() { ", …" } else { "" };
    let cause = if inputs.is_empty() { String::new() } else { format!(", on {}{more}", inputs.join(", ")) };
    let model = if record.model.is_root() { String::new() } else { format!("{}  ", record.model) };
    let kind = transition.kind.as_str().to_owned();
    Some([Value::Number(record.time).to_string(), model, kind, format!("→ {}{cause}", transition.states)])
}

fn occasion(scenario: &Scenario, failure: &Failure, failed: usize, runs: usize, overrides: &Overrides) -> Vec<String> {
    let which = format!("failed in {failed} of {runs} runs, first with {}", describe_run(scenario, failure.run));
    let shuffle = failure.shuffle.map(|seed| format!(" --shuffle-seed {seed}")).unwrap_or_default();
    let command = format!("repeat it with: {}{shuffle}", overrides.reproduction(scenario, failure.run));
    (runs > 1).then_some(which).into_iter().chain([command]).collect()
}
