//! Activities that run inside one atomic. Each of UML's actions is written as the Alf that does the same.

use std::collections::HashMap;

use evtick_xml::Element;

use super::activity::{ends_of, tag_of};
use super::classes::port_id;
use super::elements::{describe, name_of, owned, type_of};
use super::index::Index;
use super::kinds::{is_flow, is_node, is_structured};
use crate::action::{self, Dialect, ExpressionKind, Statement, StatementKind};
use crate::label;
use crate::limits::MAX_SEGMENTS;
use crate::report::Report;
use crate::uml::{Code, Flow, Flowchart, Node, Parameter, Role, Trigger, Type};

/// Text as a name in Alf.
fn name(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}

fn is_pin(element: &Element) -> bool {
    const NAMES: &str = "argument result target object value first second insertAt removeAt inputValue outputValue";
    type_of(element).ends_with("Pin")
        || type_of(element) == element.name() && NAMES.split(' ').any(|it| it == element.name())
}

fn is_output(pin: &Element) -> bool {
    type_of(pin) == "OutputPin" || matches!(pin.name(), "result" | "outputValue")
}

/// Whether the body does more than work out a value or call what the file does not hold.
pub(super) fn is_stateful(index: &Index, code: &Code) -> bool {
    let changes = |statement: &Statement| match &statement.kind {
        StatementKind::Expression(expression) => match &expression.kind {
            ExpressionKind::Call(callee, _) => {
                callee.dotted().and_then(|path| path.last().cloned()).is_some_and(|last| {
                    last.to_lowercase().starts_with("print")
                        || index.classes().operations.iter().any(|it| it.name == last && it.method.is_some())
                })
            }
            kind => matches!(
                kind,
                ExpressionKind::Assign(..)
                    | ExpressionKind::Postfix(..)
                    | ExpressionKind::Prefix("++" | "--", _)
                    | ExpressionKind::Binary("<<", ..)
            ),
        },
        kind => !matches!(kind, StatementKind::Unread),
    };
    action::statements(&code.text, Dialect::of(code.language.as_deref())).iter().any(changes)
}

struct Reader<'a> {
    index: &'a Index,
    report: &'a mut Report,
    /// The pins and nodes that the flows into each pin or node come from.
    sources: HashMap<Element, Vec<Element>>,
    /// The node of each pin and node, and the pin's position among the inputs or the outputs.
    ends: HashMap<Element, (usize, Option<usize>)>,
    /// The variable or the value that each pin stands for.
    pins: HashMap<Element, String>,
    flowchart: Flowchart,
    is_whole_model: bool,
}

/// In an activity that `is_whole_model`, each action without a time of its own takes the parameter `duration`.
pub(super) fn read(index: &Index, activity: &Element, is_whole_model: bool, report: &mut Report) -> Flowchart {
    let (sources, ends, pins, flowchart) = Default::default();
    let mut reader = Reader { index, report, sources, ends, pins, flowchart, is_whole_model };
    let flows = owned(activity).filter(is_flow);
    let flows: Vec<_> = flows.filter_map(|flow| Some((ends_of(index, &flow, reader.report)?, flow))).collect();
    let end =
        |(node, pin): &(Element, Option<Element>)| pin.clone().filter(|_| !is_structured(node)).unwrap_or(node.clone());
    for ([from, to], _) in &flows {
        reader.sources.entry(end(to)).or_default().push(end(from));
    }
    for node in
        owned(activity).filter(is_node).chain(flows.iter().flat_map(|(ends, _)| ends.iter().map(|it| it.0.clone())))
    {
        if !reader.ends.contains_key(&node) {
            reader.read_node(&node);
        }
    }
    for ([from, to], flow) in flows.iter().filter(|([from, to], _)| from.0 != to.0 || !is_structured(&from.0)) {
        let [from, to] = [from, to].map(|it| reader.ends.get(&end(it)).unwrap_or(&reader.ends[&it.0]).to_owned());
        let is_decision_input = index.peek(&ends_target(flow, index), "decisionInputFlow").as_ref() == Some(flow);
        let guard = index.flow_guard(flow, reader.report);
        reader.report.runs(flow.place());
        reader.flowchart.flows.push(Flow { from, to, guard, is_decision_input });
    }
    reader.settle_guards();
    let variables = owned(activity).filter(|it| matches!(type_of(it), "Property" | "Variable"));
    reader.flowchart.variables = variables.map(|it| index.parameter(&it)).collect();
    reader.flowchart
}

