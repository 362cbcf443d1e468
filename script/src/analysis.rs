//! What can be known about code without running it.

use evtick_runtime::{Diagnostic, Place, Value};
use oxc_allocator::Allocator;

use crate::builder::{Code, Role};
use crate::library::is_standard_name;
use crate::program::Unit;
use crate::syntax::Facts;

/// One use of a name that is not local to its code, with the members that follow it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reference {
    /// The name: `cpu` in `cpu[0].queue.length`.
    pub name: String,
    /// The place of the name.
    pub place: Place,
    /// The members up to the first that is not written as a name or literal: `0`, `"queue"`, `"length"`.
    pub members: Vec<Value>,
    /// Whether a member that has to be computed comes next, as in `cpu[i]`.
    pub has_computed_member: bool,
    /// If the name with its members is called, the arguments: the value of each that is a literal.
    pub arguments: Option<Vec<Option<Value>>>,
    /// The code of the name with all members and calls that follow it, such as `stat('cpu', 'wait').mean`.
    pub text: String,
    /// Whether it is assigned to or deleted, or a method such as `push` changes it.
    pub is_written: bool,
    /// Whether it is only the operand of `typeof`, which needs no variable to exist.
    pub is_probe: bool,
    /// Whether it is assigned to without being read, which makes a variable that does not exist.
    pub(crate) creates: bool,
}

impl Reference {
    /// Whether all code knows the name, as it does `Math`, `Infinity`, `sim`, `rand` and `In`.
    pub fn is_standard(&self) -> bool {
        is_standard_name(&self.name)
    }
}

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
