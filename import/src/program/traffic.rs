//! Where a chart stands in a system of objects, and the messages that it sends and takes there.

use std::collections::{BTreeMap, BTreeSet};

use super::js::{quote, record};
use crate::classes::{Attribute, Classes};

/// The event of UML-RT's and xtUML's timers.
pub(super) const TIMEOUT: &str = "timeout";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Existence {
    /// It runs without the objects around it.
    Alone,
    /// It is there from the start.
    Resident,
    /// Code makes it.
    Created,
    /// It runs the main behaviour, if there is one, and lets new objects join.
    Main,
}

/// An active object that is there from the start.
#[derive(Clone)]
pub(crate) struct Resident {
    pub(crate) class: usize,
    pub(crate) path: String,
    /// The code for its index, if it lies in an array.
    pub(crate) index: Option<String>,
}

impl Resident {
    pub(crate) fn id(&self) -> String {
        self.index
            .as_ref()
            .map_or(quote(&self.path), |index| format!("{} + {index}", quote(&format!("{}#", self.path))))
    }

    /// The value by which code refers to it.
    pub(crate) fn reference(&self, classes: &Classes) -> String {
        let fields =
            [("$class", quote(&classes.classifiers[self.class].id)), ("$id", self.id()), ("$path", quote(&self.path))];
        record(fields.into_iter().chain(self.index.clone().map(|index| ("$index", index))))
    }
}

#[derive(Clone)]
pub(crate) struct Setting<'a> {
    pub(crate) classes: &'a Classes,
    /// The class of the object that the chart is.
    pub(crate) class: Option<usize>,
    /// Those of the behaviour itself.
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) existence: Existence,
    /// The operation that it runs at the start.
    pub(crate) main: Option<usize>,
    pub(crate) residents: &'a [Resident],
    /// What all objects of the system send and make.
    pub(crate) system: &'a Traffic,
}

impl<'a> Setting<'a> {
    pub(crate) fn alone(classes: &'a Classes, system: &'a Traffic) -> Setting<'a> {
        Setting {
            classes,
            class: None,
            attributes: Vec::new(),
            existence: Existence::Alone,
            main: None,
            residents: &[],
            system,
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Address {
    /// The code names no receiver.
    Anyone,
    Port(String),
    /// One of the connections of a replicated port.
    PortAt(String),
    Object,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Sent {
    pub(crate) signal: String,
    pub(crate) address: Address,
}

impl Sent {
    /// The chart's output.
    pub(crate) fn output(&self) -> String {
        match &self.address {
            Address::Anyone | Address::Object => self.signal.clone(),
            Address::Port(port) => format!("{port}_{}", self.signal),
            Address::PortAt(port) => format!("{port}_{}_at", self.signal),
        }
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Accepted {
    pub(crate) signal: String,
    pub(crate) port: Option<String>,
    /// The chart's input.
    pub(crate) event: String,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Traffic {
    pub(crate) sent: BTreeSet<Sent>,
    pub(crate) accepted: BTreeSet<Accepted>,
    /// The parameters that stand for what the file leaves open, with their defaults.
    pub(crate) parameters: BTreeMap<String, String>,
    /// The inputs that set a parameter.
    pub(crate) settable: BTreeSet<String>,
    /// The events that activities wait for.
    pub(crate) awaited: BTreeSet<String>,
    /// The active classes that it makes objects of.
    pub(crate) created: BTreeSet<usize>,
    /// Whether it asks for the instances of an active class.
    pub(crate) seeks_instances: bool,
    /// Whether any signal that it sends or takes has data.
    pub(crate) has_data: bool,
    /// The signals that mean one thing on one port and another on another.
    pub(crate) by_port: BTreeSet<String>,
}

impl Traffic {
    pub(crate) fn sends_to_objects(&self, signal: &str) -> bool {
        self.sent.contains(&Sent { signal: signal.to_owned(), address: Address::Object })
    }

    pub(crate) fn include(&mut self, other: &Traffic) {
        self.sent.extend(other.sent.iter().cloned());
        self.created.extend(&other.created);
        self.has_data |= other.has_data;
        self.seeks_instances |= other.seeks_instances;
    }
}
