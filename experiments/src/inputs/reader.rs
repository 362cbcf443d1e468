//! Reading the files of a run's inputs.

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::Files;
use evtick_xml::table::{Sheet, TableOptions, is_json, is_workbook};

use super::found::Found;
use super::input::TimedInput;
use super::{header, json, table};

/// The inputs in a table, a workbook or JSON Lines, in the order written. [`InputReader`] gives the warnings too.
pub fn read_inputs(files: &Files, name: &str) -> Result<Vec<TimedInput>, Vec<Diagnostic>> {
    let mut reader = InputReader::default();
    reader.read(files, name, &TableOptions::default());
    reader.finish().map(|inputs| inputs.messages)
}

/// As [`read_inputs`], for bytes that errors call `name`. The content tells which format it is.
pub fn parse_inputs(name: &str, bytes: &[u8]) -> Result<Vec<TimedInput>, Vec<Diagnostic>> {
    let mut reader = InputReader::default();
    reader.parse(name, bytes, &TableOptions::default());
    reader.finish().map(|inputs| inputs.messages)
}

/// What the files of a run's inputs hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inputs {
    /// The messages, in the order written.
    pub messages: Vec<TimedInput>,
    /// Where a file may not have been read as it was meant.
    pub warnings: Vec<Diagnostic>,
}

/// Reads the files of one run, whose dates all count from one start.
///
/// ```
/// use evtick_experiments::{InputReader, TableOptions};
///
/// let mut options = TableOptions::default();
/// options.set("time_column", "Created")?;
/// options.set("port", "call")?;
/// let mut reader = InputReader::default();
/// reader.parse("calls.csv", b"Created\n2026-03-01 08:00\n2026-03-01 08:05\n", &options);
/// assert_eq!(reader.finish().expect("valid inputs").messages[1].seconds, 300.0);
/// # Ok::<(), evtick_runtime::Diagnostic>(())
/// ```
#[derive(Default)]
pub struct InputReader {
    found: Found,
}

impl InputReader {
    /// Reads a file. Its name may end in options of its own, as in `log.xlsx#sheet=Jobs`.
    pub fn read(&mut self, files: &Files, name: &str, options: &TableOptions) {
        let mut options = options.clone();
        match options.take_fragment(files, name).and_then(|name| Ok((name, files.bytes(name)?))) {
            Ok((name, bytes)) => self.parse(name, &bytes, &options),
            Err(error) => self.found.errors.push(error),
        }
    }

    /// Reads bytes that diagnostics call `name`.
    pub fn parse(&mut self, name: &str, bytes: &[u8], options: &TableOptions) {
        let earlier = self.found.len();
        if let Err(error) = self.try_parse(name, bytes, options) {
            self.found.errors.push(error);
        }
        if self.found.len() == earlier {
            self.found.warnings.push(Diagnostic::warning("no-messages", format!("`{name}` holds no messages")));
        }
    }

    fn try_parse(&mut self, name: &str, bytes: &[u8], options: &TableOptions) -> Result<()> {
        self.found.timeline.start(options)?;
        let sheets = if is_workbook(bytes) {
            Sheet::all_of_workbook(name, bytes, options)?
        } else {
            options.require_no_sheet(name)?;
            let source = evtick_xml::decode(name, bytes)?;
            if is_json(source.text()) {
                json::read(&source, options, &mut self.found);
                return Ok(());
            }
            vec![Sheet::Text(source)]
        };
        let chosen = header::choose(sheets, options, &mut self.found.warnings)?;
        chosen.map_or(Ok(()), |(grid, header)| table::read(&grid, header, options, &mut self.found))
    }

    /// The messages of all the files, or all their errors.
    pub fn finish(self) -> Result<Inputs, Vec<Diagnostic>> {
        let mut found = self.found;
        found.errors.extend(found.timeline.check().err());
        if !found.errors.is_empty() {
            return Err(found.errors);
        }
        found.warnings.extend(found.timeline.doubt());
        Ok(Inputs { messages: found.take_inputs(), warnings: found.warnings })
    }
}
