//! From the code that was collected to a program.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Name};
use oxc_allocator::Allocator;
use rustc_hash::FxHashSet;

use crate::backend::{Backend, Construct};
use crate::builder::{ProgramBuilder, slots};
use crate::code::Role;
use crate::library::SYSTEM_VARIABLES;
use crate::unit::Unit;
use crate::{Program, native, quickjs, syntax};

impl ProgramBuilder {
    /// Compiles everything: natively if all of it can be, else for QuickJS.
    pub fn build(self) -> Arc<Program> {
        Arc::new(Program::compile(self))
    }
}

impl Program {
    fn compile(source: ProgramBuilder) -> Program {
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

fn loop_slots(source: &ProgramBuilder, globals: &[Name]) -> Vec<(usize, Option<usize>)> {
    let slots = slots(source, globals);
    let slot = |name: Option<&String>| slots.get(name?.as_str()).copied();
    source.loops.iter().map(|head| (slot(head.names.first()).unwrap_or(0), slot(head.names.get(1)))).collect()
}
