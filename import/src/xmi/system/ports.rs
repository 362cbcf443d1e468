//! UML's ports and connectors.
//!
//! A port carries many signals in both directions. It becomes an input and an output, on which a message is the name
//! of a signal or, if that has data, `{signal, data}`.

use std::collections::{BTreeSet, HashMap, HashSet};

use evtick_runtime::Place;
use evtick_xml::{EVTICK_NAMESPACE, Element, SCXML_NAMESPACE};

use super::Writer;
use super::parts::{ends, features};
use super::plan::Member;
use super::wiring::{Coupled, is_port};
use crate::output::{Output, Tag};
use crate::program::{Address, Sent, quote};
use crate::xmi::classes::port_id;
use crate::xmi::elements::describe;

/// The port of a part that a connector is attached to directly.
const IMPLICIT_PORT: &str = "signals";

/// The part, if any, and the port at one end of a connector.
type End = (Option<Element>, Option<Element>);

/// Where a connector leads: a port of the class, or a port of a part with its name and size.
#[derive(Clone)]
struct Peer {
    port: String,
    part: Option<(String, usize)>,
}

impl Peer {
    fn end(&self) -> String {
        self.part.as_ref().map_or(self.port.clone(), |(part, _)| format!("{part}.{}", self.port))
    }
}

impl Writer<'_> {
    /// Writes the ports of an object, and gives the connectors inside it.
    pub(super) fn declare_ports(
        &mut self,
        member: &Member,
        used: &[Option<Element>],
        coupled: &mut Coupled,
    ) -> Vec<(Vec<End>, Element)> {
        let Some(class) = &member.class else { return Vec::new() };
        let mut seen = HashSet::new();
        for port in features(self.index, class, "Port")
            .into_iter()
            .map(Some)
            .chain(used.iter().cloned())
            .filter(|it| seen.insert(it.clone()))
        {
            let name = coupled.names.fresh(&port.as_ref().map_or(IMPLICIT_PORT.to_owned(), port_id));
            let place = port.as_ref().unwrap_or(class).place();
            coupled.output.extend(Output::ROOT, ["in", "out"].map(|it| Tag::new(it, place).with("name", &name)));
            coupled.ports.push((port, name));
        }
        features(self.index, class, "Connector")
            .into_iter()
            .map(|it| (ends(self.index, &it, self.report), it))
            .collect()
    }

    /// `behaviour` is the unit that is the object's own behaviour.
    pub(super) fn connect_ports(
        &mut self,
        connectors: &[(Vec<End>, Element)],
        behaviour: Option<usize>,
        coupled: &mut Coupled,
    ) {
        let mut peers: HashMap<End, Peer> = coupled
            .ports
            .iter()
            .map(|(port, name)| ((None, port.clone()), Peer { port: name.clone(), part: None }))
            .collect();
        for (unit, (part, size)) in coupled.units.iter().filter_map(|unit| Some((unit, unit.part.clone()?))) {
            let peer = |name: &String| Peer { port: name.clone(), part: Some((unit.name.clone(), size)) };
            peers.extend(unit.ports.iter().map(|(port, name)| ((Some(part.clone()), port.clone()), peer(name))));
        }
        let mut attached: Vec<(End, Vec<(Peer, Place)>)> = Vec::new();
        // A port of the behaviour that is connected inside the class talks with the parts, and not with the outside.
        let is_inner = |(part, port): &End| {
            behaviour.is_some()
                && part.is_none()
                && port.as_ref().is_some_and(|it| it.value("isBehavior") == Some("true"))
        };
        for (ends, connector) in connectors {
            self.report.runs(connector.place());
            match &ends[..] {
                [one, other] if one.0 != other.0 && peers.contains_key(one) && peers.contains_key(other) => {
                    for (from, to) in [(one, other), (other, one)].into_iter().filter(|(_, to)| !is_inner(to)) {
                        let position = attached.iter().position(|(end, _)| end == from).unwrap_or(attached.len());
                        attached.extend((position == attached.len()).then(|| (from.clone(), Vec::new())));
                        attached[position].1.push((peers[to].clone(), connector.place().clone()));
                    }
                }
                _ => {
                    let message =
                        "is left out: it must join two parts that are there, or such a part and a port of their class";
                    self.report.omit(connector.place(), format!("{} {message}", describe(connector)));
                }
            }
        }
        let has_indices = self.system.sent.iter().any(|sent| matches!(sent.address, Address::PortAt(_)));
        for (from, others) in attached.iter().filter(|(from, _)| !is_inner(from)) {
            fan_out(coupled, &peers[from].end(), others, has_indices.then_some("message.at"), "", "");
        }
        let Some(behaviour) = behaviour else { return };
        let (mut open, place) = (Vec::new(), coupled.output.origin().clone());
        let traffic = coupled.units[behaviour].traffic.clone().unwrap_or_default();
        let is_plain = !self.system.has_data
            && self.system.sent.iter().all(|sent| sent.address == Address::Anyone)
            && traffic.accepted.iter().all(|accepted| accepted.port.is_none())
            && !attached.iter().any(|(from, _)| is_inner(from));
        for (port, name) in coupled.ports.clone() {
            let end = (None, port.clone());
            let inside = attached.iter().find(|(from, _)| *from == end).map(|(_, others)| others.clone());
            let is_delegated = inside.is_some() && !is_inner(&end);
            let others = inside
                .filter(|_| is_inner(&end))
                .unwrap_or(vec![(Peer { port: name.clone(), part: None }, place.clone())]);
            if !is_plain {
                connect_behaviour(coupled, behaviour, port.as_ref().map(port_id), &others, is_delegated);
            }
            open.extend((!is_delegated).then_some(name));
        }
        if is_plain && !open.is_empty() {
            write_relay(coupled, behaviour, &open, &place);
        }
        if open.len() > 1 && traffic.sent.iter().any(|it| it.address == Address::Anyone) {
            self.report.assume(&place, "a signal that names no port and no receiver is sent on all ports");
        }
    }
}

