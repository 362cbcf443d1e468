//! From a cell to a value, with a warning where that may not be what was meant.

use evtick_runtime::{Diagnostic, Place, Result, Value};

use super::Notation;
use super::numbers::{full_width_number, looks_like_number, may_be_number, unmistakable_number};
use super::workbook::UNCALCULATED;

const SHEET_ERRORS: [&str; 10] =
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#CALC!", UNCALCULATED];

/// The warnings about one file: the first of each kind, and how many more there are.
#[derive(Default)]
pub struct Doubts(Vec<(&'static str, Diagnostic, usize)>);

impl Doubts {
    fn add(
        &mut self,
        code: &'static str,
        place: impl FnOnce() -> Place,
        words: impl FnOnce() -> (String, &'static str),
    ) {
        match self.0.iter_mut().find(|doubt| doubt.0 == code) {
            Some(doubt) => doubt.2 += 1,
            None => {
                let (message, help) = words();
                self.0.push((code, Diagnostic::warning(code, message).with_help(help).at(&place()), 0));
            }
        }
    }

    /// The warnings.
    pub fn into_warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.0.into_iter().map(|(_, warning, more)| {
            let message = format!("{} (and {more} more like it)", warning.message());
            if more == 0 { warning } else { warning.with_message(message) }
        })
    }

    /// The value of a cell.
    pub fn read(&mut self, cell: &str, notation: &Notation, place: impl Fn() -> Place) -> Result<Value> {
        // An address such as 192.168.100.200 is text.
        let has_decimal_mark = || cell.contains(',') || cell.matches('.').count() == 1;
        if notation.may_be_local()
            && has_decimal_mark()
            && let Some(number) = notation.read(cell)?
        {
            return Ok(number.into());
        }
        let value = match cell {
            "TRUE" | "True" => true.into(),
            "FALSE" | "False" => false.into(),
            _ => json_or_text(cell)?,
        };
        if value.as_str() == Some(cell)
            && let Some(number) = plain_number(cell)
        {
            return Ok(number.into());
        }
        self.compare(cell, &value, place);
        Ok(value)
    }

    /// Compares what is written with the value that it gave.
    pub fn compare(&mut self, written: &str, value: &Value, place: impl Fn() -> Place) {
        if value.as_str() != Some(written) {
            return self.scan_json(written, |_| place());
        }
        let text = |why: &str| format!("{} {why}, so it is read as text", value.brief());
        if written.starts_with(['{', '[']) {
            self.add("near-json", place, || (text("is not JSON"), mend_json(written)));
        } else if written == UNCALCULATED {
            let help = "open the workbook in a spreadsheet program, and save it";
            self.add("error-cell", place, || (text("stands for a formula that was saved without its result"), help));
        } else if SHEET_ERRORS.contains(&written) {
            self.add("error-cell", place, || (text("is a spreadsheet's error"), "mend the formula, or empty the cell"));
        } else if may_be_number(written) {
            let help = "write a number as in -1234.5, and leave a cell empty for null";
            self.add("number-as-text", place, || (text("is not plainly a number"), help));
        }
    }

    /// Looks in valid JSON for whole numbers that a double does not hold. `place` is given the offset of one.
    pub fn scan_json(&mut self, json: &str, place: impl Fn(usize) -> Place) {
        const SAFE_DIGITS: usize = 15;
        let (bytes, mut at, mut is_in_text) = (json.as_bytes(), 0, false);
        while json.len() > SAFE_DIGITS && at < bytes.len() {
            let is_numeric = |c: &&u8| c.is_ascii_digit() || b".eE+-".contains(c);
            let length = if is_in_text { 0 } else { bytes[at..].iter().take_while(is_numeric).count() };
            if length > SAFE_DIGITS {
                let digits = json[at..at + length].trim_start_matches('-');
                let number: f64 = digits.parse().unwrap_or_default();
                if digits.bytes().all(|c| c.is_ascii_digit())
                    && Value::Number(number).to_string() != digits
                    && format!("{number:.0}") != digits
                {
                    let message =
                        || format!("{digits:.40} is too long for a number, and becomes {}", Value::Number(number));
                    let help = r#"to keep every digit, make it text: "123" in JSON, and """123""" in CSV"#;
                    self.add("long-number", || place(at), || (message(), help));
                }
            }
            is_in_text ^= bytes[at] == b'"';
            at += if bytes[at] == b'\\' { 2 } else { length.max(1) };
        }
    }
}

fn plain_number(cell: &str) -> Option<f64> {
    if looks_like_number(cell) { unmistakable_number(cell) } else { full_width_number(cell) }
}

fn mend_json(written: &str) -> &'static str {
    if written.contains('\\') {
        r#"inside a quoted cell, write a quote as "", not as \""#
    } else if written.contains('\'') {
        "JSON has double quotes; from Python, write the value with json.dumps"
    } else if !written.ends_with(['}', ']']) {
        "it may be cut off; put quotes around a cell that holds the delimiter, and write each quote in it twice"
    } else {
        r#"JSON has quotes around its keys and texts, as in {"id": "a"}"#
    }
}

/// JSON where it parses as JSON, else text. Nothing is null.
pub fn json_or_text(text: &str) -> Result<Value> {
    let may_be_json = text.trim_start().starts_with(|c: char| c.is_ascii_digit() || "-\"[{".contains(c))
        || matches!(text.trim(), "true" | "false" | "null");
    if !may_be_json {
        return Ok(if text.is_empty() { Value::Null } else { text.into() });
    }
    if text.len() < 10
        && !text.starts_with(['0', '+'])
        && let Ok(whole) = text.parse::<u32>()
    {
        return Ok(whole.into());
    }
    match serde_json::from_str(text) {
        Ok(value) => Ok(value),
        // It is JSON, but too deep or too large to hold.
        Err(error) if serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok() => Err(unreadable_json(&error)),
        Err(_) => Ok(text.into()),
    }
}

/// The error without serde's own line and column.
pub fn unreadable_json(error: &serde_json::Error) -> Diagnostic {
    let message = error.to_string();
    let reason = message.rsplit_once(" at line ").map_or(message.as_str(), |(reason, _)| reason);
    Diagnostic::error(format!("cannot read this as JSON: {reason}"))
}
