//! A report as JSON.

use evtick_runtime::{Diagnostic, Message, Place, Value};
use serde_json::{Value as Json, json};

use super::confirmation::Counterexample;
use super::report::{Checked, PointReport, Report};
use super::story::Step;

fn with_place(mut object: Json, place: Option<&Place>) -> Json {
    if let Some(place) = place {
        (object["file"], object["line"], object["column"]) =
            (place.source().name().into(), place.line().into(), place.column().into());
    }
    object
}

fn diagnostic(diagnostic: &Diagnostic) -> Json {
    with_place(json!({"message": diagnostic.message(), "help": diagnostic.help()}), diagnostic.place())
}

fn messages(messages: &[Message]) -> Json {
    messages.iter().map(|message| json!({"port": message.port.as_str(), "value": message.value})).collect()
}

fn step(step: &Step) -> Json {
    json!({
        "time": Value::Number(step.time),
        "part": step.part.to_string(),
        "kind": step.kind.map(|kind| kind.as_str()),
        "inputs": messages(&step.inputs),
        "outputs": messages(&step.outputs),
        "choices": step.choices,
        "entered": step.entered.iter().map(|state| state.as_str()).collect::<Json>(),
        "changed": Value::object(step.changed.iter().cloned()),
    })
}

fn counterexample(run: &Counterexample) -> Json {
    json!({
        "error": diagnostic(&run.error),
        "time": Value::Number(run.time),
        "values": run.values.iter().cloned().collect::<Json>(),
        "steps": run.steps.iter().map(step).collect::<Json>(),
        "waiting": run.waiting,
    })
}

fn checked(checked: &Checked) -> Json {
    let run = checked.counterexample.as_ref().map(counterexample);
    json!({"name": checked.title, "verdict": checked.conclusion.as_str(), "run": run})
}

fn point(point: &PointReport) -> Json {
    let unreached = point.unreached.iter().map(|it| {
        let kind = if it.is_state { "state" } else { "transition" };
        with_place(json!({"model": it.model.as_str(), "kind": kind, "label": it.label}), Some(&it.place))
    });
    json!({
        "parameters": Value::object(point.parameters.iter().cloned()),
        "verdict": point.conclusion().as_str(),
        "complete": point.is_complete,
        "states": point.states,
        "stored": point.progress.stored,
        "steps": point.progress.steps,
        "checks": point.checks.iter().map(checked).collect::<Json>(),
        "reasons": point.reasons.iter().map(diagnostic).collect::<Json>(),
        "unreached": unreached.collect::<Json>(),
        "forgotten": point.forgotten,
        "warnings": point.warnings.iter().map(diagnostic).collect::<Json>(),
    })
}

impl Report {
    /// As `evtick verify --format json` prints it. It is the same on any number of threads.
    pub fn to_json(&self) -> Json {
        json!({
            "verdict": self.conclusion().as_str(),
            "states": self.points.iter().map(|point| point.states).sum::<u64>(),
            "points": self.points.iter().map(point).collect::<Json>(),
        })
    }
}
