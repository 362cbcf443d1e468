//! Writing a log while a run goes on.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use evtick_runtime::{Diagnostic, Input, Result, SavedRun, Simulation};
use evtick_xml::{Files, Output};

use super::blocks::{BlockWriter, LOG};
use super::bytes::Encoder;
use super::entry::{Ending, Entry, Start};
use super::mark::Mark;
use super::reader::Log;
use crate::Setup;

/// Entries are gathered into blocks of about this size.
const BLOCK_BYTES: usize = 256 << 10;

/// Writes the log of one run, which must have [`Settings::digest`](evtick_runtime::Settings::digest) on.
///
/// If it is dropped unfinished, or the process is killed, the log replays up to its last checkpoint.
pub struct Recorder<W = File> {
    blocks: BlockWriter<W>,
    name: String,
    pending: Encoder,
    files: Files,
    written_files: BTreeSet<String>,
    mark: Option<Mark>,
    began: Instant,
    next_checkpoint: Instant,
}

impl Recorder {
    /// The longest that [`progress`](Recorder::progress) goes without a checkpoint.
    pub const INTERVAL: Duration = Duration::from_millis(100);

    /// Begins a log in a file. An earlier log of that name is replaced only once the new one can be read.
    ///
    /// Load the model first, so that its sources are in the first blocks. A file that is no log is refused.
    pub fn create(path: impl AsRef<Path>, setup: &Setup) -> Result<Recorder> {
        Recorder::create_as(&Output::new(path, Log::KIND, false)?, setup)
    }

    /// As [`create`](Recorder::create), for an output of [`Log::KIND`] that may be forced.
    pub fn create_as(output: &Output, setup: &Setup) -> Result<Recorder> {
        let name = output.path().display().to_string();
        output.spare(setup.files.contents().keys())?;
        let begun = Recorder::new(Vec::new(), name, setup)?;
        let file = output.begin(|file| file.write_all(&begun.blocks.writer))?;
        let Recorder { blocks, name, pending, files, written_files, mark, began, next_checkpoint } = begun;
        Ok(Recorder {
            blocks: blocks.moved_to(file),
            name,
            pending,
            files,
            written_files,
            mark,
            began,
            next_checkpoint,
        })
    }
}

impl<W: Write> Recorder<W> {
    /// Begins a log in `writer`, with the sources, settings and inputs of `setup`. Errors call it `name`.
    pub fn new(writer: W, name: impl Into<String>, setup: &Setup) -> Result<Recorder<W>> {
        let (name, now) = (name.into(), Instant::now());
        let mut recorder = Recorder {
            blocks: BlockWriter::new(writer, &LOG).map_err(|error| unwritable(&name, &error))?,
            name,
            pending: Encoder::default(),
            files: setup.files.clone(),
            written_files: BTreeSet::new(),
            mark: None,
            began: now,
            next_checkpoint: now,
        };
        recorder.add_new_files()?;
        setup.inputs.iter().try_for_each(|input| recorder.input(&input.to_input(setup.settings.resolution)?))?;
        if let Some(run) = setup.saved_run().map(SavedRun::to_bytes) {
            let reseed = setup.reseeds.then_some(Entry::Reseed);
            Entry::pieces_of_run(&run).chain(reseed).try_for_each(|entry| recorder.add(&entry))?;
        }
        recorder.add(&Entry::Start(Box::new(Start::of(setup))))?;
        recorder.flush()?;
        Ok(recorder)
    }

    /// Adds an input that is not in the setup, as [`Simulation::feed`] returned it.
    pub fn input(&mut self, input: &Input) -> Result<()> {
        self.add(&Entry::Input(input.clone()))
    }

    /// Writes a checkpoint if it is time for one: often at first, and later ten times a second.
    ///
    /// It costs one reading of the clock otherwise, so call it after every batch of steps.
    pub fn progress(&mut self, simulation: &Simulation) -> Result<()> {
        if Instant::now() < self.next_checkpoint { Ok(()) } else { self.checkpoint(simulation) }
    }

    /// Makes all that has happened so far replayable. The simulation must have made its first step, and not failed.
    pub fn checkpoint(&mut self, simulation: &Simulation) -> Result<()> {
        self.add_mark(simulation)?;
        self.flush()?;
        let now = Instant::now();
        self.next_checkpoint = now + Recorder::INTERVAL.min((now - self.began) / 8);
        Ok(())
    }

    /// Closes the log of a simulation that has made at least its first step, and returns the writer.
    pub fn finish(mut self, simulation: &Simulation, ending: Ending) -> Result<W> {
        self.mark = None;
        self.add_mark(simulation)?;
        // In one block with its mark, since a failed step must never pass for a checkpoint.
        Entry::End(ending).encode(&mut self.pending);
        self.flush()?;
        Ok(self.blocks.writer)
    }

    fn add_mark(&mut self, simulation: &Simulation) -> Result<()> {
        if !simulation.settings().digest {
            return Err(unwritable(&self.name, &io::Error::other("the run keeps no digest"))
                .with_help("turn `Settings::digest` on before the simulation is made"));
        }
        let mark = Mark::of(simulation);
        if self.mark.replace(mark) == Some(mark) {
            return Ok(());
        }
        self.add_new_files()?;
        self.add(&Entry::Mark(mark))
    }

    /// A chart can read further files as it runs.
    fn add_new_files(&mut self) -> Result<()> {
        for (name, bytes) in self.files.contents() {
            if !self.written_files.contains(&name) {
                self.add(&Entry::File(&name, &bytes))?;
                self.written_files.insert(name);
            }
        }
        Ok(())
    }

    fn add(&mut self, entry: &Entry) -> Result<()> {
        if self.pending.0.len() >= BLOCK_BYTES {
            self.flush()?;
        }
        entry.encode(&mut self.pending);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if !self.pending.0.is_empty() {
            self.blocks.write(&self.pending.0).map_err(|error| unwritable(&self.name, &error))?;
            self.pending.0.clear();
        }
        Ok(())
    }
}

fn unwritable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write the log `{name}`: {error}"))
}
