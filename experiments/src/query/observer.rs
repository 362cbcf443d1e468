//! What expressions know of a run beyond its present state.

use evtick_runtime::{Diagnostic, Direction, Event, Model, Name, Path, Place, Record, Result, Simulation, Time, Value};

use super::directory::Directory;
use crate::Statistics;

/// How many steps are made between two looks at whether to go on.
const STEPS_AT_A_TIME: u64 = 64;

/// Follows the records of one run, for [`Query`](crate::Query) to ask about.
#[derive(Clone, Debug)]
pub struct Observer {
    pub(crate) statistics: Statistics,
    /// Made when it is first needed, and again once the structure has changed more often than it says.
    directory: Option<(u64, Directory)>,
    /// The messages at `instant`: the id of the model, and its port.
    pub(super) messages: Vec<(usize, Direction, Name)>,
    pub(super) instant: Time,
    pub(crate) counts_messages: bool,
    /// The models that evaluations have looked at, while that is of interest.
    pub(super) involved: Option<Vec<String>>,
    /// The key of the group that is being measured. Null stands for any key that the run has not had.
    pub(super) key: Option<Value>,
    /// The keys of the statistics that evaluations have read, while that is of interest.
    pub(super) keys_met: Option<Vec<Value>>,
    /// What has been asked about at each path, and where first.
    asked: Vec<(String, Subject, Place)>,
    /// The number of transitions and changes of the structure so far.
    pub(super) changes: u64,
    /// That number after the latest transition of each atomic, by its id, and after the latest change of the structure.
    changed_at: Vec<u64>,
    restructured_at: u64,
    /// The ids of the models whose states or variables evaluations have read, while that is of interest.
    pub(super) models_read: Option<Vec<usize>>,
    unread: Vec<Record>,
}

/// What an expression asks about a pool of atomics.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Subject {
    /// Samples or a level, perhaps with a key.
    Statistic(String, Option<Value>),
    State(String),
}

impl Observer {
    /// An observer of `simulation`, whose statistics start at `warmup`. It must be given the records from the first.
    pub fn new(simulation: &Simulation, warmup: Time) -> Observer {
        Observer {
            statistics: Statistics::new(simulation, warmup),
            directory: None,
            messages: Vec::new(),
            instant: Time::ZERO,
            counts_messages: true,
            involved: None,
            key: None,
            keys_met: None,
            asked: Vec::new(),
            changes: 0,
            changed_at: Vec::new(),
            restructured_at: 0,
            models_read: None,
            unread: Vec::new(),
        }
    }

    /// The statistics so far.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Takes in the next record. The simulation may have gone on since it made the record.
    pub fn read(&mut self, record: &Record, simulation: &Simulation) {
        self.statistics.read(record, simulation);
        if record.instant != self.instant {
            self.instant = record.instant;
            self.messages.clear();
        }
        let id = record.model.id();
        match &record.event {
            Event::Output(message) if self.counts_messages => self.messages.push((id, Direction::Output, message.port)),
            Event::Transition(transition) => {
                self.changes += 1;
                self.changed_at.resize(self.changed_at.len().max(id + 1), 0);
                self.changed_at[id] = self.changes;
                if self.counts_messages {
                    self.messages.extend(transition.inputs.iter().map(|message| (id, Direction::Input, message.port)));
                }
            }
            Event::Joined | Event::Left => {
                self.changes += 1;
                self.restructured_at = self.changes;
            }
            _ => {}
        }
    }

    /// Whether neither this model nor the structure has changed since the count of changes was `then`.
    pub(super) fn is_still_since(&self, id: usize, then: u64) -> bool {
        self.changed_at.get(id).is_none_or(|&changed| changed <= then) && self.restructured_at <= then
    }

    pub(super) fn note_read(&mut self, path: &Path) {
        self.models_read.iter_mut().for_each(|read| read.push(path.id()));
    }

    /// Notes that an input on `port` reaches a coupled root at this instant, which no record tells.
    pub(crate) fn note_input(&mut self, port: Name, instant: Time) {
        if instant != std::mem::replace(&mut self.instant, instant) {
            self.messages.clear();
        }
        self.messages.push((0, Direction::Input, port));
    }

    /// Calls `work` as if the messages of the latest instant were over.
    pub(crate) fn between_instants<T>(&mut self, work: impl FnOnce(&mut Observer) -> T) -> T {
        let messages = std::mem::take(&mut self.messages);
        let result = work(self);
        self.messages = messages;
        result
    }

