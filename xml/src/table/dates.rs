//! Dates, as ISO 8601 and spreadsheets spell them. The order of day and month is never guessed.

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Weekday};
use evtick_runtime::{Diagnostic, Result};

use super::TableOptions;
use super::date_form::{DateForm, NANOS, ORDERS};

pub(super) const DAY: i128 = 86_400 * NANOS;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A point on the calendar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    /// Since 1970: in UTC if it has a zone, else on a clock that is never put forward or back.
    pub(crate) nanos: i128,
    pub(crate) has_zone: bool,
}

impl Stamp {
    pub(crate) fn is_whole_day(self) -> bool {
        !self.has_zone && self.nanos % DAY == 0
    }

    /// In ISO 8601.
    pub(crate) fn to_text(self, with_time: bool) -> String {
        let (seconds, nanos) = (self.nanos.div_euclid(NANOS) as i64, self.nanos.rem_euclid(NANOS) as u32);
        let time = DateTime::from_timestamp(seconds, nanos).unwrap_or_default().naive_utc();
        match with_time {
            true => format!("{}T{}{}", time.date(), time.time(), if self.has_zone { "Z" } else { "" }),
            false => time.date().to_string(),
        }
    }
}

/// Whether the text is spelled as a date, though the calendar may not have it.
pub fn is_date(text: &str) -> bool {
    split_date(text).is_some()
}

/// The date in each of [`ORDERS`] that gives one, and the text after it.
fn split_date(text: &str) -> Option<([Option<NaiveDate>; 3], &str)> {
    let text = text.trim();
    if text.len() < 6 || text.len() > 80 || !text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let (first, after) = word(text);
    let text = if named(&WEEKDAYS, first).is_some() { after.trim_start_matches([',', '.', ' ']) } else { text };
    if let Some((date, rest)) = split_compact_date(text) {
        return Some(([date; 3], rest));
    }
    let (a, rest) = word(text);
    let (first_mark, rest) = separator(rest)?;
    let (b, rest) = word(rest);
    let (second_mark, rest) = separator(rest)?;
    let (c, rest) = word(rest);
    let rest = rest.trim_start_matches(['日', '일', '.']);
    let month = |text: &str| named(&MONTHS, text).map(|index| index as u32 + 1);
    let date =
        |year: &str, month: Option<u32>, day: &str| NaiveDate::from_ymd_opt(full_year(year)?, month?, small(day)?);
    let certain = |date| Some(([date; 3], rest));
    // Without a month's name, spaces and commas are those of a list or of thousands.
    let is_marked = (first_mark == second_mark && !matches!(first_mark, "" | ",")) || matches!(first_mark, "年" | "년");
    match (a.len(), small(a), small(b), small(c), full_year(c)) {
        (4, _, _, Some(_), _) if full_year(a).is_some() && (month(b).is_some() || is_marked && small(b).is_some()) => {
            certain(date(a, month(b).or(small(b)), c))
        }
        (_, Some(_), _, _, Some(_)) if month(b).is_some() => certain(date(c, month(b), a)),
        (_, _, Some(_), _, Some(_)) if month(a).is_some() => certain(date(c, month(a), b)),
        (_, Some(_), Some(_), _, Some(_)) if is_marked => {
            Some(([date(c, small(b), a), date(c, small(a), b), date(a, small(b), c)], rest))
        }
        _ => None,
    }
}

/// The forms of ISO 8601 that are not three words: `20260301T…`, `2026-W09-7` and `2026-060T…`.
fn split_compact_date(text: &str) -> Option<(Option<NaiveDate>, &str)> {
    let (date, rest) = text.split_at(text.find(['T', ' ']).unwrap_or(text.len()));
    let number = |digits: &str| digits.bytes().all(|c| c.is_ascii_digit()).then(|| digits.parse::<u32>().ok())?;
    let year = number(date.get(..4)?)? as i32;
    let date = match date.as_bytes()[4..] {
        [_, _, _, _] if rest.starts_with('T') && number(date).is_some() => {
            NaiveDate::from_ymd_opt(year, number(&date[4..6])?, number(&date[6..])?)
        }
        [b'-', _, _, _] if rest.starts_with('T') && number(&date[5..]).is_some() => {
            NaiveDate::from_yo_opt(year, number(&date[5..])?)
        }
        [b'-', b'W', _, _, b'-', day @ b'1'..=b'7'] => {
            NaiveDate::from_isoywd_opt(year, number(&date[6..8])?, Weekday::try_from(day - b'1').ok()?)
        }
        _ => return None,
    };
    Some((date, rest))
}

