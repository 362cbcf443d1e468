//! Inputs as CSV, in the dialects that spreadsheets save.

use std::ops::Range;
use std::sync::Arc;

use csv::StringRecord;
use evtick_runtime::{Diagnostic, Result, Source, Value};

use super::numbers::Notation;
use super::time::{Unit, parse_time_in, split_unit};
use super::{FIELDS, Found, TimedInput, allow_extra, is_comment, json_or_text, parse_time, port_name};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The header is looked for in this many lines that are not empty.
const MOST_TITLE_LINES: usize = 100;

struct Header {
    delimiter: u8,
    /// The byte at which the rows start.
    end: usize,
    width: usize,
    time: usize,
    unit: Unit,
    port: usize,
    value: Option<usize>,
}

pub(super) fn read(source: &Arc<Source>, found: &mut Found) {
    let header = match find_header(source) {
        Ok(Some(header)) => header,
        Ok(None) => return,
        Err(error) => return found.errors.push(error),
    };
    let body = || rows(source.text(), header.end, header.delimiter).filter(|(row, _)| !header.skips(row));
    let mut notation = Notation::new(header.delimiter);
    for (row, _) in body() {
        notation.learn(split_unit(cell(&row, header.time)).0);
        if let Some(value) = header.value.filter(|_| header.delimiter != b',') {
            notation.learn(cell(&row, value));
        }
    }
    for (row, bytes) in body() {
        let input = header.require_closed_quotes(&source.text()[bytes.clone()]);
        if !found.add(input.and_then(|()| header.input(&row, &notation)), source.place(bytes)) {
            break;
        }
    }
}

/// The rows from byte `start` on, each with the bytes that it is written in.
fn rows(text: &str, start: usize, delimiter: u8) -> impl Iterator<Item = (StringRecord, Range<usize>)> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(&text.as_bytes()[start..]);
    std::iter::from_fn(move || {
        let (mut row, from) = (StringRecord::new(), start + reader.position().byte() as usize);
        // Text in memory, with rows of any length, leaves the reader no way to fail.
        reader.read_record(&mut row).ok().filter(|&has_row| has_row)?;
        let to = start + reader.position().byte() as usize;
        let written = text.get(from..to)?.trim_start_matches(['\r', '\n']);
        let from = to - written.len();
        Some((row, from..from + written.trim_end_matches(['\r', '\n']).len()))
    })
}

fn cell(row: &StringRecord, column: usize) -> &str {
    row.get(column).unwrap_or_default().trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}'))
}

fn cells(row: &StringRecord) -> impl Iterator<Item = &str> {
    (0..row.len()).map(|column| cell(row, column))
}

/// A heading in lower case, and the unit in `Time (ms)`, `time [ms]` or `time_ms`.
fn heading(cell: &str) -> (String, String) {
    let cell = cell.trim_matches(['"', '#', ' ']).to_lowercase();
    match cell.split_once(['(', '[', '_', '/']) {
        Some((name, unit)) if name.trim() == "time" => ("time".into(), unit.trim_matches([')', ']', ' ']).into()),
        _ => (cell, String::new()),
    }
}

/// `None` for a file with nothing in it.
fn find_header(source: &Arc<Source>) -> Result<Option<Header>> {
    let mut end = 0;
    let lines = source.text().split_inclusive(['\n', '\r']).map(|line| {
        end += line.len();
        (line.trim_end_matches(['\n', '\r']), end - line.len())
    });
    let mut likeliest: Option<(usize, Diagnostic)> = None;
    for (line, start) in lines.filter(|(line, _)| line.contains(char::is_alphanumeric)).take(MOST_TITLE_LINES) {
        let place = source.place(start..start + line.len());
        for delimiter in DELIMITERS {
            let Some((row, _)) = rows(line, 0, delimiter).next() else { continue };
            let names: Vec<String> = cells(&row).map(|cell| heading(cell).0).collect();
            let missing: Vec<&str> =
                ["time", "port"].into_iter().filter(|field| !names.iter().any(|name| name == field)).collect();
            let Some(&first_missing) = missing.first() else {
                return Header::new(&row, delimiter, start + line.len()).map(Some).map_err(|error| error.at(&place));
            };
            if is_data(&row) {
                let error = likeliest.filter(|(missing, _)| *missing == 1).map(|(_, error)| error);
                return Err(error.unwrap_or_else(|| no_header().at(&place)));
            }
            if !is_comment(line) && likeliest.as_ref().is_none_or(|(fewest, _)| missing.len() < *fewest) {
                let error = if missing.len() == 1 { missing_column(first_missing, &names) } else { no_header() };
                likeliest = Some((missing.len(), error.at(&place)));
            }
        }
    }
    likeliest.map_or(Ok(None), |(_, error)| Err(error))
}

