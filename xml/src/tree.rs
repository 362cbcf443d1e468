//! A parsed document. Its elements lie in one list, so no operation on it recurses over their nesting.

use std::fmt;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Place, Result, Text};

/// A well-formed XML document.
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) root: Element,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Document {
    /// The root element.
    pub fn root(&self) -> &Element {
        &self.root
    }

    /// Where it departs from XML in ways that leave no doubt about its meaning.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

pub(crate) struct Node {
    pub(crate) name: QualifiedName,
    pub(crate) attributes: Vec<Attribute>,
    /// The namespace declarations, each a prefix (empty for the default) and its namespace.
    pub(crate) declarations: Vec<(Text, Text)>,
    pub(crate) children: Vec<Child>,
    pub(crate) parent: Option<usize>,
    /// The position after its last descendant.
    pub(crate) end: usize,
    pub(crate) start_tag: Place,
}

pub(crate) enum Child {
    Element(usize),
    Text(String, Place),
}

#[derive(Clone, Debug)]
pub(crate) struct QualifiedName {
    /// As written, with any prefix.
    pub(crate) text: Text,
    /// Empty for no namespace.
    pub(crate) namespace: Text,
}

impl QualifiedName {
    pub(crate) fn local(&self) -> &str {
        self.text.split_once(':').map_or(&self.text, |(_, local)| local)
    }
}

/// An attribute. Namespace declarations are not attributes.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub(crate) name: QualifiedName,
    pub(crate) value: String,
    pub(crate) name_place: Place,
    pub(crate) place: Place,
}

impl Attribute {
    /// Its name without a prefix.
    pub fn name(&self) -> &str {
        self.name.local()
    }

    /// Its name as written.
    pub fn qualified_name(&self) -> &str {
        &self.name.text
    }

    /// Its namespace; empty if it has no prefix.
    pub fn namespace(&self) -> &str {
        &self.name.namespace
    }

    /// Its value, with references replaced.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// The place of its value.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The place of its name.
    pub fn name_place(&self) -> &Place {
        &self.name_place
    }
}

/// One thing inside an element. Comments and processing instructions are dropped.
#[derive(Clone, Debug)]
pub enum Content<'a> {
    /// A child element.
    Element(Element),
    /// A stretch of text and CDATA, with references replaced.
    Text(&'a str, &'a Place),
}

/// An element. It keeps its document alive, and is cheap to clone.
#[derive(Clone)]
pub struct Element {
    pub(crate) nodes: Arc<[Node]>,
    pub(crate) index: usize,
}

impl Element {
    pub(crate) fn node(&self) -> &Node {
        &self.nodes[self.index]
    }

    fn at(&self, index: usize) -> Element {
        Element { nodes: Arc::clone(&self.nodes), index }
    }

    /// Its name without a prefix.
    pub fn name(&self) -> &str {
        self.node().name.local()
    }

    /// Its name as written.
    pub fn qualified_name(&self) -> &str {
        &self.node().name.text
    }

    /// Its namespace; empty if it has none.
    pub fn namespace(&self) -> &str {
        &self.node().name.namespace
    }

    /// The place of its start tag.
    pub fn place(&self) -> &Place {
        &self.node().start_tag
    }

    /// The name of the file that it is written in, which its references to other files are relative to.
    pub fn file(&self) -> &str {
        self.place().source().name()
    }

    /// The element around it.
    pub fn parent(&self) -> Option<Element> {
        self.node().parent.map(|parent| self.at(parent))
    }

    /// Its child elements.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = Element> {
        self.content().filter_map(|content| if let Content::Element(child) = content { Some(child) } else { None })
    }

    /// Every element inside it, in document order.
    pub fn descendants(&self) -> impl DoubleEndedIterator<Item = Element> {
        (self.index + 1..self.node().end).map(|index| self.at(index))
    }

    /// Its child elements and text, in order.
    pub fn content(&self) -> impl DoubleEndedIterator<Item = Content<'_>> {
        self.node().children.iter().map(|child| match child {
            Child::Element(index) => Content::Element(self.at(*index)),
            Child::Text(text, place) => Content::Text(text, place),
        })
    }

    /// The text directly inside it.
    pub fn text(&self) -> String {
        self.texts().map(|(text, _)| text).collect()
    }

    /// The place of the first text directly inside it that is not blank.
    pub fn text_place(&self) -> Option<&Place> {
        self.texts().find(|(text, _)| !text.trim().is_empty()).map(|(_, place)| place)
    }

    fn texts(&self) -> impl Iterator<Item = (&str, &Place)> {
        self.content()
            .filter_map(|content| if let Content::Text(text, place) = content { Some((text, place)) } else { None })
    }

    /// Its attributes, in order.
    pub fn attributes(&self) -> &[Attribute] {
        &self.node().attributes
    }

    /// The attribute `name` that has no prefix.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attribute_in("", name)
    }

    /// The attribute `name` of a namespace.
    pub fn attribute_in(&self, namespace: &str, name: &str) -> Option<&Attribute> {
        self.attributes().iter().find(|attribute| attribute.name() == name && attribute.namespace() == namespace)
    }

    /// The value of the attribute `name` that has no prefix.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.attribute(name).map(Attribute::value)
    }

    /// The attribute `name`, or an error that says it is needed.
    pub fn require(&self, name: &str) -> Result<&Attribute> {
        self.attribute(name).ok_or_else(|| {
            let error = Diagnostic::error(format!("<{}> needs the attribute `{name}`", self.qualified_name()));
            match evtick_runtime::closest(name, self.attributes().iter().map(Attribute::qualified_name)) {
                Some(written) => error.with_help(format!("is `{written}` meant to be `{name}`?")),
                None => error,
            }
            .at(self.place())
        })
    }

    /// An error, with a suggestion, for each attribute without a prefix that is not one of `known`.
    pub fn unknown_attributes(&self, known: &[&str]) -> Vec<Diagnostic> {
        let is_unknown =
            |attribute: &&Attribute| attribute.namespace().is_empty() && !known.contains(&attribute.name());
        let error = |attribute: &Attribute| {
            Diagnostic::error(format!("<{}> has no attribute `{}`", self.qualified_name(), attribute.name()))
                .at(attribute.name_place())
                .suggest(attribute.name(), known)
        };
        self.attributes().iter().filter(is_unknown).map(error).collect()
    }

    /// The namespace that `prefix` stands for here. The empty prefix asks for the default namespace.
    pub fn namespace_of(&self, prefix: &str) -> Option<&str> {
        let around = std::iter::successors(Some(self.node()), |node| node.parent.map(|parent| &self.nodes[parent]));
        around.flat_map(|node| &node.declarations).find(|declared| &*declared.0 == prefix).map(|declared| &*declared.1)
    }
}

/// Two elements are equal if they are the same element of the same parsed document.
impl PartialEq for Element {
    fn eq(&self, other: &Element) -> bool {
        Arc::ptr_eq(&self.nodes, &other.nodes) && self.index == other.index
    }
}

impl Eq for Element {}

impl std::hash::Hash for Element {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}> at {}", self.qualified_name(), self.place())
    }
}
