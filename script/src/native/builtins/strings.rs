//! The methods of strings. They are held as UTF-8, and code counts in UTF-16 units.

use std::ops::Range;

use evtick_runtime::Text;

use super::{Arguments, found_at, numbers};
use crate::ScriptError;
use crate::error::Outcome;
use crate::native::env::Env;
use crate::native::{Val, range_error, unsupported};

pub(in crate::native) type Method = fn(&mut Env, &str, Arguments) -> Outcome<Val>;

pub(in crate::native) fn method(name: &str) -> Option<Method> {
    Some(match name {
        "at" => |env, text, arguments| {
            let position = arguments.at(env, length(text))?;
            Ok(position.map(|position| unit_at(text, position)).transpose()?.flatten().unwrap_or_default())
        },
        "charAt" => |env, text, arguments| Ok(unit_at(text, unsigned(env, arguments)?)?.unwrap_or_else(|| "".into())),
        "charCodeAt" => |env, text, arguments| {
            let position = unsigned(env, arguments)?;
            let unit = if text.is_ascii() {
                text.as_bytes().get(position).copied().map(u16::from)
            } else {
                text.encode_utf16().nth(position)
            };
            Ok(unit.map_or(f64::NAN, f64::from).into())
        },
        "slice" => |env, text, arguments| {
            let range = arguments.range(env, 0, length(text))?;
            env.new_text(part(text, range)?)
        },
        "substring" => |env, text, arguments| {
            let (start, end) =
                (clamped(env, text, arguments, 0, 0.0)?, clamped(env, text, arguments, 1, f64::INFINITY)?);
            env.new_text(part(text, start.min(end)..start.max(end))?)
        },
        "substr" => |env, text, arguments| {
            let start = arguments.position(env, 0, 0, length(text))?;
            let end = (start + clamped(env, text, arguments, 1, f64::INFINITY)?).min(length(text));
            env.new_text(part(text, start..end)?)
        },
        "indexOf" => |env, text, arguments| find(env, text, arguments).map(found_at),
        "includes" => |env, text, arguments| Ok(find(env, text, arguments)?.is_some().into()),
        "lastIndexOf" => last_index_of,
        "startsWith" => |env, text, arguments| {
            let (wanted, start) = (first_text(env, arguments)?, clamped(env, text, arguments, 1, 0.0)?);
            Ok(part(text, start..length(text))?.starts_with(&*wanted).into())
        },
        "endsWith" => |env, text, arguments| {
            let (wanted, end) = (first_text(env, arguments)?, clamped(env, text, arguments, 1, f64::INFINITY)?);
            Ok(part(text, 0..end)?.ends_with(&*wanted).into())
        },
        "concat" => |env, text, arguments| {
            let mut text = text.to_owned();
            arguments.0.iter().try_for_each(|more| env.write(&mut text, more, 0))?;
            env.new_text(&text)
        },
        "toUpperCase" => |env, text, _| env.new_text(&text.to_uppercase()),
        "toLowerCase" => |env, text, _| env.new_text(&text.to_lowercase()),
        "trim" => |env, text, _| env.new_text(text.trim_matches(numbers::is_space)),
        "trimStart" => |env, text, _| env.new_text(text.trim_start_matches(numbers::is_space)),
        "trimEnd" => |env, text, _| env.new_text(text.trim_end_matches(numbers::is_space)),
        "padStart" => {
            |env, text, arguments| padding(env, text, arguments).and_then(|fill| env.new_text(&(fill + text)))
        }
        "padEnd" => {
            |env, text, arguments| padding(env, text, arguments).and_then(|fill| env.new_text(&[text, &fill].concat()))
        }
        "repeat" => |env, text, arguments| {
            let count = arguments.integer(env, 0, 0.0)?;
            if !(0.0..=f64::from(i32::MAX)).contains(&count) {
                return Err(range_error("invalid repeat count"));
            }
            env.allow_text(text.len().saturating_mul(count as usize))?;
            env.new_text(&text.repeat(count as usize))
        },
        "split" => split,
        "replace" => |env, text, arguments| replace(env, text, arguments, 1),
        "replaceAll" => |env, text, arguments| replace(env, text, arguments, usize::MAX),
        _ => return None,
    })
}

#[inline]
pub(in crate::native) fn length(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.encode_utf16().count() }
}

fn half_a_character() -> ScriptError {
    unsupported("cut a string in the middle of a surrogate pair")
}

/// The byte at which a unit starts.
fn offset(text: &str, unit: usize) -> Outcome<usize> {
    let mut units = 0;
    let start = text.char_indices().find(|(_, character)| {
        let is_reached = units >= unit;
        units += if is_reached { 0 } else { character.len_utf16() };
        is_reached
    });
    if units > unit { Err(half_a_character()) } else { Ok(start.map_or(text.len(), |start| start.0)) }
}

