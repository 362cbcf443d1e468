//! The values of native code, and the operations on them that cannot fail.

use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::{LazyLock, Mutex, PoisonError};

use evtick_runtime::Text;
use rustc_hash::FxHashSet;

use super::heap::Heap;

/// The wide tag keeps every payload in the second word, so a value is copied as two words.
#[derive(Clone, Default)]
#[repr(u64)]
pub(crate) enum Val {
    #[default]
    Undefined,
    Null,
    /// No value at all: a hole in an array, or a variable that does not exist yet. No expression gives it.
    Unset,
    Bool(bool),
    Number(f64),
    /// A string that is written in the code. It is copied without counting, and compared by its address.
    Literal(&'static Text),
    Text(Text),
    /// An array or object.
    Heap(Rc<Heap>),
}

/// The one copy of a string that is written in code. Like a `Name`, it is kept until the process ends.
pub(super) fn intern(text: &str) -> &'static Text {
    static LITERALS: LazyLock<Mutex<FxHashSet<&'static Text>>> = LazyLock::new(Mutex::default);
    let (mut literals, text) = (LITERALS.lock().unwrap_or_else(PoisonError::into_inner), Text::from(text));
    literals.get(&text).copied().unwrap_or_else(|| {
        let literal = &*Box::leak(Box::new(text));
        literals.insert(literal);
        literal
    })
}

impl Val {
    #[inline]
    pub(crate) fn as_number(&self) -> Option<f64> {
        if let Val::Number(number) = self { Some(*number) } else { None }
    }

    #[inline]
    pub(super) fn as_text(&self) -> Option<&Text> {
        match self {
            Val::Literal(text) => Some(text),
            Val::Text(text) => Some(text),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn as_heap(&self) -> Option<&Heap> {
        if let Val::Heap(heap) = self { Some(heap) } else { None }
    }

    #[inline]
    pub(super) fn as_array(&self) -> Option<&Heap> {
        self.as_heap().filter(|heap| heap.is_array())
    }

    #[inline]
    pub(super) fn is_nullish(&self) -> bool {
        matches!(self, Val::Undefined | Val::Null | Val::Unset)
    }

    #[inline]
    pub(super) fn is_undefined(&self) -> bool {
        matches!(self, Val::Undefined | Val::Unset)
    }

    /// The value, if it is no hole.
    #[inline]
    pub(super) fn present(self) -> Option<Val> {
        if matches!(self, Val::Unset) { None } else { Some(self) }
    }

    #[inline]
    pub(super) fn is_true(&self) -> bool {
        match self {
            Val::Bool(truth) => *truth,
            Val::Number(number) => is_true(*number),
            Val::Undefined | Val::Null | Val::Unset => false,
            Val::Literal(text) => !text.is_empty(),
            Val::Text(text) => !text.is_empty(),
            Val::Heap(_) => true,
        }
    }

    /// Overwrites it, without a call to drop a number.
    #[inline]
    pub(super) fn set(&mut self, value: Val) {
        if matches!(self, Val::Text(_) | Val::Heap(_)) {
            *self = value;
        } else {
            std::mem::forget(std::mem::replace(self, value));
        }
    }

    /// `===`.
    #[inline]
    pub(super) fn is_same(&self, other: &Val) -> bool {
        match (self, other) {
            (Val::Number(left), Val::Number(right)) => left == right,
            (Val::Literal(left), Val::Literal(right)) => std::ptr::eq(*left, *right),
            (Val::Bool(left), Val::Bool(right)) => left == right,
            (Val::Heap(left), Val::Heap(right)) => Rc::ptr_eq(left, right),
            (Val::Null, Val::Null) | (Val::Undefined, Val::Undefined) => true,
            _ => self.as_text().is_some_and(|text| Some(text) == other.as_text()),
        }
    }

    /// `==`, where it needs no conversion.
    #[inline]
    pub(super) fn is_plainly_equal(&self, other: &Val) -> Option<bool> {
        let is_alike = std::mem::discriminant(self) == std::mem::discriminant(other);
        if is_alike || (self.as_text().is_some() && other.as_text().is_some()) {
            Some(self.is_same(other))
        } else {
            (self.is_nullish() || other.is_nullish()).then(|| self.is_nullish() && other.is_nullish())
        }
    }
}

#[inline]
pub(super) fn is_true(number: f64) -> bool {
    number.abs() > 0.0
}

/// ECMAScript orders strings by their UTF-16 code units.
pub(super) fn compare_texts(left: &str, right: &str) -> Ordering {
    left.encode_utf16().cmp(right.encode_utf16())
}

impl From<f64> for Val {
    #[inline]
    fn from(number: f64) -> Val {
        Val::Number(number)
    }
}

impl From<usize> for Val {
    #[inline]
    fn from(count: usize) -> Val {
        Val::Number(count as i64 as f64)
    }
}

impl From<bool> for Val {
    #[inline]
    fn from(truth: bool) -> Val {
        Val::Bool(truth)
    }
}

impl From<&str> for Val {
    fn from(text: &str) -> Val {
        Val::Text(text.into())
    }
}
