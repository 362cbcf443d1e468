//! Test results for people.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use evtick_experiments::{Coverage, Covered};

use super::cases::{Status, Suite, number_of};
use crate::commands::experiment::common::count;
use crate::trace::harmless;

const STRONG: Style = Style::new().bold();

pub(super) fn write_suite(out: &mut dyn Write, suite: &Suite) -> io::Result<()> {
    let runs = if suite.runs > 1 { format!(" ({})", count(suite.runs, "run")) } else { String::new() };
    writeln!(out, "{STRONG}{}{STRONG:#}{runs}", harmless(&suite.name))?;
    for case in &suite.cases {
        let (word, colour) = match case.status {
            Status::Passed => ("ok", AnsiColor::Green),
            Status::Failed => ("FAILED", AnsiColor::Red),
            Status::Skipped => ("skipped", AnsiColor::Yellow),
            Status::Invalid => ("INVALID", AnsiColor::Red),
        };
        let style = colour.on_default();
        writeln!(out, "  {style}{word:7}{style:#}  {}", harmless(&case.title))?;
        // The errors in files have been shown with their source lines.
        for line in case.details.iter().filter(|_| case.status != Status::Invalid) {
            writeln!(out, "           {line}")?;
        }
    }
    writeln!(out)
}

fn fraction<Id>(items: &[Covered<Id>], noun: &str) -> String {
    format!("{} of {}", items.iter().filter(|item| item.count > 0).count(), count(items.len(), noun))
}

fn write_missed<Id>(out: &mut dyn Write, items: &[Covered<Id>], verb: &str) -> io::Result<()> {
    let mut missed = items.iter().filter(|item| item.count == 0);
    missed.try_for_each(|item| writeln!(out, "    never {verb}: {} ({})", harmless(&item.label), item.place))
}

pub(super) fn write_coverage(out: &mut dyn Write, coverage: &Coverage) -> io::Result<()> {
    let documents: Vec<_> = coverage.documents().into_iter().filter(|document| !document.is_library()).collect();
    if documents.is_empty() {
        return Ok(());
    }
    writeln!(out, "{STRONG}Coverage{STRONG:#}")?;
    for document in documents {
        let (states, transitions) =
            (fraction(&document.states, "state"), fraction(&document.transitions, "transition"));
        writeln!(out, "  {} ({}): {states}, {transitions}", harmless(&document.name), document.place.source().name())?;
        write_missed(out, &document.states, "entered")?;
        write_missed(out, &document.transitions, "taken")?;
    }
    writeln!(out)
}

pub(super) fn write_totals(out: &mut dyn Write, suites: &[Suite]) -> io::Result<()> {
    write!(out, "{} passed, {} failed", number_of(suites, Status::Passed), number_of(suites, Status::Failed))?;
    for (status, word) in [(Status::Skipped, "skipped"), (Status::Invalid, "invalid")] {
        if number_of(suites, status) > 0 {
            write!(out, ", {} {word}", number_of(suites, status))?;
        }
    }
    writeln!(out)
}
