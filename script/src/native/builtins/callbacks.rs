//! The methods of arrays and iterators that take a function, which may change the array while they run.

use super::arrays::length;
use super::{Call, Library, found_at, standard};
use crate::native::Val;
use crate::native::heap::{Key, VALUE_BYTES, Yields};
use crate::native::vm::{Flow, Vm, range_error, type_error};

pub(super) fn add(library: &mut Library) {
    library.function("Array", "from", from);
    library.functions(
        "Array.prototype",
        &[
            ("forEach", |vm, call| each(vm, call, |_, _, _, _| Ok(false)).map(|_| Val::UNDEFINED)),
            ("some", |vm, call| each(vm, call, |vm, _, _, result| Ok(vm.is_true(result))).map(Val::from)),
            ("every", |vm, call| Ok((!each(vm, call, |vm, _, _, result| Ok(!vm.is_true(result)))?).into())),
            ("map", map),
            ("filter", filter),
            ("flatMap", flat_map),
            ("find", |vm, call| Ok(find(vm, call, false)?.unwrap_or_default().1)),
            ("findLast", |vm, call| Ok(find(vm, call, true)?.unwrap_or_default().1)),
            ("findIndex", |vm, call| Ok(found_at(find(vm, call, false)?.map(|found| found.0)))),
            ("findLastIndex", |vm, call| Ok(found_at(find(vm, call, true)?.map(|found| found.0)))),
            ("reduce", |vm, call| reduce(vm, call, false)),
            ("reduceRight", |vm, call| reduce(vm, call, true)),
        ],
    );
    library.functions(
        "Iterator.prototype",
        &[
            ("next", next),
            ("toArray", |vm, call| vm.rest(call.this)),
            ("take drop", part_of_iterator),
            ("every filter find flatMap forEach map reduce some", through_array),
        ],
    );
}

