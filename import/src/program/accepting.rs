//! The events that a chart takes, and those that it expects from others.

use std::collections::{BTreeSet, HashSet};

use super::Program;
use super::traffic::{Accepted, TIMEOUT};
use crate::classes::Sort;
use crate::label::event_name;
use crate::uml::Event;

impl Program<'_> {
    /// Learns of all the events that the machine has triggers for.
    pub(crate) fn expect(&mut self, events: impl IntoIterator<Item = Event>) {
        let mut seen = HashSet::new();
        self.events.extend(events.into_iter().filter(|event| seen.insert((event.name.clone(), event.port.clone()))));
        let mut first_ports = std::collections::HashMap::new();
        for event in &self.events {
            if *first_ports.entry(&event.name).or_insert(&event.port) != &event.port {
                self.traffic.by_port.insert(event.name.clone());
            }
        }
    }

    /// The chart's event for a signal that comes by `port`.
    pub(super) fn event_on(&self, signal: &str, port: Option<&String>) -> String {
        match port.filter(|_| signal == TIMEOUT || self.traffic.by_port.contains(signal)) {
            Some(port) => format!("{port}_{}", event_name(signal)),
            None => event_name(signal),
        }
    }

    /// The name of a signal, and those of the signals that specialise it.
    pub(crate) fn signal_family(&self, name: &str) -> Vec<String> {
        let classes = self.setting.classes;
        let signals = classes.classifiers.iter().filter(|it| it.sort == Sort::Signal);
        let specials =
            signals.filter(|it| it.lineage.iter().any(|&general| classes.classifiers[general].name() == name));
        let mut seen = HashSet::new();
        std::iter::once(name)
            .chain(specials.map(|it| it.name()))
            .filter(|it| seen.insert(*it))
            .map(str::to_owned)
            .collect()
    }

    /// The chart's events that a trigger takes.
    pub(crate) fn accept(&mut self, event: &Event) -> Vec<String> {
        let mut ports = BTreeSet::from([event.port.clone()]);
        if event.port.is_none() && self.traffic.by_port.contains(&event.name) {
            ports.extend(self.events.iter().filter(|it| it.name == event.name).map(|it| it.port.clone()));
        }
        self.traffic.has_data |= !self.setting.classes.fields(&event.name).is_empty();
        let mut names = Vec::new();
        for signal in self.signal_family(&event.name) {
            for port in &ports {
                let name = self.event_on(&signal, port.as_ref());
                self.traffic.accepted.insert(Accepted {
                    signal: event_name(&signal),
                    port: port.clone(),
                    event: name.clone(),
                });
                names.extend((!names.contains(&name)).then_some(name));
            }
        }
        names
    }
}
