//! What the threads of one search have in common. It starts afresh whenever the abstraction changes.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use evtick_runtime::exploration::{Doubt, Origin};
use evtick_runtime::{Diagnostic, Place};

use super::abstraction::{Abstraction, Evidence};
use super::plan::Plan;
use super::shared_interner::SharedInterner;
use crate::Coverage;

/// What a step can be found to do wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Finding {
    Error,
    UnhandledError,
    /// The expectation at this position fails.
    Breach(usize),
    /// It fails because the run ends, or because nothing more will happen.
    BreachAtEnd(usize),
    /// The doubt at this position.
    Doubt(usize),
}

impl From<Finding> for u32 {
    fn from(finding: Finding) -> u32 {
        match finding {
            Finding::Error => 0,
            Finding::UnhandledError => 4,
            Finding::Breach(position) => 4 * position as u32 + 1,
            Finding::BreachAtEnd(position) => 4 * position as u32 + 2,
            Finding::Doubt(position) => 4 * position as u32 + 3,
        }
    }
}

impl From<u32> for Finding {
    fn from(number: u32) -> Finding {
        match (number as usize / 4, number % 4) {
            (0, 0) => Finding::Error,
            (_, 0) => Finding::UnhandledError,
            (position, 1) => Finding::Breach(position),
            (position, 2) => Finding::BreachAtEnd(position),
            (position, _) => Finding::Doubt(position),
        }
    }
}

/// Whose code a doubt is about.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Suspect {
    /// The atomic at this position, or else the couplings.
    Model(Option<usize>),
    Expectation(usize),
}

/// What the runs of the model's code have shown.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) evidence: Evidence,
    pub(super) doubts: Vec<(Suspect, Doubt)>,
    pub(super) coverage: Coverage,
    /// One for each code and place.
    warnings: BTreeMap<(Option<String>, Option<&'static str>), Diagnostic>,
}

impl Notes {
    pub(super) fn warn(&mut self, warning: &Diagnostic) {
        let known = self.warnings.entry((warning.place().map(Place::to_string), warning.code()));
        let known = known.or_insert_with(|| warning.clone());
        if warning.message() < known.message() {
            known.clone_from(warning);
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.warnings.values()
    }
}

pub(super) struct Round<'a> {
    pub(super) plan: &'a Plan<'a>,
    pub(super) abstraction: &'a Abstraction,
    pub(super) stop: &'a AtomicBool,
    /// The states of each atomic.
    pub(super) locals: Vec<SharedInterner>,
    /// The bytes of the largest that each starts in.
    pub(super) first_sizes: Vec<AtomicUsize>,
    pub(super) messages: SharedInterner,
    notes: Mutex<Notes>,
}

impl<'a> Round<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, abstraction: &'a Abstraction, stop: &'a AtomicBool) -> Round<'a> {
        let locals = plan.atomics.iter().map(|_| SharedInterner::default()).collect();
        let first_sizes = plan.atomics.iter().map(|_| AtomicUsize::new(0)).collect();
        let notes = Mutex::new(Notes { coverage: Coverage::new(&plan.outline()), ..Notes::default() });
        Round { plan, abstraction, stop, locals, first_sizes, messages: SharedInterner::default(), notes }
    }

    pub(super) fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_outdated(&self, is_under_way: bool) -> bool {
        self.abstraction.is_outdated(&self.notes().evidence, is_under_way)
    }

    /// Notes a doubt. It is a finding, unless the next round can do better.
    pub(super) fn doubt(&self, suspect: Suspect, doubt: Doubt) -> Option<Finding> {
        let notes = &mut *self.notes();
        if let Some(origin) = doubt.origin.filter(|origin| *origin < Origin::Clock) {
            notes.evidence.needed.insert(origin);
            return None;
        }
        notes.evidence.has_doubt = true;
        let entry = (suspect, doubt);
        let position = notes.doubts.iter().position(|known| *known == entry).unwrap_or(notes.doubts.len());
        notes.doubts.extend((position == notes.doubts.len()).then_some(entry));
        Some(Finding::Doubt(position))
    }

    pub(super) fn bytes(&self) -> usize {
        self.locals.iter().chain([&self.messages]).map(SharedInterner::bytes).sum()
    }
}
