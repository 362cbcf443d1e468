//! The results of a verification, for people.

use std::io::{self, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};
use evtick_experiments::Scenario;
use evtick_experiments::verification::{Conclusion, Counterexample, PointReport, Progress, Report, Step};
use evtick_runtime::{Message, TransitionKind, Value};

use crate::commands::experiment::common::count;
use crate::trace::{harmless, message};

const STRONG: Style = Style::new().bold();
/// Of a longer run, the last steps are shown.
const MOST_STEPS: usize = 100;
const MOST_WAITING: usize = 40;
pub(super) const NOT_FINISHED: &str = "the search ended soon after it had found a failure";

pub(super) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The scenario's name, with the values of the swept parameters.
pub(super) fn heading(name: &str, point: &PointReport) -> String {
    let values = point.parameters.iter().map(|(name, value)| format!(", {name} = {}", value.brief()));
    std::iter::once(name.to_owned()).chain(values).collect()
}

pub(super) fn progress(progress: &Progress) -> String {
    format!("{} stored, {} waiting, {} MiB", progress.stored, progress.waiting, progress.bytes >> 20)
}

pub(super) fn write(out: &mut dyn Write, scenario: &Scenario, report: &Report, log: Option<&Path>) -> io::Result<()> {
    report.points.iter().try_for_each(|point| write_point(out, scenario, point))?;
    match (report.conclusion(), log) {
        (Conclusion::Holds, _) => writeln!(out, "Everything holds, in every behaviour."),
        (Conclusion::Fails, None) => writeln!(out, "A run fails. Write it with --log FILE, to replay or debug it."),
        (Conclusion::Fails, Some(log)) => {
            writeln!(out, "A run fails. Its log is {}, for replay, report and serve.", harmless(&log.to_string_lossy()))
        }
        (Conclusion::Undecided, _) => {
            let reason = report.points.iter().flat_map(|point| &point.reasons).next();
            writeln!(out, "Cannot say: {}", harmless(&reason.map(ToString::to_string).unwrap_or_default()))
        }
    }
}

fn write_point(out: &mut dyn Write, scenario: &Scenario, point: &PointReport) -> io::Result<()> {
    writeln!(out, "{STRONG}{}{STRONG:#}", harmless(&heading(&scenario.name, point)))?;
    for checked in &point.checks {
        let (word, colour) = match checked.conclusion {
            Conclusion::Holds => ("ok", AnsiColor::Green),
            Conclusion::Undecided => ("unknown", AnsiColor::Yellow),
            Conclusion::Fails => ("FAILED", AnsiColor::Red),
        };
        let style = colour.on_default();
        writeln!(out, "  {style}{word:7}{style:#}  {}", harmless(&one_line(&checked.title)))?;
        checked
            .counterexample
            .iter()
            .flat_map(counterexample)
            .try_for_each(|line| writeln!(out, "           {line}"))?;
    }
    writeln!(out)?;
    for unreached in &point.unreached {
        let verb = if unreached.is_state { "entered" } else { "taken" };
        writeln!(
            out,
            "  {}",
            harmless(&format!("never {verb}: {} ({})", one_line(&unreached.label), unreached.place))
        )?;
    }
    if !point.forgotten.is_empty() {
        writeln!(out, "  nothing depends on the numbers in: {}", harmless(&point.forgotten.join(", ")))?;
    }
    for environment in
        scenario.environment.iter().filter(|it| it.least_gap == 0.0 && it.count.is_none_or(|all| all > it.burst))
    {
        let (port, burst) = (harmless(&environment.port), count(environment.burst as usize, "message"));
        writeln!(out, "  the environment sends at most {burst} on {port} at one instant (`burst`)")?;
    }
    let (states, Progress { stored, steps, .. }) = (count(point.states as usize, "state"), point.progress);
    let extent = if point.is_complete { "complete" } else { "not complete" };
    writeln!(out, "  the search is {extent}: {states}, {stored} stored, {}\n", count(steps as usize, "step"))
}

/// The first line says what is wrong.
pub(super) fn counterexample(run: &Counterexample) -> Vec<String> {
    let mut lines = vec![run.error.to_string()];
    lines.extend(run.values.iter().map(|(name, value)| format!("  {name} = {value}")));
    let rows: Vec<_> = run.steps.iter().map(cells).filter(|row| !row[2].is_empty()).collect();
    let (left_out, rows) = rows.split_at(rows.len().saturating_sub(MOST_STEPS));
    lines.push(match left_out.len() {
        0 => "the run:".into(),
        earlier => format!("the run, after {}:", count(earlier, "earlier step")),
    });
    let [time_width, part_width] =
        [0, 1].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    lines.extend(rows.iter().map(|[time, part, deeds]| format!("  {time:>time_width$}  {part:part_width$}{deeds}")));
    lines.push("where it ends:".into());
    lines.extend(run.waiting.iter().take(MOST_WAITING).map(|sentence| format!("  {sentence}")));
    lines.extend(
        run.waiting
            .get(MOST_WAITING..)
            .filter(|rest| !rest.is_empty())
            .map(|rest| format!("  and {} more", rest.len())),
    );
    lines.iter().map(|line| harmless(line).into_owned()).collect()
}

fn cells(step: &Step) -> [String; 3] {
    let list = |verb: &str, messages: &[Message]| {
        (!messages.is_empty())
            .then(|| format!("{verb} {}", messages.iter().map(message).collect::<Vec<_>>().join(", ")))
    };
    let verb = if step.kind == Some(TransitionKind::Init) { "starts in" } else { "enters" };
    let changes: Vec<_> = step.changed.iter().map(|(name, value)| format!("{name} = {}", value.brief())).collect();
    let deeds = [
        list("gets", &step.inputs),
        (!step.entered.is_empty())
            .then(|| format!("{verb} {}", step.entered.iter().map(|it| it.as_str()).collect::<Vec<_>>().join(", "))),
        list("sends", &step.outputs),
        (!changes.is_empty()).then(|| changes.join(", ")),
        (!step.choices.is_empty()).then(|| step.choices.join(", ")),
    ];
    let part = if step.part.is_root() { String::new() } else { format!("{}  ", step.part) };
    [Value::Number(step.time).to_string(), part, deeds.into_iter().flatten().collect::<Vec<_>>().join("; ")]
}
