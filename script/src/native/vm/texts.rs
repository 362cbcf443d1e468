//! Making strings, and turning values into them.

use evtick_runtime::Text;

use super::{Flow, Vm};
use crate::native::Val;
use crate::native::heap::Cell;
use crate::native::value::{Kind, Tag};

/// What `typeof` gives. They are the first literals of every program.
pub(in crate::native) const TYPE_NAMES: [&str; 6] = ["undefined", "object", "boolean", "number", "string", "function"];

/// A string from this length on is taken to be one that is built piece by piece.
const LONG: usize = 200;

impl Vm<'_, '_> {
    #[inline]
    pub(in crate::native) fn import_text(&mut self, text: &Text) -> Val {
        self.state.heap.import_text(text, self.realm)
    }

    pub(in crate::native) fn new_text(&mut self, text: &str) -> Flow<Val> {
        self.allocate(text.len()).map(|()| self.heap().add(Tag::Text, Cell::Text(text.into())))
    }

    pub(in crate::native) fn append(&mut self, text: &mut String, more: &str) -> Flow<()> {
        self.allow_text(text.len() + more.len()).map(|()| text.push_str(more))
    }

    /// `String(value)`.
    pub(in crate::native) fn text(&mut self, value: Val) -> Flow<Text> {
        if value.is(Tag::Literal) {
            return Ok(self.realm.text_of(value).clone());
        }
        if value.is(Tag::Text)
            && let Cell::Text(text) = &self.state.heap[value]
        {
            return Ok(text.clone());
        }
        let mut text = String::new();
        self.write_text(&mut text, value)?;
        self.scan(text.len()).map(|()| text.into())
    }

    pub(super) fn stringify(&mut self, value: Val) -> Flow<Val> {
        if value.is_text() { Ok(value) } else { self.text(value).and_then(|text| self.new_text(&text)) }
    }

    /// Appends `value` as a string.
    pub(in crate::native) fn write_text(&mut self, out: &mut String, value: Val) -> Flow<()> {
        match value.kind() {
            Kind::Undefined => out.push_str("undefined"),
            Kind::Null => out.push_str("null"),
            Kind::Bool(truth) => out.push_str(if truth { "true" } else { "false" }),
            Kind::Number(_) if let Some(whole) = value.as_index() => out.push_str(itoa::Buffer::new().format(whole)),
            Kind::Number(number) => out.push_str(ryu_js::Buffer::new().format(number)),
            Kind::Text => {
                let text = self.view().text(value).unwrap_or_default();
                self.allow_text(out.len() + text.len())?;
                out.push_str(text);
            }
            Kind::Builtin(_) | Kind::Object => {
                return self.primitive(value, ["toString", "valueOf"]).and_then(|value| self.write_text(out, value));
            }
        }
        self.allow_text(out.len())
    }

    /// `left + right` for primitives, of which one is a string.
    pub(super) fn concatenate(&mut self, left: Val, right: Val) -> Flow<Val> {
        let (known, mut text) = (self.view().text(left).map_or(0, str::len), String::with_capacity(48));
        if known >= LONG
            && left.is(Tag::Text)
            && let Cell::Prefix { buffer, length } = self.state.heap[left]
            && matches!(&self.state.heap[buffer], Cell::Buffer(whole) if whole.len() == length)
        {
            self.write_text(&mut text, right)?;
            self.allow_text(length + text.len())?;
            self.allocate(text.len())?;
            if let Cell::Buffer(whole) = &mut self.state.heap[buffer] {
                whole.push_str(&text);
            }
            return Ok(self.heap().add(Tag::Text, Cell::Prefix { buffer, length: length + text.len() }));
        }
        self.write_text(&mut text, left)?;
        self.write_text(&mut text, right)?;
        if known < LONG {
            return self.new_text(&text);
        }
        self.allocate(text.len())?;
        let (length, buffer) = (text.len(), self.heap().add(Tag::Text, Cell::Buffer(text)));
        Ok(self.heap().add(Tag::Text, Cell::Prefix { buffer, length }))
    }

    pub(super) fn type_of(&mut self, value: Val) -> Val {
        let position = match value.kind() {
            Kind::Undefined => 0,
            Kind::Builtin(_) | Kind::Object if self.is_function(value) => 5,
            Kind::Null | Kind::Builtin(_) | Kind::Object => 1,
            Kind::Bool(_) => 2,
            Kind::Number(_) => 3,
            Kind::Text => 4,
        };
        Val::tagged(Tag::Literal, position)
    }
}
