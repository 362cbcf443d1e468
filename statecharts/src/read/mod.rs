//! From an `<scxml>` element to a [`Chart`].

mod activities;
mod code;
mod content;
mod extensions;
mod invoke;
mod link;
mod messages;
mod states;

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Direction, Name, Place, Port, Result};
use evtick_script::{ProgramBuilder, Types};
use evtick_xml::{EVTICK_NAMESPACE, Element, SCXML_NAMESPACE};

pub(crate) use invoke::{Invoked, Library, is_scxml_type};
pub(crate) use messages::{SCXML_PROCESSOR, parse_delay, refuse_processor};

use crate::events::{Classes, prefix_of};
use crate::{ActionKind, Block, Chart, Confluence, Delivery, Environment, State, Transition};

/// The names of the extension elements. None is a name of SCXML's.
const EXTENSIONS: [&str; 14] = [
    "in", "out", "type", "sleep", "emit", "assert", "stop", "observe", "level", "join", "with", "leave", "activity",
    "call",
];

struct Reader<'a> {
    environment: &'a Environment,
    library: &'a mut Library,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The root's namespace, which counts as SCXML's.
    namespace: String,
    builder: ProgramBuilder,
    classes: Classes,
    states: Vec<State>,
    transitions: Vec<Transition>,
    references: Vec<link::Reference>,
    scripts: Vec<Block>,
    /// `<ev:in>`, `<ev:out>` and `<ev:type>`.
    declarations: Vec<Element>,
    /// The `<ev:activity>` elements.
    activities: Vec<Element>,
    /// Whether a function may read `_event` for code that does not name it.
    hides_event: bool,
    /// Whether code outside the transitions that have a trigger reads `_event`.
    shares_event: bool,
}

