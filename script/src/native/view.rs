//! What can be told of a value without running code or changing anything.

use evtick_runtime::{Keys, Object as Record, TypeKind, Value, ValueType};

use super::Val;
use super::builtins::{self, standard};
use super::heap::{Cell, Fields, Heap, Key, Message, Object, Shapes, members};
use super::realm::Realm;
use super::value::{Kind, Tag};
use crate::ScriptError;
use crate::error::{Allowance, Outcome};

#[derive(Clone, Copy)]
pub(in crate::native) struct View<'a> {
    pub(super) heap: &'a Heap,
    pub(super) realm: &'a Realm,
}

/// Why a value did not become a message.
pub(super) enum Refusal {
    Error(ScriptError),
    /// It has a getter, or a part that travels as its text.
    NeedsCode,
}

impl From<ScriptError> for Refusal {
    fn from(error: ScriptError) -> Refusal {
        Refusal::Error(error)
    }
}

type Exported = Result<Value, Refusal>;

impl<'a> View<'a> {
    #[inline]
    pub(super) fn text(self, value: Val) -> Option<&'a str> {
        match value {
            _ if value.is(Tag::Literal) => Some(self.realm.text_of(value)),
            _ => value.is(Tag::Text).then(|| self.heap.text(value)),
        }
    }

    #[inline]
    pub(super) fn array_length(self, value: Val) -> Option<usize> {
        match self.heap.object(value)? {
            Cell::Array { items, .. } => Some(items.len()),
            Cell::Message(message) => message.value.as_list().map(<[Value]>::len),
            _ => None,
        }
    }

    /// `===`.
    #[inline]
    pub(super) fn is_same(self, left: Val, right: Val) -> bool {
        match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => left == right,
            _ if left != right && (left.is(Tag::Text) || right.is(Tag::Text)) => self.text(left) == self.text(right),
            _ => left == right,
        }
    }

    pub(super) fn is_function(self, value: Val) -> bool {
        matches!(self.heap.object(value), Some(Cell::Closure { .. } | Cell::Bound(_))) || builtins::is_function(value)
    }

    pub(super) fn is_frozen(self, value: Val) -> bool {
        match self.heap.object(value) {
            Some(Cell::Object(Object { is_frozen, .. }) | Cell::Array { is_frozen, .. }) => *is_frozen,
            _ => !value.is_object() || value == standard::SIM,
        }
    }

    pub(super) fn prototype(self, value: Val) -> Val {
        match value.kind() {
            Kind::Undefined | Kind::Null => Val::NULL,
            Kind::Bool(_) => standard::BOOLEAN_PROTOTYPE,
            Kind::Number(_) => standard::NUMBER_PROTOTYPE,
            Kind::Text => standard::STRING_PROTOTYPE,
            Kind::Builtin(_) => builtins::prototype(value),
            Kind::Object => match &self.heap[value] {
                Cell::Object(object) => object.prototype,
                Cell::Array { .. } | Cell::Message(Message { value: Value::List(_), .. }) => standard::ARRAY_PROTOTYPE,
                Cell::Closure { named, .. } if named.is_object() => self.prototype(*named),
                Cell::Closure { .. } | Cell::Bound(_) => standard::FUNCTION_PROTOTYPE,
                Cell::Collection(collection) if collection.is_map => standard::MAP_PROTOTYPE,
                Cell::Collection(_) => standard::SET_PROTOTYPE,
                Cell::Iterator { .. } => standard::ITERATOR_PROTOTYPE,
                _ => standard::OBJECT_PROTOTYPE,
            },
        }
    }

    /// A value as a message.
    #[inline]
    pub(super) fn export(self, value: Val) -> Exported {
        self.export_as_it_is(value).map_or_else(|| self.export_within(value, 0, &mut Allowance::default()), Ok)
    }

    /// A number, or a message that has not been looked into, which is only shared once more.
    #[inline(always)]
    pub(super) fn export_as_it_is(self, value: Val) -> Option<Value> {
        value.as_number().map(Value::Number).or_else(|| match self.heap.object(value)? {
            Cell::Message(Message { value: Value::Object(record), opened, .. }) if opened.is_empty() => {
                Some(Value::Object(record.clone()))
            }
            Cell::Message(message) if message.opened.is_empty() => Some(message.value.clone()),
            _ => None,
        })
    }

    /// A value as a part of a message, inside `depth` lists and objects.
    #[inline(always)]
    fn export_within(self, value: Val, depth: usize, allowance: &mut Allowance) -> Exported {
        Ok(match value.kind() {
            Kind::Number(number) => Value::Number(number),
            Kind::Bool(truth) => Value::Bool(truth),
            Kind::Undefined if value.is(Tag::Accessor) => return Err(Refusal::NeedsCode),
            Kind::Undefined | Kind::Null => Value::Null,
            Kind::Text => {
                let text = match value.is(Tag::Literal) {
                    true => self.realm.text_of(value).clone(),
                    false if let Cell::Text(text) = &self.heap[value] => text.clone(),
                    false => self.heap.text(value).into(),
                };
                allowance.text(&text).map(|()| Value::Text(text))?
            }
            Kind::Builtin(_) if builtins::is_function(value) => Value::Null,
            Kind::Builtin(_) => return Err(Refusal::NeedsCode),
            Kind::Object => return self.export_cell(value, depth, allowance),
        })
    }

    #[inline(never)]
    fn export_cell(self, value: Val, depth: usize, allowance: &mut Allowance) -> Exported {
        match &self.heap[value] {
            Cell::Message(message) => self.export_message(message, depth, allowance),
            Cell::Array { items, .. } => self.export_list(items.len(), items.iter().copied(), depth, allowance),
            Cell::Object(object) => self.export_object(object, depth, allowance),
            Cell::Collection(set) if !set.is_map => {
                self.export_list(set.len(), set.entries().map(|entry| entry.key), depth, allowance)
            }
            Cell::Collection(map) => {
                allowance.container(depth, map.len())?;
                let pairs = map.entries().map(|it| self.export_list(2, [it.key, it.value], depth + 1, allowance));
                Ok(Value::list(pairs.collect::<Result<Vec<_>, _>>()?))
            }
            Cell::Iterator { .. } => Ok(Value::object::<&str, Value>([])),
            Cell::Xml(text) => Ok(Value::Text(text.clone())),
            _ => Ok(Value::Null),
        }
    }

    fn export_list(
        self,
        length: usize,
        items: impl IntoIterator<Item = Val>,
        depth: usize,
        allowance: &mut Allowance,
    ) -> Exported {
        allowance.container(depth, length)?;
        let items = items.into_iter().map(|item| self.export_within(item, depth + 1, allowance));
        Ok(Value::List(items.collect::<Result<Vec<_>, _>>()?.into()))
    }

    #[inline]
    fn export_object(self, object: &Object, depth: usize, allowance: &mut Allowance) -> Exported {
        let ancestors =
            || std::iter::successors(Some(object.prototype), |&it| it.is(Tag::Object).then(|| self.prototype(it)));
        if object.prototype != standard::OBJECT_PROTOTYPE
            && ancestors().last().is_some_and(|root| root != standard::OBJECT_PROTOTYPE && root != Val::NULL)
        {
            return Err(Refusal::NeedsCode);
        }
        let shapes = self.realm.shapes.borrow();
        if let Some((keys, values)) = self.as_record(object, &shapes) {
            return self.export_record(keys.clone(), values, depth, allowance);
        }
        let fields = object.entries(&shapes).into_iter().filter(|(_, value)| !self.is_function(*value));
        let (keys, values): (Vec<_>, Vec<_>) = fields.map(|(key, value)| (key.into_text(), value)).unzip();
        keys.iter().try_for_each(|key| allowance.text(key))?;
        self.export_record(Keys::new(keys), &values, depth, allowance)
    }

    /// The keys and values of an object, unless a message leaves some of them out.
    #[inline(always)]
    fn as_record<'o>(self, object: &'o Object, shapes: &'o Shapes) -> Option<(&'o Keys, &'o [Val])> {
        let Fields::Shaped(shape, values) = &object.fields else { return None };
        for &value in values {
            if value.is_object() && self.is_function(value) {
                return None;
            }
        }
        (object.hidden == 0 && !shapes.has_private(*shape)).then(|| (shapes.keys(*shape), &values[..]))
    }

    /// An object as most messages are: one without a class, whose fields are numbers, literals and the like.
    #[inline(always)]
    pub(super) fn export_flat(self, value: Val) -> Option<Record> {
        let Cell::Object(object @ Object { prototype: standard::OBJECT_PROTOTYPE, .. }) = self.heap.object(value)?
        else {
            return None;
        };
        let shapes = self.realm.shapes.borrow();
        let (keys, values) = self.as_record(object, &shapes)?;
        let field = |position: usize| match values[position] {
            value if let Some(number) = value.as_number() => Ok(Value::Number(number)),
            value if value.is(Tag::Literal) => Ok(Value::Text(self.realm.text_of(value).clone())),
            value @ (Val::TRUE | Val::FALSE) => Ok(Value::Bool(value == Val::TRUE)),
            value => value.is_nullish().then_some(Value::Null).ok_or(()),
        };
        Record::try_new(keys.clone(), field).ok()
    }

    #[inline]
    fn export_record(self, keys: Keys, values: &[Val], depth: usize, allowance: &mut Allowance) -> Exported {
        allowance.container(depth, values.len())?;
        let field = |position: usize| self.export_within(values[position], depth + 1, allowance);
        Record::try_new(keys, field).map(Value::Object)
    }

    fn export_message(self, message: &Message, depth: usize, allowance: &mut Allowance) -> Exported {
        if self.is_untouched(message) {
            return Ok(check(&message.value, depth, allowance).map(|()| message.value.clone())?);
        }
        let (keys, members) = (message.value.as_object().map(|object| object.keys().clone()), members(&message.value));
        allowance.container(depth, members.len())?;
        let member = |(member, position): (&Value, u32)| match message.opened.iter().find(|it| it.0 == position) {
            Some(opened) => self.export_within(opened.1, depth + 1, allowance),
            None => Ok(check(member, depth + 1, allowance).map(|()| member.clone())?),
        };
        let members = members.iter().zip(0..).map(member).collect::<Result<Vec<_>, _>>()?;
        Ok(match keys {
            Some(keys) => Value::Object(Record::new(keys, members)),
            None => Value::list(members),
        })
    }

    /// The recursion follows the message, whose depth is bounded.
    fn is_untouched(self, message: &Message) -> bool {
        message.opened.iter().all(|it| matches!(&self.heap[it.1], Cell::Message(inner) if self.is_untouched(inner)))
    }

    /// The recursion follows the type, whose depth is bounded.
    pub(super) fn is_of_type(self, value: Val, value_type: &ValueType) -> bool {
        match (value_type.kind(), self.heap.object(value)) {
            (TypeKind::Any, _) => true,
            _ if let Some(number) = value.as_number() => value_type.contains(&Value::Number(number)),
            (TypeKind::String, _) => value.is_text(),
            (TypeKind::Enumeration(members), _) if let Some(text) = self.text(value) => {
                members.iter().any(|member| member.as_str() == Some(text))
            }
            (TypeKind::List(item_type), Some(Cell::Array { items, .. })) => {
                *item_type.kind() == TypeKind::Any || items.iter().all(|&item| self.is_of_type(item, item_type))
            }
            (TypeKind::Record(wanted), Some(Cell::Object(object))) => wanted.iter().all(|(key, field_type)| {
                let field = object.fields.get(&Key::of(key.clone()), &self.realm.shapes.borrow());
                field.is_some_and(|field| self.is_of_type(field, field_type))
            }),
            _ => self.export(value).is_ok_and(|value| value_type.contains(&value)),
        }
    }
}

/// A message that is wrapped in another gets deeper and larger, however often that has happened before.
fn check(value: &Value, depth: usize, allowance: &mut Allowance) -> Outcome<()> {
    let members = match value {
        Value::Text(text) => return allowance.text(text),
        Value::List(_) | Value::Object(_) => members(value),
        _ => return Ok(()),
    };
    allowance.container(depth, members.len())?;
    for member in members {
        if matches!(member, Value::Text(_) | Value::List(_) | Value::Object(_)) {
            check(member, depth + 1, allowance)?;
        }
    }
    Ok(())
}
