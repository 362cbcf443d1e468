//! Mistakes in a chart's states and transitions.

use std::collections::HashMap;

use evtick_runtime::{Diagnostic, Value};
use evtick_script::Analysis;
use evtick_statecharts::{Chart, Code, StateKind, Transition};

use super::descriptors::{stem, stems_that_take};

pub(super) fn lints(chart: &Chart) -> Vec<Diagnostic> {
    let mut shadows = vec![None; chart.transitions().len()];
    chart.states().iter().for_each(|state| find_shadows(chart, &state.transitions, &mut shadows));
    let shadowed = shadows.iter().zip(chart.transitions()).filter_map(|(shadow, transition)| {
        let warning =
            Diagnostic::warning("shadowed-transition", "this transition is never taken").at(&transition.place);
        let warning = warning.with_related(&chart.transitions()[(*shadow)?].place, "this one always comes first");
        Some(warning.with_help("put the narrower transition first, or give the earlier one a guard"))
    });
    let loops = restless_transitions(chart, &shadows).chain(eventless_loops(chart));
    shadowed.chain(unreachable_states(chart, &shadows)).chain(loops).collect()
}

/// Transitions that need nothing and lead nowhere, and so are enabled again as soon as they have been taken.
fn restless_transitions<'a>(chart: &'a Chart, shadows: &'a [Option<usize>]) -> impl Iterator<Item = Diagnostic> + 'a {
    let restless = chart.transitions().iter().zip(shadows).filter(|(transition, shadow)| {
        transition.is_eventless()
            && transition.targets.is_empty()
            && shadow.is_none()
            && guard_is_always(transition, true)
    });
    restless.map(|(transition, _)| {
        Diagnostic::warning("eventless-loop", "this has no event, guard or target, so it is taken again and again")
            .at(&transition.place)
            .with_help("give it an event, a guard or `ev:after`; what is to run once goes in <onentry>")
    })
}

/// The value of an expression that always has the same one.
pub(super) fn constant(code: &Code) -> Option<Value> {
    Analysis::of_expression(&code.text, &code.place).ok()?.constant()
}

fn guard_is_always(transition: &Transition, truth: bool) -> bool {
    transition.cond.as_ref().map_or(truth, |cond| constant(cond) == Some(Value::Bool(truth)))
}

/// Notes, for each of one state's transitions, an earlier one if such ones leave it no event.
fn find_shadows(chart: &Chart, transitions: &[usize], shadows: &mut [Option<usize>]) {
    // The first transition for each descriptor (`None` is no event) and guard (`None` is one that always holds).
    let mut takers: HashMap<(Option<&str>, Option<&str>), usize> = HashMap::new();
    for &number in transitions.iter().filter(|&&number| chart.transitions()[number].after.is_none()) {
        let transition = &chart.transitions()[number];
        let cond = transition.cond.as_ref().filter(|_| !guard_is_always(transition, true));
        let guard = cond.map(|cond| cond.text.trim());
        let mut events: Vec<Option<&str>> = transition.events.iter().map(|event| Some(stem(event))).collect();
        events.extend(transition.is_eventless().then_some(None));
        let taker = |event: Option<&str>| {
            let stems = event.into_iter().flat_map(stems_that_take).map(Some).chain(event.is_none().then_some(None));
            let keys = stems.flat_map(|stem| [(stem, None), (stem, guard)]);
            keys.filter_map(|key| takers.get(&key).copied()).min()
        };
        shadows[number] = events.iter().copied().map(taker).collect::<Option<Vec<_>>>().and_then(|mut all| all.pop());
        if cond.is_none_or(is_steady) {
            events.into_iter().for_each(|event| _ = takers.entry((event, guard)).or_insert(number));
        }
    }
}

/// Whether a guard gives the same answer if it is asked twice.
fn is_steady(cond: &Code) -> bool {
    Analysis::of_expression(&cond.text, &cond.place).is_ok_and(|code| !code.is_random() && !code.has_side_effects())
}

fn unreachable_states(chart: &Chart, shadows: &[Option<usize>]) -> Vec<Diagnostic> {
    let mut is_reached = vec![false; chart.states().len()];
    let mut waiting = chart.entry_set(None);
    waiting.iter().for_each(|&state| is_reached[state] = true);
    let mut unreached = is_reached.len() - waiting.len();
    while let Some(state) = waiting.pop().filter(|_| unreached > 0) {
        let can_fire =
            |&&number: &&usize| shadows[number].is_none() && !guard_is_always(&chart.transitions()[number], false);
        let transitions = chart.states()[state].transitions.iter().filter(can_fire);
        for entered in transitions.flat_map(|&number| chart.entry_set(Some(number))) {
            if !std::mem::replace(&mut is_reached[entered], true) {
                waiting.push(entered);
                unreached -= 1;
            }
        }
    }
    // What is inside an unreachable state goes without saying.
    let outermost = chart.states().iter().zip(&is_reached).filter(|(state, reached)| {
        !**reached && !state.kind.is_history() && state.parent.is_some_and(|parent| is_reached[parent])
    });
    let warn = |(state, _): (&evtick_statecharts::State, _)| {
        let warning = Diagnostic::warning("unreachable-state", format!("the state `{}` is unreachable", state.id));
        warning.at(&state.place).with_help("no transition that can be taken leads to it")
    };
    outermost.map(warn).collect()
}

/// The transition that a leaf is certain to take at once, and the one leaf that the chart is then in.
fn certain_move(chart: &Chart, leaf: usize) -> Option<(usize, usize)> {
    let mut transitions = chart.lineage(leaf).flat_map(|state| &chart.states()[state].transitions).copied();
    let number = transitions.find(|&number| chart.transitions()[number].is_eventless())?;
    let transition = Some(&chart.transitions()[number]).filter(|transition| guard_is_always(transition, true))?;
    let mut leaves = chart.entry_set(Some(number)).into_iter().filter(|&state| chart.states()[state].kind.is_leaf());
    let recalls = transition.targets.iter().any(|&target| chart.states()[target].kind.is_history());
    let is_end =
        |state: usize| chart.states()[state].kind == StateKind::Final && chart.states()[state].parent == Some(0);
    let next = leaves.next().unwrap_or(leaf);
    (!recalls && leaves.next().is_none() && !is_end(next)).then_some((number, next))
}

fn eventless_loops(chart: &Chart) -> Vec<Diagnostic> {
    let (mut first_visitor, mut warnings) = (vec![None; chart.states().len()], Vec::new());
    for start in (0..chart.states().len()).filter(|&state| chart.states()[state].kind.is_leaf()) {
        let (mut trail, mut leaf) = (Vec::new(), start);
        while first_visitor[leaf].is_none() {
            first_visitor[leaf] = Some(start);
            let Some((number, next)) = certain_move(chart, leaf) else { break };
            trail.push((leaf, number));
            leaf = next;
        }
        let circle: Vec<(usize, usize)> = trail.into_iter().skip_while(|step| step.0 != leaf).collect();
        if let Some(&(_, number)) = circle.first().filter(|step| !chart.transitions()[step.1].targets.is_empty()) {
            let names: Vec<&str> =
                circle.iter().take(20).chain(circle.first()).map(|step| chart.states()[step.0].id.as_str()).collect();
            let warning = Diagnostic::warning(
                "eventless-loop",
                format!("eventless transitions loop for ever: {}", names.join(" → ")),
            );
            warnings.push(
                warning
                    .at(&chart.transitions()[number].place)
                    .with_help("give one of them an event, a guard or `ev:after`"),
            );
        }
    }
    warnings
}
