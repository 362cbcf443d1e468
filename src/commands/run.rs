//! `evtick run`.

pub(super) mod drive;
mod embedded;
mod live;
mod saving;

use std::path::PathBuf;

use evtick_experiments::Setup;
use evtick_experiments::log::{Ending, Log, Recorder};
use evtick_runtime::pacing::Speed;
use evtick_runtime::{Diagnostic, Input, Simulation, Time};

use self::drive::{Pace, Run, drive};
use self::embedded::Embedded;
use self::saving::Saving;
use crate::destination::{self, Force};
use crate::diagnostics;
use crate::failure::{Failure, Outcome};
use crate::options::{self, Options, STDIN};
use crate::trace::{Printer, Tempo, View};

#[derive(clap::Args)]
#[command(mut_arg("file", |file| file.help("A model of any kind, a UML file, lib:NAME, a scenario or a snapshot")))]
pub(crate) struct Args {
    #[command(flatten)]
    options: Options,

    /// Keep to the wall clock, at this many model seconds for each real second
    #[arg(long, value_name = "X", value_parser = options::speed, allow_negative_numbers = true)]
    speed: Option<Speed>,

    /// Write a log, from which `evtick replay` repeats the run
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,

    /// Write a snapshot when the run ends, from which `evtick run FILE` goes on
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    force: Force,

    #[command(flatten)]
    view: View,
}

pub(crate) fn execute(mut args: Args) -> Outcome {
    refuse_log(&args.options.file)?;
    let is_table = || args.options.tables.are_given() || live::is_table(args.speed.is_some());
    let is_live = args.options.input.iter().any(|name| name == STDIN) && !is_table();
    args.options.input.retain(|name| !(is_live && name == STDIN));
    let mut setup = args.options.setup()?;
    if args.view.signals {
        args.options.require_protocol("--signals", &mut setup.settings)?;
    }
    let model = options::load(&setup)?;
    diagnostics::print(evtick_models::check::slow_code(&model).as_slice());
    (setup.settings.recording, setup.settings.digest) = (args.view.recording(), args.log.is_some());
    setup.settings.savable = args.save.is_some();
    let saving = args.save.map(|path| Saving::new(&path, args.log.as_deref(), args.force, &args.options, &setup));
    let saving = saving.transpose()?;
    let mut simulation = setup.simulation_of(&model)?;
    // Those are of how things stood when it was saved, which the unbroken run would not print.
    simulation.records().for_each(drop);
    let start = simulation.time();
    diagnostics::print(&args.view.selection().check(&simulation, &setup.files)?);
    let log = args.log.map(|path| destination::output(Log::KIND, &path, args.force, &args.options, &setup));
    let recorder = log.transpose()?.map(|log| Recorder::create_as(&log, &setup)).transpose()?;
    let mut embedded = recorder.as_ref().map(|_| Embedded::new("log", &setup, &args.options.file));
    embedded.iter_mut().for_each(Embedded::warn);

    let mut pace = args.speed.or_else(|| is_live.then(live::default_speed)).map(|speed| Pace::new(speed, start));
    if let Some(pace) = pace.as_mut().filter(|_| is_live) {
        pace.backlog = Some(live::listen(pace.remote.inlet(), &simulation)?);
    }
    let tempo = if is_live { Tempo::Live } else { args.speed.map_or(Tempo::FlatOut, |_| Tempo::Paced) };
    let mut printer = Printer::new(&args.view, &simulation, Time::ZERO, tempo);
    let mut run = FirstRun { simulation, recorder, has_failed: false };
    let ending = drive(&mut run, &mut printer, Time::ZERO, pace);
    let outcome = run.conclude(ending, printer, saving.map(|saving| (saving, &setup)));
    embedded.iter_mut().for_each(Embedded::warn);
    // The system takes back the memory of a large model much faster than its destructors would.
    std::mem::forget((run, setup, model));
    outcome
}

fn refuse_log(file: &str) -> Outcome {
    if !Log::is_log(file) {
        return Ok(());
    }
    Err(Diagnostic::error(format!("`{file}` is a log")).with_help(format!("use `evtick replay {file}`")).into())
}

/// A run that is no replay.
struct FirstRun {
    simulation: Simulation,
    /// `None` also once it has failed to write.
    recorder: Option<Recorder>,
    has_failed: bool,
}

impl FirstRun {
    fn record(&mut self, write: impl FnOnce(&mut Recorder, &Simulation) -> Result<(), Diagnostic>) -> Outcome {
        let Some(recorder) = &mut self.recorder else { return Ok(()) };
        Ok(write(recorder, &self.simulation).inspect_err(|_| self.recorder = None)?)
    }

    /// Closes the log, however the run ended. If it ended well, saves it and prints the summary.
    fn conclude(&mut self, ending: Outcome<Ending>, mut printer: Printer, saving: Option<(Saving, &Setup)>) -> Outcome {
        let logged = match ending {
            Ok(ending) => ending,
            Err(_) if self.has_failed => Ending::Failed,
            Err(_) => Ending::Interrupted,
        };
        let closed = self.recorder.take().map(|recorder| recorder.finish(&self.simulation, logged)).transpose();
        if let Err(failure) = ending {
            // The failure says more than an error in printing what led up to it would.
            printer.flush().unwrap_or_default();
            diagnostics::print(closed.err().as_slice());
            return Err(failure);
        }
        // Ctrl-C is no end of the saved run.
        let saved = saving.map(|(saving, setup)| saving.save(setup, &mut self.simulation));
        if logged == Ending::Interrupted {
            self.simulation.stop();
        }
        let printed = printer.finish(&self.simulation);
        closed?;
        diagnostics::print(&saved.transpose()?.unwrap_or_default());
        Ok(printed?)
    }
}

impl Run for FirstRun {
    fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    fn advance(&mut self, until: Time, steps: u64, printer: &mut Printer) -> Outcome<bool> {
        let advanced = self.simulation.advance(until, steps, |record| printer.read(&record));
        self.has_failed = advanced.is_err();
        let has_more = advanced.map_err(Failure::run)?;
        self.record(Recorder::progress)?;
        Ok(has_more)
    }

    fn feed(&mut self, input: Input) -> Outcome {
        match self.simulation.feed(input) {
            Ok(input) => self
                .record(|recorder, simulation| recorder.input(&input).and_then(|()| recorder.checkpoint(simulation))),
            Err(error) => {
                live::report(error);
                Ok(())
            }
        }
    }

    fn rest(&mut self) -> Outcome {
        self.record(Recorder::checkpoint)
    }
}
