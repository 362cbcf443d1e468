//! Guards, behaviours, values and triggers, in the many ways in which tools write them.

use std::rc::Rc;

use evtick_xml::Element;

use super::classes::port_id;
use super::elements::{name_of, owned, type_of};
use super::flowchart;
use super::index::Index;
use super::kinds::{has_nodes, is_flow, is_node};
use crate::action::Dialect;
use crate::label;
use crate::program::quote;
use crate::report::Report;
use crate::uml::{Code, Event, Flowchart, LITERAL, Node, Role, STRING, Trigger};

/// How many wrappers, such as a constraint around its specification, a value may have.
const MAX_WRAPPERS: usize = 8;

fn inner(outer: &Element) -> Option<Element> {
    owned(outer).find(|child| matches!(child.name(), "specification" | "expr" | "min"))
}

fn texts(element: &Element, property: &str) -> Vec<String> {
    let children = element.children().filter(|child| child.name() == property).map(|child| child.text());
    element.value(property).map(str::to_owned).into_iter().chain(children).collect()
}

/// How readily a body in that language is run. Some "languages" only hold what a code generator adds.
fn preference(language: Option<&str>) -> u8 {
    match (language.unwrap_or_default().to_ascii_lowercase().as_str(), Dialect::of(language)) {
        ("ecmascript" | "javascript" | "js", _) => 4,
        ("include" | "includes", _) => 0,
        (_, Dialect::Alf) => 3,
        (_, Dialect::C | Dialect::Python) => 2,
        (_, Dialect::Plain) => 1,
    }
}

/// Whether a tool made the name up, as it does `unnamed1` and `Constraint2`.
fn is_generated(name: &str) -> bool {
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit()).to_ascii_lowercase();
    matches!(stem.as_str(), "unnamed" | "constraint" | "opaqueexpression" | "opaquebehavior")
}

/// A behaviour that lasts `duration`, after it has done what `code` says.
fn timed(code: Option<Code>, name: &str, duration: Code) -> Code {
    let (place, inputs, outputs) = (duration.place.clone(), Vec::new(), Vec::new());
    let node = Node {
        name: name.to_owned(),
        role: Role::Action(code),
        inputs,
        outputs,
        duration: Some(duration),
        place: place.clone(),
    };
    Code { flowchart: Some(Rc::new(Flowchart { nodes: vec![node], ..Flowchart::default() })), ..Code::of(name, &place) }
}

impl Index {
    /// The body of an opaque expression, behaviour or action. Of several, that in the language which is run best.
    pub(super) fn body(&self, element: &Element) -> Option<Code> {
        let languages = texts(element, "language");
        let inner = element
            .children()
            .filter(|it| it.name() == "body")
            .map(|it| (it.text(), it.text_place().unwrap_or(it.place()).clone()));
        let bodies =
            element.attribute("body").map(|it| (it.value().to_owned(), it.place().clone())).into_iter().chain(inner);
        let code = |(number, (text, place)): (usize, (String, _))| {
            let language = languages.get(number).map(|it| it.trim().to_owned()).filter(|language| !language.is_empty());
            Some(Code { language, ..Code::new(&text, &place)? })
        };
        let codes: Vec<Code> =
            bodies.enumerate().filter_map(code).filter(|it| preference(it.language.as_deref()) > 0).collect();
        codes.into_iter().rev().max_by_key(|code| preference(code.language.as_deref()))
    }

    /// The Alf that Papyrus and Cameo keep in a comment of the activity that they compile it to.
    pub(super) fn alf_text(&self, activity: &Element) -> Option<Code> {
        let is_text = |it: &Element| self.tag(it, "language").is_some_and(|(language, _)| language == "Alf");
        let code = self.body(
            &owned(activity)
                .filter(|it| it.name() == "ownedComment" && type_of(activity) == "Activity")
                .find(is_text)?,
        )?;
        let head = code.text.find("activity ").and_then(|start| Some(start + code.text[start..].find('{')?));
        let inside = head.zip(code.text.rfind('}')).and_then(|(open, close)| code.text.get(open + 1..close));
        Some(Code::alf(inside.unwrap_or(&code.text), activity.place()))
    }

    fn layers(&self, element: &Element) -> Vec<Element> {
        std::iter::successors(Some(element.clone()), inner).take(MAX_WRAPPERS).collect()
    }

    /// A value specification or a constraint as text.
    pub(super) fn content(&self, element: &Element) -> Option<Code> {
        self.layers(element).iter().rev().find_map(|layer| self.own_content(layer, 0))
    }

