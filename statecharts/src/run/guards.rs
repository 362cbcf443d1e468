//! Conditions, and the memory of those that threw.

use evtick_runtime::{Diagnostic, Result};
use evtick_script::{Expression, ScriptError};

use super::turn::Turn;
use crate::Code;
use crate::content::Handle;
use crate::events::Class;

pub(super) struct FailedGuard {
    expression: Expression,
    is_eventless: bool,
    failure: Diagnostic,
}

impl Turn<'_, '_, '_> {
    #[inline(always)]
    fn truth(&mut self, cond: Handle) -> Result<bool, ScriptError> {
        self.evaluate(cond.reads_event, |machine, host| machine.truth(cond.expression, host))
    }

    /// A condition that throws is false, and raises an error.
    pub(super) fn holds(&mut self, cond: Handle) -> Result<bool> {
        self.truth(cond).or_else(|error| self.raise_script_error(error).map(|()| false))
    }

    /// The same for the guard of a transition that waits for an event of `class`.
    #[inline(always)]
    pub(super) fn guard_holds(&mut self, guard: Handle, class: Class) -> Result<bool> {
        if self.spares_failed_guards && self.failed_guard(guard).is_some() {
            return Ok(false);
        }
        self.truth(guard).or_else(|error| self.note_failed_guard(guard, class, error).map(|()| false))
    }

    #[cold]
    fn note_failed_guard(&mut self, guard: Handle, class: Class, error: ScriptError) -> Result<()> {
        if self.failed_guard(guard).is_none() {
            let (expression, failure) = (guard.expression, error.diagnostic().clone());
            let failed = FailedGuard { expression, is_eventless: class == Class::NONE, failure };
            self.session.extras().failed_guards.push(failed);
        }
        self.raise_script_error(error)
    }

    /// Comes before each selection of transitions for an event of `class`.
    #[inline(always)]
    pub(super) fn forget_failed_guards(&mut self, class: Class) {
        if let Some(extras) = &mut self.session.extras {
            let keeps_eventless = class != Class::NONE || self.spares_failed_guards;
            extras.failed_guards.retain(|failed| failed.is_eventless && keeps_eventless);
        }
    }

    /// What a guard threw in the latest selection, if it did.
    pub(super) fn failure_of(&self, guard: &Code) -> Option<&Diagnostic> {
        self.failed_guard(guard.handle).map(|failed| &failed.failure)
    }

    fn failed_guard(&self, guard: Handle) -> Option<&FailedGuard> {
        self.session.extras.as_ref()?.failed_guards.iter().find(|failed| failed.expression == guard.expression)
    }
}
