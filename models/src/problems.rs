//! Diagnostics without repeats.

use evtick_runtime::{Diagnostic, Place, Result};
use rustc_hash::FxHashMap;

/// A mistake in an array or a loop recurs with other numbers in it, so only the first few at a place are kept.
const MOST_AT_A_PLACE: usize = 8;

#[derive(Default)]
pub(crate) struct Problems {
    list: Vec<Diagnostic>,
    messages: FxHashMap<Option<Place>, Vec<String>>,
    errors: usize,
}

impl Problems {
    pub(crate) fn add(&mut self, problem: Diagnostic) {
        self.errors += usize::from(problem.is_error());
        let messages = self.messages.entry(problem.place().cloned()).or_default();
        let has_room = problem.place().is_none() || messages.len() < MOST_AT_A_PLACE;
        if has_room && !messages.iter().any(|message| message == problem.message()) {
            messages.push(problem.message().to_owned());
            self.list.push(problem);
        }
    }

    /// The value, or `None` once the error is added.
    pub(crate) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    /// How many errors have been added, counting repeats.
    pub(crate) fn errors(&self) -> usize {
        self.errors
    }

    pub(crate) fn list(&self) -> &[Diagnostic] {
        &self.list
    }
}

impl Extend<Diagnostic> for Problems {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, problems: I) {
        problems.into_iter().for_each(|problem| self.add(problem));
    }
}
