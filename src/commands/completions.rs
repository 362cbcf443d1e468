//! `evtick completions`.

use std::io::Write;

use clap::CommandFactory;

use crate::cli::Cli;
use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell that is to read them
    shell: clap_complete::Shell,
}

pub(crate) fn execute(args: Args) -> Outcome {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "evtick", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