pub(crate) fn compile(
    root: &Element,
    environment: &Environment,
    library: &mut Library,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Arc<Chart>> {
    let first = diagnostics.len();
    let (states, transitions, references, scripts, declarations, hides_event) = Default::default();
    let (namespace, builder, classes) = (root.namespace().to_owned(), ProgramBuilder::new(), Classes::new());
    let mut reader = Reader {
        environment,
        library,
        diagnostics,
        namespace,
        builder,
        classes,
        states,
        transitions,
        references,
        scripts,
        declarations,
        activities: Vec::new(),
        hides_event,
        shares_event: false,
    };
    if !reader.is_usable_root(root) {
        return None;
    }
    reader.builder.force_quickjs(environment.force_quickjs);
    reader.builder.system_variables();
    let activities = reader.children(root).into_iter().filter(|(name, _)| name == "ev:activity");
    reader.activities = activities.map(|(_, element)| element).collect();
    reader.read_states(root);
    reader.link();
    let chart = reader.finish(root);
    diagnostics[first..].sort_by_key(|diagnostic| {
        diagnostic.place().map(|place| (place.source().name().to_owned(), place.bytes().start))
    });
    (!diagnostics[first..].iter().any(Diagnostic::is_error)).then(|| Arc::new(chart))
}

impl Reader<'_> {
    fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(error)).ok()
    }

    fn error(&mut self, place: &Place, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(message).at(place));
    }

    /// Warns of something that the standard does not allow, but whose meaning is clear.
    fn tolerate(&mut self, place: &Place, message: impl Into<String>, help: impl Into<String>) {
        self.diagnostics.push(Diagnostic::warning("nonstandard-scxml", message).at(place).with_help(help));
    }

    fn is_extension(&self, element: &Element) -> bool {
        element.namespace() == EVTICK_NAMESPACE
            && (self.namespace != EVTICK_NAMESPACE || EXTENSIONS.contains(&element.name()))
    }

    /// The children that are SCXML's or evtick's, each with its name as the docs write it.
    fn children(&self, parent: &Element) -> Vec<(String, Element)> {
        let named = |child: Element| match child.namespace() {
            _ if self.is_extension(&child) => Some((format!("ev:{}", child.name()), child)),
            namespace if ["", SCXML_NAMESPACE, &self.namespace].contains(&namespace) => {
                Some((child.name().to_owned(), child))
            }
            _ if child.qualified_name().starts_with("ev:") => Some((format!("{{{}}}", child.namespace()), child)),
            _ => None,
        };
        parent.children().filter_map(named).collect()
    }

    fn misplaced(&mut self, name: &str, element: &Element, known: &[&str]) {
        let parent = element.parent().map_or_else(String::new, |parent| parent.qualified_name().to_owned());
        let error =
            Diagnostic::error(format!("<{parent}> cannot hold <{}>", element.qualified_name())).at(element.place());
        let extended = format!("ev:{name}");
        self.diagnostics.push(match name {
            _ if name.starts_with('{') => {
                error.with_help(format!("the prefix `ev` should stand for {EVTICK_NAMESPACE}"))
            }
            _ if known.contains(&&*extended) => error.with_help(format!("did you mean `{extended}`?")),
            _ => error.suggest(name, known),
        });
    }

    /// Reports unknown attributes. Editors add their own to SCXML's elements, so there they are only warnings.
    fn allow(&mut self, element: &Element, known: &[&str]) {
        let (extensions, plain): (Vec<&str>, Vec<&str>) = known.iter().partition(|name| name.starts_with("ev:"));
        for error in element.unknown_attributes(&plain) {
            let written = error.place().map(|place| format!("ev:{}", &place.source().text()[place.bytes()]));
            let warning = Diagnostic::warning("unknown-attribute", format!("{}, so that is ignored", error.message()))
                .at(error.place());
            self.diagnostics.push(match (written.filter(|written| extensions.contains(&&**written)), error.help()) {
                (Some(extended), _) => error.with_help(format!("did you mean `{extended}`?")),
                _ if self.is_extension(element) => error,
                (None, Some(help)) => warning.with_help(help),
                (None, None) => warning,
            });
        }
        for attribute in element.attributes().iter().filter(|attribute| attribute.namespace() == EVTICK_NAMESPACE) {
            let name = format!("ev:{}", attribute.name());
            if !extensions.contains(&&*name) {
                let error = Diagnostic::error(format!("<{}> has no attribute `{name}`", element.qualified_name()));
                self.diagnostics.push(error.at(attribute.name_place()).suggest(&name, &extensions));
            }
        }
    }

    /// The position among `choices` of an attribute's value. The first is the default.
    fn choice(&mut self, attribute: Option<&evtick_xml::Attribute>, choices: &[&str]) -> usize {
        let Some(attribute) = attribute.filter(|attribute| !attribute.value().trim().is_empty()) else { return 0 };
        choices.iter().position(|choice| choice.eq_ignore_ascii_case(attribute.value().trim())).unwrap_or_else(|| {
            let error =
                Diagnostic::error(format!("`{}` cannot be `{}`", attribute.qualified_name(), attribute.value()));
            self.diagnostics.push(error.at(attribute.place()).suggest(attribute.value(), choices));
            0
        })
    }

    fn is_usable_root(&mut self, root: &Element) -> bool {
        if root.name() != "scxml" {
            self.error(root.place(), format!("a chart starts with <scxml>, not <{}>", root.qualified_name()));
            return false;
        }
        if root.namespace() != SCXML_NAMESPACE {
            self.tolerate(
                root.place(),
                "<scxml> is not in SCXML's namespace",
                format!("write xmlns=\"{SCXML_NAMESPACE}\""),
            );
        }
        if root.value("version").map(str::trim) != Some("1.0") {
            self.tolerate(root.place(), "<scxml> does not say that its version is 1.0", "write version=\"1.0\"");
        }
        let Some(model) = root.attribute("datamodel") else { return true };
        let language = match model.value().trim().to_lowercase().split(':').next().unwrap_or_default() {
            "" | "ecmascript" | "javascript" | "null" | "minimal" => return true,
            "cplusplus" => "C++ ",
            "lua" => "Lua ",
            "jexl" => "JEXL ",
            "xpath" => "XPath ",
            _ => "",
        };
        let error =
            Diagnostic::error(format!("evtick lacks the {language}data model `{}`", model.value())).at(model.place());
        self.diagnostics.push(error.with_help("write the chart's code in ECMAScript, with datamodel=\"ecmascript\""));
        false
    }

    fn finish(mut self, root: &Element) -> Chart {
        let activities = self.read_activities();
        let extension = |name| root.attribute_in(EVTICK_NAMESPACE, name);
        let confluence = self.choice(extension("confluent"), &["internal-first", "external-first", "external-drain"]);
        let delivery = [Delivery::Each, Delivery::Bag][self.choice(extension("delivery"), &["each", "bag"])];
        let binds_late = self.choice(root.attribute("binding"), &["early", "late"]) == 1;
        let (type_elements, ports): (Vec<_>, Vec<_>) =
            self.declarations.drain(..).partition(|element| element.name() == "type");
        let types = Types::read(type_elements, self.diagnostics);
        let declared = ["in", "out"].map(|name| self.ports(ports.iter().filter(|port| port.name() == name), &types));
        let program = self.builder.build();
        let is_reported =
            |problem: &&Diagnostic| self.diagnostics.iter().any(|earlier| earlier.place() == problem.place());
        let problems: Vec<Diagnostic> =
            program.problems().iter().filter(|problem| !is_reported(problem)).map(code::as_warning).collect();
        self.diagnostics.extend(problems);

        let defers = self.states.iter().any(|state| !state.defer.is_empty());
        let invokes = self.states.iter().any(|state| !state.invokes.is_empty());
        let is_native = matches!(program.backend(), evtick_script::Backend::Native);
        let mut chart = Chart {
            name: root.value("name").map(Name::new),
            parameters: self.states[0].data.iter().map(|item| item.id).collect(),
            types: types.declared().to_vec(),
            declares_ports: !ports.is_empty(),
            ports: declared,
            confluence: [Confluence::InternalFirst, Confluence::ExternalFirst, Confluence::ExternalDrain][confluence],
            is_plain: is_native && !(defers || invokes || self.hides_event),
            shares_event: self.shares_event,
            has_lone_timer: false,
            states: self.states,
            transitions: self.transitions,
            scripts: self.scripts,
            activities,
            classes: self.classes,
            environment: self.environment.clone(),
            invoked: Default::default(),
            interface: Default::default(),
            delivery,
            binds_late,
            program,
            defers,
        };
        chart.has_lone_timer = chart.can_sleep_for_time_events();
        settle_ports(&mut chart, self.library.is_nested(), self.diagnostics);
        chart
    }

    fn ports<'e>(&mut self, elements: impl Iterator<Item = &'e Element>, types: &Types) -> Vec<Port> {
        let mut ports: Vec<Port> = Vec::new();
        for element in elements {
            self.allow(element, &["name", "type"]);
            let value_type = element.attribute("type").and_then(|name| self.keep(types.lookup(name)));
            match self.word(element, "name") {
                Some(name) if ports.iter().any(|port| port.name == name) => {
                    self.error(element.place(), format!("the port `{name}` is declared twice"));
                }
                Some(name) => ports.push(Port::new(name).typed(value_type).at(element.place())),
                None => {}
            }
        }
        ports
    }
}

