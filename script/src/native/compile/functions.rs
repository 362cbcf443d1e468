//! Functions: those that scripts declare at their top level, and those that are written where they are called.

use evtick_runtime::Name;
use oxc_ast::ast::{self, BindingPattern, Expression, Statement};
use oxc_span::Span;
use rustc_hash::FxHashMap;

use super::names::{Binding, Meaning, Scopes};
use super::targets::{Target, assign};
use super::{Compiled, Compiler, placed, refuse};
use crate::Construct;
use crate::native::node::Node;
use crate::native::routine::{Block, Callee, Flow, Routine, Step};
use crate::native::{Slot, Val};
use crate::program::Unit;
use crate::syntax::{self, Body, Facts, Function, Syntax};

/// A function that a script declares at its top level.
struct Declared<'s, 'a> {
    name: &'s str,
    span: Span,
    function: Option<Function<'s, 'a>>,
}

/// The function that is the value of a declarator.
pub(super) fn function_of<'s, 'a>(declarator: &'s ast::VariableDeclarator<'a>) -> Option<(&'s str, Function<'s, 'a>)> {
    Some((declarator.id.get_binding_identifier()?.name.as_str(), Function::of(declarator.init.as_ref()?)?))
}

fn declared<'s, 'a>(statement: &'s Statement<'a>, facts: &Facts) -> Vec<Declared<'s, 'a>> {
    match statement {
        Statement::FunctionDeclaration(it) => {
            let name = it.id.as_ref().map_or("", |id| id.name.as_str());
            vec![Declared { name, span: it.span, function: Function::declared(it) }]
        }
        Statement::VariableDeclaration(it) if it.kind.is_var() || facts.shares_lexical => {
            let functions = it.declarations.iter().filter_map(function_of);
            functions.map(|(name, function)| Declared { name, span: it.span, function: Some(function) }).collect()
        }
        _ => Vec::new(),
    }
}

impl Compiler<'_> {
    /// Compiles the functions that scripts declare. Each must be all that its name ever stands for.
    pub(super) fn declare_functions(&mut self, units: &[Unit]) -> Result<(), Construct> {
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        let loop_names = self.source.loops.iter().flat_map(|head| &head.names);
        for name in units.iter().flat_map(|unit| &unit.facts.declared).chain(loop_names).chain(&self.source.functions) {
            *counts.entry(name).or_default() += 1;
        }
        let mut bodies = Vec::new();
        for unit in units {
            let Ok(Syntax::Script(script)) = &unit.syntax else { continue };
            for Declared { name, span, function } in
                script.body.iter().flat_map(|statement| declared(statement, &unit.facts))
            {
                let slot = self.slots.get(name).copied().filter(|&slot| self.program.slots[slot] != Slot::Declared);
                match (slot, counts.get(name), function) {
                    (Some(slot), Some(1), Some(function)) => {
                        self.program.slots[slot] = Slot::Function(Name::new(name));
                        self.routines.insert(slot, bodies.len());
                        bodies.push((unit, function));
                    }
                    (.., None) => return placed(unit, refuse("this kind of function", &span)),
                    _ => return placed(unit, refuse(format!("a second declaration of `{name}`"), &span)),
                }
            }
        }
        for (unit, function) in bodies {
            self.scopes = Scopes::default();
            let routine = placed(unit, self.routine(function))?;
            self.program.routines.push(routine);
        }
        Ok(())
    }

    /// What is called, or given as a callback.
    pub(super) fn callee(&mut self, callee: &Expression) -> Compiled<Callee> {
        let name = callee.without_parentheses().get_identifier_reference();
        match (Function::of(callee), name.map(|name| self.meaning(&name.name))) {
            (Some(function), _) => self.nested(callee, |this| this.routine(function)).map(Callee::Inline),
            (_, Some(Meaning::Function(slot, routine))) => Ok(Callee::Declared(slot, routine)),
            _ => refuse("a function that no script declares at its top level", callee),
        }
    }

    fn routine(&mut self, function: Function) -> Compiled<Routine> {
        let (first, parameters) = (self.scopes.frame, function.parameters.len());
        let outer = (std::mem::take(&mut self.scopes.jump_targets), self.scopes.result);
        self.scopes.open.push(FxHashMap::default());
        let mut block = self.parameters(function.parameters)?;
        let body = match function.body {
            Body::Expression(result) if block.0.is_empty() => self.expression(result)?,
            Body::Expression(result) => {
                let result = self.expression(result)?;
                Node::new(move |env| block.run(env).and_then(|_| result.value(env)))
            }
            Body::Statements(statements) => {
                let result = self.scopes.new_local();
                self.scopes.result = result;
                self.scopes.hoist(statements)?;
                self.scopes.declare_all_lexical(statements)?;
                self.statements(statements, &mut block)?;
                Node::new(move |env| block.run(env).map(|_| std::mem::take(env.local(result))))
            }
        };
        self.scopes.open.pop();
        (self.scopes.jump_targets, self.scopes.result) = outer;
        Ok(Routine { locals: first..self.scopes.frame, parameters, body })
    }

    /// Declares the parameters in the next locals, and gives the code for their defaults and patterns.
    fn parameters(&mut self, parameters: &[ast::FormalParameter]) -> Compiled<Block> {
        let first = self.scopes.frame;
        let mut seen = rustc_hash::FxHashSet::default();
        for name in parameters.iter().flat_map(|parameter| parameter.pattern.get_binding_identifiers()) {
            if !seen.insert(name.name.as_str()) {
                return refuse(format!("a second declaration of `{}`", name.name), name);
            }
        }
        for parameter in parameters {
            match &parameter.pattern {
                BindingPattern::BindingIdentifier(name) => self.scopes.declare(name, Binding::Var)?,
                _ => drop(self.scopes.new_local()),
            }
        }
        let mut block = Block::default();
        for (parameter, index) in parameters.iter().zip(first..) {
            if let Some(default) = &parameter.initializer {
                let Some(default) = syntax::literal(default) else {
                    return refuse("a default that is no literal", &**default);
                };
                let default = assign(Target::Local(index), Node::constant(default));
                block.add(move |env| {
                    if matches!(env.local(index), Val::Undefined) { default.run(env) } else { Ok(()) }
                        .map(|()| Flow::Next)
                });
            }
            if !parameter.pattern.is_binding_identifier() {
                let names = parameter.pattern.get_binding_identifiers();
                names.into_iter().try_for_each(|name| self.scopes.declare(name, Binding::Var))?;
                block.0.push(Step::Effect(assign(self.pattern(&parameter.pattern, true)?, Node::Local(index))));
            }
        }
        Ok(block)
    }
}
