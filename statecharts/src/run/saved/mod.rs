//! A chart's state between two transitions, as bytes.
//!
//! They say what the standard would: active states, histories, data, invocations, timers and deferred events. No
//! queue of events is among them, since each is empty by the end of a transition.

mod events;
pub(super) mod joins;
mod numbering;
mod sessions;
mod states;
mod timers;

use evtick_runtime::{Context, Message, Name, Result, StateReader, StateWriter, Time};

use self::numbering::Numbering;
use super::instance::Instance;
use super::session::{Session, Shared};
use crate::automaton::{Automaton, Role};

impl Instance {
    pub(super) fn write_state(&self, writer: &mut StateWriter) -> bool {
        let extras = self.shared.extras.as_deref();
        let numbering = &Numbering::of(&self.root, &self.shared, writer);
        writer.integer(numbering.last);
        if !sessions::write(writer, &self.root, &self.shared, numbering) {
            return false;
        }
        timers::write(writer, &self.root, &self.shared, numbering);
        writer.optional(extras.filter(|extras| !extras.held.is_empty()), |writer, extras| {
            writer.deadline(extras.held_at);
            writer.list(extras.held.iter(), |writer, message| {
                writer.text(&message.port);
                writer.value(&message.value);
            });
        });
        writer.optional(extras.and_then(|extras| extras.leaving.as_ref()), |writer, (levels, place)| {
            writer.count(*levels);
            events::write_place(writer, place);
        });
        true
    }

    pub(super) fn read_state(&mut self, reader: &mut StateReader, context: &mut Context) -> Result<()> {
        let role = Role::of_root(context.recording());
        if self.root.automaton.role != role {
            self.root = Session::new(Automaton::of(&self.root.automaton.chart, role));
        }
        (self.shared, self.arguments) = (Shared { sleep: Time::NEVER, extras: None }, None);
        self.root.state.extras = None;

        let last_number = reader.counter()?;
        if last_number > 0 {
            self.shared.extras().last_number = last_number;
        }
        sessions::read(reader, &mut self.root, &mut self.shared, context)?;
        timers::read(reader, &self.root, &mut self.shared)?;
        if reader.flag()? {
            let extras = self.shared.extras();
            extras.held_at = reader.deadline()?;
            extras.held = reader.list(|it| Ok(Message { port: Name::new(it.text()?), value: it.value()? }))?;
        }
        if reader.flag()? {
            let chart = &self.root.automaton.chart;
            self.shared.extras().leaving = Some((reader.integer()?, events::read_place(reader, chart)?));
        }
        Ok(())
    }
}
