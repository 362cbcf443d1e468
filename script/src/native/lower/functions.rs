//! Functions, and the closures that make values of them.

use oxc_ast::ast::{self, BindingPattern, Expression};
use oxc_ast_visit::Visit;
use oxc_span::{GetSpan, Span};

use super::frame::{Frame, Home};
use super::lowering::Lowering;
use super::names::Meaning;
use super::usage::Usage;
use crate::native::builtins::standard;
use crate::native::ir::{FunctionKind, Operand, Test};
use crate::native::vm::primitives::NEW_CLOSURE;

/// What a function is, beside its parameters and body.
#[derive(Clone, Copy, Default)]
pub(super) struct Heading<'n> {
    pub(super) name: &'n str,
    pub(super) kind: FunctionKind,
    pub(super) span: Span,
    pub(super) home: Option<Home>,
    pub(super) is_strict: bool,
    pub(super) is_arrow: bool,
}

impl<'s> Lowering<'s> {
    /// The value of an expression. If that is a function or class without a name, it gets this one.
    pub(super) fn named(&mut self, expression: &'s Expression<'s>, name: &str, hint: Option<Operand>) -> Operand {
        match expression.without_parentheses() {
            Expression::FunctionExpression(function) => self.function(
                function,
                Heading { name, kind: FunctionKind::Ordinary, ..Heading::default() },
                hint,
                |_| {},
            ),
            Expression::ArrowFunctionExpression(arrow) => self.arrow(arrow, name, hint),
            Expression::ClassExpression(class) => self.class(class, name),
            other => self.expression(other, hint),
        }
    }

    /// `prologue` writes what happens before its parameters are looked at.
    pub(super) fn function(
        &mut self,
        function: &'s ast::Function<'s>,
        heading: Heading,
        hint: Option<Operand>,
        prologue: impl FnOnce(&mut Self),
    ) -> Operand {
        let Some(body) = function.body.as_deref().filter(|_| !function.generator && !function.r#async) else {
            return self.refuse(if function.generator { "a generator" } else { "an `async` function" }, function);
        };
        let usage = Usage::of(|usage| {
            usage.visit_formal_parameters(&function.params);
            usage.visit_function_body(body);
        });
        let name = function.id.as_ref().map_or(heading.name, |id| id.name.as_str());
        let is_strict = heading.is_strict || body.has_use_strict_directive();
        let span = if heading.span.is_empty() { function.span } else { heading.span };
        self.closure(Heading { name, is_strict, span, ..heading }, usage, hint, |this| {
            this.take_arguments(&function.params);
            if let Some(id) = function.id.as_ref().filter(|_| !function.is_declaration()) {
                let itself = this.saved(Operand::Register(0));
                this.bind(id.name.as_str(), itself, 0).is_constant = true;
            }
            prologue(this);
            this.scoped(|this| {
                this.parameters(&function.params);
                this.function_body(&body.statements, &body.directives);
            });
        })
    }

