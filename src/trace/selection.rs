//! The parts that `--only` picks.

use evtick_runtime::{Diagnostic, Event, Path, Record, Severity, Simulation};
use evtick_xml::Files;

/// Stands for the root without its parts.
const ROOT: &str = ".";

pub(crate) struct Selection {
    patterns: Vec<String>,
    /// By a path's id, once it has been asked about.
    answers: Vec<Option<bool>>,
}

/// Whether `pattern` is the path, the name of its array, or a coupled model around it.
fn matches(pattern: &str, path: &str) -> bool {
    match pattern {
        "" => true,
        ROOT => path.is_empty(),
        _ => path.strip_prefix(pattern).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '['])),
    }
}

impl Selection {
    pub(super) fn new(patterns: &[String]) -> Selection {
        Selection { patterns: patterns.iter().map(|pattern| pattern.trim().to_owned()).collect(), answers: Vec::new() }
    }

    /// Fails if a pattern matches no part. Where parts can join later, that is a warning, which it returns.
    pub(crate) fn check(&self, simulation: &Simulation, files: &Files) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let paths = || simulation.models().map(|(path, _)| path.to_string());
        let unmatched = self.patterns.iter().filter(|pattern| !paths().any(|path| matches(pattern, &path)));
        let errors: Vec<Diagnostic> = unmatched
            .map(|pattern| {
                let error = Diagnostic::error(format!("--only: there is no part `{pattern}` when the run starts"));
                advise(error, pattern, paths().skip(1).take(10_000).collect())
            })
            .collect();
        let has_join = |name: &String| files.text(name).is_ok_and(|source| source.text().contains(":join"));
        if errors.is_empty() || files.contents().keys().any(has_join) {
            return Ok(errors.into_iter().map(|error| error.with_severity(Severity::Warning)).collect());
        }
        Err(errors)
    }

    #[inline]
    pub(crate) fn shows(&mut self, record: &Record) -> bool {
        self.covers(&record.model) || matches!(&record.event, Event::Signal { to, .. } if self.covers(to))
    }

    #[inline]
    pub(super) fn covers(&mut self, path: &Path) -> bool {
        if self.patterns.is_empty() {
            return true;
        }
        *super::words::slot(&mut self.answers, path).get_or_insert_with(|| {
            let path = path.to_string();
            self.patterns.iter().any(|pattern| matches(pattern, &path))
        })
    }
}

fn advise(error: Diagnostic, pattern: &str, paths: Vec<String>) -> Diagnostic {
    if paths.is_empty() {
        return error.with_help("this model is one atomic, and has no parts");
    }
    let arrays = paths.iter().filter_map(|path| path.strip_suffix("[0]"));
    let known: Vec<&str> = arrays.chain(paths.iter().map(String::as_str)).collect();
    let ending = format!(".{pattern}");
    match known.iter().find(|path| path.ends_with(&ending)) {
        Some(path) => error.with_help(format!("did you mean `{path}`?")),
        None => error.suggest(pattern, known),
    }
}
