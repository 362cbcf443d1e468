//! Which transitions an event takes.

use evtick_runtime::Result;

use crate::content::Handle;
use crate::events::Class;
use crate::{Assumption, Chart};

/// In document order. It costs what the matching transitions cost, however many others the state has.
fn transitions_from(chart: &Chart, state: usize, class: Class) -> impl Iterator<Item = usize> {
    let of_state = |takers: &[(usize, usize)]| {
        let from = takers[takers.partition_point(|taker| taker.0 < state)..].iter();
        from.take_while(|taker| taker.0 == state).map(|taker| taker.1).collect::<Vec<_>>()
    };
    let mut transitions: Vec<usize> = chart.takers(class).flat_map(of_state).collect();
    transitions.sort_unstable();
    transitions.dedup();
    transitions.into_iter()
}

/// The transitions of the active states that wait for an event of `class`, whatever their guards say.
pub(crate) fn candidates<'a>(chart: &'a Chart, active: &'a [usize], class: Class) -> impl Iterator<Item = usize> + 'a {
    active.iter().flat_map(move |&state| transitions_from(chart, state, class))
}

/// The standard's `selectTransitions`, and for [`Class::NONE`] its `selectEventlessTransitions`.
///
/// `condition_match` evaluates a guard.
pub(crate) fn select_transitions(
    chart: &Chart,
    active: &[usize],
    class: Class,
    mut condition_match: impl FnMut(Handle) -> Result<bool>,
) -> Result<Vec<usize>> {
    let mut enabled = Vec::new();
    // By UML's rule, a state that defers an event hides it from the states around it.
    let defers = |&state: &usize| chart.classes.is_within(class, &chart.states[state].deferred);
    let deferrers: Vec<usize> =
        if chart.assumes(Assumption::UmlDefer) { active.iter().copied().filter(defers).collect() } else { Vec::new() };
    for &leaf in active.iter().filter(|&&state| chart.states[state].kind.is_leaf()) {
        let sources =
            chart.lineage(leaf).take_while(|&state| !deferrers.iter().any(|&inner| chart.encloses(state, inner)));
        for transition in sources.flat_map(|state| transitions_from(chart, state, class)) {
            if chart.transitions[transition].cond.as_ref().map_or(Ok(true), |cond| condition_match(cond.handle))? {
                if !enabled.contains(&transition) {
                    enabled.push(transition);
                }
                break;
            }
        }
    }
    Ok(remove_conflicting_transitions(chart, enabled))
}

fn remove_conflicting_transitions(chart: &Chart, enabled: Vec<usize>) -> Vec<usize> {
    // An exit set is all that is active inside a domain, so two meet just when one domain is in the other.
    let conflict =
        |first: usize, second: usize| match (chart.transitions[first].domain, chart.transitions[second].domain) {
            (Some(a), Some(b)) => a == b || chart.encloses(a, b) || chart.encloses(b, a),
            _ => false,
        };
    let mut filtered: Vec<usize> = Vec::new();
    for transition in enabled {
        let source = chart.transitions[transition].source;
        let preempts = |&earlier: &usize| {
            conflict(earlier, transition) && !chart.encloses(chart.transitions[earlier].source, source)
        };
        if !filtered.iter().any(preempts) {
            filtered.retain(|&earlier| !conflict(earlier, transition));
            filtered.push(transition);
        }
    }
    filtered
}
