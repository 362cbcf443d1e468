//! MARTE's workloads and resources, which make an activity a queueing network.

use std::collections::{BTreeSet, HashMap};

use evtick_runtime::Place;
use evtick_xml::{Element, escape};

use super::network::Resource;
use super::tag_of;
use super::writer::{Edge, Writer};
use crate::action::{self, Dialect};
use crate::label;
use crate::output::{Output, Tag};
use crate::uml::Code;
use crate::xmi::elements::{describe, name_of, owned, tags, type_of};
use crate::xmi::time::{Quantity, bracketed, field};

/// What a variable is until it is set, by what it stands for.
const DEMAND: &str = "0.1";
const CHANCE: &str = "0.5";
const ONE: &str = "1";

impl Writer<'_> {
    /// The code as an expression whose variables are parameters.
    fn formula(&mut self, text: &str, default: &str, place: &Place) -> String {
        let is_variable = |name: &String| !text.contains(&format!("{name}.")) && !text.contains(&format!(".{name}"));
        for name in action::names(text, Dialect::Plain).into_iter().map(|it| it.0).filter(is_variable) {
            let given = self.network.defaults.get(&name);
            if self.program.parameter(&name, given.map_or(default, String::as_str), place).1 && given.is_none() {
                self.program.report.assume(place, format!("`{name}` becomes a parameter, which is {default} at first"));
            }
        }
        self.program.time(&Code::of(text, place)).text
    }

    /// The time of an action, if the model gives one.
    pub(super) fn demand(&mut self, node: &Element) -> Option<String> {
        let called = self.index.peek(node, "behavior");
        let code = [Some(node), called.as_ref()]
            .into_iter()
            .flatten()
            .find_map(|it| self.index.duration(it, self.program.report))?;
        let time = label::seconds(&code.text).unwrap_or_else(|| self.formula(&code.text, DEMAND, &code.place));
        let speed =
            self.host_of(node).and_then(|host| self.index.quantity(&host, &["speedFactor"], self.program.report));
        Some(match speed {
            Some((speed, place)) => {
                format!("{} / {}", bracketed(&time), bracketed(&self.formula(&speed.amount, ONE, &place)))
            }
            None => time,
        })
    }

    /// The chance of a flow from a decision, which MARTE gives on the flow or on the step that it leads to.
    pub(super) fn chance(&mut self, edge: &Edge) -> Option<String> {
        let steps = [&edge.element, &edge.ends[1].0].into_iter().filter(|_| tag_of(&edge.ends[0].0) == "decision");
        let (chance, place) =
            steps.into_iter().find_map(|it| self.index.quantity(it, &["prob", "probability"], self.program.report))?;
        Some(self.formula(&chance.amount, CHANCE, &place))
    }

    /// The partitions that a node lies in, and what these stand for, from the inside out.
    fn surroundings(&self, node: &Element) -> Vec<Element> {
        let index = self.index;
        let lists = |partition: &Element| index.values(partition, "node").iter().flatten().any(|it| it == node);
        let partitions = node
            .parent()
            .into_iter()
            .flat_map(|it| it.descendants().collect::<Vec<_>>())
            .filter(|it| type_of(it) == "ActivityPartition");
        let own = index.peek(node, "inPartition").or_else(|| partitions.filter(lists).last());
        let partitions = std::iter::successors(own, |it| it.parent().filter(|it| type_of(it) == "ActivityPartition"));
        let with_subject = |partition: Element| {
            let subject = index.peek(&partition, "represents");
            let class = subject.as_ref().and_then(|it| index.peek(it, "type"));
            let around = std::iter::successors(subject, |it| {
                it.parent().filter(|it| !matches!(type_of(it), "Model" | "Package"))
            });
            [partition].into_iter().chain(around).chain(class).collect::<Vec<_>>()
        };
        partitions.flat_map(with_subject).collect()
    }

    fn host_of(&mut self, node: &Element) -> Option<Element> {
        let index = self.index;
        let named = index.stereotypes(node).iter().find_map(|step| index.peek(step, "host"));
        index
            .tag(node, "host")
            .filter(|_| named.is_some())
            .into_iter()
            .for_each(|(_, place)| self.program.report.uses(&place));
        let is_host = |it: &Element| {
            ["GaExecHost", "SaExecHost", "HwProcessor"].iter().any(|name| index.stereotype(it, name).is_some())
        };
        named.map(|it| index.base_of(&it).unwrap_or(it)).or_else(|| self.surroundings(node).into_iter().find(is_host))
    }

    fn resource(&mut self, element: &Element) -> usize {
        if let Some(known) = self.network.resources.iter().position(|it| it.element == *element) {
            return known;
        }
        let size = self.index.quantity(element, &["poolSize", "resMult"], self.program.report);
        let size = size.map_or(ONE.to_owned(), |(size, place)| self.formula(&size.amount, ONE, &place));
        self.program.report.runs(element.place());
        self.use_results(element);
        let name = self.names.word(name_of(element), "resource");
        self.network.resources.push(Resource { element: element.clone(), name, size, ports: Default::default() });
        self.network.resources.len() - 1
    }

    /// The tags that only ask for a result, which the statistics of the run give.
    fn use_results(&mut self, element: &Element) {
        for application in self.index.stereotypes(element) {
            let values = tags(application);
            let is_result = |(tag, value, _): &&(String, String, Place)| {
                tag == "usedResources"
                    || ["respT", "throughput", "utilization"].contains(&tag.as_str())
                        && (value.contains('$') || value.contains("calc"))
            };
            values.iter().filter(is_result).for_each(|(.., place)| self.program.report.uses(place));
            if values.is_empty() && application.name().starts_with("Ga") {
                self.program.report.uses(application.place());
            }
        }
    }

    /// Reads the analysis context, and which resources are held where.
    pub(super) fn read_network(&mut self, activity: &Element, edges: &[Edge]) {
        self.use_results(activity);
        let contexts = [Some(activity.clone()), activity.parent()]
            .into_iter()
            .flatten()
            .flat_map(|it| self.index.stereotypes(&it).to_vec());
        for (_, variables, place) in
            contexts.flat_map(|it| tags(&it)).filter(|(tag, ..)| tag == "context" || tag == "contextParams")
        {
            self.program.report.uses(&place);
            for (name, value) in
                label::split(&variables, &[',']).into_iter().filter_map(|it| it.rsplit_once('$')?.1.split_once('='))
            {
                let name = name.split(':').next().unwrap_or(name).trim().to_owned();
                self.network.defaults.extend(
                    Quantity::parse(value).filter(|it| label::is_literal(&it.amount)).map(|it| (name, it.amount)),
                );
            }
        }
        let nodes: Vec<Element> = owned(activity).filter(super::is_node).collect();
        for node in nodes
            .iter()
            .filter(|it| self.index.has_stereotypes() && !matches!(tag_of(it), "initial" | "final" | "flow-final"))
        {
            let around = self.surroundings(node);
            around.iter().for_each(|it| self.program.report.uses(it.place()));
            let is_pool = |it: &&Element| {
                self.index.tag(it, "poolSize").is_some() || self.index.stereotype(it, "PaLogicalResource").is_some()
            };
            let pools: BTreeSet<usize> =
                around.iter().filter(is_pool).collect::<Vec<_>>().into_iter().map(|it| self.resource(it)).collect();
            if !around.is_empty() || tag_of(node) == "action" {
                self.network.held.insert(node.clone(), pools);
            }
        }
        // A control node that is drawn in no partition holds what the node before it does.
        let is_open = |held: &HashMap<_, _>, edge: &&Edge| {
            held.contains_key(&edge.ends[0].0)
                && !held.contains_key(&edge.ends[1].0)
                && !tag_of(&edge.ends[1].0).ends_with("final")
        };
        while let Some(edge) =
            edges.iter().find(|edge| !self.network.resources.is_empty() && is_open(&self.network.held, edge))
        {
            self.network.held.insert(edge.ends[1].0.clone(), self.network.held[&edge.ends[0].0].clone());
        }
    }

    /// Writes a part that is a chart, with the parameters that `code` uses.
    fn chart_part(&mut self, name: &str, code: &str, data: &str, states: &str, place: &Place) {
        let part = self.output.add(Output::ROOT, Tag::new("part", place).with("name", name));
        let mut data = data.to_owned();
        for variable in self
            .program
            .variables
            .iter()
            .filter(|it| action::names(code, Dialect::Plain).iter().any(|used| used.0 == it.name))
        {
            self.output.add(part, Tag::new("with", place).with("name", &variable.name).with("value", &variable.name));
            data += &format!(r#"<data id="{}"/>"#, variable.name);
        }
        let root = format!(
            r#"<scxml xmlns="{}" xmlns:ev="{}" version="1.0">"#,
            evtick_xml::SCXML_NAMESPACE,
            evtick_xml::EVTICK_NAMESPACE
        );
        self.output
            .add(part, Tag::verbatim(&format!("{root}\n  <datamodel>{data}</datamodel>\n{states}</scxml>"), place));
    }

    /// The name of the part that takes the place of an initial node, if that has a workload.
    pub(super) fn write_workload(&mut self, initial: &Element, edges: &[Edge]) -> Option<String> {
        let firsts = edges
            .iter()
            .filter(|edge| edge.ends[0].0 == *initial)
            .flat_map(|edge| [edge.element.clone(), edge.ends[1].0.clone()]);
        let (pattern, place) = [initial.clone()]
            .into_iter()
            .chain(firsts)
            .chain(initial.parent())
            .find_map(|it| self.index.tag(&it, "pattern"))?;
        let mut amount = |kind: &str, names: &[&str], default| {
            let quantity = names.iter().find_map(|name| Quantity::parse(field(field(&pattern, kind)?, name)?))?;
            let code =
                if names[0] == "arrivalRate" { quantity.amount } else { quantity.draw(&place, self.program.report) };
            Some(self.formula(&code, default, &place))
        };
        let (population, gap) = match amount("closed", &["population"], ONE) {
            Some(population) => (Some(population), amount("closed", &["extDelay"], ONE).unwrap_or("0".to_owned())),
            None => {
                let poisson = amount("open", &["arrivalRate"], ONE)
                    .map(|rate| format!("rand.exponential(1 / {})", bracketed(&rate)));
                (
                    None,
                    poisson
                        .or_else(|| amount("open", &["interArrivalTime"], ONE))
                        .or_else(|| amount("periodic", &["period"], ONE))?,
                )
            }
        };
        self.program.report.uses(&place);
        if ["jitter", "phase", "occurrences", "arrivalProcess"].iter().any(|it| pattern.contains(it)) {
            self.program.report.omit(&place, "of this pattern, only the rate, the gap or the period is used");
        }
        let next = format!(r#"<send event="arrival" delayexpr="{}"/>"#, escape(&gap));
        let (first, open, closed) = match &population {
            Some(size) => (
                format!(r#"<foreach array="Array({}).fill(0)" item="user">{next}</foreach>"#, escape(size)),
                "",
                &*next,
            ),
            None if pattern.contains("periodic") => (r#"<raise event="arrival"/>"#.to_owned(), &*next, ""),
            None => (next.clone(), &*next, ""),
        };
        let states =
            include_str!("workload.xml").replace("FIRST", &first).replace("OPEN", open).replace("CLOSED", closed);
        let name = self.names.word(name_of(initial), "workload");
        let data = r#"<data id="arrived" expr="0"/><data id="completed" expr="0"/>"#;
        self.chart_part(&name, &format!("{gap} {}", population.unwrap_or_default()), data, &states, initial.place());
        Some(name)
    }

    /// Writes an action that takes `time` on a host or within a pool, and gives the ends of its flows.
    /// `None` if it has neither, and so is a server by itself.
    pub(super) fn write_step(
        &mut self,
        node: &Element,
        text: &str,
        time: &str,
        degree: [usize; 2],
    ) -> Option<[String; 2]> {
        let (place, host) = (node.place(), self.host_of(node));
        if host.is_none() && self.network.held.get(node).is_none_or(BTreeSet::is_empty) {
            if self.network.workload.is_some() {
                self.program
                    .report
                    .assume(place, format!("{} has no host, so it serves one job at a time", describe(node)));
            }
            return None;
        }
        let name = self.names.word(text, "step");
        self.chart_part(
            &name,
            time,
            r#"<data id="served" expr="0"/>"#,
            &include_str!("step.xml").replace("TIME", &escape(time)),
            place,
        );
        let mut ends = [format!("{name}.done"), format!("{name}.job")];
        if let Some(host) = host.as_ref().map(|host| self.resource(host)) {
            let (taken, given) = (self.resource_port(host, 0), self.resource_port(host, 1));
            self.flow(&taken, &ends[1], place);
            self.flow(&ends[0], &given, place);
            ends = [given, taken];
        }
        // A part does not wait for all its flows, and none may lead from a host to itself.
        if degree[1] != 1 {
            let before = self.node("join", &format!("before {name}"), place);
            self.key(degree);
            self.flow(&before, &std::mem::replace(&mut ends[1], before.clone()), place);
        }
        if degree[1] == 0 {
            self.start(&ends[1], place);
        }
        if host.is_some() {
            let after = self.node("fork", &format!("after {name}"), place);
            self.flow(&std::mem::replace(&mut ends[0], after.clone()), &after, place);
        }
        Some(ends)
    }

    /// Makes the node that was written last match tokens of the same job.
    pub(super) fn key(&mut self, degree: [usize; 2]) {
        if self.network.workload.is_some() && degree[1] > 1 {
            self.output.set(self.output.last(), "key", "token?.id".to_owned());
        }
    }

    /// A new way through a resource, on which a job takes one (0) or gives one back (1).
    fn resource_port(&mut self, resource: usize, way: usize) -> String {
        let Resource { name, ports, .. } = &mut self.network.resources[resource];
        let port = format!("{}{}", ["take", "give"][way], ports[way].len());
        ports[way].push(port.clone());
        format!("{name}.{port}")
    }

    /// Leads a flow through the pools that its job leaves and enters, and gives where it now goes first.
    pub(super) fn through_pools(&mut self, edge: &Edge, to: String) -> String {
        let [before, after] = [0, 1].map(|side| self.network.held.get(&edge.ends[side].0).cloned().unwrap_or_default());
        let stops: Vec<(usize, usize)> =
            before.difference(&after).map(|&it| (it, 1)).chain(after.difference(&before).map(|&it| (it, 0))).collect();
        stops.into_iter().rev().fold(to, |next, (resource, way)| {
            let port = self.resource_port(resource, way);
            self.flow(&port, &next, edge.element.place());
            port
        })
    }

    pub(super) fn write_resources(&mut self) {
        for Resource { element, name, size, ports } in std::mem::take(&mut self.network.resources) {
            let [takes, gives] =
                ports.map(|ports| if ports.is_empty() { "unused".to_owned() } else { ports.join(" ") });
            let states = include_str!("resource.xml")
                .replace("TAKES", &takes)
                .replace("GIVES", &gives)
                .replace("SIZE", &escape(&bracketed(&size)));
            let data = r#"<data id="holders" expr="[]"/><data id="waiting" expr="[]"/><data id="granted"/>"#;
            self.chart_part(&name, &size, data, &states, element.place());
        }
    }
}
