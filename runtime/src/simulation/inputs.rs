//! Messages from outside the root.

use std::collections::BTreeMap;

use crate::{Message, Name, Result, StateReader, StateWriter, Time, Value};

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
#[derive(Clone)]
pub(super) struct Inputs {
    waiting: BTreeMap<(Time, u32, u64), Message>,
    given: u64,
    next: Time,
    /// Those that have arrived, in a run that may have to be run again.
    taken: Option<Vec<((Time, u32), Message)>>,
}

impl Inputs {
    pub(super) fn new(keeps_taken: bool) -> Inputs {
        Inputs { waiting: BTreeMap::new(), given: 0, next: Time::NEVER, taken: keeps_taken.then(Vec::new) }
    }

    pub(super) fn keep_taken(&mut self, keeps: bool) {
        self.taken.take_if(|_| !keeps);
    }

    /// Those that have arrived and are kept, and then those that wait, each with its time and cycle.
    pub(super) fn all(&self) -> impl Iterator<Item = ((Time, u32), &Message)> {
        let taken = self.taken.iter().flatten().map(|(when, message)| (*when, message));
        taken.chain(self.waiting.iter().map(|(&(time, cycle, _), message)| ((time, cycle), message)))
    }

    pub(super) fn len(&self) -> usize {
        self.taken.as_ref().map_or(0, Vec::len) + self.waiting.len()
    }

    pub(super) fn write(&self, writer: &mut StateWriter) {
        writer.count(self.len() - self.waiting.len());
        writer.count(self.waiting.len());
        for ((time, cycle), message) in self.all() {
            writer.integer(time.steps());
            writer.integer(cycle);
            writer.text(&message.port);
            writer.value(&message.value);
        }
    }

    pub(super) fn read(reader: &mut StateReader, now: Time) -> Result<Inputs> {
        let (mut inputs, taken, waiting) = (Inputs::new(true), reader.count()?, reader.count()?);
        for position in 0..taken + waiting {
            let (time, cycle) = (Time::from_steps(reader.integer()?), reader.integer()?);
            let (port, value) = (Name::new(reader.text()?), reader.value()?);
            if position < taken {
                inputs.taken.get_or_insert_default().push(((time, cycle), Message { port, value }));
            } else {
                reader.require(now <= time && time < Time::NEVER, "an input waits for a time that is past")?;
                inputs.push(Input { time, cycle, port, value });
            }
        }
        Ok(inputs)
    }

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
                Some(entry) if entry.key().0 == self.next && entry.key().1 <= cycle => {
                    let ((time, cycle, _), message) = entry.remove_entry();
                    self.taken.iter_mut().for_each(|taken| taken.push(((time, cycle), message.clone())));
                    mail.push(message);
                }
                _ => break,
            }
        }
        self.next = self.waiting.first_key_value().map_or(Time::NEVER, |(key, _)| key.0);
    }
}
