//! `String`, and the commoner methods of strings. They are held as UTF-8, and code counts in UTF-16 units.

use std::ops::Range;

use evtick_runtime::Text;

use super::objects::unwrapped;
use super::{Call, Library, borrowed, found_at, matching, numbers};
use crate::native::Val;
use crate::native::value::text_length;
use crate::native::vm::{Abrupt, Flow, Vm, range_error, type_error, unsupported};

type Method = fn(&mut Vm, &str, Call) -> Flow<Val>;

const METHODS: &str = "at charAt charCodeAt concat endsWith includes indexOf lastIndexOf padEnd padStart repeat \
    replace replaceAll slice split startsWith substr substring toLowerCase toString toUpperCase trim trimEnd trimStart";

pub(super) fn add(library: &mut Library) {
    library.class("String", |vm, call| {
        let text = call.arguments.first().map_or_else(|| Ok("".into()), |&value| vm.text(value))?;
        unwrapped(call, vm.new_text(&text)?)
    });
    library.function("String.prototype", METHODS, |vm, call| {
        if call.this.is_nullish() {
            return Err(type_error("null or undefined are forbidden"));
        }
        if call.arguments.iter().any(|&argument| borrowed::is_pattern(vm, argument) || vm.is_function(argument)) {
            return matching::on_text(vm, call);
        }
        let text = vm.text(call.this)?;
        vm.scan(text.len() / 8).and_then(|()| method(call.name())(vm, &text, call))
    });
}

fn method(name: &str) -> Method {
    match name {
        "at" => |vm, text, call| {
            let position = call.at(vm, text_length(text))?;
            let unit = position.map(|position| unit_at(text, position)).transpose()?.flatten();
            unit.map_or(Ok(Val::UNDEFINED), |unit| vm.new_text(unit))
        },
        "charAt" => |vm, text, call| {
            let position = unsigned(vm, call)?;
            vm.new_text(unit_at(text, position)?.unwrap_or_default())
        },
        "charCodeAt" => |vm, text, call| {
            let position = unsigned(vm, call)?;
            let unit = if text.is_ascii() {
                text.as_bytes().get(position).copied().map(u16::from)
            } else {
                text.encode_utf16().nth(position)
            };
            Ok(unit.map_or(f64::NAN, f64::from).into())
        },
        "slice" => |vm, text, call| {
            let range = call.range(vm, 0, text_length(text))?;
            vm.new_text(part(text, range)?)
        },
        "substring" => |vm, text, call| {
            let (start, end) = (clamped(vm, text, call, 0, 0.0)?, clamped(vm, text, call, 1, f64::INFINITY)?);
            vm.new_text(part(text, start.min(end)..start.max(end))?)
        },
        "substr" => |vm, text, call| {
            let start = call.position(vm, 0, 0, text_length(text))?;
            let end = (start + clamped(vm, text, call, 1, f64::INFINITY)?).min(text_length(text));
            vm.new_text(part(text, start..end)?)
        },
        "indexOf" => |vm, text, call| find(vm, text, call).map(found_at),
        "includes" => |vm, text, call| Ok(find(vm, text, call)?.is_some().into()),
        "lastIndexOf" => last_index_of,
        "startsWith" => |vm, text, call| {
            let (wanted, start) = (first_text(vm, call)?, clamped(vm, text, call, 1, 0.0)?);
            Ok(part(text, start..text_length(text))?.starts_with(&*wanted).into())
        },
        "endsWith" => |vm, text, call| {
            let (wanted, end) = (first_text(vm, call)?, clamped(vm, text, call, 1, f64::INFINITY)?);
            Ok(part(text, 0..end)?.ends_with(&*wanted).into())
        },
        "concat" => |vm, text, call| {
            let mut text = text.to_owned();
            call.arguments.iter().try_for_each(|&more| vm.write_text(&mut text, more))?;
            vm.new_text(&text)
        },
        "toUpperCase" => |vm, text, _| vm.new_text(&text.to_uppercase()),
        "toLowerCase" => |vm, text, _| vm.new_text(&text.to_lowercase()),
        "trim" => |vm, text, _| vm.new_text(text.trim_matches(numbers::is_space)),
        "trimStart" => |vm, text, _| vm.new_text(text.trim_start_matches(numbers::is_space)),
        "trimEnd" => |vm, text, _| vm.new_text(text.trim_end_matches(numbers::is_space)),
        "padStart" => |vm, text, call| padding(vm, text, call).and_then(|fill| vm.new_text(&(fill + text))),
        "padEnd" => |vm, text, call| padding(vm, text, call).and_then(|fill| vm.new_text(&[text, &fill].concat())),
        "repeat" => |vm, text, call| {
            let count = call.integer(vm, 0, 0.0)?;
            if !(0.0..=f64::from(i32::MAX)).contains(&count) {
                return Err(range_error("invalid repeat count"));
            }
            vm.allow_text(text.len().saturating_mul(count as usize))?;
            vm.new_text(&text.repeat(count as usize))
        },
        "split" => split,
        "replace" => |vm, text, call| replace(vm, text, call, 1),
        "replaceAll" => |vm, text, call| replace(vm, text, call, usize::MAX),
        _ => |vm, text, _| vm.new_text(text),
    }
}

