//! Values to and from JSON.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Diagnostic, Place, Severity, Value};

/// How to write a number that JSON lacks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NonFinite {
    Quoted,
    Bare,
}

pub(crate) fn write_integer(out: &mut String, mut integer: u64) {
    let mut digits = [b'0'; 20];
    let mut first = digits.len();
    while first == digits.len() || integer > 0 {
        first -= 1;
        digits[first] += (integer % 10) as u8;
        integer /= 10;
    }
    out.extend(digits[first..].iter().map(|&digit| char::from(digit)));
}

pub(crate) fn write_number(out: &mut String, number: f64, non_finite: NonFinite) {
    let integer = number as u32;
    if f64::from(integer) == number {
        return write_integer(out, integer.into());
    }
    crate::exploration::note_shown(number);
    let quote = if non_finite == NonFinite::Quoted && !number.is_finite() { "\"" } else { "" };
    out.push_str(quote);
    out.push_str(ryu_js::Buffer::new().format(number));
    out.push_str(quote);
}

pub(crate) fn write_text(out: &mut String, text: &str) {
    if text.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        return out.push_str(&serde_json::Value::from(text).to_string());
    }
    out.push('"');
    out.push_str(text);
    out.push('"');
}

/// Writes `items` between `brackets`, with commas.
pub(crate) fn write_each<T>(
    out: &mut String,
    brackets: [char; 2],
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    out.push(brackets[0]);
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        write(out, item);
    }
    out.push(brackets[1]);
}

pub(crate) fn write_value(out: &mut String, value: &Value, non_finite: NonFinite) {
    match value {
        Value::Null => out.push_str("null"),
        Value::Bool(truth) => out.push_str(if *truth { "true" } else { "false" }),
        Value::Number(number) => write_number(out, *number, non_finite),
        Value::Text(text) => write_text(out, text),
        Value::List(items) => write_each(out, ['[', ']'], items.iter(), |out, item| write_value(out, item, non_finite)),
        Value::Object(object) => write_each(out, ['{', '}'], object.iter(), |out, (key, item)| {
            write_text(out, key);
            out.push(':');
            write_value(out, item, non_finite);
        }),
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        write_value(&mut text, self, NonFinite::Bare);
        f.pad(&text)
    }
}

/// As in records: whole numbers have no fraction, and a number that JSON lacks is a string.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Null => serializer.serialize_unit(),
            Value::Bool(truth) => serializer.serialize_bool(*truth),
            Value::Number(number) if !number.is_finite() => serializer.collect_str(self),
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 9e15 => {
                serializer.serialize_i64(*number as i64)
            }
            Value::Number(number) => serializer.serialize_f64(*number),
            Value::Text(text) => serializer.serialize_str(text),
            Value::List(items) => serializer.collect_seq(items.iter()),
            Value::Object(object) => serializer.collect_map(object.iter().map(|(key, value)| (&**key, value))),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        from_json(serde_json::Value::deserialize(deserializer)?, 0)
            .ok_or_else(|| serde::de::Error::custom(format_args!("a value may nest at most {} deep", Value::MAX_DEPTH)))
    }
}

fn from_json(json: serde_json::Value, depth: usize) -> Option<Value> {
    use serde_json::Value as Json;
    Some(match json {
        Json::Array(_) | Json::Object(_) if depth == Value::MAX_DEPTH => return None,
        Json::Null => Value::Null,
        Json::Bool(truth) => truth.into(),
        Json::Number(number) => number.as_f64().unwrap_or(f64::NAN).into(),
        Json::String(text) => text.into(),
        Json::Array(items) => {
            Value::list(items.into_iter().map(|item| from_json(item, depth + 1)).collect::<Option<Vec<_>>>()?)
        }
        Json::Object(fields) => {
            let fields = fields.into_iter().map(|(key, item)| Some((key, from_json(item, depth + 1)?)));
            Value::object(fields.collect::<Option<Vec<_>>>()?)
        }
    })
}

/// For editors and other programs. The fields that it lacks are null.
impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let optional = |text: Option<&str>| text.map_or(Value::Null, Value::from);
        let severity = match self.severity() {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        };
        let related = self
            .related()
            .iter()
            .map(|(place, label)| Value::object(place_fields(Some(place)).chain([("message", label.as_str().into())])));
        let occasion = self.occasion().into_iter().flat_map(|occasion| {
            let states = Value::list(occasion.states.iter().map(|state| state.as_str()));
            [("model", occasion.path.as_str().into()), ("state", states), ("t", occasion.time.into())]
        });
        let words = [
            ("severity", severity.into()),
            ("code", optional(self.code())),
            ("message", self.message().into()),
            ("help", optional(self.help())),
        ];
        let fields = words
            .into_iter()
            .chain(place_fields(self.place()))
            .chain([("related", Value::list(related))])
            .chain(occasion);
        Value::object(fields).serialize(serializer)
    }
}

fn place_fields(place: Option<&Place>) -> impl Iterator<Item = (&'static str, Value)> {
    let values = place.map_or_else(Default::default, |place| {
        let end = place.source().place(place.bytes().end..place.bytes().end);
        [
            place.source().name().into(),
            place.line().into(),
            place.column().into(),
            end.line().into(),
            end.column().into(),
        ]
    });
    ["file", "line", "column", "end_line", "end_column"].into_iter().zip(values)
}
