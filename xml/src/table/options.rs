//! What a user can say about how a table is to be read.

use evtick_runtime::{Diagnostic, Result};

use super::date_form::DateForm;
use crate::Files;

/// Where options are given, so that a message can spell one as it must be typed there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Wording {
    /// After the file's name: `log.csv#dates=dmy`.
    #[default]
    Fragment,
    /// On the command line.
    Flag,
    /// In a scenario's `inputs`.
    Scenario,
}

/// How to read a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// The date that is time 0.
    pub start: Option<String>,
    pub(super) dates: Option<DateForm>,
    /// The heading of the times.
    pub time_column: Option<String>,
    /// The heading of the dates that go with times of day.
    pub date_column: Option<String>,
    /// The heading of the ports.
    pub port_column: Option<String>,
    /// The heading of the values.
    pub value_column: Option<String>,
    /// The port of all rows.
    pub port: Option<String>,
    /// Whether all other columns are the fields of the value.
    pub fields: bool,
    /// Where the options are given.
    #[doc(hidden)]
    pub wording: Wording,
}

impl TableOptions {
    /// The names of the options. All but the last four bear on tables of parameters too.
    #[doc(hidden)]
    pub const KEYS: [&str; 9] =
        ["sheet", "start", "dates", "time_column", "date_column", "port_column", "value_column", "port", "fields"];

    /// Sets the option `key`.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let text = Some(value.trim().to_owned());
        match key.replace('-', "_").as_str() {
            "fields" => {
                let invalid = || Diagnostic::error(format!("`fields` is true or false, not `{value}`"));
                self.fields = value.is_empty() || value.parse().map_err(|_| invalid())?;
            }
            known if TableOptions::KEYS.contains(&known) && value.trim().is_empty() => {
                return Err(Diagnostic::error(format!("the option `{key}` needs a value")));
            }
            "sheet" => self.sheet = text,
            "start" => self.start = text,
            "dates" => self.dates = Some(DateForm::parse(value.trim())?),
            "time_column" => self.time_column = text,
            "date_column" => self.date_column = text,
            "port_column" => self.port_column = text,
            "value_column" => self.value_column = text,
            "port" => self.port = text,
            _ => {
                let error = Diagnostic::error(format!("`{key}` is not an option of a table"));
                return Err(error.suggest(key, TableOptions::KEYS));
            }
        }
        Ok(())
    }

    /// Takes the options from a name such as `log.xlsx#Jobs` or `log.csv#dates=dmy&port=job`, and returns the file.
    #[doc(hidden)]
    pub fn take_fragment<'a>(&mut self, files: &Files, name: &'a str) -> Result<&'a str> {
        let mut splits = name.match_indices('#').map(|(at, _)| (&name[..at], &name[at + 1..]));
        let Some((file, fragment)) = splits.rfind(|(file, _)| !files.exists(name) && files.exists(file)) else {
            return Ok(name);
        };
        if !fragment.contains('=') && fragment != "fields" {
            self.set("sheet", fragment)?;
            return Ok(file);
        }
        for option in fragment.split('&') {
            let (key, value) = option.split_once('=').unwrap_or((option, ""));
            self.set(key, value)?;
        }
        Ok(file)
    }

    /// Fails if a sheet is named, for a file that has none.
    #[doc(hidden)]
    pub fn require_no_sheet(&self, name: &str) -> Result<()> {
        self.sheet.as_ref().map_or(Ok(()), |sheet| {
            Err(Diagnostic::error(format!("`{name}` is no workbook, so it has no sheet `{sheet}`")))
        })
    }

    /// An option as the user would give it. That of a flag has an empty `value`.
    #[doc(hidden)]
    pub fn spell(&self, key: &str, value: &str) -> String {
        let flag = key.replace('_', "-");
        match (self.wording, value) {
            (Wording::Fragment, "") => format!("`#{key}` after the file's name"),
            (Wording::Fragment, _) => format!("`#{key}={value}` after the file's name"),
            (Wording::Flag, "") => format!("--{flag}"),
            (Wording::Flag, _) if key == "port" => format!("--input-port {value}"),
            (Wording::Flag, _) if value.contains(' ') => format!("--{flag} \"{value}\""),
            (Wording::Flag, _) => format!("--{flag} {value}"),
            (Wording::Scenario, "") => format!("`inputs = {{ file = …, {key} = true }}`"),
            (Wording::Scenario, _) => format!("`inputs = {{ file = …, {key} = \"{value}\" }}`"),
        }
    }
}