    /// Runs all that happens up to `until`, and shows `also` each record. False if `should_stop` ended it early.
    pub(crate) fn follow(
        &mut self,
        simulation: &mut Simulation,
        until: Time,
        should_stop: &dyn Fn() -> bool,
        mut also: impl FnMut(&Record, &Simulation),
    ) -> Result<bool> {
        while !should_stop() {
            let advance = |simulation: &mut Simulation, records: &mut Vec<Record>| {
                simulation.advance(until, STEPS_AT_A_TIME, |record| records.push(record))
            };
            if !self.read_after(simulation, advance, &mut also)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs to the next step that makes a record, or part of the way, but no further than `until`.
    pub(crate) fn skip(
        &mut self,
        simulation: &mut Simulation,
        until: Time,
        also: impl FnMut(&Record, &Simulation),
    ) -> Result<()> {
        let advance = |simulation: &mut Simulation, records: &mut Vec<Record>| {
            simulation.advance_to_record(until, STEPS_AT_A_TIME, |record| records.push(record))
        };
        self.read_after(simulation, advance, also)
    }

    #[inline]
    fn read_after<T>(
        &mut self,
        simulation: &mut Simulation,
        advance: impl FnOnce(&mut Simulation, &mut Vec<Record>) -> T,
        mut also: impl FnMut(&Record, &Simulation),
    ) -> T {
        let mut records = std::mem::take(&mut self.unread);
        let advanced = advance(simulation, &mut records);
        for record in &records {
            self.read(record, simulation);
            also(record, simulation);
        }
        records.clear();
        self.unread = records;
        advanced
    }

    pub(super) fn note(&mut self, path: &str, subject: Subject, place: &Place) {
        if !self.asked.iter().any(|asked| asked.0 == path && asked.1 == subject) {
            self.asked.push((path.to_owned(), subject, place.clone()));
        }
    }

    /// Whether a statistic was asked for that is not known to be samples.
    pub(crate) fn may_have_read_levels(&self) -> bool {
        self.asked.iter().any(|(path, subject, _)| match subject {
            Subject::Statistic(name, _) => !self.statistics.is_observed(path, name),
            Subject::State(_) => false,
        })
    }

    /// A warning for each statistic that was asked for and has still not been reported, and for each average that takes
    /// in atomics of which it cannot have been meant.
    ///
    /// Whether a name is misspelt or there has been no occasion for it cannot be told from one run.
    pub(crate) fn lasting_doubts(&self) -> impl Iterator<Item = Diagnostic> {
        self.asked.iter().filter_map(|(path, subject, place)| Some(self.doubt(path, subject)?.at(place)))
    }

    fn doubt(&self, path: &str, subject: &Subject) -> Option<Diagnostic> {
        let (statistics, owner) = (&self.statistics, super::owner(path));
        let diluted = |stranger: &Path, what: String| {
            let message = format!("the average over {owner} takes in `{stranger}`, which has no {what}, as 0");
            Diagnostic::warning("diluted-average", message).with_help("give the path of the part or array that has it")
        };
        let empty = |what: String| Diagnostic::warning("empty-statistic", format!("{owner} has reported no {what}"));
        let (name, key) = match subject {
            Subject::Statistic(name, key) => (name.as_str(), key),
            Subject::State(state) => {
                let may_be_in = |model: &Model| {
                    let states = model.interface().states();
                    states.is_empty() || states.iter().any(|known| *known == state.as_str())
                };
                return Some(diluted(statistics.stranger(path, may_be_in)?, format!("state `{state}`")));
            }
        };
        let known = statistics.names(path);
        if known.iter().all(|known| *known != name) && !statistics.has_unset_level(path, name) {
            return Some(empty(format!("sample or level `{name}`")).suggest(name, known));
        }
        if let Some((key, keys)) = key.as_ref().map(|key| (key, statistics.keys(path, name)))
            && !keys.contains(key)
        {
            let help = format!("its keys are {}", Value::list(keys).brief());
            return Some(empty(format!("`{name}` with the key {}", key.brief())).with_help(help));
        }
        Some(diluted(statistics.stranger_to_level(path, name)?, format!("level `{name}`")))
    }

    /// Lends the directory to `work`, which may then change the rest.
    pub(super) fn with_directory<T>(
        &mut self,
        simulation: &Simulation,
        work: impl FnOnce(&mut Observer, &Directory) -> T,
    ) -> T {
        let changes = simulation.changes_of_structure();
        let known = self.directory.take().filter(|known| known.0 == changes);
        let directory = known.map_or_else(|| Directory::new(simulation), |known| known.1);
        let result = work(self, &directory);
        self.directory = Some((changes, directory));
        result
    }

    pub(super) fn involve(&mut self, path: impl ToString) {
        if let Some(involved) = &mut self.involved {
            involved.push(path.to_string());
        }
    }
}
