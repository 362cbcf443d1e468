//! Reading, writing, listing and deleting the properties of any value.

use std::collections::VecDeque;

use super::errors::nullish_error;
use super::{Flow, Vm, type_error, unsupported};
use crate::native::Val;
use crate::native::builtins::{self, standard, strings};
use crate::native::heap::{Cell, Fields, Key, VALUE_BYTES};
use crate::native::value::{Tag, text_length};

/// The most holes that one operation may add to an array.
const MAX_HOLES: usize = 1 << 24;

impl Vm<'_, '_> {
    /// `object[key]`.
    pub(in crate::native) fn get(&mut self, object: Val, key: &Key) -> Flow<Val> {
        if object.is_nullish() {
            return Err(nullish_error("read", object, key));
        }
        self.get_for(object, key, object)
    }

    /// The same, where a getter gets another `this`.
    pub(super) fn get_for(&mut self, object: Val, key: &Key, this: Val) -> Flow<Val> {
        self.find(object, key)?.map_or(Ok(Val::UNDEFINED), |found| self.resolve(found, this))
    }

    /// The property of an object or its prototypes, which may be an accessor.
    pub(in crate::native) fn find(&mut self, mut object: Val, key: &Key) -> Flow<Option<Val>> {
        while !object.is_nullish() {
            if let Some(found) = self.own(object, key)? {
                return Ok(Some(found));
            }
            self.scan(16)?;
            object = self.view().prototype(object);
        }
        Ok(None)
    }

    /// The getter and setter, if a property is an accessor.
    #[inline]
    pub(super) fn accessor(&self, property: Val) -> Option<(Val, Val)> {
        match property.is(Tag::Accessor).then(|| &self.state.heap[property])? {
            Cell::Accessor { getter, setter } => Some((*getter, *setter)),
            _ => None,
        }
    }

    /// The value that reading a property gives.
    #[inline]
    pub(super) fn resolve(&mut self, property: Val, this: Val) -> Flow<Val> {
        match self.accessor(property) {
            Some((Val::UNDEFINED, _)) => Ok(Val::UNDEFINED),
            Some((getter, _)) => self.call(getter, this, &[]),
            None if builtins::is_getter(property) => self.call(property, this, &[]),
            None => Ok(property),
        }
    }

    pub(in crate::native) fn own(&mut self, object: Val, key: &Key) -> Flow<Option<Val>> {
        if let Some(text) = self.view().text(object) {
            let bytes = text.len();
            let unit = match key {
                Key::Index(index) => strings::unit_at(text, *index as usize)?.map(str::to_owned),
                Key::Name(name) if &**name == "length" => return Ok(Some(text_length(text).into())),
                Key::Name(_) => None,
            };
            self.scan(bytes / 8)?;
            return unit.map(|unit| self.new_text(&unit)).transpose();
        }
        if object == standard::GLOBAL {
            return Ok(self.realm.program.slot_of(key.name()).and_then(|slot| self.state.slots[slot].get().present()));
        }
        let Some(cell) = self.state.heap.object(object) else { return Ok(builtins::member(self, object, key.name())) };
        match (cell, key) {
            (Cell::Object(object), _) => Ok(object.fields.get(key, &self.realm.shapes.borrow())),
            (Cell::Array { items, .. }, Key::Index(index)) => {
                Ok(items.get(*index as usize).and_then(|it| it.present()))
            }
            _ if key.name() == "length"
                && let Some(length) = self.view().array_length(object) =>
            {
                Ok(Some(length.into()))
            }
            (Cell::Array { named, .. }, _) if named.is_object() => self.own(*named, key),
            (Cell::Closure { .. }, _) => self.properties_of_function(object).and_then(|named| self.own(named, key)),
            (Cell::Message(_), _) => {
                let position = match (self.view().array_length(object), key) {
                    (Some(length), Key::Index(index)) => Some(*index as usize).filter(|&at| at < length),
                    (Some(_), Key::Name(_)) => None,
                    _ if let Some(shape) = self.shape(object) => self.realm.shapes.borrow().position(shape, key),
                    _ => return self.thaw(object).and_then(|()| self.own(object, key)),
                };
                position.map(|position| self.member(object, position)).transpose()
            }
            _ => Ok(None),
        }
    }

    /// The items of an array, to read.
    #[inline]
    pub(in crate::native) fn items(&mut self, array: Val) -> Flow<&mut VecDeque<Val>> {
        if let Some(Cell::Message(_)) = self.state.heap.object(array) {
            self.thaw(array)?;
        }
        match self.state.heap.object_mut(array) {
            Some(Cell::Array { items, .. }) => Ok(items),
            _ if array.is_nullish() => Err(type_error("cannot convert to object")),
            _ => Err(unsupported("use a method of arrays on what is no array")),
        }
    }

