//! Statements, and the way past one that cannot be read.

use super::parser::Parser;
use super::syntax::{Declaration, Dialect, Expression, ExpressionKind, Statement, StatementKind as Node, TypeName};

impl Parser {
    pub(super) fn body(&mut self) -> Vec<Statement> {
        self.statements(&[])
    }

    /// Up to one of `ends`, which is not taken.
    fn statements(&mut self, ends: &[&str]) -> Vec<Statement> {
        let mut found = Vec::new();
        while !self.is_at_end() && !ends.contains(&self.symbol(0)) {
            if !self.take(";") {
                found.push(self.statement());
            }
        }
        found
    }

    fn statement(&mut self) -> Statement {
        let start = self.at;
        let kind = self.attempt(|parser| parser.nested(Parser::known)).unwrap_or_else(|| self.skip());
        Statement { kind, span: self.span(start) }
    }

    /// Passes over one statement, with the blocks that belong to it.
    fn skip(&mut self) -> Node {
        let (start, mut open) = (self.at, 0usize);
        while !self.is_at_end() {
            let is_next = self.peek(0).starts_line && self.dialect == Dialect::Plain && self.symbol(0) != "{";
            if open == 0 && self.at > start && (self.symbol(0) == "}" || is_next) {
                break;
            }
            let ends = matches!(self.symbol(0), ";" | "}");
            match self.symbol(0) {
                "(" | "[" | "{" => open += 1,
                ")" | "]" | "}" => open = open.saturating_sub(1),
                _ => {}
            }
            self.at += 1;
            if ends && open == 0 && !matches!(self.symbol(0), "else" | "elif" | "catch" | "except" | "finally") {
                break;
            }
        }
        Node::Unread
    }

    fn known(&mut self) -> Option<Node> {
        let keyword = self.symbol(0).to_owned();
        self.at += 1;
        let kind = match keyword.as_str() {
            "{" => return self.rest_of_block().map(Node::Block),
            "if" => return self.branches(),
            "while" => return Some(Node::While(self.condition()?, self.block()?)),
            "for" => return self.repetition(),
            "switch" => return self.cases(),
            "do" if self.symbol(0) == "{" => {
                let body = self.block()?;
                self.expect("while")?;
                Node::DoWhile(body, self.condition()?)
            }
            "break" => Node::Break,
            "continue" => Node::Continue,
            "pass" if self.dialect == Dialect::Python => Node::Block(Vec::new()),
            "return" if self.is_statement_end() => Node::Return(None),
            "return" => Node::Return(Some(self.expression()?)),
            "delete" => Node::Delete(self.expression()?),
            "raise" if self.is_name(0) && self.dialect != Dialect::Python => {
                let name = self.name()?;
                self.attempt(|parser| parser.expect("(").and_then(|()| parser.expect(")")));
                Node::Raise(name)
            }
            "log" if self.is_name(0) => Node::Log(self.name()?),
            "^" | "send" | "emit" if self.is_name(0) || self.symbol(0) == "new" => {
                let signal = self.expression()?;
                let target = if self.take("to") { Some(self.expression()?) } else { None };
                Node::Send { signal, target }
            }
            _ => {
                self.at -= 1;
                self.simple()?
            }
        };
        (self.take(";") || self.dialect == Dialect::Plain && self.take(",") || self.is_statement_end()).then_some(kind)
    }

    fn is_statement_end(&self) -> bool {
        self.peek(0).starts_line || matches!(self.symbol(0), ";" | "}")
    }

    fn simple(&mut self) -> Option<Node> {
        match self.attempt(Parser::declared_type) {
            Some(of) => self.declarations(&of).map(Node::Declare),
            None => self.expression().map(Node::Expression),
        }
    }

