//! Expressions, by precedence.

use super::parser::Parser;
use super::syntax::{Argument, Dialect, Expression, ExpressionKind as Node, TypeName};
use super::tokens::{Kind, SIGNS};

/// That of a comparison, which Python's `not` binds less tightly than.
const EQUALITY: u8 = 6;

/// How many bytes the middle of `a < b < c` may have, which the translation repeats.
const MAX_REPEATED: usize = 60;

/// The operator that a symbol spells, and how tightly it binds.
fn operator(symbol: &str) -> Option<(&'static str, u8)> {
    let symbol = match symbol {
        "and" | "AND" => "&&",
        "or" | "OR" => "||",
        "<>" => "!=",
        "mod" => "%",
        "div" => "//",
        "is" => "==",
        "xor" => return Some(("!=", 1)),
        "in" => return Some(("in", 7)),
        symbol => symbol,
    };
    let level = match symbol {
        "||" | "??" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" | "===" | "!==" => EQUALITY,
        "<" | ">" | "<=" | ">=" => 7,
        "<<" | ">>" | ">>>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" | "//" => 10,
        "**" => 11,
        _ => return None,
    };
    Some((SIGNS.into_iter().find(|sign| *sign == symbol)?, level))
}

impl Parser {
    fn node(&self, start: usize, kind: Node) -> Expression {
        Expression { kind, span: self.span(start) }
    }

    pub(super) fn expression(&mut self) -> Option<Expression> {
        self.nested(|parser| {
            let start = parser.at;
            let target = parser.conditional()?;
            let sign = match parser.symbol(0) {
                "=" | ":=" => "",
                symbol => match symbol.strip_suffix('=').and_then(operator) {
                    Some((sign, _)) => sign,
                    None => return Some(target),
                },
            };
            parser.at += 1;
            let value = parser.expression()?;
            Some(parser.node(start, Node::Assign(sign, target.into(), value.into())))
        })
    }

    fn conditional(&mut self) -> Option<Expression> {
        let start = self.at;
        let first = self.binary(0)?;
        let parts = if self.take("?") {
            let chosen = self.expression()?;
            self.expect(":")?;
            [first, chosen, self.expression()?]
        } else if self.dialect == Dialect::Python && self.take("if") {
            let condition = self.binary(0)?;
            self.expect("else")?;
            [condition, first, self.expression()?]
        } else if self.take("..") {
            let last = self.binary(0)?;
            return Some(self.node(start, Node::Range(first.into(), last.into())));
        } else {
            return Some(first);
        };
        Some(self.node(start, Node::Conditional(parts.into())))
    }

