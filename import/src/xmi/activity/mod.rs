//! Activities.

mod nodes;

use std::collections::HashMap;

use evtick_runtime::{Place, Result};
use evtick_xml::{EVTICK_NAMESPACE, Element};

use super::Nesting;
use super::index::{Index, describe, name_of, owned, type_of};
use super::values::{attributes, value};
use crate::code::{Expression, Scope};
use crate::label::is_literal;
use crate::names::Names;
use crate::output::{Output, Tag};
use crate::report::Report;
use crate::uml::Code;

/// The parameter that says how long each action takes, which UML does not.
const DURATION: &str = "duration";

/// The ports of an activity that is called by another.
const START: &str = "start";
const DONE: &str = "done";

fn is_flow(element: &Element) -> bool {
    matches!(type_of(element), "ControlFlow" | "ObjectFlow")
}

fn is_node(element: &Element) -> bool {
    matches!(element.name(), "node" | "ownedNode" | "structuredNode") || is_structured(element)
}

fn is_structured(element: &Element) -> bool {
    matches!(
        type_of(element),
        "StructuredActivityNode" | "LoopNode" | "ConditionalNode" | "SequenceNode" | "ExpansionRegion"
    )
}

pub(super) fn has_nodes(element: &Element) -> bool {
    type_of(element) == "Activity" && owned(element).any(|child| is_flow(&child) || is_node(&child))
}

/// The element that a node is written as.
fn tag_of(node: &Element) -> &'static str {
    match (type_of(node), node.value("kind").unwrap_or_default()) {
        ("InitialNode", _) | ("Pseudostate", "initial") => "initial",
        ("ActivityFinalNode" | "FinalState", _) | ("Pseudostate", "final") => "final",
        ("FlowFinalNode", _) => "flow-final",
        ("ForkNode", _) | ("Pseudostate", "fork") => "fork",
        ("JoinNode", _) | ("Pseudostate", "join") => "join",
        ("DecisionNode", _) | ("Pseudostate", "choice") => "decision",
        ("MergeNode" | "Pseudostate" | "CentralBufferNode" | "DataStoreNode" | "ObjectNode", _) => "merge",
        ("InstanceSpecification" | "ActivityParameterNode", _) => "merge",
        _ => "action",
    }
}

struct Edge {
    element: Element,
    /// The node at each end, and the pin of it if there is one.
    ends: [(Element, Option<Element>); 2],
}

struct Writer<'a> {
    index: &'a Index,
    report: &'a mut Report,
    nesting: &'a mut Nesting,
    scope: Scope,
    names: Names,
    output: Output,
    /// The port of each signal and direction.
    ports: HashMap<(&'static str, String), String>,
    /// For each node, and each pin that needs a node, the names that flows come from and lead to.
    nodes: HashMap<Element, [String; 2]>,
    flows: Vec<Tag>,
    is_called: bool,
}

pub(super) fn translate(
    index: &Index,
    activity: &Element,
    name: &str,
    is_called: bool,
    nesting: &mut Nesting,
    report: &mut Report,
) -> Result<Output> {
    nesting.enter(activity)?;
    let place = activity.place();
    let output = Output::new(Tag::new("activity", place).with("xmlns", EVTICK_NAMESPACE).with("name", name));
    let scope = Scope::new(&attributes(activity), &["token", "tokens", "index", DURATION], report);
    let (names, ports, nodes, flows) = Default::default();
    let mut writer = Writer { index, report, nesting, scope, names, output, ports, nodes, flows, is_called };
    writer.write(activity)?;
    let Writer { mut output, scope, flows, .. } = writer;
    output.extend(Output::ROOT, flows);
    for variable in scope.variables.into_iter().rev() {
        let parameter = Tag::new("param", &variable.place).with("name", variable.name).with("value", variable.default);
        output.insert(Output::ROOT, 0, parameter);
    }
    output.insert(Output::ROOT, 0, Tag::new("param", place).with("name", DURATION).with("value", "0"));
    nesting.leave(&output, place)?;
    Ok(output)
}

