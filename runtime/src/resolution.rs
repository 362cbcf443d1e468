//! The length of the clock's step, by which seconds become exact times and back.

use crate::time::Time;
use crate::{Diagnostic, Result, Value, exploration};

/// The length of one step of the clock, held as an exact decimal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolution {
    numerator: u64,
    /// A power of ten.
    denominator: u64,
    steps_per_second: f64,
}

/// Up to here a product of doubles is within an eighth of a step of the decimal that the user wrote.
const FAST_STEPS: f64 = (1u64 << 49) as f64;

impl Default for Resolution {
    /// A nanosecond, which lets the clock count 292 years.
    fn default() -> Resolution {
        Resolution { numerator: 1, denominator: 1_000_000_000, steps_per_second: 1e9 }
    }
}

impl Resolution {
    /// A step of this many seconds: from 1e-18 to 1e9, with at most 18 decimal places and 9 significant digits.
    pub fn new(seconds: f64) -> Result<Resolution> {
        let decimal = (1e-18..=1e9).contains(&seconds).then(|| shortest_decimal(seconds));
        let Some((digits, exponent)) = decimal.filter(|&(digits, exponent)| digits < 1_000_000_000 && exponent >= -18)
        else {
            return Err(Diagnostic::error(format!("{} cannot be the clock's resolution", Value::Number(seconds)))
                .with_help("give --resolution a short decimal from 1e-18 to 1e9, such as 0.001"));
        };
        let numerator = digits * 10u64.pow(exponent.max(0) as u32);
        let denominator = 10u64.pow((-exponent).max(0) as u32);
        Ok(Resolution { numerator, denominator, steps_per_second: denominator as f64 / numerator as f64 })
    }

    /// The length of a step, in seconds.
    pub fn step(&self) -> f64 {
        self.seconds(Time(1))
    }

    /// The double nearest to the exact value of `time`. [`Time::NEVER`] is infinite.
    #[inline]
    pub fn seconds(&self, time: Time) -> f64 {
        match time.0.checked_mul(self.numerator) {
            // Both operands are exact, so the division rounds only once.
            Some(product) if product < 1 << 53 => product as i64 as f64 / self.denominator as i64 as f64,
            _ => self.seconds_of_long(time),
        }
    }

    #[cold]
    fn seconds_of_long(&self, time: Time) -> f64 {
        if time == Time::NEVER {
            return f64::INFINITY;
        } else if let Some(unknown) = exploration::seconds(self, time) {
            return unknown;
        }
        let product = u128::from(time.0) * u128::from(self.numerator);
        let shift = product.leading_zeros();
        let (scaled, denominator) = (product << shift, u128::from(self.denominator));
        // The lowest bit stands for the remainder, so that the conversion breaks ties correctly.
        let quotient = (scaled / denominator) | u128::from(scaled % denominator != 0);
        quotient as f64 / (1u128 << shift) as f64
    }

    /// The instant nearest to `seconds`, which must be finite, not negative and within the clock's range.
    pub fn time(&self, seconds: f64) -> Result<Time> {
        if !(seconds >= 0.0 && seconds.is_finite()) {
            return Err(Diagnostic::error(format!("{} is not a model time", Value::Number(seconds)))
                .with_help("a time is a finite number of seconds, from 0"));
        }
        self.deadline(Time::ZERO, seconds)
    }

    /// The instant `delay` seconds after `now`; [`Time::NEVER`] for a delay of infinity or -1.
    ///
    /// The delay is rounded to a step before its sign is tested, so the rounding error of `sigma - e` does no harm.
    #[inline(always)]
    pub fn deadline(&self, now: Time, delay: f64) -> Result<Time> {
        self.deadline_in_run(now, delay, &None)
    }

    /// As [`deadline`](Resolution::deadline). In a run that ends at `until`, what is past the clock's range is never.
    #[inline(always)]
    pub(crate) fn deadline_in_run(&self, now: Time, delay: f64, until: &Option<Time>) -> Result<Time> {
        self.usual_deadline(now, delay).map_or_else(|| self.unusual_deadline(now, delay, *until), Ok)
    }

    /// The deadline for a delay that is infinite, or is from 0 and not very long.
    #[doc(hidden)]
    #[inline(always)]
    pub fn usual_deadline(&self, now: Time, delay: f64) -> Option<Time> {
        let steps = delay * self.steps_per_second;
        // One test, since the bits of doubles from 0 up are in their order, and those of all others come later.
        if steps.to_bits() < FAST_STEPS.to_bits() {
            let deadline = now.0 + (steps + 0.5) as i64 as u64;
            return (deadline < Time::NEVER.0).then_some(Time(deadline));
        }
        (delay == f64::INFINITY).then_some(Time::NEVER)
    }

    #[cold]
    fn unusual_deadline(&self, now: Time, delay: f64, until: Option<Time>) -> Result<Time> {
        if delay == -1.0 {
            return Ok(Time::NEVER);
        } else if let Some(deadline) = exploration::deadline(self, delay) {
            return deadline;
        }
        if delay == 0.0 {
            return Ok(now);
        }
        if delay.is_nan() {
            return Err(Diagnostic::error("the delay is NaN, not a number"));
        }
        if delay * self.steps_per_second <= -0.5 {
            return Err(Diagnostic::error(format!("the delay {} is negative", Value::Number(delay)))
                .with_help("a delay is 0 or more; Infinity or -1 means never"));
        }
        let steps = if delay * self.steps_per_second < 0.5 { Some(0) } else { self.exact_steps(delay) };
        match steps.and_then(|steps| steps.checked_add(now.0)) {
            Some(deadline) if deadline < Time::NEVER.0 => Ok(Time(deadline)),
            _ if until.is_some_and(|until| until < Time::NEVER) => Ok(Time::NEVER),
            _ => Err(Diagnostic::error(format!(
                "time {} is past the clock's range, which ends at {:.3e}",
                Value::Number(self.seconds(now) + delay),
                self.seconds(Time(Time::NEVER.0 - 1))
            ))
            .with_help(format!("choose a --resolution coarser than {}", Value::Number(self.step())))),
        }
    }

    fn exact_steps(&self, seconds: f64) -> Option<u64> {
        let (digits, exponent) = shortest_decimal(seconds);
        let exponent = exponent + self.denominator.ilog10() as i32;
        let dividend = u128::from(digits).checked_mul(10u128.checked_pow(exponent.max(0) as u32)?)?;
        let divisor = u128::from(self.numerator).checked_mul(10u128.checked_pow((-exponent).max(0) as u32)?)?;
        u64::try_from(dividend.checked_add(divisor / 2)? / divisor).ok()
    }
}

/// The digits and exponent of the shortest decimal that reads as this positive, finite number.
fn shortest_decimal(number: f64) -> (u64, i32) {
    let text = format!("{number:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
    (digits, exponent.parse::<i32>().unwrap_or(0) - places)
}
