//! `evtick new`.

use std::io::Write;
use std::path::PathBuf;

use evtick_runtime::Diagnostic;
use evtick_xml::{Output, OutputKind};

use crate::failure::Outcome;

/// The name, the purpose and the text of each file.
const FILES: [(&str, &str, &str); 5] = [
    ("client.scxml", "a chart that asks, and waits for a reply", include_str!("new/client.scxml")),
    ("server.scxml", "a chart that replies, unless it has crashed", include_str!("new/server.scxml")),
    ("system.xml", "the two, coupled", include_str!("new/system.xml")),
    ("crash.toml", "a scenario with expectations", include_str!("new/crash.toml")),
    ("sweep.toml", "a scenario with a sweep and measures", include_str!("new/sweep.toml")),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder to write to; no file in it is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(crate) fn execute(Args { folder }: Args) -> Outcome {
    if let Some(taken) = FILES.iter().map(|file| folder.join(file.0)).find(|path| path.symlink_metadata().is_ok()) {
        let error = Diagnostic::error(format!("`{}` already exists", taken.display()));
        return Err(error.with_help("choose another folder").into());
    }
    let shown = folder.display();
    std::fs::create_dir_all(&folder)
        .map_err(|error| Diagnostic::error(format!("cannot make the folder `{shown}`: {error}")))?;
    for (name, _, text) in FILES {
        Output::new(folder.join(name), OutputKind::NEW, false)?.write(|file| file.write_all(text.as_bytes()))?;
    }
    let mut out = std::io::stdout().lock();
    writeln!(out, "Wrote a project in {shown}:")?;
    FILES.iter().try_for_each(|(name, purpose, _)| writeln!(out, "  {name:14}{purpose}"))?;
    let next = "evtick run crash.toml\n  evtick test .\n  evtick experiment sweep.toml";
    Ok(writeln!(out, "\nIn that folder, try:\n  {next}")?)
}
