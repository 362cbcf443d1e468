//! Reading and writing properties.

use evtick_runtime::Value;

use super::builtins::strings;
use super::env::Env;
use super::fields::{Fields, Key};
use super::heap::{Content, Heap, VALUE_BYTES};
use super::{Val, type_error, unsupported};
use crate::ScriptError;
use crate::error::Outcome;
use crate::library::is_among;

/// The most holes that one operation may add to an array.
const MAX_HOLES: usize = 1 << 24;

pub(super) const OBJECT_MEMBERS: &str = "constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString \
    toString valueOf __proto__ __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__";
const ARRAY_MEMBERS: &str = "at concat copyWithin entries every fill filter find findIndex findLast findLastIndex flat \
    flatMap forEach includes indexOf join keys lastIndexOf map pop push reduce reduceRight reverse shift slice some \
    sort splice toReversed toSorted toSpliced unshift values with";
const STRING_MEMBERS: &str = "anchor at big blink bold charAt charCodeAt codePointAt concat endsWith fixed fontcolor \
    fontsize includes indexOf isWellFormed italics lastIndexOf link localeCompare match matchAll normalize padEnd \
    padStart repeat replace replaceAll search slice small split startsWith strike sub substr substring sup \
    toLocaleLowerCase toLocaleUpperCase toLowerCase toUpperCase toWellFormed trim trimEnd trimLeft trimRight trimStart";
const NUMBER_MEMBERS: &str = "toExponential toFixed toPrecision";

/// Whether some kind of value inherits a property of this name.
pub(super) fn is_built_in_member(name: &str) -> bool {
    [OBJECT_MEMBERS, ARRAY_MEMBERS, STRING_MEMBERS, NUMBER_MEMBERS].iter().any(|members| is_among(name, members))
}

fn inherits(value: &Val, key: &Key) -> bool {
    let Key::Name(name) = key else { return false };
    let members = match value {
        Val::Heap(heap) if heap.is_array() => ARRAY_MEMBERS,
        Val::Literal(_) | Val::Text(_) => STRING_MEMBERS,
        Val::Number(_) => NUMBER_MEMBERS,
        _ => OBJECT_MEMBERS,
    };
    is_among(name, members) || is_among(name, OBJECT_MEMBERS)
}

#[cold]
pub(super) fn nullish_error(verb: &str, object: &Val, key: &dyn std::fmt::Display) -> ScriptError {
    let object = if matches!(object, Val::Null) { "null" } else { "undefined" };
    type_error(format_args!("cannot {verb} property '{key}' of {object}"))
}

impl Heap {
    /// Whether a property of its own hides the method `name`.
    #[inline]
    pub(super) fn hides(&self, name: &str) -> bool {
        match &*self.0.borrow() {
            Content::Array(array) if array.named.is_none() => return false,
            Content::Frozen(Value::List(_)) | Content::Mail(_) => return false,
            _ => {}
        }
        self.own(&Key::Name(name.into())).is_some()
    }
}

impl Val {
    /// `self[key]`. `may_inherit` is false if the key is known not to name a built-in method.
    #[inline]
    pub(super) fn get(&self, key: &Key, may_inherit: bool) -> Outcome<Val> {
        match self.as_heap().and_then(|heap| heap.own(key)) {
            Some(value) => Ok(value),
            None => self.get_other(key, may_inherit),
        }
    }

    fn get_other(&self, key: &Key, may_inherit: bool) -> Outcome<Val> {
        match (self.as_text(), key) {
            _ if self.is_nullish() => Err(nullish_error("read", self, key)),
            (Some(text), Key::Index(index)) => Ok(strings::unit_at(text, *index as usize)?.unwrap_or_default()),
            _ if key.is("length") => Ok(self.length().map(Val::from).unwrap_or_default()),
            _ if may_inherit && inherits(self, key) => {
                Err(unsupported(format_args!("use the method `{key}` as a value")))
            }
            _ => Ok(Val::Undefined),
        }
    }

    /// The length of an array or string.
    #[inline]
    pub(super) fn length(&self) -> Option<usize> {
        match self {
            Val::Heap(heap) => heap.length(),
            other => other.as_text().map(|text| strings::length(text)),
        }
    }

    pub(super) fn has_own(&self, key: &Key) -> bool {
        match (self, key) {
            (Val::Heap(heap), _) if heap.own(key).is_some() => true,
            (Val::Literal(_) | Val::Text(_), Key::Index(index)) => Some(*index as usize) < self.length(),
            _ => key.is("length") && self.length().is_some(),
        }
    }

    /// `key in self`, for an array or object.
    pub(super) fn has(&self, key: &Key) -> bool {
        self.has_own(key) || inherits(self, key)
    }

