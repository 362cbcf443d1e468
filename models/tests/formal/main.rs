//! Formal atomic models, their activities, XML-DEVS and the exports.

mod activities;
mod checks;
mod constraints;
mod differential;
mod exports;
mod functions;
mod xml_devs;

use evtick_models::Loader;
use evtick_models::formal::FormalAtomic;
use evtick_runtime::{Diagnostic, Engine, Event, Input, Model, Record, Settings, Simulation, Value};
use evtick_xml::Files;

type Mail<'a> = (f64, &'a str, Value);

fn atomic(body: &str) -> String {
    format!("<atomic xmlns='urn:evtick:1' name='M'><in name='a'/><in name='b'/><out name='out'/>\n{body}</atomic>")
}

/// Loads the first of `files`.
fn load(files: &[(&str, &str)]) -> Result<Model, Vec<Diagnostic>> {
    Loader::new(Files::in_memory(files.iter().copied())).load(files[0].0, &[])
}

#[track_caller]
fn model(body: &str) -> Model {
    load(&[("m.xml", &atomic(body))]).unwrap()
}

#[track_caller]
fn example(name: &str) -> Model {
    Loader::new(Files::on_disk())
        .load(&format!("{}/../examples/formal/{name}", env!("CARGO_MANIFEST_DIR")), &[])
        .unwrap()
}

/// The records up to time 100, which must be the same on both engines.
fn try_run(model: &Model, inputs: &[Mail]) -> Result<Vec<Record>, Diagnostic> {
    let [flat, protocol] = [Engine::Flat, Engine::Protocol].map(|engine| {
        let mut settings = Settings::default();
        (settings.engine, settings.until) = (engine, settings.resolution.time(100.0).ok());
        settings.limits.script_steps = 1_000;
        let mut simulation = Simulation::new(model, settings)?;
        for (time, port, value) in inputs {
            simulation.feed(Input::new(settings.resolution.time(*time)?, *port, value.clone()))?;
        }
        let mut records = Vec::new();
        simulation.run(|record| records.push(record)).map(|_| records)
    });
    assert_eq!(flat, protocol);
    flat
}

/// The root's outputs, each as `time port value`.
#[track_caller]
fn outputs(model: &Model, inputs: &[Mail]) -> Vec<String> {
    let output = |record: Record| match record.event {
        Event::Output(sent) if record.model.is_root() => Some(format!("{} {} {}", record.time, sent.port, sent.value)),
        _ => None,
    };
    try_run(model, inputs).unwrap().into_iter().filter_map(output).collect()
}

/// Asserts that a diagnostic is on `line`, and that it or its help holds `words`.
#[track_caller]
fn assert_reported(diagnostics: &[Diagnostic], line: usize, words: &str) {
    let fits = |it: &Diagnostic| it.place().is_some_and(|place| place.line() == line) && it.to_string().contains(words);
    assert!(diagnostics.iter().any(fits), "no `{words}` on line {line} in {diagnostics:#?}");
}

/// Asserts that `body`, which starts on line 2, is refused there.
#[track_caller]
fn assert_refused(body: &str, words: &str) {
    assert_reported(&load(&[("m.xml", &atomic(body))]).expect_err(body), 2, words);
}

#[track_caller]
fn lints(model: &Model) -> Vec<Diagnostic> {
    model.interface().document::<FormalAtomic>().unwrap().lints()
}
