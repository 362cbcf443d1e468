//! The rows of the text trace, and their alignment.

use std::io::{self, Write};
use std::rc::Rc;

use anstyle::{AnsiColor, Style};
use evtick_runtime::Value;
use unicode_width::UnicodeWidthStr;

use super::output::Output;
use super::words::harmless;

/// Columns are sized to this many rows at a time. They widen, but never narrow.
const LOOK_AHEAD: usize = 4096;
/// A wider cell pushes the rest of its own row along, and leaves the column alone.
const WIDEST: usize = 48;

pub(super) const PLAIN: Style = Style::new();
pub(super) const FAINT: Style = Style::new().dimmed();
pub(super) const STRONG: Style = Style::new().bold();
pub(super) const MODEL: Style = AnsiColor::Cyan.on_default();

/// What a line of a row's last column tells of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verb {
    Sends,
    Gets,
    Steps,
    Logs,
    Ignores,
    Sets,
    /// The line goes on from the one before, or needs no verb.
    None,
}

impl Verb {
    fn word(self) -> (&'static str, Style) {
        match self {
            Verb::Sends => ("sends ", AnsiColor::Green.on_default()),
            Verb::Gets => ("gets  ", AnsiColor::Blue.on_default()),
            Verb::Steps => ("step  ", STRONG),
            Verb::Logs => ("logs  ", AnsiColor::Magenta.on_default()),
            Verb::Ignores => ("ignores ", AnsiColor::Yellow.on_default()),
            Verb::Sets => ("sets  ", FAINT),
            Verb::None => ("", PLAIN),
        }
    }
}

pub(super) type Details = Vec<(Verb, String)>;

pub(super) struct Row {
    pub(super) model: Rc<str>,
    pub(super) kind: &'static str,
    pub(super) state: String,
    pub(super) style: Style,
    pub(super) details: Details,
}

/// The cells that are aligned: whole seconds, their fraction, the cycle, the model, the kind and the state.
type Widths = [usize; 6];

pub(super) struct Table {
    output: Output,
    is_coloured: bool,
    /// Each with its time and its cycle.
    rows: Vec<(String, String, Row)>,
    widths: Widths,
    has_heading: bool,
    latest_time: String,
    line: String,
}

fn cells<'a>(time: &'a str, cycle: &'a str, row: &'a Row) -> [&'a str; 6] {
    let (whole, fraction) = time.split_at(time.find(['.', 'e']).unwrap_or(time.len()));
    [whole, fraction, cycle, &row.model, row.kind, &row.state]
}

impl Table {
    pub(super) fn new(output: Output, is_coloured: bool) -> Table {
        let (rows, latest_time, line) = Default::default();
        Table { output, is_coloured, rows, widths: [4, 0, 0, 5, 4, 5], has_heading: false, latest_time, line }
    }

    /// Makes room for rows that are still to come.
    pub(super) fn reserve(&mut self, widths: Widths) {
        for (width, wanted) in self.widths.iter_mut().zip(widths) {
            if wanted <= WIDEST {
                *width = wanted.max(*width);
            }
        }
    }

    pub(super) fn push(&mut self, time: f64, cycle: u32, mut row: Row) -> io::Result<()> {
        let time = Value::Number(time).to_string();
        let cycle = if cycle > 0 { format!(" #{cycle}") } else { String::new() };
        row.state = harmless(&row.state).into_owned();
        self.reserve(cells(&time, &cycle, &row).map(str::width));
        self.rows.push((time, cycle, row));
        if self.rows.len() < LOOK_AHEAD { Ok(()) } else { self.write_rows() }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.write_rows()?;
        self.output.flush()
    }

    pub(super) fn has_rows(&self) -> bool {
        self.has_heading
    }

    /// Writes a line that is not a row.
    pub(super) fn write_line(&mut self, pieces: &[(&str, Style)]) -> io::Result<()> {
        pieces.iter().for_each(|&(text, style)| self.paint(&harmless(text), style));
        self.end_line()
    }

    fn write_rows(&mut self) -> io::Result<()> {
        if !self.rows.is_empty() && !std::mem::replace(&mut self.has_heading, true) {
            self.write_cells(["time", "", "", "model", "kind", "state"], [STRONG; 6]);
            self.paint("what happens", STRONG);
            self.end_line()?;
        }
        for (time, cycle, row) in std::mem::take(&mut self.rows) {
            let clock = if time == self.latest_time { FAINT } else { PLAIN };
            self.write_cells(cells(&time, &cycle, &row), [clock, clock, FAINT, MODEL, FAINT, row.style]);
            for (index, (verb, text)) in row.details.iter().enumerate() {
                if index > 0 {
                    self.end_line()?;
                    self.write_cells([""; 6], [PLAIN; 6]);
                }
                let (word, style) = verb.word();
                self.paint(word, style);
                self.paint(&harmless(text), PLAIN);
            }
            self.end_line()?;
            self.latest_time = time;
        }
        Ok(())
    }

    fn write_cells(&mut self, cells: [&str; 6], styles: [Style; 6]) {
        for (column, (cell, style)) in cells.into_iter().zip(styles).enumerate() {
            let padding = self.widths[column].saturating_sub(cell.width());
            let (before, after) = match column {
                0 => (padding, 0),
                1 => (0, padding),
                _ => (0, padding + 2),
            };
            self.line.extend(std::iter::repeat_n(' ', before));
            self.paint(cell, style);
            self.line.extend(std::iter::repeat_n(' ', after));
        }
    }

    fn paint(&mut self, text: &str, style: Style) {
        if self.is_coloured && !style.is_plain() && !text.is_empty() {
            self.line += &format!("{style}{text}{style:#}");
        } else {
            self.line += text;
        }
    }

    fn end_line(&mut self) -> io::Result<()> {
        let written = writeln!(self.output, "{}", self.line.trim_end_matches(' '));
        self.line.clear();
        written
    }
}
