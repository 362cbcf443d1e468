//! Pieces of ECMAScript, with brackets only where they are needed.

use evtick_runtime::Value;

use crate::uml::Type;

pub(super) const ASSIGNMENT: u8 = 0;
pub(super) const CONDITIONAL: u8 = 1;
pub(super) const PREFIX: u8 = 13;
const PRIMARY: u8 = 14;

/// `text` as a string literal.
pub(crate) fn quote(text: &str) -> String {
    let json = Value::list([text]).to_string();
    let literal = &json[1..json.len() - 1];
    if text.contains(['\'', '"']) { literal.to_owned() } else { literal.replace('"', "'") }
}

pub(super) fn quoted_list<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> String {
    format!("[{}]", texts.into_iter().map(|text| quote(text.as_ref())).collect::<Vec<_>>().join(", "))
}

fn is_plain_key(name: &str) -> bool {
    let is_letter = |character: char| character.is_ascii_alphanumeric() || matches!(character, '_' | '$');
    !name.is_empty() && name.chars().all(is_letter) && !name.starts_with(char::is_numeric)
}

pub(crate) fn record<S: AsRef<str>>(fields: impl IntoIterator<Item = (S, String)>) -> String {
    let field = |(name, value): (S, String)| match name.as_ref() {
        name if is_plain_key(name) => format!("{name}: {value}"),
        name => format!("{}: {value}", quote(name)),
    };
    format!("{{{}}}", fields.into_iter().map(field).collect::<Vec<_>>().join(", "))
}

fn indented(lines: &[String]) -> String {
    lines.iter().flat_map(|line| line.lines()).map(|line| format!("  {line}\n")).collect()
}

/// `head { lines }`.
pub(crate) fn block(head: &str, lines: &[String]) -> String {
    format!("{head} {{\n{}}}", indented(lines)).trim_start().to_owned()
}

#[derive(Clone)]
pub(super) struct Js {
    pub(super) text: String,
    pub(super) of: Type,
    /// How tightly its outermost operator binds.
    level: u8,
}

impl Js {
    /// A name, a literal, a member or a call.
    pub(super) fn new(text: impl Into<String>, of: Type) -> Js {
        Js { text: text.into(), of, level: PRIMARY }
    }

    pub(super) fn loose(text: String, of: Type, level: u8) -> Js {
        Js { text, of, level }
    }

    pub(super) fn call<S: AsRef<str>>(function: &str, arguments: impl IntoIterator<Item = S>, of: Type) -> Js {
        let arguments: Vec<String> = arguments.into_iter().map(|it| it.as_ref().to_owned()).collect();
        Js::new(format!("{function}({})", arguments.join(", ")), of)
    }

    pub(super) fn typed(self, of: Type) -> Js {
        Js { of, ..self }
    }

    /// As the operand of an operator of that level.
    pub(super) fn at(&self, level: u8) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }

    /// As what a dot or an index follows.
    pub(super) fn object(&self) -> String {
        if self.text.starts_with(|it: char| it.is_ascii_digit() || it == '{') {
            format!("({})", self.text)
        } else {
            self.at(PRIMARY)
        }
    }

    pub(super) fn member(&self, name: &str, of: Type) -> Js {
        let access = if is_plain_key(name) { format!(".{name}") } else { format!("[{}]", quote(name)) };
        Js::new(self.object() + &access, of)
    }

    pub(super) fn binary(&self, sign: &str, right: &Js, of: Type) -> Js {
        let level = match sign {
            // It may not be mixed with `||` and `&&`.
            "??" => return Js::loose(format!("{} ?? {}", self.at(4), right.at(4)), of, CONDITIONAL),
            "**" => return Js::loose(format!("{} ** {}", self.at(PRIMARY), right.at(12)), of, 12),
            "||" => 2,
            "&&" => 3,
            "|" => 4,
            "^" => 5,
            "&" => 6,
            "==" | "!=" | "===" | "!==" => 7,
            "<" | ">" | "<=" | ">=" => 8,
            "<<" | ">>" | ">>>" => 9,
            "+" | "-" => 10,
            _ => 11,
        };
        Js::loose(format!("{} {sign} {}", self.at(level), right.at(level + 1)), of, level)
    }

    pub(super) fn negated(&self) -> Js {
        Js::loose(format!("!{}", self.at(PREFIX)), Type::Boolean, PREFIX)
    }

    /// As a list, which in UML a single value is too.
    pub(super) fn list(&self) -> Js {
        match self.of {
            Type::Many(_) => self.clone(),
            _ => Js::call("$list", [&self.text], self.of.clone().many()),
        }
    }
}

impl AsRef<str> for Js {
    fn as_ref(&self) -> &str {
        &self.text
    }
}
