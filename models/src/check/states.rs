//! Mistakes in a chart's states and transitions.

use evtick_runtime::{Diagnostic, Value};
use evtick_script::Analysis;
use evtick_statecharts::{Chart, Code, StateKind, Transition, descriptor_matches};

pub(super) fn lints(chart: &Chart) -> Vec<Diagnostic> {
    let shadows: Vec<Option<usize>> = (0..chart.transitions().len()).map(|number| shadow_of(chart, number)).collect();
    let shadowed = shadows.iter().zip(chart.transitions()).filter_map(|(shadow, transition)| {
        let warning =
            Diagnostic::warning("shadowed-transition", "this transition is never taken").at(&transition.place);
        let warning = warning.with_related(&chart.transitions()[(*shadow)?].place, "this one always comes first");
        Some(warning.with_help("put the narrower transition first, or give the earlier one a guard"))
    });
    shadowed.chain(unreachable_states(chart, &shadows)).chain(eventless_loops(chart)).collect()
}

/// The value of an expression that always has the same one.
pub(super) fn constant(code: &Code) -> Option<Value> {
    Analysis::of_expression(&code.text, &code.place).ok()?.constant()
}

fn guard_is_always(transition: &Transition, truth: bool) -> bool {
    transition.cond.as_ref().map_or(truth, |cond| constant(cond) == Some(Value::Bool(truth)))
}

/// An earlier transition of the same state, if such ones leave this one no event.
fn shadow_of(chart: &Chart, number: usize) -> Option<usize> {
    let later = Some(&chart.transitions()[number]).filter(|later| later.after.is_none())?;
    let has_same_guard = |earlier: &Transition| {
        let is_steady = |cond: &Code| {
            Analysis::of_expression(&cond.text, &cond.place)
                .is_ok_and(|code| !code.is_random() && !code.has_side_effects())
        };
        earlier
            .cond
            .as_ref()
            .zip(later.cond.as_ref())
            .is_some_and(|(first, second)| first.text.trim() == second.text.trim() && is_steady(first))
    };
    let first_that = |takes: &dyn Fn(&Transition) -> bool| {
        let mut earlier =
            chart.states()[later.source].transitions.iter().copied().take_while(|&earlier| earlier < number);
        earlier.find(|&earlier| {
            let earlier = &chart.transitions()[earlier];
            takes(earlier) && (has_same_guard(earlier) || guard_is_always(earlier, true))
        })
    };
    if later.is_eventless() {
        return first_that(&Transition::is_eventless);
    }
    let taker = |event: &String| {
        first_that(&|earlier| earlier.events.iter().any(|descriptor| descriptor_matches(descriptor, event)))
    };
    later.events.iter().map(taker).collect::<Option<Vec<_>>>()?.pop()
}

fn unreachable_states(chart: &Chart, shadows: &[Option<usize>]) -> Vec<Diagnostic> {
    let mut is_reached = vec![false; chart.states().len()];
    let mut waiting = chart.entry_set(None);
    while let Some(state) = waiting.pop() {
        if !std::mem::replace(&mut is_reached[state], true) {
            let can_fire =
                |&&number: &&usize| shadows[number].is_none() && !guard_is_always(&chart.transitions()[number], false);
            let transitions = chart.states()[state].transitions.iter().filter(can_fire);
            waiting.extend(
                transitions.flat_map(|&number| chart.entry_set(Some(number))).filter(|&state| !is_reached[state]),
            );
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
        if let Some(&(_, number)) = circle.first() {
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
