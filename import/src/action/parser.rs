//! The parser's place among the tokens, and names and types, which statements and expressions share.

use std::ops::Range;

use super::syntax::{Dialect, TypeName};
use super::tokens::{Kind, Token, tokens};

/// How deep a statement may be: 4 for each bracket or block, and 1 for each operator in a row.
const MAX_DEPTH: usize = 160;

/// How many tokens the arguments of a type may have.
const MAX_TYPE_TOKENS: usize = 40;

const MODIFIERS: [&str; 9] =
    ["const", "static", "final", "volatile", "struct", "enum", "constexpr", "register", "signed"];

/// Words that are never the name of a type or a variable.
const KEYWORDS: &str = "if else elif while do for switch case default return break continue new delete and or not xor \
    instanceof hastype throw try catch in is mod div";

pub(super) struct Parser {
    tokens: Vec<Token>,
    pub(super) at: usize,
    pub(super) dialect: Dialect,
    pub(super) depth: usize,
    pub(super) only_compares: bool,
}

impl Parser {
    pub(super) fn new(text: &str, dialect: Dialect) -> Parser {
        Parser { tokens: tokens(text, dialect), at: 0, dialect, depth: 0, only_compares: false }
    }

    pub(super) fn relocate(&mut self, span: &Range<usize>) {
        self.tokens.iter_mut().for_each(|token| token.span = span.clone());
    }

    pub(super) fn peek(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.peek(0).kind == Kind::End
    }

    /// The word or sign that lies `ahead`, or nothing for any other token.
    pub(super) fn symbol(&self, ahead: usize) -> &str {
        let token = self.peek(ahead);
        if matches!(token.kind, Kind::Word | Kind::Sign) { &token.text } else { "" }
    }

    pub(super) fn take(&mut self, symbol: &str) -> bool {
        let is_there = self.symbol(0) == symbol;
        self.at += usize::from(is_there);
        is_there
    }

    pub(super) fn expect(&mut self, symbol: &str) -> Option<()> {
        self.take(symbol).then_some(())
    }

    /// From the token at `start` to the last one taken.
    pub(super) fn span(&self, start: usize) -> Range<usize> {
        self.tokens[start].span.start..self.tokens[self.at.max(start + 1) - 1].span.end
    }

    /// Takes nothing unless `read` succeeds.
    pub(super) fn attempt<T>(&mut self, read: impl FnOnce(&mut Parser) -> Option<T>) -> Option<T> {
        let (start, depth) = (self.at, self.depth);
        let found = read(self);
        if found.is_none() {
            (self.at, self.depth) = (start, depth);
        }
        found
    }

    pub(super) fn deepen(&mut self, levels: usize) -> Option<()> {
        self.depth += levels;
        (self.depth <= MAX_DEPTH).then_some(())
    }

    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Parser) -> Option<T>) -> Option<T> {
        let depth = self.depth;
        let found = self.deepen(4).and_then(|()| read(self));
        self.depth = depth;
        found
    }

    pub(super) fn is_name(&self, ahead: usize) -> bool {
        let token = self.peek(ahead);
        token.kind == Kind::QuotedName || token.kind == Kind::Word && !KEYWORDS.split(' ').any(|it| it == token.text)
    }

    pub(super) fn name(&mut self) -> Option<String> {
        self.is_name(0).then(|| self.member_name())?
    }

    /// After a dot, a keyword or a text is a name too.
    pub(super) fn member_name(&mut self) -> Option<String> {
        let token = self.peek(0);
        let name = matches!(token.kind, Kind::Word | Kind::QuotedName | Kind::Text).then(|| token.text.clone())?;
        self.at += 1;
        Some(name)
    }

    pub(super) fn path(&mut self) -> Option<Vec<String>> {
        self.take("::");
        let mut path = vec![self.name()?];
        while self.take("::") {
            path.push(self.member_name()?);
        }
        Some(path)
    }

    pub(super) fn type_name(&mut self) -> Option<TypeName> {
        let skip_modifiers = |parser: &mut Parser| while MODIFIERS.iter().any(|word| parser.take(word)) {};
        skip_modifiers(self);
        let is_number = |word: &str| ["unsigned", "long", "short", "int", "char", "double"].contains(&word);
        while is_number(self.symbol(0)) && is_number(self.symbol(1)) {
            self.at += 1;
        }
        let mut of = TypeName { path: self.path()?, ..TypeName::default() };
        while self.dialect == Dialect::C && self.symbol(0) == "." && self.is_name(1) {
            self.at += 1;
            of.path.push(self.name()?);
        }
        if self.symbol(0) == "<" {
            of.element = self.type_arguments()?;
        }
        loop {
            skip_modifiers(self);
            if self.take("*") || self.take("&") {
                of.is_pointer = true;
            } else if (self.symbol(0), self.symbol(1)) == ("[", "]") {
                (self.at, of.is_array) = (self.at + 2, true);
            } else {
                return Some(of);
            }
        }
    }

    /// Passes over `<…>`, and gives the first type in it.
    pub(super) fn type_arguments(&mut self) -> Option<Option<Box<TypeName>>> {
        let (start, mut open) = (self.at, 0usize);
        let mut path = Vec::new();
        let mut is_first = true;
        while self.at - start < MAX_TYPE_TOKENS {
            match self.symbol(0) {
                "<" => (open, is_first) = (open + 1, open == 0),
                "<>" if open == 0 => {}
                ">" | ">>" | ">>>" => open = open.checked_sub(self.symbol(0).len())?,
                "," => is_first = false,
                "::" | "*" | "." | "?" => {}
                _ if self.is_name(0) => path.extend(is_first.then(|| self.peek(0).text.clone())),
                _ => (self.peek(0).kind == Kind::Integer).then_some(())?,
            }
            self.at += 1;
            if open == 0 {
                return Some((!path.is_empty()).then(|| Box::new(TypeName { path, ..TypeName::default() })));
            }
        }
        None
    }

    /// Items with commas between them, up to and with `close`.
    pub(super) fn list<T>(&mut self, close: &str, item: impl Fn(&mut Parser) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(close) {
            items.push(item(self)?);
            (self.take(",") || self.symbol(0) == close).then_some(())?;
        }
        Some(items)
    }
}
