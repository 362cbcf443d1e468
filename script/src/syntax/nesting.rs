//! A bound on the depth of code, taken before the recursive parser sees it.

use evtick_runtime::{Diagnostic, Place, Result};

use crate::MAX_NESTING;
use crate::library::is_among;

const BRACKET_WEIGHT: usize = 4;

/// What is open inside one pair of brackets.
#[derive(Default)]
struct Level {
    /// The depth at the opening bracket.
    base: usize,
    /// The statements that have begun and not ended, such as the `if`s of a chain.
    statements: usize,
    /// The operators since the last comma.
    operators: usize,
    /// The `do`s whose `while` is still to come.
    open_loops: usize,
    /// Whether these are the brackets after `if`, `for`, `while` or `with`.
    is_header: bool,
    /// Whether this is a `${ }` of a template string.
    is_substitution: bool,
}

#[derive(Default)]
struct Scanner<'a> {
    rest: &'a [u8],
    level: Level,
    outer: Vec<Level>,
    after_operand: bool,
    after_header_word: bool,
    /// Whether the statement is over, unless the next word carries it on.
    may_end: bool,
}

pub(super) fn check(text: &str, place: &Place) -> Result<()> {
    if text.len() * BRACKET_WEIGHT <= MAX_NESTING {
        return Ok(());
    }
    let mut scanner = Scanner { rest: text.as_bytes(), ..Scanner::default() };
    while !scanner.rest.is_empty() {
        scanner.token();
        if scanner.depth() > MAX_NESTING {
            let error = Diagnostic::error(format!("SyntaxError: the code nests more than {MAX_NESTING} deep"));
            return Err(error
                .at(place)
                .with_help("a bracket counts 4 and an operator 1; split the code into statements"));
        }
    }
    Ok(())
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$')
}

fn is_line_end(rest: &[u8]) -> bool {
    matches!(rest, [] | [b'\n' | b'\r', ..] | [0xe2, 0x80, 0xa8 | 0xa9, ..])
}

impl Scanner<'_> {
    fn depth(&self) -> usize {
        self.level.base + self.level.statements + self.level.operators
    }

    fn skip(&mut self, bytes: usize) {
        self.rest = &self.rest[bytes.min(self.rest.len())..];
    }

    fn token(&mut self) {
        let length_while = |holds: fn(u8) -> bool| self.rest.iter().take_while(|&&byte| holds(byte)).count();
        match self.rest {
            [b'/', b'/', ..] => self.skip((0..).take_while(|&at| !is_line_end(&self.rest[at..])).count()),
            [b'/', b'*', inside @ ..] => {
                self.skip(inside.windows(2).position(|pair| pair == b"*/").unwrap_or(inside.len()) + 4);
            }
            [first, ..] if is_word(*first) => {
                let (word, rest) = self.rest.split_at(length_while(is_word));
                self.rest = rest;
                self.word(std::str::from_utf8(word).unwrap_or_default());
            }
            [first, ..] => {
                self.skip(1);
                if first.is_ascii_graphic() {
                    self.sign(*first);
                } else if *first == b'\n' && self.after_operand {
                    self.may_end = true;
                }
            }
            [] => {}
        }
    }

    fn word(&mut self, word: &str) {
        let ends_loop = word == "while" && self.level.open_loops > 0;
        let carries_on = ends_loop || is_among(word, "else catch finally in instanceof extends");
        if std::mem::take(&mut self.may_end) && !carries_on {
            (self.level.statements, self.level.operators) = (0, 0);
        }
        self.level.open_loops = self.level.open_loops + usize::from(word == "do") - usize::from(ends_loop);
        self.after_header_word = is_among(word, "if for while with") || (self.after_header_word && word == "await");
        let is_operator = is_among(word, "typeof void delete new in instanceof await yield extends");
        if self.after_header_word || word == "do" {
            self.level.statements += 1;
            self.level.operators = 0;
        }
        self.level.operators += usize::from(is_operator);
        self.after_operand = !(self.after_header_word || is_operator || is_among(word, "do else return throw case"));
    }

    fn sign(&mut self, sign: u8) {
        let (after_operand, is_header) = (self.after_operand, std::mem::take(&mut self.after_header_word));
        (self.after_operand, self.may_end) = (false, false);
        match sign {
            b'(' | b'[' | b'{' => {
                self.level.operators += usize::from(after_operand);
                self.open(Level { is_header, ..Level::default() });
            }
            b')' | b']' | b'}' => {
                let Some(outer) = self.outer.pop() else { return };
                let closed = std::mem::replace(&mut self.level, outer);
                self.after_operand = !closed.is_header;
                self.may_end = sign == b'}';
                if closed.is_substitution {
                    self.template();
                }
            }
            b',' => self.level.operators = 0,
            b';' => (self.level.operators, self.may_end) = (0, true),
            b'`' => {
                self.level.operators += 1;
                self.template();
            }
            b'\'' | b'"' => self.quoted(sign),
            b'/' if !after_operand => self.quoted(sign),
            _ => {
                // The signs of one operator count once, but `!`, `+`, `-` and `~` may each be one of their own.
                let length = self.rest.iter().take(3).take_while(|next| b"=&|<>*?".contains(next)).count();
                self.skip(length);
                self.level.operators += 1;
                if after_operand && matches!(sign, b'+' | b'-') && self.rest.first() == Some(&sign) {
                    self.skip(1);
                    self.after_operand = true;
                }
            }
        }
    }

    fn open(&mut self, level: Level) {
        let level = Level { base: self.depth() + BRACKET_WEIGHT, ..level };
        self.outer.push(std::mem::replace(&mut self.level, level));
    }

    /// Skips a string or regular expression. One that does not end on its line counts as an operator.
    fn quoted(&mut self, quote: u8) {
        let (mut at, mut in_class) = (0, false);
        while let Some(&byte) = self.rest.get(at).filter(|&&byte| byte != b'\n') {
            at += 1 + usize::from(byte == b'\\');
            if byte == quote && !in_class {
                // What looks like a regular expression may be code between two divisions, so its signs count too.
                let signs = self.rest[..at].iter().filter(|&&byte| quote == b'/' && !is_word(byte));
                self.level.operators += signs.count();
                self.after_operand = true;
                return self.skip(at);
            }
            in_class = quote == b'/' && (byte == b'[' || (in_class && byte != b']'));
        }
        self.level.statements += 1;
    }

    fn template(&mut self) {
        self.may_end = false;
        loop {
            match self.rest {
                [] | [b'`', ..] => {
                    self.after_operand = true;
                    return self.skip(1);
                }
                [b'$', b'{', ..] => {
                    self.after_operand = false;
                    self.skip(2);
                    return self.open(Level { is_substitution: true, ..Level::default() });
                }
                [byte, ..] => self.skip(1 + usize::from(*byte == b'\\')),
            }
        }
    }
}
