//! Small atomics, and a way to run a model on every engine.

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Diagnostic, Engine, Event, Input, Interface, Model, Outputs, Record, Result,
    Settings, Simulation, States, Summary, Value,
};

/// Sends `value` on `out` once, after `delay`.
struct Shot {
    delay: Option<f64>,
    value: Value,
}

impl Atomic for Shot {
    fn time_advance(&self) -> Advance {
        self.delay.map_or(Advance::Passive, Advance::After)
    }

    fn output(&self, outputs: &mut Outputs) {
        outputs.send("out", self.value.clone());
    }

    fn internal(&mut self, _: &mut Context) -> Result<()> {
        self.delay = None;
        Ok(())
    }

    /// Mail disarms it.
    fn external(&mut self, _: &mut Bag, context: &mut Context) -> Result<()> {
        context.log("elapsed", context.elapsed());
        self.internal(context)
    }

    fn states(&self) -> States {
        if self.delay.is_some() { "armed" } else { "spent" }.into()
    }
}

pub(crate) fn in_and_out(name: &str) -> Interface {
    Interface::new(name).input("in").output("out")
}

pub(crate) fn shot(delay: f64, value: impl Into<Value>) -> Model {
    let value = value.into();
    Model::atomic(in_and_out("Shot"), move || Shot { delay: Some(delay), value: value.clone() })
}

/// Sends on all that it receives, `delay` after the latest mail.
struct Relay {
    delay: f64,
    held: Vec<Value>,
}

impl Atomic for Relay {
    fn time_advance(&self) -> Advance {
        if self.held.is_empty() { Advance::Passive } else { Advance::After(self.delay) }
    }

    fn output(&self, outputs: &mut Outputs) {
        self.held.iter().for_each(|value| outputs.send("out", value.clone()));
    }

    fn internal(&mut self, _: &mut Context) -> Result<()> {
        self.held.clear();
        Ok(())
    }

    fn external(&mut self, bag: &mut Bag, _: &mut Context) -> Result<()> {
        self.held.extend(bag.drain().map(|message| message.value));
        Ok(())
    }

    fn states(&self) -> States {
        if self.held.is_empty() { "idle" } else { "holding" }.into()
    }
}

pub(crate) fn relay(delay: f64) -> Model {
    Model::atomic(in_and_out("Relay"), move || Relay { delay, held: Vec::new() })
}

/// A coupled model with the ports `in` and `out`. An end is `port` or `part.port`.
pub(crate) fn network(parts: &[(&str, Model)], couplings: &[(&str, &str)]) -> evtick_runtime::CoupledBuilder {
    let mut builder = Model::coupled(in_and_out("Network"));
    let ids: Vec<_> = parts.iter().map(|(name, model)| builder.part(*name, model.clone()).unwrap()).collect();
    let end = |text: &str| match text.split_once('.') {
        Some((part, port)) => ids[parts.iter().position(|(name, _)| *name == part).unwrap()].port(port),
        None => text.into(),
    };
    for (from, to) in couplings {
        builder.connect(end(from), end(to)).unwrap();
    }
    builder
}

pub(crate) fn coupled(parts: &[(&str, Model)], couplings: &[(&str, &str)]) -> Model {
    network(parts, couplings).build().unwrap()
}

#[derive(Debug, PartialEq)]
pub(crate) struct Run {
    pub(crate) records: Vec<Record>,
    pub(crate) end: Result<Summary, Diagnostic>,
    pub(crate) digest: Option<u64>,
}

impl Run {
    /// `time/cycle kind` for each transition of `model`.
    pub(crate) fn story(&self, model: &str) -> Vec<String> {
        let describe = |record: &Record| match &record.event {
            Event::Transition(transition) => {
                Some(format!("{}/{} {}", record.time, record.cycle, transition.kind.as_str()))
            }
            _ => None,
        };
        self.of(model).filter_map(describe).collect()
    }

    /// The time and value of each output of `model`.
    pub(crate) fn outputs(&self, model: &str) -> Vec<(f64, Value)> {
        let sent = |record: &Record| match &record.event {
            Event::Output(message) => Some((record.time, message.value.clone())),
            _ => None,
        };
        self.of(model).filter_map(sent).collect()
    }

    pub(crate) fn of(&self, model: &str) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(move |record| record.model.to_string() == model)
    }
}

pub(crate) fn run_once(model: &Model, mut settings: Settings, inputs: &[(f64, Value)]) -> Run {
    settings.digest = true;
    let mut simulation = Simulation::new(model, settings).unwrap();
    for (time, value) in inputs {
        simulation.feed(Input::new(settings.resolution.time(*time).unwrap(), "in", value.clone())).unwrap();
    }
    let mut records = Vec::new();
    let end = simulation.run(|record| records.push(record));
    Run { records, digest: end.is_ok().then(|| simulation.digest()), end }
}

/// Runs on both engines, with and without threads, which must all agree.
#[track_caller]
pub(crate) fn run_with(model: &Model, settings: Settings, inputs: &[(f64, Value)]) -> Run {
    let flat = run_once(model, settings, inputs);
    for threads in [1, 3] {
        let mut settings = settings;
        (settings.engine, settings.threads) = (Engine::Protocol, threads);
        assert_eq!(flat, run_once(model, settings, inputs), "the protocol engine on {threads} threads differs");
    }
    flat
}

#[track_caller]
pub(crate) fn run(model: &Model) -> Run {
    run_with(model, Settings::default(), &[])
}

pub(crate) fn until(seconds: f64) -> Settings {
    let mut settings = Settings::default();
    settings.until = Some(settings.resolution.time(seconds).unwrap());
    settings
}
