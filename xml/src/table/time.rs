//! Times with units.

use evtick_runtime::{Diagnostic, Result, Value};

use super::dates::is_date;

/// A unit of time, as a whole factor and a power of ten, so that `250ms` is exactly the double that `0.25` is.
#[derive(Clone, Copy)]
pub struct Unit(f64, i32);

impl Unit {
    pub(super) const SECOND: Unit = Unit(1.0, 0);

    /// The unit that a word names.
    pub fn parse(word: &str) -> Result<Unit> {
        Ok(match word.to_lowercase().as_str() {
            "ns" => Unit(1.0, -9),
            "us" | "µs" | "μs" => Unit(1.0, -6),
            "ms" | "msec" | "millisecond" | "milliseconds" => Unit(1.0, -3),
            "s" | "sec" | "secs" | "second" | "seconds" => Unit::SECOND,
            "min" | "mins" | "minute" | "minutes" => Unit(60.0, 0),
            "h" | "hr" | "hour" | "hours" => Unit(3600.0, 0),
            "d" | "day" | "days" => Unit(86_400.0, 0),
            _ => {
                return Err(Diagnostic::error(format!("`{word}` is not a unit of time"))
                    .with_help("the units are ns, us, ms, s, min, h and d"));
            }
        })
    }

    fn seconds(self, count: f64) -> f64 {
        if self.1 == 0 {
            return count * self.0;
        }
        let text = format!("{count:e}");
        let shifted = text.split_once('e').and_then(|(digits, exponent)| {
            format!("{digits}e{}", exponent.parse::<i32>().ok()? + self.1).parse::<f64>().ok()
        });
        shifted.unwrap_or(count) * self.0
    }
}

/// The seconds in a time such as `1.5`, `250ms`, `2 min` or `1:30:00`.
pub fn parse_time(text: &str) -> Result<f64> {
    parse_time_in(text, Unit::SECOND, |number| Ok(number.parse().ok()))
}

/// A time's number and its unit, which may be empty.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &text.trim()[number.len()..])
}

/// As [`parse_time`], where a bare number counts in `unit` and `read` knows how numbers are written.
pub(super) fn parse_time_in(text: &str, unit: Unit, read: impl Fn(&str) -> Result<Option<f64>>) -> Result<f64> {
    let invalid = || {
        Diagnostic::error(format!("{} is not a time", Value::from(text).brief()))
            .with_help("write the seconds since the start, such as 1.5, or add a unit, such as 250ms; hours and minutes are 2:30:00")
    };
    if is_date(text) {
        return Err(Diagnostic::error(format!(
            "`{}` is a date, and only a table may give times as dates",
            text.trim()
        ))
        .with_help("write the time since the start, such as 90 or 1.5h"));
    }
    let (number, word) = split_unit(text);
    let seconds = match number.split(':').collect::<Vec<_>>()[..] {
        [number] => {
            let count = read(number)?.ok_or_else(invalid)?;
            if word.is_empty() { unit } else { Unit::parse(word)? }.seconds(count)
        }
        [_, _] if word.is_empty() => {
            return Err(Diagnostic::error(format!("`{number}` may be hours and minutes, or minutes and seconds"))
                .with_help("write all of hours:minutes:seconds, or a number with a unit"));
        }
        [hours, minutes, seconds] if word.is_empty() => clock_time(hours, minutes, seconds).ok_or_else(invalid)?,
        _ => return Err(invalid()),
    };
    require_time(seconds)
}

fn clock_time(hours: &str, minutes: &str, seconds: &str) -> Option<f64> {
    let (whole, fraction) = seconds.split_once(['.', ',']).unwrap_or((seconds, "0"));
    let below_sixty = |text: &str| text.parse::<u64>().ok().filter(|&count| count < 60);
    let whole = u64::from(hours.parse::<u32>().ok()?) * 3600 + below_sixty(minutes)? * 60 + below_sixty(whole)?;
    fraction.bytes().all(|digit| digit.is_ascii_digit()).then(|| format!("{whole}.{fraction}").parse().ok())?
}

/// Fails unless a run can reach this many seconds.
pub fn require_time(seconds: f64) -> Result<f64> {
    if seconds >= 0.0 && seconds.is_finite() {
        return Ok(seconds + 0.0);
    }
    Err(Diagnostic::error(format!("{} is not a model time", Value::Number(seconds)))
        .with_help("a time is a finite number of seconds, from 0"))
}
