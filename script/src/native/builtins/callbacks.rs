//! The methods of arrays that take a function, which may change the array while they run.

use super::arrays::{filled, length};
use super::{Arguments, found_at};
use crate::error::Outcome;
use crate::native::env::Env;
use crate::native::fields::Key;
use crate::native::heap::{Heap, VALUE_BYTES};
use crate::native::routine::Callee;
use crate::native::value::compare_texts;
use crate::native::{Val, type_error};

/// A call of such a method.
pub(in crate::native) struct Call<'v> {
    pub(in crate::native) this: &'v Val,
    pub(in crate::native) array: &'v Heap,
    pub(in crate::native) callee: &'v Callee,
    /// Those after the function.
    pub(in crate::native) arguments: Arguments<'v>,
}

pub(in crate::native) type Method = fn(&mut Env, &Call) -> Outcome<Val>;

pub(in crate::native) fn method(name: &str) -> Option<Method> {
    Some(match name {
        "forEach" => |env, call| call.each(env, |_, _, _, _| Ok(false)).map(|_| Val::Undefined),
        "some" => |env, call| call.each(env, |_, _, _, result| Ok(result.is_true())).map(Val::from),
        "every" => |env, call| call.each(env, |_, _, _, result| Ok(!result.is_true())).map(|failed| (!failed).into()),
        "map" => |env, call| {
            call.collect(env, length(call.array), |_, results, index, _, result| {
                results.items()[index] = result;
                Ok(())
            })
        },
        "filter" => |env, call| {
            call.collect(
                env,
                0,
                |env, results, _, item, result| if result.is_true() { push(env, results, item) } else { Ok(()) },
            )
        },
        "flatMap" => |env, call| {
            call.collect(env, 0, |env, results, _, _, result| match result.as_array() {
                Some(inner) => (0..length(inner))
                    .filter_map(|index| item(inner, index))
                    .try_for_each(|item| push(env, results, item)),
                None => push(env, results, result),
            })
        },
        "find" => |env, call| Ok(filled(call.find(env, 0..length(call.array))?.map(|found| found.1))),
        "findLast" => |env, call| Ok(filled(call.find(env, (0..length(call.array)).rev())?.map(|found| found.1))),
        "findIndex" => |env, call| Ok(found_at(call.find(env, 0..length(call.array))?.map(|found| found.0))),
        "findLastIndex" => {
            |env, call| Ok(found_at(call.find(env, (0..length(call.array)).rev())?.map(|found| found.0)))
        }
        "reduce" => |env, call| call.reduce(env, 0..length(call.array)),
        "reduceRight" => |env, call| call.reduce(env, (0..length(call.array)).rev()),
        "sort" => |env, call| {
            let is_after = |env: &mut Env, left: &Val, right: &Val| {
                let order = call.callee.call(env, &[left.clone(), right.clone()])?;
                Ok(env.number(&order)? > 0.0)
            };
            sort(env, call.array, is_after).map(|()| call.this.clone())
        },
        _ => return None,
    })
}

fn item(array: &Heap, index: usize) -> Option<Val> {
    array.own(&Key::Index(index as u32))
}

fn push(env: &mut Env, array: &Heap, item: Val) -> Outcome<()> {
    env.allocate(VALUE_BYTES).map(|()| array.items().push_back(item))
}

