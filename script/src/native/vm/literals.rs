//! Building the arrays and objects that are written in code.

use smallvec::SmallVec;

use super::{Flow, Vm};
use crate::code::Role;
use crate::native::Val;
use crate::native::builtins::standard;
use crate::native::heap::{Cell, FEW_FIELDS, Fields, Key, Object, Shape, VALUE_BYTES};
use crate::native::value::Tag;

impl Vm<'_, '_> {
    pub(super) fn array_of(&mut self, address: Val, count: Val) -> Flow<Val> {
        self.new_array(self.registers(address.payload(), count.payload()).collect())
    }

    pub(super) fn append_item(&mut self, array: Val, item: Val) -> Val {
        self.push(array, item);
        array
    }

    pub(super) fn append_all(&mut self, array: Val, iterable: Val) -> Flow<Val> {
        let items = self.drain(iterable)?;
        self.items(array)?.extend(items);
        Ok(array)
    }

    /// Notes that only the variable that it is about to replace will hold this new array.
    pub(super) fn claim(&mut self, array: Val) -> Val {
        if let Some(Cell::Array { is_claimed, items, .. }) = self.state.heap.object_mut(array) {
            // Spreading would fill a hole.
            *is_claimed = !items.contains(&Val::UNSET);
        }
        array
    }

    /// Declines all but an array that has been claimed.
    pub(super) fn reuse(&mut self, array: Val) -> Option<Val> {
        matches!(self.state.heap.object(array)?, Cell::Array { is_claimed: true, .. }).then_some(array)
    }

    pub(super) fn drop_first(&mut self, array: Val, count: Val) -> Val {
        if let Some(Cell::Array { items, .. }) = self.state.heap.object_mut(array) {
            (0..count.payload().min(items.len())).for_each(|_| _ = items.pop_front());
        }
        array
    }

    /// A fresh copy of the piece of code numbered `code`, which is data.
    pub(super) fn data(&mut self, code: Val) -> Val {
        let Role::Data(data) = &self.realm.program.source.codes[code.payload()].role else { return Val::UNDEFINED };
        self.state.heap.import_data(data.clone(), self.realm)
    }

    /// An object with the keys of a layout.
    pub(super) fn object_of(&mut self, layout: Val, address: Val) -> Flow<Val> {
        let keys = &self.realm.code().layouts[layout.payload()];
        let values = self.registers(address.payload(), keys.len());
        let Some(shape) = self.realm.shape_of_layout(layout.payload()) else {
            return self.object_from(keys.iter().cloned().map(Key::of).zip(values));
        };
        self.heap().spend(4 * VALUE_BYTES * keys.len());
        let object = Object::new(standard::OBJECT_PROTOTYPE, Fields::Shaped(shape, values.collect()));
        Ok(self.heap().add(Tag::Object, Cell::Object(object)))
    }

    #[inline(never)]
    pub(in crate::native) fn object_from(&mut self, entries: impl IntoIterator<Item = (Key, Val)>) -> Flow<Val> {
        let object = self.new_object(standard::OBJECT_PROTOTYPE);
        entries.into_iter().try_for_each(|(key, value)| self.define(object, &key, value, true)).map(|()| object)
    }

    pub(super) fn define_field(&mut self, object: Val, site: Val, value: Val) -> Flow<Val> {
        let (cache, key) = (&self.realm.caches[site.payload()], &self.realm.code().sites[site.payload()].key);
        let ((shorter, longer), before) = (cache.added.get(), self.shape(object));
        if before == Some(shorter)
            && let Cell::Object(Object { fields: Fields::Shaped(shape, values), .. }) = &mut self.state.heap[object]
        {
            *shape = longer;
            values.push(value);
            return self.allocate(4 * VALUE_BYTES + key.name().len()).map(|()| value);
        }
        self.define(object, key, value, true)?;
        before.zip(self.shape(object)).filter(|shapes| shapes.0 != shapes.1).inspect(|&shapes| cache.added.set(shapes));
        Ok(value)
    }

    pub(super) fn define_computed(&mut self, object: Val, key: Val, value: Val) -> Flow<Val> {
        let key = self.key(key)?;
        self.define(object, &key, value, false).map(|()| value)
    }

    pub(super) fn define_getter(&mut self, object: Val, key: Val, getter: Val) -> Flow<Val> {
        self.define_accessor(object, key, |_, setter| Cell::Accessor { getter, setter })
    }

    pub(super) fn define_setter(&mut self, object: Val, key: Val, setter: Val) -> Flow<Val> {
        self.define_accessor(object, key, |getter, _| Cell::Accessor { getter, setter })
    }

    fn define_accessor(&mut self, object: Val, key: Val, change: impl FnOnce(Val, Val) -> Cell) -> Flow<Val> {
        let key = self.key(key)?;
        let (getter, setter) = self.own(object, &key)?.and_then(|old| self.accessor(old)).unwrap_or_default();
        let accessor = self.heap().add(Tag::Accessor, change(getter, setter));
        self.define(object, &key, accessor, true).map(|()| object)
    }

    /// `{...source}`, without the keys in the list `omitted`, if there is one.
    pub(super) fn spread(&mut self, object: Val, source: Val, omitted: Val) -> Flow<Val> {
        if !omitted.is_object() && self.copy_fields(object, source)? {
            return Ok(object);
        }
        let omitted = if omitted.is_object() { self.items_of(omitted)? } else { Vec::new() };
        let omitted = omitted.into_iter().map(|key| self.key(key)).collect::<Flow<Vec<_>>>()?;
        for key in self.keys(source)?.iter().filter(|key| !omitted.contains(key)) {
            let value = self.get(source, key)?;
            self.define(object, key, value, true)?;
        }
        Ok(object)
    }

    /// Gives an empty object the fields of another all at once, unless some need to be looked at.
    pub(in crate::native) fn copy_fields(&mut self, object: Val, source: Val) -> Flow<bool> {
        let Some(shape) = self.shape(source).filter(|_| self.shape(object) == Some(Shape::EMPTY)) else {
            return Ok(false);
        };
        let (count, has_private) = {
            let shapes = self.realm.shapes.borrow();
            (shapes.keys(shape).len(), shapes.has_private(shape))
        };
        let values: SmallVec<[Val; FEW_FIELDS]> = match &self.state.heap[source] {
            _ if has_private => return Ok(false),
            Cell::Object(Object { fields: Fields::Shaped(_, values), hidden: 0, .. }) => SmallVec::from_slice(values),
            Cell::Message(_) => (0..count).map(|position| self.member(source, position)).collect::<Flow<_>>()?,
            _ => return Ok(false),
        };
        if values.iter().any(|value| value.is(Tag::Accessor)) {
            return Ok(false);
        }
        if let Cell::Object(object) = &mut self.state.heap[object] {
            object.fields = Fields::Shaped(shape, values);
        }
        self.allocate(4 * VALUE_BYTES * count).map(|()| true)
    }
}
