//! The entries of a `Map` or a `Set`, in the order that they were added.

use hashbrown::HashTable;

use super::Val;

/// Up to this many entries are searched one by one.
const FEW: usize = 12;

#[derive(Clone, Copy)]
pub(in crate::native) struct Entry {
    /// Unset if the entry has been removed.
    pub(in crate::native) key: Val,
    pub(in crate::native) value: Val,
    /// It rises from entry to entry, so an iteration goes on from the right one whatever is removed meanwhile.
    pub(in crate::native) serial: u64,
    hash: u64,
}

#[derive(Clone, Default)]
pub(in crate::native) struct Collection {
    pub(in crate::native) is_map: bool,
    entries: Vec<Entry>,
    /// The positions of the entries, if there are more than a few. Without it, none is removed but still listed.
    index: Option<HashTable<u32>>,
    /// The entries before this one are all removed.
    first: usize,
    added: u64,
}

impl Collection {
    pub(in crate::native) fn new(is_map: bool) -> Collection {
        Collection { is_map, ..Collection::default() }
    }

    #[inline]
    pub(in crate::native) fn len(&self) -> usize {
        self.index.as_ref().map_or(self.entries.len(), HashTable::len)
    }

    pub(in crate::native) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries[self.first..].iter().filter(|entry| entry.key != Val::UNSET)
    }

    /// The position of the entry with this hash whose key `matches`.
    #[inline]
    pub(in crate::native) fn find(&self, hash: u64, matches: impl Fn(Val) -> bool) -> Option<usize> {
        let is_wanted = |entry: &Entry| entry.hash == hash && matches(entry.key);
        match &self.index {
            None => self.entries.iter().position(is_wanted),
            Some(index) => index.find(hash, |&at| is_wanted(&self.entries[at as usize])).map(|&at| at as usize),
        }
    }

    #[inline]
    pub(in crate::native) fn value_mut(&mut self, position: usize) -> &mut Val {
        &mut self.entries[position].value
    }

    /// Adds a key that it does not have.
    #[inline]
    pub(in crate::native) fn add(&mut self, hash: u64, key: Val, value: Val) {
        let (entries, serial) = (&mut self.entries, self.added);
        entries.push(Entry { key, value, serial, hash });
        self.added += 1;
        match &mut self.index {
            Some(index) => drop(index.insert_unique(hash, entries.len() as u32 - 1, |&at| entries[at as usize].hash)),
            None if entries.len() > FEW => self.rebuild(),
            None => {}
        }
    }

    #[inline]
    pub(in crate::native) fn remove(&mut self, position: usize) {
        let Some(index) = &mut self.index else {
            self.entries.remove(position);
            return;
        };
        if let Ok(found) = index.find_entry(self.entries[position].hash, |&at| at as usize == position) {
            found.remove();
        }
        self.entries[position].key = Val::UNSET;
        self.first += self.entries[self.first..].iter().take_while(|entry| entry.key == Val::UNSET).count();
        if self.entries.len() > 3 * index.len() {
            self.rebuild();
        }
    }

    pub(in crate::native) fn clear(&mut self) {
        *self = Collection { added: self.added, ..Collection::new(self.is_map) };
    }

    /// The first entry from `serial` on.
    #[inline]
    pub(in crate::native) fn entry_from(&self, serial: u64) -> Option<&Entry> {
        let entries = &self.entries[self.first..];
        let guess = serial.saturating_sub(entries.first()?.serial) as usize;
        let is_right = guess == 0 || entries.get(guess).is_some_and(|entry| entry.serial == serial);
        let position = if is_right { guess } else { entries.partition_point(|entry| entry.serial < serial) };
        entries[position..].iter().find(|entry| entry.key != Val::UNSET)
    }

    #[inline(never)]
    fn rebuild(&mut self) {
        let entries = &mut self.entries;
        entries.retain(|entry| entry.key != Val::UNSET);
        self.first = 0;
        self.index = (entries.len() > FEW).then(|| {
            let mut index = HashTable::with_capacity(2 * entries.len());
            for (entry, position) in entries.iter().zip(0..) {
                index.insert_unique(entry.hash, position, |&at| entries[at as usize].hash);
            }
            index
        });
    }
}
