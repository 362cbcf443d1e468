//! Invoked sessions, and the end of a session.

use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Name, Result, Time, Trigger, Value};
use evtick_script::Data;

use super::event::{Event, EventName, Kind, SessionId};
use super::send::Fault;
use super::session::{Invocation, Invoker, Session, Shared};
use super::turn::{Occasion, Turn};
use crate::automaton::{Automaton, Role};
use crate::read::{Invoked, is_scxml_type};
use crate::{Chart, Invoke};

/// How deep sessions may invoke each other, and how many one atomic may run at once.
pub(super) const MAX_DEPTH: usize = 32;
const MAX_SESSIONS: usize = 10_000;

impl Turn<'_, '_, '_> {
    /// Gives an invoked session a turn, unless it has ended.
    pub(super) fn of_invoked(
        id: SessionId,
        shared: &mut Shared,
        occasion: &mut Occasion,
        work: impl FnOnce(&mut Turn) -> Result<()>,
    ) -> Result<()> {
        let Some(mut session) = shared.extras().sessions.get_mut(&id).and_then(Option::take) else { return Ok(()) };
        let done = work(&mut Turn::new(&mut session, shared, occasion));
        if let Some(slot) = shared.extras().sessions.get_mut(&id) {
            *slot = Some(session);
        }
        done
    }

    /// Starts the `<invoke>`s of the states that this macrostep entered and did not leave.
    pub(super) fn start_invocations(&mut self) -> Result<()> {
        let states = std::mem::take(&mut self.session.extras().states_to_invoke);
        for &state in &states {
            for (position, invoke) in self.chart.states[state].invokes.iter().enumerate() {
                if let Err(fault) = self.invoke(invoke, state, position) {
                    self.report(fault, None, &invoke.place)?;
                }
            }
        }
        Ok(())
    }

    fn invoke(&mut self, invoke: &Invoke, state: usize, position: usize) -> Result<(), Fault> {
        let (number, id) = match &invoke.id {
            Some(id) => (self.shared.next_number(), id.as_str().into()),
            None => self.generate_id(&self.chart.states[state].id),
        };
        if let Some(location) = invoke.id_location {
            self.store(location, id.clone().into())?;
        }
        if let Some(kind) = self.optional_text(&invoke.kind)?.filter(|kind| !is_scxml_type(kind)) {
            return Err(Fault::execution(Diagnostic::error(format!("only a chart can be invoked, not `{kind}`"))));
        }
        let chart = self.chart_of(invoke)?;
        let arguments = invoke.payload.fields.iter().map(|(name, value)| Ok((Name::new(name), self.data(value)?)));
        let arguments = arguments.collect::<Result<Vec<_>, Fault>>()?;
        let depth = self.session.invoker().map_or(1, |invoker| invoker.depth + 1);
        if depth > MAX_DEPTH || self.shared.extras().sessions.len() == MAX_SESSIONS {
            let message = format!("a chart may have at most {MAX_SESSIONS} invoked sessions, {MAX_DEPTH} deep");
            return Err(Fault::StopsTheRun(Diagnostic::error(message)));
        }

        self.drop_stale_completions(invoke, state);
        let mut child = Session::new(Automaton::of(&chart, Role { is_invoked: true, ..self.automaton.role }));
        let extras = child.state.extras();
        extras.id = number;
        extras.invoker = Some(Invoker { session: self.session.id(), invoke_id: id.clone(), depth, is_listening: true });
        self.session.extras().invocations.push(Invocation { state, position, id, session: number });
        self.shared.extras().sessions.insert(number, Some(child));
        Turn::of_invoked(number, self.shared, self.occasion, |child| child.start(&arguments))
            .map_err(Fault::StopsTheRun)
    }

    /// An earlier run of an `<invoke>` may have ended unheard. That must not pass for the end of the new one.
    fn drop_stale_completions(&mut self, invoke: &Invoke, state: usize) {
        let (parent, state) = (self.session.id(), self.chart.states[state].id);
        let is_its_id = |id: &str| match &invoke.id {
            Some(written) => id == written,
            None => id.rsplit_once('.').is_some_and(|(stem, number)| state == stem && number.parse::<u64>().is_ok()),
        };
        let current = &self.session.extras().invocations;
        self.shared.extras().external_queue.retain(|(receiver, event)| {
            let is_completion = *receiver == parent && event.name().strip_prefix("done.invoke.").is_some_and(is_its_id);
            !is_completion
                || event.invoke_id.is_none()
                || current.binary_search_by_key(&event.origin, |it| Some(it.session)).is_ok()
        });
    }

    fn chart_of(&mut self, invoke: &Invoke) -> Result<Arc<Chart>, Fault> {
        if let Some(chart) = &invoke.chart {
            return Ok(Arc::clone(chart));
        }
        let base = invoke.place.source().name();
        let content = invoke.payload.content.as_ref().map(|content| self.data(content)).transpose()?;
        let invoked = match (self.optional_text(&invoke.source)?, content.map(Data::into_value)) {
            (Some(reference), _) => self.chart.environment.files.resolve(base, &reference).map(Invoked::File),
            (None, Some(Value::Text(markup))) => Ok(Invoked::Markup(markup, base.to_owned())),
            _ => Err(Diagnostic::error("<invoke> needs a `src`, or a chart as its <content>")),
        };
        invoked.and_then(|invoked| self.chart.invoked(invoked)).map_err(Fault::execution)
    }

    /// What the standard's `mainEventLoop` does with an external event before it selects transitions.
    pub(super) fn finalize_and_forward(&mut self, event: &Event) -> Result<()> {
        let Some(extras) = self.session.extras.as_ref().filter(|it| !it.invocations.is_empty()) else { return Ok(()) };
        for invocation in extras.invocations.clone() {
            let invoke = &self.chart.states[invocation.state].invokes[invocation.position];
            if event.invoke_id.is_some() && event.origin == Some(invocation.session) {
                self.run_block(&invoke.finalize)?;
                self.store_returns(invoke, event)?;
            }
            if invoke.autoforward && event.kind == Kind::External && event.name() != "evTick" {
                self.shared.extras().external_queue.push_back((invocation.session, event.clone()));
            }
        }
        Ok(())
    }

    fn store_returns(&mut self, invoke: &Invoke, event: &Event) -> Result<()> {
        let Data::Value(data) = &event.data else { return Ok(()) };
        for (value, location) in invoke.returns.iter().filter_map(|(name, location)| Some((data.get(name)?, *location)))
        {
            self.store(location, value.clone()).or_else(|error| self.raise_script_error(error))?;
        }
        Ok(())
    }

    pub(super) fn cancel_invocations(&mut self, state: usize) -> Result<()> {
        let extras = self.session.extras();
        extras.states_to_invoke.remove(&state);
        let cancelled: Vec<Invocation> =
            extras.invocations.extract_if(.., |invocation| invocation.state == state).collect();
        for invocation in cancelled {
            Turn::of_invoked(invocation.session, self.shared, self.occasion, |child| {
                child.session.extras().invoker.iter_mut().for_each(|invoker| invoker.is_listening = false);
                child.exit_interpreter()
            })?;
        }
        Ok(())
    }

    /// Ends the session: it has reached a top-level final state, or has been cancelled.
    #[cold]
    pub(super) fn exit_interpreter(&mut self) -> Result<()> {
        let (id, configuration) = (self.session.id(), Rc::clone(&self.session.configuration));
        self.open_step(Trigger::End);
        self.note_exits(&configuration.active);
        let start = self.automaton.code_mut().end(&configuration);
        self.follow(start)?;
        let invoker = self
            .session
            .invoker()
            .filter(|invoker| invoker.is_listening)
            .map(|invoker| (invoker.session, invoker.invoke_id.clone()));
        if let Some(((parent, invoke_id), last)) = invoker.zip(configuration.end) {
            let name = EventName::Computed(format!("done.invoke.{invoke_id}").into());
            let done = Event {
                origin: Some(id),
                invoke_id: Some(invoke_id),
                ..Event::new(name, Kind::External, self.done_data(last)?)
            };
            self.note_send(done.name(), || done.data.clone().into_value(), Some("#_parent"), None);
            self.shared.extras().external_queue.push_back((parent, done));
        }
        self.close_step();
        for unhandled in self.session.extras.take().into_iter().flat_map(|extras| extras.internal_queue) {
            self.report_if_error(&unhandled)?;
        }
        if id == 0 {
            self.shared.sleep = Time::NEVER;
        }
        if let Some(extras) = &mut self.shared.extras {
            extras.timers.cancel_all(id);
            extras.sessions.remove(&id);
        }
        Ok(())
    }
}
