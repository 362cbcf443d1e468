//! The global functions, and those of `Array`, `JSON`, `Math`, `Number`, `Object` and `rand`.

use super::arrays::{filled, length};
use super::numbers::{self, MAX_SAFE_INTEGER};
use super::{Arguments, callbacks, json};
use crate::error::Outcome;
use crate::library;
use crate::native::env::Env;
use crate::native::fields::Key;
use crate::native::{Val, range_error, type_error};

pub(in crate::native) type Function = fn(&mut Env, Arguments) -> Outcome<Val>;

/// The function `name` of a standard object. That of a global function is empty.
pub(in crate::native) fn function(object: &str, name: &str) -> Option<Function> {
    Some(match (object, name) {
        ("", "Array") => array,
        ("", "Boolean") => |_, arguments| Ok(arguments.get(0).is_true().into()),
        ("", "Number") => {
            |env, arguments| arguments.0.first().map_or(Ok(0.0), |value| env.number(value)).map(Val::from)
        }
        ("", "String") => |env, arguments| {
            let text = arguments.0.first().map_or_else(|| Ok("".into()), |value| env.text(value))?;
            env.new_text(&text)
        },
        ("", "isFinite") => |env, arguments| Ok(env.number(&arguments.get(0))?.is_finite().into()),
        ("", "isNaN") => |env, arguments| Ok(env.number(&arguments.get(0))?.is_nan().into()),
        ("" | "Number", "parseFloat") => |env, arguments| {
            Ok(numbers::leading_decimal(env.text(&arguments.get(0))?.trim_start_matches(numbers::is_space)).0.into())
        },
        ("" | "Number", "parseInt") => |env, arguments| {
            let (text, radix) = (env.text(&arguments.get(0))?, env.number(&arguments.get(1))?);
            Ok(numbers::parse_int(&text, numbers::to_int32(radix)).into())
        },
        ("Array", "from") => |env, arguments| callbacks::from(env, arguments.get(0), None),
        ("Array", "isArray") => |_, arguments| Ok(arguments.get(0).as_array().is_some().into()),
        ("Array", "of") => |env, arguments| env.new_array(arguments.0.to_vec()),
        ("JSON", "stringify") => |env, arguments| json::stringify(env, &arguments.get(0)),
        ("Math", "hypot") => |env, arguments| fold(env, arguments, 0.0, libm::hypot),
        ("Math", "max") => |env, arguments| fold(env, arguments, f64::NEG_INFINITY, numbers::max),
        ("Math", "min") => |env, arguments| fold(env, arguments, f64::INFINITY, numbers::min),
        ("Number", "isFinite") => |_, arguments| is_number(arguments, f64::is_finite),
        ("Number", "isInteger") => |_, arguments| is_number(arguments, |x| x.fract() == 0.0),
        ("Number", "isNaN") => |_, arguments| is_number(arguments, f64::is_nan),
        ("Number", "isSafeInteger") => {
            |_, arguments| is_number(arguments, |x| x.fract() == 0.0 && x.abs() <= MAX_SAFE_INTEGER)
        }
        ("Object", "assign") => assign,
        ("Object", "entries") => {
            |env, arguments| list(env, arguments, |key, value| Val::array([Val::Text(key.into_text()), value]))
        }
        ("Object", "hasOwn") => |env, arguments| Ok(object_of(arguments)?.has_own(&env.key(&arguments.get(1))?).into()),
        ("Object", "keys") => |env, arguments| list(env, arguments, |key, _| Val::Text(key.into_text())),
        ("Object", "values") => |env, arguments| list(env, arguments, |_, value| value),
        ("rand", "choice") => choice,
        ("rand", "empirical") => empirical,
        _ => return None,
    })
}

fn array(env: &mut Env, arguments: Arguments) -> Outcome<Val> {
    let [Val::Number(length)] = arguments.0 else { return env.new_array(arguments.0.to_vec()) };
    let (length, array) = (env.array_length(*length)?, env.new_array(Vec::new())?);
    array.as_heap().map_or(Ok(()), |heap| env.resize(heap, length))?;
    Ok(array)
}

fn fold(env: &mut Env, arguments: Arguments, first: f64, combine: library::Binary) -> Outcome<Val> {
    arguments.0.iter().try_fold(first, |result, value| Ok(combine(result, env.number(value)?))).map(Val::from)
}

fn is_number(arguments: Arguments, holds: fn(f64) -> bool) -> Outcome<Val> {
    Ok(arguments.get(0).as_number().is_some_and(holds).into())
}

fn object_of(arguments: Arguments) -> Outcome<Val> {
    Some(arguments.get(0))
        .filter(|object| !object.is_nullish())
        .ok_or_else(|| type_error("Cannot convert undefined or null to object"))
}

fn list(env: &mut Env, arguments: Arguments, item: fn(Key, Val) -> Val) -> Outcome<Val> {
    let entries = env.entries(&object_of(arguments)?)?;
    env.allocate(entries.len() * 64)?;
    env.new_array(entries.into_iter().map(|(key, value)| item(key, value)).collect())
}

fn assign(env: &mut Env, arguments: Arguments) -> Outcome<Val> {
    let target = object_of(arguments)?;
    if target.as_heap().is_none() {
        return Err(crate::native::unsupported("give Object.assign a target that is no object"));
    }
    for source in &arguments.0[1..] {
        env.entries(source)?.into_iter().try_for_each(|(key, value)| env.put(&target, &key, value, true))?;
    }
    Ok(target)
}

fn empirical(env: &mut Env, arguments: Arguments) -> Outcome<Val> {
    let mut numbers = |list: &Val| {
        let count = list.as_array().map_or(0, length);
        env.scan(count * 16)?;
        (0..count as u32).map(|index| env.number(&list.get(&Key::Index(index), false)?)).collect::<Outcome<Vec<_>>>()
    };
    let (values, weights) = (numbers(&arguments.get(0))?, arguments.given(1).map(|it| numbers(&it)).transpose()?);
    let drawn = env.host.context.random().empirical(&values, weights.as_deref());
    drawn.map(Val::from).map_err(|error| range_error(error.message()))
}

fn choice(env: &mut Env, arguments: Arguments) -> Outcome<Val> {
    let values = arguments.get(0);
    let count = values.as_array().map_or(0, length);
    let weights = arguments.given(1).map(|weights| {
        let given = if weights.as_array().map(length) == Some(count) { count } else { 0 };
        env.scan(given * 16)?;
        (0..given as u32).map(|index| env.number(&weights.get(&Key::Index(index), false)?)).collect::<Outcome<Vec<_>>>()
    });
    let weights = weights.transpose()?;
    let position = library::choose(env.host.context.random(), count, weights.as_deref());
    let position = position.map_err(|error| range_error(error.message()))?;
    Ok(filled(values.as_heap().and_then(|values| values.own(&Key::Index(position as u32)))))
}
