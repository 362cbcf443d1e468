//! Statements.

use evtick_script::Analysis;

use super::body::{Body, Gap, Outcome, Want};
use super::js::{Js, block, quote};
use crate::action::{Declaration, Dialect, Expression, ExpressionKind, Statement, StatementKind as Node};
use crate::classes::Sort;
use crate::output::Tag;
use crate::uml::Type;

impl Body<'_, '_> {
    /// The lines of a whole body, after the declarations that it leaves unwritten.
    pub(super) fn lines(&mut self, statements: &[Statement]) -> Vec<String> {
        let outer = std::mem::take(&mut self.implicit);
        let mut lines = self.sequence(statements, false);
        for name in std::mem::replace(&mut self.implicit, outer).into_iter().rev() {
            let first = lines.iter().position(|line| line.contains(&name));
            match first.filter(|&first| lines[first].starts_with(&format!("{name} = "))) {
                Some(first) => lines[first].insert_str(0, "let "),
                None => lines.insert(0, format!("let {name};")),
            }
        }
        lines
    }

    fn sequence(&mut self, statements: &[Statement], is_in_loop: bool) -> Vec<String> {
        let lines = statements.iter().map(|statement| match self.statement(statement, is_in_loop) {
            Ok(line) => line,
            Err(gap) => format!("{};", self.stub(&statement.span, None, &gap).text),
        });
        lines.filter(|line| !line.is_empty()).collect()
    }

    fn block(&mut self, head: &str, statements: &[Statement], is_in_loop: bool) -> String {
        self.scoped(|body| block(head, &body.sequence(statements, is_in_loop)))
    }

    /// The element of SCXML that does the same, for the actions that diagrams are labelled with.
    pub(super) fn plain_tag(&mut self, statement: &Statement) -> Option<Tag> {
        let place = self.place(&statement.span);
        match &statement.kind {
            Node::Raise(event) => Some(Tag::new("raise", &place).with("event", event)),
            Node::Log(label) => Some(Tag::new("log", &place).with("label", label)),
            Node::Expression(action) => {
                Some(Tag::new("log", &place).with("label", action.name().filter(|name| !self.is_operation(name))?))
            }
            Node::Send { signal, target: None } => {
                let (port, value) = self.unaddressed(signal)?;
                Some(
                    Tag::new("ev:emit", &place)
                        .with("port", port)
                        .with("value", if value == "null" { "" } else { &value }),
                )
            }
            _ => None,
        }
    }

    fn statement(&mut self, statement: &Statement, is_in_loop: bool) -> Outcome<String> {
        let line = |action: Js| match action.text.as_str() {
            "" => String::new(),
            text if text.starts_with('{') => format!("({text});"),
            text => format!("{text};"),
        };
        Ok(match &statement.kind {
            Node::Expression(action) => line(self.action(action)),
            Node::Declare(declarations) => {
                declarations.iter().map(|it| self.declaration(it)).collect::<Vec<_>>().join("\n")
            }
            Node::Block(statements) if statements.is_empty() => String::new(),
            Node::Block(statements) => self.block("", statements, is_in_loop),
            Node::If(branches, otherwise) => {
                let mut blocks = Vec::new();
                for (condition, statements) in branches {
                    let head = format!("if ({})", self.truth(condition).text);
                    blocks.push(self.block(&head, statements, is_in_loop));
                }
                blocks.extend((!otherwise.is_empty()).then(|| self.block("", otherwise, is_in_loop)));
                blocks.join(" else ")
            }
            Node::While(condition, statements) => {
                let head = format!("while ({})", self.truth(condition).text);
                self.block(&head, statements, true)
            }
            Node::DoWhile(statements, condition) => {
                format!("{} while ({});", self.block("do", statements, true), self.truth(condition).text)
            }
            Node::For { start, condition, steps, body: statements } => self.scoped(|body| {
                let start = body.sequence(start, false).join("").replace(";\nlet ", ", ");
                let condition = condition.as_ref().map(|it| body.truth(it).text).unwrap_or_default();
                let steps: Vec<String> = steps.iter().map(|step| body.action(step).text).collect();
                let head = format!("for ({}; {condition}; {})", start.trim_end_matches(';'), steps.join(", "));
                body.block(&head, statements, true)
            }),
            Node::ForEach { variable, sequence, body: statements } => self.scoped(|body| {
                let sequence = body.value(sequence);
                let sequence = if sequence.of == Type::Text { sequence } else { sequence.list() };
                let head =
                    format!("for (let {} of {})", body.declare(variable, sequence.of.single().clone()), sequence.text);
                body.block(&head, statements, true)
            }),
            Node::Switch(subject, cases) => self.switch(subject, cases),
            Node::Break if is_in_loop => "break;".to_owned(),
            Node::Continue if is_in_loop => "continue;".to_owned(),
            Node::Return(value) => self.leave(value.as_ref()),
            Node::Send { signal, target } => line(self.send_statement(signal, target.as_ref())?),
            Node::Raise(event) => format!("$raise({});", quote(event)),
            Node::Log(label) => format!("sim.log({});", quote(label)),
            Node::Delete(objects) => {
                let objects = self.attempt(objects, Want::Value)?;
                line(self.destroy(&objects)?)
            }
            Node::Break | Node::Continue | Node::Unread => self.unread(statement)?,
        })
    }