/// Shows `visit` each index, item and result until it answers true, and tells whether it did. Holes are skipped.
#[inline]
fn each(vm: &mut Vm, call: Call, mut visit: impl FnMut(&mut Vm, usize, Val, Val) -> Flow<bool>) -> Flow<bool> {
    let (length, function, kept) = (length(vm, call.this)?, call.function(vm, 0)?, vm.keep(Val::UNDEFINED)?);
    vm.scan(length * VALUE_BYTES)?;
    let function = vm.callback(function, call.get(1));
    for index in 0..length {
        if let Some(item) = vm.item(call.this, index)? {
            kept.set(item);
            let result = function.call(vm, [item, index.into(), call.this])?;
            if visit(vm, index, item, result)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// A new array of this many holes, which lasts until the present function returns.
fn results(vm: &mut Vm, holes: usize) -> Flow<Val> {
    let results = vm.new_array(vec![Val::UNSET; holes])?;
    vm.keep(results).map(|_| results)
}

fn map(vm: &mut Vm, call: Call) -> Flow<Val> {
    let results = length(vm, call.this).and_then(|length| results(vm, length))?;
    each(vm, call, |vm, index, _, result| vm.items(results).map(|items| items[index] = result).map(|()| false))?;
    Ok(results)
}

fn filter(vm: &mut Vm, call: Call) -> Flow<Val> {
    let results = results(vm, 0)?;
    each(vm, call, |vm, _, item, result| Ok(vm.is_true(result) && vm.push(results, item).is_none())).map(|_| results)
}

fn flat_map(vm: &mut Vm, call: Call) -> Flow<Val> {
    let results = results(vm, 0)?;
    each(vm, call, |vm, _, _, result| {
        let items = match vm.view().array_length(result) {
            Some(_) => vm.items(result)?.iter().filter_map(|item| item.present()).collect(),
            None => vec![result],
        };
        vm.allocate(items.len() * VALUE_BYTES)?;
        vm.items(results).map(|results| results.extend(items)).map(|()| false)
    })?;
    Ok(results)
}

fn indices(length: usize, is_backwards: bool) -> impl Iterator<Item = usize> {
    (0..length).map(move |index| if is_backwards { length - 1 - index } else { index })
}

fn find(vm: &mut Vm, call: Call, is_backwards: bool) -> Flow<Option<(usize, Val)>> {
    let (length, function, kept) = (length(vm, call.this)?, call.function(vm, 0)?, vm.keep(Val::UNDEFINED)?);
    let function = vm.callback(function, call.get(1));
    for index in indices(length, is_backwards) {
        kept.set(vm.item(call.this, index)?.unwrap_or_default());
        let result = function.call(vm, [kept.get(), index.into(), call.this])?;
        if vm.is_true(result) {
            return Ok(Some((index, kept.get())));
        }
    }
    Ok(None)
}

fn reduce(vm: &mut Vm, call: Call, is_backwards: bool) -> Flow<Val> {
    let (length, function, mut sum) = (length(vm, call.this)?, call.function(vm, 0)?, call.arguments.get(1).copied());
    vm.scan(length * VALUE_BYTES)?;
    let function = vm.callback(function, Val::UNDEFINED);
    for index in indices(length, is_backwards) {
        sum = match (sum, vm.item(call.this, index)?) {
            (Some(sum), Some(item)) => Some(function.call(vm, [sum, item, index.into(), call.this])?),
            (sum, item) => sum.or(item),
        };
    }
    sum.ok_or_else(|| type_error("empty array"))
}

/// `Array.from`, of an iterable or of an object with a `length`.
fn from(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (source, function) = (call.get(0), call.given(1).map(|_| call.function(vm, 1)).transpose()?);
    let iterator = (source.is_nullish() || vm.is_iterable(source)).then(|| vm.iterate(source)).transpose()?;
    let length = if iterator.is_some() { Val::UNDEFINED } else { vm.get(source, &"length".into())? };
    let length = vm.integer(length).and_then(|length| vm.array_length(length.max(0.0)))?;
    vm.allocate(length * VALUE_BYTES)?;
    vm.keep(iterator.unwrap_or_default())?;
    let results = results(vm, 0)?;
    for index in 0.. {
        let item = match iterator {
            Some(iterator) => vm.next(iterator)?.present(),
            None => (index < length).then(|| vm.get(source, &Key::Index(index as u32))).transpose()?,
        };
        let Some(item) = item else { break };
        let item = function.map_or(Ok(item), |function| vm.call_back(function, call.get(2), &[item, index.into()]))?;
        vm.scan(VALUE_BYTES)?;
        vm.push(results, item);
    }
    Ok(results)
}

fn next(vm: &mut Vm, call: Call) -> Flow<Val> {
    let value = vm.next(call.this)?;
    vm.object_from([("value".into(), value.filled()), ("done".into(), (value == Val::UNSET).into())])
}

fn part_of_iterator(vm: &mut Vm, call: Call) -> Flow<Val> {
    let count = vm.number(call.get(0))?;
    if count.is_nan() || count <= -1.0 {
        return Err(range_error("must be positive"));
    }
    let mut taken = Vec::new();
    while taken.len() < count as usize
        && let Some(item) = vm.next(call.this)?.present()
    {
        taken.push(item);
    }
    let taken = vm.new_array(taken)?;
    Ok(if call.name() == "take" { vm.new_iterator(taken, Yields::Values) } else { call.this })
}

/// A method of iterators, by that of arrays. Every iterator here is finite, so it is gone through at once.
fn through_array(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (array, method) = (vm.rest(call.this)?, super::method(standard::ARRAY_PROTOTYPE, call.name()));
    let result = vm.call(method.unwrap_or_default(), array, call.arguments)?;
    Ok(if matches!(call.name(), "filter" | "flatMap" | "map") {
        vm.new_iterator(result, Yields::Values)
    } else {
        result
    })
}
