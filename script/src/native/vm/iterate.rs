//! Going through arrays, strings, maps and sets.

use super::errors::nullish_error;
use super::{Flow, Vm, type_error};
use crate::native::Val;
use crate::native::heap::{Cell, VALUE_BYTES, Yields};
use crate::native::value::Tag;

impl Vm<'_, '_> {
    #[inline]
    pub(in crate::native) fn new_iterator(&mut self, source: Val, yields: Yields) -> Val {
        self.heap().add(Tag::Object, Cell::Iterator { yields, source, position: 0 })
    }

    pub(in crate::native) fn is_iterable(&self, value: Val) -> bool {
        let has_members = matches!(self.state.heap.object(value), Some(Cell::Collection(_) | Cell::Iterator { .. }));
        has_members || value.is_text() || self.view().array_length(value).is_some()
    }

    /// The iterator that `for…of` uses.
    pub(in crate::native) fn iterate(&mut self, value: Val) -> Flow<Val> {
        match self.state.heap.object(value) {
            Some(Cell::Iterator { .. }) => Ok(value),
            Some(Cell::Array { .. }) => Ok(self.new_iterator(value, Yields::Values)),
            Some(Cell::Collection(collection)) if collection.is_map => Ok(self.new_iterator(value, Yields::Entries)),
            _ if value.is_text() => {
                let text = self.text(value)?;
                let characters = text.chars().map(|one| self.new_text(one.encode_utf8(&mut [0; 4])));
                let characters = characters.collect::<Flow<_>>()?;
                self.new_array(characters).map(|characters| self.new_iterator(characters, Yields::Values))
            }
            _ if self.is_iterable(value) => Ok(self.new_iterator(value, Yields::Values)),
            _ if value.is_nullish() => Err(nullish_error("read", value, &"Symbol.iterator")),
            _ => Err(type_error("value is not iterable")),
        }
    }

    /// Moves an iterator on, and gives what it yields of the key and the value that it has come to.
    #[inline(always)]
    fn advance(&mut self, iterator: Val) -> Flow<Option<(Yields, Val, Val)>> {
        let Some(&Cell::Iterator { yields, source, position }) = self.state.heap.object(iterator) else {
            return Err(type_error("not an iterator"));
        };
        let found = match self.state.heap.object(source) {
            Some(Cell::Collection(collection)) => {
                collection.entry_from(position).map(|entry| (entry.serial, entry.key, entry.value))
            }
            _ if Some(position as usize) < self.view().array_length(source) => Some((
                position,
                Val::from(position as usize),
                self.item(source, position as usize)?.unwrap_or_default(),
            )),
            _ => None,
        };
        if let Cell::Iterator { source, position, .. } = &mut self.state.heap[iterator] {
            match found {
                Some((at, ..)) => *position = at + 1,
                None => *source = Val::UNDEFINED,
            }
        }
        Ok(found.map(|(_, key, value)| (yields, key, value)))
    }

    /// What an iterator gives next. At its end, that is unset.
    pub(in crate::native) fn next(&mut self, iterator: Val) -> Flow<Val> {
        match self.advance(iterator)? {
            None => Ok(Val::UNSET),
            Some((Yields::Keys, key, _)) => Ok(key),
            Some((Yields::Values, _, value)) => Ok(value),
            Some((Yields::Entries, key, value)) => self.new_array(vec![key, value]),
        }
    }

    /// The first item of what it gives next. The second goes to the register at `address`, so no pair is made.
    pub(super) fn next_pair(&mut self, iterator: Val, address: Val) -> Flow<Val> {
        let (first, second) = match self.advance(iterator)? {
            None => return Ok(Val::UNSET),
            Some((Yields::Entries, key, value)) => (key, value),
            Some((yields, key, value)) => {
                let pair = self.take(if yields == Yields::Keys { key } else { value }, Val::immediate(2))?;
                (self.item(pair, 0)?.unwrap_or_default(), self.item(pair, 1)?.unwrap_or_default())
            }
        };
        self.register(address.payload()).set(second);
        Ok(first)
    }

    /// An array that starts with the first `count` items of an iterable.
    pub(super) fn take(&mut self, iterable: Val, count: Val) -> Flow<Val> {
        if self.view().array_length(iterable).is_some() {
            return Ok(iterable);
        }
        let iterator = self.iterate(iterable)?;
        let items = (0..count.payload()).map(|_| self.next_or_undefined(iterator)).collect::<Flow<_>>()?;
        self.new_array(items)
    }

    /// The next for a pattern, which gets `undefined` from the end on.
    pub(super) fn next_or_undefined(&mut self, iterator: Val) -> Flow<Val> {
        self.next(iterator).map(Val::filled)
    }

    /// All that is left of an iterable.
    pub(in crate::native) fn drain(&mut self, iterable: Val) -> Flow<Vec<Val>> {
        if let Some(length) = self.view().array_length(iterable) {
            self.allocate(length * VALUE_BYTES)?;
            return self.items_of(iterable);
        }
        let (iterator, mut items) = (self.iterate(iterable)?, Vec::new());
        while let Some(item) = self.next(iterator)?.present() {
            self.allocate(VALUE_BYTES)?;
            items.push(item);
        }
        Ok(items)
    }

    pub(in crate::native) fn rest(&mut self, iterable: Val) -> Flow<Val> {
        self.drain(iterable).map(|items| self.heap().new_array(items))
    }

    /// An iterator over the keys that `for…in` visits.
    pub(super) fn enumerate(&mut self, value: Val) -> Flow<Val> {
        let (mut keys, mut holder) = (self.keys(value)?, self.view().prototype(value));
        while holder.is(Tag::Object) {
            let inherited = self.keys(holder)?;
            self.scan(inherited.len() * keys.len())?;
            let unseen: Vec<_> = inherited.into_iter().filter(|key| !keys.contains(key)).collect();
            keys.extend(unseen);
            holder = self.view().prototype(holder);
        }
        let keys = keys.into_iter().map(|key| self.import_text(&key.into_text())).collect();
        self.new_array(keys).map(|keys| self.new_iterator(keys, Yields::Values))
    }

    /// The next of those keys that `object` still has.
    pub(super) fn next_key(&mut self, iterator: Val, object: Val) -> Flow<Val> {
        while let Some(text) = self.next(iterator)?.present() {
            let key = self.key(text)?;
            if self.find(object, &key)?.is_some() {
                return Ok(text);
            }
        }
        Ok(Val::UNSET)
    }
}
