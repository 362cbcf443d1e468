//! Composite structures as coupled models.
//!
//! A UML port carries many signals in both directions. It becomes an input and an output, whose messages are the
//! names of signals.

use std::collections::{HashMap, HashSet};

use evtick_runtime::{Place, Result};
use evtick_xml::{EVTICK_NAMESPACE, Element, SCXML_NAMESPACE};

use super::index::{Index, describe, name_of, owned, type_of};
use super::values::value;
use super::{Nesting, activity, machine};
use crate::code::quote;
use crate::names::Names;
use crate::output::{Output, Tag};
use crate::report::Report;

/// The port of a part that a connector is attached to directly.
const IMPLICIT_PORT: &str = "signals";

fn is_class(element: &Element) -> bool {
    matches!(type_of(element), "Class" | "Component" | "Collaboration" | "Node" | "Device")
}

fn owned_of(element: &Element, metaclass: &str) -> Vec<Element> {
    owned(element).filter(|child| type_of(child) == metaclass).collect()
}

fn behaviour_of(index: &Index, class: &Element) -> Option<Element> {
    let is_runnable = |it: &Element| machine::has_states(it) || activity::has_nodes(it);
    index.peek(class, "classifierBehavior").filter(is_runnable).or_else(|| owned(class).find(machine::has_states))
}

/// The properties that are connected, or that the class is composed of and that have ports or a behaviour.
pub(super) fn parts(index: &Index, class: &Element) -> Vec<Element> {
    let ends = owned_of(class, "Connector").into_iter().flat_map(|connector| index.values(&connector, "end")).flatten();
    let connected: HashSet<Element> =
        ends.filter_map(|end| index.peek(&end, "partWithPort").or_else(|| index.peek(&end, "role"))).collect();
    let is_lively = |it: Element| {
        is_class(&it)
            && (behaviour_of(index, &it).is_some() || owned(&it).any(|it| matches!(type_of(&it), "Port" | "Connector")))
    };
    let is_part = |property: &Element| {
        let is_composite = property.value("aggregation") == Some("composite");
        connected.contains(property) || is_composite && index.peek(property, "type").is_some_and(is_lively)
    };
    owned_of(class, "Property").into_iter().filter(is_part).collect()
}

pub(super) fn has_parts(index: &Index, element: &Element) -> bool {
    is_class(element) && !parts(index, element).is_empty()
}

/// A class as a coupled model, and the name of each of its ports. `None` is the implicit port.
pub(super) struct Component {
    pub(super) output: Output,
    ports: Vec<(Option<Element>, String)>,
}

impl Component {
    fn connect(&mut self, from: &str, to: &str, place: &Place) {
        self.output.add(Output::ROOT, Tag::new("connect", place).with("from", from).with("to", to));
    }

    fn add_part(&mut self, tag: Tag, model: Output) {
        let part = self.output.add(Output::ROOT, tag);
        self.output.graft(part, model);
    }
}

pub(super) struct Writer<'a> {
    pub(super) index: &'a Index,
    pub(super) report: &'a mut Report,
    pub(super) nesting: &'a mut Nesting,
}

