//! A run that a program can step, feed and query.

mod bygone;
mod focus;
mod inputs;
mod queries;
mod remembering;
mod routes;
mod saved;
mod story;
mod trouble;
mod warning_site;

use std::cell::RefCell;

use rustc_hash::FxHashSet;

pub use inputs::Input;
use inputs::Inputs;
pub use routes::Route;
pub use saved::SavedRun;
use story::{Alteration, Story};

use crate::engine::{Change, Id, Position, Runner, Structure, Translators, Workspace};
use crate::time::Due;
use crate::{
    Diagnostic, Direction, Event, Formalism, Lot, Message, Model, Record, Result, Settings, Summary, Time, Value,
};
use bygone::Bygone;
use warning_site::WarningSite;

/// One run of a model.
///
/// Its first [`step`](Simulation::step) is start-up, and each later one a simulation cycle. The records of each wait
/// in [`records`](Simulation::records) until they are taken. After an error, every step gives that error again.
pub struct Simulation {
    structure: Structure,
    runner: Runner,
    workspace: Workspace,
    /// Where translations are repeated for readers of records, so that nothing counts twice.
    rehearsal: RefCell<(Workspace, Translators)>,
    bygone: Bygone,
    inputs: Inputs,
    /// The inputs of the cycle under way.
    mail: Vec<Message>,
    records: Vec<Record>,
    is_started: bool,
    changes_of_structure: u64,
    /// The number that a further cycle at the current instant would have.
    next_cycle: u32,
    /// No cycle after this instant runs.
    horizon: Time,
    warned: FxHashSet<WarningSite>,
    story: Story,
    error: Option<Diagnostic>,
}

impl Simulation {
    /// A run of `model` that has not started.
    pub fn new(model: &Model, settings: Settings) -> Result<Simulation> {
        Simulation::of_structure(Structure::new(&model.drawn_for(Lot::of(&settings))?), settings)
    }

    fn of_structure(structure: Structure, settings: Settings) -> Result<Simulation> {
        Ok(Simulation {
            runner: Runner::new(&structure, &settings)?,
            structure,
            workspace: Workspace::new(settings),
            rehearsal: RefCell::new((Workspace::new(settings), Translators::default())),
            bygone: Bygone::default(),
            inputs: Inputs::new(settings.savable),
            mail: Vec::new(),
            records: Vec::new(),
            is_started: false,
            changes_of_structure: 0,
            next_cycle: 0,
            horizon: settings.until.unwrap_or(Time::NEVER),
            warned: FxHashSet::default(),
            story: Story::new(&settings),
            error: None,
        })
    }

    /// A run whose first draws, and orders of bags, are those of a `course` that a search has found.
    #[doc(hidden)]
    pub fn steered(model: &Model, settings: Settings, course: &Value) -> Result<Simulation> {
        let mut simulation = Simulation::new(model, Settings { threads: 1, shuffle: Some(0), ..settings })?;
        simulation.workspace.course = Some(crate::exploration::Course::new(course)?);
        Ok(simulation)
    }

    /// Whether it was made by [`steered`](Simulation::steered). Its saved state would lack the course.
    #[doc(hidden)]
    pub fn is_steered(&self) -> bool {
        self.workspace.course.is_some()
    }

    /// Schedules a message for an input of the root, and returns it with the cycle that it waits for.
    ///
    /// That is the next one if its instant has already begun, so feeding the result to a new run repeats this one.
    /// Fails if the time is past, or the port or the value does not fit the root.
    pub fn feed(&mut self, mut input: Input) -> Result<Input> {
        self.structure.node(0).model.interface().admit(Direction::Input, input.port, &input.value)?;
        if input.time < self.time() || input.time == Time::NEVER {
            let seconds = |time| Value::Number(self.settings().resolution.seconds(time));
            let (time, now) = (seconds(input.time), seconds(self.time()));
            return Err(Diagnostic::error(format!("an input cannot arrive at time {time} when the clock shows {now}")));
        }
        if input.time == self.time() {
            input.cycle = input.cycle.max(self.next_cycle);
        }
        self.inputs.push(input.clone());
        Ok(input)
    }

    /// The time of the next step, or `None` if the run has ended. Feeding it an input can revive a passive run.
    #[inline]
    pub fn next_time(&self) -> Option<Time> {
        if !self.is_started {
            return Some(Time::ZERO);
        }
        let next = self.runner.next_due().time().min(self.inputs.next_time());
        (next != Time::NEVER && next <= self.horizon && self.error.is_none()).then_some(next)
    }

    /// Starts up, or runs one simulation cycle. Returns false if the run has ended.
    pub fn step(&mut self) -> Result<bool> {
        match self.next_time() {
            Some(time) => self.step_at(time).map(|()| true),
            None => self.error.clone().map_or(Ok(false), Err),
        }
    }

    /// Takes the records that steps have made, also those of a step that failed.
    pub fn records(&mut self) -> impl ExactSizeIterator<Item = Record> {
        self.records.drain(..)
    }

    /// Makes at most `steps` steps, none after `until`, and hands their records to `read`.
    ///
    /// Returns true if it ran out of `steps`, so that a caller can look for interruptions and then go on.
    pub fn advance(&mut self, until: Time, steps: u64, mut read: impl FnMut(Record)) -> Result<bool> {
        self.records.drain(..).for_each(&mut read);
        let mut steps_left = steps;
        while steps_left > 0 {
            let Some(time) = self.next_time().filter(|&time| time <= until) else {
                return self.error.clone().map_or(Ok(false), Err);
            };
            let coasted = self.coast(until, steps_left);
            steps_left -= coasted.max(1);
            let stepped = if coasted > 0 { self.conclude() } else { self.step_at(time) };
            self.records.drain(..).for_each(&mut read);
            stepped?;
        }
        Ok(true)
    }

