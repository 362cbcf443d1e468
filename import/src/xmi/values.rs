//! Guards, behaviours, values and triggers, in the many ways in which tools write them.

use evtick_xml::Element;

use super::index::{Index, describe, name_of, owned, type_of};
use crate::code::is_ecmascript;
use crate::label;
use crate::report::Report;
use crate::uml::{Code, Trigger};

/// How many wrappers, such as a constraint around its specification, a value may have.
const MAX_WRAPPERS: usize = 8;

fn texts(element: &Element, property: &str) -> Vec<String> {
    let children = element.children().filter(|child| child.name() == property).map(|child| child.text());
    element.value(property).map(str::to_owned).into_iter().chain(children).collect()
}

/// The body of an opaque expression, behaviour or action. Of several, one in ECMAScript is preferred.
pub(super) fn body(element: &Element) -> Option<Code> {
    let (bodies, languages) = (texts(element, "body"), texts(element, "language"));
    let chosen = languages.iter().take(bodies.len()).position(|language| is_ecmascript(language)).unwrap_or(0);
    let language = languages.get(chosen).map(|it| it.trim().to_owned()).filter(|language| !language.is_empty());
    Some(Code { language, ..Code::new(bodies.get(chosen)?, element.place())? })
}

/// A value specification or a constraint as text. Where it has no content, its name is all that there is.
pub(super) fn value(element: &Element) -> Option<Code> {
    let inner = |outer: &Element| owned(outer).find(|child| matches!(child.name(), "specification" | "expr" | "min"));
    let layers: Vec<Element> = std::iter::successors(Some(element.clone()), inner).take(MAX_WRAPPERS).collect();
    let content = |layer: &Element| {
        let written = ["value", "symbol"].into_iter().find_map(|name| texts(layer, name).pop());
        let written =
            written.or_else(|| layer.value("specification").filter(|_| inner(layer).is_none()).map(Into::into));
        let default = match type_of(layer) {
            "LiteralBoolean" => "false",
            "LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural" => "0",
            _ => "",
        };
        body(layer).or_else(|| Code::new(written.as_deref().unwrap_or(default), layer.place()))
    };
    let named = |layer: &Element| Code::new(name_of(layer), layer.place());
    layers.iter().rev().find_map(content).or_else(|| layers.iter().find_map(named))
}

/// The attributes of a class or a behaviour that have a default value.
pub(super) fn attributes(owner: &Element) -> Vec<(String, Code)> {
    let attribute = |property: Element| {
        let default = owned(&property).find(|child| child.name() == "defaultValue")?;
        let mut code = value(&default)?;
        if type_of(&default) == "LiteralString" && !label::is_literal(&code.text) {
            code.text = crate::code::quote(&code.text);
        }
        Some((name_of(&property).to_owned(), code))
    };
    owned(owner).filter(|child| type_of(child) == "Property").filter_map(attribute).collect()
}

impl Index {
    pub(super) fn guard(&self, element: &Element, report: &mut Report) -> Option<Code> {
        let has_child = element.children().any(|child| child.name() == "guard");
        match (self.peek(element, "guard"), element.value("guard")) {
            (Some(guard), _) => value(&guard),
            // StarUML writes the guard of a flow where an id belongs.
            (None, Some(text)) if !has_child && !text.starts_with('_') => Code::new(text, element.place()),
            (None, _) => value(&self.one(element, "guard", report)?),
        }
    }

    /// An effect, or the entry, exit or do behaviour of a state.
    pub(super) fn behaviours(&self, element: &Element, property: &str, report: &mut Report) -> Vec<Code> {
        let mut found = Vec::new();
        for behaviour in self.all(element, property, report) {
            let operation = self.peek(&behaviour, "specification");
            let names = [Some(&behaviour), operation.as_ref()].into_iter().flatten().map(name_of);
            let named = names.into_iter().find_map(|name| Code::new(name, behaviour.place()));
            let nodes: Vec<_> = owned(&behaviour)
                .filter(|it| matches!(it.name(), "node" | "ownedNode" | "region" | "fragment"))
                .collect();
            let sends = nodes
                .iter()
                .filter(|node| type_of(node) == "SendSignalAction")
                .filter_map(|node| self.peek(node, "signal"));
            let sends: Vec<_> = sends.map(|signal| format!("send {}", label::event_name(name_of(&signal)))).collect();
            if nodes.iter().filter(|node| !matches!(type_of(node), "InitialNode" | "ActivityFinalNode")).count()
                > sends.len()
            {
                report.omit(
                    behaviour.place(),
                    format!("of {}, only the signals that it sends, or else its name, are used", describe(&behaviour)),
                );
            }
            let named = Code::new(&sends.join("; "), behaviour.place()).or(named);
            found.extend(body(&behaviour).or(named));
        }
        found
    }

    /// The `trigger`s or `deferrableTrigger`s of an element, without the duplicates that StarUML writes.
    pub(super) fn triggers(&self, element: &Element, property: &str, report: &mut Report) -> Vec<Trigger> {
        let mut triggers: Vec<Trigger> = Vec::new();
        for written in self.all(element, property, report) {
            let event = match type_of(&written) {
                "Trigger" if name_of(&written).is_empty() => self.one(&written, "event", report),
                "Trigger" => self.peek(&written, "event"),
                _ => Some(written.clone()),
            };
            let trigger = event.and_then(|event| self.event(&event, name_of(&written), report));
            let trigger = trigger.or_else(|| {
                let name = [&written, element].into_iter().map(name_of).find(|name| !name.is_empty());
                let name = name.unwrap_or("unnamed");
                report.assume(written.place(), format!("this trigger has no event; it is taken to be `{name}`"));
                Some(label::trigger(name, written.place()))
            });
            triggers.extend(trigger.filter(|new| !triggers.iter().any(|old| old.is_same(new))));
        }
        triggers
    }

    fn event(&self, event: &Element, trigger_name: &str, report: &mut Report) -> Option<Trigger> {
        let own_name = Some(name_of(event)).filter(|name| !name.is_empty());
        let named = || own_name.or(Some(trigger_name).filter(|name| !name.is_empty()));
        let by_name = || named().map(|name| label::trigger(name, event.place()));
        let specification = |property| self.peek(event, property).and_then(|found| value(&found));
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
                    Some(Ok(subject)) if !name_of(&subject).is_empty() => {
                        Some(Trigger::Event(name_of(&subject).into()))
                    }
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