impl Writer<'_> {
    /// `used` are the ports that connectors outside it are attached to, which may be inherited.
    pub(super) fn component(&mut self, class: &Element, name: &str, used: &[Option<Element>]) -> Result<Component> {
        self.nesting.enter(class)?;
        let place = class.place();
        let output = Output::new(Tag::new("coupled", place).with("xmlns", EVTICK_NAMESPACE).with("name", name));
        let (mut component, mut names) = (Component { output, ports: Vec::new() }, Names::default());
        let mut seen = HashSet::new();
        for port in owned_of(class, "Port")
            .into_iter()
            .map(Some)
            .chain(used.iter().cloned())
            .filter(|it| seen.insert(it.clone()))
        {
            let name = names.word(port.as_ref().map_or(IMPLICIT_PORT, name_of), "port");
            let place = port.as_ref().map_or(place, Element::place);
            component.output.extend(Output::ROOT, ["in", "out"].map(|it| Tag::new(it, place).with("name", &name)));
            component.ports.push((port, name));
        }
        for general in owned(class).filter(|child| child.name() == "generalization") {
            self.report.omit(
                general.place(),
                format!("the parts and behaviour that {} inherits are left out", describe(class)),
            );
        }
        let delegated = self.write_parts(class, &mut component, &mut names)?;
        match behaviour_of(self.index, class) {
            Some(behaviour) => {
                let ports = component.ports.iter().map(|(_, name)| name.clone()).filter(|it| !delegated.contains(it));
                let ports: Vec<String> = ports.collect();
                self.write_behaviour(&behaviour, &ports, &mut component, &mut names)?;
            }
            None if !has_parts(self.index, class) => {
                self.report.assume(
                    place,
                    format!(
                        "{} has no classifier behaviour, so it does nothing; operations are not run",
                        describe(class)
                    ),
                );
            }
            None => {}
        }
        self.nesting.leave(&component.output, place)?;
        Ok(component)
    }

    /// The part, if any, and the port at each end of a connector.
    fn ends(&mut self, connector: &Element) -> Vec<(Option<Element>, Option<Element>)> {
        let ends = self.index.all(connector, "end", self.report);
        let end = |end: &Element| match self.index.require(end, "role", self.report)? {
            role if type_of(&role) == "Port" => Some((self.index.one(end, "partWithPort", self.report), Some(role))),
            role => Some((Some(role), None)),
        };
        ends.iter().filter_map(end).collect()
    }

    /// Writes the parts and connectors, and gives the class's own ports that these serve.
    fn write_parts(
        &mut self,
        class: &Element,
        component: &mut Component,
        names: &mut Names,
    ) -> Result<HashSet<String>> {
        let connectors: Vec<_> = owned_of(class, "Connector").into_iter().map(|it| (self.ends(&it), it)).collect();
        let mut used: HashMap<Element, Vec<Option<Element>>> = HashMap::new();
        for (part, port) in connectors.iter().flat_map(|(ends, _)| ends.clone()) {
            part.into_iter().for_each(|part| used.entry(part).or_default().push(port.clone()));
        }
        let mut written: HashMap<_, _> =
            component.ports.iter().map(|(port, name)| ((None, port.clone()), name.clone())).collect();
        for part in parts(self.index, class) {
            let class = self.index.peek(&part, "type").filter(is_class).unwrap_or(part.clone());
            let inner = self.component(&class, name_of(&class), used.get(&part).map_or(&[], Vec::as_slice))?;
            let name = names.word(name_of(&part), "part");
            written.extend(
                inner.ports.into_iter().map(|(port, own)| ((Some(part.clone()), port), format!("{name}.{own}"))),
            );
            let count = self.count(&part);
            component.add_part(Tag::new("part", part.place()).with("name", name).with("count", count), inner.output);
        }
        let mut delegated = HashSet::new();
        for (ends, connector) in &connectors {
            match &ends[..] {
                [one, other] if one.0 != other.0 && written.contains_key(one) && written.contains_key(other) => {
                    component.connect(&written[one], &written[other], connector.place());
                    component.connect(&written[other], &written[one], connector.place());
                    delegated.extend([one, other].map(|end| written[end].clone()));
                }
                _ => {
                    let message = format!(
                        "{} is left out: it must join two parts, or a part and a port of their class",
                        describe(connector)
                    );
                    self.report.omit(connector.place(), message);
                }
            }
        }
        Ok(delegated)
    }

    /// The size of a part that is an array.
    fn count(&mut self, part: &Element) -> String {
        let [lower, upper] =
            ["lowerValue", "upperValue"].map(|bound| Some(value(&self.index.peek(part, bound)?)?.text));
        let count = lower.as_ref().and_then(|lower| lower.parse::<u32>().ok()).unwrap_or(1).max(1);
        if upper.is_some_and(|upper| upper != count.to_string()) {
            self.report.assume(part.place(), format!("{} has a range of sizes; {count} is taken", describe(part)));
        }
        if count > 1 { count.to_string() } else { String::new() }
    }

    /// Writes the behaviour, and a chart that turns the messages on `ports` into its signals and back.
    fn write_behaviour(
        &mut self,
        behaviour: &Element,
        ports: &[String],
        component: &mut Component,
        names: &mut Names,
    ) -> Result<()> {
        let place = behaviour.place();
        let model = super::translate_behaviour(self.index, behaviour, name_of(behaviour), self.nesting, self.report)?;
        let (inputs, outputs) = model.signals();
        let name = names.word(name_of(behaviour), "behaviour");
        component.add_part(Tag::new("part", place).with("name", &name), model);
        if ports.is_empty() {
            return Ok(());
        }
        let tag = Tag::new("scxml", place).with("xmlns", SCXML_NAMESPACE).with("xmlns:ev", EVTICK_NAMESPACE);
        let (mut relay, relay_name) = (Output::new(tag.with("version", "1.0")), names.fresh("ports"));
        let state = relay.add(Output::ROOT, Tag::new("state", place).with("id", "relay"));
        let emit = |port: &str| Tag::new("ev:emit", place).with("port", port);
        let mut couplings = Vec::new();
        for input in &inputs {
            let is_it = Tag::new("transition", place)
                .with("event", "received")
                .with("cond", format!("_event.data == {}", quote(input)));
            relay.wrap(state, is_it, [emit(&format!("take_{input}"))]);
            couplings.push((format!("{relay_name}.take_{input}"), format!("{name}.{input}")));
        }
        for output in &outputs {
            let sent = Tag::new("transition", place).with("event", format!("give_{output}"));
            relay.wrap(state, sent, [emit("sent").with("value", quote(output))]);
            couplings.push((format!("{name}.{output}"), format!("{relay_name}.give_{output}")));
        }
        for port in ports {
            couplings.extend((!inputs.is_empty()).then(|| (port.clone(), format!("{relay_name}.received"))));
            couplings.extend((!outputs.is_empty()).then(|| (format!("{relay_name}.sent"), port.clone())));
        }
        if ports.len() > 1 && !couplings.is_empty() {
            self.report
                .assume(place, format!("{} takes its signals from any port, and sends on all", describe(behaviour)));
        }
        if !couplings.is_empty() {
            component.add_part(Tag::new("part", place).with("name", relay_name), relay);
        }
        couplings.iter().for_each(|(from, to)| component.connect(from, to, place));
        Ok(())
    }
}
