//! Inputs as JSON Lines. Objects that are spread over lines or gathered in a list are read too.

use std::fmt;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Result, Source, Value};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};

use super::time::require_time;
use super::{FIELDS, Found, LiveInput, TimedInput, allow_extra, is_comment, parse_time, port_name};

/// An object's fields, with any that are repeated.
pub(super) struct Fields(Vec<(String, Value)>);

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Fields, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields {
    type Value = Fields;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with `time`, `port` and `value`")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Fields, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}

impl Fields {
    pub(super) fn into_input(self) -> Result<LiveInput> {
        let has_value = self.0.iter().any(|(key, _)| key.trim().eq_ignore_ascii_case("value"));
        let mut known = [None, None, None];
        for (key, value) in self.0 {
            match FIELDS.iter().position(|field| field.eq_ignore_ascii_case(key.trim())) {
                Some(field) if known[field].is_some() => {
                    return Err(Diagnostic::error(format!("the key `{key}` is given twice")));
                }
                Some(field) => known[field] = Some(value),
                None => allow_extra(&key, has_value, "key")?,
            }
        }
        let [time, port, value] = known.map(Option::unwrap_or_default);
        let seconds = match time {
            Value::Null => None,
            Value::Number(seconds) => Some(require_time(seconds)?),
            Value::Text(text) => Some(parse_time(&text)?),
            other => return Err(Diagnostic::error(format!("{} is not a time", other.brief()))),
        };
        let port = match port {
            Value::Null => port_name("")?,
            Value::Text(text) => port_name(&text)?,
            other => return Err(Diagnostic::error(format!("{} is not the name of a port", other.brief()))),
        };
        Ok(LiveInput { seconds, port, value })
    }
}

pub(super) fn unreadable(error: &serde_json::Error) -> Diagnostic {
    let message = error.to_string();
    let reason = message.rsplit_once(" at line ").map_or(message.as_str(), |(reason, _)| reason);
    Diagnostic::error(format!("cannot read this as JSON: {reason}"))
}

fn timed(fields: Fields) -> Result<TimedInput> {
    let LiveInput { seconds, port, value } = fields.into_input()?;
    let missing = || Diagnostic::error("this input has no time").with_help("give it the key `time`");
    Ok(TimedInput::new(seconds.ok_or_else(missing)?, port, value))
}

pub(super) fn read(source: &Arc<Source>, found: &mut Found) {
    let mut rest = source.text();
    let mut open_list = None;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, ',' | '\u{feff}' | '\u{1a}'));
        let start = source.text().len() - rest.len();
        let line_length = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        let (input, length) = match rest.chars().next() {
            None => break,
            Some('[') if open_list.is_none() => {
                open_list = Some(source.place(start..start + 1));
                (None, 1)
            }
            Some(']') if open_list.take().is_some() => (None, 1),
            Some(_) if is_comment(rest) => (None, line_length()),
            Some(_) => {
                let mut stream = serde_json::Deserializer::from_str(rest).into_iter::<Fields>();
                match stream.next() {
                    Some(Ok(fields)) => (Some(timed(fields)), stream.byte_offset()),
                    Some(Err(error)) => (Some(Err(unreadable(&error))), line_length()),
                    None => break,
                }
            }
        };
        if input.is_some_and(|input| !found.add(input, source.place(start..start + length))) {
            return;
        }
        rest = &rest[length..];
    }
    found.errors.extend(open_list.map(|place| Diagnostic::error("this list is not closed").at(&place)));
}
