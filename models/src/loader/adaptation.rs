//! What is said about charts from outside them, on its way to where they are compiled.

use std::collections::BTreeMap;

use evtick_runtime::{Diagnostic, Direction};
use evtick_statecharts::{ActionKind, Adaptation, Chart, descriptor_matches};

use super::Template;
use crate::notations::composite::Argument;
use crate::problems::Problems;

/// Takes the arguments that make up an adaptation out of those for parameters.
pub(super) fn take_from(arguments: &mut Vec<Argument>, problems: &mut Problems) -> Adaptation {
    let mut adaptation = Adaptation::default();
    arguments.retain(|given| problems.keep(adaptation.accept(&given.name, &given.value)) == Some(false));
    adaptation
}

/// A warning for each event that is named as an output, and that none of the charts that it is named for can send.
pub(super) fn unused_outputs(templates: impl Iterator<Item = Template>) -> Vec<Diagnostic> {
    let mut is_used = BTreeMap::<String, bool>::new();
    let mut sent = Vec::new();
    for template in templates {
        let Template::Chart(chart) = template else { continue };
        for descriptor in &chart.adaptation().outputs {
            *is_used.entry(descriptor.clone()).or_default() |= may_send(&chart, descriptor);
            sent.extend(sent_names(&chart).flatten().map(str::to_owned));
        }
    }
    sent.sort_unstable();
    sent.dedup();
    let warn = |descriptor: String| {
        let message = format!("`{descriptor}` is named as an output, but no chart sends such an event");
        Diagnostic::warning("unused-output", message).suggest(&descriptor, &sent)
    };
    is_used.into_iter().filter(|(_, is_used)| !is_used).map(|(descriptor, _)| warn(descriptor)).collect()
}

/// The event of each `<send>`; `None` for one that is computed.
fn sent_names(chart: &Chart) -> impl Iterator<Item = Option<&str>> {
    chart.actions().filter_map(|action| match &action.kind {
        ActionKind::Send(send) => Some(send.event.literal()),
        _ => None,
    })
}

fn may_send(chart: &Chart, descriptor: &str) -> bool {
    chart.ports(Direction::Output).iter().any(|port| descriptor_matches(descriptor, &port.name))
        || sent_names(chart).any(|name| name.is_none())
        || chart.states().iter().any(|state| !state.invokes.is_empty())
}
