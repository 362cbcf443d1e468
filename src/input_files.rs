//! The files of `--input`, and the flags that say how to read them.

use std::io::Read;

use evtick_experiments::{InputReader, TableOptions, TimedInput};
use evtick_runtime::{Diagnostic, Result};
use evtick_xml::table::Wording;
use evtick_xml::{Files, MAX_FILE_BYTES};

use crate::diagnostics;
use crate::failure::Outcome;

/// What `--input` calls standard input.
pub(crate) const STDIN: &str = "-";

/// How the files of `--input` are read.
#[derive(clap::Args, Default)]
pub(crate) struct TableFlags {
    /// The date that is time 0 [default: the earliest in the inputs]
    #[arg(long, value_name = "DATE", requires = "input", help_heading = "Inputs")]
    start: Option<String>,

    /// How dates are written, where they do not show it
    #[arg(long, value_name = "FORM", requires = "input", help_heading = "Inputs")]
    #[arg(value_parser = ["dmy", "mdy", "ymd", "serial", "unix", "unix-ms"])]
    dates: Option<String>,

    /// The sheet of a workbook [default: the first that has inputs]
    #[arg(long, value_name = "NAME", requires = "input", help_heading = "Inputs")]
    sheet: Option<String>,

    /// The column of the times [default: time]
    #[arg(long, value_name = "NAME", requires = "input", help_heading = "Inputs")]
    time_column: Option<String>,

    /// The column of the dates that go with times of day [default: date]
    #[arg(long, value_name = "NAME", requires = "input", help_heading = "Inputs")]
    date_column: Option<String>,

    /// The column of the ports [default: port]
    #[arg(long, value_name = "NAME", requires = "input", help_heading = "Inputs")]
    port_column: Option<String>,

    /// Send every row to this port
    #[arg(long, value_name = "PORT", requires = "input", conflicts_with = "port_column", help_heading = "Inputs")]
    input_port: Option<String>,

    /// The column of the values [default: value]
    #[arg(long, value_name = "NAME", requires = "input", help_heading = "Inputs")]
    value_column: Option<String>,

    /// Make all other columns the fields of the value
    #[arg(long, requires = "input", conflicts_with = "value_column", help_heading = "Inputs")]
    fields: bool,
}

impl TableFlags {
    /// The messages in these files. It prints their warnings.
    pub(crate) fn read(&self, names: &[String]) -> Outcome<Vec<TimedInput>> {
        let (options, mut reader) = (self.options()?, InputReader::default());
        for name in names {
            match read_stream(name).transpose()? {
                Some((name, bytes)) => reader.parse(name, &bytes, &options),
                None => reader.read(&Files::on_disk(), name, &options),
            }
        }
        let inputs = reader.finish()?;
        diagnostics::print(&inputs.warnings);
        Ok(inputs.messages)
    }

    /// Whether any is given, which shows that standard input is a table and not live.
    pub(crate) fn are_given(&self) -> bool {
        self.given().next().is_some()
    }

    fn given(&self) -> impl Iterator<Item = (&str, &str)> {
        let texts = [
            ("start", &self.start),
            ("dates", &self.dates),
            ("sheet", &self.sheet),
            ("time_column", &self.time_column),
            ("date_column", &self.date_column),
            ("port_column", &self.port_column),
            ("port", &self.input_port),
            ("value_column", &self.value_column),
        ];
        let texts = texts.into_iter().filter_map(|(key, text)| Some((key, text.as_deref()?)));
        texts.chain(self.fields.then_some(("fields", "true")))
    }

    fn options(&self) -> Result<TableOptions> {
        let mut options = TableOptions::default();
        options.wording = Wording::Flag;
        self.given().try_for_each(|(key, value)| options.set(key, value))?;
        Ok(options)
    }
}

/// The name and the bytes of standard input or of a pipe, as from the shell's `<(…)`. `None` for a file.
fn read_stream(name: &str) -> Option<Result<(&str, Vec<u8>)>> {
    let is_pipe = std::fs::metadata(name).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
    let (name, stream): (_, std::io::Result<Box<dyn Read>>) = match name {
        STDIN => ("<stdin>", Ok(Box::new(std::io::stdin()))),
        _ if is_pipe => (name, std::fs::File::open(name).map(|file| Box::new(file) as _)),
        _ => return None,
    };
    let mut bytes = Vec::new();
    let fault = match stream.and_then(|stream| stream.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)) {
        Ok(..=MAX_FILE_BYTES) => return Some(Ok((name, bytes))),
        Ok(_) => format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20),
        Err(error) => error.to_string(),
    };
    Some(Err(Diagnostic::error(format!("cannot read `{name}`: {fault}"))))
}
