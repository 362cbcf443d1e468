//! The names in a model's elements.

use std::ops::Range;

use super::code;
use super::mention::{Form, Mention, Symbol};
use crate::Project;
use crate::document::{Attribute, Element};
use crate::structure::{declarations, declared_by, event_name, is_standard_event};
use crate::vocabulary::{Meaning, Role, Sort};
use crate::written::{Written, split_index, within};

/// The `<for>` whose variable `name` is in `user`, or else the model.
pub(crate) fn variable_scope<'a>(user: Element<'a>, name: &str) -> Element<'a> {
    let counts = |it: &Element| it.role() == Role::Group && declared_by(*it).any(|declared| declared.1 == name);
    let model = user.model();
    let mut around = user.and_ancestors().take_while(|it| model.family() != "chart" && *it != model);
    around.find(counts).unwrap_or(model)
}

/// Collects the mentions in elements.
pub(crate) struct Finder<'a> {
    project: &'a Project,
    wanted: Option<&'a str>,
    pub(crate) found: Vec<Mention>,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(project: &'a Project, wanted: Option<&'a str>) -> Finder<'a> {
        Finder { project, wanted, found: Vec::new() }
    }

    /// Looks at an element, and not at its children.
    pub(crate) fn visit(&mut self, element: Element) {
        let Some(kind) = element.kind else { return };
        for field in &kind.fields {
            if let Some(attribute) = element.attribute(field.name).filter(|it| self.may_be_in(&it.value)) {
                self.attribute(element, attribute, field.meaning);
            }
        }
        if let Some(script) = element.is("chart.script").then(|| element.content()).flatten() {
            self.code(element, &script, &script.text, true);
        }
    }

    fn may_be_in(&self, text: &str) -> bool {
        self.wanted.is_none_or(|wanted| text.contains(wanted))
    }

    /// Notes `name`, which is a slice of `value`, as what it means in `user`.
    fn note(&mut self, user: Element, sort: Sort, value: &Written, name: &str, form: Form) {
        if !name.is_empty() && self.wanted.is_none_or(|wanted| wanted == name) {
            let bytes = value.in_file(within(&value.text, name));
            self.found.push(Mention { symbol: Symbol::seen_from(user, sort, name), bytes, form });
        }
    }

    fn attribute(&mut self, element: Element, attribute: &Attribute, meaning: Meaning) {
        let value = &element.written(attribute);
        let text = value.text.trim();
        match meaning {
            Meaning::Declares(Sort::Member) if element.family() != "function" => {
                self.member(element, value, text, Form::Declaration);
            }
            Meaning::Declares(sort) => self.note(element, sort, value, text, Form::Declaration),
            Meaning::Names(Sort::Input) if element.value("target") == Some("#_parent") => {
                self.note(element, Sort::Output, value, text, Form::Plain);
            }
            Meaning::Names(Sort::Input) | Meaning::Lists(Sort::Input) => {
                text.split_whitespace().for_each(|descriptor| self.event(element, value, event_name(descriptor)));
            }
            Meaning::Names(sort) => self.note(element, sort, value, text, Form::Plain),
            Meaning::Lists(Sort::Member) => {
                let mut rest = text;
                while !rest.is_empty() {
                    rest = self.member(element, value, rest, Form::Plain).trim_start_matches('.').trim_start();
                }
            }
            Meaning::Lists(Sort::State) if text.contains(' ') && is_declared(element, Sort::State, text) => {
                self.note(element, Sort::State, value, text, Form::Plain);
            }
            Meaning::Lists(sort) => {
                let form = if sort == Sort::Variable { Form::Listed } else { Form::Plain };
                text.split_whitespace().for_each(|name| self.note(element, sort, value, name, form));
            }
            Meaning::End if element.family() == "function" => {
                self.note(element, Sort::Member, value, text, Form::Plain)
            }
            Meaning::End => self.end(element, value, attribute.name == "from"),
            Meaning::Argument => {
                let holder = element.parent().filter(|parent| !matches!(&*parent.tag, "send" | "donedata"));
                if let Some(model) = holder.and_then(|holder| self.project.model_of(holder)) {
                    self.note(model.element(), Sort::Variable, value, text, Form::Plain);
                }
            }
            // What a loop counts up to is worked out outside it.
            Meaning::Expression if element.role() == Role::Group => {
                self.code(element.parent().unwrap_or(element), value, text, false);
            }
            Meaning::Expression => self.code(element, value, text, false),
            Meaning::File | Meaning::Choice(_) | Meaning::Text => {}
        }
    }

    fn event(&mut self, element: Element, value: &Written, name: &str) {
        match name.strip_prefix("done.state.") {
            Some(state) => self.note(element, Sort::State, value, state, Form::Plain),
            None if is_standard_event(name) => {}
            None => self.note(element, Sort::Input, value, name, Form::Plain),
        }
    }

    /// Notes the `name[index]` that `text` starts with, and gives the rest.
    fn member<'t>(&mut self, element: Element, value: &Written, text: &'t str, form: Form) -> &'t str {
        let (name, index, rest) = split_index(text);
        self.note(element, Sort::Member, value, name, form);
        index.into_iter().for_each(|index| self.code(element, value, index, false));
        rest
    }

    fn end(&mut self, edge: Element, value: &Written, is_from: bool) {
        let (own, of_part) = if is_from { (Sort::Input, Sort::Output) } else { (Sort::Output, Sort::Input) };
        let text = value.text.trim();
        let (name, _, rest) = split_index(text);
        let member = declarations(edge.model(), Sort::Member).find(|member| member.0 == name).map(|member| member.1);
        let is_right = member.is_some_and(|member| member.is("coupled.part") == rest.starts_with('.'));
        let looks_like_a_port = member.is_none() && edge.is("coupled.connect") && !rest.starts_with('.');
        if !is_right && (looks_like_a_port || is_declared(edge, own, text)) {
            return self.port(edge, edge, own, value, text);
        }
        let port = self.member(edge, value, text, Form::Plain).strip_prefix('.');
        if let Some((port, model)) = port.zip(member.and_then(|part| self.project.model_of(part))) {
            self.port(edge, model.element(), of_part, value, port);
        }
    }

    /// Notes a port of the model around `owner`, or the variables in its index if that is computed.
    fn port(&mut self, edge: Element, owner: Element, sort: Sort, value: &Written, port: &str) {
        match split_index(port).1.filter(|index| !index.bytes().all(|byte| byte.is_ascii_digit())) {
            Some(index) => self.code(edge, value, index, false),
            None => self.note(owner, sort, value, port, Form::Plain),
        }
    }

    /// `code` is a slice of `value`.
    fn code(&mut self, element: Element, value: &Written, code: &str, is_script: bool) {
        if !self.may_be_in(code) {
            return;
        }
        // An expression in a chart may also be statements.
        let is_script = is_script || (element.is_in_chart() && code::analyse(code, false).is_none());
        for (bytes, form) in code::variables(code, is_script, self.wanted) {
            self.note(element, Sort::Variable, value, &code[bytes], form);
        }
        let mut texts: Vec<(Sort, Range<usize>)> = Vec::new();
        if element.is_in_chart() {
            let is_state =
                |name| is_declared(element, Sort::State, name) && !is_declared(element, Sort::Variable, name);
            let states =
                code::states_asked(code).filter(|(bytes, is_quoted)| *is_quoted || is_state(&code[bytes.clone()]));
            texts.extend(states.map(|(bytes, _)| (Sort::State, bytes)));
            texts.extend(code::compared_with(code, "_event.name").map(|bytes| (Sort::Input, bytes)));
        }
        if element.is_in_chart() || element.model().family() == "atomic" {
            texts.extend(code::compared_with(code, "port").map(|bytes| (Sort::Input, bytes)));
        }
        if element.model().family() == "atomic" && code.contains(['\'', '"']) {
            let held = ports_held(element, code).into_iter();
            texts.extend(
                held.filter(|it| is_declared(element, Sort::Input, &code[it.clone()])).map(|it| (Sort::Input, it)),
            );
        }
        for (sort, bytes) in texts {
            match sort {
                Sort::Input => self.event(element, value, &code[bytes]),
                _ => self.note(element, sort, value, &code[bytes], Form::Plain),
            }
        }
    }
}

/// The texts in `code` that meet a variable in which an `<atomic>` keeps the name of a port.
fn ports_held(user: Element, code: &str) -> Vec<Range<usize>> {
    let keepers =
        user.model().own_elements().filter(|it| it.value("value") == Some("port")).filter_map(|it| it.value("var"));
    let keepers: std::collections::BTreeSet<&str> = keepers.collect();
    let is_kept = |name: Option<&str>| name.is_some_and(|name| keepers.contains(name));
    let has_this_type = |it: Element| is_kept(it.name()) && it.value("type") == user.name();
    let is_their_set = user.is("declaration.type") && user.model().children().any(has_this_type);
    let is_assigned = is_kept(user.value("var")) || (user.is("atomic.var") && is_kept(user.name()));
    if is_their_set || (is_assigned && code::quoted(code).is_some_and(|(_, rest)| rest.trim().is_empty())) {
        return code.split(['\'', '"']).skip(1).step_by(2).map(|text| within(code, text)).collect();
    }
    keepers.iter().flat_map(|keeper| code::compared_with(code, keeper)).collect()
}

fn is_declared(user: Element, sort: Sort, name: &str) -> bool {
    declarations(user.model(), sort).any(|declared| declared.0 == name)
}
