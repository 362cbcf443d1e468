//! Reads a `<coupled>` or `<activity>` element.

mod ends;
mod index;

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Formalism, Interface, Name, Place, Port, ValueType};
use evtick_script::Types;
use evtick_xml::{Attribute, EVTICK_NAMESPACE, Element, Files};
use rustc_hash::FxHashMap;

use super::blueprint::{Connect, Given, Parameter, PartDefinition, Statement, With};
use super::part::Origin;
use super::{Blueprint, Code, CoupledDocument, Member, MemberKind, NodeDefinition, NodeKind, Scope, TokenCode};
use index::split_index;

/// How deep `<for>` and `<if>` may nest in one document.
const MAX_NESTING: usize = 100;
const DECLARATIONS: [&str; 4] = ["param", "type", "in", "out"];

struct Reader<'a> {
    scope: Scope<'a>,
    files: &'a Files,
    is_activity: bool,
    interface: Interface,
    /// Each member's name, and whether it is a node. A `<connect>` may come before its parts.
    member_names: FxHashMap<String, bool>,
    undeclared: Vec<(Name, Place)>,
    members: Vec<Member>,
    connects: Vec<Connect>,
    counters: Vec<String>,
}

/// The children that are evtick's. Other tools' elements are ignored.
fn own_children(parent: &Element) -> impl Iterator<Item = Element> {
    parent.children().filter(|child| [EVTICK_NAMESPACE, "", parent.namespace()].contains(&child.namespace()))
}

/// A warning for a time of a library part that was surely meant to be drawn for each job.
fn drawn_once(with: &With) -> Option<Diagnostic> {
    let is_time = ["time", "period", "gap", "patience"].contains(&with.name.as_str());
    let message = || format!("this `{}` is drawn once, when the model is loaded, and not for each job", with.name);
    let help = "`lib:source` and `lib:pool` draw anew from a sampler that is written as {exponential: 2}";
    (is_time && matches!(&with.value, Given::Code(code) if code.draws && code.text.trim_start().starts_with("rand.")))
        .then(|| Diagnostic::warning("drawn-once", message()).at(with.value.place()).with_help(help))
}

