//! The activities of an `<atomic>`, as methods.

use evtick_statecharts::behaviour::Step;
use rustc_hash::FxHashSet;

use super::atomic::Class;
use super::expression::{Code, Kind};
use super::python::text;
use crate::notations::formal::activity::{Action, Activities, Body, Node};
use crate::notations::formal::{FormalAtomic, Formula, Function, FunctionKind};

/// A flow that is being written: its graph, and the methods of the activities.
#[derive(Clone, Copy)]
struct Flow<'a> {
    graph: &'a Activities,
    methods: &'a [String],
    /// Whether set-sigma gives the result of the time advance.
    is_advance: bool,
}

impl Class<'_> {
    /// Declares the pins, and gives the name of each activity's method.
    pub(super) fn name_activities(&mut self, graph: &Activities) -> Vec<String> {
        for pin in graph.nodes().iter().filter_map(|node| node.step.pin()) {
            if !self.scope.names.contains_key(pin.name.as_str()) {
                let attribute = format!("self.{}", self.identifiers.claim(&pin.name));
                self.scope.names.insert(pin.name.to_string(), Code::atom(attribute, Kind::Unknown));
            }
        }
        graph.activities().iter().map(|it| self.identifiers.claim(&it.name)).collect()
    }

    /// The body of a function that is an activity.
    pub(super) fn perform(&mut self, function: &Function, body: &Body, call: &str) {
        let mut seen = FxHashSet::default();
        for pin in body.nodes().filter_map(|(node, _)| node.step.pin()).filter(|pin| seen.insert(pin.name)) {
            self.lines.line(format!("{} = None", self.scope.names[pin.name.as_str()].text));
        }
        if function.kind != FunctionKind::Advance {
            return self.lines.line(call);
        }
        self.lines.line("self._advance = math.inf");
        self.lines.line(call.replace("self.", "self.ta_"));
        self.lines.line("return self._advance");
    }

    /// Writes the activities that are used: those of the time advance under names of their own.
    pub(super) fn activities(&mut self, formal: &FormalAtomic, graph: &Activities, methods: &[String]) {
        for is_advance in [false, true] {
            let kinds = FunctionKind::ALL.into_iter().filter(|kind| (*kind == FunctionKind::Advance) == is_advance);
            let bodies = kinds.filter_map(|kind| formal.function(kind)?.body.as_ref());
            let used: FxHashSet<usize> = bodies.flat_map(Body::activities).collect();
            let methods: Vec<String> =
                methods.iter().map(|name| format!("{}{name}", if is_advance { "ta_" } else { "" })).collect();
            for (position, activity) in graph.activities().iter().enumerate().filter(|(it, _)| used.contains(it)) {
                self.lines.line("");
                let opened =
                    self.lines.open(format!("def {}(self, e=0, bag=(), port=None, value=None):", methods[position]));
                self.flow(Flow { graph, methods: &methods, is_advance }, activity.start, 0);
                self.lines.close(opened);
            }
        }
    }

    /// A flow is written as it goes, unless it has merges: then as a loop that goes from merge to merge.
    fn flow(&mut self, flow: Flow, start: Option<usize>, depth: usize) {
        let Some(start) = start else { return };
        let stops = stops(flow.graph, start);
        if stops.is_empty() {
            return self.run(flow, start, &stops, depth);
        }
        let variable = numbered("node", depth);
        self.lines.line(format!("{variable} = {}", label(flow.graph, start)));
        let looping = self.lines.open(format!("while {variable} is not None:"));
        let others = stops.iter().copied().filter(|&stop| stop != start);
        for (count, position) in std::iter::once(start).chain(others).enumerate() {
            let keyword = if count == 0 { "if" } else { "elif" };
            let opened = self.lines.open(format!("{keyword} {variable} == {}:", label(flow.graph, position)));
            self.lines.line(format!("{variable} = None"));
            self.run(flow, position, &stops, depth);
            self.lines.close(opened);
        }
        self.lines.close(looping);
    }

    /// Writes the nodes from `position` up to the end or the next stop.
    fn run(&mut self, flow: Flow, mut position: usize, stops: &[usize], depth: usize) {
        loop {
            let node = &flow.graph.nodes()[position];
            if let Step::Decision(flows) = &node.step {
                return self.decision(flow, flows, stops, depth);
            }
            self.node(flow, node, depth);
            match node.next {
                Some(next) if !self.jump(flow, next, stops, depth) => position = next,
                _ => return,
            }
        }
    }

    fn decision(&mut self, flow: Flow, flows: &[(Option<Formula>, usize)], stops: &[usize], depth: usize) {
        for (count, (guard, target)) in flows.iter().enumerate() {
            let condition = guard.as_ref().map_or("True".into(), |guard| self.condition(guard));
            let head = match (guard, count) {
                (_, 0) => format!("if {condition}:"),
                (Some(_), _) => format!("elif {condition}:"),
                (None, _) => "else:".into(),
            };
            let opened = self.lines.open(head);
            if !self.jump(flow, *target, stops, depth) {
                self.run(flow, *target, stops, depth);
            }
            self.lines.close(opened);
        }
        if flows.iter().all(|(guard, _)| guard.is_some()) {
            self.lines.line("else:");
            self.lines.line("    raise ValueError(\"no guard of the decision holds\")");
        }
    }

    /// Each depth of regions has Python variables of its own, so an inner region leaves the outer message alone.
    fn enter_region(&mut self, depth: usize) {
        for name in ["port", "value"] {
            self.scope.names.entry(name.into()).and_modify(|code| code.text = numbered(name, depth));
        }
    }

    /// Goes to `target` if it is a stop.
    fn jump(&mut self, flow: Flow, target: usize, stops: &[usize], depth: usize) -> bool {
        let is_stop = stops.binary_search(&target).is_ok();
        if is_stop {
            self.lines.line(format!("{} = {}", numbered("node", depth), label(flow.graph, target)));
        }
        is_stop
    }

    fn node(&mut self, flow: Flow, node: &Node, depth: usize) {
        let port_text = |port: &Option<evtick_runtime::Name>| port.map_or("None".into(), |port| text(&port));
        let line = match &node.step {
            Step::Pass | Step::Decision(_) => return,
            Step::Final => "return".into(),
            Step::Call(callee) => format!("self.{}(e, bag, {})", flow.methods[*callee], message(depth)),
            Step::ReadState(pin, variable) => {
                format!("{1} = {0}", self.value(variable), self.scope.names[pin.name.as_str()].text)
            }
            Step::ReadValueOnPort(pin, port) => {
                format!(
                    "{} = value_on({}, bag, {})",
                    self.scope.names[pin.name.as_str()].text,
                    port_text(port),
                    message(depth)
                )
            }
            Step::Expansion { port, start } => {
                let opened =
                    self.lines.open(format!("for {} in messages_on({}, bag):", message(depth + 1), port_text(port)));
                self.enter_region(depth + 1);
                self.flow(flow, *start, depth + 1);
                self.enter_region(depth);
                return self.lines.close(opened);
            }
            Step::Effect(Action::MakeContent(emit)) => return self.send(emit),
            Step::Effect(action) => match (action.assignment(), action.formula()) {
                (Some(next), _) if !flow.is_advance => return self.set_state(&[next]),
                (_, value) => format!("self._advance = {}", value.map(|value| self.value(value)).unwrap_or_default()),
            },
        };
        self.lines.line(line);
    }
}

