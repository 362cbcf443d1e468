//! One execution of a model, and what the debugger remembers of it.

use std::collections::{HashMap, VecDeque};

use evtick_experiments::{Observer, Setup};
use evtick_runtime::{Diagnostic, Event, Input, Model, Record, Recording, Simulation, Time};

/// How many records are kept for the trace.
pub(super) const TRACE_LENGTH: usize = 200;
/// How many records of its latest instant are kept for each model.
const LATEST_LENGTH: usize = 1024;
const MOST_WARNINGS: usize = 20;

/// A record, and the number of the step that made it. Start-up is step 1.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) step: u64,
    pub(super) record: Record,
}

/// A simulation that has started. It only goes forward.
pub(super) struct Run {
    pub(super) simulation: Simulation,
    pub(super) observer: Observer,
    pub(super) steps: u64,
    /// The steps taken before the current instant.
    pub(super) steps_before_instant: u64,
    /// All the records of the latest step.
    pub(super) records: Vec<Record>,
    pub(super) trace: VecDeque<Entry>,
    /// By the id of each model, its records of the latest instant in which it had any.
    latest: HashMap<usize, VecDeque<Entry>>,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) error: Option<Diagnostic>,
}

fn push_bounded(entries: &mut VecDeque<Entry>, entry: Entry, most: usize) {
    if entries.len() == most {
        entries.pop_front();
    }
    entries.push_back(entry);
}

impl Run {
    pub(super) fn start(setup: &Setup, model: &Model, sent: &[Input]) -> Result<Run, Vec<Diagnostic>> {
        let mut setup = setup.clone();
        let mut recording = Recording::default();
        (recording.coverage, recording.explanations, recording.measures) = (true, true, true);
        recording.steps = true;
        setup.settings.recording = recording;
        let mut simulation = setup.simulation_of(model)?;
        for input in sent {
            simulation.feed(input.clone()).map_err(|error| vec![error])?;
        }
        let observer = Observer::new(&simulation, Time::ZERO);
        let (records, trace, latest, warnings) = Default::default();
        let mut run = Run {
            simulation,
            observer,
            steps: 0,
            steps_before_instant: 0,
            records,
            trace,
            latest,
            warnings,
            error: None,
        };
        run.step();
        Ok(run)
    }

    /// Takes the next step, which there must be. One that fails counts too.
    pub(super) fn step(&mut self) {
        if self.simulation.next_time() != Some(self.simulation.time()) {
            self.steps_before_instant = self.steps;
        }
        self.error = self.simulation.step().err();
        self.steps += 1;
        let mut records = std::mem::take(&mut self.records);
        records.clear();
        records.extend(self.simulation.records());
        records.iter().for_each(|record| self.remember(record));
        self.records = records;
    }

    /// The records of the model with this id, from the latest instant in which it had any.
    pub(super) fn latest(&self, id: usize) -> impl DoubleEndedIterator<Item = &Entry> {
        self.latest.get(&id).into_iter().flatten()
    }

    fn remember(&mut self, record: &Record) {
        self.observer.read(record, &self.simulation);
        let entry = || Entry { step: self.steps, record: record.clone() };
        match &record.event {
            Event::Entered { .. } | Event::Observe { .. } | Event::Level { .. } => return,
            Event::KeyedObserve { .. } | Event::KeyedLevel { .. } => return,
            Event::Warning(warning) => {
                return self.warnings.extend((self.warnings.len() < MOST_WARNINGS).then(|| warning.clone()));
            }
            Event::Fired { .. } => {}
            // Of all the microsteps, the trace has only those that caught an error.
            Event::Microstep(step) if step.error.is_none() || step.transitions.is_empty() => {}
            _ => push_bounded(&mut self.trace, entry(), TRACE_LENGTH),
        }
        if matches!(record.event, Event::Left) {
            self.latest.remove(&record.model.id());
            return;
        }
        let latest = self.latest.entry(record.model.id()).or_default();
        if latest.back().is_some_and(|last| last.record.instant != record.instant) {
            latest.clear();
        }
        push_bounded(latest, entry(), LATEST_LENGTH);
    }
}
