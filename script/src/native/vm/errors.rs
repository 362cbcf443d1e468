//! Throwing and catching.

use std::fmt::Display;

use evtick_runtime::Diagnostic;

use super::Vm;
use crate::ScriptError;
use crate::native::Val;
use crate::native::builtins::errors;
use crate::native::ir::Slot;

/// Why code did not complete.
pub(in crate::native) enum Abrupt {
    Thrown(Val),
    /// An error of the language's own. It becomes an object only if code catches it.
    Failed(ScriptError),
}

pub(in crate::native) type Flow<T> = Result<T, Abrupt>;

impl Abrupt {
    pub(super) fn is_fatal(&self) -> bool {
        matches!(self, Abrupt::Failed(error) if error.is_fatal())
    }
}

impl From<ScriptError> for Abrupt {
    fn from(error: ScriptError) -> Abrupt {
        Abrupt::Failed(error)
    }
}

#[cold]
pub(in crate::native) fn type_error(message: impl Display) -> Abrupt {
    ScriptError::of_class("TypeError", message).into()
}

#[cold]
pub(in crate::native) fn range_error(message: impl Display) -> Abrupt {
    ScriptError::of_class("RangeError", message).into()
}

/// For the few things that only QuickJS can do, and that show only when the code runs.
#[cold]
pub(in crate::native) fn unsupported(what: impl Display) -> Abrupt {
    let help = "if this is meant, run with --quickjs, or put 'use quickjs' at the start of a script";
    ScriptError::fatal(format!("natively compiled code cannot {what}"), help).into()
}

#[cold]
pub(super) fn nullish_error(verb: &str, object: Val, key: &dyn Display) -> Abrupt {
    let object = if object == Val::NULL { "null" } else { "undefined" };
    type_error(format_args!("cannot {verb} property '{key}' of {object}"))
}

impl Vm<'_, '_> {
    /// The error of reading a slot that is unset.
    #[cold]
    pub(super) fn unset(&self, slot: usize) -> Abrupt {
        match self.realm.code().slots[slot] {
            Slot::Global(name) => ScriptError::not_defined(&name).into(),
            Slot::Event(field) => nullish_error("read", Val::UNDEFINED, &field),
            Slot::Declared | Slot::Mark => unreachable!("this slot always has a value"),
        }
    }

    /// What nothing caught, as an error of the piece of code numbered `code`.
    #[cold]
    pub(in crate::native) fn uncaught(&mut self, abrupt: Abrupt, code: u32) -> ScriptError {
        let error = self.error_of(abrupt);
        self.realm.program.locate(error, code)
    }

    pub(in crate::native) fn error_of(&mut self, abrupt: Abrupt) -> ScriptError {
        match abrupt {
            Abrupt::Failed(error) => error,
            Abrupt::Thrown(value) => match self.text(value) {
                Err(Abrupt::Failed(error)) if error.is_fatal() => error,
                text => {
                    let text = text.as_deref().unwrap_or("an exception");
                    ScriptError::thrown(Diagnostic::error(text.chars().take(1000).collect::<String>()))
                }
            },
        }
    }

    pub(super) fn take_pending(&mut self) -> Abrupt {
        *self.pending.take().expect("only an error leads to a handler")
    }

    pub(super) fn throw(&mut self, value: Val) -> Flow<Val> {
        Err(Abrupt::Thrown(value))
    }

    pub(super) fn fail(&mut self, error: Val) -> Flow<Val> {
        Err(self.realm.code().errors[error.payload()].clone().into())
    }

    pub(super) fn catch(&mut self) -> Flow<Val> {
        match self.take_pending() {
            Abrupt::Thrown(value) => Ok(value),
            Abrupt::Failed(error) => errors::from_message(self, error.diagnostic().message()),
        }
    }

    /// Throws the pending error again, as one of the piece of code numbered `code`.
    pub(super) fn blame(&mut self, code: Val) -> Flow<Val> {
        let abrupt = self.take_pending();
        Err(self.uncaught(abrupt, code.payload() as u32).into())
    }
}
