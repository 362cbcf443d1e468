//! Sets of values, which type ports and variables.

use std::fmt;
use std::sync::Arc;

use crate::exploration::Probe;
use crate::{Name, Text, Value, exploration};

/// What a [`ValueType`] contains.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TypeKind {
    /// Every value.
    Any,
    /// True and false.
    Boolean,
    /// Every text.
    String,
    /// The numbers from `min` to `max`, both included. NaN is in no range, and the infinities are not whole.
    Range {
        /// The least member.
        min: f64,
        /// The greatest member.
        max: f64,
        /// Whether only whole numbers belong.
        whole: bool,
    },
    /// Exactly these values.
    Enumeration(Vec<Value>),
    /// Lists whose items are all of this type.
    List(ValueType),
    /// Objects that have at least these fields.
    Record(Vec<(Text, ValueType)>),
}

/// A named set of values.
#[derive(Clone, Debug, PartialEq)]
pub struct ValueType(Arc<(Name, TypeKind)>);

impl ValueType {
    /// The names that [`ValueType::built_in`] knows.
    pub const BUILT_IN: &[&str] = &["any", "boolean", "natural", "integer", "real", "string", "list"];

    /// A set under the name that messages call it by.
    pub fn new(name: impl Into<Name>, kind: TypeKind) -> ValueType {
        ValueType(Arc::new((name.into(), kind)))
    }

    /// One of the sets that every document knows.
    pub fn built_in(name: &str) -> Option<ValueType> {
        let from = |min, whole| TypeKind::Range { min, max: f64::INFINITY, whole };
        let kind = match name {
            "any" => TypeKind::Any,
            "boolean" => TypeKind::Boolean,
            "natural" => from(0.0, true),
            "integer" => from(f64::NEG_INFINITY, true),
            "real" => from(f64::NEG_INFINITY, false),
            "string" => TypeKind::String,
            "list" => TypeKind::List(ValueType::new("any", TypeKind::Any)),
            _ => return None,
        };
        Some(ValueType::new(name, kind))
    }

    /// Its name.
    pub fn name(&self) -> Name {
        self.0.0
    }

    /// What it contains.
    #[inline]
    pub fn kind(&self) -> &TypeKind {
        &self.0.1
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(&self, value: &Value) -> bool {
        match (self.kind(), value) {
            (_, &Value::Number(number))
                if exploration::is_unknown(number)
                    && let Some(is_member) = is_member(self, number) =>
            {
                is_member
            }
            (TypeKind::Any, _) | (TypeKind::Boolean, Value::Bool(_)) | (TypeKind::String, Value::Text(_)) => true,
            (TypeKind::Range { min, max, whole }, Value::Number(number)) => {
                (min..=max).contains(&number) && (!whole || is_whole(*number))
            }
            (TypeKind::Enumeration(members), _) => members.contains(value),
            (TypeKind::List(item_type), Value::List(items)) => {
                *item_type.kind() == TypeKind::Any || items.iter().all(|item| item_type.contains(item))
            }
            (TypeKind::Record(fields), Value::Object(object)) => {
                fields.iter().all(|(key, field_type)| object.get(key).is_some_and(|field| field_type.contains(field)))
            }
            _ => false,
        }
    }

    /// Whether every member is also a member of `other`.
    pub fn is_subset_of(&self, other: &ValueType) -> bool {
        use TypeKind::{Any, Boolean, Enumeration, List, Range, Record, String};
        match (self.kind(), other.kind()) {
            (_, Any) | (Boolean, Boolean) | (String, String) => true,
            (Enumeration(members), _) => members.iter().all(|member| other.contains(member)),
            (Boolean, _) => other.contains(&true.into()) && other.contains(&false.into()),
            (Range { min, max, whole }, Range { min: least, max: greatest, whole: must_be_whole }) => {
                least <= min && max <= greatest && (*whole || !must_be_whole)
            }
            (Range { min, max, whole: true }, Enumeration(members)) => {
                let count = max.floor() - min.ceil() + 1.0;
                count <= members.len() as f64
                    && (0..count as u32).all(|offset| other.contains(&(min.ceil() + f64::from(offset)).into()))
            }
            (List(items), List(allowed)) => items.is_subset_of(allowed),
            (Record(fields), Record(required)) => required.iter().all(|(key, allowed)| {
                fields.iter().any(|(candidate, field)| candidate == key && field.is_subset_of(allowed))
            }),
            _ => false,
        }
    }
}

#[inline]
fn is_whole(number: f64) -> bool {
    // `fract` is a call, which most numbers can be spared.
    number as i64 as f64 == number || number.fract() == 0.0
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

/// Whether `number` is in `value_type`, if it is an unknown.
#[cold]
fn is_member(value_type: &ValueType, number: f64) -> Option<bool> {
    Probe::with(|probe| {
        let set = probe.get(number).map(|_| probe.set_of(number))?;
        let is_sure = match *value_type.kind() {
            TypeKind::Any => true,
            TypeKind::Range { min, max, whole } => {
                set.is_finite && min <= set.least && set.most <= max && (set.is_whole || !whole)
            }
            _ => false,
        };
        Some(is_sure || probe.guess("requires a type of", number))
    })
}
