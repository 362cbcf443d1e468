//! The methods of arrays that take no function.

use super::{Arguments, found_at};
use crate::error::Outcome;
use crate::native::Val;
use crate::native::env::Env;
use crate::native::heap::{Heap, VALUE_BYTES};

/// It gets the array twice: as a value, and as what that refers to.
pub(in crate::native) type Method = fn(&mut Env, &Val, &Heap, Arguments) -> Outcome<Val>;

pub(in crate::native) fn method(name: &str) -> Option<Method> {
    Some(match name {
        "push" => |env, _, array, arguments| {
            env.allocate(arguments.0.len() * VALUE_BYTES)?;
            array.items().extend(arguments.0.iter().cloned());
            Ok(array.items().len().into())
        },
        "unshift" => |env, _, array, arguments| {
            env.allocate(arguments.0.len() * VALUE_BYTES)?;
            arguments.0.iter().rev().for_each(|item| array.items().push_front(item.clone()));
            Ok(array.items().len().into())
        },
        "pop" => |_, _, array, _| Ok(filled(array.items().pop_back())),
        "shift" => |_, _, array, _| Ok(filled(array.items().pop_front())),
        "at" => |env, _, array, arguments| {
            let position = arguments.at(env, length(array))?;
            Ok(filled(position.map(|position| array.items()[position].clone())))
        },
        "slice" => |env, _, array, arguments| {
            let range = arguments.range(env, 0, length(array))?;
            env.allocate_heap(range.len())?;
            Ok(Val::array(array.items().range(range).cloned().collect::<Vec<_>>()))
        },
        "splice" => splice,
        "concat" => concat,
        "indexOf" => |env, _, array, arguments| search(env, array, arguments, Val::is_same).map(found_at),
        "includes" => |env, _, array, arguments| {
            let is_nan = |value: &Val| value.as_number().is_some_and(f64::is_nan);
            let matches = |item: &Val, wanted: &Val| {
                item.is_same(wanted)
                    || (item.is_undefined() && wanted.is_undefined())
                    || (is_nan(item) && is_nan(wanted))
            };
            search(env, array, arguments, matches).map(|position| position.is_some().into())
        },
        "lastIndexOf" => last_index_of,
        "join" => |env, _, array, arguments| {
            let separator = arguments.given(0).map(|separator| env.text(separator)).transpose()?;
            let mut text = String::new();
            env.join(&mut text, array, separator.as_deref().unwrap_or(","), 0)?;
            env.new_text(&text)
        },
        "reverse" => |env, this, array, _| {
            env.scan(length(array) * VALUE_BYTES)?;
            array.items().make_contiguous().reverse();
            Ok(this.clone())
        },
        "fill" => |env, this, array, arguments| {
            let range = arguments.range(env, 1, length(array))?;
            env.scan(range.len() * VALUE_BYTES)?;
            array.items().range_mut(range).for_each(|item| *item = arguments.get(0));
            Ok(this.clone())
        },
        _ => return None,
    })
}

pub(super) fn length(array: &Heap) -> usize {
    array.length().unwrap_or(0)
}

/// An item as code sees it: a hole, or none at all, is `undefined`.
#[inline]
pub(in crate::native) fn filled(item: Option<Val>) -> Val {
    item.and_then(Val::present).unwrap_or_default()
}

fn splice(env: &mut Env, _: &Val, array: &Heap, arguments: Arguments) -> Outcome<Val> {
    let length = length(array);
    let start = arguments.position(env, 0, 0, length)?;
    let count =
        if arguments.0.len() == 1 { length } else { arguments.integer(env, 1, 0.0)? as usize }.min(length - start);
    let added = arguments.0.get(2..).unwrap_or_default();
    env.allocate_heap(count + added.len())?;
    env.scan(start.min(length - start) * VALUE_BYTES)?;
    let mut items = array.items();
    let removed: Vec<Val> = items.drain(start..start + count).collect();
    // Turning the ring brings the gap to its end, by the shorter way.
    let after = items.len() - start;
    items.rotate_right(after);
    items.extend(added.iter().cloned());
    items.rotate_left(after);
    Ok(Val::array(removed))
}

fn concat(env: &mut Env, this: &Val, _: &Heap, arguments: Arguments) -> Outcome<Val> {
    let parts = || std::iter::once(this).chain(arguments.0);
    let total = parts().map(|part| part.as_array().map_or(1, length)).sum();
    env.allocate_heap(total)?;
    let mut items = Vec::with_capacity(total);
    for part in parts() {
        match part.as_array() {
            Some(array) => items.extend(array.items().iter().cloned()),
            None => items.push(part.clone()),
        }
    }
    Ok(Val::array(items))
}

fn search(
    env: &mut Env,
    array: &Heap,
    arguments: Arguments,
    matches: impl Fn(&Val, &Val) -> bool,
) -> Outcome<Option<usize>> {
    let (length, wanted) = (length(array), arguments.get(0));
    let start = if length == 0 { 0 } else { arguments.position(env, 1, 0, length)? };
    let offset = array.items().range(start..).position(|item| matches(item, &wanted));
    env.scan(offset.unwrap_or(length) * VALUE_BYTES)?;
    Ok(offset.map(|offset| start + offset))
}

fn last_index_of(env: &mut Env, _: &Val, array: &Heap, arguments: Arguments) -> Outcome<Val> {
    let (length, wanted) = (length(array), arguments.get(0));
    let last = if length > 0 && arguments.0.len() > 1 { arguments.integer(env, 1, 0.0)? } else { -1.0 };
    let end = ((if last < 0.0 { last + length as f64 } else { last } + 1.0) as usize).min(length);
    env.scan(end * VALUE_BYTES)?;
    Ok(found_at(array.items().range(..end).rposition(|item| item.is_same(&wanted))))
}
