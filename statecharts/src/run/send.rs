//! `<send>`, with the SCXML event processor.

use evtick_runtime::{Diagnostic, Name, Object, Place, Result, Text, Time, Value, name};
use evtick_script::{Data, Location, ScriptError};

use super::event::{Event, EventName, Kind, SessionId};
use super::timers::{Destination, Letter, Tag, Timer};
use super::turn::Turn;
use crate::read::{nameless_send, parse_delay, refuse_processor};
use crate::{Attribute, Code, Delay, Payload, SendAction};

/// Why a `<send>` or `<invoke>` was not carried out.
pub(super) enum Fault {
    /// The name of the error event to raise, and what went wrong.
    Raises(Name, Diagnostic),
    /// It raises `error.execution`, and stops the run unless a transition takes that.
    MustBeHandled(Diagnostic),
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
    /// Returns false if it raised an error. If it has just one expression, the value of that may be `known`.
    pub(super) fn send(&mut self, send: &SendAction, place: &Place, known: Option<Data>) -> Result<bool> {
        let generated = send.id_location.map(|_| self.generate_id("send").1);
        let id = send.id.clone().or(generated);
        match self.try_send(send, id.clone(), place, known) {
            Ok(()) => Ok(true),
            Err(fault) => self.report(fault, id, place).map(|()| false),
        }
    }

    pub(super) fn report(&mut self, fault: Fault, send_id: Option<Text>, place: &Place) -> Result<()> {
        match fault {
            Fault::Raises(name, failure) => self.raise(Event { send_id, ..Event::error(name, failure.at(place)) }),
            Fault::MustBeHandled(failure) if self.chart.may_take("error.execution") => {
                let error = Event::error(name!("error.execution"), failure.at(place));
                self.raise(Event { send_id, must_be_handled: true, ..error });
            }
            Fault::MustBeHandled(error) | Fault::StopsTheRun(error) => return Err(error.at(place)),
        }
        Ok(())
    }

