//! `evtick test`.

pub(super) mod cases;
pub(super) mod junit;
mod text;

use std::path::{Path, PathBuf};

use evtick_experiments::{Coverage, Scenario, Test};
use evtick_runtime::Diagnostic;
use evtick_xml::{Output, OutputKind};

use self::cases::{Status, Suite, number_of};
use super::experiment::common::{Overrides, endless_run_watch};
use crate::destination::Force;
use crate::failure::{Failure, Outcome};
use crate::{diagnostics, options};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Scenarios, or folders to search for them
    #[arg(value_name = "SCENARIO|DIR", required = true)]
    paths: Vec<String>,

    /// Repeat each run with N reorderings of every bag, and fail if the outcome changes
    #[arg(long, value_name = "N")]
    shuffle: Option<u64>,

    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    #[command(flatten)]
    force: Force,

    #[command(flatten)]
    overrides: Overrides,
}

pub(crate) fn execute(args: Args) -> Outcome {
    let junit =
        args.junit.as_ref().map(|path| Output::new(path, OutputKind::JUNIT, args.force.is_given())).transpose()?;
    let mut out = anstream::stdout();
    let (mut suites, mut coverage) = (Vec::new(), Coverage::default());
    // The exit status must tell the truth even when nobody reads the rest.
    let mut printed = Ok(());
    for file in scenario_files(&args.paths)? {
        let suite = match test(&file, &args, &mut coverage) {
            Err(Failure::Invalid(errors)) => {
                diagnostics::print(&errors);
                Suite::unrun(&file, Status::Invalid, "the scenario and its model can be read", &errors)
            }
            other => other?,
        };
        printed = printed.and_then(|()| text::write_suite(&mut out, &suite));
        suites.push(suite);
    }
    printed = printed.and_then(|()| text::write_coverage(&mut out, &coverage));
    printed = printed.and_then(|()| text::write_totals(&mut out, &suites));
    if let Some(output) = junit {
        output.write(|out| junit::write(out, &suites))?;
    }
    match (number_of(&suites, Status::Invalid), number_of(&suites, Status::Failed)) {
        (0, 0) => Ok(printed?),
        (0, _) => Err(Failure::Run(Vec::new())),
        _ => Err(Failure::Invalid(Vec::new())),
    }
}

fn test(file: &str, args: &Args, coverage: &mut Coverage) -> Outcome<Suite> {
    let test = Test::new(args.overrides.read(file)?)?.with_shuffles(args.shuffle.unwrap_or(0));
    let scenario = test.scenario();
    let is_experiment = scenario.expectations.is_empty() && scenario.has_measures();
    if is_experiment && args.paths.iter().all(|path| path != file) {
        return Ok(Suite::unrun(file, Status::Skipped, "it has measures and no expectations", &[]));
    }
    diagnostics::print(test.warnings());
    if !scenario.environment.is_empty() {
        let message = format!("a test sends none of the messages of the [[environment]] in `{file}`");
        diagnostics::print(&[options::note(message, "`evtick verify` tries them all; for a test, add [[input]]")]);
    }
    let mut watch = endless_run_watch(scenario);
    let report = test.run(args.overrides.jobs(), || {
        watch();
        true
    })?;
    let report = report.ok_or(Failure::Run(Vec::new()))?;
    diagnostics::print(&report.warnings);
    coverage.merge(&report.coverage);
    Ok(Suite::new(scenario, &report, &args.overrides))
}

fn scenario_files(paths: &[String]) -> Result<Vec<String>, Diagnostic> {
    let mut files = Vec::new();
    for path in paths {
        let found = if Path::new(path).is_dir() { scenarios_in(Path::new(path))? } else { vec![path.clone()] };
        if found.is_empty() {
            let error = Diagnostic::error(format!("there is no scenario in `{path}`"));
            return Err(error.with_help("a scenario is a .toml file with the key `model`"));
        }
        files.extend(found);
    }
    Ok(files)
}

/// The scenarios at any depth, by name. Hidden folders, build folders and links to folders are left out.
fn scenarios_in(top: &Path) -> Result<Vec<String>, Diagnostic> {
    let (mut folders, mut files) = (vec![top.to_owned()], Vec::new());
    while let Some(folder) = folders.pop() {
        let entries = std::fs::read_dir(&folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        for entry in
            entries.map_err(|error| Diagnostic::error(format!("cannot read `{}`: {error}", folder.display())))?
        {
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if name.starts_with('.') || name == "node_modules" || path.join("CACHEDIR.TAG").exists() {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if Scenario::is_named(&name) {
                files.push(path.strip_prefix(".").unwrap_or(&path).to_string_lossy().into_owned());
            }
        }
    }
    files.retain(|file| is_scenario(file));
    files.sort();
    Ok(files)
}

/// Tells a scenario, even a faulty one, from the TOML of other tools.
fn is_scenario(file: &str) -> bool {
    let Ok(source) = evtick_xml::Files::on_disk().text(file) else { return true };
    let mut keys = source.text().split(['\n', '\r']).filter_map(|line| line.split(['=', '#']).next());
    keys.any(|key| matches!(key.trim_matches([' ', '\t', '[', ']', '"']), "model" | "until" | "expect" | "measures"))
}
