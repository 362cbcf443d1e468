//! Guards that the algorithm asks itself, and the memory of those that threw.

use std::rc::Rc;

use evtick_runtime::{Diagnostic, Result};
use evtick_script::ScriptError;

use super::session::FailedGuard;
use super::turn::{Outcome, Turn};
use crate::Code;
use crate::algorithm::select_transitions;
use crate::content::Handle;
use crate::events::Class;

impl Turn<'_, '_, '_> {
    /// The guard of a transition that waits for an event of `class`. One that throws is false, and raises an error.
    pub(super) fn guard_holds(&mut self, guard: Handle, class: Class) -> Result<bool> {
        let answer = self.evaluate(|machine, host| machine.truth(guard.expression, host));
        answer.or_else(|error| self.note_failed_guard(guard, class, error).map(|()| false))
    }

    #[cold]
    pub(super) fn note_failed_guard(&mut self, guard: Handle, class: Class, error: ScriptError) -> Result<()> {
        let after_eventless = (class == Class::NONE).then(|| self.occasion.eventless_taken());
        let failed = &mut self.session.extras().failed_guards;
        failed.retain(|failed| failed.expression != guard.expression);
        failed.push(FailedGuard { expression: guard.expression, after_eventless, failure: error.diagnostic().clone() });
        self.raise_script_error(error)
    }

    /// Comes before each selection of transitions for an event of `class`.
    #[inline]
    pub(super) fn forget_failed_guards(&mut self, class: Class) {
        if let Some(extras) = self.session.extras.as_mut().filter(|extras| !extras.failed_guards.is_empty()) {
            extras.failed_guards.retain(|failed| failed.after_eventless.is_some() && class != Class::NONE);
        }
    }

    /// Tries the eventless transitions after an error that none took. That has changed nothing but `_event`, so a
    /// guard that threw would only throw again, for ever, and counts as false.
    #[cold]
    pub(super) fn react_but_for_failed_guards(&mut self) -> Result<Outcome> {
        let (from, latest) = (Rc::clone(&self.session.configuration), Some(self.occasion.eventless_taken()));
        self.session.extras().failed_guards.retain(|failed| failed.after_eventless == latest);
        let transitions = select_transitions(self.chart, &from.active, Class::NONE, |guard| {
            Ok(self.failed_guard(guard).is_none() && self.guard_holds(guard, Class::NONE)?)
        })?;
        if transitions.is_empty() {
            return Ok(Outcome::Rested);
        }
        let start = self.plan(Class::NONE, &transitions.into());
        self.follow(start)
    }

    /// What a guard threw in the latest selection, if it did.
    pub(super) fn failure_of(&self, guard: &Code) -> Option<&Diagnostic> {
        self.failed_guard(guard.handle).map(|failed| &failed.failure)
    }

    fn failed_guard(&self, guard: Handle) -> Option<&FailedGuard> {
        self.session.extras.as_ref()?.failed_guards.iter().find(|failed| failed.expression == guard.expression)
    }
}
