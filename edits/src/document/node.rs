//! One element as it is written.

use std::ops::Range;

use evtick_xml::markup::{Pair, Tag};

use crate::vocabulary::Kind;

/// Stands for an element all through an edit. In a document that has just been read, it is the element's position.
pub(crate) type Id = usize;

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) id: Id,
    /// Its name with the usual prefix, whichever the file has.
    pub(crate) tag: String,
    pub(crate) kind: Option<&'static Kind>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) start_tag: Tag,
    pub(crate) end_tag: Option<Range<usize>>,
    pub(crate) bytes: Range<usize>,
    pub(super) parent: Option<usize>,
    /// The position after its last descendant.
    pub(super) end: usize,
    /// The position of the model that it is, or is in.
    pub(super) model: usize,
}

#[derive(Debug)]
pub(crate) struct Attribute {
    /// With the usual prefix, whichever the file has.
    pub(crate) name: String,
    pub(crate) value: String,
    pub(crate) pair: Pair,
}
