//! The columns of a table of parameters: times, dates and all others.

use evtick_runtime::{Diagnostic, Result, Value};

use crate::table::{
    Calendar, Doubts, MOST_ERRORS, Notation, Row, Stamp, TableOptions, TimeColumn, Timeline, could_be_serial, fold,
    is_date, is_figure, may_be_number,
};

pub(super) struct Column<'a> {
    pub(super) key: &'a str,
    pub(super) index: usize,
    pub(super) rows: &'a [Row<'a>],
}

impl<'a> Column<'a> {
    /// The cells that are not empty.
    pub(super) fn cells(&self) -> impl Iterator<Item = (Row<'a>, &'a str)> + Clone {
        self.rows.iter().map(|row| (*row, row.cell(self.index))).filter(|(_, cell)| !cell.is_empty())
    }

    pub(super) fn values(
        &self,
        notation: &Notation,
        doubts: &mut Doubts,
        errors: &mut Vec<Diagnostic>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Vec<Value> {
        let read = |row: &Row| {
            doubts.read(row.cell(self.index), notation, || row.place()).unwrap_or_else(|error| {
                errors.extend((errors.len() < MOST_ERRORS).then(|| error.at(&row.place())));
                Value::Null
            })
        };
        let values: Vec<Value> = self.rows.iter().map(read).collect();
        warnings.extend(self.text_among_numbers(&values));
        values
    }

    fn text_among_numbers(&self, values: &[Value]) -> Option<Diagnostic> {
        let texts = || values.iter().zip(self.rows).filter_map(|(value, row)| Some((value.as_str()?, row)));
        // A cell in JSON's quotes is meant as text, and the others have a warning of their own.
        let is_plain = |(text, row): &(&str, &Row)| {
            *text == row.cell(self.index) && !text.starts_with(['#', '{', '[']) && !may_be_number(text)
        };
        let (text, row) = texts().find(is_plain)?;
        let (numbers, shown) =
            (values.iter().filter(|value| value.as_number().is_some()).count(), Value::from(text).brief());
        let message = if numbers > 0 && (numbers >= texts().count() || has_unit(text)) {
            format!("{shown} is read as text, among the numbers of the column `{}`", self.key)
        } else if texts().all(|(text, _)| has_unit(text)) {
            format!("{shown} is read as text, as is all of the column `{}`", self.key)
        } else {
            return None;
        };
        let help = "write a bare number, or leave the cell empty for null";
        Some(Diagnostic::warning("text-among-numbers", message).at(&row.place()).with_help(help))
    }

    /// A column of dates, all in ISO 8601, so that a model meets one spelling.
    pub(super) fn dates(
        &self,
        options: &TableOptions,
        notation: &Notation,
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<Vec<Value>> {
        if self.may_hold_serial_dates(notation) {
            let reader = TimeColumn::new(options, None);
            let stamps = self.rows.iter().map(|row| reader.date(row.cell(self.index), notation).ok().flatten());
            if reader.has_dates() {
                return Some(spell_dates(&stamps.collect::<Vec<_>>()));
            }
            let message =
                format!("the column `{}` looks like a spreadsheet's serial dates, but is read as numbers", self.key);
            let warning = Diagnostic::warning("dates-as-numbers", message).at(&self.cells().next()?.0.place());
            warnings.push(warning.with_help(format!("if they are dates, give {}", options.spell("dates", "serial"))));
            return None;
        }
        // `1.2.10` is more likely a version.
        let is_version =
            |cell: &str| cell.contains('.') && !cell.contains(':') && cell.split('.').all(|part| part.len() < 4);
        if !self.cells().all(|(_, cell)| is_date(cell) && !is_version(cell)) {
            return None;
        }
        let mut calendar = Calendar::new(options);
        self.cells().for_each(|(_, cell)| calendar.learn(cell));
        let stamps =
            self.rows.iter().map(|row| calendar.read(row.cell(self.index)).map_err(|error| error.at(&row.place())));
        match stamps.collect::<Result<Vec<_>>>() {
            Ok(stamps) => Some(spell_dates(&stamps)),
            Err(error) => {
                warnings.push(self.stays_as_written(&error));
                None
            }
        }
    }

    /// The numbers alone could be anything, so the heading must speak of a time too.
    fn may_hold_serial_dates(&self, notation: &Notation) -> bool {
        const WORDS: [&str; 16] = [
            "at",
            "begin",
            "closed",
            "created",
            "day",
            "deadline",
            "due",
            "end",
            "on",
            "opened",
            "since",
            "start",
            "timestamp",
            "until",
            "updated",
            "when",
        ];
        let heading = self.key.to_lowercase();
        let is_of_time =
            heading.contains("date") || heading.split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&word));
        let is_serial = |cell| notation.read(cell).ok().flatten().is_some_and(could_be_serial);
        is_of_time && self.cells().all(|(_, cell)| is_serial(cell))
    }

