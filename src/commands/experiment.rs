//! `evtick experiment`.

pub(super) mod common;
mod table;

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use evtick_experiments::{Experiment, ExperimentSummary, Results, Scenario, Shard};
use evtick_runtime::{Diagnostic, Severity};
use indicatif::{ProgressBar, ProgressStyle};

use self::common::{Overrides, count, describe_run, endless_run_watch};
use crate::diagnostics;
use crate::failure::{Failure, Outcome};
use crate::options::note;

/// Failed runs past this many are only counted on standard error.
const MOST_FAILURES: usize = 10;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A table for people
    Text,
    Json,
    Csv,
}

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A scenario, with its sweep, replications and measures
    scenario: String,

    /// How to print the results
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// Print each run's measures: in place of the summary, or in JSON beside it
    #[arg(long)]
    runs: bool,

    /// Keep finished runs in this folder, and resume from those that it holds
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Do only slice I of N of the runs, counting from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// Take in the runs that other --out folders hold, such as those of shards
    #[arg(long, value_name = "DIR", num_args = 1..)]
    merge: Vec<PathBuf>,

    #[command(flatten)]
    overrides: Overrides,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let experiment = Experiment::new(args.overrides.read(&args.scenario)?)?;
    diagnostics::print(experiment.warnings());
    let mut results = gather(&experiment, &args)?;
    complete(&experiment, &mut results, &args)?;
    let summary = experiment.summarise(&results);
    let saved = if summary.is_complete { results.save_summary(&summary) } else { Ok(()) };
    let printed = print(&summary, &args);
    diagnostics::print(&remarks(experiment.scenario(), &summary, &args));
    saved?;
    let errors = errors(experiment.scenario(), &summary, &args.overrides);
    if errors.is_empty() { Ok(printed?) } else { Err(Failure::Run(errors)) }
}

/// The runs that folders already hold.
fn gather(experiment: &Experiment, args: &Args) -> Outcome<Results> {
    let mut results = match &args.out {
        Some(folder) => Results::in_folder(experiment, folder)?,
        None => Results::new(experiment),
    };
    args.merge.iter().try_for_each(|folder| results.merge_folder(folder))?;
    diagnostics::print(results.warnings());
    if results.iter().len() > 0 {
        let (kept, left) = (count(results.iter().len(), "finished run"), experiment.pending(&results).len());
        let message = format!("found {kept}, with {left} left to do");
        diagnostics::print(&[Diagnostic::error(message).with_severity(Severity::Note)]);
    }
    Ok(results)
}

fn complete(experiment: &Experiment, results: &mut Results, args: &Args) -> Outcome {
    // It draws nothing unless standard error is a terminal.
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left");
    let bar = ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let mut watch = endless_run_watch(experiment.scenario());
    let completed =
        experiment.complete(results, args.shard.unwrap_or(Shard::WHOLE), args.overrides.jobs(), |progress| {
            bar.set_length(progress.total as u64);
            bar.set_position(progress.done as u64);
            if progress.done == 0 {
                watch();
            }
            true
        });
    bar.finish_and_clear();
    Ok(completed.map(drop)?)
}

fn print(summary: &ExperimentSummary, args: &Args) -> std::io::Result<()> {
    let mut out = BufWriter::new(std::io::stdout().lock());
    match args.format {
        Format::Text => table::write(&mut out, summary, args.runs)?,
        Format::Json => summary.write_json(&mut out, args.runs)?,
        Format::Csv if args.runs => summary.write_runs_csv(&mut out)?,
        Format::Csv => summary.write_csv(&mut out)?,
    }
    out.flush()
}

fn remarks(scenario: &Scenario, summary: &ExperimentSummary, args: &Args) -> Vec<Diagnostic> {
    let mut remarks = summary.doubts(scenario);
    if !scenario.has_measures() {
        remarks.push(note("the scenario has no [measures]", "add one, such as wait = \"stat('cpu', 'wait').mean\""));
    }
    if !summary.is_complete {
        let help = match args.out {
            Some(_) => "when all shards are done, run again without --shard, and --merge any other folders",
            None => "give --out DIR to keep them for merging",
        };
        remarks.push(note("these are only some of the runs", help));
    }
    remarks
}

fn errors(scenario: &Scenario, summary: &ExperimentSummary, overrides: &Overrides) -> Vec<Diagnostic> {
    let failures: Vec<_> = summary.runs().filter_map(|result| Some((result.run, result.error.as_ref()?))).collect();
    let shown = failures.iter().take(MOST_FAILURES).map(|&(run, error)| {
        Diagnostic::error(format!("the run with {} failed:\n{error}", describe_run(scenario, run)))
            .with_help(format!("repeat it with: {}", overrides.reproduction(scenario, run)))
    });
    let mut errors: Vec<_> = shown.collect();
    if failures.len() > MOST_FAILURES {
        errors.push(Diagnostic::error(format!("{} of {} runs failed", failures.len(), summary.runs().count())));
    }
    if failures.is_empty() && summary.is_complete {
        errors.extend(empty_measures(scenario, summary));
    }
    errors
}

fn empty_measures(scenario: &Scenario, summary: &ExperimentSummary) -> Vec<Diagnostic> {
    let always_nan = |name: &str| Diagnostic::error(format!("the measure `{name}` is NaN in every run"));
    let is_empty = |&(index, _): &(usize, _)| summary.points.iter().all(|point| point.estimates[index].n == 0);
    let measures = scenario.measures.iter().enumerate().filter(is_empty);
    let measures = measures.map(|(_, measure)| always_nan(&measure.name).at(&measure.formula.place));
    let series = scenario.series.iter().enumerate().filter_map(|(index, series)| {
        let cells = || summary.points.iter().flat_map(|point| &point.series[index]);
        let error = match cells().next() {
            None if series.is_by_key => {
                Diagnostic::error(format!("the measure `{}` has no key in any run", series.name))
                    .with_help("give one in the model, as in <ev:observe name=\"wait\" key=\"job.class\" value=\"…\"/>")
            }
            _ => always_nan(&series.name),
        };
        cells().all(|cell| cell.estimate.n == 0).then(|| error.at(&series.formula.place))
    });
    measures.chain(series).collect()
}
