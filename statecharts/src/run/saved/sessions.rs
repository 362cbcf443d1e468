//! A session, and inside it those that it has invoked.

use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Context, Result, StateReader, StateWriter, TimeKind};
use evtick_script::Leftovers;

use super::events::{self, read_text};
use super::numbering::Numbering;
use super::states::{
    can_remember, is_configuration, read_state, read_states, read_timed, write_state, write_states, write_timed,
};
use crate::automaton::{Automaton, Role};
use crate::read::Invoked;
use crate::run::event::SessionId;
use crate::run::invoke::MAX_DEPTH;
use crate::run::session::{Invocation, Invoker, Session, SessionExtras, Shared};
use crate::{Chart, Invoke};

pub(super) fn invoked(shared: &Shared, id: SessionId) -> Option<&Session> {
    shared.extras.as_ref()?.sessions.get(&id)?.as_ref()
}

/// False if the code of a session runs on QuickJS.
pub(super) fn write(writer: &mut StateWriter, session: &Session, shared: &Shared, numbering: &Numbering) -> bool {
    let (chart, state, none) = (&*session.automaton.chart, &session.state, SessionExtras::default());
    let extras = state.extras.as_deref().unwrap_or(&none);
    write_states(writer, chart, &state.configuration.active);
    // An invoked chart may be cancelled at any time, and its exit handlers then see its latest event.
    let mut is_whole = state.machine.save(writer, Leftovers { temporaries: &[], keeps_event: extras.id != 0 });

    writer.list(extras.histories.iter(), |writer, (&history, states)| {
        write_state(writer, chart, history);
        write_states(writer, chart, states);
    });
    writer.list(extras.bound.iter(), |writer, &state| write_state(writer, chart, state));
    writer.list(extras.paused.iter(), |writer, (&transition, &left)| {
        write_timed(writer, chart, transition);
        writer.time(TimeKind::Left, left);
    });
    writer.list(extras.deferred.by_age().into_iter(), |writer, event| events::write(writer, chart, event, numbering));
    writer.list(extras.invocations.iter(), |writer, invocation| {
        write_state(writer, chart, invocation.state);
        writer.count(invocation.position);
        let invoke = &chart.states[invocation.state].invokes[invocation.position];
        numbering.write_id(writer, &invocation.id, invoke.id.is_none());
        numbering.write(writer, invocation.session);
        writer.optional(invoked(shared, invocation.session), |writer, child| {
            write_chart(writer, invoke, &child.automaton.chart);
            is_whole &= write(writer, child, shared, numbering);
        });
    });
    is_whole
}

/// Fills in a session that has no extras but its id and its invoker.
pub(super) fn read(
    reader: &mut StateReader,
    session: &mut Session,
    shared: &mut Shared,
    context: &mut Context,
) -> Result<()> {
    let (automaton, state) = (&*session.automaton, &mut session.state);
    let chart = &*automaton.chart;
    let active = read_states(reader, chart)?;
    reader.require(is_configuration(chart, &active), "its states cannot be active together")?;
    state.machine.restore(reader, &active, context)?;
    state.configuration = automaton.configuration(active.into());

    for _ in 0..reader.count()? {
        let (history, states) = (read_state(reader, chart)?, read_states(reader, chart)?);
        reader.require(can_remember(chart, history, &states), "a history remembers what it cannot have seen")?;
        state.extras().histories.insert(history, Rc::from(states));
    }
    for _ in 0..reader.count()? {
        state.extras().bound.insert(read_state(reader, chart)?);
    }
    for _ in 0..reader.count()? {
        state.extras().paused.insert(read_timed(reader, chart)?, reader.time()?);
    }
    for _ in 0..reader.count()? {
        let event = events::read(reader, chart)?;
        state.extras().deferred.keep(event.class_in(chart), event);
    }
    for _ in 0..reader.count()? {
        let invocation = read_invocation(reader, chart, shared)?;
        if reader.flag()? {
            let depth = state.invoker().map_or(1, |invoker| invoker.depth + 1);
            reader.require(depth <= MAX_DEPTH, "its sessions are invoked too deep")?;
            let invoked = read_chart(reader, chart, &chart.states[invocation.state].invokes[invocation.position])?;
            let mut child = Session::new(Automaton::of(&invoked, Role { is_invoked: true, ..automaton.role }));
            let invoker = Invoker { session: state.id(), invoke_id: invocation.id.clone(), depth, is_listening: true };
            (child.state.extras().id, child.state.extras().invoker) = (invocation.session, Some(invoker));
            // Its number is taken from now on.
            shared.extras().sessions.insert(invocation.session, None);
            read(reader, &mut child, shared, context)?;
            shared.extras().sessions.insert(invocation.session, Some(child));
        }
        state.extras().invocations.push(invocation);
    }
    Ok(())
}

fn read_invocation(reader: &mut StateReader, chart: &Chart, shared: &mut Shared) -> Result<Invocation> {
    let state = read_state(reader, chart)?;
    let position = reader.position(chart.states[state].invokes.len())?;
    let (id, session, extras) = (read_text(reader)?, reader.integer()?, shared.extras());
    let is_new = (1..=extras.last_number).contains(&session) && !extras.sessions.contains_key(&session);
    reader.require(is_new, "a session has a number that it cannot have been given")?;
    Ok(Invocation { state, position, id, session })
}

/// The name of the file or the markup that an `<invoke>` worked out, which is nothing if it has its chart written in it.
fn write_chart(writer: &mut StateWriter, invoke: &Invoke, invoked: &Chart) {
    let source = invoked.place().source();
    writer.text(match invoke.source {
        _ if invoke.chart.is_some() => "",
        Some(_) => source.name(),
        None => source.text(),
    });
}

fn read_chart(reader: &mut StateReader, chart: &Chart, invoke: &Invoke) -> Result<Arc<Chart>> {
    match (reader.text()?, &invoke.chart, &invoke.source) {
        (_, Some(written), _) => Ok(Arc::clone(written)),
        (name, None, Some(_)) => chart.invoked(Invoked::File(name.to_owned())),
        (markup, None, None) => chart.invoked(Invoked::Markup(markup.into(), invoke.place.source().name().to_owned())),
    }
}