/// The leading digits or the leading letters, and the rest.
fn word(text: &str) -> (&str, &str) {
    let is_digits = text.starts_with(|c: char| c.is_ascii_digit());
    let ends = |c: char| if is_digits { !c.is_ascii_digit() } else { !c.is_ascii_alphabetic() };
    text.split_at(text.find(ends).unwrap_or(text.len()))
}

/// What stands between two parts of a date, without spaces, and the rest.
fn separator(text: &str) -> Option<(&str, &str)> {
    let text = ["st", "nd", "rd", "th"].iter().find_map(|ordinal| text.strip_prefix(ordinal)).unwrap_or(text);
    let (mark, rest) = text.split_at(text.find(|c: char| c.is_ascii_alphanumeric())?);
    let mark = mark.trim();
    matches!(mark, "" | "-" | "/" | "." | "," | "年" | "月" | "년" | "월").then_some((mark, rest))
}

/// The position of the name that `word` is, or shortens to three letters or more.
fn named(names: &[&str], word: &str) -> Option<usize> {
    let begins = |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    names.iter().position(begins).filter(|_| word.len() >= 3)
}

fn small(digits: &str) -> Option<u32> {
    (digits.len() <= 2 && digits.bytes().all(|c| c.is_ascii_digit())).then(|| digits.parse().ok())?
}

/// A year of two digits lies in 1969 to 2068, as in POSIX.
fn full_year(digits: &str) -> Option<i32> {
    match (digits.len(), digits.parse().ok()?) {
        (4, year @ 1000..) => Some(year),
        (2, year @ ..69) => Some(2000 + year),
        (2, year) => Some(1900 + year),
        _ => None,
    }
}

/// A time of day with any zone, as a stamp of the first day of 1970.
pub(super) fn time_of_day(text: &str) -> Result<Stamp> {
    let text = text.trim();
    let invalid = || Diagnostic::error(format!("`{text}` is not a time of day")).with_help("write it as 08:30:00");
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()));
    let rest = rest.trim_start().to_ascii_uppercase().replace('.', "");
    let (half, zone) = match rest.split_at_checked(2) {
        Some(("AM", zone)) => (Some(0), zone),
        Some(("PM", zone)) => (Some(12), zone),
        _ => (None, rest.as_str()),
    };
    let (whole, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
    let parts: Vec<&str> = match whole.len() {
        4 | 6 if !whole.contains(':') => (0..whole.len()).step_by(2).map(|at| &whole[at..at + 2]).collect(),
        _ => whole.split(':').collect(),
    };
    let part = |index: usize| parts.get(index).map_or(Some(0), |digits| small(digits)).ok_or_else(invalid);
    let (hours, minutes, seconds) = (part(0)?, part(1)?, part(2)?);
    let nanos: u32 = format!("{fraction:0<9.9}").parse().map_err(|_| invalid())?;
    let fits = match half {
        Some(_) => (1..=12).contains(&hours),
        None => hours < 24 || (hours, minutes, seconds, nanos) == (24, 0, 0, 0),
    };
    // The second 60 is a leap second.
    if !fits || minutes > 59 || seconds > 60 || parts.len() > 3 || (parts.len() < 3 && !fraction.is_empty()) {
        return Err(invalid());
    }
    let (hours, offset) = (half.map_or(hours, |half| hours % 12 + half), zone_offset(zone.trim())?);
    let seconds = i128::from(hours * 3600 + minutes * 60 + seconds) - offset.unwrap_or(0);
    Ok(Stamp { nanos: seconds * NANOS + i128::from(nanos), has_zone: offset.is_some() })
}

