//! From a column of times or dates to seconds since the start.

use evtick_runtime::{Diagnostic, Place, Result, Value};

use super::date_form::{DateForm, NANOS};
use super::dates::{Calendar, DAY, Stamp, is_date, time_of_day};
use super::time::{Unit, parse_time_in, split_unit};
use super::{Notation, TableOptions};

/// The serial number that spreadsheets give 1970-01-01.
const SERIAL_OF_1970: i128 = 25_569;

/// When a row happens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Moment {
    /// So long after the start.
    Seconds(f64),
    /// At a date, whose time is known once the start is.
    Date(Stamp),
}

/// Reads the times of one table, once it has learnt from all of them how they are spelled.
#[derive(Clone, Copy)]
pub struct TimeColumn<'a> {
    options: &'a TableOptions,
    unit: Option<Unit>,
    calendar: Calendar<'a>,
    has_dates: bool,
}

impl<'a> TimeColumn<'a> {
    /// `unit` is that of the heading.
    pub fn new(options: &'a TableOptions, unit: Option<Unit>) -> TimeColumn<'a> {
        TimeColumn { options, unit, calendar: Calendar::new(options), has_dates: false }
    }

    /// The same, for a row whose time has another unit.
    pub fn in_unit(self, unit: Option<Unit>) -> TimeColumn<'a> {
        TimeColumn { unit, ..self }
    }

    /// Takes note of a row's time, and of its date if that has a column.
    pub fn learn(&mut self, time: &str, date: Option<&str>, notation: &mut Notation) {
        if is_date(time) || self.compact_date(time).is_some() {
            self.calendar.learn(time);
            self.has_dates = true;
        } else if let Some(date) = date.filter(|date| !date.is_empty() && is_time_of_day(time)) {
            self.calendar.learn(date);
            self.has_dates = true;
        } else {
            notation.learn(split_unit(time).0);
        }
    }

    /// Whether the times are dates, or go with dates.
    pub fn has_dates(&self) -> bool {
        self.has_dates || matches!(self.options.dates, Some(DateForm::Serial | DateForm::Unix(_)))
    }

    /// When a row happens.
    pub fn read(&self, time: &str, date: Option<&str>, notation: &Notation) -> Result<Moment> {
        if !self.has_dates() {
            let unit = self.unit.unwrap_or(Unit::SECOND);
            return parse_time_in(time, unit, |number| notation.read(number)).map(Moment::Seconds);
        }
        let no_date = |cell: &str| Diagnostic::error(format!("{} is not a date", Value::from(cell).brief()));
        let stamp = match date.filter(|_| is_time_of_day(time)) {
            Some("") => return Err(Diagnostic::error("this row has a time of day, and no date")),
            Some(date) => {
                let serial = self.options.spell("dates", "serial");
                let help = format!("write it as 2026-03-01; for a spreadsheet's serial numbers, give {serial}");
                let day = self.date(date, notation)?.ok_or_else(|| no_date(date).with_help(help))?;
                if day.nanos % DAY != 0 {
                    return Err(Diagnostic::error(format!("the date `{date}` has a time of its own, beside `{time}`")));
                }
                let time = time_of_day(time)?;
                Stamp { nanos: day.nanos + time.nanos, has_zone: day.has_zone || time.has_zone }
            }
            None => self.date(time, notation)?.ok_or_else(|| {
                no_date(time).with_help("other rows have dates, so all must, such as 2026-03-01 08:30:00")
            })?,
        };
        Ok(Moment::Date(stamp))
    }

    /// `20260301` is a number, unless the dates are said to start with the year.
    fn compact_date(&self, cell: &str) -> Option<String> {
        let is_compact = cell.len() == 8 && cell.bytes().all(|digit| digit.is_ascii_digit());
        (is_compact && self.options.dates == Some(DateForm::YEAR_FIRST)).then(|| format!("{cell}T"))
    }

    /// The date in a cell, if it holds one.
    pub(crate) fn date(&self, cell: &str, notation: &Notation) -> Result<Option<Stamp>> {
        if let Some(date) = self.compact_date(cell) {
            return self
                .calendar
                .read(&date)
                .map_err(|_| Diagnostic::error(format!("`{cell}` is not a date of the calendar")));
        }
        let count = || Ok::<_, Diagnostic>(notation.read(cell)?.filter(|count| count.abs() < 1e14));
        Ok(match (self.calendar.read(cell)?, self.options.dates) {
            (None, Some(DateForm::Serial)) => count()?.map(|days| {
                let millis = (days * 86_400_000.0).round() as i128;
                Stamp { nanos: millis * (NANOS / 1000) - SERIAL_OF_1970 * DAY, has_zone: false }
            }),
            // Through decimal text, since the product of doubles would show digits that were never written.
            (None, Some(DateForm::Unix(unit))) => count()?.and_then(|count| {
                let text = count.to_string();
                let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
                let billionths: i128 = format!("{whole}{fraction:0<9.9}").parse().ok()?;
                Some(Stamp { nanos: billionths * unit / NANOS, has_zone: true })
            }),
            (stamp, _) => stamp,
        })
    }

