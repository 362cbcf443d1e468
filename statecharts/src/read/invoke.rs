//! `<invoke>`, and the charts that it names.

use std::sync::{Arc, PoisonError};

use evtick_runtime::{Diagnostic, Result, Source};
use evtick_xml::{Document, Element};

use super::compile;
use super::invoked::Invoked;
use super::library::Library;
use super::reader::Reader;
use crate::{Attribute, Chart, Environment, Invoke};

/// How deep charts may be written or named inside each other, for them to be compiled before the run.
const MAX_NESTING: usize = 16;

/// Whether an `<invoke type>` means a chart.
pub(crate) fn is_scxml_type(name: &str) -> bool {
    matches!(name.trim_end_matches('/'), "scxml" | "http://www.w3.org/TR/scxml")
}

impl Library {
    fn compile(
        &mut self,
        root: &Element,
        environment: &Environment,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Arc<Chart>> {
        self.nesting += 1;
        let chart = compile(root, environment, self, diagnostics);
        self.nesting -= 1;
        chart
    }
}

impl Chart {
    /// Compiles a chart that this one invokes, once.
    pub(crate) fn invoked(&self, what: Invoked) -> Result<Arc<Chart>> {
        let load = |what: &Invoked| {
            let document = match what {
                Invoked::File(name) => self.environment.files.document(name)?,
                Invoked::Markup(text, file) => {
                    Document::parse(&Source::new(format!("{file}{}", Invoked::MARKUP), &**text))?
                }
            };
            let mut diagnostics = Vec::new();
            Library::default().compile(document.root(), &self.environment, &mut diagnostics).ok_or_else(|| {
                diagnostics
                    .into_iter()
                    .find(Diagnostic::is_error)
                    .unwrap_or_else(|| Diagnostic::error("the chart has errors"))
            })
        };
        let mut invoked = self.invoked.lock().unwrap_or_else(PoisonError::into_inner);
        // Markup can be different every time.
        if invoked.len() > 1000 {
            invoked.clear();
        }
        invoked.entry(what).or_insert_with_key(load).clone()
    }
}

impl Reader<'_> {
    pub(super) fn invoke(&mut self, element: &Element) -> Invoke {
        self.allow(element, &["type", "typeexpr", "src", "srcexpr", "id", "idlocation", "namelist", "autoforward"]);
        let (kind, source, payload) =
            (self.either(element, "type"), self.either(element, "src"), self.payload(element));
        let children = self.children(element);
        let child = |wanted: &str| children.iter().find(|(name, _)| name == wanted).map(|(_, child)| child);
        let inline = child("content").and_then(|content| content.children().next());
        let chart =
            match (kind.as_ref().and_then(Attribute::literal), inline, source.as_ref().and_then(Attribute::literal)) {
                (Some(kind), ..) if !is_scxml_type(kind) => {
                    self.warn_of_failure(
                        &Diagnostic::error(format!("only a chart can be invoked, not `{kind}`")).at(element.place()),
                    );
                    None
                }
                (_, Some(_), _) if self.library.nesting == MAX_NESTING => {
                    self.error(
                        element.place(),
                        format!("charts may be written at most {MAX_NESTING} deep inside each other"),
                    );
                    None
                }
                (_, Some(root), _) => self.library.compile(&root, self.environment, self.diagnostics),
                (_, None, Some(file)) => self.invoked_file(file, element),
                (_, None, None) => None,
            };
        let finalize = child("finalize").map(|finalize| self.block(finalize, 0));
        Invoke {
            id: self.written_id(element),
            id_location: self
                .given(element, "idlocation")
                .map(|location| self.builder.location(location.value(), location.place())),
            autoforward: self.choice(element.attribute("autoforward"), &["false", "true"]) == 1,
            returns: if finalize.as_ref().is_some_and(Vec::is_empty) { self.returns(element) } else { Vec::new() },
            finalize: finalize.unwrap_or_default(),
            place: element.place().clone(),
            source,
            chart,
            kind,
            payload,
        }
    }

    /// Compiles the file now, so that its mistakes are found early. One that invokes itself is left to the run.
    fn invoked_file(&mut self, reference: &str, invoke: &Element) -> Option<Arc<Chart>> {
        let files = &self.environment.files;
        let name = self.keep(files.resolve(invoke.file(), reference).map_err(|error| error.at(invoke.place())))?;
        if let Some(known) =
            self.library.charts.get(&name).cloned().or((self.library.nesting == MAX_NESTING).then_some(None))
        {
            return known;
        }
        self.library.charts.insert(name.clone(), None);
        if let Err(missing) = files.bytes(&name) {
            self.warn_of_failure(&missing.at(invoke.place()));
            return None;
        }
        let document = self.keep(files.document(&name))?;
        self.diagnostics.extend_from_slice(document.warnings());
        let chart = self.library.compile(document.root(), self.environment, self.diagnostics);
        self.library.charts.insert(name, chart.clone());
        chart
    }

    /// The names and locations that an empty `<finalize>` updates.
    fn returns(&mut self, invoke: &Element) -> Vec<(String, evtick_script::Location)> {
        let listed = invoke
            .value("namelist")
            .unwrap_or_default()
            .split_whitespace()
            .map(|name| (name.to_owned(), name.to_owned()));
        let params = invoke
            .children()
            .filter_map(|param| Some((param.value("name")?.to_owned(), param.value("location")?.to_owned())));
        listed.chain(params).map(|(name, location)| (name, self.builder.location(&location, invoke.place()))).collect()
    }
}
