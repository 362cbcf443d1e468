//! Reading an `<atomic>` element.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Interface, Name, Place, Port, Result, TypeKind, ValueType};
use evtick_script::{Analysis, ProgramBuilder, Tree, Types};
use evtick_xml::{Attribute, Element};
use rustc_hash::FxHashMap;

use super::activity::{Activities, Body};
use super::definition::Definition;
use super::lists::stays_in;
use super::order::order;
use super::{Case, Declaration, Emit, Formula, Function, FunctionKind, Next};

const CHILDREN: &[&str] =
    &["param", "type", "in", "out", "var", "external", "internal", "confluent", "output", "advance", "activity"];

/// The definition holds whatever could be read, so that the rules can report further errors in the same go.
pub(super) fn read(root: &Element, diagnostics: &mut Vec<Diagnostic>) -> (Definition, ProgramBuilder) {
    let stem = || root.file().rsplit(['/', '\\']).next().and_then(|file| file.split('.').next()).unwrap_or_default();
    let definition = Definition {
        interface: Interface::new(root.value("name").unwrap_or_else(stem)),
        place: root.place().clone(),
        types: Vec::new(),
        parameters: Vec::new(),
        variables: Vec::new(),
        functions: Default::default(),
        activities: None,
    };
    let (builder, types, declared) = Default::default();
    let mut reader = Reader { definition, builder, types, declared, cases: 0, diagnostics };
    reader.atomic(root);
    (reader.definition, reader.builder)
}

