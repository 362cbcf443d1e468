//! A file of JSON, or of JSON Lines.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Result, Source, Value};

use super::Data;
use crate::table::{Doubts, is_comment, unreadable_json};

/// Several values make a list, and so does any number of them if the file `has_lines`.
pub(super) fn read(source: &Arc<Source>, has_lines: bool) -> Result<Data> {
    let (mut rest, mut values, mut doubts) = (source.text(), Vec::new(), Doubts::default());
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}'));
        if is_comment(rest) {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
            continue;
        }
        let start = source.text().len() - rest.len();
        let place = |offset: usize| source.place(start + offset..start + offset + 1);
        let mut stream = serde_json::Deserializer::from_str(rest).into_iter::<Value>();
        let Some(value) = stream.next() else { break };
        values.push(value.map_err(|error| {
            let line: usize = rest.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            unreadable_json(&error).at(&place(line + error.column().saturating_sub(1)))
        })?);
        let (written, after) = rest.split_at(stream.byte_offset());
        doubts.scan_json(written, place);
        if !after.trim_start_matches([' ', '\t']).starts_with(['\n', '\r']) && !after.trim().is_empty() {
            return Err(Diagnostic::error("there is more after the end of the JSON value").at(&place(written.len())));
        }
        rest = after;
    }
    let value = match values.len() {
        0 if !has_lines => return Err(Diagnostic::error("this file holds no JSON").at(&source.place(0..0))),
        1 if !has_lines => values.remove(0),
        _ => Value::List(values.into()),
    };
    Ok(Data { value, warnings: doubts.into_warnings().collect() })
}
