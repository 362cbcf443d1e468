//! Statements other than loops, and the ways out of them.

use oxc_ast::ast::{self, BindingPattern, Statement};
use oxc_span::GetSpan;

use super::frame::Enclosure;
use super::functions::Heading;
use super::lowering::Lowering;
use super::usage::Usage;
use crate::native::Val;
use crate::native::ir::{FunctionKind, Op, Operand, Slot, Test};
use crate::native::vm::primitives::{CATCH, THROW};
use crate::unit::Unit;

/// A `finally` block is written once for each way out. Past this many instructions, that is left to QuickJS.
const MOST_OPS_WITH_FINALLY: usize = 100_000;

impl<'s> Lowering<'s> {
    pub(super) fn script(&mut self, script: &'s ast::Program<'s>, unit: &'s Unit<'s>) {
        self.frame.usage = Usage::of_statements(&script.body);
        self.frame.is_strict = script.has_use_strict_directive();
        self.directives(&script.directives);
        for name in &unit.facts.declared {
            match self.slots.get(name.as_str()) {
                Some(&slot) if self.program.slots[slot] != Slot::Declared => {
                    let (variable, exists) = (Operand::Slot(slot as u32), self.label());
                    self.jump_if_same(variable, Val::UNSET, false, exists);
                    self.copy(variable, Operand::UNDEFINED);
                    self.place(exists);
                }
                Some(_) => {}
                None => _ = self.refuse(format!("a variable called `{name}`"), script),
            }
        }
        if unit.facts.shares_lexical {
            self.hoist_functions(&script.body);
            script.body.iter().for_each(|statement| self.statement(statement));
        } else {
            self.block(&script.body);
        }
    }

