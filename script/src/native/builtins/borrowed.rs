//! The rarer functions of strings, numbers, dates and regular expressions, which QuickJS's library works out.
//!
//! They take and give plain data, so the model stays native. `quickjs/borrowed.js` has the other half.

use std::sync::LazyLock;

use evtick_runtime::{Keys, Text, Value};
use smallvec::SmallVec;

use super::{Call, Library, dates, standard};
use crate::native::Val;
use crate::native::heap::{Key, PRIVATE, estimate};
use crate::native::vm::{Flow, Vm, type_error, unsupported};
use crate::quickjs;

const FUNCTIONS: [(&str, &str); 7] = [
    ("", "decodeURI decodeURIComponent encodeURI encodeURIComponent escape unescape"),
    ("String", "fromCharCode fromCodePoint"),
    (
        "String.prototype",
        "anchor big blink bold codePointAt fixed fontcolor fontsize isWellFormed italics link localeCompare matchAll \
        normalize small strike sub sup toLocaleLowerCase toLocaleUpperCase toWellFormed trimLeft trimRight",
    ),
    ("Number.prototype", "toExponential toLocaleString toPrecision"),
    ("RegExp.prototype", "toString"),
    ("Date", "UTC parse"),
    (
        "Date.prototype",
        "getTimezoneOffset getYear setDate setFullYear setHours setMilliseconds setMinutes setMonth setSeconds setTime \
        setUTCDate setUTCFullYear setUTCHours setUTCMilliseconds setUTCMinutes setUTCMonth setUTCSeconds setYear \
        toDateString toGMTString toISOString toJSON toLocaleDateString toLocaleString toLocaleTimeString toString \
        toTimeString toUTCString",
    ),
];

pub(super) fn add(library: &mut Library) {
    FUNCTIONS.into_iter().for_each(|(owner, names)| library.function(owner, names, call));
    library.class("RegExp", |vm, arguments| call(vm, arguments).map(|parts| new_pattern(vm, parts)));
    library.function("RegExp.prototype", "compile", |_, _| Err(unsupported("call `compile`")));
    let properties = "dotAll flags global hasIndices ignoreCase multiline source sticky unicode unicodeSets";
    library.getter("RegExp.prototype", properties, call);
}

/// A regular expression has its source and flags under the first.
static PATTERN_KEYS: LazyLock<Keys> =
    LazyLock::new(|| Keys::new([&[PRIVATE, " pattern"].concat(), "lastIndex"].map(Text::lasting)));

fn pattern_key() -> Key {
    Key::Name(PATTERN_KEYS[0].clone())
}

pub(super) fn last_index() -> Key {
    Key::Name(PATTERN_KEYS[1].clone())
}

/// Those of a value that is a regular expression.
pub(super) fn source_and_flags(vm: &mut Vm, value: Val) -> Flow<Option<(Text, Text)>> {
    let Some(parts) = vm.own(value, &pattern_key())? else { return Ok(None) };
    let mut part = |position| vm.item(parts, position).and_then(|part| vm.text(part.unwrap_or_default()));
    Ok(Some((part(0)?, part(1)?)))
}

pub(super) fn is_pattern(vm: &Vm, value: Val) -> bool {
    value.is_object() && vm.view().prototype(value) == standard::REGEXP_PROTOTYPE
}

impl Vm<'_, '_> {
    pub(in crate::native) fn pattern_of(&mut self, source: Val, flags: Val) -> Flow<Val> {
        self.new_array(vec![source, flags]).map(|parts| new_pattern(self, parts))
    }
}

fn new_pattern(vm: &mut Vm, parts: Val) -> Val {
    vm.new_standard_object(standard::REGEXP_PROTOTYPE, &PATTERN_KEYS, &[parts, 0.0.into()], 2)
}

/// A value as a list of its kind and its parts.
fn encode(vm: &mut Vm, value: Val) -> Flow<Value> {
    Ok(match value {
        Val::UNDEFINED | Val::UNSET => Value::list(["undefined"]),
        _ if !value.is_object() => Value::list(["plain".into(), vm.export(value)?]),
        _ if vm.is_function(value) => Value::list(["function"]),
        _ if let Some(time) = dates::time(vm, value)? => Value::list::<Value>(["date".into(), time.into()]),
        _ if let Some(parts) = vm.own(value, &pattern_key())? => {
            let last = vm.get(value, &last_index()).and_then(|last| vm.number(last))?;
            Value::list(["pattern".into(), vm.export(parts)?, last.into()])
        }
        _ => Value::list::<Value>(["plain".into(), vm.text(value)?.into()]),
    })
}

