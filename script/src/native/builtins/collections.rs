//! `Map` and `Set`.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Call, Library};
use crate::native::Val;
use crate::native::heap::{Cell, Collection, Entry, Key, Yields};
use crate::native::value::Tag;
use crate::native::vm::{Flow, Vm, type_error};

pub(super) fn add(library: &mut Library) {
    for (class, prototype) in [("Map", "Map.prototype"), ("Set", "Set.prototype")] {
        library.class(class, construct);
        library.getter(prototype, "size", |vm, call| applied(vm.size(call.this)));
        library.functions(
            prototype,
            &[
                ("has", |vm, call| applied(vm.has_entry(call.this, call.get(0)))),
                ("delete", |vm, call| applied(vm.delete_entry(call.this, call.get(0)))),
                ("clear", |vm, call| applied(vm.collection(call.this).map(Collection::clear).map(|()| Val::UNDEFINED))),
                ("forEach", for_each),
                ("keys", |vm, call| iterator(vm, call, Yields::Keys)),
                ("values", |vm, call| iterator(vm, call, Yields::Values)),
                ("entries", |vm, call| iterator(vm, call, Yields::Entries)),
            ],
        );
    }
    library.function("Map.prototype", "get", |vm, call| applied(vm.get_entry(call.this, call.get(0))));
    library.function("Map.prototype", "set", |vm, call| applied(vm.set_entry(call.this, call.get(0), call.get(1))));
    library.function("Map.prototype", "getOrInsert getOrInsertComputed", get_or_insert);
    library.function("Set.prototype", "add", |vm, call| applied(vm.add_entry(call.this, call.get(0))));
    let operations = "difference intersection isDisjointFrom isSubsetOf isSupersetOf symmetricDifference union";
    library.function("Set.prototype", operations, combine);
}

/// The methods. Each declines what is not a collection that has it.
impl Vm<'_, '_> {
    #[inline]
    fn collection(&mut self, value: Val) -> Option<&mut Collection> {
        if let Cell::Collection(collection) = self.state.heap.object_mut(value)? { Some(collection) } else { None }
    }

    /// A key as it is stored, its hash, and its position if it is there.
    #[inline(always)]
    fn locate(&self, collection: Val, key: Val) -> Option<(Val, u64, Option<usize>)> {
        let Cell::Collection(collection) = self.state.heap.object(collection)? else { return None };
        if key.is_text() {
            let (hash, position) = self.locate_text(collection, key);
            return Some((key, hash, position));
        }
        let key = key.as_number().map_or(key, |number| (number + 0.0).into());
        // Whole numbers differ in their upper bits alone.
        let hash = FxBuildHasher.hash_one(key.0 ^ key.0 >> 32);
        Some((key, hash, collection.find(hash, |other| other == key)))
    }

    #[inline(never)]
    fn locate_text(&self, collection: &Collection, key: Val) -> (u64, Option<usize>) {
        let (view, text) = (self.view(), self.view().text(key));
        let hash = FxBuildHasher.hash_one(text.unwrap_or_default());
        (hash, collection.find(hash, |other| other == key || view.text(other) == text))
    }

    #[inline]
    pub(in crate::native) fn size(&mut self, collection: Val) -> Option<Val> {
        Some(self.collection(collection)?.len().into())
    }

    #[inline]
    pub(in crate::native) fn has_entry(&mut self, collection: Val, key: Val) -> Option<Val> {
        Some(self.locate(collection, key)?.2.is_some().into())
    }

    #[inline]
    pub(in crate::native) fn get_entry(&mut self, map: Val, key: Val) -> Option<Val> {
        let (position, map) = (self.locate(map, key)?.2, self.collection(map).filter(|it| it.is_map)?);
        Some(position.map_or(Val::UNDEFINED, |position| *map.value_mut(position)))
    }

    #[inline]
    pub(in crate::native) fn set_entry(&mut self, map: Val, key: Val, value: Val) -> Option<Val> {
        self.insert(map, key, Some(value))
    }

    #[inline]
    pub(in crate::native) fn add_entry(&mut self, set: Val, key: Val) -> Option<Val> {
        self.insert(set, key, None)
    }

