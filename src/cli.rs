//! The `evtick` command, as a function, so that the Python package can carry it too.

use std::ffi::OsString;

use clap::{CommandFactory, Parser};
use evtick_script::Compilation;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::commands::Command;
use crate::failure::Failure;

/// Runs statecharts, activities and DEVS models in simulated time.
#[derive(Parser)]
#[command(
    name = "evtick",
    version,
    after_help = "Exit status: 0 success; 1 the model ran and failed; 2 wrong usage or an invalid file; 3 `verify` cannot say."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Say more about what evtick is doing; repeat for more still
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,

    /// Interpret all code, and make no machine code; the results are the same
    #[arg(long, global = true)]
    no_jit: bool,

    /// Make machine code of everything before its first run, to test the compiler
    #[arg(long, global = true, hide = true, conflicts_with = "no_jit")]
    force_jit: bool,
}

/// Runs the command line `args`, whose first is the program's name, and returns the exit status.
pub fn main(args: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(args);
    start_tracing(cli.verbose);
    let forced = cli.force_jit.then_some(Compilation::Always);
    cli.no_jit.then_some(Compilation::Never).or(forced).unwrap_or(Compilation::WhenHot).choose();
    let status = cli.command.execute(cli.verbose > 0, Cli::command).map_or_else(Failure::report, |()| 0);
    tracing::debug!("compiled to machine code {} times", Compilation::count());
    status
}

fn start_tracing(verbosity: u8) {
    let from_environment = std::env::var("RUST_LOG").ok().and_then(|filter| filter.parse::<Targets>().ok());
    let level = [LevelFilter::OFF, LevelFilter::INFO, LevelFilter::DEBUG].get(usize::from(verbosity));
    let filter =
        from_environment.unwrap_or_else(|| Targets::new().with_default(level.copied().unwrap_or(LevelFilter::TRACE)));
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).without_time().with_target(false);
    // A host program may have a subscriber of its own.
    let _ = tracing_subscriber::registry().with(lines).with(filter).try_init();
}
