//! From an `<scxml>` element to a [`Chart`].

mod activities;
mod code;
mod content;
mod data;
mod dialects;
mod extensions;
mod invoke;
mod link;
mod messages;
mod ports;
mod states;
mod survey;

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Name, Place, Result, Severity};
use evtick_script::{ProgramBuilder, Types};
use evtick_xml::{EVTICK_NAMESPACE, Element, SCXML_NAMESPACE};

pub(crate) use invoke::{Invoked, Library, is_scxml_type};
pub(crate) use messages::{SCXML_PROCESSOR, nameless_send, parse_delay, refuse_processor};

use crate::events::Classes;
use crate::{Assumption, Block, Chart, Confluence, Delivery, Environment, State, Transition};

/// The names of the extension elements. None is a name of SCXML's.
const EXTENSIONS: [&str; 15] = [
    "in", "out", "type", "sleep", "emit", "assert", "stop", "observe", "level", "join", "with", "leave", "activity",
    "call", "reset",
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
    root: Element,
    assumptions: Vec<Assumption>,
    /// It is made when it is first needed.
    survey: Option<survey::Survey>,
    /// What the host's scripts declare.
    host_names: Vec<String>,
    /// The first code that depends on the data model.
    first_code: Option<Place>,
    /// The ids of `<send>` and `<invoke>` elements.
    written_ids: rustc_hash::FxHashSet<String>,
    /// Whether a `<state src>` could not be read, so that targets may be missing.
    lacks_states: bool,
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
        root: root.clone(),
        assumptions: Vec::new(),
        survey: None,
        host_names: Vec::new(),
        first_code: None,
        written_ids: Default::default(),
        lacks_states: false,
    };
    if !reader.is_usable_root(root) {
        return None;
    }
    reader.builder.force_quickjs(environment.force_quickjs);
    reader.builder.system_variables();
    reader.builder.keep_states();
    let activities = reader.children(root).into_iter().filter(|(name, _)| name == "ev:activity");
    reader.activities = activities.map(|(_, element)| element).collect();
    reader.read_assumptions();
    let host_scripts = reader.read_hosts();
    reader.read_states(root);
    let unlinked = reader.diagnostics.len();
    reader.link();
    let has_outline = reader.lacks_states || !reader.diagnostics[unlinked..].iter().any(Diagnostic::is_error);
    let chart = reader.finish(root, host_scripts);
    if environment.adaptation.is_outline && has_outline {
        for error in diagnostics[first..].iter_mut().filter(|diagnostic| diagnostic.is_error()) {
            *error = error.clone().with_severity(Severity::Warning);
        }
    }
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
        true
    }

    fn read_assumptions(&mut self) {
        let mut adaptation = self.environment.adaptation.clone();
        if let Some(own) = self.root.attribute_in(EVTICK_NAMESPACE, "assume") {
            self.diagnostics.extend(adaptation.assume(own.value()).err().map(|error| error.at(own.place())));
        }
        self.assumptions = adaptation.assumptions;
    }

    fn finish(mut self, root: &Element, host_scripts: Block) -> Chart {
        let activities = self.read_activities();
        let extension = |name| root.attribute_in(EVTICK_NAMESPACE, name);
        let confluence = self.choice(extension("confluent"), &["internal-first", "external-first", "external-drain"]);
        let delivery = [Delivery::Each, Delivery::Bag][self.choice(extension("delivery"), &["each", "bag"])];
        let binds_late = self.choice(root.attribute("binding"), &["early", "late"]) == 1;
        let (type_elements, ports): (Vec<_>, Vec<_>) =
            self.declarations.drain(..).partition(|element| element.name() == "type");
        let types = Types::read(type_elements, self.diagnostics);
        let declared = ["in", "out"].map(|name| self.ports(ports.iter().filter(|port| port.name() == name), &types));
        let (is_ecmascript, host_runs_again) = (self.judge_data_model(), self.overwrites_host());
        let program = self.builder.build();
        let is_reported =
            |problem: &&Diagnostic| self.diagnostics.iter().any(|earlier| earlier.place() == problem.place());
        let problems: Vec<Diagnostic> = program
            .problems()
            .iter()
            .filter(|problem| is_ecmascript && !is_reported(problem))
            .map(code::as_warning)
            .collect();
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
            invokes,
            takers: Vec::new(),
            timed: Vec::new(),
            shares_event: self.shares_event || self.hides_event || !is_native,
            looks_at_bag: false,
            has_lone_timer: false,
            states: self.states,
            transitions: self.transitions,
            scripts: self.scripts,
            host_scripts,
            host_runs_again,
            assumptions: self.assumptions,
            written_ids: self.written_ids,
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
        chart.index();
        ports::settle_ports(&mut chart, self.library.is_nested(), self.diagnostics);
        chart
    }
}
