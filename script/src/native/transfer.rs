//! Between the values of native code and those of messages.

use evtick_runtime::{Keys, Object, TypeKind, Value, ValueType};

use super::Val;
use super::fields::{Fields, Key};
use super::heap::{Content, Heap};
use crate::Data;
use crate::error::{Allowance, Outcome};

impl Val {
    #[inline]
    pub(super) fn primitive(value: &Value) -> Option<Val> {
        Some(match value {
            Value::List(_) | Value::Object(_) => return None,
            Value::Bool(truth) => Val::Bool(*truth),
            Value::Number(number) => Val::Number(*number),
            Value::Text(text) => Val::Text(text.clone()),
            _ => Val::Null,
        })
    }

    #[inline]
    pub(super) fn import(value: Value) -> Val {
        match value {
            Value::Text(text) => Val::Text(text),
            Value::List(_) | Value::Object(_) => Val::frozen(value),
            _ => Val::primitive(&value).unwrap_or_default(),
        }
    }

    #[inline]
    pub(super) fn import_data(data: Data) -> Val {
        match data {
            Data::Undefined => Val::Undefined,
            other => Val::import(other.into_value()),
        }
    }

    /// It as a message. A message that is only passed on is moved.
    #[inline]
    pub(super) fn into_message(self) -> Outcome<Value> {
        match self {
            Val::Number(number) => Ok(Value::Number(number)),
            Val::Heap(heap) => Heap::into_frozen(heap).or_else(|heap| Val::Heap(heap).to_message()),
            other => other.to_message(),
        }
    }

    #[inline]
    pub(super) fn to_message(&self) -> Outcome<Value> {
        self.export(0, &mut Allowance::default())
    }

    pub(super) fn to_data(&self) -> Outcome<Data> {
        if self.is_undefined() { Ok(Data::Undefined) } else { self.to_message().map(Data::Value) }
    }

    /// It as a part of a message, inside `depth` lists and objects.
    #[inline]
    pub(super) fn export(&self, depth: usize, allowance: &mut Allowance) -> Outcome<Value> {
        match self {
            Val::Undefined | Val::Null | Val::Unset => Ok(Value::Null),
            Val::Bool(truth) => Ok(Value::Bool(*truth)),
            Val::Number(number) => Ok(Value::Number(*number)),
            Val::Literal(text) => allowance.text(text).map(|()| Value::Text((*text).clone())),
            Val::Text(text) => allowance.text(text).map(|()| Value::Text(text.clone())),
            Val::Heap(heap) => export_heap(heap, depth, allowance),
        }
    }

    #[inline]
    pub(crate) fn is_of_type(&self, value_type: &ValueType) -> bool {
        match (value_type.kind(), self) {
            (TypeKind::Any, _) => true,
            (_, Val::Number(number)) => value_type.contains(&Value::Number(*number)),
            (_, Val::Heap(heap)) => is_heap_of_type(heap, value_type),
            (kind, _) => match (kind, self.as_text()) {
                (TypeKind::String, text) => text.is_some(),
                (TypeKind::Enumeration(members), Some(text)) => {
                    members.iter().any(|member| matches!(member, Value::Text(member) if member == text))
                }
                _ => self.to_message().is_ok_and(|value| value_type.contains(&value)),
            },
        }
    }
}

fn export_heap(heap: &Heap, depth: usize, allowance: &mut Allowance) -> Outcome<Value> {
    match &*heap.0.borrow() {
        Content::Frozen(value) if depth == 0 => Ok(value.clone()),
        Content::Frozen(value) => check(value, depth, allowance).map(|()| value.clone()),
        Content::Mail(messages) => {
            let list = Value::list(messages.iter().cloned());
            check(&list, depth, allowance).map(|()| list)
        }
        Content::Array(array) => {
            allowance.container(depth, array.items.len())?;
            let items = array.items.iter().map(|item| item.export(depth + 1, allowance));
            Ok(Value::List(items.collect::<Outcome<Vec<_>>>()?.into()))
        }
        Content::Object(Fields::Shaped(keys, values)) => export_object(keys.clone(), values, depth, allowance),
        Content::Object(table) => {
            let (keys, values): (Vec<_>, Vec<_>) =
                table.entries().into_iter().map(|(key, value)| (key.into_text(), value)).unzip();
            keys.iter().try_for_each(|key| allowance.text(key))?;
            export_object(Keys::new(keys), &values, depth, allowance)
        }
    }
}

#[inline]
pub(super) fn export_object(keys: Keys, values: &[Val], depth: usize, allowance: &mut Allowance) -> Outcome<Value> {
    allowance.container(depth, values.len())?;
    let mut failure = None;
    let values =
        values.iter().map_while(|value| value.export(depth + 1, allowance).map_err(|error| failure = Some(error)).ok());
    let object = Object::new(keys, values.fuse());
    failure.map_or(Ok(Value::Object(object)), Err)
}

/// A message that is wrapped in another gets deeper and larger, however often that has happened before.
fn check(value: &Value, depth: usize, allowance: &mut Allowance) -> Outcome<()> {
    let members = match value {
        Value::Text(text) => return allowance.text(text),
        Value::List(items) => items,
        Value::Object(object) => object.values(),
        _ => return Ok(()),
    };
    allowance.container(depth, members.len())?;
    members.iter().try_for_each(|member| check(member, depth + 1, allowance))
}

/// The recursion follows the type, whose depth is bounded.
fn is_heap_of_type(heap: &Heap, value_type: &ValueType) -> bool {
    match (&*heap.0.borrow(), value_type.kind()) {
        (Content::Frozen(value), _) => value_type.contains(value),
        (Content::Mail(_) | Content::Array(_), TypeKind::List(item_type)) if *item_type.kind() == TypeKind::Any => true,
        (Content::Mail(messages), TypeKind::List(item_type)) => messages.iter().all(|item| item_type.contains(item)),
        (Content::Array(array), TypeKind::List(item_type)) => array.items.iter().all(|item| item.is_of_type(item_type)),
        (Content::Object(fields), TypeKind::Record(wanted)) => wanted
            .iter()
            .all(|(key, field_type)| fields.get(&Key::of(key)).is_some_and(|field| field.is_of_type(field_type))),
        (_, TypeKind::Enumeration(_)) => {
            export_heap(heap, 0, &mut Allowance::default()).is_ok_and(|value| value_type.contains(&value))
        }
        _ => false,
    }
}
