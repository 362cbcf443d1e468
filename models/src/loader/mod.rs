//! From files to a model.

mod adaptation;
mod assemble;
mod build;
mod joins;
mod library;
mod template;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use evtick_runtime::{Diagnostic, Lot, Model, Name, Value};
use evtick_xml::Files;

use crate::notations::composite::{Argument, Origin, Role};
use assemble::Chance;
pub(crate) use library::is_optional;
pub use library::library;
pub(crate) use template::Template;
use template::Templates;

/// Loads models. Each document is read and compiled once, and clones share what has been compiled.
#[derive(Clone)]
pub struct Loader {
    files: Files,
    templates: Arc<Mutex<Templates>>,
}

impl Loader {
    /// A loader that reads `files`.
    pub fn new(files: Files) -> Loader {
        Loader::with_options(files, false)
    }

    /// A loader of the same files that runs all code on QuickJS, even what could be compiled natively.
    #[must_use]
    pub fn with_quickjs(self) -> Loader {
        Loader::with_options(self.files, true)
    }

    fn with_options(files: Files, force_quickjs: bool) -> Loader {
        Loader { templates: Arc::new(joins::new_templates(&files, force_quickjs)), files }
    }

    /// The files that it reads.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// The model in the file `name`, with `arguments` for its parameters; or every error found in it.
    ///
    /// `name` may also be `lib:NAME` for the built-in library, or `FILE#BEHAVIOUR` for one behaviour of a UML file.
    pub fn load(&self, name: &str, arguments: &[(Name, Value)]) -> Result<Model, Vec<Diagnostic>> {
        self.load_for(name, arguments, Lot::default())
    }

    /// As [`load`](Loader::load), with a structure that depends on chance drawn for `lot`.
    ///
    /// A simulation with another seed or replication draws its own, so for a run this only saves loading twice.
    #[doc(hidden)]
    pub fn load_for(&self, name: &str, arguments: &[(Name, Value)], lot: Lot) -> Result<Model, Vec<Diagnostic>> {
        let (loader, file, given) = (self.clone(), name.to_owned(), arguments.to_vec());
        let redraw = Arc::new(move |lot| loader.load_for(&file, &given, lot).map_err(assemble::first_error));
        let arguments =
            arguments.iter().map(|(name, value)| Argument { name: *name, value: value.clone(), place: None });
        let chance = Some(Chance { lot, redraw });
        assemble::assemble(&mut self.templates(), &Origin::root(name), arguments.collect(), Role::Root, chance)
    }

    /// The warnings about the documents loaded so far, each once.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let templates = self.templates();
        [templates.warnings.list(), &adaptation::unused_outputs(templates.all())].concat()
    }

    /// Every document that has been compiled, in no order.
    pub(crate) fn compiled(&self) -> Vec<Template> {
        self.templates().all().collect()
    }

    fn templates(&self) -> MutexGuard<'_, Templates> {
        self.templates.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Loader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Loader").finish_non_exhaustive()
    }
}
