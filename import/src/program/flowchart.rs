//! An activity as a function, in which each node is a function that tokens are passed to.

use super::body::Body;
use super::js::{Js, block, quote, quoted_list};
use super::traffic::Address;
use crate::action;
use crate::classes::Classes;
use crate::uml::{Code, Event, Flow, Flowchart, Node, Role, Trigger, Type};

/// How many calls deep a wait is looked for.
const MAX_CALLS: usize = 4;

/// Whether the behaviour can take time, or wait for an event.
pub(crate) fn waits(behaviour: &Code, classes: &Classes) -> bool {
    let (mut level, mut seen) = (vec![behaviour], std::collections::HashSet::new());
    for _ in 0..MAX_CALLS {
        let nodes: Vec<&Node> = level.iter().flat_map(|code| &code.flowchart).flat_map(|it| &it.nodes).collect();
        if nodes.iter().any(|node| node.duration.is_some() || matches!(node.role, Role::Accept(_))) {
            return true;
        }
        let called = nodes
            .iter()
            .filter_map(|node| if let Role::Call(operation, _) = node.role { Some(operation) } else { None });
        level = called.filter(|&it| seen.insert(it)).filter_map(|it| classes.operations[it].method.as_ref()).collect();
    }
    false
}

/// One activity while it is written.
struct Graph<'g> {
    flowchart: &'g Flowchart,
    run: &'g str,
    /// Whether it is the whole model, whose parameters are ports and whose actions are logged.
    is_whole_model: bool,
    functions: Vec<String>,
    /// For each node, the flows that leave it, and the flows of each of its inputs.
    outgoing: Vec<Vec<usize>>,
    inputs: Vec<Vec<Vec<usize>>>,
}

impl Graph<'_> {
    fn pass(&self, flow: usize, value: &str) -> String {
        let node = self.flowchart.flows[flow].to.0;
        let input = self.inputs[node].iter().position(|flows| flows.contains(&flow)).unwrap_or(0);
        format!("$pass({}, {}, {value}, {input});", self.run, self.functions[node])
    }
}

/// The flows into a node, in groups of which it needs one token each. Those at one pin are alternatives.
fn inputs(node: &Node, entering: Vec<usize>, flows: &[Flow]) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for flow in entering {
        let is_alternative = |other: usize| match node.role {
            _ if [flow, other].iter().any(|&it| flows[it].from.0 == flows[it].to.0) => true,
            Role::Action(_) | Role::Call(..) | Role::Accept(_) => {
                flows[flow].to.1.is_some() && flows[flow].to.1 == flows[other].to.1
            }
            Role::Copy { waits_for_all } => !waits_for_all,
            _ => flows[flow].is_decision_input == flows[other].is_decision_input,
        };
        match groups.iter_mut().find(|group| is_alternative(group[0])) {
            Some(group) => group.push(flow),
            None => groups.push(vec![flow]),
        }
    }
    groups.sort_by_key(|group| flows[group[0]].is_decision_input);
    groups
}

impl Body<'_, '_> {
    /// The statement that starts this body's activity as the execution `run`.
    pub(super) fn start(mut self, run: &str, is_whole_model: bool) -> String {
        let name = self.program.function_name(&self.code.text, &self.code.place);
        let (parameter, mut lines) = (self.temporary("run", Type::Unknown).text, Vec::new());
        for parameter in self.code.parameters.clone().into_iter().filter(|it| !it.is_input || is_whole_model) {
            let blank = self.program.blank(&parameter.of, 0);
            lines.push(format!("let {} = {blank};", self.declare(&parameter.name, parameter.of)));
        }
        if let Some(flowchart) = self.code.flowchart.clone() {
            lines.extend(self.flowchart(&flowchart, &parameter, is_whole_model));
        }
        self.program.functions.push(block(&format!("function {name}({parameter})"), &lines));
        format!("{name}({run});")
    }

