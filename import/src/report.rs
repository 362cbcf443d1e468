//! What an import had to assume or leave out, and what it could not do.

use std::collections::{HashMap, HashSet};
use std::fmt;

use evtick_runtime::{Diagnostic, Place};

#[derive(Default)]
pub(crate) struct Report {
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// A submachine or a junction is translated once for each use, but is reported once.
    seen: HashSet<(Option<Place>, String)>,
    /// The elements of the file that have a part in the translation.
    used: HashSet<Place>,
    /// The bodies of code, each with the worst that was met in it.
    bodies: HashMap<Place, Standing>,
    /// The states, transitions, nodes and flows that run.
    elements: HashSet<Place>,
    /// Those that share a place, as the states on one line of a diagram do.
    unplaced: usize,
}

/// How much of a body of code runs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Whole,
    /// All but its calls of what the file does not hold.
    CallsOutside,
    Partial,
}

/// How much of a behaviour runs, was assumed, and was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The vertices, transitions, nodes, flows, parts and connectors that run.
    pub elements: usize,
    /// The guards, effects and methods that are code.
    pub bodies: usize,
    /// Those bodies that run but for calls of what the file does not hold.
    pub calling_outside: usize,
    /// Those bodies with something else that cannot be run.
    pub partial: usize,
    /// The warnings `import-assumed`.
    pub assumed: usize,
    /// The warnings `import-omitted`.
    pub omitted: usize,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { elements, bodies, calling_outside, partial, assumed, omitted } = *self;
        write!(f, "Runs: {elements} element{}", if elements == 1 { "" } else { "s" })?;
        if bodies > 0 {
            write!(f, ", and {} of {bodies} bodies of code in full", bodies - calling_outside - partial)?;
        }
        if calling_outside > 0 {
            write!(f, ", {calling_outside} but for outside calls")?;
        }
        if partial > 0 {
            write!(f, ", {partial} in part")?;
        }
        write!(f, ". Assumed: {assumed}. Left out: {omitted}.")
    }
}

impl Report {
    pub(crate) fn add(&mut self, diagnostic: Diagnostic) {
        if self.seen.insert((diagnostic.place().cloned(), diagnostic.message().to_owned())) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// The file leaves something open, and the import has decided it.
    pub(crate) fn assume(&mut self, place: &Place, message: impl Into<String>) {
        self.add(Diagnostic::warning("import-assumed", message).at(place));
    }

    /// Something in the file has no part in the translation.
    pub(crate) fn omit(&mut self, place: &Place, message: impl Into<String>) {
        self.add(Diagnostic::warning("import-omitted", message).at(place));
    }

    /// An assumption, with the way to another reading.
    pub(crate) fn offer(&mut self, place: &Place, message: impl Into<String>, help: impl Into<String>) {
        self.add(Diagnostic::warning("import-assumed", message).at(place).with_help(help));
    }

    /// Code that cannot be run.
    pub(crate) fn foreign(&mut self, place: &Place, message: impl Into<String>, help: impl Into<String>) {
        self.add(Diagnostic::warning("import-foreign-code", message).at(place).with_help(help));
    }

    /// The element at `place` has a part in the translation.
    pub(crate) fn uses(&mut self, place: &Place) {
        self.used.insert(place.clone());
    }

    /// Like [`Report::uses`], for an element that the tally counts.
    pub(crate) fn runs(&mut self, place: &Place) {
        self.uses(place);
        self.elements.insert(place.clone());
    }

    pub(crate) fn count(&mut self, elements: usize) {
        self.unplaced += elements;
    }

    pub(crate) fn is_used(&self, place: &Place) -> bool {
        self.used.contains(place)
    }

    pub(crate) fn body(&mut self, place: &Place, standing: Standing) {
        let worst = self.bodies.entry(place.clone()).or_insert(standing);
        *worst = standing.max(*worst);
    }

    pub(crate) fn absorb(&mut self, other: &Report) {
        other.diagnostics.iter().for_each(|diagnostic| self.add(diagnostic.clone()));
        other.bodies.iter().for_each(|(place, &standing)| self.body(place, standing));
        self.used.extend(other.used.iter().cloned());
        self.elements.extend(other.elements.iter().cloned());
    }

    pub(crate) fn tally(&self) -> Tally {
        let bodies = |standing| self.bodies.values().filter(|&&it| it == standing).count();
        let warnings = |code| self.diagnostics.iter().filter(|it| it.code() == Some(code)).count();
        Tally {
            elements: self.elements.len() + self.unplaced,
            bodies: self.bodies.len(),
            calling_outside: bodies(Standing::CallsOutside),
            partial: bodies(Standing::Partial),
            assumed: warnings("import-assumed"),
            omitted: warnings("import-omitted"),
        }
    }

    pub(crate) fn error(&mut self, place: &Place, message: impl Into<String>) {
        self.add(Diagnostic::error(message).at(place));
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
