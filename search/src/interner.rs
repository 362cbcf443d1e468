//! Slices that are kept once each, end to end, and known by their numbers.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Numbers distinct slices from 0, in the order that they are added.
#[derive(Debug)]
pub struct Interner<T> {
    items: Vec<T>,
    /// Where each slice starts, and where the last ends.
    starts: Vec<usize>,
    numbers: HashTable<u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { items: Vec::new(), starts: vec![0], numbers: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    /// How many slices it holds.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The slice with this number.
    #[inline]
    pub fn get(&self, number: u32) -> &[T] {
        &self.items[self.starts[number as usize]..self.starts[number as usize + 1]]
    }

    /// The number of `slice`, if it has one.
    #[inline]
    pub fn find(&self, slice: &[T]) -> Option<u32> {
        self.numbers.find(FxBuildHasher.hash_one(slice), |&number| self.get(number) == slice).copied()
    }

    /// The number of `slice`, which is added if it is new.
    pub fn add(&mut self, slice: &[T]) -> u32 {
        let Interner { items, starts, numbers } = self;
        let get = |&number: &u32| &items[starts[number as usize]..starts[number as usize + 1]];
        let rehash = |number: &u32| FxBuildHasher.hash_one(get(number));
        let fresh = starts.len() as u32 - 1;
        let entry = numbers.entry(FxBuildHasher.hash_one(slice), |number| get(number) == slice, rehash);
        let number = *entry.or_insert(fresh).get();
        if number == fresh {
            items.extend_from_slice(slice);
            starts.push(items.len());
        }
        number
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.starts[..]) + self.numbers.allocation_size()
    }
}
