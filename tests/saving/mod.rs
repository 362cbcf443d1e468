//! A run that is saved and taken up again is the run that was never stopped.

mod command;
mod damage;
mod every_step;
mod heaps;
mod scenarios;

use evtick::experiments::{Setup, TimedInput};
use evtick::{Files, Record, Recording, Simulation};

use crate::common::Scratch;

const ZOO: [(&str, &str); 7] = [
    ("zoo.xml", include_str!("zoo/zoo.xml")),
    ("heap.scxml", include_str!("zoo/heap.scxml")),
    ("regions.scxml", include_str!("zoo/regions.scxml")),
    ("host.scxml", include_str!("zoo/host.scxml")),
    ("recruiter.scxml", include_str!("zoo/recruiter.scxml")),
    ("guest.scxml", include_str!("zoo/guest.scxml")),
    ("pokes.csv", include_str!("zoo/pokes.csv")),
];

fn zoo_on_disk() -> Scratch {
    Scratch::with(&ZOO)
}

/// A savable run that records all that does not depend on the engine.
fn setup(files: Files, model: &str, until: f64) -> Setup {
    let mut setup = Setup::new(files, model);
    let settings = &mut setup.settings;
    (settings.savable, settings.digest, settings.until) = (true, true, settings.resolution.time(until).ok());
    let Recording { variables, measures, coverage, explanations, steps, .. } = &mut settings.recording;
    [*variables, *measures, *coverage, *explanations, *steps] = [true; 5];
    setup
}

fn zoo(until: f64) -> Setup {
    let mut setup = setup(Files::in_memory(ZOO), "zoo.xml", until);
    let pokes = [2.0, 9.0, 9.0, 15.0, 21.0].into_iter().zip(1..);
    setup.inputs = pokes.map(|(time, value)| TimedInput::new(time, "poke", value)).collect();
    setup
}

/// As texts, since NaN is not equal to itself.
fn told(records: impl IntoIterator<Item = Record>) -> Vec<String> {
    records.into_iter().map(|record| format!("{} {record:?}", record.model.id())).collect()
}

fn rest_of(simulation: &mut Simulation) -> Vec<Record> {
    let mut records = Vec::new();
    simulation.run(|record| records.push(record)).unwrap();
    records
}
