//! Writing a state.

use super::{Form, Label, SHORT_TEXT, SMALL_NUMBERS, SavedState, TimeKind, tag};
use crate::hash::hash_text;
use crate::{Time, Value, name};

/// What [`Atomic::save`](crate::Atomic::save) writes a state to. A [`StateReader`](super::StateReader) gives it back
/// in the same order.
#[derive(Debug, Default)]
pub struct StateWriter {
    state: SavedState,
    is_aside: bool,
    /// That of the next number, unless it is in a message outside the variables.
    label: Option<Label>,
}

impl StateWriter {
    /// Writes a whole number.
    #[inline]
    pub fn integer(&mut self, integer: impl Into<u64>) {
        let (bytes, mut rest) = (self.bytes(), integer.into());
        while rest >= 0x80 {
            bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        bytes.push(rest as u8);
    }

    /// Writes how many items follow, or a position.
    #[inline]
    pub fn count(&mut self, count: usize) {
        self.integer(count as u64);
    }

    /// Writes true or false.
    #[inline]
    pub fn flag(&mut self, flag: bool) {
        self.integer(flag);
    }

    /// Writes a double exactly, but that all NaNs are one.
    #[inline]
    pub fn number(&mut self, number: f64) {
        if self.is_portable() || self.is_aside {
            return self.fixed_number(number);
        }
        let (variable, field) = self.label();
        self.state.numbers.push((variable, field, if number.is_nan() { f64::NAN } else { number }));
    }

    /// Writes a text.
    pub fn text(&mut self, text: &str) {
        self.blob(text.as_bytes());
    }

    /// Writes any bytes.
    pub fn blob(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.bytes().extend(bytes);
    }

    /// Writes a value.
    pub fn value(&mut self, value: &Value) {
        match value {
            Value::Null => self.integer(tag::NULL),
            Value::Bool(truth) => self.integer(if *truth { tag::TRUE } else { tag::FALSE }),
            Value::Number(number) => {
                self.integer(tag::NUMBER);
                self.number(*number);
            }
            Value::Text(text) if text.len() <= SHORT_TEXT || !self.is_portable() => {
                self.integer(tag::TEXT);
                self.text(text);
            }
            Value::List(items) if !self.is_portable() => {
                self.integer(tag::LIST);
                self.list(items.iter(), StateWriter::value);
            }
            Value::Object(object) if !self.is_portable() => {
                self.integer(tag::OBJECT);
                self.list(object.iter(), |writer, (key, value)| {
                    writer.field(key, |writer| writer.value(value));
                });
            }
            _ => {
                self.integer(tag::SHARED);
                self.state.values.push(value.clone());
            }
        }
    }

    /// Writes when a timer is due, which may be [`Time::NEVER`].
    pub fn deadline(&mut self, at: Time) {
        self.time(TimeKind::Deadline, at);
    }

    /// Writes an instant that is past.
    pub fn since(&mut self, instant: Time) {
        self.time(TimeKind::Since, instant);
    }

    /// Writes how many items there are, and then each.
    pub fn list<T>(&mut self, items: impl ExactSizeIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        self.count(items.len());
        items.for_each(|item| write(self, item));
    }

    /// Writes whether there is an item, and then the item.
    pub fn optional<T>(&mut self, item: Option<T>, write: impl FnMut(&mut Self, T)) {
        self.list(item.into_iter(), write);
    }

    /// Writes what only feeds statistics, and so makes no difference to what the atomic will do.
    #[doc(hidden)]
    pub fn aside(&mut self, write: impl FnOnce(&mut Self)) {
        let before = std::mem::replace(&mut self.is_aside, self.state.form == Form::Canonical);
        write(self);
        self.is_aside = before;
    }

    #[inline]
    fn bytes(&mut self) -> &mut Vec<u8> {
        if self.is_aside { &mut self.state.aside } else { &mut self.state.bytes }
    }
}

/// For evtick's own notations and searches.
#[doc(hidden)]
impl StateWriter {
    pub fn new(form: Form) -> StateWriter {
        StateWriter { state: SavedState { form, ..SavedState::default() }, ..StateWriter::default() }
    }

    #[inline]
    pub fn is_portable(&self) -> bool {
        self.state.form == Form::Portable
    }

    pub fn time(&mut self, kind: TimeKind, time: Time) {
        self.flag(time != Time::NEVER);
        match time {
            Time::NEVER => {}
            _ if self.is_portable() || self.is_aside => self.integer(time.steps()),
            _ => self.state.times.push((kind, time)),
        }
    }

    /// Writes one of the things that a model has, such as a state. Its name finds it if a later release numbers it anew.
    #[inline]
    pub fn named<N: AsRef<str>>(&mut self, position: usize, name: impl FnOnce() -> N) {
        self.count(position);
        if self.is_portable() {
            self.text(name().as_ref());
        }
    }

    /// Writes a number that is part of the bytes in either form, as a key is.
    pub fn fixed_number(&mut self, number: f64) {
        let whole = number as u64;
        if whole < SMALL_NUMBERS && (whole as f64).to_bits() == number.to_bits() {
            return self.integer(whole + 1);
        }
        self.integer(0u8);
        self.bytes().extend(if number.is_nan() { f64::NAN } else { number }.to_le_bytes());
    }

    #[inline]
    pub fn label(&self) -> Label {
        self.label.unwrap_or_else(|| (name!("ev:message"), 0))
    }

    /// Gives this label to the numbers that `write` writes.
    #[inline]
    pub fn labelled(&mut self, label: Label, write: impl FnOnce(&mut Self)) {
        let before = self.label.replace(label);
        write(self);
        self.label = before;
    }

    /// Writes the key of a field, and then its value.
    pub fn field(&mut self, key: &str, write: impl FnOnce(&mut Self)) {
        self.text(key);
        self.labelled((self.label().0, hash_text(key)), write);
    }

    /// Forgets what has been written, and keeps the room.
    pub fn clear(&mut self) {
        let SavedState { bytes, aside, times, numbers, values, .. } = &mut self.state;
        bytes.clear();
        aside.clear();
        times.clear();
        numbers.clear();
        values.clear();
    }

    pub fn state(&self) -> &SavedState {
        &self.state
    }

    pub fn into_state(self) -> SavedState {
        self.state
    }
}
