//! Events that nobody sends or handles.

use std::collections::BTreeSet;

use evtick_runtime::{Diagnostic, Direction, Place};
use evtick_statecharts::{Action, ActionKind, Assumption, Attribute, Chart, Delivery, descriptor_matches};

use super::descriptors::{stem, stems_that_take};
use super::states::constant;

/// The event that an action gives its own chart, if it does; `Some(None)` if its name is computed.
pub(super) fn own_event(action: &Action) -> Option<Option<&str>> {
    match &action.kind {
        ActionKind::Raise { event } => Some(Some(event)),
        ActionKind::Send(send)
            if matches!(send.target.as_ref().and_then(Attribute::literal), None | Some("#_internal")) =>
        {
            Some(send.event.literal())
        }
        _ => None,
    }
}

/// The events that can come to a chart other than through its ports.
pub(super) struct OwnEvents<'a> {
    names: BTreeSet<String>,
    /// Whether there are others, whose names are not known before the run.
    is_open: bool,
    chart: &'a Chart,
}

impl OwnEvents<'_> {
    pub(super) fn of(chart: &Chart) -> OwnEvents<'_> {
        let sent: Vec<Option<&str>> = chart.actions().filter_map(own_event).collect();
        let completions =
            chart.states().iter().filter(|state| !state.kind.is_leaf()).map(|state| format!("done.state.{}", state.id));
        let standard = ["evTick", "error.execution", "error.communication", "error.platform"].into_iter();
        let standard = standard.chain((chart.delivery() == Delivery::Bag).then_some("evMsg"));
        let names = sent.iter().flatten().copied().chain(standard).map(str::to_owned).chain(completions).collect();
        let invokes = chart.states().iter().any(|state| !state.invokes.is_empty());
        OwnEvents { names, is_open: invokes || sent.contains(&None), chart }
    }

    pub(super) fn can_match(&self, descriptor: &str) -> bool {
        let prefix = stem(descriptor);
        let near = self.names.range(prefix.to_owned()..).take_while(|name| name.starts_with(prefix));
        self.is_open || near.into_iter().any(|name| descriptor_matches(descriptor, name))
    }

    /// A warning for each descriptor that matches neither one of these nor an input.
    pub(super) fn strangers(&self) -> impl Iterator<Item = Diagnostic> {
        let inputs = self
            .chart
            .ports(Direction::Input)
            .iter()
            .map(|port| port.name.as_str())
            .filter(|_| self.chart.delivery() == Delivery::Each);
        let known = inputs.clone().chain(self.names.iter().map(String::as_str));
        let descriptors = self
            .chart
            .transitions()
            .iter()
            .flat_map(|transition| transition.events.iter().map(|event| (event, &transition.place)));
        let strange = descriptors.filter(move |(event, _)| {
            !self.can_match(event) && !inputs.clone().any(|input| descriptor_matches(event, input))
        });
        strange.take(200).map(move |(event, place)| {
            let warning = Diagnostic::warning(
                "unsent-event",
                format!("the event `{event}` is no input, and the chart never sends it to itself"),
            );
            let help = evtick_runtime::closest(event, known.clone()).map(|near| format!("did you mean `{near}`?"));
            warning.at(place).with_help(help.unwrap_or_else(|| format!("declare it with <ev:in name=\"{event}\"/>")))
        })
    }
}

pub(super) fn lints(chart: &Chart, is_invoked: bool) -> Vec<Diagnostic> {
    let of_transitions = chart.transitions().iter().flat_map(|transition| &transition.events);
    let descriptors: BTreeSet<&str> = of_transitions.map(|descriptor| stem(descriptor)).collect();
    let is_handled = |event: &str| stems_that_take(event).any(|stem| descriptors.contains(stem));
    let forwards = chart.states().iter().flat_map(|state| &state.invokes).any(|invoke| invoke.autoforward);
    let inputs =
        chart.ports(Direction::Input).iter().filter(|_| chart.declares_ports() && chart.delivery() == Delivery::Each);

    let mut warnings = Vec::new();
    let arriving = inputs.clone().filter_map(|port| Some((port.name.as_str(), port.place.as_ref()?)));
    let is_for_host =
        |action: &Action, event| matches!(action.kind, ActionKind::Send(_)) && chart.adaptation().is_output(event);
    let sent = chart.actions().filter_map(|action| {
        own_event(action)?
            .filter(|event| !event.is_empty() && !is_for_host(action, event))
            .map(|event| (event, &action.place))
    });
    let is_plain_send = |place: &Place| {
        let mut here = chart.actions().filter(|action| action.place == *place);
        here.any(|action| matches!(&action.kind, ActionKind::Send(send) if send.target.is_none()))
    };
    for (event, place) in arriving.chain(sent).filter(|(event, _)| !forwards && !is_handled(event)).take(200) {
        let warning =
            Diagnostic::warning("unhandled-event", format!("no transition takes the event `{event}`")).at(place);
        warnings.push(match evtick_runtime::closest(event, &descriptors) {
            Some(near) => warning.with_help(format!("one takes `{near}`; is that meant to be the same?")),
            None if is_plain_send(place) => {
                warning.with_help(format!("if it is meant for a host program, show it with `--outputs {event}`"))
            }
            None => warning,
        });
    }
    for port in inputs.filter(|port| ["done", "error", "evTick"].contains(&&*port.name)) {
        let message = format!("transitions on the input `{}` also catch the standard events of that name", port.name);
        warnings.push(
            Diagnostic::warning("reserved-port", message)
                .at(port.place.as_ref())
                .with_help("give the port another name"),
        );
    }
    if chart.declares_ports() && !is_invoked {
        warnings.extend(OwnEvents::of(chart).strangers());
    }
    warnings.extend(sleep_and_tick(chart, is_handled("evTick")));
    warnings.extend(idle_cancels(chart));
    warnings.extend(beaten_deferrals(chart));
    warnings
}

