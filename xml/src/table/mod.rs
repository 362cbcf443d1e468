//! Tables as people have them: text in any dialect, and workbooks. Inputs and tables of parameters both build on this.

mod date_form;
mod dates;
mod grid;
mod numbers;
mod options;
mod sheet;
mod time;
mod timeline;
mod values;
mod workbook;

pub use dates::is_date;
pub(crate) use dates::{Calendar, Stamp};
pub use grid::{Grid, Row};
pub use numbers::Notation;
pub(crate) use numbers::may_be_number;
pub use options::{TableOptions, Wording};
pub use sheet::{Sheet, is_workbook};
pub use time::{Unit, parse_time, require_time};
pub(crate) use timeline::could_be_serial;
pub use timeline::{Moment, TimeColumn, Timeline};
pub use values::{Doubts, json_or_text, unreadable_json};

/// The codes of the warnings about tables.
pub const CODES: [&str; 15] = [
    "column-spelling",
    "dates-as-numbers",
    "error-cell",
    "long-number",
    "near-json",
    "no-messages",
    "no-rows",
    "number-as-text",
    "text-among-numbers",
    "total-row",
    "unclear-header",
    "unclear-time",
    "unread-columns",
    "unread-sheets",
    "unused-start",
];

/// Reading a file ends after this many errors.
pub const MOST_ERRORS: usize = 100;

/// Whether a line is a remark, or the fence that comes along when a table is copied from Markdown.
pub fn is_comment(line: &str) -> bool {
    line.starts_with('#') || line.starts_with("//") || line.starts_with("```")
}

/// Whether the first line that is no comment opens a JSON object or list.
pub fn is_json(text: &str) -> bool {
    let mut lines = text.split(['\n', '\r']).map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !is_comment(line)).unwrap_or_default();
    first.starts_with('{') || first.strip_prefix('[').is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
}

/// A heading without its letter case, spaces and punctuation, by which two spellings of it are equal.
pub fn fold(heading: &str) -> String {
    heading.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Names for a message, such as "`a`, `b` and `c`". A long list is cut short.
pub fn list<S: AsRef<str>>(names: &[S]) -> String {
    const MOST: usize = 12;
    let mut quoted: Vec<String> = names.iter().take(MOST).map(|name| format!("`{}`", name.as_ref())).collect();
    quoted.extend((names.len() > MOST).then(|| format!("{} more", names.len() - MOST)));
    match quoted.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}

/// Whether a person would take the cell for a number or a date, and so not for a heading.
pub(crate) fn is_figure(cell: &str) -> bool {
    numbers::looks_like_number(cell) || is_date(cell)
}
