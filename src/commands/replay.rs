//! `evtick replay`.

use std::path::PathBuf;

use evtick_experiments::log::{Comparison, Difference, Ending, Log, Replay, ReplayError};
use evtick_runtime::pacing::Speed;
use evtick_runtime::{Diagnostic, Record, Simulation, Time, Value};
use evtick_xml::Files;

use super::run::drive::{Pace, Run, drive};
use crate::diagnostics;
use crate::failure::{Failure, Outcome};
use crate::options;
use crate::trace::{Printer, Selection, Tempo, View, describe};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A log that `evtick run --log` wrote
    log: PathBuf,

    /// Show nothing before this time
    #[arg(long, value_name = "TIME", value_parser = options::seconds, allow_negative_numbers = true)]
    from: Option<f64>,

    /// End after all that happens at this time
    #[arg(long, value_name = "TIME", value_parser = options::seconds, allow_negative_numbers = true)]
    until: Option<f64>,

    /// Keep to the wall clock, at this many model seconds for each real second
    #[arg(long, value_name = "X", value_parser = options::speed, allow_negative_numbers = true)]
    speed: Option<Speed>,

    /// Give the logged inputs to this model too, and show the first record that differs
    #[arg(long, value_name = "EDITED")]
    model: Option<String>,

    #[command(flatten)]
    view: View,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let log = Log::open(&args.log)?;
    let resolution = log.settings().resolution;
    let from = options::time("--from", args.from, resolution)?.unwrap_or(Time::ZERO);
    let until = options::time("--until", args.until, resolution)?;
    if until.is_some_and(|until| until < from) {
        return Err(Diagnostic::error("--from is after --until").into());
    }
    let recording = if args.model.is_some() { args.view.unquiet_recording() } else { args.view.recording() };
    let replay = Replay::new(&log, recording, until)?;
    diagnostics::print(&args.view.selection().check(replay.simulation(), &log.setup().files)?);
    let edited = args.model.map(|name| Edited::new(name, &log, &replay, &args.view, from)).transpose()?;

    let tempo = args.speed.map_or(Tempo::FlatOut, |_| Tempo::Paced);
    let mut printer = Printer::new(&args.view, replay.simulation(), from, tempo);
    // A run that went on from a snapshot does not wait for the time before that.
    let from = from.max(replay.simulation().time());
    let mut run = Rerun { replay, edited };
    let ending = drive(&mut run, &mut printer, from, args.speed.map(|speed| Pace::new(speed, from)));
    let flushed = printer.flush();
    if ending? == Ending::Interrupted {
        run.replay.stop();
    }
    flushed?;
    printer.finish(run.replay.simulation())?;
    if let Some(Edited { name, agreed: Some(agreed), .. }) = &run.edited {
        let message = format!("`{name}` gives the same {agreed} records as the log");
        diagnostics::print(&[options::note(message, "--vars compares the variables too")]);
    }
    std::mem::forget(run);
    Ok(())
}

/// Which records are compared: those that would be shown.
type Filter = Box<dyn FnMut(&Record) -> bool>;

fn filter(mut selection: Selection, from: Time) -> Filter {
    Box::new(move |record| record.instant >= from && selection.shows(record))
}

/// The model of `--model`, running beside the replay.
struct Edited {
    name: String,
    comparison: Comparison<Filter>,
    matters: Filter,
    /// Whether the log tells all that the model would do, and does not break off.
    is_complete: bool,
    /// The number of records that were the same, once the comparison is over.
    agreed: Option<u64>,
}

impl Edited {
    fn new(name: String, log: &Log, replay: &Replay, view: &View, from: Time) -> Outcome<Edited> {
        let mut setup = log.setup();
        (setup.files, setup.model) = (Files::on_disk(), name);
        let settings = *replay.simulation().settings();
        let simulation = log.simulation_of(&options::load(&setup)?, settings)?;
        Ok(Edited {
            name: setup.model,
            comparison: Comparison::new(simulation, filter(view.selection(), from)),
            matters: filter(view.selection(), from),
            is_complete: matches!(log.ending(), Some(Ending::Finished | Ending::Failed))
                || settings.until.is_some_and(|until| until < log.reach()),
            agreed: None,
        })
    }

    fn expect(&mut self, logged: &Record) -> Outcome {
        let compared = if (self.matters)(logged) { self.comparison.expect(logged) } else { Ok(()) };
        compared.map_err(|difference| self.failure(*difference))
    }

    fn finish(&mut self, replayed: &Simulation, has_failed: bool) -> Outcome {
        match self.comparison.finish(replayed, self.is_complete) {
            Ok(agreed) => self.agreed = Some(agreed),
            // Both fail after the same records.
            Err(difference) if has_failed && difference.failure.is_some() => {}
            Err(difference) => return Err(self.failure(*difference)),
        }
        Ok(())
    }

    fn failure(&self, Difference { agreed, logged, changed, failure, .. }: Difference) -> Failure {
        let times = logged.iter().chain(&changed).map(|record| record.time);
        let time =
            times.chain(failure.iter().filter_map(|error| Some(error.occasion()?.time))).fold(f64::NAN, f64::min);
        let side = |record: Option<Record>, lack: &str| record.as_ref().map_or(lack.to_owned(), describe);
        let message = format!(
            "`{}` differs from the log at time {}, in record {}\nlogged: {}\nedited: {}",
            self.name,
            Value::Number(time),
            agreed + 1,
            side(logged, "nothing more"),
            side(changed, if failure.is_some() { "the error below" } else { "nothing more" }),
        );
        Failure::Run(std::iter::once(Diagnostic::error(message)).chain(failure).collect())
    }
}

struct Rerun<'a> {
    replay: Replay<'a>,
    edited: Option<Edited>,
}

impl Run for Rerun<'_> {
    fn simulation(&self) -> &Simulation {
        self.replay.simulation()
    }

    fn advance(&mut self, until: Time, steps: u64, printer: &mut Printer) -> Outcome<bool> {
        let Some(edited) = self.edited.as_mut().filter(|edited| edited.agreed.is_none()) else {
            return Ok(self.replay.advance(until, steps, |record| printer.read(&record))?);
        };
        let mut compared = Ok(());
        let advanced = self.replay.advance(until, steps, |record| {
            if compared.is_ok() {
                compared = edited.expect(&record).map(|()| printer.read(&record));
            }
        });
        compared?;
        match &advanced {
            Err(ReplayError::Failed(_)) => edited.finish(self.replay.simulation(), true)?,
            Ok(_) if self.replay.is_over() => edited.finish(self.replay.simulation(), false)?,
            _ => {}
        }
        Ok(advanced?)
    }

    fn is_over(&self) -> bool {
        self.replay.is_over()
    }
}
