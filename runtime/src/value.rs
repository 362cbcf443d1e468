//! The values that messages carry.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use arcstr::ArcStr;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::hash::{hash_text, mix};

/// An immutable JSON-like value. Clones share their contents, so a message is as good as copied when it is sent.
///
/// It prints as JSON, except that a number which JSON lacks is bare: `Infinity`, `NaN`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
// With a one-byte tag, a move copies odd pieces that the processor cannot forward from the stores before it.
#[repr(u64)]
pub enum Value {
    /// No value.
    #[default]
    Null,
    /// True or false.
    Bool(bool),
    /// A double, as in ECMAScript.
    Number(f64),
    /// A string.
    Text(Text),
    /// Values in order.
    List(Arc<Vec<Value>>),
    /// Values by key, in the order given.
    Object(Object),
}

impl Value {
    /// How deep lists and objects may nest in a value that is read from a file or made by a script.
    pub const MAX_DEPTH: usize = 100;

    /// A list.
    pub fn list<V: Into<Value>>(items: impl IntoIterator<Item = V>) -> Value {
        Value::List(Arc::new(items.into_iter().map(Into::into).collect()))
    }

    /// An object. A repeated key keeps its first position and takes its last value.
    pub fn object<K: Into<Text>, V: Into<Value>>(fields: impl IntoIterator<Item = (K, V)>) -> Value {
        let (mut keys, mut values) = (Vec::new(), Vec::new());
        let mut positions = FxHashMap::default();
        for (key, value) in fields {
            let key: Text = key.into();
            let position = *positions.entry(key.clone()).or_insert(keys.len());
            if position == keys.len() {
                keys.push(key);
                values.push(Value::Null);
            }
            values[position] = value.into();
        }
        Value::Object(Object::new(Keys::new(keys), values))
    }

    /// The number, if it is one.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        if let Value::Number(number) = self { Some(*number) } else { None }
    }

    /// The boolean, if it is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(*truth) } else { None }
    }

    /// The text, if it is one.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The items, if it is a list.
    #[inline]
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Value::List(items) = self { Some(items) } else { None }
    }

    /// The fields, if it is an object.
    #[inline]
    pub fn as_object(&self) -> Option<&Object> {
        if let Value::Object(object) = self { Some(object) } else { None }
    }

    /// The field `key`, if it is an object that has one.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.as_object()?.get(key)
    }

    /// How it prints, cut short if it is too long for a message.
    pub fn brief(&self) -> String {
        let text = self.to_string();
        match text.char_indices().nth(80) {
            Some((cut, _)) => format!("{}…", &text[..cut]),
            None => text,
        }
    }

    /// Whether it owns no memory.
    #[inline(always)]
    pub(crate) fn is_plain(&self) -> bool {
        matches!(self, Value::Null | Value::Bool(_) | Value::Number(_))
    }

    /// A hash that is the same on every platform, for comparing a run with its log.
    #[inline]
    pub(crate) fn digest(&self) -> u64 {
        match self {
            // The bits of a NaN differ between processors, and records do not show the sign of zero.
            Value::Number(number) if !number.is_nan() => (number + 0.0).to_bits(),
            other => other.digest_of_other(),
        }
    }

    fn digest_of_other(&self) -> u64 {
        let fold = |seed, values: &[Value]| values.iter().fold(seed, |hash, value| mix(hash, value.digest()));
        match self {
            Value::Null => 1,
            Value::Bool(truth) => 2 + u64::from(*truth),
            Value::Number(_) => 4,
            Value::Text(text) => mix(5, hash_text(text)),
            Value::List(items) => fold(6, items),
            Value::Object(object) => fold(object.keys().0.digest, object.values()),
        }
    }
}

macro_rules! number_from {
    ($($number:ty),*) => {$(
        impl From<$number> for Value {
            #[inline]
            fn from(number: $number) -> Value {
                Value::Number(number as f64)
            }
        }
    )*};
}
number_from!(f64, i32, i64, u32, u64, usize);

