//! The messages that have been read, before their dates can be counted from the start.

use evtick_runtime::{Diagnostic, Name, Place, Result, Value};
use evtick_xml::table::{MOST_ERRORS, Moment, Timeline};

use super::input::TimedInput;

pub(super) struct Message {
    pub(super) moment: Moment,
    pub(super) port: Name,
    pub(super) value: Value,
}

#[derive(Default)]
pub(super) struct Found {
    messages: Vec<(Message, Place)>,
    pub(super) timeline: Timeline,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) errors: Vec<Diagnostic>,
}

impl Found {
    /// Keeps a message or an error, and says whether to read on.
    pub(super) fn add(&mut self, row: Result<Message>, place: Place, has_dates: bool) -> bool {
        match row.and_then(|message| self.timeline.learn(message.moment, || place.clone()).map(|()| message)) {
            Ok(message) => self.messages.push((message, place)),
            // A fault of the dates, such as their order of day and month, is mostly that of every row.
            Err(error) if has_dates => {
                self.errors.push(error.at(&place));
                return false;
            }
            Err(error) => self.errors.push(error.at(&place)),
        }
        self.errors.len() < MOST_ERRORS
    }

    pub(super) fn len(&self) -> usize {
        self.messages.len()
    }

    /// The times of the messages from `first` on.
    pub(super) fn seconds(&self, first: usize) -> impl Iterator<Item = f64> + Clone {
        self.messages[first..].iter().map(|(message, _)| self.timeline.seconds(message.moment))
    }

    pub(super) fn take_inputs(&mut self) -> Vec<TimedInput> {
        let timed = |(message, place): (Message, Place)| {
            TimedInput::new(self.timeline.seconds(message.moment), message.port, message.value).at(place)
        };
        self.messages.drain(..).map(timed).collect()
    }
}
