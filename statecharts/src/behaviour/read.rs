//! Reading `<activity>` elements and their nodes.

use evtick_runtime::{Diagnostic, Name, Place, Result};
use evtick_xml::{Attribute, Element};

use super::{Activities, Activity, Dialect, EffectKind, MAX_REGION_DEPTH, Node, Pin, Step};

/// Each kind of node, with its attributes.
const NODES: &[(&str, &[&str])] = &[
    ("initial", &["name"]),
    ("final", &["name"]),
    ("flow-final", &["name"]),
    ("decision", &["name"]),
    ("merge", &["name"]),
    ("expansion", &["name", "port"]),
    ("call", &["name", "activity"]),
    ("read-state", &["name", "var", "as"]),
    ("read-value-on-port", &["name", "port", "as"]),
    ("set-state", &["name", "var", "value"]),
    ("set-sigma", &["name", "value"]),
    ("make-content", &["name", "port", "value"]),
];

impl<F, E> Activities<F, E> {
    /// Reads a document's `<activity>` elements. `inputs` are the ports that messages are likely to come on.
    pub fn read<D>(elements: &[Element], inputs: impl IntoIterator<Item = Name>, dialect: &mut D) -> Self
    where
        D: Dialect<Formula = F, Effect = E>,
    {
        let port_texts = inputs.into_iter().map(|port| (port, port.as_str().into())).collect();
        let (activities, by_name, nodes, pins) = Default::default();
        let graph = Activities { activities, by_name, nodes, pins, reads_bag: false, message: None, port_texts };
        let mut reader = Reader { graph, dialect, calls: Vec::new() };
        elements.iter().for_each(|element| reader.declare(element));
        for (position, element) in elements.iter().enumerate() {
            reader.calls.push(Vec::new());
            let first = reader.graph.nodes.len();
            reader.graph.activities[position].start = reader.container(element, 0);
            reader.graph.activities[position].nodes = first..reader.graph.nodes.len();
        }
        reader.refuse_recursion();
        reader.graph
    }
}

pub(super) struct Reader<'a, D: Dialect> {
    pub(super) graph: Activities<D::Formula, D::Effect>,
    pub(super) dialect: &'a mut D,
    /// For each activity, those that it calls.
    calls: Vec<Vec<(usize, Place)>>,
}

