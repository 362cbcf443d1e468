//! What a document's elements are to each other: the ends of edges, and who declares a name.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::{Document, Element, Id};
use crate::vocabulary::{Meaning, Role, Sort};
use crate::written::split_index;

/// The elements that declare the names of a document, by scope, sort and name.
pub(crate) struct Directory<'a> {
    declarations: FxHashMap<(Id, Sort, &'a str), Element<'a>>,
}

impl<'a> Directory<'a> {
    pub(crate) fn of(document: &'a Document) -> Directory<'a> {
        let mut declarations = FxHashMap::default();
        for element in document.elements().rev() {
            for (sort, name) in declared_by(element) {
                declarations.insert((scope_of(element, sort).id, sort, name), element);
            }
        }
        Directory { declarations }
    }

    /// What `name` means where `user` is written.
    pub(crate) fn find(&self, user: Element, sort: Sort, name: &str) -> Option<Element<'a>> {
        self.declarations.get(&(scope_of(user, sort).id, sort, name)).copied()
    }

    /// The names in an attribute that lists states. Editors allow spaces in an id, though SCXML does not.
    pub(crate) fn listed<'t>(&self, user: Element, list: &'t str) -> Vec<&'t str> {
        let list = list.trim();
        if self.find(user, Sort::State, list).is_some() { vec![list] } else { list.split_whitespace().collect() }
    }

    /// The states in `target` or `initial`, with `None` for each that does not exist.
    pub(crate) fn states(&self, user: Element, attribute: &str) -> Vec<Option<Element<'a>>> {
        let names = self.listed(user, user.value(attribute).unwrap_or_default());
        names.into_iter().map(|name| self.find(user, Sort::State, name)).collect()
    }

    /// The states that a state, a history or a chart starts in.
    pub(crate) fn initial_states(&self, parent: Element<'a>) -> Vec<Element<'a>> {
        let default = parent.child("chart.initial").and_then(|initial| initial.child("chart.transition"));
        match default {
            _ if parent.is("chart.parallel") => Vec::new(),
            _ if parent.value("initial").is_some() => self.states(parent, "initial").into_iter().flatten().collect(),
            Some(default) => self.states(default, "target").into_iter().flatten().collect(),
            None => parent.children().find(|child| is_state(*child)).into_iter().collect(),
        }
    }

    /// What the `from` or `to` of a coupling or flow names.
    pub(crate) fn end(&self, edge: Element<'a>, attribute: &str) -> Terminal<'a> {
        let text = edge.value(attribute).unwrap_or_default();
        if edge.is("function.flow") {
            return Terminal { element: self.find(edge, Sort::Member, text), index: None, port: None };
        }
        let own = if attribute == "from" { Sort::Input } else { Sort::Output };
        let (name, index, rest) = split_index(text);
        let (member, port) = (self.find(edge, Sort::Member, name), rest.strip_prefix('.'));
        let is_named_right = member.is_some_and(|member| member.is("coupled.part") == port.is_some());
        let first_indexed = || index.and_then(|_| self.find(edge, own, &format!("{name}[0]")));
        match self.find(edge, own, text).filter(|_| !is_named_right) {
            Some(port) => Terminal { element: Some(port), index: None, port: None },
            None => Terminal { element: member.or_else(first_indexed), index, port },
        }
    }

    /// Where an edge starts, and all that it leads to.
    pub(crate) fn ends(&self, edge: Element<'a>) -> (Terminal<'a>, Vec<Terminal<'a>>) {
        if edge.family() != "chart" {
            return (self.end(edge, "from"), vec![self.end(edge, "to")]);
        }
        let at = |element| Terminal { element, index: None, port: None };
        (at(edge.parent()), self.states(edge, "target").into_iter().map(at).collect())
    }
}

/// One end of an edge.
#[derive(Clone, Copy)]
pub(crate) struct Terminal<'a> {
    pub(crate) element: Option<Element<'a>>,
    pub(crate) index: Option<&'a str>,
    pub(crate) port: Option<&'a str>,
}

/// The names that an element declares. That of a part is without its index.
pub(crate) fn declared_by(element: Element<'_>) -> impl Iterator<Item = (Sort, &str)> {
    element.kind.into_iter().flat_map(|kind| &kind.fields).filter_map(move |field| {
        let (Meaning::Declares(sort), Some(name)) = (field.meaning, element.value(field.name)) else { return None };
        Some((sort, if sort == Sort::Member && element.family() != "function" { split_index(name).0 } else { name }))
    })
}