    fn try_send(
        &mut self,
        send: &SendAction,
        send_id: Option<Text>,
        place: &Place,
        mut known: Option<Data>,
    ) -> Result<(), Fault> {
        if let Some((location, id)) = send.id_location.zip(send_id.clone()) {
            self.store(location, id.into())?;
        }
        let refusal = self.optional_text(&send.processor)?.and_then(|processor| refuse_processor(&processor));
        if let Some(refusal) = refusal.as_ref().filter(|_| self.chart.adaptation().outputs.is_empty()) {
            return Err(Fault::execution(refusal.clone()));
        }
        let name = match send.name {
            Some(name) if name.is_empty() && send.processor.is_none() => return Err(Fault::execution(nameless_send())),
            Some(name) => EventName::Fixed(name),
            None => EventName::Computed(self.text_of(&send.event)?),
        };
        let target = send
            .target
            .as_ref()
            .filter(|target| target.literal().is_none())
            .map(|target| self.text_of(target))
            .transpose()?;
        let due = send.delay.as_ref().map(|delay| self.due(delay, place, &mut known)).transpose()?;
        let data = known.map_or_else(|| self.data_of(&send.payload), Ok)?;
        let target = target.as_deref().or(send.target.as_ref().and_then(Attribute::literal));
        let (session, mut event) = (self.session.id(), Event { send_id, ..Event::new(name, Kind::Internal, data) });
        let is_for_host = self.chart.adaptation().is_output(event.name());
        let destination = match refusal.map_or_else(|| self.destination(target, place), |it| Err(Fault::execution(it)))
        {
            Ok(Some(destination)) => destination,
            Ok(None) => return Ok(()),
            // A processor or a target that only the host knows.
            Err(_) if is_for_host && (send.processor.is_some() || target.is_some_and(|it| !it.starts_with("#_"))) => {
                Destination::Output
            }
            Err(fault) => return Err(fault),
        };
        if !matches!(destination, Destination::Internal) || due.is_some() {
            self.note_send(event.name(), || event.data.clone().into_value(), target, due);
        }
        if let Destination::Session(receiver) = destination {
            event.is_output = is_for_host && (target.is_none() || receiver == 0);
            let invoker = self.session.invoker().filter(|invoker| invoker.session == receiver);
            (event.kind, event.origin, event.invoke_id) =
                (Kind::External, Some(session), invoker.map(|invoker| invoker.invoke_id.clone()));
        }
        match due {
            Some(at) => {
                let tag = event.send_id.clone().map(Tag::Send);
                let may_end = matches!(destination, Destination::Session(receiver) if receiver != 0);
                let letter = Some(Box::new(Letter { destination, event, place: may_end.then(|| place.clone()) }));
                self.shared.timers().set(at, Timer { session, tag, letter });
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
        match session.filter(|session| self.is_running(*session)) {
            Some(session) => Ok((invoker != Some((session, false))).then_some(Destination::Session(session))),
            None => Err(Fault::Raises(
                name!("error.communication"),
                Diagnostic::error(format!("no session is running at `{target}`")),
            )),
        }
    }

    fn dispatch(&mut self, destination: Destination, event: Event) {
        let port = || if let EventName::Fixed(port) = event.name { port } else { Name::new(event.name()) };
        match destination {
            Destination::Internal => self.raise(event),
            Destination::Session(session) => {
                if event.is_output {
                    self.occasion.context.outputs().send(port(), event.data.clone().into_value());
                }
                self.shared.extras().external_queue.push_back((session, event));
            }
            Destination::Output => self.occasion.context.outputs().send(port(), event.data.into_value()),
        }
    }

    /// Dispatches a send whose delay is over.
    pub(super) fn dispatch_late(&mut self, Letter { destination, event, place }: Letter) -> Result<()> {
        match destination {
            Destination::Internal => self.receive(event),
            Destination::Session(session) if !self.is_running(session) => {
                let failure = Diagnostic::error(format!("the session that `{}` was sent to has ended", event.name()));
                let error = Event::error(name!("error.communication"), failure.at(place.as_ref()));
                self.receive(Event { send_id: event.send_id, ..error })
            }
            _ => {
                self.dispatch(destination, event);
                Ok(())
            }
        }
    }

    fn is_running(&mut self, session: SessionId) -> bool {
        session == 0 || self.shared.extras().sessions.contains_key(&session)
    }

    fn due(&mut self, delay: &Delay, send: &Place, known: &mut Option<Data>) -> Result<Time, Fault> {
        let (seconds, place) = match delay {
            Delay::Fixed(seconds) => (*seconds, send),
            Delay::Computed(code) => {
                let value = self.value_unless(known.take(), code)?;
                let not_a_delay = || {
                    let message = format!("{} is not a delay, such as '1.5s' or '250ms'", value.brief());
                    Fault::MustBeHandled(Diagnostic::error(message).at(&code.place))
                };
                (value.as_number().or_else(|| parse_delay(value.as_str()?)).ok_or_else(not_a_delay)?, &code.place)
            }
        };
        if seconds == -1.0 {
            self.warn_of_never(place);
        }
        // A delay that is only too long for the clock is no fault of the chart's.
        let fault = if seconds > 0.0 { Fault::StopsTheRun } else { Fault::MustBeHandled };
        self.occasion.context.deadline(seconds).map_err(fault)
    }

    /// A number that the atomic has not used, and an id that ends in it and is written nowhere in the chart.
    pub(super) fn generate_id(&mut self, stem: &str) -> (u64, Text) {
        loop {
            let number = self.shared.next_number();
            let id = format!("{stem}.{number}");
            if !self.chart.written_ids.contains(&id) {
                return (number, id.into());
            }
        }
    }

    pub(super) fn store(&mut self, location: Location, value: Value) -> Result<(), ScriptError> {
        self.evaluate(|machine, host| machine.assign(location, value, host))
    }

    pub(super) fn text_of(&mut self, attribute: &Attribute) -> Result<Text, ScriptError> {
        match attribute {
            Attribute::Literal(text) => Ok(text.clone()),
            Attribute::Computed(Code { handle, .. }) => {
                self.evaluate(|machine, host| machine.text(handle.expression, host))
            }
        }
    }

    pub(super) fn optional_text(&mut self, attribute: &Option<Attribute>) -> Result<Option<Text>, ScriptError> {
        attribute.as_ref().map(|attribute| self.text_of(attribute)).transpose()
    }

    pub(super) fn data(&mut self, code: &Code) -> Result<Data, ScriptError> {
        self.evaluate(|machine, host| machine.data(code.handle.expression, host))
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
