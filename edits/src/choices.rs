//! What an attribute's value may be.

use serde::Serialize;

use crate::Project;
use crate::document::Element;
use crate::names::variable_scope;
use crate::palette;
use crate::structure::{self, declarations, is_final_node, scope_of, used_ports};
use crate::vocabulary::{BUILT_IN_TYPES, Meaning, Role, Sort};
use crate::written::split_index;

/// One thing that can be written somewhere.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Choice {
    /// What is written.
    pub text: String,
    /// What it is.
    pub detail: String,
}

pub(crate) fn choice(text: impl Into<String>, detail: impl Into<String>) -> Choice {
    Choice { text: text.into(), detail: detail.into() }
}

/// The names of one sort that `scope` declares.
pub(crate) fn declared(scope: Element, sort: Sort) -> Vec<Choice> {
    declarations(scope, sort).map(|(name, element)| choice(name, &*element.tag)).collect()
}

pub(crate) fn ports(model: Element, sort: Sort) -> Vec<Choice> {
    structure::ports(model, sort).into_iter().map(|name| choice(name, sort.noun())).collect()
}

pub(crate) fn parameters(model: Element) -> Vec<Choice> {
    let detail =
        |it| structure::default_of(it).map_or("parameter".into(), |value| format!("parameter, by default {value}"));
    structure::parameters(model).filter_map(|it| Some(choice(it.name()?, detail(it)))).collect()
}

pub(crate) fn distinct(mut choices: Vec<Choice>) -> Vec<Choice> {
    let mut seen = rustc_hash::FxHashSet::default();
    choices.retain(|choice| seen.insert(choice.text.clone()));
    choices
}

impl Project {
    /// What an attribute of an element can name: states, events, ports, variables and so on.
    pub fn choices(&self, name: &str, element: usize, attribute: &str) -> Vec<Choice> {
        let document = self.document(name).ok();
        document.as_ref().and_then(|it| it.find(element)).map_or_else(Vec::new, |it| self.choices_for(it, attribute))
    }

    /// The models that the file `name` can have as parts, each as its `src`: the project's, then the library's.
    pub fn parts(&self, name: &str) -> Vec<Choice> {
        let name = self.normal(name);
        let of_file = |file: &String| {
            let model = self.model_in("", file)?;
            let about = model.element().kind.map_or("", |kind| kind.about);
            Some(choice(relative(&name, file), about.split(':').next().unwrap_or(about)))
        };
        let others = self.names().iter().filter(|file| **file != name && !file.starts_with("lib:"));
        let library =
            evtick_models::library().map(|(name, text)| choice(name, first_comment(text).unwrap_or_default()));
        others.filter_map(of_file).chain(library).collect()
    }

    pub(crate) fn choices_for(&self, element: Element, attribute: &str) -> Vec<Choice> {
        let Some(field) = element.kind.and_then(|kind| kind.field(attribute)) else { return Vec::new() };
        let model = element.model();
        distinct(match field.meaning {
            Meaning::Choice(words) => words.iter().map(|word| choice(*word, "")).collect(),
            Meaning::File if matches!(&*element.tag, "part" | "ev:join" | "invoke") => {
                self.parts(element.document.name())
            }
            Meaning::Declares(sort @ (Sort::Input | Sort::Output)) if element.is_in_chart() => {
                let is_new = |name: &&str| declarations(model, sort).all(|declared| declared.0 != *name);
                used_ports(model, sort).into_iter().filter(is_new).map(|name| choice(name, "event")).collect()
            }
            Meaning::Names(Sort::Input) if element.value("target") == Some("#_parent") => ports(model, Sort::Output),
            Meaning::Names(Sort::Input) | Meaning::Lists(Sort::Input) if element.family() == "chart" => events(element),
            Meaning::Names(sort @ (Sort::Input | Sort::Output)) => ports(model, sort),
            Meaning::Names(Sort::Type) => declared(model, Sort::Type)
                .into_iter()
                .chain(BUILT_IN_TYPES.map(|name| choice(name, "built in")))
                .collect(),
            Meaning::Names(Sort::Activity) => {
                palette::callable(element).iter().map(|it| choice(it.0, "activity")).collect()
            }
            Meaning::Names(Sort::Variable) if attribute == "var" => {
                declared(model, Sort::Variable).into_iter().filter(|it| matches!(&*it.detail, "var" | "data")).collect()
            }
            Meaning::Lists(Sort::State) if attribute == "initial" => {
                let inside = declarations(model, Sort::State).filter(|it| it.1 != element && element.contains(it.1));
                inside.map(|(name, state)| choice(name, &*state.tag)).collect()
            }
            Meaning::Names(sort) | Meaning::Lists(sort) => declared(model, sort),
            Meaning::End => self.ends(element, attribute == "from"),
            Meaning::Argument => {
                let callee = element.parent().and_then(|holder| self.model_of(holder));
                callee.map_or_else(Vec::new, |callee| parameters(callee.element()))
            }
            Meaning::Expression => variables(element),
            Meaning::Text if attribute == "target" => vec![choice("#_parent", "an output"), choice("#_internal", "")],
            Meaning::Text if attribute == "sendid" => {
                let sends = model.own_elements().filter(|it| it.is("chart.send"));
                sends.filter_map(|send| Some(choice(send.value("id")?, "send"))).collect()
            }
            Meaning::Declares(_) | Meaning::File | Meaning::Text => Vec::new(),
        })
    }

