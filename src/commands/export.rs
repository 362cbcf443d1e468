//! `evtick export`.

mod format;

use std::io;
use std::path::PathBuf;

use evtick_experiments::Setup;
use evtick_models::export::{self, Notation, SimulationTree};
use evtick_runtime::{Diagnostic, Model, Record, Recording, Result, Simulation};
use evtick_views::diagram::Diagram;
use evtick_views::traces::{self, PerfettoWriter, VcdSignals};

use self::format::{Format, signed};
use crate::destination::{Destination, Force};
use crate::diagnostics;
use crate::failure::{Failure, Outcome};
use crate::options::{self, Options};

/// A run that is given no end is taken to have none after this many steps.
const MOST_STEPS_WITHOUT_END: u64 = 200_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The format to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Format,

    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    force: Force,

    /// The time of the routing map or the simulation tree; the same as --until
    #[arg(long, value_name = "TIME", value_parser = options::seconds, conflicts_with = "until")]
    at: Option<f64>,

    #[command(flatten)]
    options: Options,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let mut setup = args.options.setup()?;
    setup.settings.until = options::time("--at", args.at, setup.settings.resolution)?.or(setup.settings.until);
    let model = if args.to.runs_nothing() { options::load_outline(&setup)? } else { options::load(&setup)? };
    let destination = Destination::of(args.to.kind(), args.output, args.force, &args.options, &setup)?;
    let text = match args.to {
        Format::Markdown => export::specification(&model, Notation::Markdown)?,
        Format::Latex => export::specification(&model, Notation::Latex)?,
        Format::Xdevs => xdevs(&setup, &model)?,
        Format::Routing => routing(setup, &model)?,
        Format::Tree => tree(setup, &model)?,
        Format::Plantuml => signed(&Diagram::of(&model).plantuml(), "'"),
        Format::Mermaid => signed(&Diagram::of(&model).mermaid(), "%%"),
        Format::Dot => Diagram::of(&model).dot(),
        Format::Vcd => return vcd(setup, &model, destination),
        Format::Perfetto => return perfetto(setup, &model, destination),
    };
    destination.write(|out| out.write_all(text.as_bytes()))
}

fn xdevs(setup: &Setup, model: &Model) -> Outcome<String> {
    // Making the simulation checks the inputs against the model's ports.
    setup.simulation_of(model)?;
    let inputs = setup.inputs.iter().map(|input| input.to_input(setup.settings.resolution));
    Ok(export::xdevs(model, &setup.settings, &inputs.collect::<Result<Vec<_>>>()?)?)
}

/// Parts can join and leave, so a map for a chosen time needs the run up to it.
fn routing(mut setup: Setup, model: &Model) -> Outcome<String> {
    setup.settings.recording = Recording::NOTHING;
    let mut simulation = setup.simulation_of(model)?;
    if setup.settings.until.is_some() {
        run(&mut simulation, |_, _| Ok(()))?;
    }
    Ok(export::routing_map(&simulation)?)
}

fn tree(mut setup: Setup, model: &Model) -> Outcome<String> {
    setup.settings.recording = SimulationTree::recording();
    let (mut simulation, mut tree) = (setup.simulation_of(model)?, SimulationTree::default());
    run(&mut simulation, |record, simulation| tree.read(record, simulation))?;
    Ok(tree.to_xml(&simulation, simulation.summary().time))
}

fn vcd(mut setup: Setup, model: &Model, destination: Destination) -> Outcome {
    setup.settings.recording = traces::recording();
    let (mut simulation, mut signals) = (setup.simulation_of(model)?, VcdSignals::default());
    let outcome = rehearse(&mut simulation, |record, simulation| signals.read(record, simulation))?;
    signals.check(&simulation)?;
    simulation = setup.simulation_of(model)?;
    destination.write(|out| {
        let mut writer = signals.declare(out, &simulation)?;
        repeat(&mut simulation, |record, simulation| writer.read(record, simulation))?;
        writer.finish(&simulation)
    })?;
    outcome
}

fn perfetto(mut setup: Setup, model: &Model, destination: Destination) -> Outcome {
    setup.settings.recording = Recording::NOTHING;
    let outcome = rehearse(&mut setup.simulation_of(model)?, |_, _| ())?;
    setup.settings.recording = traces::recording();
    let mut simulation = setup.simulation_of(model)?;
    destination.write(|out| {
        let mut writer = PerfettoWriter::new(out, &simulation)?;
        repeat(&mut simulation, |record, _| writer.read(record))?;
        writer.finish(&simulation)
    })?;
    outcome
}

/// Finds out how a run ends before any of its trace is written. One that fails still gets a trace, up to the failure.
fn rehearse(simulation: &mut Simulation, mut read: impl FnMut(&Record, &Simulation)) -> Outcome<Outcome> {
    let outcome = run(simulation, |record, simulation| {
        read(&record, simulation);
        Ok(())
    });
    match outcome {
        Err(endless @ Failure::Invalid(_)) => Err(endless),
        outcome => Ok(outcome),
    }
}

/// Runs again what has been rehearsed, which has given its warnings and its failure.
fn repeat(simulation: &mut Simulation, mut read: impl FnMut(&Record, &Simulation) -> io::Result<()>) -> io::Result<()> {
    while simulation.step().unwrap_or(false) {
        simulation.records().collect::<Vec<_>>().iter().try_for_each(|record| read(record, simulation))?;
    }
    Ok(())
}

/// Runs to the end, and hands each step's records to `read` while the simulation is as that step left it.
fn run(simulation: &mut Simulation, mut read: impl FnMut(Record, &Simulation) -> Result<()>) -> Outcome {
    let mut records = Vec::new();
    let most = if simulation.settings().until.is_some() { u64::MAX } else { MOST_STEPS_WITHOUT_END };
    for _ in 0..most {
        if !simulation.step().map_err(Failure::run)? {
            return Ok(());
        }
        records.extend(simulation.records());
        for record in records.drain(..) {
            match record.event {
                evtick_runtime::Event::Warning(warning) => diagnostics::print(&[warning]),
                _ => read(record, simulation)?,
            }
        }
    }
    let error = Diagnostic::error(format!("the run has not ended after {most} cycles, at time {}", simulation.now()));
    Err(error.with_help("say where the export ends with --until").into())
}