    fn arrow(&mut self, arrow: &'s ast::ArrowFunctionExpression<'s>, name: &str, hint: Option<Operand>) -> Operand {
        if arrow.r#async {
            return self.refuse("an `async` function", arrow);
        }
        let mut usage = Usage::of(|usage| {
            usage.visit_formal_parameters(&arrow.params);
            usage.visit_arrow_function_body(&arrow.body);
        });
        usage.uses_arguments = false;
        let is_strict =
            matches!(&arrow.body, ast::ArrowFunctionBody::FunctionBody(body) if body.has_use_strict_directive());
        let heading =
            Heading { name, span: arrow.span, home: self.frame.home, is_strict, is_arrow: true, ..Heading::default() };
        self.closure(heading, usage, hint, |this| {
            this.take_arguments(&arrow.params);
            this.parameters(&arrow.params);
            match &arrow.body {
                ast::ArrowFunctionBody::FunctionBody(body) => this.function_body(&body.statements, &body.directives),
                other => this.give(other.to_expression()),
            }
        })
    }

    /// Lowers a function by `write`, and makes a closure of it with all that it turns out to use.
    pub(super) fn closure(
        &mut self,
        heading: Heading,
        usage: Usage<'s>,
        hint: Option<Operand>,
        write: impl FnOnce(&mut Self),
    ) -> Operand {
        let mut frame = Frame::new(usage, heading.is_strict || self.frame.is_strict);
        frame.home = heading.home;
        (frame.function.name, frame.function.kind) = (heading.name.into(), heading.kind);
        frame.function.source = (self.code, heading.span.start as usize..heading.span.end as usize);
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        let (_, this) = (self.temporary(), self.temporary());
        if !heading.is_arrow {
            self.bind("this", this, 0);
            if self.frame.usage.uses_this && !self.frame.is_strict {
                let is_given = self.label();
                self.jump_on(Test::Nullish, this, false, is_given);
                self.copy(this, Operand::Constant(standard::GLOBAL));
                self.place(is_given);
            }
        }
        write(self);
        let mut frame = std::mem::replace(&mut self.frame, self.outer.pop().expect("it was pushed above"));

        let (mark, captures) = (self.mark(), std::mem::take(&mut frame.captures));
        for name in &captures {
            let is_boxed = matches!(self.meaning(name), Meaning::Local(it) | Meaning::Captured(it) if it.is_boxed);
            frame.function.captures.push(((*name).into(), is_boxed));
            let to = self.temporary();
            let from = self.holder(name, Some(to));
            self.copy(to, from);
        }
        self.program.functions.push(frame.finish());
        let [function, count] = [self.program.functions.len() - 1, captures.len()].map(Operand::immediate);
        self.compute(&NEW_CLOSURE, &[function, Operand::Address(mark.0), count], mark, hint)
    }

    /// Takes the registers that a call fills.
    fn take_arguments(&mut self, parameters: &'s ast::FormalParameters<'s>) {
        let (count, uses_arguments) = (parameters.items.len() as u32, self.frame.usage.uses_arguments);
        self.frame.function.parameters = count;
        self.frame.function.rest = parameters.rest.as_ref().map(|_| count).or(uses_arguments.then_some(0));
        (2..self.frame.function.given()).for_each(|_| _ = self.temporary());
        match &parameters.rest {
            Some(_) if uses_arguments => _ = self.refuse("`arguments` beside a rest parameter", parameters),
            None if uses_arguments => _ = self.bind("arguments", Operand::Register(2 + count), 0),
            _ => {}
        }
    }

    fn parameters(&mut self, parameters: &'s ast::FormalParameters<'s>) {
        let named = parameters.items.iter().map(|it| (&it.pattern, it.initializer.as_deref()));
        let rest = parameters.rest.iter().map(|rest| (&rest.rest.argument, None));
        for ((pattern, default), register) in named.chain(rest).zip((2..).map(Operand::Register)) {
            default.into_iter().for_each(|default| self.default_to(register, default));
            if let BindingPattern::BindingIdentifier(name) = pattern {
                self.bind(name.name.as_str(), register, 0);
                continue;
            }
            pattern
                .get_binding_identifiers()
                .into_iter()
                .for_each(|name| self.declare(name, false, pattern.span().end));
            self.destructure(&pattern.into(), register);
        }
    }

    pub(super) fn function_body(&mut self, statements: &'s [ast::Statement<'s>], directives: &[ast::Directive]) {
        self.directives(directives);
        for name in std::mem::take(&mut self.frame.usage.hoisted) {
            if !self.frame.scopes.last().is_some_and(|scope| scope.contains_key(name)) {
                let register = self.saved(Operand::UNDEFINED);
                self.bind(name, register, 0);
            }
        }
        self.block(statements);
    }

    pub(super) fn directives(&mut self, directives: &[ast::Directive]) {
        for directive in directives.iter().filter(|directive| directive.directive == "use quickjs") {
            self.refuse(crate::Construct::DIRECTIVE, directive);
        }
    }

    pub(super) fn this(&mut self, at: &Expression) -> Operand {
        match self.meaning("this") {
            Meaning::Local(_) | Meaning::Captured(_) => self.holder("this", None),
            _ => self.refuse("`this` outside a function", at),
        }
    }
}