    /// The items of an array, to change.
    pub(in crate::native) fn items_mut(&mut self, array: Val) -> Flow<&mut VecDeque<Val>> {
        match self.view().is_frozen(array) && array.is_object() {
            true => Err(type_error("object is not extensible")),
            false => self.items(array),
        }
    }

    /// A copy of the items of an array, with `undefined` for its holes.
    pub(in crate::native) fn items_of(&mut self, array: Val) -> Flow<Vec<Val>> {
        let items: Vec<Val> = self.items(array)?.iter().map(|item| item.filled()).collect();
        self.scan(items.len() * VALUE_BYTES).map(|()| items)
    }

    /// The item of an array, unless it is a hole or past the end.
    #[inline(always)]
    pub(in crate::native) fn item(&mut self, array: Val, index: usize) -> Flow<Option<Val>> {
        match self.state.heap.object(array) {
            Some(Cell::Array { items, .. }) => Ok(items.get(index).and_then(|item| item.present())),
            _ => self.item_of_other(array, index),
        }
    }

    #[inline(never)]
    fn item_of_other(&mut self, array: Val, index: usize) -> Flow<Option<Val>> {
        match self.state.heap.object(array) {
            Some(Cell::Message(message)) if message.value.as_list().is_some_and(|items| index < items.len()) => {
                self.member(array, index).map(Some)
            }
            _ => self.own(array, &Key::Index(index as u32)),
        }
    }

    /// `object[key] = value` in strict code.
    pub(in crate::native) fn put(&mut self, object: Val, key: &Key, value: Val) -> Flow<()> {
        self.put_as(object, key, value, true, true)
    }

    /// `object[key] = value`. Only strict code is told that it has no effect. The key `is_written` in the code.
    pub(super) fn put_as(&mut self, object: Val, key: &Key, value: Val, is_strict: bool, is_written: bool) -> Flow<()> {
        let refuse = |why: &dyn std::fmt::Display| if is_strict { Err(type_error(why)) } else { Ok(()) };
        if object.is_nullish() {
            return Err(nullish_error("set", object, key));
        }
        let inherited = self.view().prototype(object);
        // Of the standard prototypes, a plain object's has no accessor but `__proto__`.
        let found = match self.own(object, key)? {
            None if inherited != standard::OBJECT_PROTOTYPE || key.name() == "__proto__" => {
                self.find(inherited, key)?
            }
            own => own,
        };
        match found.and_then(|found| self.accessor(found)) {
            Some((_, Val::UNDEFINED)) => refuse(&"no setter for property"),
            Some((_, setter)) => self.call(setter, object, &[value]).map(drop),
            None if key.name() == "__proto__" && found.is_some() && object.is_object() => {
                Err(unsupported("change an object's prototype"))
            }
            None if key.name() == "__proto__" && found.is_some() => Ok(()),
            None if found.is_some_and(builtins::is_getter) => refuse(&"no setter for property"),
            None if !object.is_object() => refuse(&"not an object"),
            None if self.view().is_frozen(object) && found.is_some() => refuse(&format_args!("'{key}' is read-only")),
            None if self.view().is_frozen(object) => refuse(&"object is not extensible"),
            None => self.define(object, key, value, is_written),
        }
    }

    /// Sets or adds a property of its own, whatever it inherits.
    pub(in crate::native) fn define(&mut self, object: Val, key: &Key, value: Val, is_written: bool) -> Flow<()> {
        match (self.view().array_length(object), key) {
            (Some(length), Key::Index(index)) => {
                self.resize(object, length.max(*index as usize + 1))?;
                self.items(object)?[*index as usize] = value;
            }
            (Some(_), _) if key.name() == "length" => {
                let length = self.number(value)?;
                self.resize(object, self.array_length(length)?)?;
            }
            _ if object == standard::GLOBAL => match self.realm.program.slot_of(key.name()) {
                Some(slot) => self.state.slots[slot].set(value),
                None => return Err(unsupported("make a variable through `this`")),
            },
            _ => {
                let holder = self.holder(object)?;
                self.allocate(4 * VALUE_BYTES + key.name().len())?;
                if let Cell::Object(holder) = &mut self.state.heap[holder] {
                    holder.fields.insert(key, value, is_written, &mut self.realm.shapes.borrow_mut());
                }
            }
        }
        Ok(())
    }