/// A warning for each `<cancel>` whose id no delayed `<send>` has.
fn idle_cancels(chart: &Chart) -> Vec<Diagnostic> {
    let sends = chart.actions().filter_map(|action| match &action.kind {
        ActionKind::Send(send) => Some(&**send),
        _ => None,
    });
    let sends: Vec<_> = sends.collect();
    let ids: BTreeSet<&str> =
        sends.iter().filter(|send| send.delay.is_some()).filter_map(|send| send.id.as_deref()).collect();
    let idle = chart.actions().filter_map(|action| match &action.kind {
        ActionKind::Cancel { id } => Some((id.literal().filter(|id| !ids.contains(id))?, &action.place)),
        _ => None,
    });
    let warn = |(id, place): (&str, &Place)| {
        let message = format!("no delayed <send> has the id `{id}`, so this cancels nothing");
        let warning = Diagnostic::warning("cancels-nothing", message).at(place);
        if sends.iter().any(|send| send.id.as_deref() == Some(id)) {
            warning.with_help("the <send> with that id has no delay, so it is gone at once")
        } else if sends.iter().any(|send| send.event.literal() == Some(id)) {
            warning.with_help(format!("`{id}` is the name of an event; give its <send> id=\"{id}\" too"))
        } else {
            warning.suggest(id, &ids)
        }
    };
    idle.take(200).map(warn).collect()
}

/// A warning for each transition that takes an event which a state inside its source defers.
fn beaten_deferrals(chart: &Chart) -> Vec<Diagnostic> {
    let deferring = chart.states().iter().enumerate().filter(|(_, state)| !state.defer.is_empty());
    let mut warnings = Vec::new();
    for (inner, state) in deferring.filter(|_| !chart.assumes(Assumption::UmlDefer)) {
        if warnings.len() >= 200 {
            break;
        }
        let outer = chart.lineage(inner).skip(1).flat_map(|outer| &chart.states()[outer].transitions);
        for transition in outer.map(|&number| &chart.transitions()[number]) {
            // A guard that asks which states are active has been written with the inner ones in mind.
            if transition.cond.as_ref().is_some_and(|cond| cond.text.contains("In(")) {
                continue;
            }
            let overlap = |deferred: &&String| {
                let mut taken = transition.events.iter();
                taken
                    .any(|taken| descriptor_matches(taken, stem(deferred)) || descriptor_matches(deferred, stem(taken)))
            };
            warnings.extend(state.defer.iter().find(overlap).map(|event| {
                let message = format!("this takes `{event}` even while `{}` defers it", state.id);
                Diagnostic::warning("outer-beats-defer", message)
                    .at(&transition.place)
                    .with_related(&state.place, "deferred here")
                    .with_help("in UML the inner state wins; ask for that with ev:assume=\"uml-defer\" on <scxml>")
            }));
        }
    }
    warnings
}

fn sleep_and_tick(chart: &Chart, handles_tick: bool) -> Option<Diagnostic> {
    let can_expire = |action: &&Action| match &action.kind {
        ActionKind::Sleep { duration } => {
            !constant(duration).and_then(|value| value.as_number()).is_some_and(|n| n == -1.0 || n.is_infinite())
        }
        _ => false,
    };
    if let Some(sleep) = chart.actions().find(can_expire) {
        let warning = Diagnostic::warning("unhandled-sleep", "the chart sleeps, but no transition takes `evTick`")
            .at(&sleep.place);
        return (!handles_tick).then(|| warning.with_help("the end of a sleep is the event `evTick`"));
    }
    let is_sent_otherwise = chart.actions().any(|action| own_event(action) == Some(Some("evTick")));
    let waiting = chart.transitions().iter().find(|transition| transition.events.iter().any(|event| event == "evTick"));
    let place = &waiting.filter(|_| !is_sent_otherwise)?.place;
    let warning =
        Diagnostic::warning("tick-without-sleep", "this waits for `evTick`, but the chart never sleeps").at(place);
    Some(warning.with_help("start the timer with <ev:sleep for=\"…\"/>"))
}
