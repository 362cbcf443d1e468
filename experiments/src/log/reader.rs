//! Reading a log, as far as it is whole.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Input, Model, Result, SavedRun, Settings, Simulation, Time, Value};
use evtick_xml::{Files, OutputKind};

use super::blocks::{BlockReader, LOG};
use super::bytes::Decoder;
use super::entry::{Ending, Entry, Start};
use super::mark::Mark;
use crate::{Setup, TimedInput, release};

/// A log that has been read. It may be [damaged](Log::damage), and is then good up to its last whole block.
#[derive(Clone)]
pub struct Log {
    pub(super) name: String,
    pub(super) version: String,
    /// With every file that the run read, but without inputs.
    setup: Setup,
    inputs: Vec<Input>,
    pub(super) marks: Vec<Mark>,
    ending: Option<Ending>,
    damage: Option<Diagnostic>,
}

impl Log {
    /// How an earlier log is known, even one that is cut off in its signature.
    pub const KIND: OutputKind = OutputKind::new("a log", |head| LOG.recognises(head));

    /// Whether the file is meant to be a log: it begins as one, or its name ends in `.evlog`.
    pub fn is_log(path: impl AsRef<Path>) -> bool {
        LOG.is_meant(path.as_ref())
    }

    /// Reads the log in a file. Fails if nothing of it can be replayed.
    pub fn open(path: impl AsRef<Path>) -> Result<Log> {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).map_err(|error| Diagnostic::error(format!("cannot read `{name}`: {error}")))?;
        Log::read(BufReader::new(file), name)
    }

    /// Reads a log that errors call `name`. Fails if nothing of it can be replayed.
    pub fn read(reader: impl Read, name: impl Into<String>) -> Result<Log> {
        let name = name.into();
        let mut blocks = BlockReader::new(reader, &LOG).map_err(|fault| {
            Diagnostic::error(format!("`{name}` {fault}")).with_help("`evtick run MODEL --log FILE` writes a log")
        })?;
        let mut content = Content::default();
        let fault = content.read(&mut blocks).err();
        let damage = fault.map(|fault| Diagnostic::error(format!("the log `{name}` is damaged: {fault}")));
        let Content { files, run, reseeds, inputs, start, marks, ending } = content;
        let Some((start, last)) = start.zip(marks.last()) else {
            let damage = damage.unwrap_or_else(|| Diagnostic::error(format!("the log `{name}` holds no run")));
            return Err(damage.with_help("nothing of it can be replayed"));
        };
        let reach = Value::Number(start.settings.resolution.seconds(last.time));
        let damage = damage.map(|damage| damage.with_help(format!("it replays as far as time {reach}")));
        let (version, mut setup) = (start.version.clone(), start.into_setup(Files::in_memory(files)));
        if !run.is_empty() {
            let damaged = |it: Diagnostic| Diagnostic::error(format!("the log `{name}` is damaged: {}", it.message()));
            setup.resume(Arc::new(SavedRun::from_bytes(&run).map_err(damaged)?));
            setup.reseeds = reseeds;
        }
        Ok(Log { name, version, setup, inputs, marks, ending, damage })
    }

    /// The run, with its live inputs and no files but those in the log.
    ///
    /// If the run did not finish, this one ends with the last instant that the log reaches. Only a
    /// [`Replay`](super::Replay) checks the records, and stops in the very cycle where the run did.
    pub fn setup(&self) -> Setup {
        let mut setup = self.setup.clone();
        if self.ending != Some(Ending::Finished) {
            setup.settings.until = Some(self.reach());
        }
        let resolution = setup.settings.resolution;
        setup.inputs.extend(self.inputs.iter().map(|input| TimedInput {
            cycle: input.cycle,
            ..TimedInput::new(resolution.seconds(input.time), input.port, input.value.clone())
        }));
        setup
    }

    /// The settings with which the run was started.
    pub fn settings(&self) -> &Settings {
        &self.setup.settings
    }

    /// Compiles the model from the sources in the log.
    pub fn load(&self) -> Result<Model, Vec<Diagnostic>> {
        self.setup.load().map_err(|errors| errors.into_iter().map(|error| self.explain(error)).collect())
    }

    /// The logged run began without this error, so it says which release wrote the log, if another did.
    pub(super) fn explain(&self, error: Diagnostic) -> Diagnostic {
        release::explain(error, &self.version, "the log")
    }

    /// A run of `model`, which need not be the logged one, that has been fed the logged inputs.
    pub fn simulation_of(&self, model: &Model, settings: Settings) -> Result<Simulation> {
        let mut simulation = self.setup.unfed(model, settings)?;
        for input in &self.inputs {
            simulation.feed(input.clone()).map_err(|error| {
                let message = format!("an input in `{}` does not fit the model: {}", self.name, error.message());
                error.with_message(message)
            })?;
        }
        Ok(simulation)
    }

    /// The time of the last step that the log vouches for.
    pub fn reach(&self) -> Time {
        self.marks.last().map_or(Time::ZERO, |mark| mark.time)
    }

    /// How the run ended. `None` if the end of the log is missing.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    /// What is wrong with the log, if anything is.
    pub fn damage(&self) -> Option<&Diagnostic> {
        self.damage.as_ref()
    }
}

#[derive(Default)]
struct Content {
    files: BTreeMap<String, Vec<u8>>,
    /// The saved run that it goes on from, if any, and whether with fresh random numbers.
    run: Vec<u8>,
    reseeds: bool,
    inputs: Vec<Input>,
    start: Option<Box<Start>>,
    marks: Vec<Mark>,
    ending: Option<Ending>,
}

impl Content {
    /// Reads up to the first fault, and describes that.
    fn read(&mut self, blocks: &mut BlockReader<impl Read>) -> Result<(), String> {
        while self.ending.is_none() {
            let offset = blocks.offset();
            let faulty = |fault: &str| format!("the block at byte {offset} {fault}");
            let block = blocks.next().map_err(|fault| faulty(&fault))?;
            let block = block.ok_or("its end is missing, as when a run is killed or is still going on")?;
            let mut decoder = Decoder(&block);
            while !decoder.0.is_empty() {
                Entry::decode(&mut decoder)
                    .and_then(|entry| self.add(entry))
                    .ok_or_else(|| faulty("makes no sense"))?;
            }
        }
        let offset = blocks.offset();
        if blocks.next() == Ok(None) { Ok(()) } else { Err(format!("it goes on after its end, at byte {offset}")) }
    }

    /// `None` if the entry is out of place.
    fn add(&mut self, entry: Entry) -> Option<()> {
        let follows =
            |mark: &Mark| self.marks.last().is_none_or(|last| (last.time, last.cycles) <= (mark.time, mark.cycles));
        match entry {
            _ if self.ending.is_some() => return None,
            Entry::File(name, bytes) => drop(self.files.insert(name.to_owned(), bytes.to_owned())),
            Entry::Run(piece) if self.start.is_none() => self.run.extend(piece),
            Entry::Reseed if self.start.is_none() => self.reseeds = true,
            Entry::Input(input) => self.inputs.push(input),
            Entry::Start(start) if self.start.is_none() => self.start = Some(start),
            Entry::Mark(mark) if self.start.is_some() && follows(&mark) => self.marks.push(mark),
            Entry::End(ending) if !self.marks.is_empty() => self.ending = Some(ending),
            _ => return None,
        }
        Some(())
    }
}