/// A row of data above the header must not be taken for a title.
fn is_data(row: &StringRecord) -> bool {
    parse_time(cell(row, 0)).is_ok() && !cell(row, 1).is_empty()
}

fn no_header() -> Diagnostic {
    Diagnostic::error("the inputs have no header with the columns `time` and `port`")
        .with_help("put the line `time,port,value` above them")
}

fn missing_column(field: &str, names: &[String]) -> Diagnostic {
    let error = Diagnostic::error(format!("the header has no column `{field}`"));
    match evtick_runtime::closest(field, names) {
        Some(name) => error.with_help(format!("did you mean `{field}` for `{name}`?")),
        None => error.with_help("the columns are `time`, `port` and, optionally, `value`"),
    }
}

impl Header {
    fn new(row: &StringRecord, delimiter: u8, end: usize) -> Result<Header> {
        let has_value = cells(row).any(|cell| heading(cell).0 == "value");
        let (mut columns, mut unit) = ([None; 3], Unit::SECOND);
        for (column, cell) in cells(row).enumerate() {
            let (name, unit_word) = heading(cell);
            match FIELDS.iter().position(|&field| field == name) {
                Some(field) if columns[field].replace(column).is_some() => {
                    return Err(Diagnostic::error(format!("there are two columns `{name}`")));
                }
                Some(_) if !unit_word.is_empty() => unit = Unit::parse(&unit_word)?,
                Some(_) => {}
                None => allow_extra(cell, has_value, "column")?,
            }
        }
        let [Some(time), Some(port), value] = columns else { return Err(no_header()) };
        let width = (0..row.len()).rfind(|&column| !cell(row, column).is_empty()).map_or(0, |last| last + 1);
        Ok(Header { delimiter, end, width, time, unit, port, value })
    }

    /// Empty rows, comments, and the header again where files were joined.
    fn skips(&self, row: &StringRecord) -> bool {
        cells(row).all(str::is_empty)
            || (is_comment(cell(row, 0))
                && parse_time(cell(row, self.time)).is_err()
                && !cell(row, 0).ends_with(['!', '?', '#']))
            || (cell(row, self.port).eq_ignore_ascii_case("port") && heading(cell(row, self.time)).0 == "time")
    }

    /// An open quote would swallow the rows after it.
    fn require_closed_quotes(&self, written: &str) -> Result<()> {
        let opens_cell = written.split(char::from(self.delimiter)).any(|cell| cell.starts_with('"'));
        if opens_cell && written.matches('"').count() % 2 == 1 {
            return Err(Diagnostic::error("a quote in this row is not closed")
                .with_help("inside a quoted cell, write a quote twice"));
        }
        Ok(())
    }

    fn input(&self, row: &StringRecord, notation: &Notation) -> Result<TimedInput> {
        if cells(row).skip(self.width).any(|cell| !cell.is_empty()) {
            let delimiter = char::from(self.delimiter).escape_default();
            return Err(Diagnostic::error(format!("this row has more cells than the header's {}", self.width))
                .with_help(format!(
                    "put quotes around a cell that holds `{delimiter}`, as a decimal comma or JSON may"
                )));
        }
        let seconds = match cell(row, self.time) {
            "" => return Err(Diagnostic::error("this input has no time")),
            time => parse_time_in(time, self.unit, |number| notation.read(number))?,
        };
        let value = self.value.map_or(Ok(Value::Null), |column| self.value(cell(row, column), notation))?;
        Ok(TimedInput::new(seconds, port_name(cell(row, self.port))?, value))
    }

    fn value(&self, cell: &str, notation: &Notation) -> Result<Value> {
        let may_be_local = (self.delimiter != b',' || notation.has_comma()) && cell.contains([',', '.']);
        // An address such as 192.168.100.200 is text.
        if may_be_local
            && (cell.contains(',') || cell.matches('.').count() == 1)
            && let Some(number) = notation.read(cell)?
        {
            return Ok(number.into());
        }
        match cell {
            "TRUE" | "True" => Ok(true.into()),
            "FALSE" | "False" => Ok(false.into()),
            _ => json_or_text(cell),
        }
    }
}
