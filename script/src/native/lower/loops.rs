//! Loops.

use oxc_ast::ast::{self, Expression, ForStatementInit, ForStatementLeft, Statement};

use super::frame::Enclosure;
use super::lowering::Lowering;
use super::patterns::Pattern;
use crate::ScriptError;
use crate::native::Val;
use crate::native::ir::{Label, Op, Operand};
use crate::native::vm::Primitive;
use crate::native::vm::primitives::{ENUMERATE, ITERATE, NEW_BOX, NEXT, NEXT_KEY, NEXT_PAIR, UNBOX};

/// The labels of a loop: its step, what follows its body, and what follows it.
#[derive(Clone, Copy)]
struct Labels {
    again: Label,
    next: Label,
    end: Label,
}

impl<'s> Lowering<'s> {
    /// `names` are its labels in the code. It has a scope of its own.
    pub(super) fn repetition(&mut self, statement: &'s Statement<'s>, names: Vec<&'s str>) {
        let labels @ Labels { again, next, end } =
            Labels { again: self.label(), next: self.label(), end: self.label() };
        let body = |this: &mut Self, body| {
            let enclosure = Enclosure::Breakable { names, needs_name: false, end, next: Some(next) };
            this.enclosed(enclosure, |this| this.substatement(body));
            this.place(next);
        };
        match statement {
            Statement::WhileStatement(repeat) => {
                self.step(labels);
                self.jump_if(&repeat.test, false, end);
                body(self, &repeat.body);
            }
            Statement::DoWhileStatement(repeat) => {
                self.step(labels);
                body(self, &repeat.body);
                self.jump_if(&repeat.test, false, end);
            }
            Statement::ForStatement(repeat) => self.counting(repeat, labels, |this| body(this, &repeat.body)),
            Statement::ForOfStatement(repeat) => {
                self.visiting(&repeat.left, &repeat.right, [&ITERATE, &NEXT], labels, |this| body(this, &repeat.body));
            }
            Statement::ForInStatement(repeat) => {
                self.visiting(&repeat.left, &repeat.right, [&ENUMERATE, &NEXT_KEY], labels, |this| {
                    body(this, &repeat.body)
                });
            }
            _ => unreachable!("these are all the loops"),
        }
        self.jump(again);
        self.place(end);
    }

    fn step(&mut self, labels: Labels) {
        let head = self.label();
        self.place(labels.again);
        self.emit(Op::Step { head });
        self.place(head);
    }

    fn counting(&mut self, repeat: &'s ast::ForStatement<'s>, labels: Labels, body: impl FnOnce(&mut Self)) {
        match &repeat.init {
            Some(ForStatementInit::VariableDeclaration(declaration)) => {
                self.declare_lexical(declaration);
                self.declaration(declaration);
            }
            other => other.iter().for_each(|start| self.effect(start.to_expression())),
        }
        self.step(labels);
        repeat.test.iter().for_each(|test| self.jump_if(test, false, labels.end));
        body(self);
        // Each turn has variables of its own for closures to share.
        let shared = self.frame.scopes.last().into_iter().flat_map(|scope| scope.values()).filter(|it| it.is_boxed);
        for register in shared.map(|binding| binding.register).collect::<Vec<_>>() {
            let never = self.error(ScriptError::not_defined("a loop's variable"));
            self.emit(Op::primitive(&UNBOX, Some(register), &[register, never]));
            self.emit(Op::primitive(&NEW_BOX, Some(register), &[register]));
        }
        repeat.update.iter().for_each(|update| self.effect(update));
    }

    /// `for…of` or `for…in`, by the primitives that start it and that give its next item.
    fn visiting(
        &mut self,
        left: &'s ForStatementLeft<'s>,
        right: &'s Expression<'s>,
        [start, next]: [&'static Primitive; 2],
        labels: Labels,
        body: impl FnOnce(&mut Self),
    ) {
        let source = self.push(right);
        let iterator = self.compute(start, &[source], self.mark(), None);
        self.step(labels);
        let pattern: Option<Pattern> = match left {
            ForStatementLeft::VariableDeclaration(it) => it.declarations.first().map(|first| (&first.id).into()),
            other => Some(other.to_assignment_target().into()),
        };
        let (item, parts) = match &pattern {
            Some(Pattern::Array(parts, None)) if parts.len() == 2 && std::ptr::eq(next, &NEXT) => {
                let (address, second) = (Operand::Address(self.mark().0), self.saved(Operand::UNDEFINED));
                let first = self.compute(&NEXT_PAIR, &[iterator, address], self.mark(), None);
                (first, vec![(&parts[0], first), (&parts[1], second)])
            }
            whole => {
                let item = self.compute(next, &[iterator, source], self.mark(), None);
                (item, vec![(whole, item)])
            }
        };
        self.jump_if_same(item, Val::UNSET, true, labels.end);
        if let ForStatementLeft::VariableDeclaration(declaration) = left {
            self.declare_lexical(declaration);
            self.refuse_clashing_vars(declaration);
        }
        for (pattern, value) in parts {
            pattern.iter().for_each(|pattern| self.destructure(pattern, value));
        }
        body(self);
    }
}
