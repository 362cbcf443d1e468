//! The form that a user says the dates of a table have.

use evtick_runtime::{Diagnostic, Result};

pub(super) const NANOS: i128 = 1_000_000_000;

/// The names of the orders, by which the readings of a date are indexed.
pub(super) const ORDERS: [&str; 3] = ["dmy", "mdy", "ymd"];

/// How a table spells its dates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DateForm {
    /// One of [`ORDERS`].
    Order(usize),
    /// Days since the end of 1899, as spreadsheets count.
    Serial,
    /// A count since 1970, of so many nanoseconds each.
    Unix(i128),
}

impl DateForm {
    pub(super) const YEAR_FIRST: DateForm = DateForm::Order(2);

    pub(super) fn parse(word: &str) -> Result<DateForm> {
        match word.to_lowercase().as_str() {
            "serial" => Ok(DateForm::Serial),
            "unix" => Ok(DateForm::Unix(NANOS)),
            "unix-ms" => Ok(DateForm::Unix(NANOS / 1000)),
            other => ORDERS.iter().position(|&order| order == other).map(DateForm::Order).ok_or_else(|| {
                Diagnostic::error(format!("`{word}` is not a form of dates"))
                    .with_help("the forms are dmy, mdy, ymd, serial, unix and unix-ms")
            }),
        }
    }
}
