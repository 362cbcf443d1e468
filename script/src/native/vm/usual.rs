//! The usual cases of the commonest primitives. Each gives `None`, and changes nothing, for any other case.
//!
//! They call next to nothing, so they need no frame of their own, which would cost as much as their work.

use evtick_runtime::Value;
use smallvec::SmallVec;

use super::Vm;
use super::routines::DONE;
use crate::native::Val;
use crate::native::builtins::standard;
use crate::native::heap::{Cell, FEW_FIELDS, Fields, Message, Object, VALUE_BYTES, Yields};
use crate::native::realm::Cache;
use crate::native::value::Tag;

/// A field of a message with its position, if that is where its site found it last time.
#[inline(always)]
pub(super) fn cached_member<'m>(message: &'m Message, cache: &Cache) -> Option<(u32, &'m Value)> {
    let ((known, position), record) = (cache.own.get(), message.value.as_object()?);
    let is_there = message.shape == known || record.keys().get(position as usize)?.as_ptr().addr() == cache.name;
    Some((position, record.values().get(position as usize).filter(|_| is_there)?))
}

impl Vm<'_, '_> {
    /// A property that is where its site found it last time.
    #[inline(always)]
    pub(super) fn usual_field(&mut self, object: Val, site: Val) -> Option<Val> {
        let cache = self.realm.caches.get(site.payload())?;
        match self.state.heap.object(object)? {
            Cell::Object(object) => self.cached_property(object, cache).filter(|value| !value.is(Tag::Accessor)),
            Cell::Message(message) => {
                let (position, member) = cached_member(message, cache)?;
                match member {
                    Value::Number(number) => Some((*number).into()),
                    Value::Text(text) => self.realm.recent_literal(text),
                    Value::Bool(truth) => Some((*truth).into()),
                    _ => message.opened.iter().find(|opened| opened.0 == position).map(|opened| opened.1),
                }
            }
            Cell::Array { named: Val::UNDEFINED, .. } => {
                let (owner, method) = cache.standard.get();
                (owner == standard::ARRAY_PROTOTYPE).then_some(method)
            }
            _ => None,
        }
    }

    /// That of an object or of its prototype, which may be an accessor.
    #[inline(always)]
    pub(super) fn cached_property(&self, object: &Object, cache: &Cache) -> Option<Val> {
        let ((known, position), Fields::Shaped(shape, values)) = (cache.own.get(), &object.fields) else { return None };
        if *shape == known {
            return values.get(position as usize).copied();
        }
        match self.state.heap.object(object.prototype).filter(|_| *shape == cache.absent.get())? {
            Cell::Object(Object { fields: Fields::Shaped(shape, values), .. }) if *shape == known => {
                values.get(position as usize).copied()
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn set_usual_field(&mut self, object: Val, site: Val, value: Val) -> Option<Val> {
        let (known, position) = self.realm.caches.get(site.payload())?.own.get();
        match self.state.heap.object_mut(object)? {
            Cell::Object(Object { fields: Fields::Shaped(shape, values), is_frozen: false, .. }) if *shape == known => {
                *values.get_mut(position as usize).filter(|old| !old.is(Tag::Accessor))? = value;
                Some(value)
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn usual_length(&mut self, array: Val, _site: Val) -> Option<Val> {
        if let Cell::Array { items, .. } = self.state.heap.object(array)? { Some(items.len().into()) } else { None }
    }

    #[inline(always)]
    pub(super) fn usual_item(&mut self, array: Val, key: Val) -> Option<Val> {
        let Cell::Array { items, .. } = self.state.heap.object(array)? else { return None };
        Some(items.get(key.as_index()? as usize).map_or(Val::UNDEFINED, |item| item.filled()))
    }

    #[inline(always)]
    pub(super) fn set_usual_item(&mut self, array: Val, key: Val, value: Val) -> Option<Val> {
        let Cell::Array { items, is_frozen: false, .. } = self.state.heap.object_mut(array)? else { return None };
        *items.get_mut(key.as_index()? as usize)? = value;
        Some(value)
    }

    #[inline(always)]
    pub(super) fn usual_push(&mut self, array: Val, item: Val) -> Option<Val> {
        let items = self.plain_items(array).filter(|items| items.len() != items.capacity())?;
        items.push_back(item);
        Some(items.len().into())
    }

    #[inline(always)]
    pub(super) fn usual_next(&mut self, iterator: Val) -> Option<Val> {
        let heap = &mut self.state.heap;
        let &Cell::Iterator { yields: Yields::Values, source, position } = heap.object(iterator)? else { return None };
        let Cell::Array { items, .. } = heap.object(source)? else { return None };
        let item = items.get(position as usize).map(|item| item.filled());
        let Cell::Iterator { source, position, .. } = heap.object_mut(iterator)? else { return None };
        match item {
            Some(_) => *position += 1,
            None => *source = Val::UNDEFINED,
        }
        Some(item.unwrap_or(Val::UNSET))
    }

    #[inline(always)]
    pub(super) fn usual_unbox(&mut self, shared: Val, _error: Val) -> Option<Val> {
        if let Cell::Box(value) = self.state.heap.object(shared)? { value.present() } else { None }
    }

    /// An object with few fields, in a cell that is free.
    #[inline(always)]
    pub(super) fn usual_object(&mut self, layout: Val, address: Val) -> Option<Val> {
        let (shape, count) = self.realm.known_layout(layout.payload()).filter(|known| known.1 <= FEW_FIELDS)?;
        let registers = self.realm.stack.cells.get(address.payload()..)?.first_chunk::<FEW_FIELDS>()?;
        let values = SmallVec::from_buf_and_len(registers.each_ref().map(std::cell::Cell::get), count);
        let object = || Cell::Object(Object::new(standard::OBJECT_PROTOTYPE, Fields::Shaped(shape, values)));
        self.state.heap.reuse(Tag::Object, 4 * VALUE_BYTES * count, object)
    }

    #[inline(always)]
    pub(super) fn usual_exponential(&mut self, mean: Val) -> Option<Val> {
        // Negative numbers and all else have higher bits.
        let mean = (mean.0 < f64::INFINITY.to_bits()).then(|| f64::from_bits(mean.0))?;
        self.context.random().usual_exponential().map(|draw| Val((mean * draw).to_bits()))
    }

    #[inline(always)]
    pub(super) fn usual_sleep(&mut self, delay: Val, _is_meant: Val) -> Option<Val> {
        self.progress.deadline =
            self.context.resolution().usual_deadline(self.context.time(), f64::from_bits(delay.0))?;
        Some(DONE)
    }

    #[inline(always)]
    pub(super) fn usual_send(&mut self, value: Val, port: Val) -> Option<Val> {
        let port = *self.routine?.names.get(port.payload())?;
        match self.state.heap.object(value) {
            Some(Cell::Message(Message { value: Value::Object(record), opened, .. })) if opened.is_empty() => {
                self.context.outputs().send(port, Value::Object(record.clone()));
            }
            _ if value.is_nullish() => self.context.outputs().send(port, Value::Null),
            _ => self.context.outputs().send(port, value.as_number()?),
        }
        Some(DONE)
    }
}
