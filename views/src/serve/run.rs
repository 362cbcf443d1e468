//! One execution of a model, and what the debugger remembers of it.

use std::collections::{HashMap, VecDeque};

use evtick_experiments::{Observer, Setup};
use evtick_runtime::{Diagnostic, Event, Input, Model, Record, Recording, Result, SavedRun, Simulation};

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
    pub(super) memory: Memory,
    pub(super) error: Option<Diagnostic>,
}

/// What the debugger keeps of a run's past.
#[derive(Clone)]
pub(super) struct Memory {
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
        (setup.settings.recording, setup.settings.savable) = (recording, true);
        let simulation = setup.simulation_of(model)?;
        let observer = Observer::new(&simulation, simulation.time());
        let (steps, steps_before_instant, records, trace, latest, warnings) = Default::default();
        let memory = Memory { observer, steps, steps_before_instant, records, trace, latest, warnings };
        let mut run = Run::fed(simulation, memory, sent).map_err(|error| vec![error])?;
        // The records that tell how a saved run stands take the place of its start-up.
        if run.simulation.is_started() {
            run.take_records()
        } else {
            run.step()
        }
        Ok(run)
    }

    /// The same run as it was when `saved` and `memory` were taken. It has been sent these inputs since.
    pub(super) fn back_at(&self, saved: &SavedRun, memory: &Memory, sent: &[Input]) -> Result<Run> {
        let simulation = Simulation::restore(self.simulation.model(), *self.simulation.settings(), saved)?;
        Run::fed(simulation, memory.clone(), sent)
    }

    fn fed(mut simulation: Simulation, memory: Memory, sent: &[Input]) -> Result<Run> {
        sent.iter().try_for_each(|input| simulation.feed(input.clone()).map(drop))?;
        Ok(Run { simulation, memory, error: None })
    }

    /// Takes the next step, which there must be. One that fails counts too.
    pub(super) fn step(&mut self) {
        if self.simulation.next_time() != Some(self.simulation.time()) {
            self.memory.steps_before_instant = self.memory.steps;
        }
        self.error = self.simulation.step().err();
        self.take_records();
    }

    fn take_records(&mut self) {
        let memory = &mut self.memory;
        let mut records = std::mem::take(&mut memory.records);
        records.clear();
        records.extend(self.simulation.records());
        memory.steps += 1;
        records.iter().for_each(|record| memory.remember(record, &self.simulation));
        memory.records = records;
    }
}

impl Memory {
    /// About how many bytes a copy takes.
    pub(super) fn size(&self) -> usize {
        // With what a record owns.
        const RECORD_BYTES: usize = 512;
        let records = self.records.len() + self.trace.len() + self.latest.values().map(VecDeque::len).sum::<usize>();
        RECORD_BYTES * records + self.observer.statistics().size()
    }

    /// The records of the model with this id, from the latest instant in which it had any.
    pub(super) fn latest(&self, id: usize) -> impl DoubleEndedIterator<Item = &Entry> {
        self.latest.get(&id).into_iter().flatten()
    }

    fn remember(&mut self, record: &Record, simulation: &Simulation) {
        self.observer.read(record, simulation);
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
