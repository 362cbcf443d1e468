//! `evtick man`.

use std::path::PathBuf;

use evtick_runtime::Diagnostic;
use evtick_xml::{Output, OutputKind};

use crate::destination::Force;
use crate::failure::Outcome;

const PAGE: OutputKind = OutputKind::new("a manual page", |head| head.lines().any(|line| line.starts_with(".TH ")));

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Write a page for every command into this folder, in place of the main page to standard output
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    #[command(flatten)]
    force: Force,
}

pub(crate) fn execute(args: Args, evtick: clap::Command) -> Outcome {
    let Some(folder) = args.output else {
        return Ok(clap_mangen::Man::new(evtick).render(&mut std::io::stdout())?);
    };
    std::fs::create_dir_all(&folder)
        .map_err(|error| Diagnostic::error(format!("cannot make the folder `{}`: {error}", folder.display())))?;
    let mut root = evtick.disable_help_subcommand(true);
    root.build();
    let mut pages = Vec::new();
    for command in root.get_subcommands().chain([&root]) {
        let page = clap_mangen::Man::new(command.clone());
        pages.push((Output::new(folder.join(page.get_filename()), PAGE, args.force.is_given())?, page));
    }
    Ok(pages.iter().try_for_each(|(output, page)| output.write(|out| page.render(out)))?)
}
