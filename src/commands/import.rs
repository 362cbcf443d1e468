//! `evtick import`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use evtick_import::{Behaviour, Reading, Translation, UmlFile};
use evtick_runtime::Diagnostic;
use evtick_xml::{Files, Output, OutputKind};

use crate::diagnostics;
use crate::failure::{Failure, Outcome};

/// An earlier report starts with the place of a warning, as in `door.uml:3:1: `, or with the tally.
const REPORT: OutputKind = OutputKind::new("the report of an import", |head| {
    let place = head.split(": ").next().unwrap_or_default();
    place == "Runs" || place.rsplit(':').take(2).all(|number| number.parse::<u32>().is_ok())
});

#[derive(clap::Args)]
pub(crate) struct Args {
    /// An XMI, .mdzip, PlantUML or Mermaid file; FILE#NAME picks one of its behaviours
    file: String,
    /// The folder for the document and its report [default: the document goes to standard output]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The behaviour to import, where the file holds several
    #[arg(long, alias = "behavior", value_name = "NAME")]
    behaviour: Option<String>,
    /// Import every behaviour
    #[arg(long, requires = "output", conflicts_with = "behaviour")]
    all: bool,
    /// Only list the behaviours
    #[arg(long, conflicts_with_all = ["output", "behaviour", "all"])]
    list: bool,
    /// Read an informal diagram otherwise: arrows-as-events, guards-as-changes or slash-as-or
    #[arg(long, value_name = "READING", value_delimiter = ',')]
    read: Vec<Reading>,
    /// Replace documents that are already in the folder
    #[arg(long, requires = "output")]
    force: bool,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let files = Files::on_disk();
    let (name, picked) = match args.file.rsplit_once('#') {
        Some((name, picked)) if !files.exists(&args.file) => (name, Some(picked)),
        _ => (args.file.as_str(), None),
    };
    let file = UmlFile::read(&files, name)?
        .ok_or_else(|| Diagnostic::error(format!("`{name}` is not XMI, PlantUML or Mermaid")))?
        .with_readings(&args.read);
    if args.list {
        let list = |it: &Behaviour| writeln!(io::stdout(), "{:19}  {}", it.kind(), it.name());
        return Ok(file.behaviours().iter().try_for_each(list)?);
    }
    let behaviours = match args.all {
        true => file.behaviours().iter().collect(),
        false => vec![file.pick(args.behaviour.as_deref().or(picked))?],
    };
    let (mut errors, mut stems) = (Vec::new(), HashSet::new());
    for behaviour in behaviours {
        let Ok(translation) = file.translate(behaviour).map_err(|found| errors.extend(found)) else { continue };
        diagnostics::print(translation.report());
        if let Some(folder) = &args.output {
            let path = folder.join(file_name(behaviour, &translation, &mut stems));
            match save(&translation, &path, &files, args.force) {
                Ok(written) => written.iter().try_for_each(|path| writeln!(io::stdout(), "{}", path.display()))?,
                Err(error) => errors.push(error),
            }
        } else {
            io::stdout().write_all(translation.xml().as_bytes())?;
        }
        writeln!(io::stderr(), "{}", translation.tally())?;
    }
    if errors.is_empty() { Ok(()) } else { Err(Failure::Invalid(errors)) }
}

/// A name that every file system allows, and tells from the others.
fn file_name(behaviour: &Behaviour, translation: &Translation, taken: &mut HashSet<String>) -> String {
    let safe = |character: char| if character.is_alphanumeric() || character == '-' { character } else { '_' };
    let mut stem: String = behaviour.name().chars().take(50).map(safe).collect();
    while !taken.insert(stem.to_lowercase()) {
        stem = format!("{stem}-{}", taken.len());
    }
    stem + if translation.is_chart() { ".scxml" } else { ".xml" }
}

/// Writes the document and, if there is anything to say, the report beside it.
fn save(translation: &Translation, path: &Path, files: &Files, force: bool) -> Result<Vec<PathBuf>, Diagnostic> {
    let xml = translation.xml();
    if !force && path.exists() && !std::fs::read(path).is_ok_and(|existing| existing == xml.as_bytes()) {
        let error = Diagnostic::error(format!("`{}` exists, and may have been edited", path.display()));
        return Err(error.with_help("--force replaces it"));
    }
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder)
        .map_err(|error| Diagnostic::error(format!("cannot make the folder `{}`: {error}", folder.display())))?;
    let report = path.with_extension("report.txt");
    let mut outputs = vec![(Output::new(path, OutputKind::new("", |_| true), force)?, xml)];
    if !translation.report().is_empty() || report.exists() {
        let warnings: String = translation.report().iter().map(|warning| format!("{warning}\n")).collect();
        outputs.push((Output::new(report, REPORT, force)?, format!("{warnings}{}\n", translation.tally())));
    }
    outputs.iter().try_for_each(|(output, _)| output.spare(files.contents().into_keys()))?;
    outputs.iter().try_for_each(|(output, text)| output.write(|out| out.write_all(text.as_bytes())))?;
    Ok(outputs.iter().map(|(output, _)| output.path().to_owned()).collect())
}