    fn ends(&self, edge: Element, is_from: bool) -> Vec<Choice> {
        let mut ends = Vec::new();
        for (name, member) in declarations(scope_of(edge, Sort::Member), Sort::Member) {
            if member.is("coupled.part") {
                let interface = self.interface(member);
                let (ports, what) = if is_from { (interface.outputs, "output") } else { (interface.inputs, "input") };
                let name = split_index(name).0;
                ends.extend(ports.iter().map(|port| choice(format!("{name}.{port}"), format!("{what} of {name}"))));
            } else if if is_from { !is_final_node(member) } else { !member.tag.ends_with("initial") } {
                ends.push(choice(name, &*member.tag));
            }
        }
        if edge.family() != "function" {
            ends.extend(ports(edge.model(), if is_from { Sort::Input } else { Sort::Output }));
        }
        ends
    }
}

/// The events of the chart that `user` is in.
pub(crate) fn events(user: Element) -> Vec<Choice> {
    let (model, mut events) = (user.model(), declared(user.model(), Sort::Input));
    for element in model.own_elements().filter(|element| *element != user) {
        let is_for_itself = element.value("target") != Some("#_parent");
        let named = element.value("event").filter(|_| is_for_itself).into_iter().flat_map(str::split_whitespace);
        events.extend(named.map(|name| choice(name, "event")));
        let done = element.parent().filter(|_| element.is("chart.final")).and_then(|parent| parent.value("id"));
        let done = done.or(element.value("id").filter(|_| element.is("chart.parallel")));
        events.extend(done.map(|state| choice(format!("done.state.{state}"), format!("{state} is done"))));
        events.extend(element.is("chart.ev:sleep").then(|| choice("evTick", "the sleep is over")));
    }
    events
}

/// The names that code in `user` can read.
pub(crate) fn variables(user: Element) -> Vec<Choice> {
    let model = user.model();
    let is_seen = |(name, it): &(&str, Element)| it.role() != Role::Group || variable_scope(user, name) == *it;
    let own = declarations(model, Sort::Variable).filter(is_seen).map(|(name, element)| choice(name, &*element.tag));
    let given: &[&str] = match (model.family(), user.kind_id()) {
        ("chart", _) => &["_event", "In", "sim"],
        ("atomic", _) if palette::functions_of(user).iter().any(|it| it.tag == "external") => {
            &["port", "value", "bag", "e", "sim"]
        }
        ("atomic", _) => &["sim"],
        (_, "coupled.connect") => &["message", "sender"],
        (_, "coupled.with") => &["index"],
        _ if matches!(user.role(), Role::Node | Role::Edge) && user.family() == "activity" => {
            &["token", "tokens", "index", "sim"]
        }
        _ => &[],
    };
    own.chain(given.iter().chain(&["rand", "Math"]).map(|name| choice(*name, "built in"))).collect()
}

/// The words of the comment that a text starts with.
pub(crate) fn first_comment(text: &str) -> Option<String> {
    let text = text.trim_start();
    let text =
        text.strip_prefix("<?").and_then(|rest| rest.split_once("?>")).map_or(text, |(_, rest)| rest.trim_start());
    Some(text.strip_prefix("<!--")?.split_once("-->")?.0.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// How the file `from` refers to the file `to`.
fn relative(from: &str, to: &str) -> String {
    let (mut folders, steps): (Vec<&str>, Vec<&str>) = (from.split('/').collect(), to.split('/').collect());
    folders.pop();
    let shared = folders.iter().zip(&steps[..steps.len() - 1]).take_while(|(a, b)| a == b).count();
    "../".repeat(folders.len() - shared) + &steps[shared..].join("/")
}