    fn stays_as_written(&self, error: &Diagnostic) -> Diagnostic {
        let message = format!("the column `{}` stays as it is written, since {}", self.key, error.message());
        let warning = Diagnostic::warning("unclear-time", message).at(error.place());
        error.help().into_iter().fold(warning, Diagnostic::with_help)
    }
}

fn spell_dates(stamps: &[Option<Stamp>]) -> Vec<Value> {
    let with_time = !stamps.iter().flatten().all(|stamp| stamp.is_whole_day());
    stamps.iter().map(|stamp| stamp.map_or(Value::Null, |stamp| stamp.to_text(with_time).into())).collect()
}

/// As `5 kg`, `12%` and `$3`.
fn has_unit(text: &str) -> bool {
    let word = text.rsplit_once(' ').filter(|(_, unit)| unit.len() <= 4 && unit.chars().all(char::is_alphabetic));
    let number = word.map_or(text, |(number, _)| number).trim_matches(['%', '$', '€', '£', '¥', ' ']);
    number != text && is_figure(number)
}

/// The position of the column of times and its seconds, if there is one.
pub(super) fn times(
    columns: &[Column],
    options: &TableOptions,
    notation: &mut Notation,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<(usize, Vec<Value>)>> {
    let find = |given: &Option<String>, usual: &str| {
        let name = given.as_deref().unwrap_or(usual);
        match columns.iter().find(|column| fold(column.key) == fold(name)) {
            None if given.is_some() => Err(Diagnostic::error(format!("the header has no column `{name}`"))
                .suggest(name, columns.iter().map(|column| column.key))),
            found => Ok(found),
        }
    };
    let mut timeline = Timeline::default();
    timeline.start(options)?;
    let (Some(time), date) = (find(&options.time_column, "time")?, find(&options.date_column, "date")?) else {
        warnings.extend(timeline.doubt());
        return Ok(None);
    };
    let date_of = |row| date.map(|date| Row::cell(row, date.index));
    let mut reader = TimeColumn::new(options, None);
    time.cells().for_each(|(row, cell)| reader.learn(cell, date_of(row), notation));
    let moments = time.rows.iter().map(|row| {
        let read = |cell| {
            let moment = reader.read(cell, date_of(*row), notation)?;
            timeline.learn(moment, || row.place()).map(|()| moment)
        };
        let cell = Some(row.cell(time.index)).filter(|cell| !cell.is_empty());
        cell.map(read).transpose().map_err(|error| error.at(&row.place()))
    });
    let moments = match moments.collect::<Result<Vec<_>>>() {
        Ok(moments) => moments,
        Err(error) if reader.has_dates() || options.time_column.is_some() => return Err(error),
        Err(error) => {
            // A word such as `morning` was not meant as a time, but `8:30` was.
            let is_meant = time.cells().any(|(_, cell)| cell.contains(':'));
            warnings.extend(is_meant.then(|| time.stays_as_written(&error)));
            return Ok(None);
        }
    };
    timeline.check()?;
    let seconds = moments.iter().map(|moment| moment.map(|moment| timeline.seconds(moment)));
    let first = time.cells().next().map(|(row, _)| row.place());
    warnings.extend(timeline.doubt().or_else(|| reader.doubt(seconds.clone().flatten())).map(|it| it.at(&first)));
    Ok(Some((time.index, seconds.map(|seconds| seconds.map_or(Value::Null, Value::from)).collect())))
}