    /// The type that a declaration starts with. Two words alone are prose, unless a semicolon follows.
    fn declared_type(&mut self) -> Option<TypeName> {
        let is_inferred =
            matches!(self.symbol(0), "let" | "var" | "const") && matches!(self.symbol(2), "=" | ":" | ";");
        let of = match is_inferred {
            true => self.name().map(|_| TypeName::default())?,
            false => self.type_name()?,
        };
        let follows: &[&str] = match self.dialect {
            Dialect::Python => &[],
            _ if is_inferred => &["=", ":", ";"],
            Dialect::Plain if !["int", "float", "double", "bool", "long"].contains(&&*of.path[0]) => &["="],
            _ => &["=", ";", ",", "(", "[", "{"],
        };
        (self.is_name(0) && !self.peek(0).starts_line && follows.contains(&self.symbol(1))).then_some(of)
    }

    fn declarations(&mut self, written: &TypeName) -> Option<Vec<Declaration>> {
        let mut found = Vec::new();
        loop {
            let (start, name, mut of) = (self.at, self.name()?, written.clone());
            if self.take(":") {
                of = self.type_name()?;
            }
            let mut made = None;
            if self.take("[") {
                let size = if self.symbol(0) == "]" { None } else { Some(self.expression()?) };
                made = size.map(|size| ExpressionKind::NewArray(of.clone(), size.into()));
                of.is_array = self.expect("]").map(|()| true)?;
            } else if self.take("(") {
                made = Some(ExpressionKind::New(of.clone(), self.arguments()?));
            }
            let value = match self.take("=") || self.symbol(0) == "{" {
                true => Some(self.expression()?),
                false => made.map(|kind| Expression { kind, span: self.span(start) }),
            };
            found.push(Declaration { of, name, value });
            if !self.take(",") {
                return Some(found);
            }
        }
    }

    fn rest_of_block(&mut self) -> Option<Vec<Statement>> {
        let statements = self.statements(&["}"]);
        self.expect("}").map(|()| statements)
    }

    fn block(&mut self) -> Option<Vec<Statement>> {
        if self.dialect == Dialect::Python {
            self.expect(":")?;
        }
        match () {
            () if self.take("{") => self.rest_of_block(),
            () if self.take(";") => Some(Vec::new()),
            () => (!self.is_at_end() && self.symbol(0) != "}").then(|| vec![self.statement()]),
        }
    }

    fn condition(&mut self) -> Option<Expression> {
        if self.dialect == Dialect::Python {
            return self.expression();
        }
        self.expect("(")?;
        self.expression().filter(|_| self.take(")"))
    }

    /// After `if`.
    fn branches(&mut self) -> Option<Node> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.condition()?, self.block()?));
            if matches!((self.symbol(0), self.symbol(1)), ("else" | "or", "if")) {
                self.at += 2;
            } else if !self.take("elif") {
                return Some(Node::If(branches, if self.take("else") { self.block()? } else { Vec::new() }));
            }
        }
    }

    /// After `for`.
    fn repetition(&mut self) -> Option<Node> {
        let is_bracketed = self.dialect != Dialect::Python && self.take("(");
        let variable = |parser: &mut Parser| {
            let name = parser.name()?;
            ["in", ":", "of"].iter().any(|word| parser.take(word)).then_some(name)
        };
        let typed = |parser: &mut Parser| parser.type_name().and_then(|_| variable(parser));
        if let Some(variable) = self.attempt(variable).or_else(|| self.attempt(typed)) {
            let sequence = self.expression().filter(|_| !is_bracketed || self.take(")"))?;
            return Some(Node::ForEach { variable, sequence, body: self.block()? });
        }
        let (first, mut start) = (self.at, Vec::new());
        if self.symbol(0) != ";" {
            start.push(Statement { kind: self.simple()?, span: self.span(first) });
        }
        self.expect(";")?;
        let condition = if self.symbol(0) == ";" { None } else { Some(self.expression()?) };
        self.expect(";")?;
        Some(Node::For { start, condition, steps: self.list(")", Parser::expression)?, body: self.block()? })
    }

    /// After `switch`.
    fn cases(&mut self) -> Option<Node> {
        let (subject, mut cases) = (self.condition()?, Vec::new());
        self.expect("{")?;
        while !self.take("}") {
            let value =
                if self.take("default") { None } else { Some(self.expect("case").and_then(|()| self.expression())?) };
            self.expect(":")?;
            cases.push((value, self.statements(&["case", "default", "}"])));
        }
        Some(Node::Switch(subject, cases))
    }
}
