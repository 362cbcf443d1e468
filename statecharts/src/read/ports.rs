//! A chart's ports: those that it declares, those that it is found to have, and those that it is given.

use evtick_runtime::{Diagnostic, Direction, Name, Port};
use evtick_script::Types;
use evtick_xml::Element;
use rustc_hash::FxHashSet;

use super::reader::Reader;
use crate::events::prefix_of;
use crate::{ActionKind, Attribute, Chart};

impl Reader<'_> {
    pub(super) fn ports<'e>(&mut self, elements: impl Iterator<Item = &'e Element>, types: &Types) -> Vec<Port> {
        let mut ports: Vec<Port> = Vec::new();
        for element in elements {
            self.allow(element, &["name", "type"]);
            let value_type = element.attribute("type").and_then(|name| self.keep(types.lookup(name)));
            match self.word(element, "name") {
                Some(name) if ports.iter().any(|port| port.name == name) => {
                    self.error(element.place(), format!("the port `{name}` is declared twice"));
                }
                Some(name) => ports.push(Port::new(name).typed(value_type).at(element.place())),
                None => {}
            }
        }
        ports
    }
}

/// The events that a chart, or one that it invokes, sends to its host.
fn ports_for_host(outermost: &Chart) -> Vec<Port> {
    let adaptation = outermost.adaptation();
    let (mut ports, mut waiting, mut seen) = (Vec::new(), vec![outermost], FxHashSet::default());
    while let Some(chart) = waiting.pop().filter(|_| !adaptation.outputs.is_empty()) {
        for action in chart.actions() {
            let ActionKind::Send(send) = &action.kind else { continue };
            let target = send.target.as_ref().and_then(Attribute::literal);
            if target.is_some_and(|target| target.starts_with("#_") && target != "#_parent") {
                continue;
            }
            // A computed name may be any that is named in full.
            let in_full = adaptation.outputs.iter().filter(|name| prefix_of(name) == *name).map(|name| Name::new(name));
            let names: Vec<Name> = send.name.map_or_else(|| in_full.collect(), |name| vec![name]);
            let outputs = names.into_iter().filter(|name| adaptation.is_output(name));
            ports.extend(outputs.map(|name| Port::new(name).at(&action.place)));
        }
        let invoked = chart.states.iter().flat_map(|state| &state.invokes).filter_map(|invoke| invoke.chart.as_deref());
        waiting.extend(invoked.filter(|&chart| seen.insert(std::ptr::from_ref(chart))));
    }
    ports
}

/// Checks what a chart sends against its ports, or finds the ports of a chart that declares none.
pub(super) fn settle_ports(chart: &mut Chart, is_invoked: bool, diagnostics: &mut Vec<Diagnostic>) {
    let sent = chart.actions().filter_map(|action| match &action.kind {
        ActionKind::Emit { port, .. } => Some(Port::new(*port).at(&action.place)),
        ActionKind::Send(send) if send.is_to_parent() && !is_invoked => Some(Port::new(send.name?).at(&action.place)),
        _ => None,
    });
    let sent: Vec<Port> = sent.collect();
    if chart.declares_ports {
        let outputs: Vec<Name> = chart.ports(Direction::Output).iter().map(|port| port.name).collect();
        for port in sent.iter().filter(|port| !outputs.contains(&port.name)) {
            let error =
                Diagnostic::error(format!("the chart has no output port `{}`", port.name)).at(port.place.as_ref());
            let declare = format!("declare it with <ev:out name=\"{}\"/>", port.name);
            diagnostics.push(error.with_help(declare).suggest(&port.name, &outputs));
        }
    } else {
        let is_platforms = |name: &str| {
            ["", "evTick", "evMsg"].contains(&name)
                || ["error.", "done.state", "done.invoke"].iter().any(|own| name.starts_with(own))
        };
        let of_transitions = chart.transitions.iter().map(|transition| (&transition.events, &transition.place));
        let handled = of_transitions.chain(chart.states.iter().map(|state| (&state.defer, &state.place)));
        let handled = handled
            .flat_map(|(descriptors, place)| descriptors.iter().map(move |descriptor| (prefix_of(descriptor), place)));
        let handled =
            handled.filter(|(name, _)| !is_platforms(name)).map(|(name, place)| Port::new(name).at(place)).collect();
        chart.ports = [handled, sent].map(|mut ports: Vec<Port>| {
            let mut seen = FxHashSet::default();
            ports.retain(|port| seen.insert(port.name));
            ports
        });
    }
    let mut known: FxHashSet<Name> = chart.ports(Direction::Output).iter().map(|port| port.name).collect();
    let mut for_host = ports_for_host(chart);
    for_host.retain(|port| known.insert(port.name));
    chart.ports[Direction::Output as usize].extend(for_host);
    let own = chart.actions().filter_map(|action| match &action.kind {
        ActionKind::Raise { event } => Some(*event),
        ActionKind::Send(send) if !send.is_to_parent() => send.name,
        _ => None,
    });
    let names: Vec<Name> = chart.ports(Direction::Input).iter().map(|port| port.name).chain(own).collect();
    chart.classes.finish(names.into_iter());
}