/// The seconds by which a zone is ahead of UTC.
fn zone_offset(zone: &str) -> Result<Option<i128>> {
    if zone.is_empty() {
        return Ok(None);
    }
    let offset = ["UTC", "GMT", "Z"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    // A name may follow the offset, as in `+01:00[Europe/Paris]` and `+0100 CET`.
    let offset = offset.split([' ', '[']).next().unwrap_or_default();
    let seconds = || {
        let (sign, digits) =
            offset.strip_prefix('+').map(|it| (1, it)).or(offset.strip_prefix(['-', '−']).map(|it| (-1, it)))?;
        let (hours, minutes) = digits
            .split_once(':')
            .or(digits.split_at_checked(2).filter(|_| digits.len() == 4))
            .unwrap_or((digits, "0"));
        let (hours, minutes) = (small(hours).filter(|&it| it < 24)?, small(minutes).filter(|&it| it < 60)?);
        Some(sign * i128::from(hours * 3600 + minutes * 60))
    };
    let is_utc = matches!(zone, "UTC" | "GMT" | "Z");
    is_utc.then_some(0).or_else(seconds).map(Some).ok_or_else(|| {
        Diagnostic::error(format!("`{zone}` is not a zone that evtick knows"))
            .with_help("write Z, UTC or an offset such as +01:00; a name such as CST stands for several zones")
    })
}

/// What a column shows of the order of day, month and year.
#[derive(Clone, Copy)]
pub(crate) struct Calendar<'a> {
    options: &'a TableOptions,
    /// Which of [`ORDERS`] give a date for every cell so far.
    possible: [bool; 3],
}

impl<'a> Calendar<'a> {
    pub(crate) fn new(options: &'a TableOptions) -> Calendar<'a> {
        let allows = |index| !matches!(options.dates, Some(DateForm::Order(order)) if order != index);
        Calendar { options, possible: [0, 1, 2].map(allows) }
    }

    pub(crate) fn learn(&mut self, cell: &str) {
        // A date that no order gives is an error of its own, and says nothing of the others.
        if let Some((readings, _)) = split_date(cell).filter(|(readings, _)| readings.iter().any(Option::is_some))
            && !matches!(self.options.dates, Some(DateForm::Order(_)))
        {
            self.possible = [0, 1, 2].map(|order| self.possible[order] && readings[order].is_some());
        }
    }

    /// The date in a cell, if it is spelled as one.
    pub(crate) fn read(&self, cell: &str) -> Result<Option<Stamp>> {
        let Some((readings, rest)) = split_date(cell) else { return Ok(None) };
        let days: TimeDelta = self.choose(cell, readings)?.and_time(NaiveTime::MIN) - DateTime::UNIX_EPOCH.naive_utc();
        let rest = rest.trim_start_matches(['T', 't', ',', ':', '_', ' ', '\u{a0}']);
        let time = match rest.strip_prefix("at ").unwrap_or(rest) {
            "" => Stamp { nanos: 0, has_zone: false },
            "Z" => Stamp { nanos: 0, has_zone: true },
            time => time_of_day(time)?,
        };
        Ok(Some(Stamp { nanos: i128::from(days.num_days()) * DAY + time.nanos, ..time }))
    }

    fn choose(&self, cell: &str, readings: [Option<NaiveDate>; 3]) -> Result<NaiveDate> {
        match readings {
            [None, None, None] => return Err(Diagnostic::error(format!("`{cell}` is not a date of the calendar"))),
            [Some(date), b, c] if b == Some(date) && c == b => return Ok(date),
            _ => {}
        }
        let mut dates =
            (0..3).filter(|&order| self.possible[order]).filter_map(|order| Some((order, readings[order]?)));
        let spell = |order: usize| self.options.spell("dates", ORDERS[order]);
        let Some((order, date)) = dates.next() else {
            return Err(match self.options.dates {
                Some(DateForm::Order(order)) => {
                    Diagnostic::error(format!("`{cell}` is no date in the order {}", ORDERS[order]))
                }
                _ => Diagnostic::error(format!(
                    "the date `{cell}` and others do not agree on the order of day and month"
                ))
                .with_help("write them all in one way, best as 2026-03-01"),
            });
        };
        match dates.find(|(_, other)| *other != date) {
            None => Ok(date),
            Some((other_order, other)) => Err(Diagnostic::error(format!(
                "the date `{cell}` is ambiguous: no date here shows the order of day and month"
            ))
            .with_help(format!(
                "give {} if it is {date}, or {} if it is {other}",
                spell(order),
                spell(other_order)
            ))),
        }
    }
}