    fn action(&mut self, action: &Expression) -> Js {
        match action.name() {
            Some(name) if self.is_operation(name) => {
                let call = Expression {
                    kind: ExpressionKind::Call(action.clone().into(), Vec::new()),
                    span: action.span.clone(),
                };
                self.translate(&call, Want::Effect)
            }
            Some(name) => Js::call("sim.log", [quote(name)], Type::Unknown),
            None => self.translate(action, Want::Effect),
        }
    }

    /// ECMAScript that the family does not share, such as `try`, stays as it is if all its names do.
    fn unread(&mut self, statement: &Statement) -> Outcome<String> {
        let text = self.code.text[statement.span.clone()].to_owned();
        let analysis = Analysis::of_script(&text, &self.code.place).ok().filter(Analysis::has_side_effects);
        if self.adopt(analysis, Want::Effect) { Ok(format!("{text};")) } else { Err::<_, Gap>(self.unreadable()) }
    }

    fn declaration(&mut self, Declaration { of: written, name, value }: &Declaration) -> String {
        let of = self.type_of(written);
        // In C++, `Point p;` makes one.
        let is_made =
            self.dialect == Dialect::C && !written.is_pointer && self.code.language.as_deref() != Some("Java");
        let (text, of) = match (value, &of) {
            (Some(source), _) => {
                let value = self.value(source);
                let value = self.converted(value, &of, source);
                let is_vague = matches!(of, Type::Unknown | Type::Foreign) && value.of != Type::Unknown;
                (value.text, if is_vague { value.of } else { of })
            }
            (None, &Type::Of(class))
                if is_made && self.classes.classifiers[class].sort == Sort::Class && !self.classes.is_remote(class) =>
            {
                (self.make(written, &[], &(0..0)).map_or("null".to_owned(), |made| made.text), of)
            }
            (None, _) => (self.program.blank(&of, 0), of),
        };
        format!("let {} = {text};", self.declare(name, of))
    }

    fn switch(&mut self, subject: &Expression, cases: &[(Option<Expression>, Vec<Statement>)]) -> String {
        let head = format!("switch ({})", self.value(subject).text);
        let mut lines = Vec::new();
        for (value, statements) in cases {
            let label =
                value.as_ref().map_or("default:".to_owned(), |value| format!("case {}:", self.value(value).text));
            let mut inner = self.scoped(|body| body.sequence(statements, true));
            // Alf's cases do not fall through.
            if self.dialect == Dialect::Alf && inner.last().is_some_and(|last| last != "break;") {
                inner.push("break;".to_owned());
            }
            lines.push(if inner.is_empty() { label } else { block(&label, &inner) });
        }
        block(&head, &lines)
    }

    fn leave(&mut self, value: Option<&Expression>) -> String {
        let Some(returned) = self.returned.clone() else {
            self.leaves_early = true;
            let action =
                value.filter(|it| matches!(it.kind, ExpressionKind::Call(..))).map(|it| self.action(it).text + ";\n");
            return action.unwrap_or_default() + "break body;";
        };
        let value = value.map(|source| {
            let value = self.value(source);
            self.converted(value, &returned.of, source)
        });
        format!("return {}", value.unwrap_or(returned).text).trim_end().to_owned() + ";"
    }
}
