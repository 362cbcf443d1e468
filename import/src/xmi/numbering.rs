//! The positions and ids of classifiers and operations.

use std::collections::HashMap;

use evtick_xml::Element;

use super::elements::{name_of, type_of};
use super::kinds::is_class;
use crate::classes::Sort;
use crate::uml::Type;

/// The elements that [`Classes`] has an entry for, in its order.
#[derive(Default)]
pub(super) struct Numbering {
    pub(super) classifiers: Vec<Element>,
    pub(super) operations: Vec<Element>,
    /// The position of each of those in its list, and its id.
    pub(super) numbers: HashMap<Element, (usize, String)>,
}

pub(super) fn sort_of(element: &Element) -> Option<Sort> {
    Some(match type_of(element) {
        "Signal" => Sort::Signal,
        "Enumeration" => Sort::Enumeration,
        "Interface" => Sort::Interface,
        "DataType" if Type::primitive(name_of(element)).is_none() => Sort::DataType,
        "Actor" | "AssociationClass" => Sort::Class,
        _ if is_class(element) => Sort::Class,
        _ => return None,
    })
}

impl Numbering {
    pub(super) fn classifier(&self, element: &Element) -> Option<usize> {
        sort_of(element).and(self.numbers.get(element)).map(|it| it.0)
    }

    pub(super) fn operation(&self, element: &Element) -> Option<usize> {
        self.numbers.get(element).filter(|_| sort_of(element).is_none()).map(|it| it.0)
    }

    /// The name by which generated code refers to a classifier or an operation without doubt.
    pub(super) fn id(&self, element: &Element) -> Option<&str> {
        self.numbers.get(element).map(|it| it.1.as_str())
    }
}
