//! Words, literals and signs. Python's indentation becomes braces, so that one grammar serves all.

use std::ops::Range;

use super::syntax::Dialect;
use crate::label::is_in_word;

/// The longer first.
pub(super) const SIGNS: [&str; 58] = [
    ">>>=", "===", "!==", ">>>", "<<=", ">>=", "//=", "**=", "::", "->", "=>", "==", "!=", "<>", "<=", ">=", "&&",
    "||", "++", "--", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", ":=", "<<", ">>", "**", "//", "..", "??", "+",
    "-", "*", "/", "%", "&", "|", "^", "~", "!", "<", ">", "=", "?", ":", ";", ",", ".", "(", ")", "[", "]", "{",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// Alf's `'any text'`.
    QuotedName,
    Integer,
    Real,
    Text,
    /// Python's `f"…"`.
    Template,
    Sign,
    /// What no language of the family has.
    Stray,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// Of a literal, its value.
    pub(super) text: String,
    pub(super) span: Range<usize>,
    pub(super) starts_line: bool,
}

pub(super) fn tokens(text: &str, dialect: Dialect) -> Vec<Token> {
    let (mut found, mut at, mut starts_line) = (Vec::new(), 0, true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if let Some(length) = blank(rest, dialect, starts_line) {
            starts_line |= rest[..length].contains('\n') && first != '\\';
            at += length;
            continue;
        }
        let (kind, value, length) = token(rest, first, dialect);
        found.push(Token { kind, text: value, span: at..at + length, starts_line });
        (at, starts_line) = (at + length, false);
    }
    if dialect == Dialect::Python {
        found = with_braces(text, found);
    }
    found.push(Token { kind: Kind::End, text: String::new(), span: text.len()..text.len(), starts_line: true });
    found
}

/// The length of the space or comment that `rest` starts with.
fn blank(rest: &str, dialect: Dialect, starts_line: bool) -> Option<usize> {
    let line = || rest.find('\n').unwrap_or(rest.len());
    match dialect {
        _ if rest.starts_with(char::is_whitespace) => Some(rest.len() - rest.trim_start().len()),
        _ if rest.starts_with("\\\n") => Some(2),
        Dialect::Python => rest.starts_with('#').then(line),
        _ if rest.starts_with("//") || starts_line && rest.starts_with("#include") => Some(line()),
        _ => rest.strip_prefix("/*").map(|inside| inside.find("*/").map_or(rest.len(), |end| end + 4)),
    }
}

fn token(rest: &str, first: char, dialect: Dialect) -> (Kind, String, usize) {
    let is_letter = |character: char| is_in_word(character) || matches!(character, '_' | '$');
    let stray = || (Kind::Stray, first.to_string(), first.len_utf8());
    if first.is_ascii_digit() || first == '.' && rest[1..].starts_with(|next: char| next.is_ascii_digit()) {
        return number(rest, dialect);
    }
    if dialect == Dialect::Python && (rest.starts_with("f\"") || rest.starts_with("f'")) {
        return quoted(&rest[1..]).map_or_else(stray, |(value, length)| (Kind::Template, value, length + 1));
    }
    if matches!(first, '"' | '\'') {
        let kind = if first == '\'' && dialect == Dialect::Alf { Kind::QuotedName } else { Kind::Text };
        return quoted(rest).map_or_else(stray, |(value, length)| (kind, value, length));
    }
    if is_letter(first) {
        let length = rest.find(|character| !is_letter(character)).unwrap_or(rest.len());
        return (Kind::Word, rest[..length].to_owned(), length);
    }
    let sign = SIGNS.into_iter().chain(["}"]).find(|sign| rest.starts_with(sign));
    sign.map_or_else(stray, |sign| (Kind::Sign, sign.to_owned(), sign.len()))
}

/// The value and the length of a literal in quotes, which ends on its line.
fn quoted(rest: &str) -> Option<(String, usize)> {
    let mut characters = rest.char_indices();
    let (quote, mut value) = (characters.next()?.1, String::new());
    loop {
        value.push(match characters.next()? {
            (at, character) if character == quote => return Some((value, at + 1)),
            (_, '\n') => return None,
            (_, '\\') => match characters.next()?.1 {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                '0' => '\0',
                base @ ('x' | 'u') => {
                    let digits: String =
                        characters.by_ref().take(if base == 'x' { 2 } else { 4 }).map(|it| it.1).collect();
                    char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
                }
                other => other,
            },
            (_, character) => character,
        });
    }
}

fn number(rest: &str, dialect: Dialect) -> (Kind, String, usize) {
    let bytes = rest.as_bytes();
    let radix = match rest.get(..2) {
        Some("0x" | "0X") => 16,
        Some("0b" | "0B") => 2,
        Some("0o") => 8,
        _ => 10,
    };
    let belongs = |at: usize| match bytes[at] {
        b'.' => bytes.get(at + 1) != Some(&b'.') && !bytes[..at].contains(&b'.'),
        b'+' | b'-' => radix == 10 && matches!(bytes[at - 1], b'e' | b'E'),
        b'\'' => dialect == Dialect::C && bytes.get(at + 1).is_some_and(u8::is_ascii_digit),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    let length = (1..bytes.len()).find(|&at| !belongs(at)).unwrap_or(bytes.len());
    let written = rest[..length].replace(['_', '\''], "").to_ascii_lowercase();
    let whole = written.trim_end_matches(['u', 'l']);
    let integer = match radix {
        10 if whole.len() > 1 && whole.starts_with('0') && dialect.divides_integers() => {
            u64::from_str_radix(whole, 8).ok().map(|value| value.to_string())
        }
        10 => whole.parse::<u64>().ok().map(|value| value.to_string()),
        _ => u64::from_str_radix(&whole[2..], radix).ok().map(|_| whole.to_owned()),
    };
    let real = || written.strip_suffix(['f', 'd', 'l']).filter(|_| dialect != Dialect::Plain || written.contains('.'));
    let real = || real().unwrap_or(&written).parse::<f64>().ok().filter(|value| value.is_finite());
    match integer {
        Some(value) => (Kind::Integer, value, length),
        None => real().map_or((Kind::Stray, written.clone(), length), |value| (Kind::Real, value.to_string(), length)),
    }
}

/// Ends each of Python's lines with `;`, and puts `{` and `}` around what is indented after a colon.
fn with_braces(text: &str, tokens: Vec<Token>) -> Vec<Token> {
    let mut found: Vec<Token> = Vec::with_capacity(tokens.len());
    let (mut indents, mut brackets) = (Vec::new(), 0usize);
    let add = |found: &mut Vec<Token>, sign: &str| {
        let at = found.last().map_or(0, |last| last.span.end);
        found.push(Token { kind: Kind::Sign, text: sign.to_owned(), span: at..at, starts_line: false });
    };
    for token in tokens {
        if let Some(last) = found.last().filter(|_| token.starts_line && brackets == 0) {
            let indent = text[..token.span.start].bytes().rev().take_while(|byte| b" \t".contains(byte)).count();
            if last.kind == Kind::Sign && last.text == ":" {
                indents.push(indent);
                add(&mut found, "{");
            } else {
                add(&mut found, ";");
                while indents.pop_if(|open| *open > indent).is_some() {
                    add(&mut found, "}");
                }
            }
        }
        match (token.kind, token.text.as_str()) {
            (Kind::Sign, "(" | "[" | "{") => brackets += 1,
            (Kind::Sign, ")" | "]" | "}") => brackets = brackets.saturating_sub(1),
            _ => {}
        }
        found.push(token);
    }
    indents.iter().for_each(|_| add(&mut found, "}"));
    found
}
