//! The properties of an object, in ECMAScript's order: indices ascending, then names as they were added.

use evtick_runtime::Keys;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::key::{Key, PRIVATE};
use super::{Shape, Shapes, Val};

/// Up to this many fields lie in the object's cell.
pub(in crate::native) const FEW_FIELDS: usize = 4;

#[derive(Clone)]
pub(in crate::native) struct Object {
    pub(in crate::native) prototype: Val,
    pub(in crate::native) fields: Fields,
    pub(in crate::native) is_frozen: bool,
    /// How many of its first names are not enumerable, as the methods of a class and an error's message are not.
    pub(in crate::native) hidden: u32,
}

#[derive(Clone)]
pub(in crate::native) enum Fields {
    Shaped(Shape, SmallVec<[Val; FEW_FIELDS]>),
    Table(Box<Table>),
}

#[derive(Clone, Default)]
pub(in crate::native) struct Table {
    /// Each with its place in the order.
    values: FxHashMap<Key, (u64, Val)>,
    added: u64,
}

impl Object {
    pub(in crate::native) fn new(prototype: Val, fields: Fields) -> Object {
        Object { prototype, fields, is_frozen: false, hidden: 0 }
    }

    /// Its enumerable properties.
    pub(in crate::native) fn entries(&self, shapes: &Shapes) -> Vec<(Key, Val)> {
        let (mut entries, mut hidden) = (self.fields.entries(shapes), self.hidden);
        entries.retain(|(key, _)| match key {
            Key::Name(_) if hidden > 0 => {
                hidden -= 1;
                false
            }
            _ => !key.name().starts_with(PRIVATE),
        });
        entries
    }
}

impl Default for Fields {
    fn default() -> Fields {
        Fields::Shaped(Shape::EMPTY, SmallVec::new())
    }
}

impl Fields {
    /// A value for each key.
    pub(in crate::native) fn new(keys: &Keys, values: &[Val], shapes: &mut Shapes) -> Fields {
        let Some(shape) = shapes.of(keys) else {
            let mut table = Table::default();
            keys.iter().zip(values).for_each(|(key, &value)| table.insert(&Key::of(key.clone()), value));
            return Fields::Table(Box::new(table));
        };
        Fields::Shaped(shape, SmallVec::from_slice(values))
    }

    pub(in crate::native) fn get(&self, key: &Key, shapes: &Shapes) -> Option<Val> {
        match self {
            Fields::Shaped(shape, values) => Some(values[shapes.position(*shape, key)?]),
            Fields::Table(table) => table.values.get(key).map(|entry| entry.1),
        }
    }

    /// Sets or adds a property. Only a key that `is_written` in the code extends a shape, so that shapes stay few.
    pub(in crate::native) fn insert(&mut self, key: &Key, value: Val, is_written: bool, shapes: &mut Shapes) {
        if let Fields::Shaped(shape, values) = self {
            if let Some(position) = shapes.position(*shape, key) {
                values[position] = value;
                return;
            }
            if is_written && let Some(longer) = shapes.extended(*shape, key) {
                *shape = longer;
                return values.push(value);
            }
        }
        self.table(shapes).insert(key, value);
    }

    pub(in crate::native) fn remove(&mut self, key: &Key, shapes: &Shapes) {
        if self.get(key, shapes).is_some() {
            self.table(shapes).values.remove(key);
        }
    }

    fn table(&mut self, shapes: &Shapes) -> &mut Table {
        if let Fields::Shaped(..) = self {
            let mut table = Table::default();
            self.entries(shapes).into_iter().for_each(|(key, value)| table.insert(&key, value));
            *self = Fields::Table(Box::new(table));
        }
        let Fields::Table(table) = self else { unreachable!("it was just made a table") };
        table
    }

    pub(in crate::native) fn entries(&self, shapes: &Shapes) -> Vec<(Key, Val)> {
        match self {
            Fields::Shaped(shape, values) => {
                shapes.keys(*shape).iter().cloned().map(Key::Name).zip(values.iter().copied()).collect()
            }
            Fields::Table(table) => {
                let mut entries: Vec<_> = table.values.iter().collect();
                entries.sort_unstable_by_key(|(key, (order, _))| match key {
                    Key::Index(index) => (false, u64::from(*index)),
                    Key::Name(_) => (true, *order),
                });
                entries.into_iter().map(|(key, (_, value))| (key.clone(), *value)).collect()
            }
        }
    }

    /// Visits the values in no particular order, and gives the bytes that they take.
    ///
    /// Whether an object has a shape can depend on other instances, so it must not show in that count.
    pub(super) fn trace(&self, mut visit: impl FnMut(Val) -> usize) -> usize {
        let long_part = |key: &Key| key.name().len().saturating_sub(super::shapes::LONGEST_NAME);
        match self {
            Fields::Shaped(_, values) => values.iter().map(|&value| visit(value) + 3 * VALUE_BYTES).sum(),
            Fields::Table(table) => {
                table.values.iter().map(|(key, entry)| visit(entry.1) + 3 * VALUE_BYTES + long_part(key)).sum()
            }
        }
    }
}

impl Table {
    fn insert(&mut self, key: &Key, value: Val) {
        match self.values.get_mut(key) {
            Some(entry) => entry.1 = value,
            None => {
                self.added += 1;
                self.values.insert(key.clone(), (self.added, value));
            }
        }
    }
}

pub(crate) const VALUE_BYTES: usize = size_of::<Val>();