impl Writer<'_> {
    fn write(&mut self, activity: &Element) -> Result<()> {
        let edges: Vec<Edge> = owned(activity).filter(is_flow).filter_map(|edge| self.edge(edge)).collect();
        let mut degrees: HashMap<Element, [usize; 2]> = HashMap::new();
        for (side, (node, pin)) in edges.iter().flat_map(|edge| edge.ends.iter().enumerate()) {
            pin.iter().chain([node]).for_each(|end| degrees.entry(end.clone()).or_default()[side] += 1);
        }
        // Visual Paradigm keeps the flows in the activity, and the nodes outside it.
        let ends = edges.iter().flat_map(|edge| &edge.ends);
        for node in owned(activity).filter(is_node).chain(ends.clone().map(|(node, _)| node.clone())) {
            if !self.nodes.contains_key(&node) {
                let names = self.write_node(&node, degrees.get(&node).copied().unwrap_or_default())?;
                self.nodes.insert(node, names);
            }
        }
        // The flows at one pin are alternatives, whereas those at an action all take part.
        for (node, pin) in ends.filter_map(|(node, pin)| Some((node, pin.as_ref()?))) {
            let [leaving, entering] = degrees[pin];
            if leaving.max(entering) > 1 && !self.nodes.contains_key(pin) {
                let (merge, [exit, entry]) = (self.node("merge", name_of(pin), pin.place()), self.nodes[node].clone());
                if leaving > 1 {
                    self.report.assume(pin.place(), "this pin sends each token on its first open flow, wanted or not");
                }
                let (from, to) = if entering > 1 { (&merge, &entry) } else { (&exit, &merge) };
                self.flow(from, to, pin.place());
                self.nodes.insert(pin.clone(), [merge.clone(), merge]);
            }
        }
        let mut guarded: Vec<_> =
            edges.iter().map(|edge| (edge, self.index.guard(&edge.element, self.report))).collect();
        let is_open = |guard: &Option<Code>| guard.as_ref().is_none_or(|guard| guard.text == "true");
        guarded.sort_by_key(|(edge, guard)| match tag_of(&edge.ends[0].0) {
            "decision" => u8::from(is_open(guard)) + 2 * u8::from(guard.as_ref().is_some_and(Code::is_else)),
            _ => 0,
        });
        let tests_tokens = guarded
            .iter()
            .filter(|(_, guard)| guard.as_ref().is_some_and(|it| is_literal(&it.text) && it.text != "true"));
        let testing: Vec<Element> = tests_tokens.map(|(edge, _)| edge.ends[0].0.clone()).collect();
        for (edge, guard) in guarded {
            self.write_flow(edge, guard, testing.contains(&edge.ends[0].0));
        }
        for group in owned(activity).filter(|child| type_of(child) == "InterruptibleActivityRegion") {
            self.report.omit(group.place(), format!("{} interrupts nothing", describe(&group)));
        }
        Ok(())
    }

    fn edge(&mut self, element: Element) -> Option<Edge> {
        let mut end = |property| {
            let end = self.index.require(&element, property, self.report)?;
            let is_pin =
                type_of(&end).ends_with("Pin") || !is_node(&end) && end.parent().is_some_and(|it| is_node(&it));
            let around = std::iter::successors(Some(end.clone()), Element::parent).take(crate::MAX_SEGMENTS);
            let node = around.take_while(|it| type_of(it) != "Activity").filter(is_structured).last();
            let node = node.or(end.parent().filter(|_| is_pin)).unwrap_or(end.clone());
            Some((node, is_pin.then_some(end)))
        };
        let ends = [end("source")?, end("target")?];
        let problem = match [tag_of(&ends[0].0), tag_of(&ends[1].0)] {
            _ if ends[0].0 == ends[1].0 && is_structured(&ends[0].0) => return None,
            ["final" | "flow-final", _] => "leaves a final node",
            [_, "initial"] => "enters an initial node",
            _ => return Some(Edge { element, ends }),
        };
        self.report.omit(element.place(), format!("this flow {problem}, and is left out"));
        None
    }

    fn node(&mut self, tag: &'static str, text: &str, place: &Place) -> String {
        let name = self.names.word(text, &tag.replace('-', "_"));
        self.output.add(Output::ROOT, Tag::new(tag, place).with("name", &name));
        name
    }

    fn port(&mut self, direction: &'static str, text: &str, place: &Place) -> String {
        let known = self.ports.get(&(direction, text.to_owned())).cloned();
        let name = known.unwrap_or_else(|| self.node(direction, text, place));
        self.ports.insert((direction, text.to_owned()), name.clone());
        name
    }

    fn flow(&mut self, from: &str, to: &str, place: &Place) {
        self.flows.push(Tag::new("flow", place).with("from", from).with("to", to));
    }

    /// Gives a node a token when the activity starts.
    fn start(&mut self, name: &str, place: &Place) {
        let start = if self.is_called { self.port("in", START, place) } else { self.node("initial", START, place) };
        self.flow(&start, name, place);
    }

    /// Where `tests_token`, a literal guard is the value that the token must have, as in fUML.
    fn write_flow(&mut self, edge: &Edge, guard: Option<Code>, tests_token: bool) {
        let place = edge.element.place();
        let [mut from, to] = [0, 1].map(|side| {
            let (node, pin) = &edge.ends[side];
            pin.as_ref().and_then(|pin| self.nodes.get(pin)).unwrap_or(&self.nodes[node])[side].clone()
        });
        let (source, target) = (&edge.ends[0].0, &edge.ends[1].0);
        let is_paired = self.index.peek(source, "decisionInputFlow").is_some();
        let is_decision = tag_of(source) == "decision";
        let when = match guard {
            Some(guard) if guard.is_else() => if is_decision { "else" } else { "" }.to_owned().into(),
            Some(guard) if is_literal(&guard.text) && tests_token && is_decision => {
                format!("{} == {}", if is_paired { "token[1]" } else { "token" }, guard.text).into()
            }
            Some(guard) if guard.text != "true" => self.scope.guard(&guard, self.report),
            _ => Expression::from(String::new()),
        };
        if !when.text.is_empty() && !is_decision {
            let gate = self.node("decision", "gate", place);
            self.flow(&std::mem::replace(&mut from, gate.clone()), &gate, place);
        }
        if self
            .index
            .peek(&edge.element, "weight")
            .and_then(|it| value(&it))
            .is_some_and(|it| !["0", "1"].contains(&&*it.text) && is_literal(&it.text))
        {
            self.report.omit(place, "the weight of this flow is left out: tokens pass one by one");
        }
        let flow = Tag::new("flow", place).with("from", from).with("to", to).with("when", when.text);
        // The token must come before the decision's input, in the pair that they form.
        let is_input = self.index.peek(target, "decisionInputFlow").is_some_and(|input| input != edge.element);
        let flow = flow.with("value", if is_paired { "token[0]" } else { "" });
        self.flows.extend(when.original);
        self.flows.insert(if is_input && !is_decision { 0 } else { self.flows.len() }, flow);
    }
}
