//! The values of `{ from, to, step }`.

use evtick_runtime::{Diagnostic, Result, Value};

use super::table::Item;

pub(super) const KEYS: [&str; 3] = ["from", "to", "step"];

/// The digits and the exponent of the shortest decimal that reads as this finite number.
fn decimal(number: f64) -> Option<(i128, i32)> {
    let text = format!("{number:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    Some((mantissa.replace('.', "").parse().ok()?, exponent.parse::<i32>().ok()? - places))
}

/// The numbers as whole multiples of one power of ten, and its exponent.
fn on_one_scale(numbers: [f64; 3]) -> Option<([i128; 3], i32)> {
    let [from, to, step] = numbers.map(decimal);
    let decimals = [from?, to?, step?];
    let least = decimals.iter().filter(|decimal| decimal.0 != 0).map(|decimal| decimal.1).min()?;
    let [from, to, step] = decimals.map(|(digits, exponent)| match digits {
        0 => Some(0),
        _ => digits.checked_mul(10i128.checked_pow((exponent - least) as u32)?),
    });
    Some(([from?, to?, step?], least))
}

/// At most `most` values. They are worked out in decimal, so each is the number that one would have typed.
pub(super) fn values(item: &Item, most: u64) -> Result<Vec<Value>> {
    let table = item.table()?.allow("a range", &KEYS);
    let number = |key: &str| {
        let Some(end) = table.item(key) else { return Ok(None) };
        let number = if end.text().is_ok() { end.time().map_err(|error| error.at(&end.place())) } else { end.number() };
        number.and_then(|number| if number.is_finite() { Ok(Some(number)) } else { Err(end.must_be("finite")) })
    };
    let (Some(from), Some(to)) = (number("from")?, number("to")?) else {
        return Err(item.must_be("a list, or a range such as { from = 1, to = 5, step = 0.5 }"));
    };
    let step = number("step")?.unwrap_or(if to < from { -1.0 } else { 1.0 });
    if step == 0.0 || (to - from) * step.signum() < 0.0 {
        let [from, to, step] = [from, to, step].map(Value::Number);
        let error = Diagnostic::error(format!("steps of {step} do not lead from {from} to {to}"));
        return Err(error.with_help("`step` is above 0 for a range that rises, and below 0 for one that falls"));
    }
    let count = |([from, to, step], _): ([i128; 3], i32)| u64::try_from(to.checked_sub(from)? / step).ok();
    let scaled = on_one_scale([from, to, step]);
    let Some((([from, _, step], exponent), steps)) = scaled.zip(scaled.and_then(count).filter(|&steps| steps < most))
    else {
        let error = format!("this range has more than the limit of {most} values, or more than 38 digits");
        return Err(Diagnostic::error(error));
    };
    let value = |index: u64| format!("{}e{exponent}", from + step * i128::from(index)).parse().unwrap_or(f64::NAN);
    Ok((0..=steps).map(value).map(Value::Number).collect())
}