    pub(super) fn block(&mut self, statements: &'s [Statement<'s>]) {
        self.scoped(|this| {
            this.declare_all(statements);
            this.hoist_functions(statements);
            statements.iter().for_each(|statement| this.statement(statement));
        });
    }

    /// Declares the `let`s, `const`s and classes that are directly among `statements`.
    fn declare_all(&mut self, statements: &'s [Statement<'s>]) {
        for statement in statements {
            match statement {
                Statement::VariableDeclaration(declaration) => self.declare_lexical(declaration),
                Statement::ClassDeclaration(class) => {
                    class.id.iter().for_each(|id| self.declare(id, false, class.span.end))
                }
                _ => {}
            }
        }
    }

    pub(super) fn declare_lexical(&mut self, declaration: &'s ast::VariableDeclaration<'s>) {
        if declaration.kind.is_using() {
            self.refuse("`using`", declaration);
        }
        for declarator in declaration.declarations.iter().filter(|_| !declaration.kind.is_var()) {
            for name in declarator.id.get_binding_identifiers() {
                self.declare(name, declaration.kind.is_const(), declarator.span.end);
            }
        }
    }

    fn hoist_functions(&mut self, statements: &'s [Statement<'s>]) {
        for statement in statements {
            if let Statement::FunctionDeclaration(function) = statement {
                let (mark, heading) = (self.mark(), Heading { kind: FunctionKind::Ordinary, ..Heading::default() });
                let closure = self.function(function, heading, None, |_| {});
                function.id.iter().for_each(|id| self.initialise(id.name.as_str(), closure));
                self.release(mark);
            }
        }
    }

    /// The body of an `if`, a loop or a label.
    pub(super) fn substatement(&mut self, statement: &'s Statement<'s>) {
        self.block(std::slice::from_ref(statement));
    }

    fn statement(&mut self, statement: &'s Statement<'s>) {
        let mark = self.mark();
        stacker::maybe_grow(128 << 10, 1 << 20, || self.statement_of_kind(statement, Vec::new()));
        self.release(mark);
    }

    /// `names` are the labels that it has.
    fn statement_of_kind(&mut self, statement: &'s Statement<'s>, mut names: Vec<&'s str>) {
        match statement {
            Statement::LabeledStatement(labelled) => {
                names.push(labelled.label.name.as_str());
                self.statement_of_kind(&labelled.body, names);
            }
            _ if statement.is_iteration_statement() => self.scoped(|this| this.repetition(statement, names)),
            _ if !names.is_empty() => {
                let end = self.label();
                self.enclosed(Enclosure::Breakable { names, needs_name: true, end, next: None }, |this| {
                    this.substatement(statement)
                });
                self.place(end);
            }
            Statement::EmptyStatement(_) | Statement::DebuggerStatement(_) | Statement::FunctionDeclaration(_) => {}
            Statement::ExpressionStatement(statement) => self.effect(&statement.expression),
            Statement::BlockStatement(block) => self.block(&block.body),
            Statement::VariableDeclaration(declaration) => self.declaration(declaration),
            Statement::ClassDeclaration(class) => {
                let value = self.class(class, "");
                class.id.iter().for_each(|id| self.initialise(id.name.as_str(), value));
            }
            Statement::IfStatement(choice) => self.choice(choice),
            Statement::SwitchStatement(switch) => self.switch(switch),
            Statement::BreakStatement(jump) => self.leave(jump.label.as_ref(), false, statement),
            Statement::ContinueStatement(jump) => self.leave(jump.label.as_ref(), true, statement),
            Statement::ReturnStatement(statement) => self.leave_function(statement.argument.as_ref()),
            Statement::ThrowStatement(throw) => {
                let value = self.value(&throw.argument);
                self.perform(&THROW, &[value]);
            }
            Statement::TryStatement(attempt) => self.try_finally(attempt),
            Statement::WithStatement(_) => _ = self.refuse("`with`", statement),
            _ => _ = self.refuse("this kind of statement", statement),
        }
    }

    pub(super) fn enclosed(&mut self, enclosure: Enclosure<'s>, work: impl FnOnce(&mut Self)) {
        self.frame.enclosures.push(enclosure);
        work(self);
        self.frame.enclosures.pop();
    }

    pub(super) fn declaration(&mut self, declaration: &'s ast::VariableDeclaration<'s>) {
        self.refuse_clashing_vars(declaration);
        for declarator in &declaration.declarations {
            let mark = self.mark();
            let value = match (&declarator.id, &declarator.init) {
                (_, None) if declaration.kind.is_var() => continue,
                (_, None) => Operand::UNDEFINED,
                (BindingPattern::BindingIdentifier(id), Some(value)) => {
                    self.named(value, &id.name, self.home_of(&id.name))
                }
                (_, Some(value)) => self.push(value),
            };
            self.destructure(&(&declarator.id).into(), value);
            self.release(mark);
        }
    }

    fn choice(&mut self, choice: &'s ast::IfStatement<'s>) {
        let (otherwise, done) = (self.label(), self.label());
        self.jump_if(&choice.test, false, otherwise);
        self.substatement(&choice.consequent);
        choice.alternate.iter().for_each(|_| self.jump(done));
        self.place(otherwise);
        choice.alternate.iter().for_each(|alternate| self.substatement(alternate));
        self.place(done);
    }

    fn switch(&mut self, switch: &'s ast::SwitchStatement<'s>) {
        let (left, end) = (self.push(&switch.discriminant), self.label());
        self.scoped(|this| {
            switch.cases.iter().for_each(|case| this.declare_all(&case.consequent));
            // A jump to a case can pass over a declaration.
            let skippable = this.frame.scopes.last().into_iter().flat_map(|scope| scope.values());
            let skippable: Vec<_> =
                skippable.filter(|binding| !binding.is_boxed).map(|binding| binding.register).collect();
            skippable.into_iter().for_each(|register| this.copy(register, Operand::UNDEFINED));
            switch.cases.iter().for_each(|case| this.hoist_functions(&case.consequent));

            let (starts, mut default): (Vec<_>, _) = (switch.cases.iter().map(|_| this.label()).collect(), end);
            for (case, &target) in switch.cases.iter().zip(&starts) {
                let mark = this.mark();
                match case.test.as_ref().map(|test| this.value(test)) {
                    Some(right) => this.emit(Op::Branch { test: Test::Same, left, right, when: true, target }),
                    None => default = target,
                }
                this.release(mark);
            }
            this.jump(default);
            this.enclosed(Enclosure::Breakable { names: Vec::new(), needs_name: false, end, next: None }, |this| {
                for (case, start) in switch.cases.iter().zip(starts) {
                    this.place(start);
                    case.consequent.iter().for_each(|statement| this.statement(statement));
                }
            });
        });
        self.place(end);
    }

    /// `break`, or `continue`.
    fn leave(&mut self, label: Option<&ast::LabelIdentifier>, continues: bool, at: &Statement) {
        let target = self.frame.enclosures.iter().enumerate().rev().find_map(|(depth, enclosure)| {
            let Enclosure::Breakable { names, needs_name, end, next } = enclosure else { return None };
            let is_named = label.map_or(!needs_name, |label| names.contains(&label.name.as_str()));
            Some((depth, if continues { (*next)? } else { *end })).filter(|_| is_named)
        });
        let Some((depth, target)) = target else {
            self.refuse("a jump to nowhere", at);
            return;
        };
        self.unwind(depth, Op::Jump { target });
    }

    fn leave_function(&mut self, result: Option<&'s ast::Expression<'s>>) {
        let has_finally = self.frame.enclosures.iter().any(|enclosure| matches!(enclosure, Enclosure::Finally { .. }));
        match result {
            Some(result) if !has_finally => self.give(result),
            result => {
                let from = result.map_or(Operand::UNDEFINED, |result| self.push(result));
                self.unwind(0, Op::Return { from });
            }
        }
    }

    /// Runs the `finally` blocks of the enclosures from `depth` on, and then takes the way out.
    fn unwind(&mut self, depth: usize, way_out: Op) {
        let (enclosures, handler, mut inner_scopes) = (self.frame.enclosures.clone(), self.frame.handler, Vec::new());
        while self.frame.enclosures.len() > depth {
            if let Some(Enclosure::Finally { block, scopes, handler }) = self.frame.enclosures.pop() {
                inner_scopes.splice(..0, self.frame.scopes.drain(scopes..));
                self.frame.handler = handler;
                self.finally(block);
            }
        }
        self.emit(way_out);
        self.frame.scopes.extend(inner_scopes);
        (self.frame.enclosures, self.frame.handler) = (enclosures, handler);
    }

    fn finally(&mut self, block: &'s [Statement<'s>]) {
        match block
            .first()
            .filter(|_| self.frame.function.ops.len() + self.program.functions.len() > MOST_OPS_WITH_FINALLY)
        {
            Some(first) => _ = self.refuse("so many `finally` blocks", first),
            None => self.block(block),
        }
    }

    /// Does `work`, and if that throws, gives what was thrown to `handle`.
    fn guarded(
        &mut self,
        work: impl FnOnce(&mut Self),
        after: impl FnOnce(&mut Self),
        handle: impl FnOnce(&mut Self, Operand),
    ) {
        let (handler, done) = (self.label(), self.label());
        let outer = self.frame.handler.replace(handler);
        work(self);
        self.frame.handler = outer;
        after(self);
        self.jump(done);
        self.place(handler);
        self.scoped(|this| {
            let thrown = this.compute(&CATCH, &[], this.mark(), None);
            handle(this, thrown);
        });
        self.place(done);
    }

    fn try_finally(&mut self, attempt: &'s ast::TryStatement<'s>) {
        let Some(block) = attempt.finalizer.as_ref().map(|block| &block.body[..]) else {
            return self.try_catch(attempt);
        };
        let enclosure = Enclosure::Finally { block, scopes: self.frame.scopes.len(), handler: self.frame.handler };
        let work = |this: &mut Self| this.enclosed(enclosure, |this| this.try_catch(attempt));
        self.guarded(
            work,
            |this| this.finally(block),
            |this, thrown| {
                this.finally(block);
                this.perform(&THROW, &[thrown]);
            },
        );
    }

    fn try_catch(&mut self, attempt: &'s ast::TryStatement<'s>) {
        let Some(clause) = &attempt.handler else { return self.block(&attempt.block.body) };
        self.guarded(
            |this| this.block(&attempt.block.body),
            |_| {},
            |this, thrown| {
                if let Some(pattern) = clause.param.as_ref().map(|parameter| &parameter.pattern) {
                    pattern
                        .get_binding_identifiers()
                        .into_iter()
                        .for_each(|name| this.declare(name, false, pattern.span().end));
                    this.destructure(&pattern.into(), thrown);
                }
                this.block(&clause.body.body);
            },
        );
    }
}
