//! Messages from outside the root.

use std::collections::BTreeMap;

use crate::{Message, Name, Time, Value};

/// A message for an input port of the root.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Input {
    /// When it arrives.
    pub time: Time,
    /// The cycle of that instant that it waits for, if the instant has that many. Usually 0.
    pub cycle: u32,
    /// The port.
    pub port: Name,
    /// What it carries.
    pub value: Value,
}

impl Input {
    /// An input that is mail in the first cycle at `time`.
    pub fn new(time: Time, port: impl Into<Name>, value: impl Into<Value>) -> Input {
        Input { time, cycle: 0, port: port.into(), value: value.into() }
    }
}

/// The inputs still to come, by time and cycle and then in the order given.
pub(super) struct Inputs {
    waiting: BTreeMap<(Time, u32, u64), Message>,
    given: u64,
    next: Time,
}

impl Default for Inputs {
    fn default() -> Inputs {
        Inputs { waiting: BTreeMap::new(), given: 0, next: Time::NEVER }
    }
}

impl Inputs {
    pub(super) fn push(&mut self, Input { time, cycle, port, value }: Input) {
        self.waiting.insert((time, cycle, self.given), Message { port, value });
        self.given += 1;
        self.next = self.next.min(time);
    }

    #[inline]
    pub(super) fn next_time(&self) -> Time {
        self.next
    }

    /// The cycle that the next input waits for.
    pub(super) fn next_cycle(&self) -> u32 {
        self.waiting.first_key_value().map_or(0, |(key, _)| key.1)
    }

    /// Moves at most `most` inputs of the next time to `mail`: those that wait for no cycle after `cycle`.
    pub(super) fn take(&mut self, cycle: u32, most: usize, mail: &mut Vec<Message>) {
        while mail.len() < most {
            match self.waiting.first_entry() {
                Some(entry) if entry.key().0 == self.next && entry.key().1 <= cycle => mail.push(entry.remove()),
                _ => break,
            }
        }
        self.next = self.waiting.first_key_value().map_or(Time::NEVER, |(key, _)| key.0);
    }
}
