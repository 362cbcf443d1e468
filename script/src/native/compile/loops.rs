//! Loops.

use oxc_ast::ast::{self, Expression, ForStatementInit, ForStatementLeft, Statement};

use super::names::JumpTarget;
use super::targets::Target;
use super::{Compiled, Compiler, refuse};
use crate::native::Val;
use crate::native::fields::Key;
use crate::native::node::Node;
use crate::native::routine::{Block, Flow, Step};

/// The three kinds of loop that have a condition.
#[derive(Default)]
struct Counted {
    before: Option<Node>,
    body: Block,
    after: Option<Node>,
    update: Option<Node>,
}

impl Counted {
    fn add_to(self, block: &mut Block, level: u16) {
        block.add(move |env| {
            while self.before.as_ref().map_or(Ok(true), |test| test.truth(env))? {
                if let Some(flow) = self.body.turn(env, level)? {
                    return Ok(flow);
                }
                if !self.after.as_ref().map_or(Ok(true), |test| test.truth(env))? {
                    break;
                }
                self.update.as_ref().map_or(Ok(()), |update| update.run(env))?;
            }
            Ok(Flow::Next)
        });
    }
}

impl Compiler<'_> {
    pub(super) fn any_loop(&mut self, statement: &Statement, label: Option<String>, block: &mut Block) -> Compiled<()> {
        self.jump_target(JumpTarget { label, is_loop: true, is_breakable: true }, |this, level| {
            this.scoped(|this| {
                let counted = match statement {
                    Statement::WhileStatement(it) => Counted {
                        before: Some(this.expression(&it.test)?),
                        body: this.body(&it.body)?,
                        ..Counted::default()
                    },
                    Statement::DoWhileStatement(it) => Counted {
                        body: this.body(&it.body)?,
                        after: Some(this.expression(&it.test)?),
                        ..Counted::default()
                    },
                    Statement::ForStatement(it) => this.for_loop(it, block)?,
                    Statement::ForOfStatement(it) if !it.r#await => return this.for_of(it, level, block),
                    Statement::ForInStatement(it) => return this.for_in(it, level, block),
                    _ => return refuse("this kind of statement", statement),
                };
                counted.add_to(block, level);
                Ok(())
            })
        })
    }

    fn for_loop(&mut self, it: &ast::ForStatement, block: &mut Block) -> Compiled<Counted> {
        match &it.init {
            Some(ForStatementInit::VariableDeclaration(declaration)) => {
                self.scopes.declare_lexical(declaration)?;
                self.declaration(declaration, false, block)?;
            }
            Some(init) => block.0.push(Step::Effect(self.expression(init.to_expression())?)),
            None => {}
        }
        let (before, update) = (self.optional(it.test.as_ref())?, self.optional(it.update.as_ref())?);
        Ok(Counted { before, body: self.body(&it.body)?, after: None, update })
    }

    fn head(&mut self, left: &ForStatementLeft, right: &Expression) -> Compiled<(Target, Node)> {
        let ForStatementLeft::VariableDeclaration(declaration) = left else {
            return Ok((self.target(left.to_assignment_target())?, self.expression(right)?));
        };
        self.scopes.declare_lexical(declaration)?;
        let source = self.expression(right)?;
        match &declaration.declarations[..] {
            [only] if only.init.is_none() && !declaration.kind.is_using() => {
                Ok((self.pattern(&only.id, declaration.kind.is_var())?, source))
            }
            _ => refuse("this head of a loop", left),
        }
    }

    fn for_of(&mut self, it: &ast::ForOfStatement, level: u16, block: &mut Block) -> Compiled<()> {
        let ((target, source), body) = (self.head(&it.left, &it.right)?, self.body(&it.body)?);
        block.add(move |env| {
            let array = source.value(env).and_then(|source| env.iterable(source))?;
            for index in (0..).take_while(|&index| Some(index as usize) < array.length()) {
                target.store(env, array.get(&Key::Index(index), false)?)?;
                if let Some(flow) = body.turn(env, level)? {
                    return Ok(flow);
                }
            }
            Ok(Flow::Next)
        });
        Ok(())
    }

    fn for_in(&mut self, it: &ast::ForInStatement, level: u16, block: &mut Block) -> Compiled<()> {
        let ((target, source), body) = (self.head(&it.left, &it.right)?, self.body(&it.body)?);
        block.add(move |env| {
            let object = source.value(env)?;
            // A property that the body deletes before its turn is left out.
            for (key, _) in env.entries(&object)?.into_iter().filter(|(key, _)| object.has_own(key)) {
                target.store(env, Val::Text(key.into_text()))?;
                if let Some(flow) = body.turn(env, level)? {
                    return Ok(flow);
                }
            }
            Ok(Flow::Next)
        });
        Ok(())
    }
}
