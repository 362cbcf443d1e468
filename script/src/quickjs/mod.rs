//! The back end for all of ECMAScript. Each instance has a context of its own in its thread's runtime.

mod borrowed;
mod bytecode;
mod convert;
mod engine;
mod environment;
mod instance;
mod rewrite;

pub(crate) use self::borrowed::{borrow, borrow_directly};
pub(crate) use self::environment::Loan;
pub(crate) use self::instance::{Held, Instance};

use evtick_runtime::Diagnostic;
use oxc_span::GetSpan;

use self::bytecode::Bytecode;
use crate::Reads;
use crate::code::Role;
use crate::syntax::Syntax;
use crate::unit::Unit;

/// Code as QuickJS gets it.
enum Source {
    /// A function, which an instance loads when it first needs it.
    Function(Bytecode),
    /// A script that declares variables, which `eval` can do again and again.
    Declaring(String),
    /// A strict script that declares variables, which `eval` would keep to itself.
    StrictlyDeclaring(Bytecode),
    Invalid(Diagnostic),
    /// Data or an assignment.
    Textless,
}

pub(crate) struct Program {
    sources: Vec<Source>,
    /// The words of [`FEATURES`] that the code contains.
    features: Vec<&'static str>,
}

/// Words without which code cannot need some part of the environment, so that instances can start without it.
const FEATURES: &str = "Date In Promise _event _ioprocessors _name _sessionid async bag queueMicrotask rand sim sort \
    throw toSorted";

impl Program {
    pub(crate) fn new(units: &[Unit]) -> Program {
        let mentions = |word: &str| units.iter().any(|unit| unit.code.text.contains(word));
        let can_make_names = ["eval", "Function", "globalThis", "this[", "\\u"].into_iter().any(mentions);
        let uses_sim = units
            .iter()
            .flat_map(|unit| &unit.facts.references)
            .any(|used| used.name == "sim" && used.members.is_empty());
        let is_needed =
            |word: &&str| mentions(word) || (can_make_names && *word != "throw") || (uses_sim && *word == "bag");
        Program {
            sources: units.iter().map(source).collect(),
            features: FEATURES.split(' ').filter(is_needed).collect(),
        }
    }

    fn needs(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.features.contains(word))
    }

    pub(crate) fn reads(&self) -> Reads {
        let event = self.needs(&["_event"]);
        Reads {
            event,
            event_fields: event,
            event_data: event,
            session: self.needs(&["_sessionid", "_name", "_ioprocessors"]),
            bag: self.needs(&["bag"]),
            states: self.needs(&["In"]),
        }
    }
}

fn source(unit: &Unit) -> Source {
    let text = &unit.code.text;
    match (&unit.syntax, &unit.code.role) {
        (Err(error), _) => Source::Invalid(error.clone()),
        (Ok(Syntax::Nothing), Role::Expression | Role::Delay) => Source::Function(Bytecode::sloppy("() => {}")),
        (Ok(Syntax::Nothing), _) => Source::Textless,
        (Ok(Syntax::Expression(expression)), role) => {
            let code = rewrite::expression(expression, &text[..expression.span().end as usize]);
            // Only strict code refuses to assign to a variable that does not exist.
            Source::Function(Bytecode::sloppy(match role {
                Role::Location => format!("__value => {{ 'use strict'; ({code}) = __value; }}"),
                _ => format!("() => ({code})"),
            }))
        }
        (Ok(Syntax::Script(program)), _) => {
            let code = rewrite::script(program, &unit.facts, text);
            if unit.facts.declared.is_empty() {
                Source::Function(Bytecode::sloppy(format!("() => {{{code}\n}}")))
            } else if program.has_use_strict_directive() {
                Source::StrictlyDeclaring(Bytecode::sloppy(code))
            } else {
                Source::Declaring(code)
            }
        }
    }
}
