//! The positions that editors have saved in a document.

mod document;
mod parts;
mod scxml_editor;

pub(super) use document::Elements;
pub(crate) use document::{Positions, apply_to_edge};
pub(super) use parts::SavedParts;
