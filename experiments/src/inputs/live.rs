//! One line of live input.

use evtick_runtime::{Diagnostic, Name, Result, Source, Value};
use evtick_xml::table::{
    Doubts, Moment, Notation, TableOptions, TimeColumn, is_comment, json_or_text, list, parse_time, unreadable_json,
};

use super::json::Entry;
use super::layout::port_name;

/// A message that a person or a program gives while a run is under way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LiveInput {
    /// The time that the line asks for, if it gives one.
    pub seconds: Option<f64>,
    /// The port.
    pub port: Name,
    /// What it carries.
    pub value: Value,
    /// Where the line may not have been read as it was meant.
    pub warnings: Vec<Diagnostic>,
}

/// Reads `{"port": "job", "value": 3}`, `job 3`, `job,3` or `job`. The last three may start with a time.
///
/// An empty line, a comment and the header `time,port,value` are `None`.
pub fn parse_input_line(line: &str) -> Result<Option<LiveInput>> {
    let line = line.trim_start_matches('\u{feff}').trim();
    if line.is_empty() || is_comment(line) {
        return Ok(None);
    }
    if line.starts_with(['{', '[']) {
        return parse_object(line).map(Some);
    }
    let (first, rest) = split_word(line);
    if first.eq_ignore_ascii_case("time") && split_word(rest).0.eq_ignore_ascii_case("port") {
        return Ok(None);
    }
    let has_time = first.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '.') && !rest.is_empty();
    let (seconds, (port, value)) =
        if has_time { (Some(parse_time(first)?), split_word(rest)) } else { (None, (first, rest)) };
    // After a comma, quotes are those of a CSV cell; after a space, those of a JSON string.
    let is_cell = line[..line.len() - value.len()].trim_end().ends_with([',', ';']);
    let cell = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| is_cell);
    let written = cell.map_or_else(|| value.to_owned(), |cell| cell.replace("\"\"", "\""));
    let (port, value) = (port_name(port, &TableOptions::default())?, json_or_text(&written)?);
    Ok(Some(LiveInput { seconds, port, warnings: doubts(line, &written, &value), value }))
}

fn parse_object(line: &str) -> Result<LiveInput> {
    let options = TableOptions::default();
    let entry = Entry::new(serde_json::from_str(line).map_err(|error| unreadable_json(&error))?, None, &options)?;
    let seconds = match entry.moment(&TimeColumn::new(&options, None), &Notation::new(b','))? {
        Some(Moment::Seconds(seconds)) => Some(seconds),
        _ => None,
    };
    let port = entry.port(&options).map_err(|error| error.with_help("give it the key `port`, with text"))?;
    let (mut warnings, unread) = (doubts(line, line, &Value::Null), entry.unread(false));
    if !unread.is_empty() {
        let warning = Diagnostic::warning("unread-columns", format!("this input is read without {}", list(&unread)));
        warnings.push(warning.with_help("put what the message carries under the key `value`"));
    }
    Ok(LiveInput { seconds, port, value: entry.value()?, warnings })
}

fn doubts(line: &str, written: &str, value: &Value) -> Vec<Diagnostic> {
    let mut doubts = Doubts::default();
    doubts.compare(written, value, || Source::new("<input>", line).place(0..line.len()));
    doubts.into_warnings().collect()
}

fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find([',', ';', ' ', '\t']).unwrap_or(text.len()));
    let rest = rest.trim_start();
    (word, rest.strip_prefix([',', ';']).unwrap_or(rest).trim_start())
}