    pub(super) fn flowchart(&mut self, flowchart: &Flowchart, run: &str, is_whole_model: bool) -> Vec<String> {
        let mut lines = Vec::new();
        // Those of the whole model are variables of the chart.
        for variable in flowchart.variables.iter().filter(|_| !is_whole_model) {
            let value = match &variable.default {
                Some(default) => self.program.constant(default, &variable.of),
                None => self.program.blank(&variable.of, 0),
            };
            lines.push(format!("let {} = {value};", self.declare(&variable.name, variable.of.clone())));
        }
        let (mut outgoing, mut entering) =
            (vec![Vec::new(); flowchart.nodes.len()], vec![Vec::new(); flowchart.nodes.len()]);
        for (number, flow) in flowchart.flows.iter().enumerate() {
            outgoing[flow.from.0].push(number);
            entering[flow.to.0].push(number);
        }
        let inputs = flowchart
            .nodes
            .iter()
            .zip(entering)
            .map(|(node, entering)| inputs(node, entering, &flowchart.flows))
            .collect();
        let functions = flowchart
            .nodes
            .iter()
            .map(|node| self.program.function_name(&format!("at {}", node.name), &node.place))
            .collect();
        let graph = Graph { flowchart, run, is_whole_model, functions, outgoing, inputs };
        let mut starts = Vec::new();
        for (number, node) in flowchart.nodes.iter().enumerate() {
            lines.extend(self.node(&graph, number));
            let function = &graph.functions[number];
            match &node.role {
                _ if !graph.inputs[number].is_empty() => {}
                Role::Parameter(name) if is_whole_model => {
                    let events = quoted_list(self.program.accept(&Event { name: name.clone(), ..Event::default() }));
                    self.program.traffic.awaited.extend([crate::label::event_name(name)]);
                    let again = format!("$accept({run}, {events}, {function}_input);");
                    lines.push(block(
                        &format!("function {function}_input(token)"),
                        &[format!("{function}(token);"), again.clone()],
                    ));
                    starts.push(again);
                }
                Role::Parameter(name) => {
                    let value = self.lookup(name).map_or("null".to_owned(), |value| value.text);
                    starts.push(format!("$pass({run}, {function}, {value}, 0);"));
                }
                Role::Initial | Role::Action(_) | Role::Call(..) | Role::Accept(_) => {
                    starts.push(format!("$pass({run}, {function}, null, 0);"))
                }
                _ => {}
            }
        }
        lines.into_iter().chain(starts).chain([format!("$advance({run});")]).collect()
    }

    fn node(&mut self, graph: &Graph, number: usize) -> Vec<String> {
        let (node, inputs) = (&graph.flowchart.nodes[number], &graph.inputs[number]);
        let function = &graph.functions[number];
        let held =
            (inputs.len() > 1).then(|| format!("const {function}_held = [{}];", vec!["[]"; inputs.len()].join(", ")));
        let function = self.scoped(|body| {
            let token = body.declare("token", Type::Unknown);
            let (mut lines, mut parameters, mut values) = (Vec::new(), token.clone(), vec![token.clone()]);
            if inputs.len() > 1 {
                let [input, tokens] = ["input", "tokens"].map(|name| body.temporary(name, Type::Unknown).text);
                let is_kept = |flows: &Vec<usize>| {
                    flows
                        .iter()
                        .all(|&it| matches!(graph.flowchart.nodes[graph.flowchart.flows[it].from.0].role, Role::Store))
                };
                let kept: Vec<String> =
                    (0..inputs.len()).filter(|&it| is_kept(&inputs[it])).map(|it| it.to_string()).collect();
                lines.push(format!(
                    "const {tokens} = $gather({function}_held, {token}, {input}, [{}]);",
                    kept.join(", ")
                ));
                lines.push(format!("if (!{tokens}) return;"));
                lines.push(format!("{token} = {tokens}.find((it) => it !== null) ?? null;"));
                parameters = format!("{token}, {input}");
                values = (0..inputs.len()).map(|it| format!("{tokens}[{it}]")).collect();
            }
            for (position, pin) in node.inputs.iter().enumerate() {
                let input = inputs.iter().position(|flows| graph.flowchart.flows[flows[0]].to.1 == Some(position));
                let value = input.map_or_else(|| body.program.blank(&pin.of, 0), |input| values[input].clone());
                lines.push(format!("let {} = {value};", body.declare(&pin.name, pin.of.clone())));
            }
            for pin in &node.outputs {
                let blank = body.program.blank(&pin.of, 0);
                lines.push(format!("let {} = {blank};", body.declare(&pin.name, pin.of.clone())));
            }
            lines.extend(body.behaviour(graph, number, &values));
            block(&format!("function {function}({parameters})"), &lines)
        });
        held.into_iter().chain([function]).collect()
    }

