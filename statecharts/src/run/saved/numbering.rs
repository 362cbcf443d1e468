//! The numbers of sessions, as a state is written with them.
//!
//! Each `<invoke>` takes a new number, so a chart that invokes in a loop never comes back to a state. If it cannot see
//! those numbers, the canonical form has their ranks in their place, and it does.

use evtick_runtime::StateWriter;

use crate::run::event::SessionId;
use crate::run::session::{Session, Shared};
use crate::run::timers::Destination;
use crate::{ActionKind, Chart};

pub(super) struct Numbering {
    /// The numbers that anything still holds, rising. `None` if numbers are written as they are.
    in_use: Option<Vec<SessionId>>,
    /// The last number that counts as used.
    pub(super) last: u64,
}

impl Numbering {
    pub(super) fn of(root: &Session, shared: &Shared, writer: &StateWriter) -> Numbering {
        let last = shared.extras.as_ref().map_or(0, |extras| extras.last_number);
        let is_hidden = || *root.automaton.hides_numbers.get_or_init(|| hides_numbers(&root.automaton.chart));
        let Some(extras) = shared.extras.as_ref().filter(|_| last > 0 && !writer.is_portable() && is_hidden()) else {
            return Numbering { in_use: None, last };
        };
        let mut in_use = vec![0];
        for session in extras.sessions.values().flatten().chain([root]).filter_map(|it| it.state.extras.as_ref()) {
            in_use.extend(session.invocations.iter().map(|invocation| invocation.session));
            in_use.extend(session.deferred.by_age().into_iter().filter_map(|event| event.origin));
        }
        for letter in extras.timers.in_order_set().into_iter().filter_map(|(.., timer)| timer.letter.as_ref()) {
            in_use.extend(letter.event.origin);
            in_use.extend(if let Destination::Session(receiver) = letter.destination { Some(receiver) } else { None });
        }
        in_use.sort_unstable();
        in_use.dedup();
        Numbering { last: in_use.len() as u64 - 1, in_use: Some(in_use) }
    }

    pub(super) fn write(&self, writer: &mut StateWriter, session: SessionId) {
        writer.integer(self.in_use.as_ref().map_or(session, |all| all.partition_point(|&it| it < session) as u64));
    }

    /// The id of an invocation, of which only a generated one has the session's number.
    pub(super) fn write_id(&self, writer: &mut StateWriter, id: &str, is_generated: bool) {
        match id.rsplit_once('.').filter(|_| is_generated && self.in_use.is_some()) {
            Some((state, _)) => writer.text(&format!("{state}.0")),
            None => writer.text(id),
        }
    }
}

/// Whether neither `root` nor a chart that it invokes can read or name a session's number, or an id made of one.
fn hides_numbers(root: &Chart) -> bool {
    let has_number = |text: &str| text.starts_with("#_scxml_") || text.split('.').any(|it| it.parse::<u64>().is_ok());
    let (mut charts, mut next) = (vec![root], 0);
    while let Some(&chart) = charts.get(next) {
        let reads = chart.program.reads();
        let mut sends =
            chart.actions().filter_map(|it| if let ActionKind::Send(send) = &it.kind { Some(send) } else { None });
        let awaited = chart.transitions.iter().flat_map(|transition| &transition.events);
        let mut descriptors = awaited.chain(chart.states.iter().flat_map(|state| &state.defer));
        if reads.session
            || reads.event_fields
            || sends
                .any(|it| it.id_location.is_some() || it.target.iter().any(|to| to.literal().is_none_or(has_number)))
            || descriptors.any(|descriptor| descriptor.starts_with("done.invoke.") && has_number(descriptor))
        {
            return false;
        }
        for invoke in chart.states.iter().flat_map(|state| &state.invokes) {
            let Some(invoked) = invoke.chart.as_deref().filter(|_| invoke.id_location.is_none()) else { return false };
            charts.extend((!charts.iter().any(|&known| std::ptr::eq(known, invoked))).then_some(invoked));
        }
        next += 1;
    }
    true
}
