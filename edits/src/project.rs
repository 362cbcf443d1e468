//! The files that are being edited, and those around them.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use evtick_experiments::Scenario;
use evtick_models::Loader;
use evtick_models::check::{Findings, Rules, check};
use evtick_runtime::{Diagnostic, Result, Source};
use evtick_xml::{Encoded, Files};
use rustc_hash::FxHashMap;

use crate::document::{Document, Element, Id};
use crate::vocabulary::Role;

/// How many files and folders are looked at in search of models.
const MAX_ENTRIES: usize = 20_000;
/// The largest file that a search takes for a model.
const MAX_SEARCHED_BYTES: u64 = 16 << 20;

/// Models and scenarios, some of which may have unsaved changes. It reads each file once, and writes none.
#[derive(Debug)]
pub struct Project {
    files: Files,
    unsaved: BTreeMap<String, Arc<Source>>,
    folders: Vec<String>,
    found: OnceCell<BTreeSet<String>>,
    documents: RefCell<FxHashMap<String, Arc<Document>>>,
}

/// A model in a document: its root, or one that is written inside another.
#[derive(Clone)]
pub(crate) struct Model {
    pub(crate) document: Arc<Document>,
    id: Id,
}

impl Model {
    pub(crate) fn new(document: &Arc<Document>, model: Element) -> Model {
        Model { document: Arc::clone(document), id: model.id }
    }

    pub(crate) fn element(&self) -> Element<'_> {
        self.document.find(self.id).expect("it was made from an element of this document")
    }
}

impl Project {
    /// A project that reads `files`.
    pub fn new(files: Files) -> Project {
        let (unsaved, folders, found, documents) = Default::default();
        Project { files, unsaved, folders, found, documents }
    }

    /// Takes `text` for the file `name`, whatever is saved there.
    pub fn open(&mut self, name: &str, text: impl Into<String>) {
        let name = self.normal(name);
        self.documents.get_mut().remove(&name);
        self.found.take();
        self.unsaved.insert(name.clone(), Source::new(name, text));
    }

    /// Makes the models and scenarios under `folder` part of the project, so that renames reach them.
    pub fn look_in(&mut self, folder: &str) {
        self.found.take();
        self.folders.push(folder.to_owned());
    }

    /// The files with their unsaved texts, for a [`Loader`].
    pub fn files(&self) -> Files {
        let files = self.files.detached();
        for (name, source) in &self.unsaved {
            let saved = self.files.bytes(name).and_then(|bytes| Encoded::read(name, &bytes));
            let bytes = saved.or_else(|_| Encoded::read(name, b"")).and_then(|file| file.bytes_for(source.text()));
            files.insert(name, bytes.as_deref().unwrap_or(source.text().as_bytes()));
        }
        files
    }

    /// A file's text, or that of a model of the library.
    pub fn text(&self, name: &str) -> Result<Arc<Source>> {
        let name = self.normal(name);
        if let Some(document) = self.documents.borrow().get(&name) {
            return Ok(Arc::clone(&document.source));
        }
        match (self.unsaved.get(&name), evtick_models::library().find(|model| model.0 == name)) {
            (Some(source), _) => Ok(Arc::clone(source)),
            (None, Some((name, text))) => Ok(Source::new(name, text)),
            (None, None) => self.files.text(&name),
        }
    }

    /// What `evtick check` finds in a model or a scenario, and in the files that it names.
    pub fn check(&self, name: &str) -> Vec<Diagnostic> {
        let (files, name) = (self.files(), self.normal(name));
        if !Scenario::is_named(&name) {
            return check(&Loader::new(files), &name, &[], Rules::Usual).diagnostics;
        }
        match Scenario::read(&files, &name) {
            Ok(scenario) => check_scenario(scenario, Rules::Usual).map_or_else(|errors| errors, |it| it.diagnostics),
            Err(errors) => errors,
        }
    }

    /// The one name by which a file goes.
    pub(crate) fn normal(&self, name: &str) -> String {
        self.resolve("", name).unwrap_or_else(|| name.to_owned())
    }

    /// The file that `reference` means in the file `base`.
    pub(crate) fn resolve(&self, base: &str, reference: &str) -> Option<String> {
        let is_final = reference.starts_with("lib:") || (base.is_empty() && self.unsaved.contains_key(reference));
        if is_final { Some(reference.to_owned()) } else { self.files.resolve(base, reference).ok() }
    }

