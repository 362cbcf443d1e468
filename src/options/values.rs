//! Reading the values of options.

use evtick_experiments::parse_time;
use evtick_runtime::pacing::Speed;
use evtick_runtime::{Diagnostic, Name, Resolution, Source, Value};

pub(crate) fn argument(text: &str) -> Result<(Name, Value), Diagnostic> {
    let Some((name, code)) = text.split_once('=').filter(|(name, code)| !name.trim().is_empty() && !code.is_empty())
    else {
        return Err(Diagnostic::error(format!("--set takes NAME=EXPR, not `{text}`")).with_help("as in --set time=10"));
    };
    let place = Source::new("--set", text).place(name.len() + 1..text.len());
    let value = evtick_script::evaluate(code, &place).map_err(|error| {
        let is_word = code.starts_with(char::is_alphabetic) && !code.contains(['(', '\'', '"']);
        let error = error.at(&place);
        if is_word { error.with_help(format!("text needs quotes: --set \"{name}='{code}'\"")) } else { error }
    })?;
    Ok((Name::new(name.trim()), value))
}

pub(crate) fn seconds(text: &str) -> Result<f64, Diagnostic> {
    parse_time(text)
}

pub(crate) fn speed(text: &str) -> Result<Speed, Diagnostic> {
    Speed::new(text.trim_end_matches(['x', '×']).parse().map_err(|_| Diagnostic::error("it is not a number"))?)
}

pub(super) fn resolution(text: &str) -> Result<Resolution, Diagnostic> {
    Resolution::new(parse_time(text)?)
}

/// A count from 1, which may be written as `5e6`.
pub(super) fn limit<T: TryFrom<u64>>(text: &str) -> Result<T, &'static str> {
    let whole = |number: f64| (number.fract() == 0.0).then_some(number as u64);
    let count = text.parse().ok().or_else(|| text.parse().ok().and_then(whole)).filter(|&count: &u64| count > 0);
    count.ok_or("a limit is a whole number, from 1")?.try_into().map_err(|_| "that is too large")
}

pub(crate) fn byte_count(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let text = text.trim_end_matches('B').trim_end_matches('I');
    let unit =
        [('K', 10), ('M', 20), ('G', 30)].iter().find_map(|&(unit, bits)| Some((text.strip_suffix(unit)?, bits)));
    let (count, bits) = unit.unwrap_or((text, 0));
    limit::<u64>(count.trim())?.checked_mul(1 << bits).ok_or("that is too large")
}