fn ends_target(flow: &Element, index: &Index) -> Element {
    index.peek(flow, "target").unwrap_or(flow.clone())
}

impl Reader<'_> {
    /// As in fUML, a literal guard is the value that the token must have. A lone `true` is only the default.
    fn settle_guards(&mut self) {
        let is_literal = |flow: &Flow| {
            flow.guard
                .as_ref()
                .filter(|it| label::is_literal(&it.text) || it.is_literal_name())
                .map(|it| it.text.clone())
        };
        let testing: Vec<usize> = self
            .flowchart
            .flows
            .iter()
            .filter(|it| is_literal(it).is_some_and(|it| it != "true"))
            .map(|it| it.from.0)
            .collect();
        for flow in &mut self.flowchart.flows {
            if let Some((literal, guard)) =
                is_literal(flow).zip(flow.guard.take_if(|it| label::is_literal(&it.text) || it.is_literal_name()))
            {
                flow.guard =
                    testing.contains(&flow.from.0).then(|| Code::alf(&format!("token == {literal}"), &guard.place));
            }
        }
    }

    fn read_node(&mut self, element: &Element) {
        let (number, place) = (self.flowchart.nodes.len(), element.place().clone());
        self.ends.insert(element.clone(), (number, None));
        self.report.runs(&place);
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for pin in owned(element).filter(is_pin) {
            let list = if is_output(&pin) { &mut outputs } else { &mut inputs };
            self.ends.insert(pin.clone(), (number, Some(list.len())));
            let mut parameter = self.index.parameter(&pin);
            if type_of(element) != "OpaqueAction" && !type_of(element).starts_with("Accept") || name_of(&pin).is_empty()
            {
                parameter.name = format!("{}{}", pin.name(), list.len());
            }
            // Whatever the pin says, the object has the feature that the action names.
            let feature = ["structuralFeature", "operation"].into_iter().find_map(|it| self.index.peek(element, it));
            let owner = feature.and_then(|it| self.index.numbering().classifier(&it.parent()?));
            if let (Some(owner), "target" | "object", Type::Unknown | Type::Foreign) =
                (owner, pin.name(), &parameter.of)
            {
                parameter.of = Type::Of(owner);
            }
            let written = self.pin_value(&pin).unwrap_or_else(|| name(&parameter.name));
            self.pins.insert(pin, written);
            list.push(parameter);
        }
        let role = self.role(element, &outputs);
        let subject = ["behavior", "operation", "signal"].into_iter().find_map(|it| self.index.peek(element, it));
        let text = [Some(element), subject.as_ref()].into_iter().flatten().map(name_of).find(|name| !name.is_empty());
        let takes_time = self.is_whole_model && matches!(type_of(element), "OpaqueAction" | "Action");
        let duration = self
            .index
            .duration(element, self.report)
            .or(takes_time.then(|| Code::of(super::activity::DURATION, &place)));
        self.flowchart.nodes.push(Node {
            name: text.unwrap_or_default().to_owned(),
            role,
            inputs,
            outputs,
            duration,
            place,
        });
    }

    /// The value of a pin that needs no variable: a literal, or the object that runs the activity.
    fn pin_value(&mut self, pin: &Element) -> Option<String> {
        if type_of(pin) == "ValuePin" {
            return self.literal(&self.index.peek(pin, "value")?);
        }
        let Some(mut sources) = self.sources.get(pin) else {
            return (matches!(pin.name(), "target" | "object") && name_of(pin) == "self").then(|| "this".to_owned());
        };
        for _ in 0..MAX_SEGMENTS {
            match &sources[..] {
                [fork] if type_of(fork) == "ForkNode" => sources = self.sources.get(fork)?,
                [source] => {
                    return source.parent().filter(|it| type_of(it) == "ReadSelfAction").map(|_| "this".to_owned());
                }
                _ => break,
            }
        }
        None
    }

    fn literal(&self, value: &Element) -> Option<String> {
        let text = self.index.value(value).map(|code| code.text);
        match type_of(value) {
            "LiteralString" => Some(format!("{:?}", value.value("value").unwrap_or_default())),
            "LiteralNull" => Some("null".to_owned()),
            _ => text,
        }
    }

    fn role(&mut self, element: &Element, outputs: &[Parameter]) -> Role {
        let index = self.index;
        match (tag_of(element), type_of(element)) {
            (_, "ActivityParameterNode") => {
                let parameter = index.peek(element, "parameter").unwrap_or(element.clone());
                Role::Parameter(index.parameter(&parameter).name)
            }
            (_, "DataStoreNode") => Role::Store,
            ("initial", _) => Role::Initial,
            ("final", _) => Role::Final,
            ("flow-final", _) => Role::FlowFinal,
            (tag @ ("fork" | "join"), _) => Role::Copy { waits_for_all: tag == "join" },
            ("decision" | "merge", _) => Role::Choose,
            (_, "AcceptEventAction" | "AcceptCallAction") => {
                let mut triggers = index.triggers(element, "trigger", self.report);
                let is_signal = |it: &Trigger| matches!(it, Trigger::Event(_));
                if !triggers.iter().all(is_signal) && !matches!(triggers[..], [Trigger::After(_) | Trigger::At(_)]) {
                    self.report.omit(
                        element.place(),
                        format!("{} can wait only for signals, or for one time", describe(element)),
                    );
                }
                triggers.extend(triggers.is_empty().then(|| label::trigger(name_of(element), element.place())));
                Role::Accept(triggers)
            }
            (_, "OpaqueAction" | "Action") => Role::Action(index.body(element).map(|code| as_statement(code, outputs))),
            _ => {
                let called = ["behavior", "operation"]
                    .into_iter()
                    .find_map(|it| index.numbering().operation(&index.peek(element, it)?));
                match (self.action(element).map(|text| Code::alf(&text, element.place())), called) {
                    (Some(code), Some(operation)) => Role::Call(operation, code),
                    (Some(code), None) => Role::Action(Some(code)),
                    (None, _) => {
                        self.report.omit(
                            element.place(),
                            format!("{} is not run: it only passes its token on", describe(element)),
                        );
                        element.descendants().for_each(|inner| self.report.uses(inner.place()));
                        Role::Action(None)
                    }
                }
            }
        }
    }

    /// One of fUML's actions as Alf.
    fn action(&mut self, element: &Element) -> Option<String> {
        let (index, numbering) = (self.index, self.index.numbering());
        let all = |role: &str| {
            owned(element)
                .filter(|it| it.name() == role)
                .filter_map(|it| self.pins.get(&it).cloned())
                .collect::<Vec<_>>()
        };
        let pin = |role: &str| all(role).into_iter().next();
        let fed = |role: &str| {
            pin(role).filter(|it| {
                it == "this" || owned(element).any(|it| it.name() == role && self.sources.contains_key(&it))
            })
        };
        let (arguments, gives) =
            (all("argument").join(", "), pin("result").map(|it| format!("{it} = ")).unwrap_or_default());
        let id = |property: &str| Some(name(numbering.id(&index.peek(element, property)?)?));
        let object = fed("object").unwrap_or("this".to_owned());
        let feature = index.peek(element, "structuralFeature").or_else(|| index.peek(element, "variable"));
        let is_many = feature.as_ref().is_some_and(|it| index.bounds(it).1 != Some(1));
        let location = feature.map(|it| {
            if type_of(&it) == "Variable" { name(name_of(&it)) } else { format!("{object}.{}", name(name_of(&it))) }
        });
        let and_object = pin("result").map(|it| format!(" {it} = {object};")).unwrap_or_default();
        let port = index.peek(element, "onPort").map(|port| format!("this.{}", name(&port_id(&port))));
        Some(match type_of(element) {
            "ValueSpecificationAction" => format!("{gives}{};", self.literal(&index.peek(element, "value")?)?),
            "ReadSelfAction" => format!("{}this;", Some(gives).filter(|it| !it.is_empty())?),
            "ReadStructuralFeatureAction" | "ReadVariableAction" => format!("{gives}{};", location?),
            "AddStructuralFeatureValueAction" | "AddVariableValueAction" => {
                match is_many && element.value("isReplaceAll") != Some("true") {
                    true => format!("{}.add({});{and_object}", location?, pin("value")?),
                    false => format!("{} = {};{and_object}", location?, pin("value")?),
                }
            }
            "RemoveStructuralFeatureValueAction" | "RemoveVariableValueAction" if is_many => {
                format!("{}.remove({});{and_object}", location?, pin("value")?)
            }
            "ClearStructuralFeatureAction" | "ClearVariableAction" if is_many => {
                format!("{}.clear();{and_object}", location?)
            }
            "ClearStructuralFeatureAction"
            | "ClearVariableAction"
            | "RemoveStructuralFeatureValueAction"
            | "RemoveVariableValueAction" => {
                format!("{} = null;{and_object}", location?)
            }
            "CreateObjectAction" => format!("{gives}new {}();", id("classifier")?),
            "DestroyObjectAction" => format!("delete {};", pin("target")?),
            "ReadExtentAction" => format!("{gives}{}::allInstances();", id("classifier")?),
            "TestIdentityAction" => format!("{gives}{} == {};", pin("first")?, pin("second")?),
            "ReadIsClassifiedObjectAction" => format!("{gives}{object} instanceof {};", id("classifier")?),
            // Objects start as soon as they are made.
            "StartObjectBehaviorAction" | "StartClassifierBehaviorAction" => ";".to_owned(),
            "SendSignalAction" | "BroadcastSignalAction" => {
                let signal = index.peek(element, "signal").unwrap_or(element.clone());
                let receiver = port.or(fed("target")).map(|it| format!(" to {it}")).unwrap_or_default();
                format!("send new {}({arguments}){receiver};", name(name_of(&signal)))
            }
            "CallOperationAction" => {
                let operation = name(name_of(&index.peek(element, "operation")?));
                format!("{gives}{}.{operation}({arguments});", port.or(fed("target")).unwrap_or("this".to_owned()))
            }
            "CallBehaviorAction" => match id("behavior") {
                Some(behaviour) => format!("{gives}{behaviour}({arguments});"),
                None => format!("{gives}{};", primitive(element, &all("argument"))?),
            },
            "CreateLinkAction" | "DestroyLinkAction" => {
                let data: Vec<Element> = owned(element).filter(|it| it.name() == "endData").collect();
                let value = |data: &Element| self.pins.get(&index.peek(data, "value")?).cloned();
                let end = index.peek(data.get(1)?, "end")?;
                let verb = if type_of(element) == "CreateLinkAction" { "add" } else { "remove" };
                format!("{}.{}.{verb}({});", value(&data[0])?, name(name_of(&end)), value(&data[1])?)
            }
            _ => return None,
        })
    }
}

