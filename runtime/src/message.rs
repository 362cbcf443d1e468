//! Messages, and the bags in which they come and go.

use std::ops::Deref;

use crate::{Name, Value};

/// A value on a port.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    /// The port that it leaves or arrives by.
    pub port: Name,
    /// What it carries.
    pub value: Value,
}

/// All the mail that reaches an atomic in one cycle. The order repeats from run to run, but should not be relied on.
#[derive(Debug, Default)]
pub struct Bag(pub(crate) Vec<Message>);

impl Bag {
    /// Takes the messages, and leaves null in place of each value. That saves cloning the values.
    #[inline]
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = Message> {
        self.0.iter_mut().map(|message| Message { port: message.port, value: std::mem::take(&mut message.value) })
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        match &self.0[..] {
            [message] if message.value.is_plain() => std::mem::forget(self.0.pop()),
            _ => clear(&mut self.0),
        }
    }

    /// Takes the value of the message at `index`, and leaves null in its place.
    ///
    /// # Panics
    /// If there is no such message.
    #[inline]
    pub fn take_value(&mut self, index: usize) -> Value {
        std::mem::take(self.value_mut(index))
    }

    /// The value of the message at `index`, to take or change.
    ///
    /// # Panics
    /// If there is no such message.
    #[inline]
    pub fn value_mut(&mut self, index: usize) -> &mut Value {
        &mut self.0[index].value
    }
}

/// Most values own nothing by the time that they are dropped, and finding that out is faster than dropping each.
#[inline(never)]
pub(crate) fn clear(messages: &mut Vec<Message>) {
    if messages.iter().fold(true, |all, message| all & message.value.is_plain()) {
        std::mem::forget(messages.drain(..));
    }
    messages.clear();
}

impl Deref for Bag {
    type Target = [Message];

    #[inline]
    fn deref(&self) -> &[Message] {
        &self.0
    }
}

/// The messages that an imminent atomic sends.
#[derive(Debug, Default)]
pub struct Outputs(pub(crate) Vec<Message>);

impl Outputs {
    /// Sends `value` on the output `port`.
    #[inline(always)]
    pub fn send(&mut self, port: impl Into<Name>, value: impl Into<Value>) {
        // With the growing kept apart, the message goes from registers straight to its place.
        if self.0.len() < self.0.capacity() {
            self.0.push(Message { port: port.into(), value: value.into() });
        } else {
            self.grow_and_send(port.into(), value.into());
        }
    }

    /// What has been sent, for a notation that holds back output until its next expiry.
    #[doc(hidden)]
    #[inline]
    pub fn messages(&mut self) -> &mut Vec<Message> {
        &mut self.0
    }

    #[cold]
    #[inline(never)]
    fn grow_and_send(&mut self, port: Name, value: Value) {
        self.0.push(Message { port, value });
    }
}
