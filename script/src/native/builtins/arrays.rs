//! `Array`, and its methods that take no function.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Call, Library, found_at};
use crate::ScriptError;
use crate::native::Val;
use crate::native::heap::{Cell, VALUE_BYTES, Yields};
use crate::native::vm::{Flow, Vm, range_error};

pub(super) fn add(library: &mut Library) {
    library.class("Array", construct);
    library.function("Array", "isArray", |vm, call| Ok(vm.view().array_length(call.get(0)).is_some().into()));
    library.function("Array", "of", |vm, call| vm.new_array(call.arguments.to_vec()));
    library.functions(
        "Array.prototype",
        &[
            ("push", |vm, call| grow(vm, call, |items| items.extend(call.arguments))),
            ("unshift", |vm, call| {
                grow(vm, call, |items| call.arguments.iter().rev().for_each(|it| items.push_front(*it)))
            }),
            ("pop", |vm, call| Ok(vm.items_mut(call.this)?.pop_back().unwrap_or_default().filled())),
            ("shift", |vm, call| Ok(vm.items_mut(call.this)?.pop_front().unwrap_or_default().filled())),
            ("at", at),
            ("slice", slice),
            ("splice", splice),
            ("concat", concat),
            ("indexOf includes", search),
            ("lastIndexOf", last_index_of),
            ("join", |vm, call| join(vm, call.this, call.given(0))),
            ("toString toLocaleString", to_string),
            ("reverse", reverse),
            ("fill", fill),
            ("copyWithin", copy_within),
            ("flat", flat),
            ("toReversed", |vm, call| on_copy(vm, call, reverse)),
            ("toSpliced", |vm, call| on_copy(vm, call, splice)),
            ("with", |vm, call| on_copy(vm, call, replace_item)),
            ("keys", |vm, call| iterator(vm, call, Yields::Keys)),
            ("values", |vm, call| iterator(vm, call, Yields::Values)),
            ("entries", |vm, call| iterator(vm, call, Yields::Entries)),
        ],
    );
}

/// The commonest methods, for arrays that are ready for them. They decline all else.
impl Vm<'_, '_> {
    #[inline(always)]
    pub(in crate::native) fn plain_items(&mut self, array: Val) -> Option<&mut VecDeque<Val>> {
        match self.state.heap.object_mut(array)? {
            Cell::Array { is_frozen: false, items, named: Val::UNDEFINED, .. } => Some(items),
            _ => None,
        }
    }

    #[inline]
    pub(in crate::native) fn push(&mut self, array: Val, item: Val) -> Option<Val> {
        let items = self.plain_items(array)?;
        let (length, capacity) = (items.len(), items.capacity());
        items.push_back(item);
        if length == capacity {
            self.heap().spend((length + 4) * VALUE_BYTES);
        }
        Some((length + 1).into())
    }

    #[inline]
    pub(in crate::native) fn shift(&mut self, array: Val) -> Option<Val> {
        Some(self.plain_items(array)?.pop_front().unwrap_or_default().filled())
    }

    #[inline]
    pub(in crate::native) fn pop(&mut self, array: Val) -> Option<Val> {
        Some(self.plain_items(array)?.pop_back().unwrap_or_default().filled())
    }

    pub(in crate::native) fn includes(&mut self, array: Val, item: Val) -> Flow<Option<Val>> {
        // Unlike `indexOf`, it finds NaN, and takes a hole for `undefined`.
        let is_plain = item != Val::UNDEFINED && !item.as_number().is_some_and(f64::is_nan);
        if is_plain { Ok(self.index_of(array, item)?.map(|at| (at != found_at(None)).into())) } else { Ok(None) }
    }

    #[inline]
    pub(in crate::native) fn index_of(&mut self, array: Val, item: Val) -> Flow<Option<Val>> {
        // In a search an item may be an unknown, which only the method itself looks out for.
        let cell = self.state.heap.object(array).filter(|_| !self.realm.is_exploring);
        let Some(Cell::Array { items, named: Val::UNDEFINED, .. }) = cell else {
            return Ok(None);
        };
        let position = items.iter().position(|&other| self.view().is_same(other, item));
        self.scan(position.unwrap_or(items.len()) * VALUE_BYTES).map(|()| Some(found_at(position)))
    }
}

