//! Reads `<connect>`, `<flow>` and `select`, which name parts and their ports.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Name, Place};
use evtick_xml::{Attribute, Element};

use super::Reader;
use super::index::split_index;
use crate::notations::composite::blueprint::{Connect, Statement};
use crate::notations::composite::translation::TranslationCode;
use crate::notations::composite::{Code, EndPattern, FlowDefinition};

impl Reader<'_> {
    /// Takes an array that is addressed but not declared for one whose members all join.
    pub(super) fn gather_addressed_array(&mut self, connect: &Element) {
        let Some(to) = connect.attribute("to") else { return };
        if let Ok((name, Some(index), rest)) = split_index(to.value().trim(), to.place())
            && rest.starts_with('.')
            && !self.member_names.contains_key(name)
            && self.scope.is_address(index, to.place())
        {
            self.member_names.insert(name.to_owned(), false);
            self.undeclared.push((Name::new(name), to.place().clone()));
        }
    }

    pub(super) fn connect(&mut self, element: &Element) -> Option<Statement> {
        self.allow_leaf(
            element,
            if self.is_activity { &FlowDefinition::ATTRIBUTES } else { &["from", "to", "when", "value"] },
        );
        let mut end = |name, own| self.scope.keep(element.require(name)).and_then(|end| self.end(end, own));
        let (from, to) = (end("from", Direction::Input), end("to", Direction::Output));
        let flow = if self.is_activity { Some(FlowDefinition::read(element, &mut self.scope)?) } else { None };
        let written = |name| element.attribute(name).filter(|_| flow.is_none()).map(|it| (it.value(), it.place()));
        let address = to.as_ref().and_then(|to| Some((to.address.as_deref()?, &to.place)));
        let translation = match [written("when"), written("value"), address] {
            [None, None, None] => None,
            written => {
                Some(Arc::new(TranslationCode::read(written, element.place(), &self.counters, &mut self.scope)?))
            }
        };
        self.connects.push(Connect { from: from?, to: to?, place: element.place().clone(), flow, translation });
        Some(Statement::Connect(self.connects.len() - 1))
    }

    /// `own` is the direction that a port of this model must have to be this end.
    fn end(&mut self, attribute: &Attribute, own: Direction) -> Option<EndPattern> {
        let (text, place) = (attribute.value().trim(), attribute.place());
        let (name, index, rest) = self.scope.keep(split_index(text, place))?;
        let is_own = self.interface.port(own, Name::new(text)).is_some();
        let error = match (self.member_names.get(name).copied(), rest.strip_prefix('.')) {
            (Some(true), None) if is_own => Diagnostic::error(format!("`{text}` is both a node and a port")),
            (None, _) | (Some(false), None) if is_own => return Some(own_end(Name::new(text), place)),
            (None, None) if index.is_some() && rest.is_empty() && self.has_indexed_ports(name, own) => {
                return self.with_port(own_end(Name::new(name), place), text);
            }
            (Some(true), None) if rest.is_empty() => return self.member_end(name, index, None, place, false),
            (Some(false), Some(port)) => {
                return self.member_end(name, index, Some(port), place, own == Direction::Output && !self.is_activity);
            }
            (Some(true), _) => {
                Diagnostic::error(format!("the node `{name}` has no named ports")).with_help("name the node alone")
            }
            (Some(false), None) => Diagnostic::error(format!("`{text}` names a part, but no port of it"))
                .with_help(format!("write `{text}.PORT`")),
            (None, None) if index.is_none() => self.unknown_port(text, own),
            (None, _) => self.unknown_member(name),
        };
        self.scope.keep(Err(error.at(place)))
    }

    fn member_end(
        &mut self,
        name: &str,
        index: Option<&str>,
        port: Option<&str>,
        place: &Place,
        may_be_addressed: bool,
    ) -> Option<EndPattern> {
        let mut end = EndPattern { member: Some(Name::new(name)), port: None, ..own_end(Name::new(name), place) };
        match index {
            Some(index) if may_be_addressed && self.scope.is_address(index, place) => {
                end.address = Some(index.to_owned())
            }
            Some(index) => end.index = Some(self.fixed_index(index, place)?),
            None => {}
        }
        match port {
            Some(port) => self.with_port(end, port),
            None => Some(end),
        }
    }

    fn fixed_index(&mut self, index: &str, place: &Place) -> Option<Code> {
        if self.scope.is_address(index, place) {
            let error =
                Diagnostic::error("only the index of the part in the `to` of a <connect> can depend on the message");
            return self.scope.keep(Err(error.at(place).with_help("to let only some messages pass, use `when`")));
        }
        self.scope.structural(index, place, &[])
    }

    /// Gives `end` the port that is written, whose name may end in an index.
    fn with_port(&mut self, end: EndPattern, written: &str) -> Option<EndPattern> {
        let is_literal = |index: &str| index.bytes().all(|byte| byte.is_ascii_digit());
        let indexed = written.strip_suffix(']').and_then(|rest| rest.split_once('['));
        let Some((port, index)) = indexed.filter(|(_, index)| !is_literal(index)) else {
            return Some(EndPattern { port: Some(Name::new(written)), ..end });
        };
        if self.is_activity {
            let error = Diagnostic::error("in a <flow>, the index of a port must be a plain number");
            return self.scope.keep(Err(error.at(&end.place)));
        }
        Some(EndPattern { port: Some(Name::new(port)), port_index: Some(self.fixed_index(index, &end.place)?), ..end })
    }

    fn has_indexed_ports(&self, name: &str, direction: Direction) -> bool {
        let mut ports = self.interface.ports(direction).iter();
        ports.any(|port| port.name.strip_prefix(name).is_some_and(|rest| rest.starts_with('[')))
    }

    fn sorted_member_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.member_names.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    fn unknown_member(&self, name: &str) -> Diagnostic {
        let what = if self.is_activity { "node or part" } else { "part" };
        Diagnostic::error(format!("there is no {what} `{name}`")).suggest(name, self.sorted_member_names())
    }

    fn unknown_port(&self, name: &str, direction: Direction) -> Diagnostic {
        match self.interface.require_port(direction, Name::new(name)) {
            Err(error) if !self.is_activity => error,
            _ => {
                let ports = self.interface.ports(direction).iter().map(|port| port.name.as_str());
                Diagnostic::error(format!("there is no node or {direction} port `{name}`"))
                    .suggest(name, self.sorted_member_names().into_iter().chain(ports))
            }
        }
    }

    pub(super) fn select(&mut self, attribute: &Attribute) -> Vec<EndPattern> {
        let (mut chosen, mut rest, place) = (Vec::new(), attribute.value().trim(), attribute.place());
        while !rest.is_empty() {
            let Some((name, index, after)) = self.scope.keep(split_index(rest, place)) else { break };
            if !self.member_names.contains_key(name) || after.starts_with('.') {
                let word = rest.split_whitespace().next().unwrap_or(rest);
                self.scope.diagnostics.push(self.unknown_member(word).at(place));
                break;
            }
            chosen.extend(self.member_end(name, index, None, place, false));
            rest = after.trim_start();
        }
        chosen
    }
}

fn own_end(port: Name, place: &Place) -> EndPattern {
    EndPattern { member: None, index: None, address: None, port: Some(port), port_index: None, place: place.clone() }
}
