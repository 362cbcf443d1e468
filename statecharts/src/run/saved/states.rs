//! States and transitions by name, and the check that some states can be active together.

use evtick_runtime::{Result, StateReader, StateWriter};

use crate::{Chart, StateKind};

pub(super) fn write_state(writer: &mut StateWriter, chart: &Chart, state: usize) {
    writer.named(state, || chart.states[state].id);
}

pub(super) fn read_state(reader: &mut StateReader, chart: &Chart) -> Result<usize> {
    reader.named("state", chart.states.len(), |state| chart.states[state].id)
}

pub(super) fn write_states(writer: &mut StateWriter, chart: &Chart, states: &[usize]) {
    writer.list(states.iter(), |writer, &state| write_state(writer, chart, state));
}

/// In document order, and none of them a history.
pub(super) fn read_states(reader: &mut StateReader, chart: &Chart) -> Result<Vec<usize>> {
    let mut states: Vec<usize> = reader.list(|reader| read_state(reader, chart))?;
    states.sort_unstable();
    states.dedup();
    reader.require(!states.iter().any(|&state| chart.states[state].kind.is_history()), "a history is active")?;
    Ok(states)
}

/// An `ev:after` transition, by its source and its position there.
pub(super) fn write_timed(writer: &mut StateWriter, chart: &Chart, transition: usize) {
    let source = chart.transitions[transition].source;
    write_state(writer, chart, source);
    writer.count(chart.states[source].transitions.iter().take_while(|&&other| other != transition).count());
}

pub(super) fn read_timed(reader: &mut StateReader, chart: &Chart) -> Result<usize> {
    let transitions = &chart.states[read_state(reader, chart)?].transitions;
    let transition = transitions[reader.position(transitions.len())?];
    reader.require(chart.transitions[transition].after.is_some(), "a timer belongs to a transition that has none")?;
    Ok(transition)
}

/// Whether `active` is a legal configuration, as the standard defines it.
pub(super) fn is_configuration(chart: &Chart, active: &[usize]) -> bool {
    let is_active = |state: &usize| active.binary_search(state).is_ok();
    let is_legal = |&state: &usize| {
        let state = &chart.states[state];
        let mut children = state.children.iter().filter(|&&child| !chart.states[child].kind.is_history()).peekable();
        state.parent.as_ref().is_none_or(is_active)
            && match state.kind {
                StateKind::Parallel => children.all(is_active),
                _ => children.peek().is_none() || children.filter(|child| is_active(child)).count() == 1,
            }
    };
    active.first() == Some(&0) && active.iter().all(is_legal)
}

/// Whether `history` is one, and entering `remembered` leads to a legal configuration inside its parent.
pub(super) fn can_remember(chart: &Chart, history: usize, remembered: &[usize]) -> bool {
    let state = &chart.states[history];
    let Some(parent) = state.parent.filter(|_| state.kind.is_history()) else { return false };
    let can_be_together = |pair: &[usize]| chart.are_orthogonal(pair[0], pair[1]);
    remembered.iter().all(|&state| chart.encloses(parent, state)) && remembered.windows(2).all(can_be_together)
}
