//! Interned names of ports, states and parts.

use std::collections::HashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::{LazyLock, Mutex, PoisonError};

use crate::hash::hash_text;

struct Entry {
    text: &'static str,
    /// Depends on what the process interned before, so it must never order anything that a user sees.
    serial: u32,
    digest: u64,
}

static ENTRIES: LazyLock<Mutex<HashMap<&'static str, Name>>> = LazyLock::new(Mutex::default);

/// The name of a port, state, part or measure. Copying and comparing one costs as much as for an integer.
///
/// Making one takes a lock and keeps the text until the process ends. In a hot path, store the name or use
/// [`name!`](crate::name).
#[derive(Clone, Copy)]
pub struct Name(&'static Entry);

/// The [`Name`] of a string literal, looked up only the first time.
#[macro_export]
macro_rules! name {
    ($text:literal) => {{
        static NAME: ::std::sync::OnceLock<$crate::Name> = ::std::sync::OnceLock::new();
        *NAME.get_or_init(|| $crate::Name::new($text))
    }};
}

impl Name {
    /// The name with this text.
    pub fn new(text: &str) -> Name {
        let mut entries = ENTRIES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&name) = entries.get(text) {
            return name;
        }
        let text: &'static str = Box::leak(text.into());
        let name = Name(Box::leak(Box::new(Entry { text, serial: entries.len() as u32, digest: hash_text(text) })));
        entries.insert(text, name);
        name
    }

    /// The text.
    #[inline]
    pub fn as_str(self) -> &'static str {
        self.0.text
    }

    #[inline]
    pub(crate) fn serial(self) -> u32 {
        self.0.serial
    }

    #[inline]
    pub(crate) fn digest(self) -> u64 {
        self.0.digest
    }
}

impl Deref for Name {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Name {
        Name::new(text)
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

/// Alphabetical.
impl Ord for Name {
    fn cmp(&self, other: &Name) -> std::cmp::Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// Finds `name` among entries that are sorted by serial number.
#[inline]
pub(crate) fn find<T>(entries: &[(Name, T)], name: Name) -> Option<&T> {
    if entries.len() <= 8 {
        return entries.iter().find(|entry| entry.0 == name).map(|entry| &entry.1);
    }
    let index = entries.binary_search_by_key(&name.serial(), |entry| entry.0.serial()).ok()?;
    Some(&entries[index].1)
}

/// A table keyed by [`Name`] whose look-ups neither hash nor read text.
#[derive(Clone, Debug)]
pub struct NameMap<T> {
    /// A name is at the place that its digest gives, or the next that was vacant. At least half are vacant.
    places: Vec<Option<(Name, T)>>,
    count: usize,
}

impl<T> NameMap<T> {
    /// The value for `name`.
    #[inline]
    pub fn get(&self, name: Name) -> Option<&T> {
        let (mask, mut place) = (self.places.len().wrapping_sub(1), name.digest() as usize);
        loop {
            match self.places.get(place & mask)?.as_ref()? {
                (found, value) if *found == name => return Some(value),
                _ => place = place.wrapping_add(1),
            }
        }
    }

    /// Sets the value for `name`, and returns the one that it had.
    pub fn insert(&mut self, name: Name, value: T) -> Option<T> {
        if 2 * self.count >= self.places.len() {
            let wider = std::iter::repeat_with(|| None).take((4 * self.count).max(2)).collect();
            for entry in std::mem::replace(&mut self.places, wider).into_iter().flatten() {
                let place = self.place_for(entry.0);
                *place = Some(entry);
            }
        }
        let old = self.place_for(name).replace((name, value));
        self.count += usize::from(old.is_none());
        old.map(|entry| entry.1)
    }

    fn place_for(&mut self, name: Name) -> &mut Option<(Name, T)> {
        let mask = self.places.len() - 1;
        let is_fit = |place: &usize| self.places[*place].as_ref().is_none_or(|entry| entry.0 == name);
        let place = (name.digest() as usize & mask..).map(|place| place & mask).find(is_fit).expect("some are vacant");
        &mut self.places[place]
    }
}

impl<T> Default for NameMap<T> {
    fn default() -> Self {
        NameMap { places: Vec::new(), count: 0 }
    }
}

/// Where a name is repeated, its first value stays.
impl<T> FromIterator<(Name, T)> for NameMap<T> {
    fn from_iter<I: IntoIterator<Item = (Name, T)>>(entries: I) -> Self {
        let mut map = NameMap::default();
        for (name, value) in entries {
            if map.get(name).is_none() {
                map.insert(name, value);
            }
        }
        map
    }
}
