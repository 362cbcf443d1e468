//! The values of native code: one word each, which is copied freely.

use std::cmp::Ordering;
use std::fmt;

/// A double, or a tag and a number in the bits of a NaN that no arithmetic gives.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Val(pub(super) u64);

/// The upper half of a value that is no number.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum Tag {
    Special = 0xFFF9_0000,
    /// A standard function or object.
    Builtin,
    /// A string that is written in a program. Equal ones have equal bits.
    Literal,
    /// From here on, the lower half is a cell of the heap.
    Text,
    Object,
    /// A property's getter and setter. No expression gives it.
    Accessor,
}

/// What a value is, for matching on.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    Text,
    Builtin(u32),
    Object,
}

impl Val {
    pub(crate) const UNDEFINED: Val = Val::tagged(Tag::Special, 0);
    pub(crate) const NULL: Val = Val::tagged(Tag::Special, 1);
    pub(super) const FALSE: Val = Val::tagged(Tag::Special, 2);
    pub(super) const TRUE: Val = Val::tagged(Tag::Special, 3);
    /// A hole in an array, a variable that does not exist yet, or the end of an iteration. No expression gives it.
    pub(super) const UNSET: Val = Val::tagged(Tag::Special, 4);
    /// What a primitive or machine code gives in place of a result.
    pub(super) const STOPPED: Val = Val::tagged(Tag::Special, 5);

    pub(super) const fn tagged(tag: Tag, number: u32) -> Val {
        Val((tag as u64) << 32 | number as u64)
    }

    /// A number that only a primitive reads, such as that of a site. To all else it is a tiny double.
    pub(super) const fn immediate(number: u32) -> Val {
        Val(number as u64)
    }

    #[inline]
    pub(super) fn payload(self) -> usize {
        self.0 as u32 as usize
    }

    /// The cell of an object. For any other value it is past the end of every heap.
    #[inline(always)]
    pub(super) fn object_number(self) -> usize {
        usize::try_from(self.0 ^ Val::tagged(Tag::Object, 0).0).unwrap_or(usize::MAX)
    }

    #[inline]
    pub(super) fn is(self, tag: Tag) -> bool {
        (self.0 >> 32) as u32 == tag as u32
    }

    #[inline]
    pub(crate) fn as_number(self) -> Option<f64> {
        (self.0 < Val::UNDEFINED.0).then(|| f64::from_bits(self.0))
    }

    /// The array index that it is.
    #[inline]
    pub(super) fn as_index(self) -> Option<u32> {
        // All that is no number is a NaN here, and equals nothing.
        let number = f64::from_bits(self.0);
        // Adding 2^52 leaves a whole number in the lowest bits, which is quicker than a cast that saturates.
        let index = (number + (1u64 << 52) as f64).to_bits() as u32;
        (f64::from(index) == number && index != u32::MAX).then_some(index)
    }

    #[inline]
    pub(super) fn is_text(self) -> bool {
        self.is(Tag::Literal) || self.is(Tag::Text)
    }

    /// Whether it is an object in ECMAScript's sense, as arrays and functions are.
    #[inline]
    pub(super) fn is_object(self) -> bool {
        self.is(Tag::Object) || self.is(Tag::Builtin)
    }

    #[inline]
    pub(crate) fn is_on_heap(self) -> bool {
        self.0 >= Val::tagged(Tag::Text, 0).0
    }

    #[inline]
    pub(super) fn is_nullish(self) -> bool {
        self.0 | 1 == Val::NULL.0
    }

    /// The value, if it is no hole.
    #[inline]
    pub(super) fn present(self) -> Option<Val> {
        (self != Val::UNSET).then_some(self)
    }

    /// The value as code sees it, to which a hole is `undefined`.
    #[inline]
    pub(super) fn filled(self) -> Val {
        self.present().unwrap_or_default()
    }

    #[inline]
    pub(super) fn kind(self) -> Kind {
        match self {
            _ if let Some(number) = self.as_number() => Kind::Number(number),
            _ if self.is(Tag::Object) => Kind::Object,
            _ if self.is_text() => Kind::Text,
            _ if self.is(Tag::Builtin) => Kind::Builtin(self.0 as u32),
            Val::NULL => Kind::Null,
            Val::FALSE | Val::TRUE => Kind::Bool(self == Val::TRUE),
            _ => Kind::Undefined,
        }
    }
}

impl Default for Val {
    fn default() -> Val {
        Val::UNDEFINED
    }
}

impl From<f64> for Val {
    /// A NaN from outside may have the bits of a tag.
    #[inline]
    fn from(number: f64) -> Val {
        if number.is_nan() {
            std::hint::cold_path();
            return Val(f64::NAN.to_bits());
        }
        Val(number.to_bits())
    }
}

impl From<usize> for Val {
    #[inline]
    fn from(count: usize) -> Val {
        Val((count as i64 as f64).to_bits())
    }
}

impl From<bool> for Val {
    #[inline]
    fn from(truth: bool) -> Val {
        Val(Val::FALSE.0 + u64::from(truth))
    }
}

impl fmt::Debug for Val {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            _ if *self == Val::UNSET => f.write_str("unset"),
            Kind::Undefined => f.write_str("undefined"),
            Kind::Null => f.write_str("null"),
            Kind::Bool(truth) => truth.fmt(f),
            Kind::Number(_) if self.0 >> 32 == 0 && self.0 > 0 => write!(f, "#{}", self.0),
            Kind::Number(number) => number.fmt(f),
            Kind::Text => write!(f, "text{}", self.payload()),
            Kind::Builtin(number) => write!(f, "builtin{number}"),
            Kind::Object => write!(f, "object{}", self.payload()),
        }
    }
}

/// ECMAScript orders strings by their UTF-16 code units.
pub(super) fn compare_texts(left: &str, right: &str) -> Ordering {
    left.encode_utf16().cmp(right.encode_utf16())
}

/// The length of a string in those units.
#[inline]
pub(super) fn text_length(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.encode_utf16().count() }
}
