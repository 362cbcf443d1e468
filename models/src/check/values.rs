//! Mistakes in a chart's names and constant values.

use std::collections::HashMap;

use evtick_runtime::{Diagnostic, Direction, Interface, Resolution, Time};
use evtick_statecharts::{Action, ActionKind, Chart, Delay};

use super::states::constant;

pub(super) fn lints(chart: &Chart) -> Vec<Diagnostic> {
    let outputs =
        chart.ports(Direction::Output).iter().fold(Interface::new(chart.name()), |all, port| all.output(port.clone()));
    let mut problems: Vec<_> = chart.actions().filter_map(|action| certain_failure(action, &outputs)).collect();

    let mut first_places = HashMap::new();
    for item in chart.states().iter().flat_map(|state| &state.data) {
        if let Some(first) = first_places.insert(item.id, &item.place) {
            let warning = Diagnostic::warning("duplicate-data", format!("there are two <data> called `{}`", item.id))
                .at(&item.place);
            problems.push(
                warning.with_related(first, "the other is here").with_help("all states share one set of variables"),
            );
        }
    }
    let ids: std::collections::BTreeSet<&str> = chart.states()[1..].iter().map(|state| state.id.as_str()).collect();
    for call in chart.program().references().iter().filter(|used| used.name == "In") {
        let asked = call.arguments.as_ref().and_then(|arguments| arguments.first()?.as_ref()?.as_str());
        if let Some(id) = asked.filter(|id| !ids.contains(id)) {
            problems.push(
                Diagnostic::warning("unknown-state", format!("there is no state `{id}`"))
                    .at(&call.place)
                    .suggest(id, &ids),
            );
        }
    }
    problems
}

fn certain_failure(action: &Action, outputs: &Interface) -> Option<Diagnostic> {
    let delay = match &action.kind {
        ActionKind::Emit { port, value } => {
            let value = value.as_ref().map_or(Some(Default::default()), constant)?;
            let refusal = outputs.admit(Direction::Output, *port, &value).err()?;
            return Some(Diagnostic::error(refusal.message()).at(&action.place));
        }
        ActionKind::Sleep { duration } => constant(duration)?.as_number().unwrap_or(f64::NAN),
        ActionKind::Send(send) if matches!(send.delay, Some(Delay::Fixed(-1.0))) => {
            let warning = Diagnostic::warning("negative-delay", "a delay of -1 means never, so this sends nothing");
            return Some(warning.at(&action.place));
        }
        ActionKind::Send(send) if let Some(Delay::Fixed(seconds)) = send.delay => seconds,
        _ => return None,
    };
    // A delay that is only too long may fit another resolution.
    let refusal = Resolution::default().deadline(Time::ZERO, delay).err().filter(|_| delay < 0.0 || delay.is_nan())?;
    Some(Diagnostic::warning("will-fail", refusal.message()).at(&action.place).with_help("this stops the run"))
}