impl<D: Dialect> Reader<'_, D> {
    pub(super) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.dialect.report(error)).ok()
    }

    /// Reports unknown attributes, text and, unless it `is_container`, children.
    pub(super) fn check_form(&mut self, element: &Element, attributes: &[&str], is_container: bool) {
        element.unknown_attributes(attributes).into_iter().for_each(|error| self.dialect.report(error));
        let child = own_children(element).next().filter(|_| !is_container);
        if let Some(place) = element.text_place().or(child.as_ref().map(Element::place)) {
            let what = if is_container { "text" } else { "anything" };
            self.dialect.report(Diagnostic::error(format!("<{}> cannot hold {what}", element.name())).at(place));
        }
    }

    fn declare(&mut self, element: &Element) {
        self.check_form(element, &["name"], true);
        let (name, place) = (element.value("name").map(str::trim), element.place().clone());
        let position = self.graph.activities.len();
        let parent = element.parent();
        let shown = name.or(parent.as_ref().map(Element::name)).unwrap_or_default();
        self.graph.activities.push(Activity { name: Name::new(shown), nodes: 0..0, place, start: None });
        if let Some((name, first)) =
            name.and_then(|name| Some((name, self.graph.by_name.insert(name.into(), position)?)))
        {
            let error = Diagnostic::error(format!("there are two activities called `{name}`")).at(element.place());
            self.dialect.report(error.with_related(&self.graph.activities[first].place, "the first"));
        }
    }

    /// Reads the nodes and flows of an activity or a region, and gives the node to start at.
    fn container(&mut self, element: &Element, depth: usize) -> Option<usize> {
        if depth > MAX_REGION_DEPTH {
            let error = Diagnostic::error(format!("expansion regions may nest at most {MAX_REGION_DEPTH} deep"));
            return self.keep(Err(error.at(element.place())));
        }
        let (flows, others): (Vec<_>, Vec<_>) = own_children(element).partition(|child| child.name() == "flow");
        let nodes: Vec<_> = others.into_iter().filter_map(|child| Some((self.node(&child, depth)?, child))).collect();
        self.connect(element, &nodes, &flows)
    }

    fn node(&mut self, element: &Element, depth: usize) -> Option<usize> {
        let Some((_, attributes)) = NODES.iter().find(|(kind, _)| *kind == element.name()) else {
            return self.keep(Err(unknown_node(element)));
        };
        self.check_form(element, attributes, element.name() == "expansion");
        let (position, name) = (self.graph.nodes.len(), element.value("name").map(|name| Name::new(name.trim())));
        self.graph.nodes.push(Node { name, place: element.place().clone(), step: Step::Pass, next: None });
        // A faulty node stays in the graph, so that its flows cause no further errors.
        self.graph.nodes[position].step = self.step(element, depth).unwrap_or(Step::Pass);
        Some(position)
    }

    fn step(&mut self, element: &Element, depth: usize) -> Option<Step<D::Formula, D::Effect>> {
        Some(match element.name() {
            "final" => Step::Final,
            "decision" => Step::Decision(Vec::new()),
            "expansion" => {
                self.declare_message(element);
                Step::Expansion { port: self.input(element), start: self.container(element, depth + 1) }
            }
            "call" => {
                let callee = self.keep(element.require("activity").and_then(|name| self.graph.find(name)))?;
                self.calls.last_mut()?.push((callee, element.place().clone()));
                Step::Call(callee)
            }
            "read-state" => {
                let (pin, variable) = (self.pin(element), self.keep(element.require("var"))?);
                let declared = self.dialect.require_variable(variable.value().trim());
                self.keep(declared.map_err(|error| error.at(variable.place())))?;
                Step::ReadState(pin?, self.dialect.formula(variable))
            }
            "read-value-on-port" => Step::ReadValueOnPort(self.pin(element)?, self.input(element)),
            "set-state" => Step::Effect(self.dialect.effect(EffectKind::SetState, element)?),
            "set-sigma" => Step::Effect(self.dialect.effect(EffectKind::SetSigma, element)?),
            "make-content" => Step::Effect(self.dialect.effect(EffectKind::MakeContent, element)?),
            _ => Step::Pass,
        })
    }

    fn input(&mut self, element: &Element) -> Option<Name> {
        self.graph.reads_bag = true;
        let attribute = element.attribute("port")?;
        let port = Name::new(attribute.value().trim());
        self.keep(self.dialect.require_input(port).map_err(|error| error.at(attribute.place())));
        Some(port)
    }

    fn declare_message(&mut self, region: &Element) {
        if let Some(name) = ["port", "value"].into_iter().find(|name| self.dialect.declares(name)) {
            let error =
                Diagnostic::error(format!("a region calls a part of its message `{name}`, as a variable is called"));
            self.dialect.report(error.at(region.place()).with_help("give the variable another name"));
        }
        let builder = self.dialect.builder();
        self.graph.message = Some((builder.hidden_variable("port"), builder.hidden_variable("value")));
    }

    fn pin(&mut self, element: &Element) -> Option<Pin> {
        let name = self.keep(element.require("as").and_then(|attribute| self.pin_name(attribute)))?;
        let pin = Pin { name, slot: self.dialect.builder().hidden_variable(&name) };
        if self.graph.pins.iter().rev().take(1_000).all(|known| known.name != name) {
            self.graph.pins.push(pin);
        }
        Some(pin)
    }

    fn pin_name(&self, attribute: &Attribute) -> Result<Name> {
        let name = attribute.value().trim();
        let is_reserved = ["e", "bag", "port", "value", "sim", "rand", "Infinity", "NaN", "undefined"].contains(&name);
        let problem = if self.dialect.declares(name) {
            "the model has a variable of that name"
        } else if is_reserved || !evtick_script::is_variable_name(name) {
            "it is not free to be a variable's name"
        } else {
            return Ok(Name::new(name));
        };
        Err(Diagnostic::error(format!("`{name}` cannot be the name of a pin: {problem}")).at(attribute.place()))
    }

    /// Pins belong to a whole function, so an activity cannot be under way twice.
    fn refuse_recursion(&mut self) {
        let mut is_finished = vec![None; self.calls.len()];
        for root in 0..self.calls.len() {
            let mut path = vec![(root, 0)];
            while let Some((caller, made)) = path.pop().filter(|(caller, _)| is_finished[*caller] != Some(true)) {
                let Some((callee, place)) = self.calls[caller].get(made) else {
                    is_finished[caller] = Some(true);
                    continue;
                };
                is_finished[caller] = Some(false);
                path.push((caller, made + 1));
                match is_finished[*callee] {
                    None => path.push((*callee, 0)),
                    Some(false) => {
                        let name = self.graph.activities[*callee].name;
                        let error = Diagnostic::error(format!("the activity `{name}` calls itself")).at(place);
                        self.dialect.report(error.with_help("to repeat something, lead a flow back to a <merge>"));
                    }
                    Some(true) => {}
                }
            }
        }
    }
}

/// The children, without the annotations of other namespaces. In a chart, the prefix may be left out.
fn own_children(element: &Element) -> impl Iterator<Item = Element> {
    element
        .children()
        .filter(|child| [element.namespace(), evtick_xml::SCXML_NAMESPACE, ""].contains(&child.namespace()))
}

fn unknown_node(element: &Element) -> Diagnostic {
    let error =
        Diagnostic::error(format!("a function's activity cannot hold <{}>", element.name())).at(element.place());
    match element.name() {
        "action" | "fork" | "join" | "part" => {
            error.with_help("it has one token and takes no time; an <activity> document of its own can have this node")
        }
        name => error.suggest(name, NODES.iter().map(|(kind, _)| *kind)),
    }
}
