//! Shortcuts for an array that is used as a queue of messages. Each does its job, or gives up having changed nothing.

use std::collections::VecDeque;
use std::rc::Rc;

use evtick_runtime::Value;

use super::Val;
use super::heap::{Array, Content};

/// How many items an empty queue makes room for at once.
const FIRST_ROOM: usize = 4;

/// Past this many items a queue is left to the usual code, which counts its memory.
const MOST_UNCOUNTED: usize = 1 << 20;

/// The content of the array or object in a slot, if nothing else refers to it.
#[inline(always)]
fn unshared(slots: &mut [Val], slot: usize) -> Option<&mut Content> {
    let Val::Heap(heap) = slots.get_mut(slot)? else { return None };
    Some(Rc::get_mut(heap)?.0.get_mut())
}

#[inline(always)]
fn messages(slots: &mut [Val], slot: usize) -> Option<&mut VecDeque<Value>> {
    if let Content::Mail(messages) = unshared(slots, slot)? { Some(messages) } else { None }
}

#[inline(always)]
pub(super) fn front(slots: &mut [Val], slot: usize) -> Option<Value> {
    messages(slots, slot)?.front().cloned()
}

/// The first item if it is a number, of a queue that [`drop_front`] can change.
pub(super) fn first_number(slots: &[Val], slot: usize) -> Option<f64> {
    let Val::Heap(heap) = slots.get(slot)? else { return None };
    let Content::Mail(messages) = &*heap.0.borrow() else { return None };
    messages.front()?.as_number().filter(|_| Rc::strong_count(heap) == 1)
}

#[inline(always)]
pub(super) fn drop_front(slots: &mut [Val], slot: usize) -> Option<()> {
    match unshared(slots, slot)? {
        Content::Mail(messages) => drop(messages.pop_front()),
        Content::Array(Array { items, named: None }) => items.pop_front().into_iter().for_each(Val::recycle),
        _ => return None,
    }
    Some(())
}

/// Takes the first message, and drops any others if it `empties` the queue.
#[inline(always)]
pub(super) fn take_first(slots: &mut [Val], slot: usize, empties: bool) -> Option<Value> {
    let messages = messages(slots, slot)?;
    if empties && messages.len() > 1 {
        std::hint::cold_path();
        messages.truncate(1);
    }
    messages.pop_front()
}

#[inline(never)]
pub(crate) fn empty(slots: &mut [Val], slot: usize) -> Option<()> {
    match unshared(slots, slot)? {
        Content::Mail(messages) => messages.clear(),
        Content::Array(Array { items, named: None }) => items.clear(),
        _ => return None,
    }
    Some(())
}

/// Makes `message` the only item.
#[inline(always)]
pub(crate) fn refill(slots: &mut [Val], slot: usize, message: &mut Value) -> Option<()> {
    if !messages(slots, slot).is_some_and(|messages| messages.is_empty()) {
        empty(slots, slot)?;
    }
    push(slots, slot, message)
}

/// Moves `message` to the end.
#[inline(always)]
pub(crate) fn push(slots: &mut [Val], slot: usize, message: &mut Value) -> Option<()> {
    match unshared(slots, slot)? {
        Content::Mail(messages) if messages.len() < messages.capacity() => messages.push_back(std::mem::take(message)),
        other => return make_room_and_push(other, message),
    }
    Some(())
}

/// An array that other code has thawed goes back to holding bare messages once it is empty.
#[inline(never)]
fn make_room_and_push(content: &mut Content, message: &mut Value) -> Option<()> {
    if matches!(content, Content::Array(Array { items, named: None }) if items.is_empty()) {
        *content = Content::Mail(VecDeque::with_capacity(FIRST_ROOM));
    }
    match content {
        Content::Mail(messages) if messages.len() < MOST_UNCOUNTED => messages.push_back(std::mem::take(message)),
        Content::Array(Array { items, named: None }) if items.len() < MOST_UNCOUNTED => {
            items.push_back(Val::import(std::mem::take(message)));
        }
        _ => return None,
    }
    Some(())
}

/// Puts the value in the slot `item` at the end.
#[inline]
pub(super) fn push_slot(slots: &mut [Val], slot: usize, item: usize) -> Option<()> {
    let item = slots.get(item)?.clone().present()?;
    let Content::Array(Array { items, named: None }) = unshared(slots, slot)? else { return None };
    (items.len() < MOST_UNCOUNTED).then(|| items.push_back(item))
}