    /// `delete self[key]`.
    pub(super) fn delete(&self, key: &Key) -> Outcome<bool> {
        let Val::Heap(heap) = self else {
            return if self.is_nullish() {
                Err(type_error("cannot convert to object"))
            } else {
                Ok(!self.has_own(key))
            };
        };
        match (&mut *heap.thawed(), key) {
            (Content::Array(_), _) if key.is("length") => return Ok(false),
            (Content::Array(array), Key::Index(index)) => {
                array.items.get_mut(*index as usize).into_iter().for_each(|item| *item = Val::Unset);
            }
            (Content::Array(array), _) => array.named.iter_mut().for_each(|named| named.remove(key)),
            (Content::Object(fields), _) => fields.remove(key),
            (Content::Frozen(_) | Content::Mail(_), _) => {}
        }
        Ok(true)
    }
}

impl Env<'_, '_, '_> {
    /// Counts the quick look at a string that it takes to find its length or a position in it.
    #[inline]
    pub(super) fn glance(&mut self, value: &Val) -> Outcome<()> {
        value.as_text().map_or(Ok(()), |text| self.scan(text.len() / 8))
    }

    /// `object[key]`, for any key.
    #[inline]
    pub(super) fn get(&mut self, object: &Val, key: &Key) -> Outcome<Val> {
        self.glance(object).and_then(|()| object.get(key, true))
    }

    /// `object.length`.
    pub(super) fn length(&mut self, object: &Val) -> Outcome<Val> {
        self.glance(object)?;
        object.length().map_or_else(|| object.get(&Key::Name("length".into()), false), |length| Ok(length.into()))
    }

    /// `object[key] = value`. Only strict code is told that a primitive takes no properties.
    #[inline]
    pub(super) fn put(&mut self, object: &Val, key: &Key, value: Val, is_strict: bool) -> Outcome<()> {
        let Val::Heap(heap) = object else {
            return match object {
                _ if object.is_nullish() => Err(nullish_error("set", object, key)),
                _ if is_strict && !key.is("__proto__") => Err(type_error("not an object")),
                _ => Ok(()),
            };
        };
        let mut content = heap.thawed();
        let existing = match (&mut *content, key) {
            (Content::Array(array), Key::Index(index)) => array.items.get_mut(*index as usize),
            (Content::Object(fields), _) => fields.get_mut(key),
            _ => None,
        };
        if let Some(existing) = existing {
            existing.set(value);
            return Ok(());
        }
        drop(content);
        self.add_property(heap, key, value)
    }

    fn add_property(&mut self, heap: &Heap, key: &Key, value: Val) -> Outcome<()> {
        match key {
            Key::Index(index) if heap.is_array() => {
                self.resize(heap, *index as usize + 1)?;
                heap.items()[*index as usize] = value;
            }
            _ if heap.is_array() && key.is("length") => {
                let length = self.number(&value)?;
                let length = self.array_length(length)?;
                self.resize(heap, length)?;
            }
            _ if key.is("__proto__") => return Err(unsupported("change an object's prototype")),
            _ => {
                self.allocate(64 + if let Key::Name(name) = key { name.len() } else { 0 })?;
                match &mut *heap.thawed() {
                    Content::Array(array) => array.named.get_or_insert_default().insert(key, value),
                    Content::Object(fields) => fields.insert(key, value),
                    Content::Frozen(_) | Content::Mail(_) => {}
                }
            }
        }
        Ok(())
    }

    /// Cuts an array short, or lengthens it with holes.
    pub(super) fn resize(&mut self, array: &Heap, length: usize) -> Outcome<()> {
        let added = length.saturating_sub(array.length().unwrap_or(0));
        self.allocate(added.saturating_mul(VALUE_BYTES))?;
        if added > MAX_HOLES {
            return Err(unsupported(format_args!("leave more than {MAX_HOLES} holes in an array")));
        }
        array.items().resize(length, Val::Unset);
        Ok(())
    }

    /// The own enumerable properties of any value.
    pub(super) fn entries(&mut self, value: &Val) -> Outcome<Vec<(Key, Val)>> {
        let entries = match (value, value.as_text()) {
            (Val::Heap(heap), _) => heap.entries(),
            (_, Some(text)) => (0..).map(Key::Index).zip(strings::units(self, text)?).collect(),
            _ => Vec::new(),
        };
        self.scan(entries.len() * 64).map(|()| entries)
    }

    /// Copies properties as `{...source}` does. QuickJS takes none from a string, so neither does this.
    pub(super) fn spread(&mut self, fields: &mut Fields, source: &Val) -> Outcome<()> {
        let entries = source.as_heap().map(Heap::entries).unwrap_or_default();
        self.allocate(entries.len() * 64)?;
        entries.into_iter().for_each(|(key, value)| fields.insert(&key, value));
        Ok(())
    }

    /// The array that `for…of` goes through: the value itself, or the characters of a string.
    pub(super) fn iterable(&mut self, value: Val) -> Outcome<Val> {
        match value.as_text() {
            Some(text) => {
                self.allocate(text.len().saturating_mul(40))?;
                Ok(Val::array(text.chars().map(|one| Val::from(&*one.encode_utf8(&mut [0; 4]))).collect::<Vec<_>>()))
            }
            None if value.as_array().is_some() => Ok(value),
            None if value.is_nullish() => Err(nullish_error("read", &value, &"Symbol.iterator")),
            None => Err(type_error("value is not iterable")),
        }
    }
}