pub(super) fn length(vm: &mut Vm, array: Val) -> Flow<usize> {
    vm.view().array_length(array).map_or_else(|| vm.items(array).map(|items| items.len()), Ok)
}

/// What is left of a range, which the conversion of an argument may have cut short.
fn within(range: Range<usize>, items: &VecDeque<Val>) -> Range<usize> {
    range.start.min(items.len())..range.end.min(items.len())
}

fn construct(vm: &mut Vm, call: Call) -> Flow<Val> {
    let Some(length) = call.get(0).as_number().filter(|_| call.arguments.len() == 1) else {
        return vm.new_array(call.arguments.to_vec());
    };
    let (length, array) = (vm.array_length(length)?, vm.new_array(Vec::new())?);
    vm.resize(array, length).map(|()| array)
}

fn grow(vm: &mut Vm, call: Call, add: impl FnOnce(&mut VecDeque<Val>)) -> Flow<Val> {
    vm.allocate(call.arguments.len() * VALUE_BYTES)?;
    let items = vm.items_mut(call.this)?;
    add(items);
    Ok(items.len().into())
}

fn at(vm: &mut Vm, call: Call) -> Flow<Val> {
    let length = length(vm, call.this)?;
    call.at(vm, length)?.map_or(Ok(None), |position| vm.item(call.this, position)).map(Option::unwrap_or_default)
}

fn slice(vm: &mut Vm, call: Call) -> Flow<Val> {
    let length = length(vm, call.this)?;
    let (range, items) = (call.range(vm, 0, length)?, vm.items(call.this)?);
    let items = items.range(within(range, items)).copied().collect();
    vm.new_array(items)
}

fn splice(vm: &mut Vm, call: Call) -> Flow<Val> {
    let length = length(vm, call.this)?;
    let (start, added) = (call.position(vm, 0, 0, length)?, call.from(2));
    let count = if call.arguments.len() == 1 { length } else { call.integer(vm, 1, 0.0)? as usize };
    vm.allocate(added.len() * VALUE_BYTES)?;
    vm.scan(start.min(length - start) * VALUE_BYTES)?;
    let items = vm.items_mut(call.this)?;
    let range = within(start..start.saturating_add(count), items);
    let removed = items.drain(range.clone()).collect();
    if !added.is_empty() {
        // Turning the ring brings the gap to its end, by the shorter way.
        let after = items.len() - range.start;
        items.rotate_right(after);
        items.extend(added);
        items.rotate_left(after);
    }
    vm.new_array(removed)
}

fn concat(vm: &mut Vm, call: Call) -> Flow<Val> {
    let parts = || std::iter::once(&call.this).chain(call.arguments).copied();
    let total: usize = parts().map(|part| vm.view().array_length(part).unwrap_or(1)).sum();
    vm.allocate(total * VALUE_BYTES)?;
    let mut items = Vec::with_capacity(total);
    for part in parts() {
        match vm.view().array_length(part) {
            Some(_) => items.extend(vm.items(part)?.iter()),
            None => items.push(part),
        }
    }
    Ok(vm.heap().new_array(items))
}

/// The position of the first item in `range`, or the last, that `matches`.
fn position(
    vm: &mut Vm,
    array: Val,
    range: Range<usize>,
    is_last: bool,
    matches: impl Fn(&Vm, Val) -> bool,
) -> Flow<Option<usize>> {
    let range = within(range, vm.items(array)?);
    let Cell::Array { items, .. } = &vm.state.heap[array] else { return Ok(None) };
    let (mut items, is_wanted) = (items.range(range.clone()), |item: &Val| matches(vm, *item));
    let offset = if is_last { items.rposition(is_wanted) } else { items.position(is_wanted) };
    vm.scan(offset.filter(|_| !is_last).unwrap_or(range.len()) * VALUE_BYTES)?;
    Ok(offset.map(|offset| range.start + offset))
}

fn search(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (length, wanted) = (length(vm, call.this)?, call.get(0));
    let start = if length == 0 || call.arguments.len() < 2 { 0 } else { call.position(vm, 1, 0, length)? };
    if call.name() == "indexOf" {
        return position(vm, call.this, start..length, false, |vm, item| vm.view().is_same(item, wanted)).map(found_at);
    }
    let is_nan = |value: Val| value.as_number().is_some_and(f64::is_nan);
    let matches = |vm: &Vm, item: Val| vm.view().is_same(item.filled(), wanted) || (is_nan(wanted) && is_nan(item));
    Ok(position(vm, call.this, start..length, false, matches)?.is_some().into())
}

