//! One line of live input.

use evtick_runtime::{Name, Result, Value};

use super::json::{Fields, unreadable};
use super::{is_comment, json_or_text, parse_time, port_name};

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
        return serde_json::from_str::<Fields>(line).map_err(|error| unreadable(&error))?.into_input().map(Some);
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
    let value = match value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| is_cell) {
        Some(cell) => json_or_text(&cell.replace("\"\"", "\""))?,
        None => json_or_text(value)?,
    };
    Ok(Some(LiveInput { seconds, port: port_name(port)?, value }))
}

fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find([',', ';', ' ', '\t']).unwrap_or(text.len()));
    let rest = rest.trim_start();
    (word, rest.strip_prefix([',', ';']).unwrap_or(rest).trim_start())
}