/// The element within which the names of this sort are unique, for one that `element` declares or uses.
pub(crate) fn scope_of(element: Element<'_>, sort: Sort) -> Element<'_> {
    let is_step = sort == Sort::Member && element.family() == "function";
    element.parent().filter(|_| is_step).unwrap_or(element.model())
}

/// The elements of a model that declare names of one sort, with those names.
pub(crate) fn declarations(scope: Element<'_>, sort: Sort) -> impl Iterator<Item = (&str, Element<'_>)> {
    let all = scope.own_elements().filter(move |element| scope_of(*element, sort) == scope);
    all.flat_map(move |it| declared_by(it).filter(move |name| name.0 == sort).map(move |name| (name.1, it)))
}

/// Whether it is a state that can be active.
pub(crate) fn is_state(element: Element) -> bool {
    matches!(element.kind_id(), "chart.state" | "chart.parallel" | "chart.final")
}

pub(crate) fn is_final_node(element: Element) -> bool {
    element.role() == Role::Node && matches!(element.kind.map(|kind| kind.tag), Some("final" | "flow-final"))
}

/// Whether it is an activity that takes no time, or a region of one.
pub(crate) fn holds_steps(element: Element) -> bool {
    matches!(element.kind_id(), "function.activity" | "function.expansion")
}

pub(crate) fn declares_ports(model: Element) -> bool {
    !model.is("chart.scxml") || model.children().any(|child| child.role() == Role::Port)
}

/// The ports that a model declares, or else those that a chart is found to have.
pub(crate) fn ports(model: Element<'_>, sort: Sort) -> Vec<&str> {
    if declares_ports(model) { declarations(model, sort).map(|it| it.0).collect() } else { used_ports(model, sort) }
}

/// The events that a chart handles, or those that it sends to its parent.
pub(crate) fn used_ports(chart: Element<'_>, sort: Sort) -> Vec<&str> {
    let names = chart.own_elements().filter_map(|element| match (sort, element.kind_id()) {
        (Sort::Input, "chart.transition" | "chart.ev:transition") => element.value("event"),
        (Sort::Input, "chart.state" | "chart.parallel") => element.value("ev:defer"),
        (Sort::Output, "chart.ev:emit" | "function.make-content") => element.value("port"),
        (Sort::Output, "chart.send") if element.value("target") == Some("#_parent") => element.value("event"),
        _ => None,
    });
    let mut seen = FxHashSet::default();
    names
        .flat_map(str::split_whitespace)
        .map(event_name)
        .filter(|it| !is_standard_event(it) && seen.insert(*it))
        .collect()
}

/// An event descriptor without the wildcard at its end.
pub(crate) fn event_name(descriptor: &str) -> &str {
    descriptor.trim_end_matches('*').trim_end_matches('.')
}

pub(crate) fn is_standard_event(name: &str) -> bool {
    ["", "evTick", "evMsg", "error"].contains(&name)
        || ["error.", "done.state", "done.invoke"].iter().any(|own| name.starts_with(own))
}

/// The elements that declare a model's parameters.
pub(crate) fn parameters(model: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    let data = model.children().filter(|child| child.is("chart.datamodel")).flat_map(Element::children);
    // In the library, a blank line sets the parameters off from the working variables.
    let (text, is_built_in) = (model.document.text(), model.document.name().starts_with("lib:"));
    let start = model.child("chart.datamodel").filter(|_| is_built_in).map(|it| it.bytes.start);
    let end = start.and_then(|start| Some(start + text[start..].find("\n\n")?)).unwrap_or(text.len());
    let is_parameter = move |it: &Element| {
        it.is("declaration.param") || it.is("atomic.param") || (it.is("chart.data") && it.bytes.start < end)
    };
    model.children().chain(data).filter(is_parameter)
}

/// The default of a parameter, as it is written.
pub(crate) fn default_of(parameter: Element<'_>) -> Option<&str> {
    parameter.value("value").or(parameter.value("expr"))
}

/// Whether a history or an `<initial>` may lead to `target`.
pub(crate) fn can_start(pseudostate: Element, target: Element) -> bool {
    let is_beside =
        pseudostate.is("chart.history") && target.is("chart.history") && target.parent() == pseudostate.parent();
    !is_beside && pseudostate.parent().is_some_and(|parent| parent != target && parent.contains(target))
}