    /// The plain object that holds the named properties of an object, an array or a function.
    pub(super) fn holder(&mut self, object: Val) -> Flow<Val> {
        self.thaw(object)?;
        match self.state.heap.object(object) {
            Some(Cell::Object(_)) => Ok(object),
            Some(Cell::Closure { .. }) => self.properties_of_function(object),
            Some(Cell::Array { named, .. }) if named.is_object() => Ok(*named),
            Some(Cell::Array { .. }) => {
                let holder = self.new_object(Val::NULL);
                if let Cell::Array { named, .. } = &mut self.state.heap[object] {
                    *named = holder;
                }
                Ok(holder)
            }
            _ => Err(unsupported("change the properties of a standard object")),
        }
    }

    /// Cuts an array short, or lengthens it with holes.
    pub(in crate::native) fn resize(&mut self, array: Val, length: usize) -> Flow<()> {
        let added = length.saturating_sub(self.items(array)?.len());
        self.allocate(added.saturating_mul(VALUE_BYTES))?;
        if added > MAX_HOLES {
            return Err(unsupported(format_args!("leave more than {MAX_HOLES} holes in an array")));
        }
        self.items(array).map(|items| items.resize(length, Val::UNSET))
    }

    /// `delete object[key]`.
    pub(super) fn delete(&mut self, object: Val, key: Val, is_strict: Val) -> Flow<Val> {
        let key = self.key(key)?;
        match object.is_nullish() || !self.remove(object, &key)? {
            true if object.is_nullish() => Err(type_error("cannot convert to object")),
            true if is_strict == Val::TRUE => Err(type_error("could not delete property")),
            stays => Ok((!stays).into()),
        }
    }

    /// Removes a property of its own. False if it has to stay.
    pub(in crate::native) fn remove(&mut self, object: Val, key: &Key) -> Flow<bool> {
        if self.own(object, key)?.is_none() {
            return Ok(true);
        }
        let is_array = self.view().array_length(object).is_some();
        if self.view().is_frozen(object) || (is_array && key.name() == "length") {
            return Ok(false);
        }
        match *key {
            Key::Index(index) if is_array => self.items(object)?[index as usize] = Val::UNSET,
            _ => {
                let (holder, shapes) = (self.holder(object)?, self.realm.shapes.borrow());
                if let Cell::Object(holder) = &mut self.state.heap[holder] {
                    let is_hidden = |fields: &Fields| {
                        let names = fields.entries(&shapes).into_iter().filter(|entry| matches!(entry.0, Key::Name(_)));
                        names.take(holder.hidden as usize).any(|entry| entry.0 == *key)
                    };
                    holder.hidden -= u32::from(holder.hidden > 0 && is_hidden(&holder.fields));
                    holder.fields.remove(key, &shapes);
                }
            }
        }
        Ok(true)
    }

    /// `key in object`.
    pub(super) fn has(&mut self, key: Val, object: Val) -> Flow<Val> {
        if !object.is_object() {
            return Err(type_error("invalid 'in' operand"));
        }
        let key = self.key(key)?;
        Ok(self.find(object, &key)?.is_some().into())
    }

    /// The keys of a value's own enumerable properties.
    pub(in crate::native) fn keys(&mut self, value: Val) -> Flow<Vec<Key>> {
        if let Some(shape) = self.shape(value).filter(|_| matches!(self.state.heap[value], Cell::Message(_))) {
            return Ok(self.realm.shapes.borrow().keys(shape).iter().cloned().map(Key::Name).collect());
        }
        self.thaw(value)?;
        let keys: Vec<Key> = match (self.view().text(value), self.state.heap.object(value)) {
            (Some(text), _) => (0..text_length(text) as u32).map(Key::Index).collect(),
            (_, Some(Cell::Object(object))) => {
                object.entries(&self.realm.shapes.borrow()).into_iter().map(|entry| entry.0).collect()
            }
            (_, Some(Cell::Array { items, named, .. })) => {
                let indices = items.iter().zip(0..).filter(|item| *item.0 != Val::UNSET);
                [indices.map(|item| Key::Index(item.1)).collect(), self.keys(*named)?].concat()
            }
            (_, Some(Cell::Closure { named, .. })) => self.keys(*named)?,
            _ if value == standard::GLOBAL => return Err(unsupported("list the variables through `this`")),
            _ if value == standard::SIM => ["now", "elapsed", "path", "bag"].map(Key::from).into(),
            _ => Vec::new(),
        };
        self.scan(keys.len() * 64).map(|()| keys)
    }
}