fn part(text: &str, units: Range<usize>) -> Outcome<&str> {
    Ok(match () {
        () if units.is_empty() => "",
        () if text.is_ascii() => &text[units],
        () => &text[offset(text, units.start)?..offset(text, units.end)?],
    })
}

pub(in crate::native) fn unit_at(text: &str, position: usize) -> Outcome<Option<Val>> {
    (position < length(text)).then(|| part(text, position..position + 1).map(Val::from)).transpose()
}

/// Each unit as a string.
pub(in crate::native) fn units(env: &mut Env, text: &str) -> Outcome<Vec<Val>> {
    env.allocate(text.len().saturating_mul(40))?;
    let unit = |unit: u16| char::from_u32(unit.into()).map(|unit| Val::from(&*unit.encode_utf8(&mut [0; 4])));
    text.encode_utf16().map(|one| unit(one).ok_or_else(half_a_character)).collect()
}

fn first_text(env: &mut Env, arguments: Arguments) -> Outcome<Text> {
    env.text(&arguments.get(0))
}

/// The first argument as a position. A negative one is past any end.
fn unsigned(env: &mut Env, arguments: Arguments) -> Outcome<usize> {
    arguments.integer(env, 0, 0.0).map(|position| if position < 0.0 { usize::MAX } else { position as usize })
}

fn clamped(env: &mut Env, text: &str, arguments: Arguments, index: usize, default: f64) -> Outcome<usize> {
    arguments.integer(env, index, default).map(|position| (position as usize).min(length(text)))
}

fn find(env: &mut Env, text: &str, arguments: Arguments) -> Outcome<Option<usize>> {
    let (wanted, start) = (first_text(env, arguments)?, clamped(env, text, arguments, 1, 0.0)?);
    let rest = part(text, start..length(text))?;
    Ok(rest.find(&*wanted).map(|at| start + length(&rest[..at])))
}

fn last_index_of(env: &mut Env, text: &str, arguments: Arguments) -> Outcome<Val> {
    let (wanted, last) = (first_text(env, arguments)?, env.number(&arguments.get(1))?);
    let end = (last.min(f64::INFINITY) as usize).saturating_add(length(&wanted)).min(length(text));
    Ok(found_at(part(text, 0..end)?.rfind(&*wanted).map(|at| length(&text[..at]))))
}

fn padding(env: &mut Env, text: &str, arguments: Arguments) -> Outcome<String> {
    let missing = (arguments.integer(env, 0, 0.0)? as usize).saturating_sub(length(text));
    let filler = arguments.given(1).filter(|_| missing > 0).map(|filler| env.text(filler)).transpose()?;
    let filler = filler.as_deref().unwrap_or(" ");
    let Some(whole) = missing.checked_div(length(filler)) else { return Ok(String::new()) };
    env.allow_text(whole.saturating_mul(filler.len()))?;
    Ok(filler.repeat(whole) + part(filler, 0..missing % length(filler))?)
}

fn split(env: &mut Env, text: &str, arguments: Arguments) -> Outcome<Val> {
    let limit = arguments.given(1).map_or(Ok(-1.0), |limit| env.number(limit))?;
    let mut parts = match arguments.given(0).map(|separator| env.text(separator)).transpose()?.as_deref() {
        None => vec![text.into()],
        Some("") => units(env, text)?,
        Some(separator) => {
            env.allocate(text.len() + text.matches(separator).count() * 32)?;
            text.split(separator).map(Val::from).collect()
        }
    };
    parts.truncate(numbers::to_int32(limit) as u32 as usize);
    env.new_array(parts)
}

fn replace(env: &mut Env, text: &str, arguments: Arguments, most: usize) -> Outcome<Val> {
    let (wanted, replacement) = (first_text(env, arguments)?, env.text(&arguments.get(1))?);
    if wanted.is_empty() && most > 1 && length(text) != text.chars().count() {
        return Err(half_a_character());
    }
    let (mut result, mut done) = (String::new(), 0);
    for (start, found) in text.match_indices(&*wanted).take(most) {
        env.scan(replacement.len())?;
        env.append(&mut result, &text[done..start])?;
        done = start + found.len();
        let mut rest = &*replacement;
        while let Some((before, after)) = rest.split_once('$') {
            let (inserted, used) = match after.as_bytes().first() {
                Some(b'$') => ("$", 1),
                Some(b'&') => (found, 1),
                Some(b'`') => (&text[..start], 1),
                Some(b'\'') => (&text[done..], 1),
                _ => ("$", 0),
            };
            env.append(&mut result, before)?;
            env.append(&mut result, inserted)?;
            rest = &after[used..];
        }
        env.append(&mut result, rest)?;
    }
    env.new_text(&(result + &text[done..]))
}
