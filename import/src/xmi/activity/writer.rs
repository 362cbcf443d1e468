//! Writes an `<activity>`: its ports and its flows.

use std::collections::{HashMap, HashSet};

use evtick_runtime::{Place, Result};
use evtick_xml::Element;

use super::graph::{ends_of, tag_of};
use super::network::Network;
use crate::label::is_literal;
use crate::names::Names;
use crate::output::{Output, Tag};
use crate::program::{Expression, Program};
use crate::uml::Code;
use crate::xmi::elements::{describe, name_of, owned, type_of};
use crate::xmi::index::Index;
use crate::xmi::kinds::{is_flow, is_node, is_structured};
use crate::xmi::nesting::Nesting;

/// The ports of an activity that is called by another.
pub(super) const START: &str = "start";

pub(super) const DONE: &str = "done";

pub(super) struct Edge {
    pub(super) element: Element,
    /// The node at each end, and the pin of it if there is one.
    pub(super) ends: [(Element, Option<Element>); 2],
}

pub(super) struct Writer<'a> {
    pub(super) index: &'a Index,
    pub(super) nesting: &'a mut Nesting,
    pub(super) program: Program<'a>,
    pub(super) network: Network,
    pub(super) names: Names,
    pub(super) output: Output,
    /// The port of each signal and direction.
    pub(super) ports: HashMap<(&'static str, String), String>,
    /// For each node, and each pin that needs a node, the names that flows come from and lead to.
    pub(super) nodes: HashMap<Element, [String; 2]>,
    pub(super) flows: Vec<Tag>,
    pub(super) is_called: bool,
}

