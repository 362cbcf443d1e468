//! The benchmark's workloads with atomics written in Rust. `benches/run` builds and times this program.

mod devstone;
mod lateness;
mod ring;
mod tandem;

use evtick_runtime::{Engine, Input, Model, Recording, Settings, Simulation, Time, Value, name};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome = Result<(), Box<dyn std::error::Error>>;

const USAGE: &str =
    "workloads: tandem JOBS | ring SIZE UNTIL | devstone KIND WIDTH DEPTH [WORK THREADS] | lateness PERIOD SECONDS";

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let mut settings = Settings::default();
    settings.recording = Recording::NOTHING;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["tandem", jobs] => run(&tandem::model(jobs.parse()?)?, settings, &[]),
        ["ring", size, until] => {
            settings.until = Some(settings.resolution.time(until.parse()?)?);
            run(&ring::model(size.parse()?)?, settings, &[])
        }
        ["devstone", kind, width, depth] => {
            run(&devstone::model(kind, width.parse()?, depth.parse()?, 0)?, settings, &["in1", "in2"])
        }
        ["devstone", kind, width, depth, work, threads] => {
            (settings.engine, settings.threads) = (Engine::Protocol, threads.parse()?);
            run(&devstone::model(kind, width.parse()?, depth.parse()?, work.parse()?)?, settings, &["in1", "in2"])
        }
        ["lateness", period, seconds] => lateness::measure(period.parse()?, seconds.parse()?),
        _ => {
            println!("{USAGE}");
            Ok(())
        }
    }
}

fn run(model: &Model, settings: Settings, inputs: &[&str]) -> Outcome {
    let mut simulation = Simulation::new(model, settings)?;
    for &port in inputs {
        simulation.feed(Input::new(Time::ZERO, port, ()))?;
    }
    let end = simulation.run(drop)?;
    let total = simulation.models().last().and_then(|(sink, _)| simulation.variable(sink, name!("total")));
    let counts = [
        ("internal", end.internal.into()),
        ("external", end.external.into()),
        ("confluent", end.confluent.into()),
        ("cycles", simulation.cycles_in_instant().into()),
        ("total", total.unwrap_or_default()),
    ];
    println!("{}", Value::object::<_, Value>(counts));
    // The peers do not take their models apart either.
    std::process::exit(0);
}
