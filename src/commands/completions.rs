//! `evtick completions`.

use std::io::Write;

use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell that is to read them
    shell: clap_complete::Shell,
}

pub(crate) fn execute(args: Args, mut evtick: clap::Command) -> Outcome {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut evtick, "evtick", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
