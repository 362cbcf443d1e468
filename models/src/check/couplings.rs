//! Ports that are not connected, or not to their own type.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use evtick_runtime::{
    Coupled, Diagnostic, Direction, End, Ends, Interface, Name, Place, Port, Severity, TranslatedCoupling,
};
use evtick_statecharts::{ActionKind, Chart};

use super::events::OwnEvents;
use crate::loader::is_optional;
use crate::notations::activity::Activity;
use crate::notations::composite::CoupledDocument;
use crate::notations::formal::FormalAtomic;
use crate::problems::Problems;

/// A port as a document has it: the document's file and position, the part's name if any, the port and its direction.
type Site = (String, usize, Option<Name>, Name, bool);

/// The ports of all composites. One counts as connected if it is so in any instance of its document.
#[derive(Default)]
pub(super) struct Wiring(BTreeMap<Site, Option<Diagnostic>>);

impl Wiring {
    pub(super) fn survey(&mut self, interface: &Interface, coupled: &Coupled, problems: &mut Problems) {
        let (document, activity) = (interface.document::<CoupledDocument>(), interface.document::<Activity>());
        let root = document.map(CoupledDocument::place).or(activity.map(Activity::place));
        for coupling in coupled.couplings() {
            let of_flow = || {
                activity?
                    .flows()
                    .iter()
                    .find(|flow| (flow.from(), flow.to()) == (coupling.from, coupling.to))
                    .map(|flow| flow.place())
            };
            let place = || {
                document.and_then(|document| document.place_of_coupling(coupled, coupling)).or_else(of_flow).or(root)
            };
            problems
                .extend(mismatch(interface, coupled, coupling.from, coupling.to).map(|mismatch| mismatch.at(place())));
        }
        // A filter or a new value may be there just to make the messages fit.
        let is_whole = |it: &&TranslatedCoupling| it.translation.when.is_none() && it.translation.value.is_none();
        let mut seen = HashSet::new();
        for coupling in coupled
            .translated_couplings()
            .iter()
            .filter(is_whole)
            .filter(|it| seen.insert(Arc::as_ptr(&it.translation)))
        {
            let [from, to] = [coupling.from, coupling.to].map(|ends| coupled.each_end(ends).first().copied());
            let mismatch = from.zip(to).and_then(|(from, to)| mismatch(interface, coupled, from, to));
            problems.extend(mismatch.map(|mismatch| mismatch.at(coupling.translation.place.as_ref())));
        }
        let mut names = HashSet::new();
        let parts: Vec<_> = coupled.parts().iter().filter(|part| names.insert(part.name)).collect();
        let joins = |chart: &Chart| chart.actions().any(|action| matches!(action.kind, ActionKind::Join(_)));
        // Parts that join bring couplings of their own.
        let is_fixed = !parts.iter().filter_map(|part| part.model.interface().document::<Chart>()).any(joins);
        let Some(root) = root.filter(|_| is_fixed) else { return };
        let site = |part, port, is_target| (root.source().name().to_owned(), root.bytes().start, part, port, is_target);
        let name = |end: End| end.part().map(|part| coupled.parts()[part.index()].name);
        let ends = coupled.couplings().iter().flat_map(|coupling| [(coupling.from, false), (coupling.to, true)]);
        let mut connected: HashSet<_> = ends.map(|(end, is_target)| (name(end), end.port(), is_target)).collect();
        let translated = coupled.translated_couplings().iter().map(|coupling| (coupling.from, coupling.to));
        let ruled = translated.chain(coupled.couplings_on_joining().iter().copied());
        connected.extend(ruled.flat_map(|(from, to)| [(from, false), (to, true)]).filter_map(|(ends, is_target)| {
            match ends {
                Ends::One(end) => Some((name(end), end.port(), is_target)),
                Ends::Members { array, port } => Some((Some(array), port, is_target)),
                _ => None,
            }
        }));
        self.0.extend(connected.into_iter().map(|(part, port, is_target)| (site(part, port, is_target), None)));

        for (part, ports) in
            parts.iter().map(|part| (Some(part.name), part.model.interface())).chain([(None, interface)])
        {
            let place = part.and_then(|part| document?.place_of_part(part));
            for (direction, port) in expected_ports(ports) {
                let is_target = (direction == Direction::Input) == part.is_some();
                let warning =
                    || Some(unconnected(part, port.name, direction, place.or(port.place.as_ref()).unwrap_or(root)));
                self.0.entry(site(part, port.name, is_target)).or_insert_with(warning);
            }
        }
    }

    pub(super) fn unconnected_ports(self) -> impl Iterator<Item = Diagnostic> {
        self.0.into_values().flatten()
    }
}

/// The ports that should have a coupling. A chart that declares none also lists events that only it sends.
fn expected_ports(interface: &Interface) -> impl Iterator<Item = (Direction, &Port)> {
    let own = interface.document::<Chart>().filter(|chart| !chart.declares_ports()).map(OwnEvents::of);
    let inputs = interface
        .ports(Direction::Input)
        .iter()
        .filter(move |port| !own.as_ref().is_some_and(|own| own.can_match(&port.name)));
    let outputs = interface.ports(Direction::Output).iter().map(|port| (Direction::Output, port));
    inputs
        .map(|port| (Direction::Input, port))
        .chain(outputs)
        .filter(|(_, port)| port.place.is_some() && !is_optional(port))
}

fn unconnected(part: Option<Name>, port: Name, direction: Direction, place: &Place) -> Diagnostic {
    let name = part.map_or_else(|| port.to_string(), |part| format!("{part}.{port}"));
    let (consequence, coupling) = if (direction == Direction::Input) == part.is_some() {
        ("nothing can arrive there", format!(r#"<connect from="…" to="{name}"/>"#))
    } else {
        ("its messages are dropped", format!(r#"<connect from="{name}" to="…"/>"#))
    };
    Diagnostic::warning("unconnected-port", format!("the {direction} `{name}` is not connected, so {consequence}"))
        .at(place)
        .with_help(format!("add {coupling}; if it is meant, check with --allow unconnected-port"))
}

fn mismatch(own: &Interface, coupled: &Coupled, from: End, to: End) -> Option<Diagnostic> {
    let typed = |end: End, of_part: Direction, of_own: Direction| {
        let part = end.part().map(|part| &coupled.parts()[part.index()]);
        let (interface, direction) = part.map_or((own, of_own), |part| (part.model.interface(), of_part));
        let value_type = interface.port(direction, end.port())?.value_type.as_ref()?;
        let name = part.map_or_else(|| end.port().to_string(), |part| format!("{}.{}", part.name, end.port()));
        Some((name, value_type, interface.document::<FormalAtomic>().is_some()))
    };
    let (from, sent, is_from_formal) = typed(from, Direction::Output, Direction::Input)?;
    let (to, allowed, is_to_formal) =
        typed(to, Direction::Input, Direction::Output).filter(|to| !sent.is_subset_of(to.1))?;
    let message = format!("`{from}` carries `{sent}`, which does not fit `{allowed}`, the type of `{to}`");
    let warning =
        Diagnostic::warning("port-type-mismatch", message).with_help("a value outside a port's type stops the run");
    // The formalism demands it of an <atomic>. A chart's types are optional.
    Some(if is_from_formal || is_to_formal { warning.with_severity(Severity::Error) } else { warning })
}
