//! The `evtick` command.

mod commands;
mod destination;
mod diagnostics;
mod failure;
mod options;
mod trace;

use std::process::ExitCode;

use clap::Parser;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs statecharts, activities and DEVS models in simulated time.
#[derive(Parser)]
#[command(
    name = "evtick",
    version,
    after_help = "Exit status: 0 success; 1 the model ran and failed; 2 wrong usage or an invalid file."
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,

    /// Say more about what evtick is doing; repeat for more still
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    start_tracing(cli.verbose);
    cli.command.execute(cli.verbose > 0).map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}

fn start_tracing(verbosity: u8) {
    let from_environment = std::env::var("RUST_LOG").ok().and_then(|filter| filter.parse::<Targets>().ok());
    let level = [LevelFilter::OFF, LevelFilter::INFO, LevelFilter::DEBUG].get(usize::from(verbosity));
    let filter =
        from_environment.unwrap_or_else(|| Targets::new().with_default(level.copied().unwrap_or(LevelFilter::TRACE)));
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).without_time().with_target(false);
    tracing_subscriber::registry().with(lines).with(filter).init();
}