impl From<()> for Value {
    fn from((): ()) -> Value {
        Value::Null
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Bool(truth)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Value::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Value::Text(text.into())
    }
}

impl From<Text> for Value {
    fn from(text: Text) -> Value {
        Value::Text(text)
    }
}

/// A shared, immutable string, one pointer wide.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text(ArcStr);

impl Text {
    /// The one copy of a text that is kept until the process ends, as a name is. Cloning it counts no references.
    #[doc(hidden)]
    pub fn lasting(text: &str) -> Text {
        static TEXTS: LazyLock<Mutex<FxHashSet<Text>>> = LazyLock::new(Mutex::default);
        let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
        texts.get(text).cloned().unwrap_or_else(|| {
            let text = Text::from(text);
            text.0.leak();
            texts.insert(text.clone());
            text
        })
    }

    /// Whether it is kept until the process ends.
    #[doc(hidden)]
    #[inline]
    pub fn is_lasting(&self) -> bool {
        ArcStr::is_static(&self.0)
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        self
    }
}

impl std::borrow::Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text(text.into())
    }
}

impl From<String> for Text {
    fn from(text: String) -> Text {
        Text(text.into())
    }
}

impl From<crate::Name> for Text {
    fn from(name: crate::Name) -> Text {
        name.as_str().into()
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}

/// The keys of an [`Object`]. Objects that are made at one place in a model share them.
#[derive(Clone, Debug, PartialEq)]
pub struct Keys(Arc<KeyList>);

#[derive(Debug, PartialEq)]
struct KeyList {
    digest: u64,
    keys: Box<[Text]>,
}

impl Keys {
    /// These keys, which should be distinct.
    pub fn new<K: Into<Text>>(keys: impl IntoIterator<Item = K>) -> Keys {
        let keys: Box<[Text]> = keys.into_iter().map(Into::into).collect();
        Keys(Arc::new(KeyList { digest: keys.iter().fold(7, |hash, key| mix(hash, hash_text(key))), keys }))
    }
}

impl Deref for Keys {
    type Target = [Text];

    #[inline]
    fn deref(&self) -> &[Text] {
        &self.0.keys
    }
}

/// Values by key, in the order given.
#[derive(Clone, Debug, PartialEq)]
pub struct Object(Arc<Fields>);

#[derive(Debug, PartialEq)]
struct Fields {
    keys: Keys,
    values: SmallVec<[Value; 4]>,
}

impl Object {
    /// An object with one value for each of `keys`. Missing values are null, and extra ones are not taken.
    #[inline]
    pub fn new(keys: Keys, values: impl IntoIterator<Item = Value>) -> Object {
        let mut values = values.into_iter();
        let Ok(object) =
            Object::try_new(keys, |_| Ok::<_, std::convert::Infallible>(values.next().unwrap_or_default()));
        object
    }

    /// An object with the value that `value` gives for the position of each key.
    #[doc(hidden)]
    #[inline(always)]
    pub fn try_new<E>(keys: Keys, mut value: impl FnMut(usize) -> Result<Value, E>) -> Result<Object, E> {
        let mut values = SmallVec::with_capacity(keys.len());
        for position in 0..keys.len() {
            values.push(value(position)?);
        }
        Ok(Object(Arc::new(Fields { keys, values })))
    }

    /// The keys.
    #[inline]
    pub fn keys(&self) -> &Keys {
        &self.0.keys
    }

    /// The values, in the order of the keys.
    #[inline]
    pub fn values(&self) -> &[Value] {
        &self.0.values
    }

    /// What tells it from an equal object that is no clone of it.
    pub(crate) fn address(&self) -> *const u8 {
        Arc::as_ptr(&self.0).cast()
    }

    /// The value of `key`.
    #[inline]
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.iter().find(|(candidate, _)| &***candidate == key).map(|(_, value)| value)
    }

    /// The keys with their values.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Text, &Value)> {
        self.keys().iter().zip(self.values())
    }
}
