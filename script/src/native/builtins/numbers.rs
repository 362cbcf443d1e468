//! `Number` and `Math`: numbers as ECMAScript reads, writes and rounds them.

use std::f64::consts;

use super::objects::unwrapped;
use super::{Call, Library, Member, borrowed};
use crate::library::{self, Binary, TRANSCENDENTAL, Unary};
use crate::native::Val;
use crate::native::vm::{Flow, Vm, range_error, type_error};

const MAX_SAFE_INTEGER: f64 = ((1u64 << 53) - 1) as f64;

const CONSTANTS: [(&str, &str, f64); 16] = [
    ("Math", "E", consts::E),
    ("Math", "LN10", consts::LN_10),
    ("Math", "LN2", consts::LN_2),
    ("Math", "LOG10E", consts::LOG10_E),
    ("Math", "LOG2E", consts::LOG2_E),
    ("Math", "PI", consts::PI),
    ("Math", "SQRT1_2", consts::FRAC_1_SQRT_2),
    ("Math", "SQRT2", consts::SQRT_2),
    ("Number", "EPSILON", f64::EPSILON),
    ("Number", "MAX_SAFE_INTEGER", MAX_SAFE_INTEGER),
    ("Number", "MIN_SAFE_INTEGER", -MAX_SAFE_INTEGER),
    ("Number", "MAX_VALUE", f64::MAX),
    ("Number", "MIN_VALUE", f64::from_bits(1)),
    ("Number", "NaN", f64::NAN),
    ("Number", "NEGATIVE_INFINITY", f64::NEG_INFINITY),
    ("Number", "POSITIVE_INFINITY", f64::INFINITY),
];

const EXACT: [(&str, Unary); 9] = [
    ("abs", f64::abs),
    ("ceil", f64::ceil),
    ("clz32", |x| to_int32(x).leading_zeros().into()),
    ("floor", f64::floor),
    ("fround", |x| (x as f32).into()),
    // Halves go up. Adding a half first would be wrong for the number just below it.
    ("round", |x| if x - x.floor() >= 0.5 { x.ceil() } else { x.floor() }),
    ("sign", |x| if x == 0.0 { x } else { x.signum() }),
    ("sqrt", f64::sqrt),
    ("trunc", f64::trunc),
];

/// The functions of `Math` that take one number.
pub(in crate::native) fn unary_functions() -> impl Iterator<Item = &'static (&'static str, Unary)> {
    EXACT.iter().chain(&TRANSCENDENTAL)
}

pub(super) fn add(library: &mut Library) {
    library.namespace("Math");
    library.class("Number", |vm, call| {
        unwrapped(call, call.arguments.first().map_or(Ok(0.0), |&value| vm.number(value))?.into())
    });
    CONSTANTS.into_iter().for_each(|(owner, name, number)| library.set(owner, name, Member::Number(number)));
    for (name, _) in unary_functions() {
        library.function("Math", name, |vm, call| {
            let position = unary_functions().position(|function| function.0 == call.name());
            vm.apply_unary(call.get(0), Val::immediate(position.unwrap_or(0) as u32))
        });
    }
    library.functions(
        "Math",
        &[
            ("atan2", |vm, call| binary(vm, call, libm::atan2)),
            ("imul", |vm, call| binary(vm, call, |x, y| to_int32(x).wrapping_mul(to_int32(y)).into())),
            ("pow", |vm, call| binary(vm, call, library::power)),
            ("hypot", |vm, call| fold(vm, call, 0.0, libm::hypot)),
            ("max", |vm, call| fold(vm, call, f64::NEG_INFINITY, max)),
            ("min", |vm, call| fold(vm, call, f64::INFINITY, min)),
        ],
    );
    library.function("", "isFinite", |vm, call| Ok(vm.number(call.get(0))?.is_finite().into()));
    library.function("", "isNaN", |vm, call| Ok(vm.number(call.get(0))?.is_nan().into()));
    for owner in ["", "Number"] {
        library.function(owner, "parseFloat", |vm, call| {
            Ok(leading_decimal(vm.text(call.get(0))?.trim_start_matches(is_space)).0.into())
        });
        library.function(owner, "parseInt", |vm, call| {
            Ok(parse_int(&vm.text(call.get(0))?, to_int32(vm.number(call.get(1))?)).into())
        });
    }
    library.functions(
        "Number",
        &[
            ("isFinite", |_, call| is_number(call, f64::is_finite)),
            ("isInteger", |_, call| is_number(call, |x| x.fract() == 0.0)),
            ("isNaN", |_, call| is_number(call, f64::is_nan)),
            ("isSafeInteger", |_, call| is_number(call, |x| x.fract() == 0.0 && x.abs() <= MAX_SAFE_INTEGER)),
        ],
    );
    library.function("Number.prototype", "toFixed", to_fixed);
    library.function("Number.prototype", "toString", |vm, call| match call.given(0) {
        Some(_) => borrowed::call(vm, call),
        None => vm.new_text(ryu_js::Buffer::new().format(this_number(call)?)),
    });
}

impl Vm<'_, '_> {
    /// Applies the one of [`unary_functions`] at this position.
    pub(in crate::native) fn apply_unary(&mut self, value: Val, position: Val) -> Flow<Val> {
        let (_, function) =
            EXACT.get(position.payload()).unwrap_or_else(|| &TRANSCENDENTAL[position.payload() - EXACT.len()]);
        Ok(function(self.number(value)?).into())
    }
}

fn binary(vm: &mut Vm, call: Call, function: Binary) -> Flow<Val> {
    Ok(function(vm.number(call.get(0))?, vm.number(call.get(1))?).into())
}

fn fold(vm: &mut Vm, call: Call, first: f64, combine: Binary) -> Flow<Val> {
    call.arguments.iter().try_fold(first, |result, &value| Ok(combine(result, vm.number(value)?))).map(Val::from)
}

fn is_number(call: Call, holds: fn(f64) -> bool) -> Flow<Val> {
    Ok(call.get(0).as_number().is_some_and(holds).into())
}

fn this_number(call: Call) -> Flow<f64> {
    call.this.as_number().ok_or_else(|| type_error("not a number"))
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
fn leading_decimal(text: &str) -> (f64, usize) {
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

fn parse_int(text: &str, radix: i32) -> f64 {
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

fn to_fixed(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (number, digits) = (this_number(call)?, call.integer(vm, 0, 0.0)?);
    if !(0.0..=100.0).contains(&digits) {
        return Err(range_error("invalid number of digits"));
    }
    if number.is_nan() || number.abs() >= 1e21 {
        return vm.new_text(ryu_js::Buffer::new().format(number));
    }
    let (digits, size, sign) = (digits as usize, number.abs(), if number < 0.0 { "-" } else { "" });
    // Rust rounds a tie to even, and ECMAScript away from zero. After the point, a tie ends in 25 or 75.
    let is_tie = libm::ldexp(size, digits as i32 + 1) % 2.0 == 1.0;
    let mut text = format!("{sign}{:.digits$}", if is_tie && digits == 0 { size.ceil() } else { size });
    if is_tie && digits > 0 && text.ends_with('2') {
        text.replace_range(text.len() - 1.., "3");
    }
    vm.new_text(&text)
}
