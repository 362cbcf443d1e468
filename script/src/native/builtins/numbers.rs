//! Numbers as ECMAScript reads, writes and rounds them.

use std::f64::consts;

use super::Arguments;
use crate::error::Outcome;
use crate::library::{TRANSCENDENTAL, Unary};
use crate::native::env::Env;
use crate::native::{Val, range_error};

pub(super) const MAX_SAFE_INTEGER: f64 = ((1u64 << 53) - 1) as f64;

pub(in crate::native) fn constant(object: &str, name: &str) -> Option<f64> {
    Some(match (object, name) {
        ("Math", "E") => consts::E,
        ("Math", "LN10") => consts::LN_10,
        ("Math", "LN2") => consts::LN_2,
        ("Math", "LOG10E") => consts::LOG10_E,
        ("Math", "LOG2E") => consts::LOG2_E,
        ("Math", "PI") => consts::PI,
        ("Math", "SQRT1_2") => consts::FRAC_1_SQRT_2,
        ("Math", "SQRT2") => consts::SQRT_2,
        ("Number", "EPSILON") => f64::EPSILON,
        ("Number", "MAX_SAFE_INTEGER") => MAX_SAFE_INTEGER,
        ("Number", "MIN_SAFE_INTEGER") => -MAX_SAFE_INTEGER,
        ("Number", "MAX_VALUE") => f64::MAX,
        ("Number", "MIN_VALUE") => f64::from_bits(1),
        ("Number", "NaN") => f64::NAN,
        ("Number", "NEGATIVE_INFINITY") => f64::NEG_INFINITY,
        ("Number", "POSITIVE_INFINITY") => f64::INFINITY,
        _ => return None,
    })
}

/// The function of `Math` that takes one number.
pub(in crate::native) fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "abs" => f64::abs,
        "ceil" => f64::ceil,
        "clz32" => |x| to_int32(x).leading_zeros().into(),
        "floor" => f64::floor,
        "fround" => |x| (x as f32).into(),
        // Halves go up. Adding a half first would be wrong for the number just below it.
        "round" => |x| if x - x.floor() >= 0.5 { x.ceil() } else { x.floor() },
        "sign" => |x| if x == 0.0 { x } else { x.signum() },
        "sqrt" => f64::sqrt,
        "trunc" => f64::trunc,
        _ => TRANSCENDENTAL.iter().find(|function| function.0 == name)?.1,
    })
}

#[inline]
pub(in crate::native) fn max(left: f64, right: f64) -> f64 {
    if left > right || left.is_nan() || (left == right && right.is_sign_negative()) { left } else { right }
}

#[inline]
pub(in crate::native) fn min(left: f64, right: f64) -> f64 {
    -max(-left, -right)
}

/// `%`. Dividing integers is several times faster than `fmod`.
#[inline]
pub(in crate::native) fn remainder(left: f64, right: f64) -> f64 {
    let (dividend, divisor) = (left as u32, right as u32);
    let are_whole = f64::from(dividend).to_bits() == left.to_bits() && f64::from(divisor) == right;
    if are_whole && divisor > 0 { f64::from(dividend % divisor) } else { left % right }
}

#[inline]
pub(in crate::native) fn to_int32(number: f64) -> i32 {
    (if number.abs() < 9e18 { number } else { number % 4_294_967_296.0 }) as i64 as i32
}

pub(super) fn is_space(character: char) -> bool {
    character == '\u{feff}' || (character.is_whitespace() && character != '\u{85}')
}

/// `Number(text)`.
pub(in crate::native) fn from_text(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let ((number, length), rest) = match text.as_bytes() {
        [] => return 0.0,
        [b'0', b'x' | b'X', ..] => (leading_integer(&text[2..], 16), &text[2..]),
        [b'0', b'o' | b'O', ..] => (leading_integer(&text[2..], 8), &text[2..]),
        [b'0', b'b' | b'B', ..] => (leading_integer(&text[2..], 2), &text[2..]),
        _ => (leading_decimal(text), text),
    };
    if length == rest.len() { number } else { f64::NAN }
}

/// The decimal number that `text` starts with, and its length.
pub(super) fn leading_decimal(text: &str) -> (f64, usize) {
    let bytes = text.as_bytes();
    let after_sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let after_digits = |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = after_digits(after_sign(0));
    if text[after_sign(0)..].starts_with("Infinity") {
        end += "Infinity".len();
    } else {
        if bytes.get(end) == Some(&b'.') {
            end = after_digits(end + 1);
        }
        if matches!(bytes.get(end), Some(b'e' | b'E')) && bytes.get(after_sign(end + 1)).is_some_and(u8::is_ascii_digit)
        {
            end = after_digits(after_sign(end + 1));
        }
    }
    (text[..end].parse().unwrap_or(f64::NAN), end)
}

fn leading_integer(text: &str, radix: u32) -> (f64, usize) {
    let digits = &text[..text.chars().take_while(|digit| digit.is_digit(radix)).count()];
    let approximate = || {
        digits
            .chars()
            .filter_map(|digit| digit.to_digit(radix))
            .fold(0.0, |sum, digit| sum * f64::from(radix) + f64::from(digit))
    };
    let number = match radix {
        _ if digits.is_empty() => f64::NAN,
        10 => digits.parse().unwrap_or(f64::NAN),
        _ => u128::from_str_radix(digits, radix).map_or_else(|_| approximate(), |whole| whole as f64),
    };
    (number, digits.len())
}

pub(super) fn parse_int(text: &str, radix: i32) -> f64 {
    let text = text.trim_start_matches(is_space);
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (digits, radix) = match (digits.strip_prefix("0x").or(digits.strip_prefix("0X")), radix) {
        (Some(digits), 0 | 16) => (digits, 16),
        (_, 0) => (digits, 10),
        (_, 2..=36) => (digits, radix as u32),
        _ => return f64::NAN,
    };
    leading_integer(digits, radix).0 * if text.starts_with('-') { -1.0 } else { 1.0 }
}

pub(in crate::native) fn to_fixed(env: &mut Env, number: f64, arguments: Arguments) -> Outcome<Val> {
    let digits = arguments.integer(env, 0, 0.0)?;
    if !(0.0..=100.0).contains(&digits) {
        return Err(range_error("invalid number of digits"));
    }
    if number.is_nan() || number.abs() >= 1e21 {
        return env.new_text(ryu_js::Buffer::new().format(number));
    }
    let (digits, size, sign) = (digits as usize, number.abs(), if number < 0.0 { "-" } else { "" });
    // Rust rounds a tie to even, and ECMAScript away from zero. After the point, a tie ends in 25 or 75.
    let is_tie = libm::ldexp(size, digits as i32 + 1) % 2.0 == 1.0;
    let mut text = format!("{sign}{:.digits$}", if is_tie && digits == 0 { size.ceil() } else { size });
    if is_tie && digits > 0 && text.ends_with('2') {
        text.replace_range(text.len() - 1.., "3");
    }
    env.new_text(&text)
}
