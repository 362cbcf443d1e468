//! Runs a chart in every way that must give the same records.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Event, Input, Record, Settings, Simulation, Value};
use evtick_statecharts::{Chart, Environment};
use evtick_xml::Files;

/// A chart whose second line is `body`.
pub(crate) fn document(attributes: &str, body: &str) -> String {
    format!(
        "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:ev='urn:evtick:1' version='1.0' {attributes}>\n{body}\n</scxml>"
    )
}

/// Compiles the first of `files`.
pub(crate) fn compile(files: &[(&str, &str)], force_quickjs: bool) -> (Option<Arc<Chart>>, Vec<Diagnostic>) {
    let (mut environment, mut diagnostics) = (Environment::new(Files::in_memory(files.iter().copied())), Vec::new());
    environment.force_quickjs = force_quickjs;
    let document = environment.files.document(files[0].0).unwrap();
    (Chart::compile(document.root(), &environment, &mut diagnostics), diagnostics)
}

#[derive(Debug, PartialEq)]
pub(crate) struct Run {
    pub(crate) records: Vec<Record>,
    pub(crate) error: Option<Diagnostic>,
}

/// `inputs` is a list of `time:port` or `time:port=number`.
pub(crate) fn simulate(chart: &Arc<Chart>, mut settings: Settings, inputs: &str) -> Run {
    settings.until = settings.resolution.time(100.0).ok();
    settings.limits.microsteps = 200;
    let mut simulation = Simulation::new(&chart.model(&[]).unwrap(), settings).unwrap();
    for (time, message) in inputs.split_whitespace().filter_map(|input| input.split_once(':')) {
        let (port, value) = message
            .split_once('=')
            .map_or((message, Value::Null), |(port, n)| (port, n.parse::<f64>().unwrap().into()));
        simulation.feed(Input::new(settings.resolution.time(time.parse().unwrap()).unwrap(), port, value)).unwrap();
    }
    let mut records = Vec::new();
    let error = simulation.run(|record| records.push(record)).err();
    Run { records, error }
}

/// Runs natively and on QuickJS, which must tell the same story.
#[track_caller]
pub(crate) fn run_files(files: &[(&str, &str)], inputs: &str) -> Run {
    let [native, quickjs] = [false, true].map(|force_quickjs| {
        let (chart, diagnostics) = compile(files, force_quickjs);
        simulate(&chart.unwrap_or_else(|| panic!("{diagnostics:#?}")), Settings::default(), inputs)
    });
    assert_eq!((native.story(), native.log(), native.outputs()), (quickjs.story(), quickjs.log(), quickjs.outputs()));
    native
}

#[track_caller]
pub(crate) fn run_with(attributes: &str, body: &str, inputs: &str) -> Run {
    run_files(&[("chart.scxml", &document(attributes, body))], inputs)
}

#[track_caller]
pub(crate) fn run(body: &str, inputs: &str) -> Run {
    run_with("", body, inputs)
}

/// Handlers that log `+id` on entry and `-id` on exit.
pub(crate) fn traced(id: &str) -> String {
    format!("<onentry><log label='+{id}'/></onentry><onexit><log label='-{id}'/></onexit>")
}

impl Run {
    fn join(&self, separator: &str, describe: impl Fn(&Record) -> Option<String>) -> String {
        self.records.iter().filter_map(describe).collect::<Vec<_>>().join(separator)
    }

    /// The time and the leaves after each transition.
    pub(crate) fn story(&self) -> String {
        self.join(", ", |record| {
            if let Event::Transition(to) = &record.event {
                Some(format!("{} {}", record.time, to.states))
            } else {
                None
            }
        })
    }

    /// The label and any value of each log entry.
    pub(crate) fn log(&self) -> String {
        self.join(" ", |record| match &record.event {
            Event::Log { label, value: Value::Null } => Some(label.to_string()),
            Event::Log { label, value } => {
                Some(format!("{label}{}", value.as_str().map_or(value.to_string(), str::to_owned)))
            }
            _ => None,
        })
    }

    /// `time/cycle port` for each output.
    pub(crate) fn outputs(&self) -> String {
        self.join(", ", |record| {
            if let Event::Output(sent) = &record.event {
                Some(format!("{}/{} {}", record.time, record.cycle, sent.port))
            } else {
                None
            }
        })
    }

    pub(crate) fn warnings(&self) -> String {
        self.join(
            "\n",
            |record| if let Event::Warning(warning) = &record.event { Some(warning.to_string()) } else { None },
        )
    }
}