/// Couples `from` to the other ends of its connectors. If `at` is defined in a message, it picks one of them.
fn fan_out(coupled: &mut Coupled, from: &str, others: &[(Peer, Place)], at: Option<&str>, when: &str, value: &str) {
    let size = |peer: &Peer| peer.part.as_ref().map_or(1, |part| part.1);
    let mut first = 0;
    for (peer, place) in others {
        let Some(at) = at.filter(|_| others.iter().map(|it| size(&it.0)).sum::<usize>() > 1) else {
            coupled.connect([from, &peer.end()], when, value, place);
            continue;
        };
        let (next, plain) =
            (first + size(peer), if value.is_empty() { "{signal: message.signal, data: message.data}" } else { value });
        let to = match &peer.part {
            Some((part, 2..)) => format!("{part}[{at} - {first}].{}", peer.port),
            _ => peer.end(),
        };
        coupled.connect([from, &peer.end()], &format!("{at} === undefined"), value, place);
        coupled.connect([from, &to], &format!("{at} >= {first} && {at} < {next}"), plain, place);
        first = next;
    }
}

/// Where signals have no data and name no ports, a chart turns messages into the behaviour's events and back.
///
/// Couplings could do that too, but the logs of such structures have its transitions, and must replay.
fn write_relay(coupled: &mut Coupled, behaviour: usize, ports: &[String], place: &Place) {
    let (name, traffic) =
        (coupled.units[behaviour].name.clone(), coupled.units[behaviour].traffic.clone().unwrap_or_default());
    let inputs: Vec<&String> = traffic.accepted.iter().map(|it| &it.event).filter(|it| is_port(it)).collect();
    let outputs: Vec<&String> = traffic.sent.iter().map(|it| &it.signal).filter(|it| is_port(it)).collect();
    if inputs.is_empty() && outputs.is_empty() {
        return;
    }
    let tag = Tag::new("scxml", place).with("xmlns", SCXML_NAMESPACE).with("xmlns:ev", EVTICK_NAMESPACE);
    let (mut chart, relay) = (Output::new(tag.with("version", "1.0")), coupled.names.fresh("ports"));
    let state = chart.add(Output::ROOT, Tag::new("state", place).with("id", "relay"));
    let emit = |port: &str| Tag::new("ev:emit", place).with("port", port);
    let mut couplings = Vec::new();
    for input in &inputs {
        let is_it = Tag::new("transition", place)
            .with("event", "received")
            .with("cond", format!("_event.data == {}", quote(input)));
        chart.wrap(state, is_it, [emit(&format!("take_{input}"))]);
        couplings.push((format!("{relay}.take_{input}"), format!("{name}.{input}")));
    }
    for output in &outputs {
        chart.wrap(
            state,
            Tag::new("transition", place).with("event", format!("give_{output}")),
            [emit("sent").with("value", quote(output))],
        );
        couplings.push((format!("{name}.{output}"), format!("{relay}.give_{output}")));
    }
    for port in ports {
        couplings.extend((!inputs.is_empty()).then(|| (port.clone(), format!("{relay}.received"))));
        couplings.extend((!outputs.is_empty()).then(|| (format!("{relay}.sent"), port.clone())));
    }
    let part = coupled.output.add(Output::ROOT, Tag::new("part", place).with("name", relay));
    coupled.output.graft(part, chart);
    couplings.iter().for_each(|(from, to)| coupled.connect([from, to], "", "", place));
}

