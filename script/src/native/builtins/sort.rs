//! Sorting arrays. `quickjs/sort.js` makes the same comparisons in the same order.
//!
//! Comparisons in models are often inconsistent about ties, as `a.t < b.t ? -1 : 1` is. Like Node, this always asks
//! whether the later item belongs before the earlier, and so leaves ties as Node does.

use super::arrays::on_copy;
use super::{Call, Library};
use crate::native::Val;
use crate::native::heap::VALUE_BYTES;
use crate::native::value::compare_texts;
use crate::native::vm::{Flow, Vm};

/// Runs of up to this many items are sorted by insertion.
const RUN: usize = 64;

pub(super) fn add(library: &mut Library) {
    library.function("Array.prototype", "sort", sort);
    library.function("Array.prototype", "toSorted", |vm, call| on_copy(vm, call, sort));
}

fn sort(vm: &mut Vm, call: Call) -> Flow<Val> {
    let function = call.given(0).map(|_| call.function(vm, 0)).transpose()?;
    let function = function.map(|function| vm.callback(function, Val::UNDEFINED));
    let all = vm.items_mut(call.this)?;
    let (length, mut items): (_, Vec<Val>) = (all.len(), all.iter().filter_map(|item| item.present()).collect());
    let present = items.len();
    items.retain(|&item| item != Val::UNDEFINED);
    if items.len() > 1 {
        // The comparison may take items out of the array.
        let copy = vm.new_array(items.clone())?;
        vm.keep(copy)?;
    }
    let mut is_before = |later: Val, earlier: Val| match function {
        Some(function) => {
            let order = function.call(vm, [later, earlier])?;
            Ok(vm.number(order)? < 0.0)
        }
        None => vm.scan(256).and_then(|()| Ok(compare_texts(&vm.text(later)?, &vm.text(earlier)?).is_lt())),
    };
    items.chunks_mut(RUN).try_for_each(|run| insertion_sort(run, &mut is_before))?;
    let mut items = merge_runs(items, &mut is_before)?;
    items.resize(present, Val::UNDEFINED);

    vm.scan(length * VALUE_BYTES)?;
    let (target, mut sorted) = (vm.items_mut(call.this)?, items.into_iter());
    target.resize(target.len().max(present), Val::UNSET);
    target.iter_mut().take(length).for_each(|item| *item = sorted.next().unwrap_or(Val::UNSET));
    Ok(call.this)
}

/// Takes the items that start in order, or in the reverse, as they are, and finds the place of each other by halving.
fn insertion_sort(items: &mut [Val], is_before: &mut impl FnMut(Val, Val) -> Flow<bool>) -> Flow<()> {
    let [first, second, ..] = *items else { return Ok(()) };
    let (descends, mut sorted) = (is_before(second, first)?, 2);
    while sorted < items.len() && is_before(items[sorted], items[sorted - 1])? == descends {
        sorted += 1;
    }
    if descends {
        items[..sorted].reverse();
    }
    for end in sorted..items.len() {
        let (mut low, mut high) = (0, end);
        while low < high {
            let middle = low.midpoint(high);
            if is_before(items[end], items[middle])? { high = middle } else { low = middle + 1 }
        }
        items[low..=end].rotate_right(1);
    }
    Ok(())
}

fn merge_runs(mut items: Vec<Val>, is_before: &mut impl FnMut(Val, Val) -> Flow<bool>) -> Flow<Vec<Val>> {
    let mut width = RUN;
    while width < items.len() {
        let mut merged = Vec::with_capacity(items.len());
        for pair in items.chunks(2 * width) {
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let (Some(&earlier), Some(&later)) = (left.first(), right.first()) {
                let source = if is_before(later, earlier)? { &mut right } else { &mut left };
                merged.extend(source.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        (items, width) = (merged, width * 2);
    }
    Ok(items)
}