    fn own_content(&self, layer: &Element, depth: usize) -> Option<Code> {
        if let Some(instance) = self.peek(layer, "instance") {
            let literal =
                Code::new(&quote(name_of(&instance)), layer.place()).filter(|_| instance.name() == "ownedLiteral");
            return literal.map(|code| Code { language: Some(LITERAL.to_owned()), ..code });
        }
        let written = ["value", "symbol"].into_iter().find_map(|name| texts(layer, name).pop());
        let written =
            written.or_else(|| layer.value("specification").filter(|_| inner(layer).is_none()).map(Into::into));
        let operands = owned(layer).filter(|it| it.name() == "operand" && depth < MAX_WRAPPERS);
        let operands: Vec<String> =
            operands.filter_map(|it| Some(format!("({})", self.own_content(&it, depth + 1)?.text))).collect();
        let written = match (written, &operands[..]) {
            (Some(symbol), [operand]) => Some(format!("{symbol}{operand}")),
            (Some(symbol), [_, ..]) => Some(operands.join(&format!(" {symbol} "))),
            (written, _) => written,
        };
        let default = match type_of(layer) {
            "LiteralBoolean" => "false",
            "LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural" => "0",
            _ => "",
        };
        self.body(layer).or_else(|| Code::new(written.as_deref().unwrap_or(default), layer.place()))
    }

    /// Like [`Index::content`]. Where there is none, a name is all that there is.
    pub(super) fn value(&self, element: &Element) -> Option<Code> {
        let named = |layer: &Element| Code::new(name_of(layer), layer.place()).filter(|it| !is_generated(&it.text));
        self.content(element).or_else(|| self.layers(element).iter().find_map(named))
    }

    /// A default, or a value in a slot.
    pub(super) fn typed_value(&self, value: &Element) -> Option<Code> {
        let code = self.content(value)?;
        Some(if type_of(value) == "LiteralString" { Code { language: Some(STRING.to_owned()), ..code } } else { code })
    }

    pub(super) fn default_of(&self, element: &Element) -> Option<Code> {
        let written = element.value("defaultValue").or(element.value("default")).filter(|it| !it.starts_with('_'));
        let written =
            written.and_then(|it| Some(Code { language: Some(STRING.to_owned()), ..Code::new(it, element.place())? }));
        owned(element)
            .find(|child| child.name() == "defaultValue")
            .map_or(written, |default| self.typed_value(&default))
    }

    pub(super) fn guard(&self, element: &Element, report: &mut Report) -> Option<Code> {
        let has_child = element.children().any(|child| child.name() == "guard");
        match (self.peek(element, "guard"), element.value("guard")) {
            // StarUML writes the guard of a flow where an id belongs.
            (None, Some(text)) if !has_child && !text.starts_with('_') => Code::new(text, element.place()),
            _ => self.value(&self.one(element, "guard", report)?),
        }
    }

    /// The guard of a flow, which people also write as its name: in brackets, or as the answer to its decision.
    pub(super) fn flow_guard(&self, flow: &Element, report: &mut Report) -> Option<Code> {
        let (guard, name) = (self.guard(flow, report), name_of(flow));
        let decision = self
            .peek(flow, "source")
            .filter(|it| type_of(it) == "DecisionNode" && self.peek(it, "decisionInputFlow").is_none());
        let question = decision.map(|it| label::joined(name_of(&it), "_")).filter(|it| label::is_name(it));
        let text = match (
            name.strip_prefix('[').and_then(|it| it.strip_suffix(']')),
            name.to_ascii_lowercase().as_str(),
            question,
        ) {
            _ if guard.as_ref().is_some_and(|guard| guard.text != "true") => return guard,
            (Some(text), ..) => text.to_owned(),
            (None, "yes", Some(question)) => question,
            (None, "no", Some(question)) => format!("!{question}"),
            _ => return guard,
        };
        report.assume(flow.place(), format!("this flow has no guard; by its name, it is taken to be `{text}`"));
        Code::new(&text, flow.place())
    }

    /// An opaque behaviour or an activity. One with no content is its name.
    pub(super) fn behaviour(&self, behaviour: &Element, report: &mut Report) -> Option<Code> {
        report.uses(behaviour.place());
        let operation = self.peek(behaviour, "specification");
        let names = [Some(behaviour), operation.as_ref()].into_iter().flatten().map(name_of);
        let named = names.into_iter().find_map(|name| Code::new(name, behaviour.place()));
        let code = match self.body(behaviour).or_else(|| self.alf_text(behaviour)) {
            Some(code) => {
                // The nodes beside Alf are what it was compiled to.
                owned(behaviour)
                    .filter(|it| is_node(it) || is_flow(it))
                    .for_each(|it| it.descendants().chain([it.clone()]).for_each(|it| report.uses(it.place())));
                code
            }
            None if has_nodes(behaviour) => {
                let flowchart = Some(Rc::new(flowchart::read(self, behaviour, false, report)));
                Code { flowchart, ..named.unwrap_or(Code::of("activity", behaviour.place())) }
            }
            None => named?,
        };
        Some(Code { parameters: self.parameters(behaviour), ..code })
    }