impl Call<'_> {
    /// Shows `visit` each index, item and result until it answers true, and tells whether it did. Holes are skipped.
    fn each(&self, env: &mut Env, mut visit: impl FnMut(&mut Env, usize, Val, Val) -> Outcome<bool>) -> Outcome<bool> {
        env.scan(length(self.array) * VALUE_BYTES)?;
        for index in 0..length(self.array) {
            if let Some(item) = item(self.array, index) {
                let result = self.callee.call(env, &[item.clone(), index.into(), self.this.clone()])?;
                if visit(env, index, item, result)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Fills a new array, which starts with this many holes.
    fn collect(
        &self,
        env: &mut Env,
        holes: usize,
        add: impl Fn(&mut Env, &Heap, usize, Val, Val) -> Outcome<()>,
    ) -> Outcome<Val> {
        let results = env.new_array(vec![Val::Unset; holes])?;
        if let Val::Heap(array) = &results {
            env.building(&results, |env| {
                self.each(env, |env, index, item, result| add(env, array, index, item, result).map(|()| false))
            })?;
        }
        Ok(results)
    }

    fn find(&self, env: &mut Env, indices: impl Iterator<Item = usize>) -> Outcome<Option<(usize, Val)>> {
        for index in indices {
            let item = filled(item(self.array, index));
            if self.callee.call(env, &[item.clone(), index.into(), self.this.clone()])?.is_true() {
                return Ok(Some((index, item)));
            }
        }
        Ok(None)
    }

    fn reduce(&self, env: &mut Env, indices: impl Iterator<Item = usize>) -> Outcome<Val> {
        env.scan(length(self.array) * VALUE_BYTES)?;
        let mut items = indices.filter_map(|index| Some((index, item(self.array, index)?)));
        let first = self.arguments.0.first().cloned().or_else(|| Some(items.next()?.1));
        items.try_fold(first.ok_or_else(|| type_error("empty array"))?, |sum, (index, item)| {
            self.callee.call(env, &[sum, item, index.into(), self.this.clone()])
        })
    }
}

/// `sort()` without a function.
pub(in crate::native) fn sort_as_texts(env: &mut Env, this: &Val, array: &Heap, _: Arguments) -> Outcome<Val> {
    let is_after = |env: &mut Env, left: &Val, right: &Val| {
        env.scan(256)?;
        Ok(compare_texts(&env.text(left)?, &env.text(right)?).is_gt())
    };
    sort(env, array, is_after).map(|()| this.clone())
}

/// A merge sort from the bottom up. `sort.js` makes the same comparisons in the same order.
fn sort(env: &mut Env, array: &Heap, mut is_after: impl FnMut(&mut Env, &Val, &Val) -> Outcome<bool>) -> Outcome<()> {
    let full_length = length(array);
    env.scan(full_length * VALUE_BYTES)?;
    let mut items: Vec<Val> = array.items().iter().filter_map(|item| item.clone().present()).collect();
    let present = items.len();
    items.retain(|item| !item.is_undefined());
    let mut width = 1;
    while width < items.len() {
        let mut merged = Vec::with_capacity(items.len());
        for run in items.chunks(2 * width) {
            let (mut left, mut right) = run.split_at(width.min(run.len()));
            while let (Some(first), Some(second)) = (left.first(), right.first()) {
                let source = if is_after(env, first, second)? { &mut right } else { &mut left };
                merged.extend(source.split_off_first().cloned());
            }
            merged.extend(left.iter().chain(right).cloned());
        }
        (items, width) = (merged, width * 2);
    }
    items.resize(present, Val::Undefined);
    let mut target = array.items();
    let (new_length, mut sorted) = (target.len().max(present), items.into_iter());
    target.resize(new_length, Val::Unset);
    target.iter_mut().take(full_length).for_each(|item| *item = sorted.next().unwrap_or(Val::Unset));
    Ok(())
}

/// `Array.from`, of an iterable or of an object with a `length`.
pub(in crate::native) fn from(env: &mut Env, source: Val, callee: Option<&Callee>) -> Outcome<Val> {
    let is_iterable = source.is_nullish() || source.length().is_some();
    let source = if is_iterable { env.iterable(source)? } else { source };
    let count = if is_iterable { 0.0 } else { env.integer(&source.get(&Key::Name("length".into()), false)?)?.max(0.0) };
    let count = env.array_length(count)?;
    env.allocate_heap(count)?;
    let results = Val::array(Vec::new());
    let Val::Heap(array) = &results else { return Ok(results) };
    env.building(&results, |env| {
        (0..).take_while(|&index| index < source.length().unwrap_or(count)).try_for_each(|index: usize| {
            let item = source.get(&Key::Index(index as u32), false)?;
            let item = if let Some(callee) = callee { callee.call(env, &[item, index.into()])? } else { item };
            push(env, array, item)
        })
    })?;
    Ok(results)
}
