//! Reads a `<coupled>` or `<activity>` element.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Formalism, Interface, Name, Place, Port, Result, ValueType};
use evtick_script::Types;
use evtick_xml::{Attribute, EVTICK_NAMESPACE, Element};
use rustc_hash::FxHashMap;

use super::blueprint::{Connect, Parameter, PartDefinition, Statement, With};
use super::{Blueprint, Code, CoupledDocument, EndPattern, Member, MemberKind, Scope};
use crate::activity::{FlowDefinition, NodeDefinition, NodeKind, TokenCode};
use crate::loader::Origin;

/// How deep `<for>` and `<if>` may nest in one document.
const MAX_NESTING: usize = 100;
const DECLARATIONS: [&str; 4] = ["param", "type", "in", "out"];

struct Reader<'a> {
    scope: Scope<'a>,
    is_activity: bool,
    interface: Interface,
    /// Each member's name, and whether it is a node. A `<connect>` may come before its parts.
    member_names: FxHashMap<String, bool>,
    members: Vec<Member>,
    connects: Vec<Connect>,
    counters: Vec<String>,
}

/// The children that are evtick's. Other tools' elements are ignored.
fn own_children(parent: &Element) -> impl Iterator<Item = Element> {
    parent.children().filter(|child| [EVTICK_NAMESPACE, "", parent.namespace()].contains(&child.namespace()))
}

impl Blueprint {
    /// Reads as much as it can, and reports the rest.
    pub(crate) fn read(root: &Element, force_quickjs: bool, diagnostics: &mut Vec<Diagnostic>) -> Arc<Blueprint> {
        let is_activity = root.name() == "activity";
        let named = |name: &'static str| own_children(root).filter(move |child| child.name() == name);
        let types = Types::read(named("type"), diagnostics);
        let (member_names, members, connects, counters) = Default::default();
        let interface = Interface::new(root.value("name").unwrap_or(if is_activity { "Activity" } else { "Coupled" }));
        let scope = Scope::new(force_quickjs, diagnostics);
        let mut reader = Reader { scope, is_activity, interface, member_names, members, connects, counters };
        reader.scope.allow(root, &["name", "select", "formalism", "wiring"][..if is_activity { 3 } else { 4 }]);

        let parameters: Vec<Parameter> = named("param").filter_map(|param| reader.parameter(&param, &types)).collect();
        named("in").for_each(|port| reader.port(&port, Direction::Input, &types));
        named("out").for_each(|port| reader.port(&port, Direction::Output, &types));
        reader.gather_member_names(root);
        let statements = reader.statements(root, 0);
        let select = root.attribute("select").map(|select| reader.select(select)).unwrap_or_default();
        let is_classic = reader.is_second_choice(root, "formalism", ["parallel", "classic"]);
        let is_wired_by_name = reader.is_second_choice(root, "wiring", ["explicit", "by-name"]);

        let Reader { scope: Scope { mut structure, tokens, .. }, mut interface, members, connects, counters, .. } =
            reader;
        let parameter_names: Vec<Name> = parameters.iter().map(|parameter| parameter.name).collect();
        if !is_activity {
            let document = CoupledDocument::new(root.place(), types.declared(), &members, &connects);
            interface = interface.with_document(Arc::new(document));
        }
        Arc::new(Blueprint {
            interface: Arc::new(interface),
            place: root.place().clone(),
            tokens: is_activity.then(|| Arc::new(TokenCode::new(tokens, &parameter_names, &counters, &members))),
            counters: counters.iter().map(|counter| structure.variable(counter)).collect(),
            index: structure.variable("index"),
            program: structure.build(),
            formalism: if is_classic { Formalism::Classic } else { Formalism::Parallel },
            parameters,
            parameter_names,
            statements,
            members,
            connects,
            is_wired_by_name,
            select,
        })
    }
}

