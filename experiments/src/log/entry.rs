//! What the blocks of a log or a snapshot hold.

use evtick_runtime::{Engine, Input, Name, Resolution, Settings, Time, Value};
use evtick_xml::Files;

use super::bytes::{Decoder, Encoder};
use super::mark::Mark;
use crate::{Setup, release};

const FILE: u64 = 1;
const INPUT: u64 = 2;
const START: u64 = 3;
const MARK: u64 = 4;
const END: u64 = 5;
const RUN: u64 = 6;
const RESEED: u64 = 7;

const PIECE_BYTES: usize = 16 << 20;

/// How a logged run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// By itself: it reached its last instant, turned passive, or was stopped by a model.
    Finished = 0,
    /// The user or the program stopped it.
    Interrupted = 1,
    /// A step gave an error.
    Failed = 2,
}

/// All of a setup but its files and inputs.
#[derive(Clone)]
pub(super) struct Start {
    /// The version of evtick that wrote the log.
    pub(super) version: String,
    pub(super) model: String,
    pub(super) arguments: Vec<(Name, Value)>,
    pub(super) settings: Settings,
    pub(super) force_quickjs: bool,
}

pub(super) enum Entry<'a> {
    File(&'a str, &'a [u8]),
    Input(Input),
    /// The next piece of the bytes of a saved run, which this one goes on from.
    Run(&'a [u8]),
    /// It goes on with fresh random numbers.
    Reseed,
    /// It follows the files and inputs that the run began with.
    Start(Box<Start>),
    Mark(Mark),
    /// The run ended at the mark before this.
    End(Ending),
}

impl<'a> Entry<'a> {
    pub(super) fn pieces_of_run(run: &'a [u8]) -> impl Iterator<Item = Entry<'a>> {
        run.chunks(PIECE_BYTES).map(Entry::Run)
    }

    pub(super) fn encode(&self, out: &mut Encoder) {
        match self {
            Entry::File(name, bytes) => out.integer(FILE).text(name).bytes(bytes),
            Entry::Input(input) => out
                .integer(INPUT)
                .integer(input.time.steps())
                .integer(input.cycle)
                .text(&input.port)
                .value(&input.value),
            Entry::Run(piece) => out.integer(RUN).bytes(piece),
            Entry::Reseed => out.integer(RESEED),
            Entry::Start(start) => start.encode(out.integer(START)),
            Entry::Mark(mark) => out.integer(MARK).integer(mark.time.steps()).integer(mark.cycles).integer(mark.digest),
            Entry::End(ending) => out.integer(END).integer(*ending as u64),
        };
    }

    pub(super) fn decode(from: &mut Decoder<'a>) -> Option<Entry<'a>> {
        Some(match from.integer()? {
            FILE => Entry::File(from.text()?, from.bytes()?),
            INPUT => {
                let (time, cycle) = (Time::from_steps(from.integer()?), from.integer()?);
                let mut input = Input::new(time, from.text()?, from.value()?);
                input.cycle = cycle;
                Entry::Input(input)
            }
            RUN => Entry::Run(from.bytes()?),
            RESEED => Entry::Reseed,
            START => Entry::Start(Box::new(Start::decode(from)?)),
            MARK => {
                let time = Time::from_steps(from.integer()?);
                Entry::Mark(Mark { time, cycles: from.integer()?, digest: from.integer()? })
            }
            END => Entry::End(*[Ending::Finished, Ending::Interrupted, Ending::Failed].get(from.integer::<usize>()?)?),
            _ => return None,
        })
    }
}

impl Start {
    pub(super) fn of(setup: &Setup) -> Start {
        Start {
            version: release::THIS.into(),
            model: setup.model.clone(),
            arguments: setup.arguments.clone(),
            settings: setup.settings,
            force_quickjs: setup.force_quickjs,
        }
    }

    pub(super) fn into_setup(self, files: Files) -> Setup {
        let mut setup = Setup::new(files, self.model);
        (setup.arguments, setup.settings, setup.force_quickjs) = (self.arguments, self.settings, self.force_quickjs);
        setup
    }

    fn encode<'e>(&self, out: &'e mut Encoder) -> &'e mut Encoder {
        let Settings { engine, threads, resolution, until, seed, replication, shuffle, limits, recording, .. } =
            self.settings;
        out.text(&self.version).text(&self.model).count(self.arguments.len());
        for (name, value) in &self.arguments {
            out.text(name).value(value);
        }
        out.integer(self.force_quickjs).integer(engine == Engine::Protocol);
        out.count(if recording.signals { 1 } else { threads }).number(resolution.step());
        out.optional(until.map(Time::steps)).integer(seed).integer(replication).optional(shuffle);
        out.integer(limits.cycles).integer(limits.messages).integer(limits.microsteps);
        out.integer(limits.script_steps).integer(limits.script_memory)
    }

    fn decode(from: &mut Decoder) -> Option<Start> {
        let (version, model) = (from.text()?.to_owned(), from.text()?.to_owned());
        let arguments = from.list(|from| Some((Name::new(from.text()?), from.value()?)))?;
        let force_quickjs = from.flag()?;
        let mut settings = Settings::default();
        settings.engine = if from.flag()? { Engine::Protocol } else { Engine::Flat };
        settings.threads = from.integer()?;
        settings.resolution = Resolution::new(from.number()?).ok()?;
        settings.until = from.optional()?.map(Time::from_steps);
        (settings.seed, settings.replication, settings.shuffle) = (from.integer()?, from.integer()?, from.optional()?);
        let limits = &mut settings.limits;
        (limits.cycles, limits.messages, limits.microsteps) = (from.integer()?, from.integer()?, from.integer()?);
        (limits.script_steps, limits.script_memory) = (from.integer()?, from.integer()?);
        Some(Start { version, model, arguments, settings, force_quickjs })
    }
}
