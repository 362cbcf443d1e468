//! Files, XML documents and tables, with the place of everything in them.
//!
//! Every file that a model reads goes through [`Files`], which is how a log comes to hold a model's sources.
//!
//! ```
//! use evtick_xml::Files;
//!
//! let files = Files::in_memory([("door.xml", "<door>\n  <state id='open'/>\n</door>")]);
//! let document = files.document("door.xml")?;
//! let state = document.root().children().next().expect("one child");
//! assert_eq!(state.value("id"), Some("open"));
//! assert_eq!(state.place().to_string(), "door.xml:2:3");
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

mod data;
mod decode;
mod encoded;
mod files;
mod layout;
#[doc(hidden)]
pub mod markup;
mod output;
mod parse;
mod relocate;
mod save;
#[doc(hidden)]
pub mod table;
mod tree;
mod write;

pub use decode::decode;
pub use files::Files;
pub use output::{Output, OutputKind};
pub use save::save;
pub use tree::{Attribute, Content, Document, Element};
pub use write::escape;
// For evtick's own crates. They change with them.
#[doc(hidden)]
pub use {
    data::{Data, is_table},
    encoded::Encoded,
    layout::{LAYOUT_NAMESPACE, layout_numbers, without_layout},
};

/// The namespace of evtick's own documents, and of its extensions to SCXML.
pub const EVTICK_NAMESPACE: &str = "urn:evtick:1";

/// The namespace of W3C SCXML.
pub const SCXML_NAMESPACE: &str = "http://www.w3.org/2005/07/scxml";

/// The largest file that is read, in bytes.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// How deep elements may nest.
pub const MAX_DEPTH: usize = 25_000;