    /// What a node does with its tokens.
    fn behaviour(&mut self, graph: &Graph, number: usize, values: &[String]) -> Vec<String> {
        let (node, run) = (&graph.flowchart.nodes[number], graph.run);
        let token = self.lookup("token").map(|it| it.text).unwrap_or_default();
        let mut lines = Vec::new();
        match &node.role {
            Role::Final => return vec![format!("$finish({run});")],
            Role::Choose => return self.choose(graph, number, values),
            Role::Accept(triggers) => return self.accept(graph, number, triggers),
            Role::Parameter(name) if !graph.inputs[number].is_empty() && graph.is_whole_model => {
                lines.push(format!("$emit({}, {token});", quote(&self.note_sent(name, Address::Anyone))));
            }
            Role::Parameter(name) if !graph.inputs[number].is_empty() => {
                lines
                    .extend(self.lookup(name).map(|parameter| format!("{run}.result = {} = {token};", parameter.text)));
            }
            Role::Action(code) => {
                let is_logged = code.is_none() || graph.is_whole_model;
                lines.extend((is_logged && !node.name.is_empty()).then(|| format!("sim.log({});", quote(&node.name))));
                lines.extend(code.iter().flat_map(|code| self.action_code(code)));
            }
            Role::Call(operation, code) => {
                lines.extend(graph.is_whole_model.then(|| format!("sim.log({});", quote(&node.name))));
                lines.extend(self.action_code(code));
                let is_slow =
                    self.classes.operations[*operation].method.as_ref().is_some_and(|it| waits(it, self.classes));
                // The called activity gets an execution of its own, at whose end this one goes on.
                if let Some(call) = lines.pop_if(|call| is_slow && call.ends_with(");") && !call.starts_with('$')) {
                    let mut onward = Vec::from_iter(
                        node.outputs
                            .first()
                            .and_then(|it| self.lookup(&it.name))
                            .map(|it| format!("{} = $called.result;", it.text)),
                    );
                    onward.extend(self.onward(graph, number, "null"));
                    onward.push(format!("$advance({run});"));
                    let comma = if call.ends_with("();") { "" } else { ", " };
                    lines.push(format!(
                        "{}{comma}$run({run}, {}));",
                        &call[..call.len() - 2],
                        block("($called) =>", &onward)
                    ));
                    return lines;
                }
            }
            _ => {}
        }
        let onward = self.onward(graph, number, &token);
        let time = node.duration.as_ref().map(|duration| self.within(duration, Self::seconds));
        match time {
            Some(time) => lines.push(format!("$sleep({run}, {time}, {});", block("() =>", &onward))),
            None => lines.extend(onward),
        }
        lines
    }

    fn action_code(&mut self, code: &Code) -> Vec<String> {
        self.within(code, |body| {
            let statements = action::statements(&code.text, body.dialect);
            let outer = body.returned.replace(Js::new("", Type::Unknown));
            let known: Vec<String> = body.scopes[0].keys().cloned().collect();
            let lines = body.lines(&statements);
            // What the action declares ends with it.
            body.scopes[0].retain(|name, _| known.contains(name));
            body.returned = outer;
            body.close();
            let returns = action::names(&code.text, body.dialect).iter().any(|(name, _)| name == "return");
            if returns { vec![format!("({})();", block("() =>", &lines))] } else { lines }
        })
    }

