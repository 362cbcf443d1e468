//! `<send>`, with the SCXML event processor.

use evtick_runtime::{Diagnostic, Name, Object, Place, Result, Text, Time, Value, name};
use evtick_script::{Data, Location, ScriptError};

use super::event::{Event, EventName, Kind};
use super::session::SessionId;
use super::timers::{Tag, Timer};
use super::turn::Turn;
use crate::read::{parse_delay, refuse_processor};
use crate::{Attribute, Code, Delay, Payload, SendAction};

#[derive(Clone, Copy)]
pub(super) enum Destination {
    Internal,
    Session(SessionId),
    /// The port that is named after the event.
    Output,
}

/// Why a `<send>` or `<invoke>` was not carried out.
pub(super) enum Fault {
    /// The name of the error event to raise, and what went wrong.
    Raises(Name, Diagnostic),
    StopsTheRun(Diagnostic),
}

impl Fault {
    pub(super) fn execution(failure: Diagnostic) -> Fault {
        Fault::Raises(name!("error.execution"), failure)
    }
}

impl From<ScriptError> for Fault {
    fn from(error: ScriptError) -> Fault {
        if error.is_fatal() { Fault::StopsTheRun(error.into()) } else { Fault::execution(error.into()) }
    }
}

impl Turn<'_, '_, '_> {
    /// Returns false if it raised an error.
    pub(super) fn send(&mut self, send: &SendAction, place: &Place) -> Result<bool> {
        let generated = send.id_location.map(|_| Text::from(format!("send.{}", self.shared.next_number())));
        let id = send.id.clone().or(generated);
        match self.try_send(send, id.clone(), place) {
            Ok(()) => Ok(true),
            Err(fault) => self.report(fault, id, place).map(|()| false),
        }
    }

    pub(super) fn report(&mut self, fault: Fault, send_id: Option<Text>, place: &Place) -> Result<()> {
        match fault {
            Fault::Raises(name, failure) => self.raise(Event { send_id, ..Event::error(name, failure.at(place)) }),
            Fault::StopsTheRun(error) => return Err(error.at(place)),
        }
        Ok(())
    }

    fn try_send(&mut self, send: &SendAction, send_id: Option<Text>, place: &Place) -> Result<(), Fault> {
        if let Some((location, id)) = send.id_location.zip(send_id.clone()) {
            self.store(location, id.into())?;
        }
        if let Some(refusal) = self.optional_text(&send.processor)?.and_then(|processor| refuse_processor(&processor)) {
            return Err(Fault::execution(refusal));
        }
        let name = match send.name {
            Some(name) => EventName::Fixed(name),
            None => EventName::Computed(self.text_of(&send.event)?),
        };
        let target = send
            .target
            .as_ref()
            .filter(|target| target.literal().is_none())
            .map(|target| self.text_of(target))
            .transpose()?;
        let due = send.delay.as_ref().map(|delay| self.due(delay)).transpose()?;
        let data = self.data_of(&send.payload)?;
        let target = target.as_deref().or(send.target.as_ref().and_then(Attribute::literal));
        let Some(destination) = self.destination(target, place)? else { return Ok(()) };

        let (session, mut event) = (self.session.id(), Event { send_id, ..Event::new(name, Kind::Internal, data) });
        if let Destination::Session(receiver) = destination {
            let invoker = self.session.invoker().filter(|invoker| invoker.session == receiver);
            (event.kind, event.origin, event.invoke_id) =
                (Kind::External, Some(session), invoker.map(|invoker| invoker.invoke_id.clone()));
        }
        match due {
            Some(at) => {
                let tag = event.send_id.clone().map(Tag::Send);
                self.shared.timers().set(at, Timer { session, tag, letter: Some(Box::new((destination, event))) });
            }
            None => self.dispatch(destination, event),
        }
        Ok(())
    }

    /// `None` if nobody listens any more.
    fn destination(&mut self, target: Option<&str>, place: &Place) -> Result<Option<Destination>, Fault> {
        let Some(target) = target else { return Ok(Some(Destination::Session(self.session.id()))) };
        let invoker = self.session.invoker().map(|invoker| (invoker.session, invoker.is_listening));
        let session = match (target, target.strip_prefix("#_scxml_"), target.strip_prefix("#_")) {
            ("#_internal", ..) => return Ok(Some(Destination::Internal)),
            ("#_parent", ..) if invoker.is_none() => return Ok(Some(Destination::Output)),
            ("#_parent", ..) => invoker.map(|invoker| invoker.0),
            (_, Some(session), _) => session.parse().ok(),
            (_, _, Some(id)) => self
                .session
                .extras()
                .invocations
                .iter()
                .find(|invoked| &*invoked.id == id)
                .map(|invoked| invoked.session),
            _ => return Err(Fault::execution(Diagnostic::error(format!("`{target}` is not a target")).at(place))),
        };
        match session.filter(|session| *session == 0 || self.shared.extras().sessions.contains_key(session)) {
            Some(session) => Ok((invoker != Some((session, false))).then_some(Destination::Session(session))),
            None => Err(Fault::Raises(
                name!("error.communication"),
                Diagnostic::error(format!("no session is running at `{target}`")),
            )),
        }
    }

    fn dispatch(&mut self, destination: Destination, event: Event) {
        match (destination, &event.name) {
            (Destination::Internal, _) => self.raise(event),
            (Destination::Session(session), _) => self.shared.extras().external_queue.push_back((session, event)),
            (Destination::Output, EventName::Fixed(port)) => self.emit(*port, event.data.into_value()),
            (Destination::Output, _) => self.emit(Name::new(event.name()), event.data.into_value()),
        }
    }

    /// Dispatches a send whose delay is over.
    pub(super) fn dispatch_late(&mut self, destination: Destination, event: Event) -> Result<()> {
        if let Destination::Internal = destination {
            return self.receive(event);
        }
        self.dispatch(destination, event);
        Ok(())
    }

    fn due(&mut self, delay: &Delay) -> Result<Time, Fault> {
        let seconds = match delay {
            Delay::Fixed(seconds) => *seconds,
            Delay::Computed(code) => {
                let value = self.value(code)?;
                let not_a_delay = || {
                    Diagnostic::error(format!("{} is not a delay, such as '1.5s' or '250ms'", value.brief()))
                        .at(&code.place)
                };
                value
                    .as_number()
                    .or_else(|| parse_delay(value.as_str()?))
                    .ok_or_else(|| Fault::StopsTheRun(not_a_delay()))?
            }
        };
        self.occasion.context.deadline(seconds).map_err(Fault::StopsTheRun)
    }

    pub(super) fn store(&mut self, location: Location, value: Value) -> Result<(), ScriptError> {
        self.evaluate(true, |machine, host| machine.assign(location, value, host))
    }

    pub(super) fn text_of(&mut self, attribute: &Attribute) -> Result<Text, ScriptError> {
        match attribute {
            Attribute::Literal(text) => Ok(text.clone()),
            Attribute::Computed(Code { handle, .. }) => {
                self.evaluate(handle.reads_event, |machine, host| machine.text(handle.expression, host))
            }
        }
    }

    pub(super) fn optional_text(&mut self, attribute: &Option<Attribute>) -> Result<Option<Text>, ScriptError> {
        attribute.as_ref().map(|attribute| self.text_of(attribute)).transpose()
    }

    pub(super) fn data(&mut self, code: &Code) -> Result<Data, ScriptError> {
        self.evaluate(code.handle.reads_event, |machine, host| machine.data(code.handle.expression, host))
    }

    fn data_of(&mut self, payload: &Payload) -> Result<Data, ScriptError> {
        if let Some(content) = &payload.content {
            return self.data(content);
        }
        let values = payload.fields.iter().map(|(_, value)| self.value(value)).collect::<Result<Vec<_>, _>>()?;
        Ok(match &payload.keys {
            Some(keys) => Value::Object(Object::new(keys.clone(), values)).into(),
            None if values.is_empty() => Data::Undefined,
            None => Value::object(payload.fields.iter().map(|field| field.0.clone()).zip(values)).into(),
        })
    }

    /// The `<donedata>` of a final state. What fails raises an error and is left out.
    pub(super) fn done_data(&mut self, last: usize) -> Result<Data> {
        let payload = &self.chart.states[last].done_data;
        if let Some(content) = &payload.content {
            return self.data(content).or_else(|error| self.raise_script_error(error).map(|()| Data::Undefined));
        }
        let mut fields = Vec::new();
        for (name, value) in &payload.fields {
            match self.value(value) {
                Ok(value) => fields.push((name.clone(), value)),
                Err(error) => self.raise_script_error(error)?,
            }
        }
        Ok(if fields.is_empty() { Data::Undefined } else { Value::object(fields).into() })
    }
}
