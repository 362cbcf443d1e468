//! `evtick report`.

use std::path::PathBuf;

use evtick_experiments::{Experiment, Results, Scenario, Shard};
use evtick_runtime::{Diagnostic, Event, Result, Simulation};
use evtick_views::report::{ReportOptions, RunReport, experiment_html};
use evtick_xml::OutputKind;

use super::experiment::common::{describe_run, endless_run_watch, require_time_after_warmup};
use crate::destination::{Destination, Force, warn_of_other_format};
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

    /// Plot this variable, level or sample, such as cpu[0].queue, or a number of atomics, as 'count(cpu, busy)'
    /// (repeatable) [default: the first that change]
    #[arg(long, value_name = "PATH.NAME")]
    plot: Vec<String>,

    /// The number of replications, in place of the scenario's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=Scenario::MAX_RUNS))]
    replications: Option<u64>,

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

/// What `--plot` lists. A comma inside parentheses does not end a choice.
fn choices(lists: &[String]) -> Vec<String> {
    let mut is_inside = false;
    let mut is_separator = |character| {
        is_inside = character == '(' || (is_inside && character != ')');
        character == ',' && !is_inside
    };
    lists.iter().flat_map(|list| list.split(&mut is_separator).map(str::to_owned).collect::<Vec<_>>()).collect()
}

fn is_experiment(scenario: &Scenario) -> bool {
    let has_many_runs = scenario.points() > 1 || scenario.most_replications() > 1;
    !scenario.series.is_empty() || (!scenario.measures.is_empty() && has_many_runs)
}

pub(crate) fn execute(args: Args) -> Outcome {
    warn_of_other_format(args.output.as_deref(), "HTML");
    let scenario = args.options.scenario()?;
    let Some(replications) = args.replications else {
        return match scenario {
            Some(scenario) if is_experiment(&scenario) && !args.asks_for_one_run() => report_experiment(scenario, args),
            scenario => report_run(scenario.map(|scenario| scenario.warmup), args),
        };
    };
    let (error, help) = match scenario.filter(Scenario::has_measures) {
        Some(mut scenario) if !args.asks_for_one_run() => {
            scenario.replications = replications;
            return report_experiment(scenario, args);
        }
        Some(_) => ("--replications asks for an experiment, and another option for one run", "leave one of them out"),
        None => ("--replications needs a scenario with [measures]", "to report one other run, give --replication N"),
    };
    Err(Diagnostic::error(error).with_help(help).into())
}

fn report_run(warmup: Option<f64>, args: Args) -> Outcome {
    let (mut setup, damage) = args.options.setup_and_damage()?;
    setup.settings.recording = RunReport::recording();
    if args.signals {
        args.options.require_protocol("--signals", &mut setup.settings)?;
        setup.settings.recording.signals = true;
    }
    let (mut wishes, resolution) = (ReportOptions::default(), setup.settings.resolution);
    (wishes.plots, wishes.only) = (choices(&args.plot), args.only);
    wishes.warmup = options::time("warmup", warmup, resolution)?.unwrap_or_default().max(setup.start_time());
    wishes.detail_from = options::time("--detail-from", args.detail_from, resolution)?.unwrap_or_default();
    let mut simulation = setup.simulation_of(&options::load(&setup)?)?;
    let destination = Destination::of(OutputKind::HTML, args.output, args.force, &args.options, &setup)?;
    let mut report = RunReport::new(&simulation, &wishes);
    let failure = follow(&mut simulation, &mut report).err();
    if let Some(damage) = damage {
        report.alert(format!("The log is damaged, so this report may show only a part of the run. {damage}"));
    }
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
    diagnostics::print(&scenario.warnings);
    require_time_after_warmup(&scenario)?;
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
    diagnostics::print(&summary.doubts(scenario));
    let first_failure = summary.runs().find_map(|result| Some((result.run, result.error.as_ref()?)));
    first_failure.map_or(Ok(()), |(run, error)| {
        let error = Diagnostic::error(format!("the run with {} failed:\n{error}", describe_run(scenario, run)));
        Err(Failure::run(error.with_help("the report says how many did, and leaves them out")))
    })
}