impl Writer<'_> {
    pub(super) fn write(&mut self, activity: &Element) -> Result<()> {
        let edges: Vec<Edge> = owned(activity).filter(is_flow).filter_map(|edge| self.edge(edge)).collect();
        let mut degrees: HashMap<Element, [usize; 2]> = HashMap::new();
        for (side, (node, pin)) in edges.iter().flat_map(|edge| edge.ends.iter().enumerate()) {
            pin.iter().chain([node]).for_each(|end| degrees.entry(end.clone()).or_default()[side] += 1);
        }
        self.read_network(activity, &edges);
        for initial in owned(activity).filter(|it| is_node(it) && tag_of(it) == "initial") {
            if let Some(name) = self.network.workload.is_none().then(|| self.write_workload(&initial, &edges)).flatten()
            {
                self.program.report.runs(initial.place());
                self.nodes.insert(initial, [format!("{name}.job"), name.clone()]);
                self.network.workload = Some(name);
            }
        }
        // Visual Paradigm keeps the flows in the activity, and the nodes outside it.
        let ends = edges.iter().flat_map(|edge| &edge.ends);
        for node in owned(activity).filter(is_node).chain(ends.clone().map(|(node, _)| node.clone())) {
            if !self.nodes.contains_key(&node) {
                let names = self.write_node(&node, degrees.get(&node).copied().unwrap_or_default())?;
                self.nodes.insert(node, names);
            }
        }
        self.end_jobs(activity, &degrees);
        for node in edges.iter().filter(|edge| edge.ends[0].0 == edge.ends[1].0).map(|edge| &edge.ends[0].0) {
            self.write_loop(node);
        }
        // The flows at one pin are alternatives, whereas those at an action all take part.
        for (node, pin) in ends.filter_map(|(node, pin)| Some((node, pin.as_ref()?))) {
            let [leaving, entering] = degrees[pin];
            if leaving.max(entering) > 1 && !self.nodes.contains_key(pin) {
                let (merge, [exit, entry]) = (self.node("merge", name_of(pin), pin.place()), self.nodes[node].clone());
                if leaving > 1 {
                    self.program
                        .report
                        .assume(pin.place(), "this pin sends each token on its first open flow, wanted or not");
                }
                let (from, to) = if entering > 1 { (&merge, &entry) } else { (&exit, &merge) };
                self.flow(from, to, pin.place());
                self.nodes.insert(pin.clone(), [merge.clone(), merge]);
            }
        }
        let chances: HashMap<&Element, String> =
            edges.iter().filter_map(|edge| Some((&edge.element, self.chance(edge)?))).collect();
        let drawing: HashSet<&Element> =
            edges.iter().filter(|it| chances.contains_key(&it.element)).map(|it| &it.ends[0].0).collect();
        let mut guard = |edge: &Edge| {
            (!drawing.contains(&edge.ends[0].0)).then(|| self.index.flow_guard(&edge.element, self.program.report))?
        };
        let mut guarded: Vec<_> = edges.iter().map(|edge| (edge, guard(edge))).collect();
        let is_open = |guard: &Option<Code>| guard.as_ref().is_none_or(|guard| guard.text == "true");
        guarded.sort_by_key(|(edge, guard)| match tag_of(&edge.ends[0].0) {
            "decision" => u8::from(is_open(guard)) + 2 * u8::from(guard.as_ref().is_some_and(Code::is_else)),
            _ => 0,
        });
        let tests_tokens = guarded.iter().filter(|(_, guard)| {
            guard.as_ref().is_some_and(|it| (is_literal(&it.text) || it.is_literal_name()) && it.text != "true")
        });
        let testing: Vec<Element> = tests_tokens.map(|(edge, _)| edge.ends[0].0.clone()).collect();
        for (edge, guard) in guarded {
            let chance =
                chances.get(&edge.element).map(String::as_str).or(drawing.contains(&edge.ends[0].0).then_some("else"));
            self.write_flow(edge, guard, chance, testing.contains(&edge.ends[0].0));
        }
        self.write_resources();
        for group in owned(activity).filter(|child| type_of(child) == "InterruptibleActivityRegion") {
            self.program.report.uses(group.place());
            self.program.report.omit(group.place(), format!("{} interrupts nothing", describe(&group)));
        }
        Ok(())
    }

    /// A job ends at a final node or, if there is none, wherever it can go no further.
    fn end_jobs(&mut self, activity: &Element, degrees: &HashMap<Element, [usize; 2]>) {
        let Some(workload) = self.network.workload.clone() else { return };
        let nodes: Vec<Element> = owned(activity).filter(is_node).collect();
        let has_final = nodes.iter().any(|node| tag_of(node) == "final");
        let is_end = |node: &&Element| {
            if has_final { tag_of(node) == "final" } else { degrees.get(*node).is_some_and(|it| it[0] == 0) }
        };
        for node in nodes.iter().filter(is_end) {
            self.flow(&self.nodes[node][0].clone(), &format!("{workload}.done"), node.place());
        }
    }

    /// A part cannot be coupled to itself, and an action would wait for its own token. So a merge goes before it.
    fn write_loop(&mut self, node: &Element) {
        let [exit, entry] = self.nodes[node].clone();
        let merge = self.node("merge", &format!("{entry} again"), node.place());
        self.flow(&merge, &entry, node.place());
        self.nodes.insert(node.clone(), [exit, merge]);
    }

    fn edge(&mut self, element: Element) -> Option<Edge> {
        self.program.report.runs(element.place());
        let ends = ends_of(self.index, &element, self.program.report)?;
        let problem = match [tag_of(&ends[0].0), tag_of(&ends[1].0)] {
            _ if ends[0].0 == ends[1].0 && is_structured(&ends[0].0) => return None,
            ["final" | "flow-final", _] => "leaves a final node",
            [_, "initial"] => "enters an initial node",
            _ => return Some(Edge { element, ends }),
        };
        self.program.report.omit(element.place(), format!("this flow {problem}, and is left out"));
        None
    }

    pub(super) fn node(&mut self, tag: &'static str, text: &str, place: &Place) -> String {
        let name = self.names.word(text, &tag.replace('-', "_"));
        self.output.add(Output::ROOT, Tag::new(tag, place).with("name", &name));
        name
    }

    pub(super) fn port(&mut self, direction: &'static str, text: &str, place: &Place) -> String {
        let known = self.ports.get(&(direction, text.to_owned())).cloned();
        let name = known.unwrap_or_else(|| self.node(direction, text, place));
        self.ports.insert((direction, text.to_owned()), name.clone());
        name
    }

    pub(super) fn flow(&mut self, from: &str, to: &str, place: &Place) {
        self.flows.push(Tag::new("flow", place).with("from", from).with("to", to));
    }

    /// Gives a node a token when the activity starts.
    pub(super) fn start(&mut self, name: &str, place: &Place) {
        let start = if self.is_called { self.port("in", START, place) } else { self.node("initial", START, place) };
        self.flow(&start, name, place);
    }

    /// Where `tests_token`, a literal guard is the value that the token must have, as in fUML.
    fn write_flow(&mut self, edge: &Edge, guard: Option<Code>, chance: Option<&str>, tests_token: bool) {
        let place = edge.element.place();
        let [mut from, to] = [0, 1].map(|side| {
            let (node, pin) = &edge.ends[side];
            pin.as_ref().and_then(|pin| self.nodes.get(pin)).unwrap_or(&self.nodes[node])[side].clone()
        });
        let to = self.through_pools(edge, to);
        let (source, target) = (&edge.ends[0].0, &edge.ends[1].0);
        let is_paired = self.index.peek(source, "decisionInputFlow").is_some();
        let is_decision = tag_of(source) == "decision";
        let when = match guard {
            Some(guard) if guard.is_else() => if is_decision { "else" } else { "" }.to_owned().into(),
            Some(guard) if (is_literal(&guard.text) || guard.is_literal_name()) && tests_token && is_decision => {
                format!("{} == {}", if is_paired { "token[1]" } else { "token" }, guard.text).into()
            }
            Some(guard) if guard.text != "true" => self.program.guard(&guard, &[]),
            _ => Expression::from(String::new()),
        };
        if !when.text.is_empty() && !is_decision {
            let gate = self.node("decision", "gate", place);
            self.flow(&std::mem::replace(&mut from, gate.clone()), &gate, place);
        }
        if self
            .index
            .peek(&edge.element, "weight")
            .and_then(|it| self.index.value(&it))
            .is_some_and(|it| !["0", "1"].contains(&&*it.text) && is_literal(&it.text))
        {
            self.program.report.omit(place, "the weight of this flow is left out: tokens pass one by one");
        }
        let flow = Tag::new("flow", place)
            .with("from", from)
            .with("to", to)
            .with("when", when.text)
            .with("chance", chance.unwrap_or_default());
        // The token must come before the decision's input, in the pair that they form.
        let is_input = self.index.peek(target, "decisionInputFlow").is_some_and(|input| input != edge.element);
        let flow = flow.with("value", if is_paired { "token[0]" } else { "" });
        self.flows.extend(when.original);
        self.flows.insert(if is_input && !is_decision { 0 } else { self.flows.len() }, flow);
    }
}
