//! XML-DEVS: finite `Atomic` and `Coupled` documents with an initialisation file, run as Classic DEVS.

mod atomic;
mod coupled;
mod initialisation;
mod reader;
mod table;

use evtick_runtime::{Diagnostic, Model, Name, Value};
use evtick_xml::{Element, Files};

use initialisation::Initialisation;
pub(crate) use initialisation::PARAMETERS;
use reader::Reader;
pub use table::Table;

/// Whether `root` is the root of an XML-DEVS model. The paper fixes no namespace for models, so any will do.
pub(crate) fn takes(root: &Element) -> bool {
    matches!(root.name(), "Atomic" | "Coupled") && root.namespace() != evtick_xml::EVTICK_NAMESPACE
}

/// The model of an `Atomic` or `Coupled` element, in the states that its initialisation file gives.
pub(crate) fn load(
    files: &Files,
    root: &Element,
    arguments: &[(Name, Value)],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model, Vec<Diagnostic>> {
    let mut reader = Reader::new(files);
    let mut initialisation = Initialisation::find(root, arguments, &mut reader);
    let model = coupled::read_hierarchy(root, &mut initialisation, &mut reader);
    if model.is_some() {
        initialisation.report_unused(&mut reader);
    }
    let (errors, mut others): (Vec<_>, Vec<_>) = reader.diagnostics.into_iter().partition(Diagnostic::is_error);
    warnings.append(&mut others);
    model.filter(|_| errors.is_empty()).ok_or(errors)
}