impl Reader<'_> {
    fn is_second_choice(&mut self, element: &Element, name: &str, choices: [&str; 2]) -> bool {
        let Some(attribute) = element.attribute(name) else { return false };
        if !choices.contains(&attribute.value()) {
            let error = Diagnostic::error(format!("`{}` is not a {name}", attribute.value())).at(attribute.place());
            self.scope.diagnostics.push(error.suggest(attribute.value(), choices));
        }
        attribute.value() == choices[1]
    }

    /// Checks an element that holds nothing.
    fn allow_leaf(&mut self, element: &Element, attributes: &[&str]) {
        self.scope.allow(element, attributes);
        if let Some(child) = own_children(element).next() {
            let error = Diagnostic::error(format!("<{}> cannot hold <{}>", element.name(), child.name()));
            self.scope.diagnostics.push(error.at(child.place()));
        }
    }

    fn value_type(&mut self, element: &Element, types: &Types) -> Option<ValueType> {
        self.scope.keep(types.lookup(element.attribute("type")?))
    }

    fn parameter(&mut self, element: &Element, types: &Types) -> Option<Parameter> {
        self.allow_leaf(element, &["name", "value", "type"]);
        let name = self.scope.keep(element.require("name"))?;
        let default = element.attribute("value").map(|value| self.scope.structural_attribute(value));
        let value_type = self.value_type(element, types);
        self.scope.declare(name).then(|| Parameter {
            name: Name::new(name.value()),
            variable: self.scope.structure.variable(name.value()),
            is_faulty: matches!(default, Some(None)),
            default: default.flatten(),
            value_type,
            place: element.place().clone(),
        })
    }

    fn port(&mut self, element: &Element, direction: Direction, types: &Types) {
        self.allow_leaf(element, &["name", "type"]);
        let Some(name) = self.scope.keep(element.require("name")) else { return };
        let port = Port::new(name.value()).typed(self.value_type(element, types)).at(element.place());
        let problem = if port.name.is_empty() || port.name.contains(char::is_whitespace) {
            "a port's name is one word".to_owned()
        } else if self.interface.port(direction, port.name).is_some() {
            format!("there are two {direction} ports called `{}`", port.name)
        } else {
            self.interface = std::mem::replace(&mut self.interface, Interface::new("")).with_port(direction, port);
            return;
        };
        self.scope.diagnostics.push(Diagnostic::error(problem).at(name.place()));
    }

    fn gather_member_names(&mut self, root: &Element) {
        let mut waiting: Vec<Element> = own_children(root).collect();
        while let Some(element) = waiting.pop() {
            let is_node = self.is_activity && NodeKind::of_element(element.name()).is_some();
            match (element.name(), element.value("name")) {
                ("for" | "if", _) => waiting.extend(own_children(&element)),
                (kind, Some(name)) if kind == "part" || is_node => {
                    self.member_names.insert(name.split('[').next().unwrap_or(name).trim().to_owned(), is_node);
                }
                _ => {}
            }
        }
    }

    fn statements(&mut self, parent: &Element, nesting: usize) -> Vec<Statement> {
        if nesting > MAX_NESTING {
            let error = Diagnostic::error(format!("<for> and <if> may nest at most {MAX_NESTING} deep"));
            self.scope.diagnostics.push(error.at(parent.place()));
            return Vec::new();
        }
        let statements = own_children(parent).filter(|child| nesting > 0 || !DECLARATIONS.contains(&child.name()));
        statements.filter_map(|child| self.statement(&child, parent, nesting)).collect()
    }

    fn statement(&mut self, element: &Element, parent: &Element, nesting: usize) -> Option<Statement> {
        let link = if self.is_activity { "flow" } else { "connect" };
        let node = NodeKind::of_element(element.name()).filter(|_| self.is_activity);
        match element.name() {
            "for" => self.for_loop(element, nesting),
            "if" => {
                self.scope.allow(element, &["cond"]);
                let condition = self.required_code(element, "cond");
                let body = self.statements(element, nesting + 1);
                Some(Statement::If { condition: condition?, body })
            }
            name if name == link => self.connect(element),
            name if name == "part" || node.is_some() => self.member(element, node),
            name => {
                let nodes = NodeKind::ALL.map(NodeKind::element).into_iter().filter(|_| self.is_activity);
                let known = ["part", link, "for", "if"]
                    .into_iter()
                    .chain(nodes)
                    .chain(DECLARATIONS.into_iter().filter(|_| nesting == 0));
                let error = Diagnostic::error(format!("<{}> cannot hold <{name}>", parent.name())).at(element.place());
                self.scope.keep(Err(error.suggest(name, known)))
            }
        }
    }

    fn required_code(&mut self, element: &Element, name: &str) -> Option<Code> {
        let attribute = self.scope.keep(element.require(name))?;
        self.scope.structural_attribute(attribute)
    }

    fn for_loop(&mut self, element: &Element, nesting: usize) -> Option<Statement> {
        self.scope.allow(element, &["var", "from", "below"]);
        let from = element.attribute("from").map(|from| self.scope.structural_attribute(from));
        let below = self.required_code(element, "below");
        let name = self.scope.keep(element.require("var")).filter(|name| self.scope.declare(name))?.value();
        let counter = self.counters.iter().position(|counter| counter == name).unwrap_or_else(|| {
            self.counters.push(name.to_owned());
            self.counters.len() - 1
        });
        let body = self.statements(element, nesting + 1);
        self.scope.visible.pop();
        Some(Statement::For { counter, from: from.map_or(Some(None), |from| from.map(Some))?, below: below?, body })
    }

    fn member(&mut self, element: &Element, node: Option<NodeKind>) -> Option<Statement> {
        let errors_before = self.scope.diagnostics.len();
        let written = self.scope.keep(element.require("name"))?;
        let (name, index) = match self.scope.keep(split_index(written.value(), written.place()))? {
            (name, index, "") => (name, index),
            _ => (written.value(), None),
        };
        let is_array = index.is_some() || element.attribute("count").is_some();
        let index = index.and_then(|index| self.scope.structural(index, written.place(), &[]));
        let count = element.attribute("count").and_then(|count| self.scope.structural_attribute(count));
        if index.is_some() && count.is_some() {
            self.scope.diagnostics.push(Diagnostic::error("a name with an index takes no `count`").at(written.place()));
        }
        let is_countable = self.scope.diagnostics.len() == errors_before;
        let kind = match node {
            Some(kind) => {
                self.allow_leaf(element, kind.attributes());
                NodeDefinition::read(element, kind, &mut self.scope).map(MemberKind::Node)
            }
            None => self.part(element, is_array).map(MemberKind::Part),
        };
        let kind = kind.filter(|_| is_countable).unwrap_or(MemberKind::Faulty);
        self.members.push(Member { name: Name::new(name), index, count, place: element.place().clone(), kind });
        Some(Statement::Member(self.members.len() - 1))
    }

    fn part(&mut self, element: &Element, is_array: bool) -> Option<PartDefinition> {
        self.scope.allow(element, &["name", "src", "count"]);
        let origin = self.scope.keep(Origin::of_part(element));
        let withs = own_children(element).filter(|child| child.name() == "with");
        let arguments: Vec<Option<With>> = withs.map(|with| self.with(&with, is_array)).collect();
        let arguments: Vec<With> = arguments.into_iter().collect::<Option<_>>()?;
        for (position, with) in arguments.iter().enumerate() {
            if arguments[..position].iter().any(|earlier| earlier.name == with.name) {
                self.scope
                    .diagnostics
                    .push(Diagnostic::error(format!("`{}` is given twice", with.name)).at(&with.place));
            }
        }
        Some(PartDefinition { origin: origin?, arguments })
    }

    fn with(&mut self, element: &Element, is_array: bool) -> Option<With> {
        self.allow_leaf(element, &["name", "value"]);
        let (name, value) = (self.scope.keep(element.require("name")), self.scope.keep(element.require("value"))?);
        let value = self.scope.structural(value.value(), value.place(), if is_array { &["index"] } else { &[] })?;
        name.map(|name| With { name: Name::new(name.value()), value, place: name.place().clone() })
    }

    fn connect(&mut self, element: &Element) -> Option<Statement> {
        self.allow_leaf(element, if self.is_activity { &FlowDefinition::ATTRIBUTES } else { &["from", "to"] });
        let mut end = |name, own| self.scope.keep(element.require(name)).and_then(|end| self.end(end, own));
        let (from, to) = (end("from", Direction::Input), end("to", Direction::Output));
        let flow = if self.is_activity { Some(FlowDefinition::read(element, &mut self.scope)?) } else { None };
        self.connects.push(Connect { from: from?, to: to?, place: element.place().clone(), flow });
        Some(Statement::Connect(self.connects.len() - 1))
    }

    /// `own` is the direction that a port of this model must have to be this end.
    fn end(&mut self, attribute: &Attribute, own: Direction) -> Option<EndPattern> {
        let (text, place) = (attribute.value().trim(), attribute.place());
        let (name, index, rest) = self.scope.keep(split_index(text, place))?;
        let is_own = self.interface.port(own, Name::new(text)).is_some();
        let error = match (self.member_names.get(name).copied(), rest.strip_prefix('.')) {
            (Some(true), None) if is_own => Diagnostic::error(format!("`{text}` is both a node and a port")),
            (None, _) | (Some(false), None) if is_own => {
                return Some(EndPattern {
                    member: None,
                    index: None,
                    port: Some(Name::new(text)),
                    place: place.clone(),
                });
            }
            (Some(true), None) if rest.is_empty() => return self.member_end(name, index, None, place),
            (Some(false), Some(port)) => return self.member_end(name, index, Some(port), place),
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

    fn member_end(&mut self, name: &str, index: Option<&str>, port: Option<&str>, place: &Place) -> Option<EndPattern> {
        let index = match index {
            Some(index) => Some(self.scope.structural(index, place, &[])?),
            None => None,
        };
        Some(EndPattern { member: Some(Name::new(name)), index, port: port.map(Name::new), place: place.clone() })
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

    fn select(&mut self, attribute: &Attribute) -> Vec<EndPattern> {
        let (mut chosen, mut rest, place) = (Vec::new(), attribute.value().trim(), attribute.place());
        while !rest.is_empty() {
            let Some((name, index, after)) = self.scope.keep(split_index(rest, place)) else { break };
            if !self.member_names.contains_key(name) || after.starts_with('.') {
                let word = rest.split_whitespace().next().unwrap_or(rest);
                self.scope.diagnostics.push(self.unknown_member(word).at(place));
                break;
            }
            chosen.extend(self.member_end(name, index, None, place));
            rest = after.trim_start();
        }
        chosen
    }
}

/// Splits `name[index]rest`, where the index is optional and may hold brackets itself.
fn split_index<'a>(text: &'a str, place: &Place) -> Result<(&'a str, Option<&'a str>, &'a str)> {
    let (name, rest) =
        text.split_at(text.find(|c: char| matches!(c, '.' | '[') || c.is_whitespace()).unwrap_or(text.len()));
    let Some(inside) = rest.strip_prefix('[') else { return Ok((name, None, rest)) };
    let mut depth = 1;
    let close = inside.find(|character| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        depth == 0
    });
    let close = close.ok_or_else(|| Diagnostic::error(format!("`{text}` lacks a closing `]`")).at(place))?;
    Ok((name, Some(&inside[..close]), &inside[close + 1..]))
}
