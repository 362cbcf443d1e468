//! `evtick man`.

use std::path::PathBuf;

use clap::CommandFactory;
use evtick_runtime::Diagnostic;

use crate::cli::Cli;
use crate::failure::Outcome;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Write a page for every command into this folder, in place of the main page to standard output
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let Some(folder) = args.output else {
        return Ok(clap_mangen::Man::new(Cli::command()).render(&mut std::io::stdout())?);
    };
    let written = std::fs::create_dir_all(&folder).and_then(|()| clap_mangen::generate_to(Cli::command(), &folder));
    Ok(written.map_err(|error| Diagnostic::error(format!("cannot write to `{}`: {error}", folder.display())))?)
}
