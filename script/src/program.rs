//! A model's code, compiled once for all its instances.

use std::fmt;

use evtick_runtime::{Diagnostic, Name};
use rustc_hash::FxHashSet;

use crate::backend::{Backend, Reads};
use crate::library::SYSTEM_VARIABLES;
use crate::{ProgramBuilder, Reference, ScriptError, Variable, native, quickjs};

/// The compiled code of a model. Each instance runs it on a [`Machine`](crate::Machine) of its own.
pub struct Program {
    pub(crate) source: ProgramBuilder,
    /// The variables that only code declares, in the order written.
    pub(crate) globals: Vec<Name>,
    /// For each `<foreach>`, why it cannot run.
    pub(crate) loop_problems: Vec<Option<Diagnostic>>,
    /// For each `<foreach>`, the slots of its item and index. The globals' slots follow the declared variables'.
    pub(crate) loop_slots: Vec<(usize, Option<usize>)>,
    /// On QuickJS, it has only what routines need.
    pub(crate) native: native::Program,
    pub(crate) quickjs: Option<quickjs::Program>,
    pub(crate) backend: Backend,
    pub(crate) reads: Reads,
    pub(crate) problems: Vec<Diagnostic>,
    pub(crate) references: Vec<Reference>,
}

impl Program {
    /// What runs it, and why.
    pub fn backend(&self) -> &Backend {
        &self.backend
    }

    /// What it may read.
    #[inline]
    pub fn reads(&self) -> Reads {
        self.reads
    }

    /// An error for each piece of code that does not parse, and for each illegal name in a `<foreach>`.
    pub fn problems(&self) -> &[Diagnostic] {
        &self.problems
    }

    /// The declared variable of this name.
    pub fn variable(&self, name: &str) -> Option<Variable> {
        self.source.positions.get(name).copied()
    }

    /// Every use of a name that is not local to its code, in the order that the code was added.
    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    /// An `undefined-variable` warning for each use of a name that nothing declares or assigns to.
    pub fn undefined_variables(&self) -> Vec<Diagnostic> {
        let known: FxHashSet<&str> = self.known_names().collect();
        let is_undefined = |used: &&Reference| !used.is_probe && !used.is_standard() && !known.contains(&*used.name);
        let warning = |(count, used): (usize, &Reference)| {
            let warning = Diagnostic::warning("undefined-variable", format!("`{}` is not defined", used.name));
            // Each suggestion looks at every name.
            if count < 100 { self.suggest(warning, &used.name) } else { warning }.at(&used.place)
        };
        self.references.iter().filter(is_undefined).enumerate().map(warning).collect()
    }

    pub(crate) fn slot_name(&self, slot: usize) -> Name {
        let declared = &self.source.variables;
        declared.get(slot).map_or_else(|| self.globals[slot - declared.len()], |variable| variable.0)
    }

    pub(crate) fn slot_of(&self, name: &str) -> Option<usize> {
        let made = || Some(self.source.variables.len() + self.globals.iter().position(|global| **global == *name)?);
        self.variable(name).map(|variable| variable.0 as usize).or_else(made)
    }

    fn known_names(&self) -> impl Iterator<Item = &str> {
        let variables = self.source.variables.iter().map(|variable| &variable.0).chain(&self.globals);
        let system = SYSTEM_VARIABLES.into_iter().filter(|_| self.source.has_system_variables);
        variables.map(|name| name.as_str()).chain(system).chain(self.source.functions.iter().map(String::as_str))
    }

    fn suggest(&self, diagnostic: Diagnostic, wrong: &str) -> Diagnostic {
        match evtick_runtime::closest(wrong, self.known_names().chain(["Math", "rand", "sim"])) {
            Some(right) => diagnostic.with_help(format!("did you mean `{right}`?")),
            None => diagnostic,
        }
    }

    /// Gives an error of the code numbered `code` its place and, for an unknown name, a suggestion.
    #[cold]
    pub(crate) fn locate(&self, error: ScriptError, code: u32) -> ScriptError {
        error.at(&self.source.codes[code as usize].place).map(|diagnostic| {
            let unknown = diagnostic.message().strip_prefix("ReferenceError: ");
            match unknown.and_then(|rest| rest.strip_suffix(" is not defined")).map(str::to_owned) {
                Some(name) => self.suggest(diagnostic, &name),
                None => diagnostic,
            }
        })
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("backend", &self.backend).finish_non_exhaustive()
    }
}
