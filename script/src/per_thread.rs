//! What the instances of one model on a thread share.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::hash::Hash;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

/// How many values outlive their users, so that the next run of an experiment finds its code compiled.
const MOST_KEPT: usize = 64;

/// Values that are made once for each key. A key that is an address must be of something that its value holds.
pub struct PerThread<K, T> {
    known: RefCell<FxHashMap<K, Weak<T>>>,
    kept: RefCell<VecDeque<Rc<T>>>,
}

impl<K, T> Default for PerThread<K, T> {
    fn default() -> Self {
        PerThread { known: RefCell::default(), kept: RefCell::default() }
    }
}

impl<K: Eq + Hash, T> PerThread<K, T> {
    /// The value for `key`. Older ones are let go unless they `can_be_needed` again.
    #[inline]
    pub fn get(&self, key: K, make: impl FnOnce() -> T, can_be_needed: impl Fn(&T) -> bool) -> Rc<T> {
        if let Some(value) = self.known.borrow().get(&key).and_then(Weak::upgrade) {
            return value;
        }
        let (value, mut known, mut kept) = (Rc::new(make()), self.known.borrow_mut(), self.kept.borrow_mut());
        kept.retain(|value| can_be_needed(value));
        kept.truncate(MOST_KEPT - 1);
        kept.push_front(Rc::clone(&value));
        if known.len() == known.capacity() {
            known.retain(|_, value| value.strong_count() > 0);
        }
        known.insert(key, Rc::downgrade(&value));
        value
    }
}