    #[inline(always)]
    fn insert(&mut self, this: Val, key: Val, value: Option<Val>) -> Option<Val> {
        let (key, hash, position) = self.locate(this, key)?;
        let collection = self.collection(this).filter(|collection| collection.is_map == value.is_some())?;
        match position {
            Some(position) => value.into_iter().for_each(|value| *collection.value_mut(position) = value),
            None => {
                collection.add(hash, key, value.unwrap_or(key));
                self.heap().spend(size_of::<Entry>());
            }
        }
        Some(this)
    }

    #[inline]
    pub(in crate::native) fn delete_entry(&mut self, collection: Val, key: Val) -> Option<Val> {
        let (position, collection) = (self.locate(collection, key)?.2, self.collection(collection)?);
        Some(position.map(|position| collection.remove(position)).is_some().into())
    }

    pub(super) fn new_collection(&mut self, is_map: bool) -> Val {
        self.heap().spend(size_of::<Collection>());
        self.heap().add(Tag::Object, Cell::Collection(Box::new(Collection::new(is_map))))
    }
}

fn applied(result: Option<Val>) -> Flow<Val> {
    result.ok_or_else(|| type_error("Map or Set object expected"))
}

fn construct(vm: &mut Vm, call: Call) -> Flow<Val> {
    if !call.is_new() {
        return Err(type_error("must be called with new"));
    }
    let is_map = call.name() == "Map";
    let collection = vm.new_collection(is_map);
    for item in if call.get(0).is_nullish() { Vec::new() } else { vm.drain(call.get(0))? } {
        match is_map {
            true if !item.is_object() => return Err(type_error("not an object")),
            true => {
                let (key, value) = (vm.get(item, &Key::Index(0))?, vm.get(item, &Key::Index(1))?);
                vm.set_entry(collection, key, value)
            }
            false => vm.add_entry(collection, item),
        };
    }
    Ok(collection)
}

fn iterator(vm: &mut Vm, call: Call, yields: Yields) -> Flow<Val> {
    applied(vm.size(call.this)).map(|_| vm.new_iterator(call.this, yields))
}

fn for_each(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (function, mut serial) = (applied(vm.size(call.this)).and_then(|_| call.function(vm, 0))?, 0);
    while let Some(&entry) = vm.collection(call.this).and_then(|collection| collection.entry_from(serial)) {
        serial = entry.serial + 1;
        vm.call_back(function, call.get(1), &[entry.value, entry.key, call.this])?;
    }
    Ok(Val::UNDEFINED)
}

fn get_or_insert(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (key, is_computed) = (call.get(0), call.name() == "getOrInsertComputed");
    if applied(vm.has_entry(call.this, key))? == Val::FALSE {
        let value = if is_computed { vm.call(call.get(1), Val::UNDEFINED, &[key])? } else { call.get(1) };
        vm.set_entry(call.this, key, value);
    }
    applied(vm.get_entry(call.this, key))
}

/// The operations on two sets.
fn combine(vm: &mut Vm, call: Call) -> Flow<Val> {
    let mut keys_of = |one: Val, other: Val| {
        applied(vm.size(other))?;
        let keys = iterator(vm, Call { this: one, ..call }, Yields::Keys).and_then(|keys| vm.drain(keys))?;
        let is_shared = |key: &Val| vm.has_entry(other, *key) == Some(Val::TRUE);
        Flow::Ok((keys.clone(), keys.into_iter().partition::<Vec<_>, _>(is_shared)))
    };
    let (mine, (shared, only_mine)) = keys_of(call.this, call.get(0))?;
    let (theirs, (shared_in_their_order, only_theirs)) = keys_of(call.get(0), call.this)?;
    let keys = match call.name() {
        "isDisjointFrom" => return Ok(shared.is_empty().into()),
        "isSubsetOf" => return Ok(only_mine.is_empty().into()),
        "isSupersetOf" => return Ok(only_theirs.is_empty().into()),
        "difference" => only_mine,
        "intersection" if mine.len() <= theirs.len() => shared,
        "intersection" => shared_in_their_order,
        "symmetricDifference" => [only_mine, only_theirs].concat(),
        _ => [mine, only_theirs].concat(),
    };
    let set = vm.new_collection(false);
    keys.into_iter().for_each(|key| _ = vm.add_entry(set, key));
    Ok(set)
}
