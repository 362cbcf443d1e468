//! The properties of an object, in ECMAScript's order: indices ascending, then names as they were added.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use evtick_runtime::{Keys, Text};
use rustc_hash::FxHashMap;

use super::Val;

/// Up to this many keys are searched one by one.
pub(super) const FEW: usize = 12;

#[derive(Clone)]
pub(super) enum Key {
    Index(u32),
    Name(Text),
}

impl Key {
    pub(super) fn of(text: &Text) -> Key {
        index(text).map_or_else(|| Key::Name(text.clone()), Key::Index)
    }

    pub(super) fn into_text(self) -> Text {
        match self {
            Key::Index(index) => index.to_string().into(),
            Key::Name(name) => name,
        }
    }

    #[inline]
    pub(super) fn is(&self, wanted: &str) -> bool {
        matches!(self, Key::Name(name) if &**name == wanted)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.clone().into_text().fmt(f)
    }
}

/// The array index that a key spells.
#[inline]
pub(super) fn index(key: &str) -> Option<u32> {
    let is_canonical = key == "0" || matches!(key.as_bytes(), [b'1'..=b'9', ..]);
    if is_canonical { key.parse().ok().filter(|&index| index != u32::MAX) } else { None }
}

/// Keys that are written in code are interned, so a match is mostly one of addresses.
#[inline]
pub(super) fn position(keys: &[Text], name: &Text) -> Option<usize> {
    keys.iter().position(|key| key.as_ptr() == name.as_ptr()).or_else(|| keys.iter().position(|key| key == name))
}

pub(super) enum Fields {
    /// A few names, which objects that are made at one place share with each other and with messages.
    Shaped(Keys, Vec<Val>),
    Table(Box<Table>),
}

#[derive(Default)]
pub(super) struct Table {
    indexed: BTreeMap<u32, Val>,
    /// Each with its place in the order.
    named: FxHashMap<Text, (u64, Val)>,
    added: u64,
}

/// Whether these keys, which are distinct, suit [`Fields::Shaped`].
pub(super) fn is_shape(keys: &[Text]) -> bool {
    keys.len() <= FEW && keys.iter().all(|key| index(key).is_none())
}

/// `keys` and one more. A model that stamps each job adds the same key to the same keys again and again.
fn extended(keys: &Keys, name: &Text) -> Keys {
    thread_local!(static RECENT: RefCell<VecDeque<Keys>> = const { RefCell::new(VecDeque::new()) });
    RECENT.with_borrow_mut(|recent| {
        let known = recent.iter().find(|known| known.split_last() == Some((name, &keys[..]))).cloned();
        known.unwrap_or_else(|| {
            recent.truncate(7);
            recent.push_front_mut(Keys::new(keys.iter().chain([name]).cloned())).clone()
        })
    })
}

impl Default for Fields {
    fn default() -> Fields {
        Fields::Table(Box::default())
    }
}

impl Fields {
    #[inline]
    pub(super) fn get(&self, key: &Key) -> Option<&Val> {
        match (self, key) {
            (Fields::Shaped(keys, values), Key::Name(name)) => values.get(position(keys, name)?),
            (Fields::Shaped(..), Key::Index(_)) => None,
            (Fields::Table(table), Key::Index(index)) => table.indexed.get(index),
            (Fields::Table(table), Key::Name(name)) => table.named.get(name).map(|entry| &entry.1),
        }
    }

    #[inline]
    pub(super) fn get_mut(&mut self, key: &Key) -> Option<&mut Val> {
        match (self, key) {
            (Fields::Shaped(keys, values), Key::Name(name)) => values.get_mut(position(keys, name)?),
            (Fields::Shaped(..), Key::Index(_)) => None,
            (Fields::Table(table), Key::Index(index)) => table.indexed.get_mut(index),
            (Fields::Table(table), Key::Name(name)) => table.named.get_mut(name).map(|entry| &mut entry.1),
        }
    }

    pub(super) fn insert(&mut self, key: &Key, value: Val) {
        if let Some(old) = self.get_mut(key) {
            return old.set(value);
        }
        match (self, key) {
            (Fields::Shaped(keys, values), Key::Name(name)) if !keys.is_empty() && keys.len() < FEW => {
                *keys = extended(keys, name);
                values.push(value);
            }
            (fields, _) => fields.table().add(key.clone(), value),
        }
    }

    pub(super) fn remove(&mut self, key: &Key) {
        match key {
            Key::Index(index) => drop(self.table().indexed.remove(index)),
            Key::Name(name) => drop(self.table().named.remove(name)),
        }
    }

    fn table(&mut self) -> &mut Table {
        if let Fields::Shaped(keys, values) = self {
            let mut table = Table::default();
            keys.iter().zip(values.drain(..)).for_each(|(key, value)| table.add(Key::Name(key.clone()), value));
            *self = Fields::Table(Box::new(table));
        }
        let Fields::Table(table) = self else { unreachable!("it was just made a table") };
        table
    }

    pub(super) fn entries(&self) -> Vec<(Key, Val)> {
        match self {
            Fields::Shaped(keys, values) => keys.iter().cloned().map(Key::Name).zip(values.iter().cloned()).collect(),
            Fields::Table(table) => {
                let mut named: Vec<_> = table.named.iter().collect();
                named.sort_unstable_by_key(|(_, (order, _))| *order);
                let named = named.into_iter().map(|(name, (_, value))| (Key::Name(name.clone()), value.clone()));
                table.indexed.iter().map(|(&index, value)| (Key::Index(index), value.clone())).chain(named).collect()
            }
        }
    }

    /// Visits the values in no particular order.
    pub(super) fn for_each_value(&mut self, visit: impl FnMut(&mut Val)) {
        match self {
            Fields::Shaped(_, values) => values.iter_mut().for_each(visit),
            Fields::Table(table) => {
                table.indexed.values_mut().chain(table.named.values_mut().map(|entry| &mut entry.1)).for_each(visit);
            }
        }
    }

    /// What it takes beyond its values.
    pub(super) fn overhead(&self) -> usize {
        match self {
            Fields::Shaped(keys, _) => keys.iter().map(|key| key.len()).filter(|&length| length > 64).sum(),
            Fields::Table(table) => {
                table.indexed.len() * 16 + table.named.keys().map(|key| 48 + key.len()).sum::<usize>()
            }
        }
    }
}

impl Table {
    fn add(&mut self, key: Key, value: Val) {
        self.added += 1;
        match key {
            Key::Index(index) => drop(self.indexed.insert(index, value)),
            Key::Name(name) => drop(self.named.insert(name, (self.added, value))),
        }
    }
}
