//! `evtick check`.

use std::collections::BTreeSet;
use std::io::Write;

use clap::builder::PossibleValuesParser;
use evtick_experiments::log::Log;
use evtick_experiments::{Scenario, Snapshot};
use evtick_models::Loader;
use evtick_models::check::{CODES, Findings, Rules, check};
use evtick_runtime::{Diagnostic, Name, Severity, Value};
use evtick_script::Backend;
use evtick_xml::Files;
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::trace::harmless;
use crate::{diagnostics, options};

/// Stands for every code.
const ALL: &str = "warnings";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Models, or scenarios with their models
    #[arg(value_name = "MODEL", required = true)]
    files: Vec<String>,

    /// Also apply the rules of DEVS-compliant UML, as errors
    #[arg(long)]
    strict: bool,

    /// Say nothing of warnings with this code, or with `warnings` of any (repeatable)
    #[arg(short = 'A', long, value_name = "CODE", value_parser = codes(), value_delimiter = ',', hide_possible_values = true)]
    allow: Vec<String>,

    /// Make warnings with this code errors, or with `warnings` all of them (repeatable)
    #[arg(short = 'D', long, value_name = "CODE", value_parser = codes(), value_delimiter = ',', hide_possible_values = true)]
    deny: Vec<String>,

    /// Give a parameter of the root a value (repeatable)
    #[arg(long, value_name = "NAME=EXPR")]
    set: Vec<String>,

    /// How to report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    adapting: options::Adapting,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// With the source lines, on standard error
    Text,
    /// One JSON object, on standard output
    Json,
}

fn codes() -> PossibleValuesParser {
    let codes: BTreeSet<&str> = CODES.iter().map(|code| code.0).chain(evtick_xml::table::CODES).collect();
    PossibleValuesParser::new(codes.into_iter().chain([ALL]))
}

impl Args {
    /// Applies `--allow` and `--deny`. A code that is named beats `warnings`.
    fn judge(&self, diagnostic: Diagnostic) -> Option<Diagnostic> {
        let Some(code) = diagnostic.code() else { return Some(diagnostic) };
        for name in [code, ALL] {
            if self.deny.iter().any(|denied| denied == name)
                && (name == code || diagnostic.severity() != Severity::Note)
            {
                return Some(diagnostic.with_severity(Severity::Error));
            }
            if self.allow.iter().any(|allowed| allowed == name) && (name == code || !diagnostic.is_error()) {
                return None;
            }
        }
        Some(diagnostic)
    }

    fn check_file(&self, file: &str, arguments: &[(Name, Value)]) -> Result<Findings, Vec<Diagnostic>> {
        let (files, rules) = (Files::on_disk(), if self.strict { Rules::Strict } else { Rules::Usual });
        let binary = [(Log::is_log(file), "log", "replay"), (Snapshot::is_snapshot(file), "snapshot", "run")];
        if let Some((_, kind, command)) = binary.into_iter().find(|it| it.0) {
            let error = Diagnostic::error(format!("`{file}` is a {kind}, not a model"));
            return Err(vec![error.with_help(format!("use `evtick {command} {file}`"))]);
        }
        if !Scenario::is_named(file) {
            return Ok(check(&Loader::new(files), file, arguments, rules));
        }
        let mut scenario = Scenario::read(&files, file)?;
        arguments.iter().for_each(|(name, value)| scenario.set(*name, value.clone()));
        evtick_edits::check_scenario(scenario, rules)
    }
}

pub(crate) fn execute(args: Args, is_verbose: bool) -> Outcome {
    let mut arguments = args.set.iter().map(|text| options::argument(text)).collect::<Result<Vec<_>, _>>()?;
    arguments.extend(args.adapting.arguments());
    let (mut found, mut backends) = (Vec::new(), Vec::new());
    for file in &args.files {
        match args.check_file(file, &arguments) {
            Ok(findings) => {
                found.extend(findings.diagnostics);
                backends.extend(findings.backends);
            }
            Err(errors) => found.extend(errors),
        }
    }
    // Models share parts.
    let (mut seen, mut seen_documents) = (std::collections::HashSet::new(), std::collections::HashSet::new());
    found.retain(|diagnostic| seen.insert((diagnostic.place().cloned(), diagnostic.message().to_owned())));
    backends.retain(|(_, place, _)| seen_documents.insert(place.clone()));
    let found: Vec<Diagnostic> = found.into_iter().filter_map(|diagnostic| args.judge(diagnostic)).collect();
    let count = |severity| found.iter().filter(|diagnostic| diagnostic.severity() == severity).count();
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));

    let mut lines = Vec::new();
    if args.format == Format::Json {
        lines.push(diagnostics::harmless_json(&json!({"errors": errors, "warnings": warnings, "diagnostics": found})));
    } else {
        diagnostics::print(&found);
        for (name, place, backend) in backends.iter().filter(|_| is_verbose) {
            lines
                .push(harmless(&format!("{}:{}: {name}: {backend}", place.source().name(), place.line())).into_owned());
            let others = if let Backend::QuickJs(Some(first)) = backend { &first.others[..] } else { &[] };
            lines.extend(
                others.iter().map(|it| harmless(&format!("  and of {} at {}", it.description, it.place)).into_owned()),
            );
        }
        let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        lines.push(format!(
            "{} checked: {}, {}",
            counted(args.files.len(), "model"),
            counted(errors, "error"),
            counted(warnings, "warning")
        ));
    }
    let written = writeln!(std::io::stdout(), "{}", lines.join("\n"));
    if errors > 0 { Err(Failure::Invalid(Vec::new())) } else { Ok(written?) }
}