    /// An effect, or the entry or exit behaviour of a state.
    pub(super) fn behaviours(&self, element: &Element, property: &str, report: &mut Report) -> Vec<Code> {
        self.all(element, property, report).iter().filter_map(|it| self.behaviour(it, report)).collect()
    }

    /// The do-activity of a state. A time that is given for it, or for the state, is how long it lasts.
    pub(super) fn activities(&self, state: &Element, report: &mut Report) -> Vec<Code> {
        let mut codes = self.behaviours(state, "doActivity", report);
        if codes.len() <= 1 && codes.iter().all(|code| code.flowchart.is_none()) {
            let subjects = self.peek(state, "doActivity").into_iter().chain([state.clone()]);
            if let Some(duration) = subjects.into_iter().find_map(|it| self.duration(&it, report)) {
                return vec![timed(
                    Some(codes.pop().unwrap_or(Code::of(";", state.place()))),
                    name_of(state),
                    duration,
                )];
            }
        }
        codes
    }

    /// The `trigger`s or `deferrableTrigger`s of an element, without the duplicates that StarUML writes.
    pub(super) fn triggers(&self, element: &Element, property: &str, report: &mut Report) -> Vec<Trigger> {
        let mut triggers: Vec<Trigger> = Vec::new();
        for written in self.all(element, property, report) {
            let ports: Vec<Element> = self.values(&written, "port").into_iter().flatten().collect();
            // UML-RT's timers are ports whose protocol and whose event `timeout` lie in the tool's library.
            let is_in_library = |it: &Element, property| self.values(it, property).first().is_some_and(Result::is_err);
            let is_timeout = !ports.is_empty() && ports.iter().all(|port| is_in_library(port, "type"));
            let event = match type_of(&written) {
                _ if is_timeout && is_in_library(&written, "event") => None,
                "Trigger" if name_of(&written).is_empty() => self.one(&written, "event", report),
                "Trigger" => self.peek(&written, "event"),
                _ => Some(written.clone()),
            };
            let trigger = event.and_then(|event| self.event(&event, name_of(&written), report));
            let trigger = trigger
                .filter(|it| !(is_timeout && matches!(it, Trigger::Any)))
                .or(is_timeout.then(|| Trigger::event("timeout")));
            let trigger = trigger.or_else(|| {
                let name = [&written, element].into_iter().map(name_of).find(|name| !name.is_empty());
                let name = name.unwrap_or("unnamed");
                report.assume(written.place(), format!("this trigger has no event; it is taken to be `{name}`"));
                Some(label::trigger(name, written.place()))
            });
            let by_port = match trigger {
                Some(Trigger::Event(event)) if !ports.is_empty() => ports
                    .iter()
                    .map(|port| Trigger::Event(Event { port: Some(port_id(port)), ..event.clone() }))
                    .collect(),
                Some(Trigger::Any) if !ports.is_empty() => {
                    report.assume(written.place(), "this trigger takes any event, whichever port it comes by");
                    vec![Trigger::Any]
                }
                trigger => Vec::from_iter(trigger),
            };
            for trigger in by_port {
                triggers.extend(Some(trigger).filter(|new| !triggers.iter().any(|old| old.is_same(new))));
            }
        }
        triggers
    }

    fn event(&self, event: &Element, trigger_name: &str, report: &mut Report) -> Option<Trigger> {
        let own_name = Some(name_of(event)).filter(|name| !name.is_empty());
        let named = || own_name.or(Some(trigger_name).filter(|name| !name.is_empty()));
        let by_name = || named().map(|name| label::trigger(name, event.place()));
        let specification = |property| self.peek(event, property).and_then(|found| self.value(&found));
        let name_code = || Code::new(named()?, event.place());
        match type_of(event) {
            "AnyReceiveEvent" if own_name.is_none_or(|name| name.starts_with("AnyReceiveEvent") || name == "all") => {
                Some(Trigger::Any)
            }
            "TimeEvent" => {
                let written = specification("when").or_else(|| Code::new(event.value("when")?, event.place()));
                let Some(when) = written else {
                    return by_name().filter(|it| !matches!(it, Trigger::Event(_))).or(name_code().map(Trigger::After));
                };
                Some(match label::trigger(&when.text, event.place()) {
                    timed @ (Trigger::After(_) | Trigger::At(_)) => timed,
                    _ if event.value("isRelative") == Some("true") => Trigger::After(when),
                    _ => Trigger::At(when),
                })
            }
            "ChangeEvent" => specification("changeExpression").or_else(name_code).map(Trigger::When),
            _ => {
                let mut values = ["signal", "operation"].into_iter().flat_map(|property| self.values(event, property));
                match values.next() {
                    Some(Ok(subject)) if !name_of(&subject).is_empty() => Some(Trigger::event(name_of(&subject))),
                    Some(Err(missing)) => {
                        report.assume(event.place(), format!("{}; the event's own name is used", missing.message()));
                        by_name()
                    }
                    _ => by_name(),
                }
            }
        }
    }
}
