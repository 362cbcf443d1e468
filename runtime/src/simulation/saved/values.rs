//! The lists, objects and long texts of a saved run, each written once however many hold it.
//!
//! A table lists them so that each comes after its members. A member is a plain value, or a place in the table.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Diagnostic, Form, Keys, Object, Result, StateReader, StateWriter, Text, Value};

/// Far more than a value from a file or a script can nest, and little enough for the stack.
const MAX_DEPTH: usize = 4 * Value::MAX_DEPTH;
/// By how many parts a value may be larger than the whole file. Sharing could make it astronomically so.
const MAX_EXPANSION: usize = 1 << 26;

// What an entry of the table is. Files hold these numbers.
const END: u8 = 0;
const TEXT: u8 = 1;
const LIST: u8 = 2;
const KEYS: u8 = 3;
const OBJECT: u8 = 4;

struct Table {
    writer: StateWriter,
    /// By the kind and the address of what has been written.
    places: FxHashMap<(u8, *const u8), usize>,
    counts: [usize; 2],
}

/// The table for `values`, and then the place of each in it.
pub(super) fn write(values: &[Value]) -> Vec<u8> {
    let mut table = Table { writer: StateWriter::new(Form::Portable), places: FxHashMap::default(), counts: [0; 2] };
    let places: Vec<_> = values.iter().map(|value| table.enter(value)).collect();
    table.writer.integer(END);
    table.members(values, &places);
    table.writer.into_state().bytes
}

impl Table {
    /// `None` for a value that is written where it is held. The recursion follows the value, whose depth is bounded.
    fn enter(&mut self, value: &Value) -> Option<usize> {
        let (identity, members): (_, &[Value]) = match value {
            Value::Text(text) if text.len() > crate::state::SHORT_TEXT => ((TEXT, text.as_ptr()), &[]),
            Value::List(items) => ((LIST, Arc::as_ptr(items).cast()), items),
            Value::Object(object) => ((OBJECT, object.address()), object.values()),
            _ => return None,
        };
        if let Some(&place) = self.places.get(&identity) {
            return Some(place);
        }
        let places: Vec<_> = members.iter().map(|member| self.enter(member)).collect();
        let keys = value.as_object().map(|object| self.enter_keys(object.keys()));
        self.writer.integer(identity.0);
        keys.into_iter().for_each(|keys| self.writer.count(keys));
        match value {
            Value::Text(text) => self.writer.text(text),
            _ => self.members(members, &places),
        }
        Some(self.claim(identity))
    }

    fn enter_keys(&mut self, keys: &Keys) -> usize {
        let identity = (KEYS, keys.as_ptr().cast());
        self.places.get(&identity).copied().unwrap_or_else(|| {
            self.writer.integer(KEYS);
            self.writer.list(keys.iter(), |writer, key| writer.text(key));
            self.claim(identity)
        })
    }

    /// Lists of keys are numbered apart from values.
    fn claim(&mut self, identity: (u8, *const u8)) -> usize {
        let count = &mut self.counts[usize::from(identity.0 == KEYS)];
        self.places.insert(identity, *count);
        *count += 1;
        *count - 1
    }

    fn members(&mut self, members: &[Value], places: &[Option<usize>]) {
        self.writer.list(members.iter().zip(places), |writer, (member, place)| {
            writer.count(place.map_or(0, |place| place + 1));
            if place.is_none() {
                writer.value(member);
            }
        });
    }
}

/// A value with its depth and its number of parts.
#[derive(Clone)]
struct Entry(Value, usize, usize);

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Value>> {
    let reader = &mut StateReader::portable(bytes, &[]);
    let (mut entries, mut all_keys): (Vec<Entry>, Vec<Keys>) = Default::default();
    loop {
        let (keys, members) = match reader.integer()? {
            END => break,
            TEXT => {
                let text = reader.text()?;
                entries.push(Entry(text.into(), 0, text.len() / 16));
                continue;
            }
            KEYS => {
                let keys: Vec<Text> = reader.list(|reader| reader.text().map(Text::from))?;
                reader.require(keys.iter().collect::<FxHashSet<_>>().len() == keys.len(), "a key is repeated")?;
                all_keys.push(Keys::new(keys));
                continue;
            }
            LIST => (None, read_members(reader, &entries)?),
            OBJECT => (Some(all_keys[reader.position(all_keys.len())?].clone()), read_members(reader, &entries)?),
            _ => return Err(Diagnostic::error("a value is of no known kind")),
        };
        let depth = 1 + members.iter().map(|member| member.1).max().unwrap_or(0);
        let size = members.iter().fold(1usize, |size, member| size.saturating_add(member.2));
        reader.require(depth <= MAX_DEPTH && size <= bytes.len() + MAX_EXPANSION, "a value is too large")?;
        reader.require(keys.as_ref().is_none_or(|keys| keys.len() == members.len()), "a key has no value")?;
        let members = members.into_iter().map(|member| member.0);
        let value = match keys {
            Some(keys) => Value::Object(Object::new(keys, members)),
            None => Value::list(members),
        };
        entries.push(Entry(value, depth, size));
    }
    let values = read_members(reader, &entries)?.into_iter().map(|member| member.0).collect();
    reader.finish().map(|()| values)
}

fn read_members(reader: &mut StateReader, entries: &[Entry]) -> Result<Vec<Entry>> {
    reader.list(|reader| match reader.position(entries.len() + 1)?.checked_sub(1) {
        Some(place) => Ok(entries[place].clone()),
        None => reader.value().map(|value| Entry(value, 0, 1)),
    })
}