    /// Operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Option<Expression> {
        let (start, depth) = (self.at, self.depth);
        let mut left = self.prefixed()?;
        let mut compared: Option<Expression> = None;
        loop {
            if floor < 7 && (self.take("instanceof") || self.take("hastype")) {
                let of = TypeName { path: self.path()?, ..TypeName::default() };
                left = self.node(start, Node::IsA(left.into(), of));
                self.deepen(1)?;
                continue;
            }
            let is_negated = matches!((self.symbol(0), self.symbol(1)), ("not", "in") | ("is", "not"));
            let symbol = match self.symbol(0) {
                "not" if is_negated => "in",
                "=" if self.only_compares => "==",
                symbol => symbol,
            };
            // On a line of its own, `^name` sends a signal. Outside Python, `in` and `is` are prose.
            let is_other = symbol == "^" && self.peek(0).starts_line
                || matches!(symbol, "in" | "is") && self.dialect != Dialect::Python;
            let Some((sign, level)) = operator(symbol).filter(|it| it.1 > floor && !is_other) else { break };
            self.at += 1 + usize::from(is_negated);
            self.deepen(1)?;
            let right = self.binary(if sign == "**" { level - 1 } else { level })?;
            // Python's `a < b < c`.
            let middle = std::mem::replace(&mut compared, (level == 7).then(|| right.clone()));
            left = match middle.filter(|_| level == 7 && self.dialect == Dialect::Python) {
                Some(middle) if middle.span.len() > MAX_REPEATED => return None,
                Some(middle) => {
                    let second = self.node(start, Node::Binary(sign, middle.into(), right.into()));
                    self.node(start, Node::Binary("&&", left.into(), second.into()))
                }
                None => self.node(start, Node::Binary(sign, left.into(), right.into())),
            };
            if is_negated {
                left = self.node(start, Node::Prefix("!", left.into()));
            }
        }
        self.depth = depth;
        Some(left)
    }

    fn prefixed(&mut self) -> Option<Expression> {
        let start = self.at;
        if self.take("not") || self.take("NOT") {
            let operand = self.nested(|parser| parser.binary(EQUALITY - 1))?;
            return Some(self.node(start, Node::Prefix("!", operand.into())));
        }
        if let Some(sign) = ["!", "-", "+", "~", "++", "--", "*", "&"].into_iter().find(|sign| self.take(sign)) {
            // In Python, `-2 ** 2` is -4.
            let operand = self.nested(|parser| parser.binary(10))?;
            return Some(self.node(start, Node::Prefix(sign, operand.into())));
        }
        if let Some(of) = self.attempt(Parser::cast) {
            let operand = self.nested(Parser::prefixed)?;
            return Some(self.node(start, Node::Cast(of, operand.into())));
        }
        self.postfixed()
    }

    fn cast(&mut self) -> Option<TypeName> {
        self.expect("(")?;
        let of = self.type_name()?;
        self.expect(")")?;
        let is_sure = of.is_pointer || ["int", "long", "float", "double", "Integer", "Real"].contains(&&*of.path[0]);
        let is_operand = self.is_name(0) && !matches!(self.symbol(0), "to" | "AND" | "OR")
            || matches!(self.peek(0).kind, Kind::Integer | Kind::Real | Kind::Text)
            || self.symbol(0) == "("
            || is_sure && matches!(self.symbol(0), "-" | "*" | "&");
        (is_operand && !self.peek(0).starts_line && self.dialect != Dialect::Python).then_some(of)
    }

    fn postfixed(&mut self) -> Option<Expression> {
        let (start, depth) = (self.at, self.depth);
        let mut object = self.primary()?;
        loop {
            let (is_arrow, continues) = (self.symbol(0) == "->", !self.peek(0).starts_line);
            let kind = if self.take(".") || self.take("->") {
                let name = self.member_name()?;
                match self.attempt(|parser| parser.iterator(is_arrow)) {
                    Some(variable) => {
                        let body = self.expression()?.into();
                        self.expect(")")?;
                        Node::Iterate { sequence: object.into(), operation: name, variable, body }
                    }
                    None => Node::Member { object: object.into(), name, is_arrow },
                }
            } else if continues && self.take("(") {
                Node::Call(object.into(), self.arguments()?)
            } else if continues && self.take("[") {
                let index = self.expression()?;
                self.expect("]")?;
                Node::Index(object.into(), index.into())
            } else if let Some(sign) = ["++", "--"].into_iter().find(|sign| continues && self.take(sign)) {
                Node::Postfix(sign, object.into())
            } else {
                self.depth = depth;
                return Some(object);
            };
            object = self.node(start, kind);
            self.deepen(1)?;
        }
    }

    /// The `x (` of `->select x (…)`, the `(x |` of OCL or the `(x :` of rALF. Gives the variable.
    fn iterator(&mut self, is_arrow: bool) -> Option<String> {
        let is_bracketed = self.take("(");
        let variable = self.name()?;
        let follows: &[&str] = match (is_bracketed, is_arrow, self.dialect) {
            (false, true, Dialect::Alf) => &["("],
            (true, true, Dialect::Alf | Dialect::Plain) => &["|", ":"],
            (true, false, Dialect::Alf) => &[":"],
            (true, false, Dialect::Plain) => &["=>"],
            _ => &[],
        };
        follows.iter().any(|sign| self.take(sign)).then_some(variable)
    }

    pub(super) fn arguments(&mut self) -> Option<Vec<Argument>> {
        self.list(")", |parser| {
            let is_named = parser.symbol(1) == "=>" || parser.symbol(1) == "=" && parser.dialect == Dialect::Python;
            let name = is_named.then(|| parser.member_name()).flatten();
            parser.at += usize::from(name.is_some());
            Some(Argument { name, value: parser.expression()? })
        })
    }

    fn primary(&mut self) -> Option<Expression> {
        let (start, token) = (self.at, self.peek(0).clone());
        let kind = match token.kind {
            Kind::Integer | Kind::Real | Kind::Text | Kind::Template => {
                self.at += 1;
                match token.kind {
                    Kind::Integer => Node::Integer(token.text),
                    Kind::Real => Node::Real(token.text),
                    Kind::Text => Node::Text(token.text),
                    _ => self.template(&token.text, start)?,
                }
            }
            _ if self.take("(") => {
                let mut items = self.list(")", Parser::expression)?;
                match items.len() {
                    1 => items.pop()?.kind,
                    _ => Some(Node::List(items)).filter(|_| self.dialect == Dialect::Python)?,
                }
            }
            _ if self.take("[") => Node::List(self.list("]", Parser::expression)?),
            _ if self.take("{") => self.braced()?,
            _ if self.take("new") => self.made()?,
            _ => self.named()?,
        };
        Some(self.node(start, kind))
    }

    /// After `{`.
    fn braced(&mut self) -> Option<Node> {
        let is_empty_record = self.symbol(0) == "}" && matches!(self.dialect, Dialect::Python | Dialect::Plain);
        if self.symbol(1) == ":" || is_empty_record {
            let field = |parser: &mut Parser| {
                let name = parser.member_name()?;
                parser.expect(":")?;
                Some((name, parser.expression()?))
            };
            return self.list("}", field).map(Node::Record);
        }
        let mut items = self.list("}", Parser::expression)?;
        Some(match &items[..] {
            [Expression { kind: Node::Range(..), .. }] => items.pop()?.kind,
            _ => Node::List(items),
        })
    }

    /// After `new`.
    fn made(&mut self) -> Option<Node> {
        let of = self.type_name()?;
        self.take("<>");
        if self.take("[") {
            let size = self.expression()?;
            return self.expect("]").map(|()| Node::NewArray(of, size.into()));
        }
        if self.take("{") {
            return self.braced();
        }
        Some(Node::New(of, if self.take("(") { self.arguments()? } else { Vec::new() }))
    }

    fn named(&mut self) -> Option<Node> {
        // Alf's `Integer[]{1, 2}` and rALF's `Set<Integer>{1, 2}`.
        let literal = |parser: &mut Parser| {
            let of = parser.type_name()?;
            ((of.is_array || of.element.is_some()) && parser.take("{")).then_some(())
        };
        if self.dialect == Dialect::Alf && self.attempt(literal).is_some() {
            return self.braced();
        }
        let path = self.path()?;
        let generic = |parser: &mut Parser| {
            let of = (parser.symbol(0) == "<").then(|| parser.type_arguments())??;
            parser.expect("(").and(of)
        };
        let last = path.last()?;
        if (last.ends_with("_cast") || last.starts_with("make_"))
            && let Some(of) = self.attempt(generic)
        {
            let mut arguments = self.arguments()?;
            return Some(match last.ends_with("_cast") {
                true => Node::Cast(*of, arguments.pop()?.value.into()),
                false => Node::New(*of, arguments),
            });
        }
        Some(Node::Name(path))
    }

    /// `f"a {b}"` as `"a " + b`. A format after a colon is not read.
    fn template(&mut self, text: &str, start: usize) -> Option<Node> {
        let mut pieces = text.split('{');
        let mut joined = self.node(start, Node::Text(pieces.next()?.to_owned()));
        for piece in pieces {
            let (code, after) = piece.split_once('}')?;
            self.deepen(2)?;
            let mut inner = Parser::new(code, self.dialect);
            inner.depth = self.depth;
            // The spans of the inner parser mean nothing here, so they are moved to those of the literal.
            inner.relocate(&self.span(start));
            let value = inner.expression().filter(|_| inner.is_at_end())?;
            for right in [value, self.node(start, Node::Text(after.to_owned()))] {
                joined = self.node(start, Node::Binary("+", joined.into(), right.into()));
            }
        }
        Some(joined.kind)
    }
}
