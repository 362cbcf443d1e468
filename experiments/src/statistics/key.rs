//! The keys by which samples and levels are grouped.

use std::cmp::Ordering;

use evtick_runtime::{Text, Value};
use rustc_hash::FxHashMap;

/// The most distinct keys that a run keeps apart.
pub(crate) const MOST_KEYS: usize = 10_000;

/// A key that can be hashed, and that is the same after a trip through JSON.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Bool(bool),
    Number(u64),
    Text(Text),
}

impl Key {
    pub(crate) fn of(value: &Value) -> Key {
        match value {
            Value::Bool(truth) => Key::Bool(*truth),
            Value::Number(number) if number.is_finite() => Key::Number((number + 0.0).to_bits()),
            Value::Text(text) => Key::Text(text.clone()),
            other => Key::Text(other.to_string().into()),
        }
    }

    pub(crate) fn value(&self) -> Value {
        match self {
            Key::Bool(truth) => Value::Bool(*truth),
            Key::Number(bits) => Value::Number(f64::from_bits(*bits)),
            Key::Text(text) => Value::Text(text.clone()),
        }
    }
}

/// Booleans, then numbers by size, then texts.
impl Ord for Key {
    fn cmp(&self, other: &Key) -> Ordering {
        match (self, other) {
            (Key::Bool(left), Key::Bool(right)) => left.cmp(right),
            (Key::Number(left), Key::Number(right)) => f64::from_bits(*left).total_cmp(&f64::from_bits(*right)),
            (Key::Text(left), Key::Text(right)) => str::cmp(left, right),
            (Key::Bool(_), _) | (Key::Number(_), Key::Text(_)) => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Key) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Keys, numbered in the order that they were met.
#[derive(Clone, Debug, Default)]
pub(crate) struct Keys {
    numbers: FxHashMap<Key, usize>,
    pub(crate) all: Vec<Key>,
}

impl Keys {
    /// `None` if it is new and there is no room for it.
    pub(crate) fn admit(&mut self, key: Key) -> Option<usize> {
        self.number(&key).or_else(|| {
            let number = Some(self.all.len()).filter(|&number| number < MOST_KEYS)?;
            self.numbers.insert(key.clone(), number);
            self.all.push(key);
            Some(number)
        })
    }

    pub(crate) fn number(&self, key: &Key) -> Option<usize> {
        self.numbers.get(key).copied()
    }
}