fn numbered(name: &str, depth: usize) -> String {
    if depth == 0 { name.into() } else { format!("{name}{depth}") }
}

fn message(depth: usize) -> String {
    format!("{}, {}", numbered("port", depth), numbered("value", depth))
}

fn label(graph: &Activities, position: usize) -> String {
    graph.nodes()[position].name.map_or(position.to_string(), |name| text(&name))
}

/// The nodes that start a stretch of code of their own: where flows meet, and where decisions would nest too deep.
fn stops(graph: &Activities, start: usize) -> Vec<usize> {
    const DEEPEST: usize = 3;
    let (mut seen, mut stops) = (FxHashSet::default(), Vec::new());
    let mut waiting = vec![(start, 0)];
    while let Some((position, mut nesting)) = waiting.pop() {
        let node = &graph.nodes()[position];
        let is_end = node.next.is_none() && matches!(node.step, Step::Pass | Step::Final);
        let is_new = seen.insert(position);
        if (!is_new || nesting > DEEPEST) && !is_end {
            stops.push(position);
            nesting = 0;
        }
        if is_new {
            waiting.extend(node.next.map(|next| (next, nesting)));
            if let Step::Decision(flows) = &node.step {
                waiting.extend(flows.iter().map(|(_, target)| (*target, nesting + 1)));
            }
        }
    }
    stops.sort_unstable();
    stops.dedup();
    stops
}
