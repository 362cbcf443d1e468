//! The couplings that take a message to the object that it is sent to, and inputs from outside to their takers.
//!
//! A message to an object is `{to, index, data}`, where `to` is the object's path, and `index` its index in an array.

use std::collections::{BTreeMap, BTreeSet};

use evtick_runtime::Place;
use evtick_xml::Element;

use super::plan::Member;
use crate::chart::MEMBER;
use crate::label::is_in_word;
use crate::names::Names;
use crate::output::{Output, Tag};
use crate::program::{Address, Traffic, quote};

/// An input of a part by which the outside can reach one object.
struct Inlet {
    event: String,
    object: String,
    port: String,
}

/// A part, as the coupled model around it sees it.
pub(super) struct Unit {
    pub(super) name: String,
    /// The condition under which a message is for it or for an object in it.
    is_for_it: String,
    pub(super) is_array: bool,
    /// If it is a behaviour, and not a coupled model.
    pub(super) traffic: Option<Traffic>,
    /// For each signal, its port for messages to objects and from objects.
    sends: BTreeMap<String, String>,
    takes: BTreeMap<String, String>,
    inlets: Vec<Inlet>,
    /// With their defaults.
    pub(super) parameters: BTreeMap<String, String>,
    /// The property that it stands for and its size, and the names of its UML ports.
    pub(super) part: Option<(Element, usize)>,
    pub(super) ports: Vec<(Option<Element>, String)>,
}

impl Unit {
    pub(super) fn leaf(name: &str, path: &str, traffic: Traffic, system: &Traffic) -> Unit {
        let sent = traffic.sent.iter().filter(|sent| sent.address == Address::Object);
        let taken = traffic.accepted.iter().filter(|it| it.port.is_none() || it.event == it.signal);
        let events: BTreeSet<&String> = traffic.accepted.iter().map(|it| &it.event).chain(&traffic.settable).collect();
        let inlet =
            |event: &String| Inlet { event: event.clone(), object: path.replace('.', "_"), port: event.clone() };
        let is_plain = |name: &&String| !["message", "sender", "index", MEMBER].contains(&name.as_str());
        Unit {
            name: name.to_owned(),
            is_for_it: format!("message?.to == {}", quote(path)),
            is_array: false,
            sends: sent.map(|sent| (sent.signal.clone(), sent.output())).collect(),
            takes: taken
                .filter(|it| system.sends_to_objects(&it.signal))
                .map(|it| (it.signal.clone(), it.event.clone()))
                .collect(),
            inlets: events
                .into_iter()
                .filter(|it| is_port(it) && !it.starts_with("uml_") && !it.ends_with("timeout"))
                .map(inlet)
                .collect(),
            parameters: traffic
                .parameters
                .iter()
                .filter(|it| is_plain(&it.0))
                .map(|(name, value)| (name.clone(), value.clone()))
                .collect(),
            traffic: Some(traffic),
            part: None,
            ports: Vec::new(),
        }
    }

    pub(super) fn port(&self, port: &str) -> String {
        format!("{}.{port}", self.name)
    }
}

/// Whether a coupling can name it.
pub(super) fn is_port(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|it| is_in_word(it) || "_-".contains(it))
}

/// A coupled model while it is written.
pub(super) struct Coupled {
    pub(super) output: Output,
    pub(super) names: Names,
    pub(super) units: Vec<Unit>,
    /// Its UML ports. `None` is the port for connectors that are attached to the object itself.
    pub(super) ports: Vec<(Option<Element>, String)>,
    parameters: BTreeMap<String, String>,
    is_in_array: bool,
}

impl Coupled {
    pub(super) fn new(output: Output, member: &Member) -> Coupled {
        let (names, units, ports, parameters) = Default::default();
        Coupled { output, names, units, ports, parameters, is_in_array: member.array.is_some() }
    }

    pub(super) fn add(&mut self, unit: Unit, part: Tag, arguments: Vec<Tag>, model: Output) {
        let place = part.origin().clone();
        for (name, default) in &unit.parameters {
            if self.parameters.insert(name.clone(), default.clone()).is_none() {
                self.output.insert(
                    Output::ROOT,
                    0,
                    Tag::new("param", &place).with("name", name).with("value", default),
                );
            }
        }
        let passed = unit.parameters.keys().map(|name| Tag::new("with", &place).with("name", name).with("value", name));
        let part = self.output.add(Output::ROOT, part.first("name", &unit.name));
        self.output.extend(part, arguments.into_iter().chain(passed));
        self.output.graft(part, model);
        self.units.push(unit);
    }

    pub(super) fn connect(&mut self, [from, to]: [&str; 2], when: &str, value: &str, place: &Place) {
        let tag = Tag::new("connect", place).with("from", from).with("to", to);
        self.output.add(Output::ROOT, tag.with("when", when).with("value", value));
    }

    fn declare(&mut self, direction: &'static str, stem: &str, place: &Place) -> String {
        let name = self.names.fresh(stem);
        self.output.add(Output::ROOT, Tag::new(direction, place).with("name", &name));
        name
    }

