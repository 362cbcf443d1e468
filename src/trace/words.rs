//! Values, names and records in words that are safe to print on a terminal.

use std::borrow::Cow;
use std::fmt::Write;

use evtick_runtime::{JsonLines, Message, Path, Record, Value};

/// A longer value in a message or a variable is cut short, in characters.
const LONGEST_VALUE: usize = 160;

/// The entry for a model in a table by path id, which grows as parts join.
pub(super) fn slot<'a, T: Default>(table: &'a mut Vec<T>, path: &Path) -> &'a mut T {
    if table.len() <= path.id() {
        table.resize_with(path.id() + 1, T::default);
    }
    &mut table[path.id()]
}

/// Writes as escapes the characters that would move the cursor, change the terminal or reverse the text.
pub(crate) fn harmless(text: &str) -> Cow<'_, str> {
    let is_harmful = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_harmful) {
        return text.into();
    }
    text.chars().map(|c| if is_harmful(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A value as it would be written in an expression.
pub(super) fn literal(value: &Value) -> String {
    let mut text = String::new();
    write_literal(&mut text, value);
    text
}

/// The same, cut short if it is long.
pub(super) fn brief(value: &Value) -> String {
    let mut text = literal(value);
    if let Some((cut, _)) = text.char_indices().nth(LONGEST_VALUE) {
        text.replace_range(cut.., "…");
    }
    text
}

pub(crate) fn message(Message { port, value }: &Message) -> String {
    if *value == Value::Null { port.to_string() } else { format!("{port} {}", brief(value)) }
}

fn write_literal(out: &mut String, value: &Value) {
    match value {
        Value::List(items) => {
            out.push('[');
            for (index, item) in items.iter().enumerate() {
                out.push_str(if index > 0 { ", " } else { "" });
                write_literal(out, item);
            }
            out.push(']');
        }
        Value::Object(object) => {
            out.push('{');
            for (index, (key, item)) in object.iter().enumerate() {
                out.push_str(if index > 0 { ", " } else { "" });
                if !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || c == '_') {
                    out.push_str(key);
                } else {
                    write_literal(out, &key.clone().into());
                }
                out.push_str(": ");
                write_literal(out, item);
            }
            out.push('}');
        }
        // Writing to a string cannot fail.
        plain => write!(out, "{plain}").unwrap_or_default(),
    }
}

/// One record in full, on one line.
pub(crate) fn describe(record: &Record) -> String {
    let mut lines = JsonLines::new(Vec::new());
    lines.write(record).unwrap_or_default();
    harmless(String::from_utf8_lossy(lines.get_mut()).trim_end()).into_owned()
}
