//! What names stand for.

use oxc_ast::ast::{self, Expression, Statement};
use oxc_ast_visit::{Visit, walk};
use oxc_syntax::scope::ScopeFlags;
use rustc_hash::FxHashMap;

use super::{Compiled, Compiler, refuse};
use crate::library::{SYSTEM_VARIABLES, is_among, is_standard_name};
use crate::native::Slot;
use crate::native::access::OBJECT_MEMBERS;
use crate::native::node::Node;
use crate::{Event, HostFunction};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    /// A `var` or a parameter.
    Var,
    Let,
    Const,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub(super) index: usize,
    pub(super) binding: Binding,
    /// Whether its declaration has been passed. Callbacks run where they are written, so this is known statically.
    pub(super) is_ready: bool,
}

/// A statement that `break` or `continue` can name.
pub(super) struct JumpTarget {
    pub(super) label: Option<String>,
    pub(super) is_loop: bool,
    /// Whether a `break` without a label ends it.
    pub(super) is_breakable: bool,
}

/// The local names of one frame.
#[derive(Default)]
pub(super) struct Scopes {
    pub(super) open: Vec<FxHashMap<String, Local>>,
    /// The number of locals so far.
    pub(super) frame: usize,
    pub(super) jump_targets: Vec<JumpTarget>,
    /// The local for the result of the current function.
    pub(super) result: usize,
}

pub(super) enum Meaning {
    Local(Local),
    Slot(usize),
    /// A function that a script declares: its slot and routine.
    Function(usize, usize),
    Host(HostFunction),
    /// A standard object or a system variable.
    Standard,
    Unknown,
}

/// Whether a variable of this name would meet something that QuickJS has already.
pub(super) fn is_reserved(name: &str, is_made_by_code: bool) -> bool {
    matches!(name, "undefined" | "NaN" | "Infinity" | "arguments" | "eval")
        || name.starts_with("__")
        || (is_made_by_code && (is_standard_name(name) || is_among(name, OBJECT_MEMBERS)))
}

impl Scopes {
    pub(super) fn new_local(&mut self) -> usize {
        self.frame += 1;
        self.frame - 1
    }

    /// Declares a name in the innermost scope. Only a `var` may be declared again.
    pub(super) fn declare(&mut self, name: &ast::BindingIdentifier, binding: Binding) -> Compiled<()> {
        let local = Local { index: self.new_local(), binding, is_ready: binding == Binding::Var };
        let scope = self.open.last_mut().expect("code that declares has a scope");
        let known = *scope.entry(name.name.to_string()).or_insert(local);
        if known.index != local.index && (binding, known.binding) != (Binding::Var, Binding::Var) {
            return refuse(format!("a second declaration of `{}`", name.name), name);
        }
        Ok(())
    }

    pub(super) fn declare_lexical(&mut self, declaration: &ast::VariableDeclaration) -> Compiled<()> {
        let binding = if declaration.kind.is_const() { Binding::Const } else { Binding::Let };
        let declarators = declaration.declarations.iter().filter(|_| !declaration.kind.is_var());
        declarators
            .flat_map(|declarator| declarator.id.get_binding_identifiers())
            .try_for_each(|name| self.declare(name, binding))
    }

    /// Declares the `let`s and `const`s that are directly among `statements`.
    pub(super) fn declare_all_lexical(&mut self, statements: &[Statement]) -> Compiled<()> {
        statements.iter().try_for_each(|statement| match statement {
            Statement::VariableDeclaration(declaration) => self.declare_lexical(declaration),
            _ => Ok(()),
        })
    }

    /// Declares the `var`s anywhere in the body of a function.
    pub(super) fn hoist(&mut self, statements: &[Statement]) -> Compiled<()> {
        let mut hoister = Hoister { scopes: self, outcome: Ok(()) };
        statements.iter().for_each(|statement| hoister.visit_statement(statement));
        hoister.outcome
    }

    pub(super) fn find(&mut self, name: &str) -> Option<&mut Local> {
        self.open.iter_mut().rev().find_map(|scope| scope.get_mut(name))
    }
}

