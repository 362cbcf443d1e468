//! `evtick report`.

use std::path::PathBuf;

use evtick_experiments::{Experiment, Results, Scenario, Shard};
use evtick_runtime::{Diagnostic, Event, Result, Simulation};
use evtick_views::report::{ReportOptions, RunReport, experiment_html};
use evtick_xml::OutputKind;

use super::experiment::common::{describe_run, endless_run_watch};
use crate::destination::{Destination, Force};
use crate::diagnostics;
use crate::failure::{Failure, Outcome};
use crate::options::{self, Options};

/// A run that is given no end is remarked on after this many cycles,
const LONG_WITHOUT_END: u64 = 200_000;
/// and cut off after this many.
const MOST_WITHOUT_END: u64 = 25_000_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The HTML file to write, instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    force: Force,

    /// Plot this variable, level or sample, such as cpu[0].queue (repeatable) [default: the first that change]
    #[arg(long, value_name = "PATH.NAME", value_delimiter = ',')]
    plot: Vec<String>,

    /// Let the sequence diagram show evTick, evSleep, evMsg and evAck; implies --engine protocol
    #[arg(long)]
    signals: bool,

    /// Follow only this part (repeatable)
    #[arg(long, value_name = "PATH", value_delimiter = ',')]
    only: Vec<String>,

    /// Where a long run's record-by-record detail starts [default: 0]
    #[arg(long, value_name = "TIME", value_parser = options::seconds, allow_negative_numbers = true)]
    detail_from: Option<f64>,

    #[command(flatten)]
    options: Options,
}

impl Args {
    fn asks_for_one_run(&self) -> bool {
        let has_lists = !self.plot.is_empty() || !self.only.is_empty();
        has_lists || self.signals || self.detail_from.is_some() || self.options.picks_one_run()
    }
}

pub(crate) fn execute(args: Args) -> Outcome {
    let is_experiment = |scenario: &Scenario| {
        !scenario.measures.is_empty() && (scenario.points() > 1 || scenario.most_replications() > 1)
    };
    match args.options.scenario()? {
        Some(scenario) if is_experiment(&scenario) && !args.asks_for_one_run() => report_experiment(scenario, args),
        scenario => report_run(scenario.map(|scenario| scenario.warmup), args),
    }
}

fn report_run(warmup: Option<f64>, args: Args) -> Outcome {
    let mut setup = args.options.setup()?;
    setup.settings.recording = RunReport::recording();
    if args.signals {
        args.options.require_protocol("--signals", &mut setup.settings)?;
        setup.settings.recording.signals = true;
    }
    let (mut wishes, resolution) = (ReportOptions::default(), setup.settings.resolution);
    (wishes.plots, wishes.only) = (args.plot, args.only);
    wishes.warmup = options::time("warmup", warmup, resolution)?.unwrap_or_default();
    wishes.detail_from = options::time("--detail-from", args.detail_from, resolution)?.unwrap_or_default();
    let mut simulation = setup.simulation_of(&options::load(&setup)?)?;
    let destination = Destination::of(OutputKind::HTML, args.output, args.force, &args.options, &setup)?;
    let mut report = RunReport::new(&simulation, &wishes);
    let failure = follow(&mut simulation, &mut report).err();
    let html = report.into_html(&setup, &simulation, failure.as_ref())?;
    destination.write(|out| out.write_all(html.as_bytes()))?;
    failure.map_or(Ok(()), |failure| Err(Failure::run(failure)))
}

fn follow(simulation: &mut Simulation, report: &mut RunReport) -> Result<()> {
    let mut records = Vec::new();
    for cycles in 1.. {
        let goes_on = simulation.step();
        records.extend(simulation.records());
        for record in records.drain(..) {
            if let Event::Warning(warning) = &record.event {
                diagnostics::print(std::slice::from_ref(warning));
            }
            report.read(&record, simulation);
        }
        if !goes_on? {
            break;
        }
        let message = match (simulation.settings().until, cycles) {
            (None, LONG_WITHOUT_END) => format!("the run has not ended after {cycles} cycles"),
            (None, MOST_WITHOUT_END) => {
                simulation.stop();
                report.remark(format!("The run had no end, and was cut off after {cycles} cycles. Give --until."));
                format!("the run was cut off after {cycles} cycles")
            }
            _ => continue,
        };
        diagnostics::print(&[options::note(message, "say where the report ends with --until")]);
    }
    Ok(())
}

fn report_experiment(scenario: Scenario, args: Args) -> Outcome {
    let experiment = Experiment::new(scenario)?;
    diagnostics::print(experiment.warnings());
    let scenario = experiment.scenario();
    let destination =
        Destination::of(OutputKind::HTML, args.output, args.force, &args.options, &scenario.setup(0, 0)?)?;
    let (mut results, mut watch) = (Results::new(&experiment), endless_run_watch(scenario));
    experiment.complete(&mut results, Shard::WHOLE, 0, |progress| {
        if progress.done == 0 {
            watch();
        }
        true
    })?;
    let summary = experiment.summarise(&results);
    destination.write(|out| out.write_all(experiment_html(scenario, &summary).as_bytes()))?;
    let first_failure = summary.runs().find_map(|result| Some((result.run, result.error.as_ref()?)));
    first_failure.map_or(Ok(()), |(run, error)| {
        let error = Diagnostic::error(format!("the run with {} failed:\n{error}", describe_run(scenario, run)));
        Err(Failure::run(error.with_help("the report says how many did, and leaves them out")))
    })
}