    fn flow_guard(&mut self, flow: &Flow) -> Option<String> {
        let guard = flow.guard.as_ref().filter(|guard| !guard.is_else())?;
        Some(self.within(guard, |body| {
            let condition = body.condition();
            body.close();
            condition
        }))
    }

    /// Sends on every flow that leaves the node.
    fn onward(&mut self, graph: &Graph, number: usize, token: &str) -> Vec<String> {
        let node = &graph.flowchart.nodes[number];
        let pass = |&flow: &usize| {
            let pin = graph.flowchart.flows[flow].from.1.and_then(|pin| self.lookup(&node.outputs[pin].name));
            let pass = graph.pass(flow, pin.as_ref().map_or(token, |pin| &pin.text));
            let guard = self.scoped(|body| {
                pin.into_iter().for_each(|pin| body.bind("token", pin));
                body.flow_guard(&graph.flowchart.flows[flow])
            });
            guard.map_or(pass.clone(), |guard| format!("if ({guard}) {pass}"))
        };
        graph.outgoing[number].iter().map(pass).collect()
    }

    /// Sends on the first flow that is open. The guards see the decision's input, if it has one.
    fn choose(&mut self, graph: &Graph, number: usize, values: &[String]) -> Vec<String> {
        self.bind("token", Js::new(&values[values.len() - 1], Type::Unknown));
        let mut flows = graph.outgoing[number].clone();
        flows.sort_by_key(|&flow| {
            graph.flowchart.flows[flow].guard.as_ref().map_or(1, |it| if it.is_else() { 2 } else { 0 })
        });
        let mut lines = Vec::new();
        for flow in flows {
            let (guard, pass) = (self.flow_guard(&graph.flowchart.flows[flow]), graph.pass(flow, &values[0]));
            let otherwise = if lines.is_empty() { "" } else { "else " };
            match guard {
                Some(guard) => lines.push(format!("{otherwise}if ({guard}) {pass}")),
                None => return lines.into_iter().chain([format!("{otherwise}{pass}")]).collect(),
            }
        }
        lines
    }

    fn accept(&mut self, graph: &Graph, number: usize, triggers: &[Trigger]) -> Vec<String> {
        let (node, run) = (&graph.flowchart.nodes[number], graph.run);
        let events: Vec<&Event> =
            triggers.iter().filter_map(|it| if let Trigger::Event(event) = it { Some(event) } else { None }).collect();
        let data = self.temporary("data", Type::Unknown).text;
        let mut then = Vec::new();
        for pin in &node.outputs {
            // A pin with the name of an attribute gets that, and any other the whole signal.
            let is_field =
                events.iter().flat_map(|event| self.classes.fields(&event.name)).any(|field| field.name == pin.name);
            let value = if is_field {
                format!("$field({data}, {}, {})", quote(&pin.name), self.program.blank(&pin.of, 0))
            } else {
                data.clone()
            };
            then.extend(self.lookup(&pin.name).map(|pin| format!("{} = {value};", pin.text)));
        }
        then.extend(self.onward(graph, number, if events.is_empty() { "null" } else { &data }));
        let time = match triggers.first() {
            Some(Trigger::After(time)) => self.within(time, Self::seconds),
            Some(Trigger::At(time)) => format!("Math.max(0, ({}) - sim.now)", self.within(time, Self::seconds)),
            _ => {
                // One that no flow leads to is always ready for another signal.
                then.extend(graph.inputs[number].is_empty().then(|| format!("{}(null);", graph.functions[number])));
                let names: Vec<String> = events.into_iter().flat_map(|event| self.program.accept(event)).collect();
                self.program.traffic.awaited.extend(names.iter().cloned());
                return vec![format!(
                    "$accept({run}, {}, {});",
                    quoted_list(names),
                    block(&format!("({data}) =>"), &then)
                )];
            }
        };
        vec![format!("$sleep({run}, {time}, {});", block("() =>", &then))]
    }
}