fn half_a_character() -> Abrupt {
    unsupported("cut a string in the middle of a surrogate pair")
}

/// The byte at which a unit starts.
fn offset(text: &str, unit: usize) -> Flow<usize> {
    let mut units = 0;
    let start = text.char_indices().find(|(_, character)| {
        let is_reached = units >= unit;
        units += if is_reached { 0 } else { character.len_utf16() };
        is_reached
    });
    if units > unit { Err(half_a_character()) } else { Ok(start.map_or(text.len(), |start| start.0)) }
}

fn part(text: &str, units: Range<usize>) -> Flow<&str> {
    Ok(match () {
        () if units.is_empty() => "",
        () if text.is_ascii() => &text[units],
        () => &text[offset(text, units.start)?..offset(text, units.end)?],
    })
}

pub(in crate::native) fn unit_at(text: &str, position: usize) -> Flow<Option<&str>> {
    (position < text_length(text)).then(|| part(text, position..position + 1)).transpose()
}

fn first_text(vm: &mut Vm, call: Call) -> Flow<Text> {
    vm.text(call.get(0))
}

/// The first argument as a position. A negative one is past any end.
fn unsigned(vm: &mut Vm, call: Call) -> Flow<usize> {
    call.integer(vm, 0, 0.0).map(|position| if position < 0.0 { usize::MAX } else { position as usize })
}

fn clamped(vm: &mut Vm, text: &str, call: Call, index: usize, default: f64) -> Flow<usize> {
    call.integer(vm, index, default).map(|position| (position as usize).min(text_length(text)))
}

fn find(vm: &mut Vm, text: &str, call: Call) -> Flow<Option<usize>> {
    let (wanted, start) = (first_text(vm, call)?, clamped(vm, text, call, 1, 0.0)?);
    let rest = part(text, start..text_length(text))?;
    Ok(rest.find(&*wanted).map(|at| start + text_length(&rest[..at])))
}

fn last_index_of(vm: &mut Vm, text: &str, call: Call) -> Flow<Val> {
    let (wanted, last) = (first_text(vm, call)?, vm.number(call.get(1))?);
    let end = (last.min(f64::INFINITY) as usize).saturating_add(text_length(&wanted)).min(text_length(text));
    Ok(found_at(part(text, 0..end)?.rfind(&*wanted).map(|at| text_length(&text[..at]))))
}

fn padding(vm: &mut Vm, text: &str, call: Call) -> Flow<String> {
    let missing = (call.integer(vm, 0, 0.0)? as usize).saturating_sub(text_length(text));
    let filler = call.given(1).filter(|_| missing > 0).map(|filler| vm.text(filler)).transpose()?;
    let filler = filler.as_deref().unwrap_or(" ");
    let Some(whole) = missing.checked_div(text_length(filler)) else { return Ok(String::new()) };
    vm.allow_text(whole.saturating_mul(filler.len()))?;
    Ok(filler.repeat(whole) + part(filler, 0..missing % text_length(filler))?)
}

fn split(vm: &mut Vm, text: &str, call: Call) -> Flow<Val> {
    let limit = call.given(1).map_or(Ok(-1.0), |limit| vm.number(limit))?;
    let parts: Vec<&str> = match call.given(0).map(|separator| vm.text(separator)).transpose()?.as_deref() {
        None => vec![text],
        Some("") if text_length(text) != text.chars().count() => return Err(half_a_character()),
        Some("") => text.split_inclusive(|_| true).collect(),
        Some(separator) => text.split(separator).collect(),
    };
    let parts = parts.into_iter().take(numbers::to_int32(limit) as u32 as usize).map(|part| vm.new_text(part));
    let parts = parts.collect::<Flow<_>>()?;
    vm.new_array(parts)
}

fn replace(vm: &mut Vm, text: &str, call: Call, most: usize) -> Flow<Val> {
    let (wanted, replacement) = (first_text(vm, call)?, vm.text(call.get(1))?);
    if wanted.is_empty() && most > 1 && text_length(text) != text.chars().count() {
        return Err(half_a_character());
    }
    let (mut result, mut done) = (String::new(), 0);
    for (start, found) in text.match_indices(&*wanted).take(most) {
        vm.append(&mut result, &text[done..start])?;
        done = start + found.len();
        matching::substitute(vm, &mut result, &replacement, text, &[Some(start..done)])?;
    }
    vm.new_text(&(result + &text[done..]))
}
