//! A model's code, compiled once for all its instances.

use std::fmt;

use evtick_runtime::{Diagnostic, Name, Place};
use oxc_allocator::Allocator;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builder::{Code, Role};
use crate::library::SYSTEM_VARIABLES;
use crate::syntax::{self, Facts, Syntax};
use crate::{ProgramBuilder, Reference, ScriptError, Variable, native, quickjs};

/// What runs a program.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Backend {
    /// evtick's own interpreter and compiler.
    Native,
    /// QuickJS, with the first construct outside the native subset, or with none if QuickJS was asked for.
    QuickJs(Option<Construct>),
}

/// A piece of code that is outside the native subset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Construct {
    /// What it is, such as "a generator".
    pub description: String,
    /// Where it is.
    pub place: Place,
    /// For a program's first such construct, the others, up to a hundred.
    pub others: Vec<Construct>,
}

impl Construct {
    pub(crate) const DIRECTIVE: &str = "'use quickjs'";

    /// Whether it is there only to ask for QuickJS.
    #[doc(hidden)]
    pub fn is_deliberate(&self) -> bool {
        self.description == Construct::DIRECTIVE
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Backend::Native => f.write_str("native"),
            Backend::QuickJs(None) => f.write_str("QuickJS, as asked"),
            Backend::QuickJs(Some(cause)) => write!(f, "QuickJS, because of {} at {}", cause.description, cause.place),
        }
    }
}

/// What a program may read, so that its host can save the work of providing the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reads {
    /// Any part of `_event`.
    pub event: bool,
    /// A part of `_event` other than `data`.
    pub event_fields: bool,
    /// `_event.data`.
    pub event_data: bool,
    /// `_sessionid`, `_name` or `_ioprocessors`.
    pub session: bool,
    /// `sim.bag`.
    pub bag: bool,
    /// `In()`.
    pub states: bool,
}

/// One piece of code, parsed.
pub(crate) struct Unit<'a> {
    pub(crate) code: &'a Code,
    pub(crate) syntax: Result<Syntax<'a>, Diagnostic>,
    pub(crate) facts: Facts,
}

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
    backend: Backend,
    reads: Reads,
    problems: Vec<Diagnostic>,
    references: Vec<Reference>,
}

impl Program {
    pub(crate) fn compile(source: ProgramBuilder) -> Program {
        let allocator = Allocator::default();
        let mut units: Vec<Unit> = source.codes.iter().map(|code| Unit::parse(&allocator, code)).collect();
        share_lexical_names(&mut units, &source);
        let loop_problems = loop_problems(&source);
        let globals = globals(&units, &source, &loop_problems);
        let lowered = if source.force_quickjs { Err(Vec::new()) } else { native::lower(&source, &units, &globals) };
        let (native, quickjs, reads, causes) = match lowered {
            Ok((native, reads)) => (native, None, reads, Vec::new()),
            Err(causes) => {
                let (mut native, quickjs) = (native::Program::default(), quickjs::Program::new(&units));
                let reads = quickjs.reads();
                if reads.states {
                    native.mark_all(&source);
                }
                (native, Some(quickjs), reads, causes)
            }
        };
        let first = causes.split_first().map(|(first, others)| Construct { others: others.to_vec(), ..first.clone() });
        let backend = if quickjs.is_some() { Backend::QuickJs(first) } else { Backend::Native };
        let unparsed = units.iter().filter_map(|unit| unit.syntax.as_ref().err());
        let problems = unparsed.chain(loop_problems.iter().flatten()).cloned().collect();
        let references = units.into_iter().flat_map(|unit| unit.facts.references).collect();
        let loop_slots = loop_slots(&source, &globals);
        Program { source, globals, loop_problems, loop_slots, native, quickjs, backend, reads, problems, references }
    }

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

impl<'a> Unit<'a> {
    pub(crate) fn parse(allocator: &'a Allocator, code: &'a Code) -> Unit<'a> {
        let syntax = syntax::parse(allocator, code);
        let facts = syntax.as_ref().map(|syntax| Facts::of(syntax, code)).unwrap_or_default();
        Unit { code, syntax, facts }
    }
}

/// A script may run many times, so its top-level `let`, `const` and `class` are its own unless other code needs them.
fn share_lexical_names(units: &mut [Unit], source: &ProgramBuilder) {
    let used = units.iter().flat_map(|unit| &unit.facts.references).map(|used| &used.name);
    let wanted: FxHashSet<String> =
        used.filter(|name| !source.positions.contains_key(name.as_str())).cloned().collect();
    for unit in units {
        unit.facts.share(|name| wanted.contains(name));
    }
}

fn loop_problems(source: &ProgramBuilder) -> Vec<Option<Diagnostic>> {
    let is_illegal = |name: &&String| !syntax::is_variable_name(name) || SYSTEM_VARIABLES.contains(&name.as_str());
    let problem = |name, place| Diagnostic::error(format!("`{name}` cannot be the name of a variable")).at(place);
    source.loops.iter().map(|head| head.names.iter().find(is_illegal).map(|name| problem(name, &head.place))).collect()
}

fn globals(units: &[Unit], source: &ProgramBuilder, loop_problems: &[Option<Diagnostic>]) -> Vec<Name> {
    let mut names: Vec<&str> = Vec::new();
    for unit in units.iter().filter(|unit| !matches!(unit.code.role, Role::Location)) {
        names.extend(unit.facts.declared.iter().map(String::as_str));
        let assigned = unit.facts.references.iter().filter(|used| used.creates);
        names.extend(assigned.filter(|used| !used.is_standard()).map(|used| used.name.as_str()));
    }
    let legal_loops = source.loops.iter().zip(loop_problems).filter(|(_, problem)| problem.is_none());
    names.extend(legal_loops.flat_map(|(head, _)| &head.names).map(String::as_str));
    let mut seen: FxHashSet<&str> = source.positions.keys().copied().collect();
    if source.has_system_variables {
        seen.extend(SYSTEM_VARIABLES);
    }
    names.into_iter().filter(|name| seen.insert(name)).map(Name::new).collect()
}

/// The slot of each declared variable and global.
pub(crate) fn slots(source: &ProgramBuilder, globals: &[Name]) -> FxHashMap<&'static str, usize> {
    source.variables.iter().map(|variable| &variable.0).chain(globals).map(|name| name.as_str()).zip(0..).collect()
}

fn loop_slots(source: &ProgramBuilder, globals: &[Name]) -> Vec<(usize, Option<usize>)> {
    let slots = slots(source, globals);
    let slot = |name: Option<&String>| slots.get(name?.as_str()).copied();
    source.loops.iter().map(|head| (slot(head.names.first()).unwrap_or(0), slot(head.names.get(1)))).collect()
}
