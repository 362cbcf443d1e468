//! Edits of models, as small changes to their text. The graphical editor and the language server share them.
//!
//! This crate serves `evtick edit` and `evtick lsp`. Its items are the editor's own, and may change in any release.
//!
//! A [`Project`] holds the files. Its [`outline`](Project::outline) of one numbers the elements, an [`Action`] names
//! them by those numbers, and [`edit`](Project::edit) gives the changes. Comments, order, indentation, prefixes and
//! other tools' elements stay as they are.
//!
//! ```
//! use evtick_edits::{Action, Project};
//! use evtick_xml::Files;
//!
//! let door = "<scxml initial='shut'><!-- A door --><state id='shut'/></scxml>";
//! let project = Project::new(Files::in_memory([("door.scxml", door)]));
//! assert_eq!(project.outline("door.scxml")?.elements[1].tag, "state");
//!
//! let edit = project.edit("door.scxml", &Action::Rename { element: 1, name: "closed".into() })?;
//! assert_eq!(edit.files[0].text, "<scxml initial='closed'><!-- A door --><state id='closed'/></scxml>");
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

#![doc(hidden)]

mod actions;
mod change;
mod choices;
mod document;
mod draft;
mod language;
mod names;
mod outline;
mod palette;
mod project;
mod session;
mod structure;
mod style;
mod vocabulary;
mod written;

pub use actions::{Action, Edit, FileEdit, Placement};
pub use change::Change;
pub use choices::Choice;
pub use evtick_xml::Encoded;
pub use language::{Completion, Completions, Fix, Heading};
pub use outline::{End, Interface, Item, Layout, Outline, Parameter};
pub use project::{Project, check_scenario};
pub use vocabulary::{Field, Kind, Role, blank, vocabulary};