    /// A warning if bare numbers, which are read as seconds, all lie where dates as numbers do.
    pub fn doubt(&self, seconds: impl Iterator<Item = f64> + Clone) -> Option<Diagnostic> {
        if self.unit.is_some() || self.has_dates() {
            return None;
        }
        let (least, most) = (seconds.clone().reduce(f64::min)?, seconds.clone().reduce(f64::max)?);
        // Such as noon, which is 43200.
        let are_round = seconds.clone().all(|seconds| seconds % 10.0 == 0.0);
        let (kind, form) = match (least, most) {
            _ if could_be_serial(least) && could_be_serial(most) && most - least < 1100.0 && !are_round => {
                ("a spreadsheet's serial dates", "serial")
            }
            (19_700_101.0.., ..21_000_000.0) if seconds.clone().all(could_be_compact_date) => ("dates", "ymd"),
            (1e9.., ..2.5e9) => ("Unix times", "unix"),
            (1e12.., ..2.5e12) => ("Unix times in milliseconds", "unix-ms"),
            _ => return None,
        };
        let option = self.options.spell("dates", form);
        let warning = Diagnostic::warning(
            "dates-as-numbers",
            format!("the times look like {kind}, but are read as seconds from 0"),
        );
        Some(warning.with_help(format!("if they are dates, give {option}; if not, name the column `time (s)`")))
    }
}

/// Whether a spreadsheet would take the number for a date of the years 2000 to 2039.
pub(crate) fn could_be_serial(number: f64) -> bool {
    (36_526.0..51_136.0).contains(&number)
}

fn could_be_compact_date(number: f64) -> bool {
    number.fract() == 0.0 && (1.0..13.0).contains(&(number / 100.0 % 100.0)) && (1.0..32.0).contains(&(number % 100.0))
}

fn is_time_of_day(cell: &str) -> bool {
    let has_half = || {
        cell.len()
            .checked_sub(2)
            .and_then(|at| cell.get(at..))
            .is_some_and(|end| ["am", "pm"].iter().any(|half| end.eq_ignore_ascii_case(half)))
    };
    (cell.contains(':') || has_half()) && !is_date(cell)
}

/// The date that is time 0, for all the tables of a run.
#[derive(Default)]
pub struct Timeline {
    given: Option<Stamp>,
    earliest: Option<(Stamp, Place)>,
}

impl Timeline {
    /// Starts at the date that `options` give, if they give one.
    pub fn start(&mut self, options: &TableOptions) -> Result<()> {
        let Some(text) = &options.start else { return Ok(()) };
        let mut calendar = Calendar::new(options);
        calendar.learn(text);
        let start = calendar.read(text)?.ok_or_else(|| {
            Diagnostic::error(format!("the start `{text}` is not a date")).with_help("write it as 2026-03-01T08:00:00")
        })?;
        match self.given.replace(start).filter(|&other| other != start) {
            Some(other) => {
                Err(Diagnostic::error(format!("a run has one start, and `{text}` is not {}", other.to_text(true))))
            }
            None => Ok(()),
        }
    }

    /// Takes note of a row. Fails if its date cannot be compared with the others.
    pub fn learn(&mut self, moment: Moment, place: impl FnOnce() -> Place) -> Result<()> {
        let Moment::Date(stamp) = moment else { return Ok(()) };
        match &self.earliest {
            Some((other, place)) if other.has_zone != stamp.has_zone => {
                let (this, that) = if stamp.has_zone { ("a", "none") } else { ("no", "one") };
                return Err(Diagnostic::error(format!("this date has {this} time zone, and another has {that}"))
                    .with_related(place, "the other date")
                    .with_help("give all dates a zone, or none"));
            }
            Some((other, _)) if other.nanos <= stamp.nanos => {}
            _ => self.earliest = Some((stamp, place())),
        }
        Ok(())
    }

    /// Fails if the start that was given does not go with the dates.
    pub fn check(&self) -> Result<()> {
        let Some(start) = self.given else { return Ok(()) };
        let shown = start.to_text(true);
        let Some((earliest, place)) = &self.earliest else { return Ok(()) };
        let error = if start.has_zone && !earliest.has_zone {
            Diagnostic::error(format!("the start {shown} has a time zone, and the dates have none"))
                .with_help("leave it out")
        } else if earliest.has_zone && !start.has_zone {
            Diagnostic::error(format!("the dates have a time zone, and the start {shown} has none"))
                .with_help(format!("give it one, as in {shown}Z or {shown}+01:00"))
        } else if earliest.nanos < start.nanos {
            Diagnostic::error(format!("this row lies before the start, {shown}"))
                .with_help(format!("start at {} or earlier, or take such rows out", earliest.to_text(true)))
        } else {
            return Ok(());
        };
        Err(error.at(place))
    }

    /// A warning if a start was given, and no time is a date.
    pub fn doubt(&self) -> Option<Diagnostic> {
        let start = self.given.filter(|_| self.earliest.is_none())?.to_text(true);
        Some(Diagnostic::warning("unused-start", format!("the start {start} changes nothing, as no time is a date")))
    }

    /// The seconds from the start.
    pub fn seconds(&self, moment: Moment) -> f64 {
        let nanos = match (moment, self.given.or(self.earliest.as_ref().map(|earliest| earliest.0))) {
            (Moment::Seconds(seconds), _) => return seconds,
            (Moment::Date(stamp), start) => stamp.nanos - start.unwrap_or(stamp).nanos,
        };
        match nanos % NANOS {
            0 => (nanos / NANOS) as f64,
            _ => format!("{nanos}e-9").parse().unwrap_or_default(),
        }
    }
}
