//! What can be known about code without running it.

use evtick_runtime::{Diagnostic, Place, Value};
use oxc_allocator::Allocator;

use crate::code::{Code, Role};
use crate::reference::Reference;
use crate::syntax::Facts;
use crate::unit::Unit;

/// The names that a piece of code uses, and what it may do.
#[derive(Debug)]
pub struct Analysis {
    code: Code,
    facts: Facts,
}

impl Analysis {
    /// Analyses an expression, or gives its syntax error.
    pub fn of_expression(code: &str, place: &Place) -> Result<Analysis, Diagnostic> {
        Analysis::of(Role::Expression, code, place)
    }

    /// Analyses statements, or gives their syntax error.
    pub fn of_script(code: &str, place: &Place) -> Result<Analysis, Diagnostic> {
        Analysis::of(Role::Script, code, place)
    }

    fn of(role: Role, code: &str, place: &Place) -> Result<Analysis, Diagnostic> {
        let code = Code { role, text: code.to_owned(), place: place.clone() };
        let allocator = Allocator::default();
        let Unit { syntax, facts, .. } = Unit::parse(&allocator, &code);
        syntax?;
        Ok(Analysis { code, facts })
    }

    /// Every use of a name that is not local, in the order written.
    pub fn references(&self) -> &[Reference] {
        &self.facts.references
    }

    /// The names that a script declares at its top level.
    pub fn declared(&self) -> impl Iterator<Item = &str> {
        self.facts.declared.iter().chain(&self.facts.lexical).map(String::as_str)
    }

    /// Whether it may change a variable. A call of a function that is not known to be harmless counts.
    pub fn has_side_effects(&self) -> bool {
        self.facts.has_side_effects
    }

    /// Whether it uses `rand` or `Math.random`, so that evaluating it moves the random stream on.
    pub fn is_random(&self) -> bool {
        self.references().iter().any(|used| {
            used.name == "rand"
                || (used.name == "Math" && used.members.first().is_none_or(|key| *key == "random".into()))
        })
    }

    /// The value of an expression that always has the same one, provided that no variable shadows a standard name.
    pub fn constant(&self) -> Option<Value> {
        let is_fixed = |used: &Reference| {
            used.is_standard()
                && !matches!(&*used.name, "sim" | "In" | "console" | "Date" | "globalThis" | "eval" | "Function")
        };
        let is_expression = matches!(self.code.role, Role::Expression) && !self.facts.uses_this;
        let is_constant =
            is_expression && !self.has_side_effects() && !self.is_random() && self.references().iter().all(is_fixed);
        is_constant.then(|| crate::evaluate(&self.code.text, &self.code.place).ok())?
    }
}