/// Checks what a chart sends against its ports, or finds the ports of a chart that declares none.
fn settle_ports(chart: &mut Chart, is_invoked: bool, diagnostics: &mut Vec<Diagnostic>) {
    let sent = chart.actions().filter_map(|action| match &action.kind {
        ActionKind::Emit { port, .. } => Some(Port::new(*port).at(&action.place)),
        ActionKind::Send(send) if send.is_to_parent() && !is_invoked => Some(Port::new(send.name?).at(&action.place)),
        _ => None,
    });
    let sent: Vec<Port> = sent.collect();
    if chart.declares_ports {
        let outputs: Vec<Name> = chart.ports(Direction::Output).iter().map(|port| port.name).collect();
        for port in sent.iter().filter(|port| !outputs.contains(&port.name)) {
            let error =
                Diagnostic::error(format!("the chart has no output port `{}`", port.name)).at(port.place.as_ref());
            let declare = format!("declare it with <ev:out name=\"{}\"/>", port.name);
            diagnostics.push(error.with_help(declare).suggest(&port.name, &outputs));
        }
    } else {
        let is_platforms = |name: &str| {
            ["", "evTick", "evMsg"].contains(&name)
                || ["error.", "done.state", "done.invoke"].iter().any(|own| name.starts_with(own))
        };
        let of_transitions = chart.transitions.iter().map(|transition| (&transition.events, &transition.place));
        let handled = of_transitions.chain(chart.states.iter().map(|state| (&state.defer, &state.place)));
        let handled = handled
            .flat_map(|(descriptors, place)| descriptors.iter().map(move |descriptor| (prefix_of(descriptor), place)));
        let handled =
            handled.filter(|(name, _)| !is_platforms(name)).map(|(name, place)| Port::new(name).at(place)).collect();
        chart.ports = [handled, sent].map(|mut ports: Vec<Port>| {
            let mut seen = rustc_hash::FxHashSet::default();
            ports.retain(|port| seen.insert(port.name));
            ports
        });
    }
    let own = chart.actions().filter_map(|action| match &action.kind {
        ActionKind::Raise { event } => Some(*event),
        ActionKind::Send(send) if !send.is_to_parent() => send.name,
        _ => None,
    });
    let names: Vec<Name> = chart.ports(Direction::Input).iter().map(|port| port.name).chain(own).collect();
    chart.classes.finish(names.into_iter());
}
