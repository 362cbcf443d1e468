//! Between the values of native code and those of messages.

use evtick_runtime::{Text, Value};
use smallvec::SmallVec;

use super::{Flow, Vm};
use crate::Data;
use crate::error::Allowance;
use crate::native::Val;
use crate::native::builtins::standard;
use crate::native::heap::{Cell, Fields, Heap, Key, Message, Object, Shape, VALUE_BYTES, members};
use crate::native::realm::Realm;
use crate::native::value::Tag;
use crate::native::view::Refusal;

/// A message of which more members than this have been opened is copied.
const MOST_OPENED: usize = 8;

impl Heap {
    #[inline]
    pub(in crate::native) fn import(&mut self, value: Value, realm: &Realm) -> Val {
        match value {
            Value::Number(number) => number.into(),
            Value::Text(text) => self.import_text(&text, realm),
            Value::List(_) | Value::Object(_) => self.import_message(value),
            _ => realm.plain(&value).unwrap_or(Val::NULL),
        }
    }

    /// `value` is a list or an object.
    #[inline(always)]
    pub(in crate::native) fn import_message(&mut self, value: Value) -> Val {
        // It is only shared so far. A collection counts it in full.
        self.spend(value.as_list().map_or(4 * VALUE_BYTES, size_of_val));
        self.add(Tag::Object, Cell::Message(Message { value, shape: Shape::UNKNOWN, opened: SmallVec::new() }))
    }

    pub(in crate::native) fn import_text(&mut self, text: &Text, realm: &Realm) -> Val {
        realm.literal_of(text).unwrap_or_else(|| self.new_text(text.clone()))
    }

    fn new_text(&mut self, text: Text) -> Val {
        self.spend(text.len());
        self.add(Tag::Text, Cell::Text(text))
    }

    #[inline]
    pub(in crate::native) fn import_data(&mut self, data: Data, realm: &Realm) -> Val {
        match data {
            Data::Undefined => Val::UNDEFINED,
            other => self.import(other.into_value(), realm),
        }
    }
}

impl Vm<'_, '_> {
    pub(in crate::native) fn import(&mut self, value: Value) -> Val {
        self.state.heap.import(value, self.realm)
    }

    /// The member at `position` of a message or of an object that has a shape.
    pub(super) fn member(&mut self, holder: Val, position: usize) -> Flow<Val> {
        let message = match &self.state.heap[holder] {
            Cell::Object(Object { fields: Fields::Shaped(_, values), .. }) => return Ok(values[position]),
            Cell::Message(message) => message,
            _ => unreachable!("nothing else has positions"),
        };
        let member = &members(&message.value)[position];
        let value = match member {
            Value::Text(text) if let Some(literal) = self.realm.literal_of(text) => return Ok(literal),
            Value::Text(text) => return Ok(self.state.heap.new_text(text.clone())),
            Value::List(_) | Value::Object(_) => match message.opened.iter().find(|it| it.0 as usize == position) {
                Some(opened) => return Ok(opened.1),
                None => self.state.heap.import_message(member.clone()),
            },
            _ => return Ok(self.realm.plain(member).unwrap_or(Val::NULL)),
        };
        if let Cell::Message(message) = &mut self.state.heap[holder] {
            message.opened.push((position as u32, value));
            if message.opened.len() > MOST_OPENED {
                self.thaw(holder)?;
            }
        }
        Ok(value)
    }

    /// Makes a message an array or object of this instance's own. Its members stay messages.
    #[inline(never)]
    pub(in crate::native) fn thaw(&mut self, value: Val) -> Flow<()> {
        let Some(Cell::Message(message)) = self.state.heap.object(value) else { return Ok(()) };
        let Message { value: whole, opened, .. } = message.clone();
        self.allocate(members(&whole).len() * VALUE_BYTES)?;
        let shape = self.shape(value);
        let values = members(&whole).iter().zip(0..).map(|(member, position)| {
            let known = opened.iter().find(|opened| opened.0 == position).map(|opened| opened.1);
            known.unwrap_or_else(|| self.state.heap.import(member.clone(), self.realm))
        });
        let plain = |fields| Cell::Object(Object::new(standard::OBJECT_PROTOTYPE, fields));
        self.state.heap[value] = match (whole.as_object(), shape) {
            (None, _) => {
                Cell::Array { is_frozen: false, is_claimed: false, items: values.collect(), named: Val::UNDEFINED }
            }
            (_, Some(shape)) => plain(Fields::Shaped(shape, values.collect())),
            (Some(object), None) => {
                let (mut fields, shapes) = (Fields::default(), &mut self.realm.shapes.borrow_mut());
                let entries = object.keys().iter().cloned().map(Key::of).zip(values);
                entries.for_each(|(key, value)| fields.insert(&key, value, false, shapes));
                plain(fields)
            }
        };
        Ok(())
    }

    /// A value as a message.
    #[inline(always)]
    pub(in crate::native) fn export(&mut self, value: Val) -> Flow<Value> {
        self.view().export_as_it_is(value).map_or_else(|| self.export_copy(value), Ok)
    }

    #[inline(never)]
    fn export_copy(&mut self, value: Val) -> Flow<Value> {
        if let Some(record) = self.view().export_flat(value) {
            return Ok(Value::Object(record));
        }
        let exported = match self.view().export(value) {
            Err(Refusal::NeedsCode) => {
                let plain = self.locked(|vm| vm.plain_copy(value, 0, &mut Allowance::default()))?;
                self.view().export(plain)
            }
            other => other,
        };
        exported.map_err(|refusal| match refusal {
            Refusal::Error(error) => error.into(),
            Refusal::NeedsCode => unreachable!("a plain copy has no getters"),
        })
    }

    #[inline(always)]
    pub(in crate::native) fn export_data(&mut self, value: Val) -> Flow<Data> {
        match self.state.heap.object(value) {
            _ if value == Val::UNDEFINED => Ok(Data::Undefined),
            Some(Cell::Xml(text)) => Ok(Data::Xml(text.clone())),
            _ => self.export(value).map(Data::Value),
        }
    }

    /// A copy in which getters have been called, and dates, errors and patterns are their texts.
    fn plain_copy(&mut self, value: Val, depth: usize, allowance: &mut Allowance) -> Flow<Val> {
        if !value.is_object() || self.is_function(value) {
            return Ok(value);
        }
        if self.inherits(value, standard::DATE_PROTOTYPE)? {
            let method = self.get(value, &"toJSON".into())?;
            return self
                .call(method, value, &[])
                .and_then(|text| if text.is_object() { self.stringify(text) } else { Ok(text) });
        }
        if self.inherits(value, standard::ERROR_PROTOTYPE)? || self.inherits(value, standard::REGEXP_PROTOTYPE)? {
            return self.stringify(value);
        }
        if self.is_iterable(value) && !matches!(self.state.heap[value], Cell::Iterator { .. }) {
            let items = self.drain(value)?;
            allowance.container(depth, items.len())?;
            let items =
                items.into_iter().map(|item| self.plain_copy(item, depth + 1, allowance)).collect::<Flow<_>>()?;
            return self.new_array(items);
        }
        let (keys, copy) = (self.keys(value)?, self.new_object(standard::OBJECT_PROTOTYPE));
        allowance.container(depth, keys.len())?;
        for key in keys {
            let field = self.get(value, &key)?;
            let field = self.plain_copy(field, depth + 1, allowance)?;
            self.define(copy, &key, field, false)?;
        }
        Ok(copy)
    }
}