impl Blueprint {
    /// Reads as much as it can, and reports the rest.
    pub(crate) fn read(
        root: &Element,
        files: &Files,
        force_quickjs: bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Arc<Blueprint> {
        let is_activity = root.name() == "activity";
        let named = |name: &'static str| own_children(root).filter(move |child| child.name() == name);
        let types = Types::read(named("type"), diagnostics);
        let (member_names, undeclared, members, connects, counters) = Default::default();
        let interface = Interface::new(root.value("name").unwrap_or(if is_activity { "Activity" } else { "Coupled" }));
        let scope = Scope::new(force_quickjs, diagnostics);
        let mut reader =
            Reader { scope, files, is_activity, interface, member_names, undeclared, members, connects, counters };
        reader.scope.allow(root, &["name", "select", "formalism", "wiring"][..if is_activity { 3 } else { 4 }]);

        let parameters: Vec<Parameter> = named("param").filter_map(|param| reader.parameter(&param, &types)).collect();
        reader.scope.parameters = reader.scope.visible.len();
        named("in").for_each(|port| reader.port(&port, Direction::Input, &types));
        named("out").for_each(|port| reader.port(&port, Direction::Output, &types));
        reader.gather_member_names(root);
        let statements = reader.statements(root, 0);
        let select = root.attribute("select").map(|select| reader.select(select)).unwrap_or_default();
        let is_classic = reader.is_second_choice(root, "formalism", ["parallel", "classic"]);
        let is_wired_by_name = reader.is_second_choice(root, "wiring", ["explicit", "by-name"]);

        let Reader {
            scope: Scope { mut structure, tokens, has_chance, has_side_effects, .. },
            mut interface,
            undeclared,
            members,
            connects,
            counters,
            ..
        } = reader;
        let parameter_names: Vec<Name> = parameters.iter().map(|parameter| parameter.name).collect();
        if !is_activity {
            let document = CoupledDocument::new(root.place(), types.declared(), &members, &connects);
            interface = interface.with_document(Arc::new(document));
        }
        let is_final = |member: &Member| matches!(&member.kind, MemberKind::Node(node) if node.kind == NodeKind::Final);
        let has_final = members.iter().any(is_final);
        Arc::new(Blueprint {
            interface: Arc::new(interface),
            place: root.place().clone(),
            tokens: is_activity.then(|| Arc::new(TokenCode::new(tokens, &parameter_names, &counters, has_final))),
            counters: counters.iter().map(|counter| structure.variable(counter)).collect(),
            index: structure.variable("index"),
            program: structure.build(),
            formalism: if is_classic { Formalism::Classic } else { Formalism::Parallel },
            parameters,
            parameter_names,
            statements,
            members,
            connects,
            undeclared,
            has_chance,
            has_side_effects,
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
        self.allow_leaf(element, &["name", "value", "src", "type"]);
        let name = self.scope.keep(element.require("name"))?;
        let default = element.attribute("value").or(element.attribute("src")).map(|_| self.given(element, &[]));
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

    /// The `value` of a `<param>` or `<with>`, which sees `extra`, or what the file at its `src` holds.
    fn given(&mut self, element: &Element, extra: &[&str]) -> Option<Given> {
        let Some(src) = element.attribute("src") else {
            let value = self.scope.keep(element.require("value"))?;
            return self.scope.structural(value.value(), value.place(), extra).map(Given::Code);
        };
        if element.attribute("value").is_some() {
            let error = Diagnostic::error(format!("<{}> takes either `value` or `src`", element.name()));
            return self.scope.keep(Err(error.at(element.place())));
        }
        let name = self.files.resolve(element.file(), src.value()).map_err(|error| vec![error]);
        let (given, problems) = match name.and_then(|name| self.files.data(&name, element)) {
            Ok(data) => (Some(Given::Data(data.value, src.place().clone())), data.warnings),
            Err(errors) => (None, errors),
        };
        self.scope.diagnostics.extend(problems.into_iter().map(|problem| problem.at(src.place())));
        given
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
        let (mut waiting, mut connects): (Vec<Element>, _) = (own_children(root).collect(), Vec::new());
        while let Some(element) = waiting.pop() {
            let is_node = self.is_activity && NodeKind::of_element(element.name()).is_some();
            match (element.name(), element.value("name")) {
                ("for" | "if", _) => waiting.extend(own_children(&element)),
                ("connect", _) if !self.is_activity => connects.push(element),
                (kind, Some(name)) if kind == "part" || is_node => {
                    self.member_names.insert(name.split('[').next().unwrap_or(name).trim().to_owned(), is_node);
                }
                _ => {}
            }
        }
        connects.iter().rev().for_each(|connect| self.gather_addressed_array(connect));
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
        if let Some(list) = element.attribute("in") {
            return self.loop_over_list(element, list, nesting);
        }
        self.scope.allow(element, &["var", "from", "below", "in"]);
        let from = element.attribute("from").map(|from| self.scope.structural_attribute(from));
        let below = self.required_code(element, "below");
        let counter = self.scope.keep(element.require("var")).and_then(|name| self.counter(name))?;
        let body = self.statements(element, nesting + 1);
        self.scope.visible.pop();
        Some(Statement::For { counter, from: from.map_or(Some(None), |from| from.map(Some))?, below: below?, body })
    }

    fn loop_over_list(&mut self, element: &Element, list: &Attribute, nesting: usize) -> Option<Statement> {
        self.scope.allow(element, &["var", "in", "index"]);
        let (list, outside) = (self.scope.structural_attribute(list), self.scope.visible.len());
        let item = self.scope.keep(element.require("var")).and_then(|name| self.counter(name))?;
        let position = element.attribute("index").and_then(|name| self.counter(name));
        let body = self.statements(element, nesting + 1);
        self.scope.visible.truncate(outside);
        Some(Statement::ForIn { item, position, list: list?, body })
    }

    /// Declares a loop's variable, and gives its position among the counters.
    fn counter(&mut self, name: &Attribute) -> Option<usize> {
        self.scope.declare(name).then(|| {
            self.counters.iter().position(|counter| counter == name.value()).unwrap_or_else(|| {
                self.counters.push(name.value().to_owned());
                self.counters.len() - 1
            })
        })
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
        self.scope.allow(element, &["name", "src", "count", "wiring", "outputs", "host", "assume"]);
        let is_explicit = self.is_second_choice(element, "wiring", ["by-name", "explicit"]);
        if is_explicit && !is_array {
            let error = Diagnostic::error("only an array takes `wiring`").at(element.place());
            self.scope.diagnostics.push(error.with_help("give the part a `count`, or leave this out"));
        }
        let origin = self.scope.keep(Origin::of_part(element));
        let withs = own_children(element).filter(|child| child.name() == "with");
        let arguments: Vec<Option<With>> = withs.map(|with| self.with(&with, is_array)).collect();
        let arguments: Vec<With> = arguments.into_iter().collect::<Option<_>>()?;
        if !is_array && origin.as_ref().is_some_and(Origin::is_in_library) {
            self.scope.diagnostics.extend(arguments.iter().filter_map(drawn_once));
        }
        for (position, with) in arguments.iter().enumerate() {
            if arguments[..position].iter().any(|earlier| earlier.name == with.name) {
                self.scope
                    .diagnostics
                    .push(Diagnostic::error(format!("`{}` is given twice", with.name)).at(&with.place));
            }
        }
        Some(PartDefinition { origin: origin?, arguments, is_explicit, element: element.clone() })
    }

    fn with(&mut self, element: &Element, is_array: bool) -> Option<With> {
        self.allow_leaf(element, &["name", "value", "src"]);
        let name = self.scope.keep(element.require("name"));
        let value = self.given(element, if is_array { &["index"] } else { &[] })?;
        name.map(|name| With { name: Name::new(name.value()), value, place: name.place().clone() })
    }
}