fn decode(vm: &mut Vm, encoded: &Value, replacer: Val) -> Flow<Val> {
    let Some([Value::Text(kind), parts @ ..]) = encoded.as_list() else { return Ok(Val::UNDEFINED) };
    let decode_all =
        |vm: &mut Vm, parts: &[Value]| parts.iter().map(|part| decode(vm, part, replacer)).collect::<Flow<Vec<_>>>();
    match (&**kind, parts) {
        ("plain", [value]) => vm.scan(value.as_str().map_or(0, str::len)).map(|()| vm.import(value.clone())),
        ("iterator", items) => {
            decode_all(vm, items).and_then(|items| vm.new_array(items)).and_then(|it| vm.iterate(it))
        }
        ("array" | "object", entries) => {
            let object = if &**kind == "array" { vm.new_array(Vec::new())? } else { vm.new_object(Val::NULL) };
            for [key, value] in entries.as_chunks().0 {
                let value = decode(vm, value, replacer)?;
                vm.define(object, &key.as_str().unwrap_or_default().into(), value, true)?;
            }
            Ok(object)
        }
        // Stretches of the text, with the arguments for the replacing function between them.
        ("replacement", pieces) => {
            let mut text = String::new();
            for piece in pieces {
                let Value::List(arguments) = piece else {
                    vm.append(&mut text, piece.as_str().unwrap_or_default())?;
                    continue;
                };
                let arguments = decode_all(vm, arguments)?;
                let replacement = vm.call(replacer, Val::UNDEFINED, &arguments)?;
                vm.write_text(&mut text, replacement)?;
            }
            vm.new_text(&text)
        }
        _ => Ok(Val::UNDEFINED),
    }
}

/// A call that takes and gives only primitives, but perhaps for the date that it is a method of.
fn call_directly(vm: &mut Vm, call: Call) -> Flow<Option<Val>> {
    let path @ (owner, name) = (call.owner(), call.name());
    let is_of_date = owner == "Date.prototype";
    let this = if is_of_date { dates::time(vm, call.this)?.map(Val::from) } else { Some(call.this) };
    let may_give_object =
        matches!(path, ("JSON" | "RegExp.prototype", _) | (_, "RegExp" | "match" | "matchAll" | "split"));
    let Some(this) = this.filter(|_| !may_give_object) else { return Ok(None) };
    let values = || std::iter::once(&this).chain(call.arguments);
    if values().any(|value| value.is_object()) {
        return Ok(None);
    }
    let bytes: usize = values().filter_map(|&value| vm.view().text(value)).map(str::len).sum();
    let values = values().map(|&value| vm.export_data(value)).collect::<Flow<SmallVec<[_; 4]>>>()?;
    vm.scan(1024 + bytes)?;
    let result = quickjs::borrow_directly(path, &values, vm.context.limits())?;
    let result = vm.state.heap.import_data(result, vm.realm);
    vm.scan(vm.view().text(result).map_or(0, str::len))?;
    if let Some(time) = result.as_number().filter(|_| is_of_date && name.starts_with("set")) {
        dates::set_time(vm, call.this, time)?;
    }
    Ok(Some(result))
}

/// Has QuickJS call its function of the same name. A date or pattern that it changes is changed here too.
pub(super) fn call(vm: &mut Vm, call: Call) -> Flow<Val> {
    let this = if call.owner().ends_with(".prototype") { call.this } else { Val::UNDEFINED };
    if call.owner() == "String.prototype" && this.is_nullish() {
        return Err(type_error("null or undefined are forbidden"));
    }
    if let Some(result) = call_directly(vm, Call { this, ..call })? {
        return Ok(result);
    }
    let values: Vec<Val> = std::iter::once(this).chain(call.arguments.iter().copied()).collect();
    let encoded = values.iter().map(|&value| encode(vm, value)).collect::<Flow<Vec<_>>>()?;
    vm.scan(4096 + encoded.iter().map(|value| estimate(value, 2)).sum::<usize>())?;
    let answer = quickjs::borrow((call.owner(), call.name()), &Value::list(encoded), vm.context.limits())?;
    let Some([result, states @ ..]) = answer.as_list() else { return Ok(Val::UNDEFINED) };
    for (&value, state) in values.iter().zip(states) {
        match state.as_number() {
            Some(last) if is_pattern(vm, value) => vm.define(value, &last_index(), last.into(), true)?,
            Some(time) => dates::set_time(vm, value, time)?,
            None => {}
        }
    }
    decode(vm, result, call.get(1))
}