fn last_index_of(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (length, wanted) = (length(vm, call.this)?, call.get(0));
    let last = if length > 0 && call.arguments.len() > 1 { call.integer(vm, 1, 0.0)? } else { -1.0 };
    let end = (if last < 0.0 { last + length as f64 } else { last } + 1.0) as usize;
    position(vm, call.this, 0..end, true, |vm, item| vm.view().is_same(item, wanted)).map(found_at)
}

fn join(vm: &mut Vm, array: Val, separator: Option<Val>) -> Flow<Val> {
    let (length, mut text) = (length(vm, array)?, String::new());
    let separator = separator.map(|separator| vm.text(separator)).transpose()?;
    for index in 0..length {
        vm.scan(128)?;
        vm.append(&mut text, if index > 0 { separator.as_deref().unwrap_or(",") } else { "" })?;
        if let Some(item) = vm.item(array, index)?.filter(|item| !item.is_nullish()) {
            vm.write_text(&mut text, item)?;
        }
    }
    vm.new_text(&text)
}

fn to_string(vm: &mut Vm, call: Call) -> Flow<Val> {
    match vm.get(call.this, &"join".into())? {
        join if vm.is_function(join) => vm.call(join, call.this, &[]),
        _ => vm.new_text("[object Array]"),
    }
}

fn reverse(vm: &mut Vm, call: Call) -> Flow<Val> {
    let items = vm.items_mut(call.this)?.make_contiguous();
    items.reverse();
    let bytes = size_of_val(items);
    vm.scan(bytes).map(|()| call.this)
}

fn fill(vm: &mut Vm, call: Call) -> Flow<Val> {
    let length = length(vm, call.this)?;
    let range = call.range(vm, 1, length)?;
    vm.scan(range.len() * VALUE_BYTES)?;
    let items = vm.items_mut(call.this)?;
    items.range_mut(within(range, items)).for_each(|item| *item = call.get(0));
    Ok(call.this)
}

fn copy_within(vm: &mut Vm, call: Call) -> Flow<Val> {
    let length = length(vm, call.this)?;
    let (target, range) = (call.position(vm, 0, 0, length)?, call.range(vm, 1, length)?);
    vm.scan(range.len() * VALUE_BYTES)?;
    let items = vm.items_mut(call.this)?;
    let copied: Vec<Val> = items.range(within(range, items)).copied().collect();
    items.iter_mut().skip(target).zip(copied).for_each(|(item, copy)| *item = copy);
    Ok(call.this)
}

fn flat(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (depth, mut flat) = (call.integer(vm, 0, 1.0)?, Vec::new());
    let mut open = vec![(call.this, 0..length(vm, call.this)?)];
    while let Some((array, indices)) = open.last_mut() {
        let Some((array, index)) = Some(*array).zip(indices.next()) else {
            open.pop();
            continue;
        };
        vm.allocate(VALUE_BYTES)?;
        let item = vm.item(array, index)?;
        match item.and_then(|item| Some((item, 0..vm.view().array_length(item)?))) {
            Some(_) if open.len() > 10_000 => return Err(ScriptError::out_of_stack().into()),
            Some(inner) if open.len() as f64 <= depth => open.push(inner),
            _ => flat.extend(item),
        }
    }
    Ok(vm.heap().new_array(flat))
}

fn replace_item(vm: &mut Vm, call: Call) -> Flow<Val> {
    let length = length(vm, call.this)?;
    let position = call.at(vm, length)?.ok_or_else(|| range_error("invalid array index"))?;
    vm.items(call.this).map(|items| items[position] = call.get(1)).map(|()| call.this)
}

/// Applies a method to a copy of the array, and gives that.
pub(super) fn on_copy(vm: &mut Vm, call: Call, method: super::Native) -> Flow<Val> {
    let items = vm.items_of(call.this)?;
    let this = vm.new_array(items)?;
    vm.keep(this)?;
    method(vm, Call { this, ..call }).map(|_| this)
}

fn iterator(vm: &mut Vm, call: Call, yields: Yields) -> Flow<Val> {
    length(vm, call.this).map(|_| vm.new_iterator(call.this, yields))
}
