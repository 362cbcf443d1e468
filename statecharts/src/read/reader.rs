//! What has been read of a chart so far, and how its mistakes are reported.

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_script::ProgramBuilder;
use evtick_xml::{EVTICK_NAMESPACE, Element, SCXML_NAMESPACE};

use super::library::Library;
use super::reference::Reference;
use super::survey;
use crate::events::Classes;
use crate::{Assumption, Block, Environment, State, Transition};

/// The names of the extension elements. None is a name of SCXML's.
const EXTENSIONS: [&str; 15] = [
    "in", "out", "type", "sleep", "emit", "assert", "stop", "observe", "level", "join", "with", "leave", "activity",
    "call", "reset",
];

pub(super) struct Reader<'a> {
    pub(super) environment: &'a Environment,
    pub(super) library: &'a mut Library,
    pub(super) diagnostics: &'a mut Vec<Diagnostic>,
    /// The root's namespace, which counts as SCXML's.
    pub(super) namespace: String,
    pub(super) builder: ProgramBuilder,
    pub(super) classes: Classes,
    pub(super) states: Vec<State>,
    pub(super) transitions: Vec<Transition>,
    pub(super) references: Vec<Reference>,
    pub(super) scripts: Vec<Block>,
    /// `<ev:in>`, `<ev:out>` and `<ev:type>`.
    pub(super) declarations: Vec<Element>,
    /// The `<ev:activity>` elements.
    pub(super) activities: Vec<Element>,
    /// Whether a function may read `_event` for code that does not name it.
    pub(super) hides_event: bool,
    /// Whether code outside the transitions that have a trigger reads `_event`.
    pub(super) shares_event: bool,
    pub(super) root: Element,
    pub(super) assumptions: Vec<Assumption>,
    /// It is made when it is first needed.
    pub(super) survey: Option<survey::Survey>,
    /// What the host's scripts declare.
    pub(super) host_names: Vec<String>,
    /// The first code that depends on the data model.
    pub(super) first_code: Option<Place>,
    /// The ids of `<send>` and `<invoke>` elements.
    pub(super) written_ids: rustc_hash::FxHashSet<String>,
    /// Whether a `<state src>` could not be read, so that targets may be missing.
    pub(super) lacks_states: bool,
}

impl Reader<'_> {
    pub(super) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(error)).ok()
    }

    pub(super) fn error(&mut self, place: &Place, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(message).at(place));
    }

    /// Warns of something that the standard does not allow, but whose meaning is clear.
    pub(super) fn tolerate(&mut self, place: &Place, message: impl Into<String>, help: impl Into<String>) {
        self.diagnostics.push(Diagnostic::warning("nonstandard-scxml", message).at(place).with_help(help));
    }

    fn is_extension(&self, element: &Element) -> bool {
        element.namespace() == EVTICK_NAMESPACE
            && (self.namespace != EVTICK_NAMESPACE || EXTENSIONS.contains(&element.name()))
    }

    /// The children that are SCXML's or evtick's, each with its name as the docs write it.
    pub(super) fn children(&self, parent: &Element) -> Vec<(String, Element)> {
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

    pub(super) fn misplaced(&mut self, name: &str, element: &Element, known: &[&str]) {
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
    pub(super) fn allow(&mut self, element: &Element, known: &[&str]) {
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
    pub(super) fn choice(&mut self, attribute: Option<&evtick_xml::Attribute>, choices: &[&str]) -> usize {
        let Some(attribute) = attribute.filter(|attribute| !attribute.value().trim().is_empty()) else { return 0 };
        choices.iter().position(|choice| choice.eq_ignore_ascii_case(attribute.value().trim())).unwrap_or_else(|| {
            let error =
                Diagnostic::error(format!("`{}` cannot be `{}`", attribute.qualified_name(), attribute.value()));
            self.diagnostics.push(error.at(attribute.place()).suggest(attribute.value(), choices));
            0
        })
    }

    pub(super) fn is_usable_root(&mut self, root: &Element) -> bool {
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

    pub(super) fn read_assumptions(&mut self) {
        let mut adaptation = self.environment.adaptation.clone();
        if let Some(own) = self.root.attribute_in(EVTICK_NAMESPACE, "assume") {
            self.diagnostics.extend(adaptation.assume(own.value()).err().map(|error| error.at(own.place())));
        }
        self.assumptions = adaptation.assumptions;
    }
}

/// W3C has code that does not parse raise `error.execution` when it runs, so the chart still loads.
pub(super) fn as_warning(problem: &Diagnostic) -> Diagnostic {
    let warning = Diagnostic::warning("syntax-error", problem.message()).at(problem.place());
    warning.with_help(problem.help().unwrap_or("running it raises error.execution"))
}
