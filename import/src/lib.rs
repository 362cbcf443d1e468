//! Translates XMI, PlantUML and Mermaid into evtick documents.
//!
//! A state machine becomes SCXML, an activity an `<activity>`, and a composite structure or another system of
//! objects a `<coupled>` model. Action code becomes ECMAScript.
//!
//! ```
//! use evtick_import::UmlFile;
//! use evtick_xml::Files;
//!
//! let files = Files::in_memory([("door.mmd", "stateDiagram-v2\n[*] --> Shut\nShut --> Open : push")]);
//! let file = UmlFile::read(&files, "door.mmd")?.expect("Mermaid is one of the formats");
//! let translation = file.translate(file.pick(None)?).expect("the diagram is sound");
//! assert!(translation.xml().contains(r#"<transition event="push" target="Open"/>"#));
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

// Elements and places are hashed by their position, which never changes.
#![allow(clippy::mutable_key_type)]

mod action;
mod behaviour;
mod chart;
mod classes;
mod file;
mod label;
mod limits;
mod names;
mod output;
mod program;
mod report;
mod text;
mod uml;
mod xmi;

use evtick_runtime::Diagnostic;
use evtick_xml::{Document, Files};

pub use behaviour::{Behaviour, BehaviourKind};
pub use file::{Translation, UmlFile};
pub use report::Tally;
pub use text::Reading;

/// One behaviour of a UML file as a document whose places point into that file. `None` if it is in another format.
///
/// What the translation had to assume is in the document's warnings.
pub fn open(files: &Files, name: &str, behaviour: Option<&str>) -> Result<Option<Document>, Vec<Diagnostic>> {
    let Some(file) = UmlFile::read(files, name).map_err(|error| vec![error])? else { return Ok(None) };
    let translation = file.translate(file.pick(behaviour).map_err(|error| vec![error])?)?;
    translation.document().map(Some).map_err(|error| vec![error])
}