    /// Couples `from` to each part that takes the signal, but for the `sender`, if that is one object.
    fn deliver(&mut self, from: &str, signal: &str, sender: Option<usize>, place: &Place) {
        let mut couplings = Vec::new();
        for (number, unit) in
            self.units.iter().enumerate().filter(|(number, unit)| sender != Some(*number) || unit.is_array)
        {
            let Some(port) = unit.takes.get(signal) else { continue };
            let to = if unit.is_array { format!("{}[message.index].{port}", unit.name) } else { unit.port(port) };
            let is_own_member = self.is_in_array && !unit.is_array && sender.is_some_and(|it| it != number);
            let when = if is_own_member {
                format!("{} && message.index == {MEMBER}", unit.is_for_it)
            } else {
                unit.is_for_it.clone()
            };
            couplings.push((to, when, if unit.traffic.is_some() { "message.data ?? null" } else { "" }));
        }
        couplings.into_iter().for_each(|(to, when, value)| self.connect([from, &to], &when, value, place));
    }

    /// For each part, each signal that it sends to objects and the end that those leave by.
    fn sent(&self) -> Vec<(usize, String, String)> {
        let of_unit = |(number, unit): (usize, &Unit)| {
            unit.sends.iter().map(|(signal, port)| (number, signal.clone(), unit.port(port))).collect::<Vec<_>>()
        };
        self.units.iter().enumerate().flat_map(of_unit).collect()
    }

    fn inlets(&self) -> Vec<Inlet> {
        let of_unit = |unit: &Unit| {
            let inlets = unit.inlets.iter().map(|it| Inlet {
                event: it.event.clone(),
                object: it.object.clone(),
                port: unit.port(&it.port),
            });
            inlets.collect::<Vec<_>>()
        };
        self.units.iter().flat_map(of_unit).collect()
    }

    pub(super) fn into_unit(mut self, member: &Member, place: &Place) -> (Unit, Output) {
        let is_for_it = match member.children.is_empty() {
            true => format!("message?.to == {}", quote(&member.path)),
            false => format!("(message?.to + '.').startsWith({})", quote(&format!("{}.", member.path))),
        };
        let (mut sends, mut takes, mut inlets) = (BTreeMap::new(), BTreeMap::new(), self.inlets());
        let leaves = if self.is_in_array {
            format!("message?.to && !({is_for_it} && message.index == {MEMBER})")
        } else {
            String::new()
        };
        for (sender, signal, from) in self.sent() {
            self.deliver(&from, &signal, Some(sender), place);
            let port: &String =
                sends.entry(signal.clone()).or_insert_with(|| self.declare("out", &format!("sent_{signal}"), place));
            self.connect([&from, port], &leaves, "", place);
        }
        for signal in self.units.iter().flat_map(|unit| unit.takes.keys().cloned()).collect::<BTreeSet<_>>() {
            let port = self.declare("in", &format!("for_{signal}"), place);
            self.deliver(&port, &signal, None, place);
            takes.insert(signal, port);
        }
        for inlet in &mut inlets {
            let port = self.declare("in", &inlet.event, place);
            self.connect([&port, &std::mem::replace(&mut inlet.port, port.clone())], "", "", place);
        }
        let (name, part) = (member.name.clone(), Some((member.source.clone(), member.count)));
        let Coupled { output, ports, parameters, .. } = self;
        (
            Unit {
                name,
                is_for_it,
                is_array: member.count > 1,
                traffic: None,
                sends,
                takes,
                inlets,
                parameters,
                part,
                ports,
            },
            output,
        )
    }

    /// Where it `is_flat`, there are no UML ports, so a signal without a receiver goes to all objects that take it.
    pub(super) fn wire_root(&mut self, is_flat: bool, place: &Place) {
        for (sender, signal, from) in self.sent() {
            self.deliver(&from, &signal, Some(sender), place);
        }
        let mut takers: BTreeMap<String, Vec<Inlet>> = BTreeMap::new();
        self.inlets().into_iter().for_each(|inlet| takers.entry(inlet.event.clone()).or_default().push(inlet));
        if is_flat {
            self.broadcast(&takers, place);
        }
        for (event, inlets) in takers {
            let to_all = self.declare("in", &event, place);
            for inlet in &inlets {
                self.connect([&to_all, &inlet.port], "", "", place);
                if inlets.len() > 1 {
                    let to_one = self.declare("in", &format!("{}_{event}", inlet.object), place);
                    self.connect([&to_one, &inlet.port], "", "", place);
                }
            }
        }
    }

    fn broadcast(&mut self, takers: &BTreeMap<String, Vec<Inlet>>, place: &Place) {
        let (mut couplings, mut outputs) = (Vec::new(), BTreeSet::new());
        for unit in &self.units {
            for sent in unit
                .traffic
                .iter()
                .flat_map(|it| &it.sent)
                .filter(|it| it.address != Address::Object && is_port(&it.signal))
            {
                let when = if unit.sends.contains_key(&sent.output()) { "!message?.to" } else { "" };
                let others = takers
                    .get(&sent.signal)
                    .into_iter()
                    .flatten()
                    .filter(|it| sent.address == Address::Anyone && !it.port.starts_with(&unit.port("")));
                let ends = others.map(|inlet| inlet.port.clone()).chain([sent.output()]);
                couplings.extend(ends.map(|to| (unit.port(&sent.output()), to, when)));
                outputs.insert(sent.output());
            }
        }
        self.output.extend(Output::ROOT, outputs.into_iter().map(|name| Tag::new("out", place).with("name", name)));
        couplings.into_iter().for_each(|(from, to, when)| self.connect([&from, &to], when, "", place));
    }
}