pub(super) struct Reader<'a> {
    pub(super) definition: Definition,
    pub(super) builder: ProgramBuilder,
    types: Types,
    /// The position of each variable, and `None` for each parameter.
    pub(super) declared: FxHashMap<Name, Option<usize>>,
    cases: u32,
    pub(super) diagnostics: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    fn atomic(&mut self, root: &Element) {
        let children = self.children(root, &["name"], CHILDREN);
        let called = |name| children.iter().filter(move |child| child.name() == name);
        self.types = Types::read(called("type").cloned(), self.diagnostics);
        self.definition.types = self.types.declared().to_vec();
        for child in &children {
            match child.name() {
                "in" => self.port(child, Direction::Input),
                "out" => self.port(child, Direction::Output),
                "param" | "var" => self.declaration(child),
                _ => None,
            };
        }
        let kind = |child: &Element| FunctionKind::ALL.into_iter().find(|kind| kind.as_str() == child.name());
        let functions: Vec<_> = children.iter().filter_map(|child| Some((kind(child)?, child))).collect();
        let inline =
            functions.iter().flat_map(|(_, function)| function.children()).filter(|child| child.name() == "activity");
        let activities: Vec<Element> = called("activity").cloned().chain(inline).collect();
        self.diagnostics.extend(called("activity").filter_map(|activity| activity.require("name").err()));
        let inputs: Vec<Name> =
            self.definition.interface.ports(Direction::Input).iter().map(|port| port.name).collect();
        let graph = Arc::new(Activities::read(&activities, inputs, self));
        for (kind, element) in functions {
            let body = self.body(element, &activities, &graph);
            self.function(kind, element, body);
        }
        self.definition.activities = Some(graph);
    }

    /// The activity that a function names or holds.
    fn body(&mut self, function: &Element, activities: &[Element], graph: &Arc<Activities>) -> Option<Body> {
        let count = |name| function.children().filter(|child| child.name() == name).count();
        let named = function.attribute("activity");
        if count("activity") + count("case").min(1) + usize::from(named.is_some()) > 1 {
            let error = Diagnostic::error(format!("<{}> is either cases or one activity", function.name()));
            return self.keep(Err(error.at(function.place())));
        }
        let activity = match named {
            Some(name) => self.keep(graph.find(name)),
            None => activities.iter().position(|activity| activity.parent().as_ref() == Some(function)),
        };
        Some(Body::new(graph, activity?))
    }

    pub(super) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(error)).ok()
    }

    /// The children of `element` that are `known`. Those of other namespaces are annotations, and are skipped.
    fn children(&mut self, element: &Element, attributes: &[&str], known: &[&str]) -> Vec<Element> {
        self.diagnostics.extend(element.unknown_attributes(attributes));
        if let Some(place) = element.text_place() {
            let error = Diagnostic::error(format!("<{}> cannot hold text", element.name())).at(place);
            self.diagnostics.push(error.with_help("an expression goes in an attribute, such as `value`"));
        }
        let ours = element.children().filter(|child| [element.namespace(), ""].contains(&child.namespace()));
        let (children, strangers): (Vec<_>, Vec<_>) = ours.partition(|child| known.contains(&child.name()));
        self.diagnostics.extend(strangers.iter().map(|child| misplaced(child, element, known)));
        children
    }

    fn value_type(&mut self, element: &Element) -> Option<ValueType> {
        let found = self.types.lookup(element.attribute("type")?);
        self.keep(found).filter(|value_type| *value_type.kind() != TypeKind::Any)
    }

    fn port(&mut self, element: &Element, direction: Direction) -> Option<()> {
        self.children(element, &["name", "type"], &[]);
        let value_type = self.value_type(element);
        let attribute = self.keep(element.require("name"))?;
        let name = Name::new(attribute.value().trim());
        if name.is_empty() || self.definition.interface.port(direction, name).is_some() {
            let problem = if name.is_empty() { "needs a name".into() } else { format!("`{name}` is declared twice") };
            return self.keep(Err(Diagnostic::error(format!("the {direction} port {problem}")).at(attribute.place())));
        }
        let interface = std::mem::replace(&mut self.definition.interface, Interface::new(name));
        self.definition.interface =
            interface.with_port(direction, Port::new(name).typed(value_type).at(element.place()));
        Some(())
    }

    fn declaration(&mut self, element: &Element) -> Option<()> {
        self.children(element, &["name", "type", "value"], &[]);
        let value_type = self.value_type(element);
        let value = element.attribute("value").map(|value| self.formula(value));
        let name = self.keep(element.require("name"))?;
        let name = self.keep(self.new_name(name))?;
        let (slot, place) = (self.builder.variable(&name), element.place().clone());
        let is_variable = element.name() == "var";
        self.declared.insert(name, is_variable.then_some(self.definition.variables.len()));
        let list = if is_variable { &mut self.definition.variables } else { &mut self.definition.parameters };
        list.push(Declaration { name, value_type, value, place, slot });
        Some(())
    }

    /// A name that expressions can use, and that no parameter or variable has.
    fn new_name(&self, attribute: &Attribute) -> Result<Name> {
        let name = Name::new(attribute.value().trim());
        if !evtick_script::is_variable_name(&name) || ["Infinity", "NaN", "undefined"].contains(&name.as_str()) {
            let error = Diagnostic::error(format!("`{name}` cannot be the name of a variable")).at(attribute.place());
            return Err(error.with_help("use letters, digits and `_`, and no word that ECMAScript reserves"));
        }
        let first = || self.definition.declarations().find(|first| first.name == name);
        match self.declared.contains_key(&name).then(first).flatten() {
            Some(first) => Err(Diagnostic::error(format!("`{name}` is declared twice"))
                .at(attribute.place())
                .with_related(&first.place, "first declared here")),
            None => Ok(name),
        }
    }

    /// One that does not parse is reported, and stands for an unknown value.
    pub(super) fn formula(&mut self, attribute: &Attribute) -> Formula {
        let (text, place) = (attribute.value(), attribute.place());
        if text.trim().is_empty() {
            let error = Diagnostic::error(format!("`{}` is empty", attribute.name())).at(place);
            return self.compile(text, place, Err(error));
        }
        self.compile(text, place, parse(text, place))
    }

    fn compile(&mut self, text: &str, place: &Place, parsed: Result<(Analysis, Tree)>) -> Formula {
        let (analysis, tree) = self.keep(parsed).unzip();
        let references = analysis.as_ref().map(|analysis| analysis.references().to_vec()).unwrap_or_default();
        let code = self.builder.expression(text, place);
        Formula {
            text: text.into(),
            place: place.clone(),
            tree: tree.unwrap_or_else(|| Tree::Other(text.into())),
            references,
            may_have_effects: analysis.as_ref().is_some_and(Analysis::has_side_effects),
            is_random: analysis.as_ref().is_some_and(Analysis::is_random),
            code,
        }
    }

    fn function(&mut self, kind: FunctionKind, element: &Element, body: Option<Body>) {
        if let Some(first) = self.definition.function(kind) {
            let error = Diagnostic::error(format!("there is a second <{}>", kind.as_str())).at(element.place());
            self.diagnostics.push(error.with_related(&first.place, "the first").with_help("put the cases in one"));
        }
        let children = self.children(element, &["activity"], &["case", "activity"]);
        let written = children.iter().filter(|child| child.name() == "case");
        let mut cases: Vec<Case> = written.map(|case| self.case(kind, case)).collect();
        if body.is_some() {
            cases.push(self.empty_case(kind, element));
        }
        self.definition.functions[kind as usize].get_or_insert(Function {
            kind,
            place: element.place().clone(),
            cases,
            body,
        });
    }

    fn empty_case(&mut self, function: FunctionKind, element: &Element) -> Case {
        let (number, place) = (self.cases, element.place().clone());
        self.cases += 1;
        Case {
            number,
            function,
            place,
            when: None,
            next: Vec::new(),
            emit: Vec::new(),
            advance: None,
            order: Vec::new(),
        }
    }

    fn case(&mut self, function: FunctionKind, element: &Element) -> Case {
        let (attributes, results): (&[&str], &[&str]) = match function {
            FunctionKind::Output => (&["when"], &["emit"]),
            FunctionKind::Advance => (&["when", "value"], &[]),
            _ => (&["when"], &["next"]),
        };
        let children = self.children(element, attributes, results);
        let when =
            element.attribute("when").filter(|when| when.value().trim() != "else").map(|when| self.formula(when));
        let mut case = Case { when, ..self.empty_case(function, element) };
        for child in &children {
            if function == FunctionKind::Output {
                self.children(child, &["port", "value"], &[]);
                case.emit.extend(self.emit(child));
            } else {
                self.children(child, &["var", "value"], &[]);
                case.next.extend(self.assignment(child));
            }
        }
        if function == FunctionKind::Advance {
            case.advance = self.keep(element.require("value")).map(|value| self.formula(value));
        }
        self.require_distinct(&case.next);
        Case { order: order(&case.next), ..case }
    }

    fn require_distinct(&mut self, assignments: &[Next]) {
        let mut set_later = FxHashMap::default();
        for next in assignments.iter().rev() {
            if let Some(second) = set_later.insert(next.variable, next.value.place.clone()) {
                let error = Diagnostic::error(format!("this case sets `{}` twice", next.variable)).at(&second);
                self.diagnostics.push(error.with_related(&next.value.place, "the first time"));
            }
        }
    }

    pub(super) fn assignment(&mut self, element: &Element) -> Option<Next> {
        let value = self.keep(element.require("value")).map(|value| self.formula(value));
        let attribute = self.keep(element.require("var"))?;
        let position =
            self.keep(self.variable(attribute.value().trim()).map_err(|error| error.at(attribute.place())))?;
        Some(self.next(position, value?))
    }

    pub(super) fn next(&self, position: usize, value: Formula) -> Next {
        let Declaration { name, value_type, slot, .. } = &self.definition.variables[position];
        let is_sure = |set: &ValueType| {
            value.constant().is_some_and(|value| set.contains(&value)) || stays_in(set, name, &value.tree)
        };
        let must_be_in = value_type.clone().filter(|set| !is_sure(set));
        Next { variable: *name, value, slot: *slot, must_be_in }
    }

    /// The position of a state variable.
    pub(super) fn variable(&self, name: &str) -> Result<usize> {
        match self.declared.get(&Name::new(name)) {
            Some(Some(position)) => Ok(*position),
            Some(None) => Err(Diagnostic::error(format!("`{name}` is a parameter, not a state variable"))
                .with_help("declare a <var> that starts with its value")),
            None => Err(Diagnostic::error(format!("there is no variable `{name}`"))
                .suggest(name, self.definition.variables.iter().map(|variable| variable.name))),
        }
    }

    pub(super) fn emit(&mut self, element: &Element) -> Option<Emit> {
        let value = element.attribute("value").map(|value| self.formula(value));
        let attribute = self.keep(element.require("port"))?;
        let port = Name::new(attribute.value().trim());
        let declared = self.definition.interface.require_port(Direction::Output, port);
        self.keep(declared.map_err(|error| error.at(attribute.place())))?;
        Some(Emit { port, value, place: element.place().clone() })
    }
}

fn parse(text: &str, place: &Place) -> Result<(Analysis, Tree)> {
    Ok((Analysis::of_expression(text, place)?, Tree::parse(text, place)?))
}

fn misplaced(child: &Element, parent: &Element, known: &[&str]) -> Diagnostic {
    let function = parent.parent().filter(|_| parent.name() == "case");
    let error = match (child.name(), function.as_ref().map(Element::name)) {
        ("next", Some("output")) => Diagnostic::error("the output function cannot change the state")
            .with_help("move this <next> to <internal>, which is applied just after <output>"),
        ("next", Some("advance")) => Diagnostic::error("the time advance function cannot change the state")
            .with_help("move this <next> to a transition function"),
        ("emit", Some(function)) => Diagnostic::error(format!("<{function}> cannot send: only <output> can"))
            .with_help("keep the value in a variable, set a time advance of 0, and put the <emit> in <output>"),
        (name @ ("next" | "emit"), _) if known.contains(&"case") => {
            Diagnostic::error(format!("<{name}> must be inside a <case>"))
        }
        (name, _) => Diagnostic::error(format!("<{}> cannot hold <{name}>", parent.name())).suggest(name, known),
    };
    error.at(child.place())
}