/// A body that is only an expression gives the action's result.
fn as_statement(code: Code, outputs: &[Parameter]) -> Code {
    let is_value = |kind: &ExpressionKind| match kind {
        ExpressionKind::Assign(..)
        | ExpressionKind::Postfix(..)
        | ExpressionKind::Prefix("++" | "--", _)
        | ExpressionKind::Binary("<<", ..) => false,
        ExpressionKind::Call(..) | ExpressionKind::Name(_) => !outputs.is_empty(),
        _ => true,
    };
    match &action::statements(&code.text, Dialect::of(code.language.as_deref()))[..] {
        [Statement { kind: StatementKind::Expression(expression), .. }] if is_value(&expression.kind) => {
            Code { text: format!("{} = {}", outputs.first().map_or("token", |pin| &pin.name), code.text), ..code }
        }
        _ => code,
    }
}

/// A call of fUML's library, which is known by the end of its address, as in `…IntegerFunctions-plus`.
fn primitive(action: &Element, arguments: &[String]) -> Option<String> {
    let reference = action.children().find(|it| it.name() == "behavior")?;
    let function =
        reference.value("href")?.rsplit(['#', '-']).next().filter(|it| label::is_name(it) && !it.starts_with('_'))?;
    let signs = "plus + minus - times * divide / Div / Mod % lt < le <= gt > ge >= And && Or || Xor != Concat +";
    let sign = signs.split(' ').skip_while(|it| *it != function).nth(1);
    Some(match (function, sign, arguments) {
        (_, Some(sign), [left, right]) => format!("{left} {sign} {right}"),
        ("Not", _, [operand]) => format!("!{operand}"),
        ("Neg", _, [operand]) => format!("-{operand}"),
        ("ListSize", _, [list]) => format!("{list}->size()"),
        ("ListGet", _, [list, index]) => format!("{list}->at({index})"),
        _ => format!("{function}({})", arguments.join(", ")),
    })
}
