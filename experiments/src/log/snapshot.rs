//! A saved run in a file, with the sources of its model. It has the frame and the entries of a log.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Result, SavedRun, Settings, Simulation, Time};
use evtick_xml::{Files, Output, OutputKind};

use super::blocks::{BlockReader, BlockWriter, SNAPSHOT};
use super::bytes::{Decoder, Encoder};
use super::entry::{Ending, Entry, Start};
use crate::Setup;
use crate::joining::read_joining_parts;

/// A run that was saved between two steps, with all that it takes to go on with it.
///
/// ```
/// use evtick_experiments::{Setup, Snapshot};
/// use evtick_xml::Files;
///
/// let mut setup = Setup::new(Files::on_disk(), "lib:generator");
/// setup.set("period", 2);
/// (setup.settings.savable, setup.settings.until) = (true, Some(setup.settings.resolution.time(9.0)?));
/// let mut simulation = setup.simulation().unwrap();
/// simulation.run(drop)?;
/// let mut file = Vec::new();
/// Snapshot::of(&setup, &simulation)?.write(&mut file).unwrap();
///
/// let later = Snapshot::read(&file[..], "warm.evsnap")?.setup().simulation().unwrap();
/// assert_eq!(later.next_time(), Some(setup.settings.resolution.time(10.0)?));
/// # Ok::<(), evtick_runtime::Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct Snapshot {
    files: BTreeMap<String, Arc<[u8]>>,
    start: Start,
    saved: Arc<SavedRun>,
}

impl Snapshot {
    /// How an earlier snapshot is known.
    pub const KIND: OutputKind = OutputKind::new("a snapshot", |head| SNAPSHOT.recognises(head));

    /// Saves a simulation of `setup`, which must be [savable](Settings::savable).
    pub fn of(setup: &Setup, simulation: &Simulation) -> Result<Snapshot> {
        let saved = Arc::new(simulation.save()?);
        // Where the run goes on, they may not be on the disk.
        read_joining_parts(&setup.files);
        let mut start = Start::of(setup);
        start.settings = Settings::default();
        start.settings.limits = setup.settings.limits;
        Ok(Snapshot { files: setup.files.contents(), start, saved })
    }

    /// Whether the file is meant to be a snapshot: it begins as one, or its name ends in `.evsnap`.
    pub fn is_snapshot(path: impl AsRef<Path>) -> bool {
        SNAPSHOT.is_meant(path.as_ref())
    }

    /// The same for one of `files`.
    pub(crate) fn is_among(files: &Files, name: &str) -> bool {
        SNAPSHOT.is_named(Path::new(name)) || files.bytes(name).is_ok_and(|it| it.starts_with(SNAPSHOT.signature))
    }

    /// Reads the snapshot in a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Snapshot> {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).map_err(|error| Diagnostic::error(format!("cannot read `{name}`: {error}")))?;
        Snapshot::read(BufReader::new(file), &name)
    }

    /// Reads a snapshot that errors call `name`. Unlike a log, it is of no use unless it is whole.
    pub fn read(reader: impl Read, name: &str) -> Result<Snapshot> {
        let mut blocks = BlockReader::new(reader, &SNAPSHOT).map_err(|fault| {
            Diagnostic::error(format!("`{name}` {fault}"))
                .with_help("`evtick run MODEL --until TIME --save FILE` writes a snapshot")
        })?;
        Snapshot::read_blocks(&mut blocks).map_err(|fault| {
            Diagnostic::error(format!("the snapshot `{name}` is damaged: {fault}"))
                .with_help("copy it again as a binary file, or save the run again")
        })
    }

    /// Writes the file whole or not at all. `output` is of [`Snapshot::KIND`].
    pub fn save(&self, output: &Output) -> Result<()> {
        output.write(|file| self.write(file))
    }

    /// Writes it.
    pub fn write(&self, writer: impl Write) -> io::Result<()> {
        let (mut blocks, run) = (BlockWriter::new(writer, &SNAPSHOT)?, self.saved.to_bytes());
        let files = self.files.iter().map(|(name, bytes)| Entry::File(name, bytes));
        let last = [Entry::Start(Box::new(self.start.clone())), Entry::End(Ending::Finished)];
        files.chain(Entry::pieces_of_run(&run)).chain(last).try_for_each(|entry| {
            let mut block = Encoder::default();
            entry.encode(&mut block);
            blocks.write(&block.0)
        })
    }

    /// The run that it holds.
    pub fn saved_run(&self) -> &SavedRun {
        &self.saved
    }

    /// The time at which the run was saved.
    pub fn time(&self) -> Time {
        self.saved.time()
    }

    /// The rest of the run, which has no end until it is given one.
    ///
    /// Its files are the snapshot's. Only one that the run had not read is looked for on the disk.
    pub fn setup(&self) -> Setup {
        let files = Files::on_disk();
        self.files.iter().for_each(|(name, bytes)| files.insert(name, bytes));
        let mut setup = self.start.clone().into_setup(files);
        let (settings, lot) = (&mut setup.settings, self.saved.lot());
        (settings.seed, settings.replication, settings.shuffle) = (lot.seed, lot.replication, self.saved.shuffle());
        settings.resolution = self.saved.resolution();
        setup.resume(Arc::clone(&self.saved));
        setup.saved_by = Some(self.start.version.clone());
        setup
    }

    /// An error completes "it is damaged:".
    fn read_blocks(blocks: &mut BlockReader<impl Read>) -> Result<Snapshot, String> {
        let (mut files, mut run, mut start) = (BTreeMap::new(), Vec::new(), None);
        let start = loop {
            let offset = blocks.offset();
            let faulty = |fault: &str| format!("the block at byte {offset} {fault}");
            let block = blocks.next().map_err(|fault| faulty(&fault))?.ok_or("its end is missing")?;
            let mut decoder = Decoder(&block);
            match (Entry::decode(&mut decoder).filter(|_| decoder.0.is_empty()), start.take()) {
                (Some(Entry::File(name, bytes)), None) => drop(files.insert(name.to_owned(), bytes.into())),
                (Some(Entry::Run(piece)), None) => run.extend(piece),
                (Some(Entry::Start(found)), None) => start = Some(*found),
                (Some(Entry::End(_)), Some(start)) => break start,
                _ => return Err(faulty("makes no sense")),
            }
        };
        let offset = blocks.offset();
        if blocks.next() != Ok(None) {
            return Err(format!("it goes on after its end, at byte {offset}"));
        }
        let saved = SavedRun::from_bytes(&run).map_err(|error| error.message().to_owned())?;
        Ok(Snapshot { files, start, saved: Arc::new(saved) })
    }
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Snapshot").field("model", &self.start.model).field("saved", &self.saved).finish_non_exhaustive()
    }
}