struct Hoister<'s> {
    scopes: &'s mut Scopes,
    outcome: Compiled<()>,
}

impl<'a> Visit<'a> for Hoister<'_> {
    fn visit_expression(&mut self, _: &Expression<'a>) {}

    fn visit_function(&mut self, _: &ast::Function<'a>, _: ScopeFlags) {}

    fn visit_variable_declaration(&mut self, declaration: &ast::VariableDeclaration<'a>) {
        if declaration.kind.is_var() {
            walk::walk_variable_declaration(self, declaration);
        }
    }

    fn visit_variable_declarator(&mut self, declarator: &ast::VariableDeclarator<'a>) {
        for name in declarator.id.get_binding_identifiers() {
            if self.outcome.is_ok() {
                self.outcome = self.scopes.declare(name, Binding::Var);
            }
        }
    }
}

impl Compiler<'_> {
    pub(super) fn meaning(&mut self, name: &str) -> Meaning {
        if let Some(local) = self.scopes.find(name) {
            return Meaning::Local(*local);
        }
        if let Some(&slot) = self.slots.get(name) {
            return self.routines.get(&slot).map_or(Meaning::Slot(slot), |&routine| Meaning::Function(slot, routine));
        }
        if let Some(position) = self.source.functions.iter().position(|function| function == name) {
            return Meaning::Host(HostFunction(position as u32));
        }
        let is_system = self.source.has_system_variables && SYSTEM_VARIABLES.contains(&name);
        if is_system || is_reserved(name, true) { Meaning::Standard } else { Meaning::Unknown }
    }

    /// The name of the standard object that `expression` is.
    pub(super) fn standard_name<'e>(&mut self, expression: &'e Expression) -> Option<&'e str> {
        let name = expression.without_parentheses().get_identifier_reference()?.name.as_str();
        matches!(self.meaning(name), Meaning::Standard).then_some(name)
    }

    pub(super) fn identifier(&mut self, identifier: &ast::IdentifierReference) -> Compiled<Node> {
        let name = identifier.name.as_str();
        Ok(match (self.meaning(name), name) {
            (Meaning::Local(local), _) if local.is_ready => Node::Local(local.index),
            (Meaning::Local(_), _) => return refuse(format!("a use of `{name}` before its declaration"), identifier),
            (Meaning::Slot(slot), _) => Node::Slot(slot),
            (Meaning::Unknown, _) => Node::failing(crate::native::not_defined(name)),
            (Meaning::Standard, "undefined") => Node::undefined(),
            (Meaning::Standard, "NaN") => Node::Number(f64::NAN),
            (Meaning::Standard, "Infinity") => Node::Number(f64::INFINITY),
            (Meaning::Standard, "_sessionid" | "_name") => {
                self.reads.session = true;
                let Compiler { program, .. } = self;
                Node::Slot(
                    *program.session[usize::from(name == "_name")]
                        .get_or_insert_with(|| add(&mut program.slots, Slot::Session)),
                )
            }
            _ => return refuse(format!("`{name}` as a value"), identifier),
        })
    }

    /// The slot of a field of `_event`. Only the fields that are read have one.
    pub(super) fn event_field(&mut self, name: &str) -> Option<usize> {
        let (program, reads) = (&mut self.program, &mut self.reads);
        reads.event = true;
        if name == "data" {
            reads.event_data = true;
            return Some(*program.event_data.get_or_insert_with(|| add(&mut program.slots, Slot::Event("data"))));
        }
        reads.event_fields = true;
        let field = Event::FIELDS.iter().position(|&field| field == name)?;
        let known = program.event_fields.iter().find(|known| known.0 == field).copied();
        let added =
            || *program.event_fields.push_mut((field, add(&mut program.slots, Slot::Event(Event::FIELDS[field]))));
        Some(known.unwrap_or_else(added).1)
    }
}

fn add(slots: &mut Vec<Slot>, slot: Slot) -> usize {
    slots.push(slot);
    slots.len() - 1
}