    pub(crate) fn document(&self, name: &str) -> Result<Arc<Document>> {
        let name = self.normal(name);
        if let Some(document) = self.documents.borrow().get(&name) {
            return Ok(Arc::clone(document));
        }
        let document = Arc::new(Document::read(self.text(&name)?));
        self.remember(&document);
        Ok(document)
    }

    /// From now on, `document` is what its file holds.
    pub(crate) fn remember(&self, document: &Arc<Document>) {
        self.documents.borrow_mut().insert(document.name().to_owned(), Arc::clone(document));
    }

    /// A copy, which an edit may try its changes on.
    pub(crate) fn scratch(&self) -> Project {
        let (files, unsaved, folders) = (self.files.clone(), self.unsaved.clone(), self.folders.clone());
        Project { files, unsaved, folders, found: self.found.clone(), documents: self.documents.clone() }
    }

    /// Why a text would not be well-formed XML in the file `name`.
    pub(crate) fn malformation(&self, name: &str, text: &str) -> Option<Diagnostic> {
        let mut project = Project::new(self.files.clone());
        project.open(name, text);
        project.files().document(name).err()
    }

    /// The model in the file that `reference` means in the file `base`.
    pub(crate) fn model_in(&self, base: &str, reference: &str) -> Option<Model> {
        let document = self.document(&self.resolve(base, reference)?).ok()?;
        Some(Model::new(&document, document.root().filter(|root| root.role() == Role::Model)?))
    }

    /// The model that a `<part>`, an `<ev:join>` or an `<invoke>` names or holds.
    pub(crate) fn model_of(&self, holder: Element) -> Option<Model> {
        let file = holder.document.name();
        if let Some(src) = holder.value("src") {
            return self.model_in(file, src);
        }
        let inline = holder.child("chart.content").unwrap_or(holder).children().find(|it| it.role() == Role::Model)?;
        let document = self.document(file).ok()?;
        Some(Model::new(&document, document.find(inline.id)?))
    }

    /// The names of all that may be models or scenarios.
    pub(crate) fn names(&self) -> &BTreeSet<String> {
        self.found.get_or_init(|| {
            let given = self.files.contents().into_keys().chain(self.folders.iter().flat_map(|folder| search(folder)));
            let names = given.filter(|name| is_ours(name)).map(|name| self.normal(&name));
            names.chain(self.unsaved.keys().cloned()).collect()
        })
    }
}

/// Checks a scenario's model as its first run would have it.
pub fn check_scenario(scenario: Scenario, rules: Rules) -> Result<Findings, Vec<Diagnostic>> {
    let setup = scenario.setup(0, 0).map_err(|error| vec![error])?;
    let mut findings = check(&setup.loader(), &setup.model, &setup.arguments, rules);
    if !findings.diagnostics.iter().any(Diagnostic::is_error) {
        findings.diagnostics.extend(setup.simulation().err().into_iter().flatten());
    }
    findings.diagnostics.extend(scenario.warnings);
    Ok(findings)
}

fn is_ours(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, end)| ["scxml", "xml", "toml"].contains(&&*end.to_ascii_lowercase()))
}

/// The files under a folder, nearest first. Links, hidden folders and those that builds fill are passed over.
fn search(folder: &str) -> Vec<String> {
    let folder = std::path::PathBuf::from(if folder.is_empty() { "." } else { folder });
    let (mut found, mut waiting, mut seen) = (Vec::new(), std::collections::VecDeque::from([folder]), 0);
    while let Some(folder) = waiting.pop_front() {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten().take(MAX_ENTRIES - seen) {
            seen += 1;
            let (name, Ok(metadata)) = (entry.file_name().to_string_lossy().into_owned(), entry.metadata()) else {
                continue;
            };
            if metadata.is_dir() && !name.starts_with('.') && !["target", "node_modules"].contains(&&*name) {
                waiting.push_back(entry.path());
            } else if metadata.is_file() && metadata.len() <= MAX_SEARCHED_BYTES {
                found.extend(entry.path().to_str().map(str::to_owned));
            }
        }
    }
    found
}