/// Couples the behaviour's events and outputs to what one of its ports leads to.
fn connect_behaviour(
    coupled: &mut Coupled,
    behaviour: usize,
    port: Option<String>,
    others: &[(Peer, Place)],
    is_delegated: bool,
) {
    let (name, traffic) =
        (coupled.units[behaviour].name.clone(), coupled.units[behaviour].traffic.clone().unwrap_or_default());
    let signals: BTreeSet<&String> =
        traffic.accepted.iter().map(|it| &it.signal).filter(|it| is_port(it) && !it.starts_with("uml_")).collect();
    for signal in signals.into_iter().filter(|_| !is_delegated) {
        let by = |port: &Option<String>| traffic.accepted.iter().find(|it| it.signal == *signal && it.port == *port);
        let Some(accepted) = by(&port).or_else(|| by(&None)) else { continue };
        let (to, when) =
            (format!("{name}.{}", accepted.event), format!("(message?.signal ?? message) == {}", quote(signal)));
        others
            .iter()
            .for_each(|(peer, place)| coupled.connect([&peer.end(), &to], &when, "message.data ?? null", place));
    }
    for sent @ Sent { signal, address } in traffic.sent.iter().filter(|it| is_port(&it.signal)) {
        let (from, quoted) = (format!("{name}.{}", sent.output()), quote(signal));
        let value = format!("message === null ? {quoted} : {{signal: {quoted}, data: message}}");
        match address {
            Address::Port(own) if port.as_ref() == Some(own) => fan_out(coupled, &from, others, None, "", &value),
            Address::PortAt(own) if port.as_ref() == Some(own) => {
                let at = if others.iter().all(|(peer, _)| peer.part.is_none()) { ", at: message.at" } else { "" };
                fan_out(
                    coupled,
                    &from,
                    others,
                    Some("message.at"),
                    "",
                    &format!("{{signal: {quoted}, data: message.data{at}}}"),
                );
            }
            Address::Anyone if !is_delegated => {
                fan_out(
                    coupled,
                    &from,
                    others,
                    None,
                    if traffic.sends_to_objects(signal) { "!message?.to" } else { "" },
                    &value,
                );
            }
            _ => {}
        }
    }
}
