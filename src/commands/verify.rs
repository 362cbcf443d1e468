//! `evtick verify`.

mod text;

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use evtick_experiments::log::Log;
use evtick_experiments::verification::{Bounds, Conclusion, Progress, Report, Verification};
use evtick_xml::{Output, OutputKind};
use indicatif::ProgressBar;

use super::experiment::common::Overrides;
use super::test::cases::{Case, Status, Suite};
use super::test::junit;
use crate::destination::Force;
use crate::failure::{Failure, Outcome};
use crate::{diagnostics, options};

/// How often progress is written to what is no terminal.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[command(after_help = "Exit status: 0 the search was complete and all is well; 1 it found a failure; 2 wrong usage \
or an invalid file; 3 it cannot say.")]
pub(crate) struct Args {
    /// The scenario
    scenario: String,

    /// Write the first failing run as a log, for replay, report and serve
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,

    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    #[command(flatten)]
    force: Force,

    #[command(flatten)]
    overrides: Overrides,

    /// Give up after storing this many states
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Limits")]
    max_states: Option<u64>,

    /// Give up when the states take this much memory, such as 500M [default: 2G]
    #[arg(long, value_name = "BYTES", value_parser = options::byte_count, help_heading = "Limits")]
    max_memory: Option<u64>,

    /// Give up after this long by the wall clock, such as 10min
    #[arg(long, value_name = "TIME", value_parser = options::seconds, aliases = ["timeout", "time-limit"], help_heading = "Limits")]
    max_time: Option<f64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// For people
    Text,
    /// One JSON object
    Json,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let verification = Verification::new(args.overrides.read(&args.scenario)?)?;
    let scenario = verification.scenario();
    let output = |path: &PathBuf, kind| {
        let output = Output::new(path, kind, args.force.is_given())?;
        output.spare(scenario.files.contents().keys()).map(|()| output)
    };
    let log = args.log.as_ref().map(|path| output(path, Log::KIND)).transpose()?;
    let junit = args.junit.as_ref().map(|path| output(path, OutputKind::JUNIT)).transpose()?;
    diagnostics::print(verification.warnings());

    let mut bounds = Bounds::default();
    (bounds.states, bounds.memory) =
        (args.max_states.unwrap_or(bounds.states), args.max_memory.unwrap_or(bounds.memory));
    bounds.time = args.max_time.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let report = search(&verification, &bounds, args.overrides.jobs())?;

    // The exit status must tell the truth even when nobody reads the rest.
    let out = &mut anstream::stdout();
    let printed = match args.format {
        Format::Json => writeln!(out, "{}", diagnostics::harmless_json(&report.to_json())),
        Format::Text => {
            report.points.iter().for_each(|point| diagnostics::print(&[&point.warnings[..], &point.reasons].concat()));
            text::write(out, scenario, &report, args.log.as_deref())
        }
    };
    if let Some((output, counterexample)) = log.zip(report.counterexample()) {
        counterexample.write_log(&output)?;
    }
    if let Some(output) = junit {
        output.write(|out| junit::write(out, &suites(&scenario.name, &report)))?;
    }
    match report.conclusion() {
        Conclusion::Holds => Ok(printed?),
        Conclusion::Undecided => Err(Failure::Undecided),
        Conclusion::Fails => Err(Failure::Run(Vec::new())),
    }
}

/// Shows the progress in one line of a terminal, or else in a line now and then.
fn search(verification: &Verification, bounds: &Bounds, jobs: usize) -> Outcome<Report> {
    let (spinner, mut latest_line) = (ProgressBar::new_spinner(), Instant::now());
    let show = |progress: &Progress| {
        if progress.stored > 0 && std::io::stderr().is_terminal() {
            spinner.set_message(text::progress(progress));
        } else if latest_line.elapsed() > LINE_INTERVAL {
            let _ = writeln!(std::io::stderr(), "{}", text::progress(progress));
            latest_line = Instant::now();
        }
        true
    };
    let report = verification.run(bounds, jobs, show);
    spinner.finish_and_clear();
    Ok(report?)
}

/// A check that is undecided is an error, lest it pass for a success, unless a failure says so already.
fn suites(name: &str, report: &Report) -> Vec<Suite> {
    let suites = report.points.iter().map(|point| {
        let cases = point.checks.iter().map(|checked| {
            let (status, details) = match (checked.conclusion, &checked.counterexample) {
                (_, Some(counterexample)) => (Status::Failed, text::counterexample(counterexample)),
                (Conclusion::Holds, _) => (Status::Passed, Vec::new()),
                _ if point.conclusion() == Conclusion::Fails => (Status::Skipped, vec![text::NOT_FINISHED.into()]),
                _ => (Status::Invalid, point.reasons.iter().map(ToString::to_string).collect()),
            };
            Case { title: text::one_line(&checked.title), status, details }
        });
        Suite { name: text::heading(name, point), runs: 1, cases: cases.collect() }
    });
    suites.collect()
}
