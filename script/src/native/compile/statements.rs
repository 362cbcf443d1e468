//! Scripts, and the statements other than loops.

use evtick_runtime::Diagnostic;
use oxc_ast::ast::{self, Expression, Statement};
use rustc_hash::FxHashMap;

use super::functions::function_of;
use super::names::{JumpTarget, Meaning};
use super::targets::{Target, assign};
use super::{Compiled, Compiler, refuse};
use crate::ScriptError;
use crate::native::Val;
use crate::native::node::Node;
use crate::native::routine::{Block, Flow, Step};
use crate::syntax::Facts;

impl Compiler<'_> {
    pub(super) fn script(&mut self, script: &ast::Program, facts: &Facts) -> Compiled<Block> {
        if let Some(directive) = script.directives.iter().find(|it| it.directive.starts_with("use ")) {
            return refuse(format!("'{}'", directive.directive), directive);
        }
        let mut block = Block::default();
        let declared: Vec<usize> =
            facts.declared.iter().filter_map(|name| self.slots.get(name.as_str()).copied()).collect();
        if !declared.is_empty() {
            block.add(move |env| {
                for &slot in &declared {
                    env.slots[slot] = std::mem::take(&mut env.slots[slot]).present().unwrap_or_default();
                }
                Ok(Flow::Next)
            });
        }
        self.scopes.open.push(FxHashMap::default());
        if !facts.shares_lexical {
            self.scopes.declare_all_lexical(&script.body)?;
        }
        for statement in &script.body {
            if let Statement::FunctionDeclaration(function) = statement {
                self.define(function.id.as_ref().map_or("", |id| &id.name), &mut block);
            }
        }
        for statement in &script.body {
            match statement {
                Statement::FunctionDeclaration(_) => {}
                Statement::VariableDeclaration(declaration) => self.declaration(declaration, true, &mut block)?,
                other => self.statement(other, &mut block)?,
            }
        }
        Ok(block)
    }

    /// Gives a declared function its name, and tells whether `name` is one.
    fn define(&mut self, name: &str, block: &mut Block) -> bool {
        let Meaning::Function(slot, _) = self.meaning(name) else { return false };
        block.0.push(Step::Effect(assign(Target::Slot(slot), Node::constant(true.into()))));
        true
    }

    pub(super) fn statements(&mut self, statements: &[Statement], block: &mut Block) -> Compiled<()> {
        statements.iter().try_for_each(|statement| self.statement(statement, block))
    }

    /// A statement that is a part of another.
    pub(super) fn body(&mut self, statement: &Statement) -> Compiled<Block> {
        if matches!(statement, Statement::VariableDeclaration(declaration) if !declaration.kind.is_var()) {
            return refuse("a declaration that needs a block", statement);
        }
        let mut block = Block::default();
        self.statement(statement, &mut block).map(|()| block)
    }

    pub(super) fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<T> {
        self.scopes.open.push(FxHashMap::default());
        let compiled = compile(self);
        self.scopes.open.pop();
        compiled
    }

    fn statement(&mut self, statement: &Statement, block: &mut Block) -> Compiled<()> {
        self.nested(statement, |this| match statement {
            Statement::EmptyStatement(_) | Statement::DebuggerStatement(_) => Ok(()),
            Statement::ExpressionStatement(it) => {
                this.expression(&it.expression).map(|node| block.0.push(Step::Effect(node)))
            }
            Statement::BlockStatement(it) => this.scoped(|this| {
                this.scopes.declare_all_lexical(&it.body)?;
                this.statements(&it.body, block)
            }),
            Statement::VariableDeclaration(it) => this.declaration(it, false, block),
            Statement::IfStatement(it) => this.branch(it, block),
            Statement::SwitchStatement(it) => this.switch(it, block),
            Statement::BreakStatement(it) => this.jump(it.label.as_ref(), false, statement, block),
            Statement::ContinueStatement(it) => this.jump(it.label.as_ref(), true, statement, block),
            Statement::ReturnStatement(it) => this.leave(it, block),
            Statement::ThrowStatement(it) => this.throw(&it.argument, block),
            Statement::LabeledStatement(it) => this.labelled(it, block),
            Statement::TryStatement(_) => refuse("`try`", statement),
            Statement::ClassDeclaration(_) => refuse("a class", statement),
            Statement::FunctionDeclaration(_) => {
                refuse("a function that is not at the top level of a script", statement)
            }
            _ => this.any_loop(statement, None, block),
        })
    }

    pub(super) fn declaration(
        &mut self,
        declaration: &ast::VariableDeclaration,
        is_top: bool,
        block: &mut Block,
    ) -> Compiled<()> {
        if declaration.kind.is_using() {
            return refuse("`using`", declaration);
        }
        for declarator in &declaration.declarations {
            if is_top && function_of(declarator).is_some_and(|(name, _)| self.define(name, block)) {
                continue;
            }
            let value = self.optional(declarator.init.as_ref())?;
            let target = self.pattern(&declarator.id, declaration.kind.is_var())?;
            let value = value.or_else(|| (!declaration.kind.is_var()).then(Node::undefined));
            block.0.extend(value.map(|value| Step::Effect(assign(target, value))));
        }
        Ok(())
    }

    fn branch(&mut self, it: &ast::IfStatement, block: &mut Block) -> Compiled<()> {
        let (test, then) = (self.expression(&it.test)?, self.body(&it.consequent)?);
        let otherwise = it.alternate.as_ref().map(|otherwise| self.body(otherwise)).transpose()?.unwrap_or_default();
        block.add(move |env| if test.truth(env)? { then.run(env) } else { otherwise.run(env) });
        Ok(())
    }

    /// Compiles a statement that jumps can name, which is told its level.
    pub(super) fn jump_target<T>(
        &mut self,
        target: JumpTarget,
        compile: impl FnOnce(&mut Self, u16) -> Compiled<T>,
    ) -> Compiled<T> {
        let level = self.scopes.jump_targets.len() as u16;
        self.scopes.jump_targets.push(target);
        let compiled = compile(self, level);
        self.scopes.jump_targets.pop();
        compiled
    }

    fn switch(&mut self, it: &ast::SwitchStatement, block: &mut Block) -> Compiled<()> {
        let subject = self.expression(&it.discriminant)?;
        let target = JumpTarget { label: None, is_loop: false, is_breakable: true };
        let (cases, level) =
            self.jump_target(target, |this, level| Ok((this.scoped(|this| this.cases(it))?, level)))?;
        let default = cases.iter().position(|(test, _)| test.is_none()).unwrap_or(cases.len());
        block.add(move |env| {
            let (subject, mut start) = (subject.value(env)?, default);
            for (index, (test, _)) in cases.iter().enumerate() {
                if test.as_ref().map(|test| test.value(env)).transpose()?.is_some_and(|test| test.is_same(&subject)) {
                    start = index;
                    break;
                }
            }
            let jump = cases[start..].iter().map(|(_, body)| body.run(env)).find(|flow| *flow != Ok(Flow::Next));
            jump.filter(|flow| *flow != Ok(Flow::Break(level))).unwrap_or(Ok(Flow::Next))
        });
        Ok(())
    }

    fn cases(&mut self, it: &ast::SwitchStatement) -> Compiled<Vec<(Option<Node>, Block)>> {
        if it.cases.iter().filter(|case| case.test.is_none()).count() > 1 {
            return refuse("a second `default`", it);
        }
        it.cases.iter().try_for_each(|case| self.scopes.declare_all_lexical(&case.consequent))?;
        let case = |case: &ast::SwitchCase| {
            // A case can be entered without passing the declarations of those before it.
            self.scopes.open.last_mut().into_iter().flatten().for_each(|(_, local)| local.is_ready = false);
            let (test, mut body) = (self.optional(case.test.as_ref())?, Block::default());
            self.statements(&case.consequent, &mut body).map(|()| (test, body))
        };
        it.cases.iter().map(case).collect()
    }

    fn labelled(&mut self, it: &ast::LabeledStatement, block: &mut Block) -> Compiled<()> {
        let label = Some(it.label.name.to_string());
        if self.scopes.jump_targets.iter().any(|target| target.label == label) {
            return refuse("a label that is used twice", it);
        }
        if it.body.is_iteration_statement() {
            return self.any_loop(&it.body, label, block);
        }
        let target = JumpTarget { label, is_loop: false, is_breakable: false };
        let (body, level) = self.jump_target(target, |this, level| Ok((this.body(&it.body)?, level)))?;
        block.add(move |env| body.run(env).map(|flow| if flow == Flow::Break(level) { Flow::Next } else { flow }));
        Ok(())
    }

    fn jump(
        &mut self,
        label: Option<&ast::LabelIdentifier>,
        continues: bool,
        at: &Statement,
        block: &mut Block,
    ) -> Compiled<()> {
        let fits = |target: &JumpTarget| {
            let is_named = label.map_or(target.is_breakable, |label| target.label.as_deref() == Some(&label.name));
            is_named && (target.is_loop || !continues)
        };
        let Some(level) = self.scopes.jump_targets.iter().rposition(fits) else {
            return refuse("a jump to nowhere", at);
        };
        let flow = if continues { Flow::Continue(level as u16) } else { Flow::Break(level as u16) };
        block.add(move |_| Ok(flow));
        Ok(())
    }

    fn leave(&mut self, it: &ast::ReturnStatement, block: &mut Block) -> Compiled<()> {
        let (value, result) =
            (self.optional(it.argument.as_ref())?.unwrap_or_else(Node::undefined), self.scopes.result);
        block.add(move |env| value.value(env).map(|value| env.local(result).set(value)).map(|()| Flow::Return));
        Ok(())
    }

    /// Native code cannot catch, so all that is needed of what is thrown is its text.
    fn throw(&mut self, thrown: &Expression, block: &mut Block) -> Compiled<()> {
        let (class, value) = match thrown.without_parentheses() {
            Expression::NewExpression(new) => {
                match (self.standard_name(&new.callee), self.arguments(&new.arguments)?.exactly()) {
                    (Some(class @ ("Error" | "RangeError" | "TypeError")), Ok([message])) => {
                        (class.to_owned(), message)
                    }
                    _ => return refuse("`new`", thrown),
                }
            }
            other => (String::new(), self.expression(other)?),
        };
        block.add(move |env| {
            let text = match value.value(env)? {
                Val::Undefined if !class.is_empty() => "".into(),
                value => env.text(&value)?,
            };
            let colon = if class.is_empty() || text.is_empty() { "" } else { ": " };
            Err(ScriptError::thrown(Diagnostic::error(format!("{class}{colon}{text:.1000}"))))
        });
        Ok(())
    }
}
