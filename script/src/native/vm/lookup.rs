//! The properties that code names, found where their site found them last time.

use super::errors::nullish_error;
use super::usual::cached_member;
use super::{Flow, Vm};
use crate::native::Val;
use crate::native::builtins::{self, standard};
use crate::native::heap::{Cell, Fields, Key, Object, Shape};
use crate::native::value::text_length;

impl Vm<'_, '_> {
    pub(super) fn get_field(&mut self, object: Val, site: Val) -> Flow<Val> {
        let site = site.payload();
        let cache = &self.realm.caches[site];
        match self.state.heap.object(object) {
            Some(Cell::Object(holder)) if let Some(property) = self.cached_property(holder, cache) => {
                self.resolve(property, object)
            }
            Some(Cell::Message(message)) if let Some((position, _)) = cached_member(message, cache) => {
                self.member(object, position as usize)
            }
            _ => self.find_field(object, site),
        }
    }

    #[inline(never)]
    fn find_field(&mut self, object: Val, site: usize) -> Flow<Val> {
        let (key, cache) = (&self.realm.code().sites[site].key, &self.realm.caches[site]);
        let mut holder = object;
        // Along the prototypes, as long as nothing but a shape has to be looked at.
        for _ in 0..8 {
            if let Some(shape) = self.shape(holder) {
                let (known, position) = cache.own.get();
                let found = match shape {
                    _ if shape == known => Some(position as usize),
                    _ if shape == cache.absent.get() => None,
                    _ => self.realm.shapes.borrow().position(shape, key),
                };
                if let Some(position) = found {
                    cache.own.set((shape, position as u32));
                    let value = self.member(holder, position)?;
                    return self.resolve(value, object);
                }
                cache.absent.set(shape);
            } else if holder == cache.standard.get().0 {
                return Ok(cache.standard.get().1);
            } else if let Some(member) = builtins::method(holder, key.name()) {
                cache.standard.set((holder, member));
                return Ok(member);
            } else if let Some(Cell::Closure { named, .. }) = self.state.heap.object(holder)
                && named.is_object()
            {
                holder = *named;
                continue;
            } else if !self.has_only_inherited(holder, key) {
                break;
            }
            holder = self.view().prototype(holder);
        }
        self.get(object, key)
    }

    /// Whether it is plain to see that a value has no such property of its own.
    fn has_only_inherited(&self, value: Val, key: &Key) -> bool {
        let is_name = matches!(key, Key::Name(name) if &**name != "length");
        match self.state.heap.object(value) {
            Some(Cell::Array { named, .. }) => is_name && *named == Val::UNDEFINED,
            Some(Cell::Collection(_) | Cell::Iterator { .. }) => true,
            _ => is_name && (value.is_text() || value.as_number().is_some()),
        }
    }

    /// The shape of an object or a message.
    #[inline]
    pub(super) fn shape(&mut self, object: Val) -> Option<Shape> {
        match self.state.heap.object_mut(object)? {
            Cell::Object(Object { fields: Fields::Shaped(shape, _), .. }) => Some(*shape),
            Cell::Message(message) => {
                if message.shape == Shape::UNKNOWN {
                    message.shape = self.realm.shapes.borrow_mut().of(message.value.as_object()?.keys())?;
                }
                Some(message.shape)
            }
            _ => None,
        }
    }

    pub(super) fn set_field(&mut self, object: Val, site: Val, value: Val) -> Flow<Val> {
        let number = site.payload();
        if self.is_new_field(object, number) {
            return self.define_field(object, site, value);
        }
        let site = &self.realm.code().sites[number];
        self.put_as(object, &site.key, value, site.is_strict, true)?;
        if let Some(shape) = self.shape(object)
            && let Some(position) = self.realm.shapes.borrow().position(shape, &site.key)
        {
            self.realm.caches[number].own.set((shape, position as u32));
        }
        Ok(value)
    }

    /// Whether it is plain to see that setting the site's property adds one, as it does in a constructor.
    fn is_new_field(&self, mut object: Val, site: usize) -> bool {
        let (key, cache) = (&self.realm.code().sites[site].key, &self.realm.caches[site]);
        for level in 0..8 {
            let Some(Cell::Object(Object { fields: Fields::Shaped(shape, _), prototype, is_frozen: false, .. })) =
                self.state.heap.object(object)
            else {
                return level > 0 && object == standard::OBJECT_PROTOTYPE && key.name() != "__proto__";
            };
            if *shape != cache.added.get().0 && *shape != cache.absent.get() {
                if self.realm.shapes.borrow().position(*shape, key).is_some() {
                    break;
                }
                cache.absent.set(*shape);
            }
            object = *prototype;
        }
        false
    }

    /// Throws what reading the site's property of `null` or `undefined` would.
    pub(super) fn require_object(&mut self, object: Val, site: Val) -> Flow<Val> {
        match object.is_nullish() {
            true => Err(nullish_error("read", object, &self.realm.code().sites[site.payload()].key)),
            false => Ok(object),
        }
    }

    pub(super) fn get_length(&mut self, object: Val, site: Val) -> Flow<Val> {
        match (self.view().text(object), self.view().array_length(object)) {
            (Some(text), _) => {
                let length = text_length(text);
                self.scan(length / 8).map(|()| length.into())
            }
            (_, Some(length)) => Ok(length.into()),
            _ => self.get_field(object, site),
        }
    }

    pub(super) fn get_index(&mut self, object: Val, key: Val) -> Flow<Val> {
        if let Some((length, index)) = self.view().array_length(object).zip(key.as_index()) {
            return if (index as usize) < length { self.item(object, index as usize) } else { Ok(None) }
                .map(Option::unwrap_or_default);
        }
        let key = self.key(key)?;
        self.get(object, &key)
    }

    pub(super) fn set_index(&mut self, object: Val, key: Val, value: Val) -> Flow<Val> {
        self.set_computed(object, key, value, false)
    }

    pub(super) fn set_index_strictly(&mut self, object: Val, key: Val, value: Val) -> Flow<Val> {
        self.set_computed(object, key, value, true)
    }

    #[inline(never)]
    fn set_computed(&mut self, object: Val, key: Val, value: Val, is_strict: bool) -> Flow<Val> {
        let key = self.key(key)?;
        self.put_as(object, &key, value, is_strict, false).map(|()| value)
    }
}
