//! The rules of DEVS-compliant UML, from section 6 of Mooney and Sarjoughian's "A Framework for Executable UML Models".

use std::collections::BTreeSet;

use evtick_runtime::{Diagnostic, Direction, Place};
use evtick_statecharts::{Action, ActionKind, Block, Chart, StateKind, Transition, descriptor_matches};

use super::events::{OwnEvents, own_event};

fn breach(place: Option<&Place>, message: impl AsRef<str>, help: &str) -> Diagnostic {
    Diagnostic::error(format!("not DEVS-compliant: {}", message.as_ref())).at(place).with_help(help)
}

pub(super) fn breaches(chart: &Chart, is_invoked: bool) -> Vec<Diagnostic> {
    let delayed =
        chart.actions().filter(|action| matches!(&action.kind, ActionKind::Send(send) if send.delay.is_some()));
    let timed =
        chart.transitions().iter().filter_map(|transition| Some((&transition.after.as_ref()?.place, "`ev:after`")));
    let timers = delayed.map(|send| (&send.place, "a delayed send")).chain(timed);
    let timers = timers.map(|(place, what)| {
        breach(Some(place), format!("{what} lets time pass"), "use <ev:sleep>, and a transition on `evTick`")
    });
    let mut breaches: Vec<Diagnostic> = timers.chain(rival_tick_handlers(chart)).collect();
    if !is_invoked {
        breaches.extend(port_breaches(chart).into_iter().chain(outputs_without_tick(chart)));
    }
    breaches
}

fn port_breaches(chart: &Chart) -> Vec<Diagnostic> {
    if !chart.declares_ports() {
        return vec![breach(Some(chart.place()), "the chart declares no ports", "add <ev:in> and <ev:out>")];
    }
    let is_input = |name| chart.ports(Direction::Input).iter().any(|input| input.name == name);
    let both = chart.ports(Direction::Output).iter().filter(|output| is_input(output.name));
    let both = both.map(|port| {
        breach(port.place.as_ref(), format!("`{}` is both an input and an output", port.name), "rename one")
    });
    let is_computed = |action: &&Action| matches!(&action.kind, ActionKind::Send(send) if send.is_to_parent() && send.event.literal().is_none());
    let computed = chart.actions().filter(is_computed);
    let computed =
        computed.map(|send| breach(Some(&send.place), "an event with a computed name may be no port", "name the port"));
    let own = OwnEvents::of(chart);
    let strangers = own
        .strangers()
        .map(|stranger| breach(stranger.place(), stranger.message(), stranger.help().unwrap_or_default()));
    both.chain(computed).chain(strangers).collect()
}

fn takes(transition: &Transition, event: &str) -> bool {
    transition.events.iter().any(|descriptor| descriptor_matches(descriptor, event))
}

fn rival_tick_handlers(chart: &Chart) -> Vec<Diagnostic> {
    let mut handlers: Vec<&Transition> =
        chart.transitions().iter().filter(|transition| takes(transition, "evTick")).collect();
    handlers.sort_by_key(|handler| handler.source);
    // In document order, handlers in two regions of one state have neighbours that are so too.
    let rivals = handlers.windows(2).filter(|pair| chart.are_orthogonal(pair[0].source, pair[1].source));
    let report = |pair: &[&Transition]| {
        let [first, second] = [pair[0], pair[1]].map(|handler| chart.states()[handler.source].id);
        let message = format!("`{first}` and `{second}` can be active together, and both handle `evTick`");
        breach(Some(&pair[1].place), message, "a chart has one sleep; make each region a part of its own")
            .with_related(&pair[0].place, "the other is here")
    };
    rivals.map(report).collect()
}

fn outputs_without_tick(chart: &Chart) -> Vec<Diagnostic> {
    let is_output = |action: &&Action| match &action.kind {
        ActionKind::Emit { .. } => true,
        ActionKind::Send(send) => send.is_to_parent(),
        _ => false,
    };
    let calls_can_send = chart.actions_of_activities().any(|action| is_output(&action));
    let actions = blocks_without_tick(chart).into_iter().flat_map(Action::all_in);
    let outputs = actions
        .filter(|action| is_output(action) || (calls_can_send && matches!(action.kind, ActionKind::Call { .. })));
    let help = "sleep, for 0 if need be, and send in the transition on `evTick`";
    outputs
        .map(|action| {
            breach(Some(&action.place), "this output can be sent while the chart is not handling `evTick`", help)
        })
        .collect()
}

/// All the content that can run at start-up or in answer to an input.
fn blocks_without_tick(chart: &Chart) -> Vec<&Block> {
    let (states, transitions) = (chart.states(), chart.transitions());
    let inputs = chart.ports(Direction::Input).iter().map(|port| port.name.as_str()).chain(["evMsg"]);
    let on_input =
        (0..transitions.len()).filter(|&number| inputs.clone().any(|input| takes(&transitions[number], input)));
    // `None` stands for start-up.
    let mut waiting: Vec<Option<usize>> = on_input.map(Some).chain([None]).collect();
    let (mut seen, mut blocks) = (waiting.iter().copied().collect::<BTreeSet<_>>(), Vec::new());
    while let Some(step) = waiting.pop() {
        let (entered, transition, first) =
            (chart.entry_set(step), step.map(|number| &transitions[number]), blocks.len());
        let domain = transition.and_then(Transition::domain);
        let is_exited = |state: usize| domain.is_some_and(|domain| chart.encloses(domain, state));
        let is_with_source = |state: usize| {
            let is_related = |source| source == state || chart.encloses(source, state) || chart.encloses(state, source);
            transition.is_some_and(|taken| is_related(taken.source) || chart.are_orthogonal(taken.source, state))
        };
        blocks.extend(transition.map(|transition| &transition.content));
        blocks.extend(
            (0..states.len())
                .filter(|&state| is_exited(state) && is_with_source(state))
                .flat_map(|state| &states[state].on_exit),
        );
        blocks.extend(
            entered.iter().flat_map(|&state| states[state].on_entry.iter().chain([&states[state].initial_content])),
        );

        let raised = blocks[first..]
            .iter()
            .copied()
            .flat_map(Action::all_in)
            .filter_map(own_event)
            .map(|name| name.map(str::to_owned));
        let finals = entered
            .iter()
            .filter(|&&state| states[state].kind == StateKind::Final)
            .flat_map(|&state| chart.lineage(state).skip(1).take(2));
        let raised: Vec<Option<String>> =
            raised.chain(finals.map(|state| Some(format!("done.state.{}", states[state].id)))).collect();
        let follows = |next: &Transition| {
            let is_new = entered.contains(&next.source);
            let is_enabled = match next.is_eventless() {
                true => is_new || next.cond.is_some(),
                false => raised.iter().any(|event| event.as_ref().is_none_or(|event| takes(next, event))),
            };
            is_enabled && (is_new || (is_with_source(next.source) && !is_exited(next.source)))
        };
        waiting.extend(
            (0..transitions.len())
                .filter(|&number| follows(&transitions[number]))
                .map(Some)
                .filter(|&next| seen.insert(next)),
        );
    }
    blocks
}
