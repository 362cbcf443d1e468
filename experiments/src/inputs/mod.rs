//! Messages from outside, as files and other programs give them.

mod json;
mod live;
mod numbers;
mod table;
mod time;

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Input, Name, Place, Resolution, Result, Simulation, Source, Value, closest};
use evtick_xml::Files;

pub use live::{LiveInput, parse_input_line};
pub use time::parse_time;

/// Reading a file ends after this many errors.
pub(crate) const MOST_ERRORS: usize = 100;

/// A message for an input port of the root, with its time in seconds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimedInput {
    /// When it arrives.
    pub seconds: f64,
    /// The cycle of that instant that it waits for. Only a live input has another than 0.
    pub cycle: u32,
    /// The port.
    pub port: Name,
    /// What it carries.
    pub value: Value,
    /// Where it is written.
    pub place: Option<Place>,
}

impl TimedInput {
    /// An input that is mail in the first cycle at `seconds`.
    pub fn new(seconds: f64, port: impl Into<Name>, value: impl Into<Value>) -> TimedInput {
        TimedInput { seconds, cycle: 0, port: port.into(), value: value.into(), place: None }
    }

    pub(crate) fn at(self, place: Place) -> TimedInput {
        TimedInput { place: Some(place), ..self }
    }

    /// The input on a clock of this resolution.
    pub fn to_input(&self, resolution: Resolution) -> Result<Input> {
        let time = resolution.time(self.seconds).map_err(|error| error.at(&self.place))?;
        let mut input = Input::new(time, self.port, self.value.clone());
        input.cycle = self.cycle;
        Ok(input)
    }

    /// Hands it to [`Simulation::feed`]. An error points to where the input is written.
    pub fn feed(&self, simulation: &mut Simulation) -> Result<Input> {
        let input = self.to_input(simulation.settings().resolution)?;
        simulation.feed(input).map_err(|error| match (error.place(), &self.place) {
            (Some(port), Some(row)) => Diagnostic::error(error.message()).at(row).with_related(port, "the port"),
            _ => error.at(&self.place),
        })
    }
}

/// The inputs in a CSV or JSON Lines file, in the order written.
pub fn read_inputs(files: &Files, name: &str) -> Result<Vec<TimedInput>, Vec<Diagnostic>> {
    parse_inputs(name, &files.bytes(name).map_err(|error| vec![error])?)
}

/// As [`read_inputs`], for bytes that errors call `name`. The content tells which format it is.
pub fn parse_inputs(name: &str, bytes: &[u8]) -> Result<Vec<TimedInput>, Vec<Diagnostic>> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        let error = Diagnostic::error(format!("`{name}` is a workbook or an archive, not a text file"));
        return Err(vec![error.with_help("save the sheet as CSV")]);
    }
    let source = evtick_xml::decode(name, bytes).map_err(|error| vec![error])?;
    let mut found = Found::default();
    if is_json(&source) {
        json::read(&source, &mut found);
    } else {
        table::read(&source, &mut found);
    }
    if found.errors.is_empty() { Ok(found.inputs) } else { Err(found.errors) }
}

fn is_json(source: &Arc<Source>) -> bool {
    let mut lines = source.text().split(['\n', '\r']).map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !is_comment(line)).unwrap_or_default();
    first.starts_with('{') || first.strip_prefix('[').is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
}

fn is_comment(line: &str) -> bool {
    line.starts_with('#') || line.starts_with("//")
}

#[derive(Default)]
struct Found {
    inputs: Vec<TimedInput>,
    errors: Vec<Diagnostic>,
}

impl Found {
    /// Keeps an input or an error, and says whether to read on.
    fn add(&mut self, row: Result<TimedInput>, place: Place) -> bool {
        match row {
            Ok(input) => self.inputs.push(input.at(place)),
            Err(error) => self.errors.push(error.at(&place)),
        }
        self.errors.len() < MOST_ERRORS
    }
}

/// The columns of a table, and the keys of a JSON object.
const FIELDS: [&str; 3] = ["time", "port", "value"];

/// Fails if a column that is not read may have been meant as the value. `kind` is the word for a column.
fn allow_extra(name: &str, has_value: bool, kind: &str) -> Result<()> {
    const VALUE_WORDS: [&str; 9] = ["value", "val", "data", "payload", "message", "msg", "content", "body", "argument"];
    let lowercase = name.to_lowercase();
    let is_like_value = VALUE_WORDS.contains(&lowercase.as_str()) || lowercase.starts_with("value");
    if has_value || !(is_like_value || closest(&lowercase, ["value"]).is_some()) {
        return Ok(());
    }
    Err(Diagnostic::error(format!("the {kind} `{name}` would not be read")).with_help("did you mean `value`?"))
}

fn port_name(text: &str) -> Result<Name> {
    match text.trim() {
        "" => Err(Diagnostic::error("this input has no port")),
        port => Ok(Name::new(port)),
    }
}

/// JSON where it parses as JSON, else text. Nothing is null.
fn json_or_text(text: &str) -> Result<Value> {
    match serde_json::from_str(text) {
        Ok(value) => Ok(value),
        Err(_) if text.is_empty() => Ok(Value::Null),
        // It is JSON, but too deep or too large to hold.
        Err(error) if serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok() => Err(json::unreadable(&error)),
        Err(_) => Ok(text.into()),
    }
}
