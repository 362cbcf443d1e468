//! Printing a run: as a trace for people, or as JSON Lines.

mod activities;
mod output;
mod selection;
mod summary;
mod table;
mod text;
mod words;

use std::io::{self, BufWriter, Write};

use anstream::{AutoStream, ColorChoice};
use evtick_models::activity;
use evtick_runtime::{Event, JsonLines, Record, Recording, Simulation, Time};

use output::Output;
pub(crate) use output::Tempo;
pub(crate) use selection::Selection;
use text::Trace;
pub(crate) use words::{describe, harmless, message};

use crate::diagnostics;

const BUFFER_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// An aligned trace
    Text,
    /// One JSON object to a line
    Jsonl,
}

/// What is printed of a run.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct View {
    /// How to print the records
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// Show only this part, with all that is in it; `.` is the root alone (repeatable)
    #[arg(long, value_name = "PATH")]
    only: Vec<String>,

    /// Show the variables
    #[arg(long)]
    vars: bool,

    /// Show evTick, evSleep, evMsg and evAck; implies --engine protocol
    #[arg(long)]
    pub(crate) signals: bool,

    /// Say why an event fired no transition, and show errors that a chart caught
    #[arg(long)]
    explain: bool,

    /// Show each microstep of a chart: its transitions, the states left and entered, and what it raised and sent
    #[arg(long)]
    steps: bool,

    /// Print only the summary
    #[arg(short, long)]
    quiet: bool,
}

impl View {
    /// What the run must record for this view.
    pub(crate) fn recording(&self) -> Recording {
        let mut recording = if self.quiet { Recording::NOTHING } else { self.unquiet_recording() };
        recording.variables = self.vars;
        recording
    }

    /// What it would record without `--quiet`.
    pub(crate) fn unquiet_recording(&self) -> Recording {
        let mut recording = Recording::default();
        (recording.variables, recording.signals, recording.explanations) = (self.vars, self.signals, self.explain);
        recording.steps = self.steps;
        recording
    }

    pub(crate) fn selection(&self) -> Selection {
        Selection::new(&self.only)
    }
}

enum Lines {
    Text(Box<Trace>),
    Json(JsonLines<Output>),
}

/// Takes every record of one run, and prints those that its view shows. Warnings go to standard error.
pub(crate) struct Printer {
    lines: Lines,
    selection: Selection,
    is_quiet: bool,
    /// Records before this are not shown.
    from: Time,
    /// The first failure to write, which is kept until it is asked for.
    failure: Option<io::Error>,
}

impl Printer {
    pub(crate) fn new(view: &View, simulation: &Simulation, from: Time, tempo: Tempo) -> Printer {
        let is_coloured = view.format == Format::Text && AutoStream::choice(&io::stdout()) != ColorChoice::Never;
        let stdout: Box<dyn Write> =
            if is_coloured { Box::new(AutoStream::always(io::stdout())) } else { Box::new(io::stdout()) };
        let output = BufWriter::with_capacity(BUFFER_BYTES, stdout);
        let lines = match view.format {
            Format::Text => Lines::Text(Box::new(Trace::new(output, simulation, is_coloured, tempo))),
            Format::Jsonl => Lines::Json(JsonLines::new(output)),
        };
        Printer { lines, selection: view.selection(), is_quiet: view.quiet, from, failure: None }
    }

    #[inline]
    pub(crate) fn read(&mut self, record: &Record) {
        let written = if let Event::Warning(warning) = &record.event {
            let flushed = self.flush_before(record);
            diagnostics::print(std::slice::from_ref(warning));
            flushed
        } else if self.is_quiet || self.failure.is_some() || !self.selection.shows(record) {
            return;
        } else {
            match (&mut self.lines, record.instant >= self.from) {
                (Lines::Json(lines), true) => lines.write(record),
                (Lines::Json(_), false) => return,
                (Lines::Text(trace), true) => trace.write(record),
                (Lines::Text(trace), false) => return trace.skip(record),
            }
        };
        if let Err(error) = written {
            self.failure.get_or_insert(error);
        }
    }

    /// Fails if a record could not be written.
    pub(crate) fn check(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Sends out all that it has read. Call it only between steps.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.check()?;
        self.flush_lines()
    }

    /// Prints the summary.
    pub(crate) fn finish(mut self, simulation: &Simulation) -> io::Result<()> {
        self.flush()?;
        let mut summary = simulation.summary();
        if let Some(atomics) = &mut summary.variables {
            atomics.retain(|(path, _)| self.selection.covers(path));
        }
        match &mut self.lines {
            Lines::Text(trace) => {
                trace.write_summary(&summary)?;
                trace.write_activities(&activity::statistics(simulation), &mut self.selection)?;
            }
            Lines::Json(lines) => lines.write_summary(&summary)?,
        }
        self.flush_lines()?;
        diagnostics::print(&activity::stuck_tokens(simulation));
        Ok(())
    }

    /// Sends out what led up to a record, without splitting the rows of its cycle.
    fn flush_before(&mut self, record: &Record) -> io::Result<()> {
        match &mut self.lines {
            Lines::Text(trace) => trace.flush_before(record),
            Lines::Json(lines) => lines.get_mut().flush(),
        }
    }

    fn flush_lines(&mut self) -> io::Result<()> {
        match &mut self.lines {
            Lines::Text(trace) => trace.flush(),
            Lines::Json(lines) => lines.get_mut().flush(),
        }
    }
}
