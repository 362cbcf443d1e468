//! The two ways in which code fails.

use std::fmt;

use evtick_runtime::{Diagnostic, Limits, Place, Value};

use crate::Data;

pub(crate) type Outcome<T> = Result<T, ScriptError>;

/// Why code failed: it threw an error, which a chart may handle, or it did something that must stop the run.
#[derive(Clone, Debug, PartialEq)]
pub struct ScriptError(Box<(Diagnostic, bool)>);

impl ScriptError {
    /// Whether the run must stop, as when a budget is exhausted. Such an error is never an `error.execution`.
    pub fn is_fatal(&self) -> bool {
        self.0.1
    }

    /// What went wrong, and where.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.0
    }

    #[cold]
    pub(crate) fn thrown(diagnostic: Diagnostic) -> ScriptError {
        ScriptError(Box::new((diagnostic, false)))
    }

    #[cold]
    pub(crate) fn fatal(message: impl Into<String>, help: &str) -> ScriptError {
        ScriptError(Box::new((Diagnostic::error(message).with_help(help), true)))
    }

    /// An error of one of ECMAScript's classes, such as `TypeError`.
    #[cold]
    pub(crate) fn of_class(class: &str, message: impl fmt::Display) -> ScriptError {
        ScriptError::thrown(Diagnostic::error(format!("{class}: {message}")))
    }

    #[cold]
    pub(crate) fn not_defined(name: &str) -> ScriptError {
        ScriptError::of_class("ReferenceError", format_args!("{name} is not defined"))
    }

    #[cold]
    pub(crate) fn out_of_steps(limits: &Limits) -> ScriptError {
        let message = format!("the script took more than {} steps", limits.script_steps);
        ScriptError::fatal(message, "look for an endless loop, or raise --max-script-steps")
    }

    #[cold]
    pub(crate) fn out_of_memory(limits: &Limits) -> ScriptError {
        let message = format!("the script needs more than {} bytes of memory", limits.script_memory);
        ScriptError::fatal(message, "look for a value that grows without end, or raise --max-script-memory")
    }

    #[cold]
    pub(crate) fn out_of_stack() -> ScriptError {
        ScriptError::fatal("the script's calls nest too deep", "look for endless recursion, or use a loop")
    }

    #[cold]
    pub(crate) fn no_quickjs(cause: impl fmt::Display) -> ScriptError {
        ScriptError::fatal(format!("QuickJS could not start: {cause}"), "it may be out of memory")
    }

    #[cold]
    pub(crate) fn not_a_list() -> ScriptError {
        ScriptError::of_class("TypeError", "<foreach> needs an array")
    }

    #[cold]
    pub(crate) fn not_a_number(data: Data) -> ScriptError {
        let shown = if data == Data::Undefined { "undefined".into() } else { data.into_value().brief() };
        ScriptError::of_class("TypeError", format_args!("{shown} is not a number"))
    }

    #[cold]
    pub(crate) fn map(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> ScriptError {
        let (diagnostic, fatal) = *self.0;
        ScriptError(Box::new((change(diagnostic), fatal)))
    }

    #[cold]
    pub(crate) fn at(self, place: &Place) -> ScriptError {
        self.map(|diagnostic| diagnostic.at(place))
    }
}

impl From<ScriptError> for Diagnostic {
    fn from(error: ScriptError) -> Diagnostic {
        error.0.0
    }
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic().fmt(f)
    }
}

impl std::error::Error for ScriptError {}

/// Keeps a value that leaves a script within [`Value::MAX_DEPTH`] and [`MAX_VALUE_SIZE`](crate::MAX_VALUE_SIZE).
#[derive(Default)]
pub(crate) struct Allowance {
    used: usize,
}

impl Allowance {
    /// Counts a list or object of `length` members that lies inside `depth` others.
    #[inline]
    pub(crate) fn container(&mut self, depth: usize, length: usize) -> Outcome<()> {
        if depth >= Value::MAX_DEPTH {
            let limit = Value::MAX_DEPTH;
            return Err(ScriptError::of_class(
                "TypeError",
                format_args!("the value contains itself, or nests more than {limit} deep"),
            ));
        }
        self.spend(length)
    }

    #[inline]
    pub(crate) fn text(&mut self, text: &str) -> Outcome<()> {
        self.spend(text.len() / 16)
    }

    #[inline]
    fn spend(&mut self, parts: usize) -> Outcome<()> {
        self.used = self.used.saturating_add(parts);
        if self.used > crate::MAX_VALUE_SIZE {
            let limit = crate::MAX_VALUE_SIZE;
            return Err(ScriptError::of_class("RangeError", format_args!("the value has more than {limit} parts")));
        }
        Ok(())
    }
}