    /// Runs to the end, and hands every record to `read`.
    pub fn run(&mut self, read: impl FnMut(Record)) -> Result<Summary> {
        self.advance(Time::NEVER, u64::MAX, read)?;
        Ok(self.summary())
    }

    /// Ends the run when the current clock cycle is over, as [`Context::stop`](crate::Context::stop) does.
    pub fn stop(&mut self) {
        self.workspace.outcome.stopped = true;
        self.horizon = self.time();
    }

    fn step_at(&mut self, time: Time) -> Result<()> {
        if self.is_started {
            self.cycle(time)?;
        } else {
            self.is_started = true;
            self.runner.start(0..self.structure.len(), &self.structure, &mut self.workspace);
        }
        self.conclude()
    }

    /// Runs at most `most` cycles of the flat engine that need no input and leave nothing to see to, and one that does.
    ///
    /// Returns how many it ran. A run spends nearly all its time here.
    #[inline(never)]
    fn coast(&mut self, until: Time, most: u64) -> u64 {
        let (Runner::Flat(flat), true) = (&mut self.runner, self.is_started) else { return 0 };
        let end = Time::from_steps(until.min(self.horizon).steps() + 1).min(self.inputs.next_time());
        let workspace = &mut self.workspace;
        let mut cycles = 0;
        while cycles < most && !workspace.outcome.is_eventful {
            let now = flat.next_due().time();
            let cycle = if now == workspace.moment.now { self.next_cycle } else { 0 };
            if now >= end || cycle >= workspace.settings.limits.cycles {
                break;
            }
            (workspace.moment.now, workspace.moment.cycle, self.next_cycle) = (now, cycle, cycle + 1);
            flat.cycle_without_inputs(&self.structure, workspace);
            cycles += 1;
        }
        cycles
    }

    fn cycle(&mut self, time: Time) -> Result<()> {
        if time != self.time() {
            self.next_cycle = 0;
        } else if self.next_cycle >= self.settings().limits.cycles {
            self.require_progress()?;
        }
        self.workspace.moment.now = time;
        self.workspace.moment.cycle = self.next_cycle;
        let expires = self.inputs.next_time() != time || self.take_inputs(time);
        self.next_cycle = self.next_cycle.saturating_add(1);
        self.runner.cycle(expires, &mut self.mail, &self.structure, &mut self.workspace);
        Ok(())
    }

    /// Collects the inputs of this cycle, and says whether atomics expire in it too.
    fn take_inputs(&mut self, time: Time) -> bool {
        let due = self.runner.next_due();
        let is_classic = self.structure.formalism == Formalism::Classic;
        let cycle = if due.time() == time { self.next_cycle } else { self.next_cycle.max(self.inputs.next_cycle()) };
        self.inputs.take(cycle, if is_classic { 1 } else { usize::MAX }, &mut self.mail);
        self.mail.is_empty() || (due == Due::at(time) && !is_classic)
    }

    /// Publishes the records of a step, and makes the changes to the structure that it asked for.
    fn conclude(&mut self) -> Result<()> {
        if !self.workspace.outcome.is_eventful {
            return Ok(());
        }
        let first = self.records.len();
        self.publish()?;
        if !self.workspace.outcome.changes.is_empty() {
            self.remember_deliveries(first);
        }
        for round in 0.. {
            let mut changes = std::mem::take(&mut self.workspace.outcome.changes);
            if changes.is_empty() {
                break;
            }
            changes.sort_by_key(|change| change.0);
            for (asker, change) in changes {
                self.change_structure(asker, change, round)?;
                self.publish()?;
            }
        }
        if self.workspace.outcome.stopped {
            self.stop();
        }
        self.workspace.outcome.is_eventful = false;
        Ok(())
    }

    /// `round` counts the generations of parts that added further parts as they started.
    fn change_structure(&mut self, asker: Id, change: Change, round: usize) -> Result<()> {
        match change {
            Change::Join(..) if round >= Model::MAX_DEPTH => {
                let error = format!("parts have added further parts while starting, {round} times in a row");
                return Err(self.fail(Diagnostic::error(error), Some(asker)));
            }
            Change::Join(name, model, recipe) => {
                let ids = self.structure.join(asker, name, &model).map_err(|error| self.fail(error, Some(asker)))?;
                if !ids.is_empty() {
                    self.note_alteration(Alteration::Joined { asker, name, recipe });
                    self.record_change(ids.start, Event::Joined);
                    self.runner.start(ids, &self.structure, &mut self.workspace);
                }
            }
            Change::Leave(id) if self.structure.is_present(id) => {
                self.note_alteration(Alteration::Left(id));
                self.record_change(id, Event::Left);
                let ids = self.structure.leave(id);
                self.runner.remove(&ids, &self.structure, &mut self.workspace);
            }
            Change::Leave(_) => {}
        }
        Ok(())
    }

    fn record_change(&mut self, id: Id, event: Event) {
        self.changes_of_structure += 1;
        if self.settings().recording.transitions {
            self.workspace.record(Position::First, &self.structure.node(id).path, event);
        }
    }

    fn publish(&mut self) -> Result<()> {
        let first = self.records.len();
        let mut has_warnings = false;
        let records = self.workspace.outcome.take_records();
        self.records.extend(records.inspect(|record| has_warnings |= matches!(record.event, Event::Warning(_))));
        if has_warnings {
            self.sift_warnings(first);
        }
        match self.workspace.outcome.failure.take() {
            Some(failure) => Err(self.fail(failure.error, failure.model)),
            None => Ok(()),
        }
    }
}
