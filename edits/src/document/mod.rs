//! A model's text with the places of its elements, even if it is not well-formed.

mod node;
mod read;

use std::ops::Range;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Source};
use evtick_xml::markup::{Markup, scan};
use rustc_hash::FxHashMap;

pub(crate) use self::node::{Attribute, Id, Node};
use crate::vocabulary::{Kind, Role};
use crate::written::{self, Written};

#[derive(Debug)]
pub(crate) struct Document {
    pub(crate) source: Arc<Source>,
    /// In the order written.
    nodes: Vec<Node>,
    positions: FxHashMap<Id, usize>,
    /// The positions of the transitions whose timers pause.
    pausing: Vec<usize>,
}

impl Document {
    pub(crate) fn read(source: Arc<Source>) -> Document {
        let nodes = read::nodes(source.text());
        let pauses = |node: &&Node| node.attributes.iter().any(|it| it.name == "ev:pause" && it.value == "true");
        let pausing = nodes.iter().filter(pauses).map(|node| node.id).collect();
        Document { positions: nodes.iter().map(|node| (node.id, node.id)).collect(), pausing, source, nodes }
    }

    /// Gives each element the id that `id_of` says, from the byte at which it starts.
    pub(crate) fn renumber(&mut self, mut id_of: impl FnMut(usize) -> Id) {
        self.positions.clear();
        for (position, node) in self.nodes.iter_mut().enumerate() {
            node.id = id_of(node.bytes.start);
            self.positions.insert(node.id, position);
        }
    }

    pub(crate) fn name(&self) -> &str {
        self.source.name()
    }

    pub(crate) fn text(&self) -> &str {
        self.source.text()
    }

    pub(crate) fn elements(&self) -> impl DoubleEndedIterator<Item = Element<'_>> + Clone {
        (0..self.nodes.len()).map(|position| Element { document: self, position })
    }

    pub(crate) fn root(&self) -> Option<Element<'_>> {
        self.elements().next()
    }

    pub(crate) fn find(&self, id: Id) -> Option<Element<'_>> {
        self.positions.get(&id).map(|&position| Element { document: self, position })
    }

    pub(crate) fn get(&self, id: Id) -> Result<Element<'_>, Diagnostic> {
        self.find(id).ok_or_else(|| Diagnostic::error(format!("`{}` has no element number {id}", self.name())))
    }

    /// The last element that starts at or before `offset`.
    pub(crate) fn last_from(&self, offset: usize) -> Option<Element<'_>> {
        let position = self.nodes.partition_point(|node| node.bytes.start <= offset).checked_sub(1)?;
        Some(Element { document: self, position })
    }

    /// The innermost element around `offset`.
    pub(crate) fn around(&self, offset: usize) -> Option<Element<'_>> {
        self.last_from(offset)?.and_ancestors().find(|element| offset < element.bytes.end)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) document: &'a Document,
    pub(crate) position: usize,
}

impl std::ops::Deref for Element<'_> {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.document.nodes[self.position]
    }
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<'a> Element<'a> {
    pub(crate) fn node(self) -> &'a Node {
        &self.document.nodes[self.position]
    }

    fn at(self, position: usize) -> Element<'a> {
        Element { position, ..self }
    }

    /// The id of its kind, or nothing.
    pub(crate) fn kind_id(self) -> &'static str {
        self.kind.map_or("", |kind| kind.id)
    }

    pub(crate) fn is(self, kind: &str) -> bool {
        self.kind_id() == kind
    }

    pub(crate) fn family(self) -> &'static str {
        self.kind.map_or("", Kind::family)
    }

    pub(crate) fn role(self) -> Role {
        // A call is a node in an activity, and an effect in a chart.
        let is_effect = self.is("function.call") && self.parent().is_some_and(|parent| parent.family() == "chart");
        self.kind.map_or(Role::Foreign, |kind| if is_effect { Role::Detail } else { kind.role })
    }

    pub(crate) fn parent(self) -> Option<Element<'a>> {
        self.parent.map(|parent| self.at(parent))
    }

    pub(crate) fn and_ancestors(self) -> impl Iterator<Item = Element<'a>> {
        std::iter::successors(Some(self), |element| element.parent())
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Element<'a>> + Clone {
        let inside = move |position: usize| (position < self.end).then(|| self.at(position));
        std::iter::successors(inside(self.position + 1), move |child| inside(child.end))
    }

    pub(crate) fn child(self, kind: &str) -> Option<Element<'a>> {
        self.children().find(|child| child.is(kind))
    }

    pub(crate) fn and_descendants(self) -> impl Iterator<Item = Element<'a>> + Clone {
        (self.position..self.end).map(move |position| self.at(position))
    }

    /// Whether `other` is this element or inside it.
    pub(crate) fn contains(self, other: Element) -> bool {
        (self.position..self.end).contains(&other.position)
    }

    /// The model that it is, or is in.
    pub(crate) fn model(self) -> Element<'a> {
        self.at(self.model)
    }

    /// It and what is inside it, without other models that are written there.
    pub(crate) fn own_elements(self) -> impl Iterator<Item = Element<'a>> + Clone {
        self.and_descendants().filter(move |element| element.model == self.model)
    }

    /// The first transition in it whose timer pauses.
    pub(crate) fn pausing_timer(self) -> Option<Element<'a>> {
        let all = &self.document.pausing;
        let inside = all[all.partition_point(|&it| it < self.position)..].iter().take_while(|&&it| it < self.end);
        inside.map(|&position| self.at(position)).find(|transition| transition.model == self.model)
    }

    pub(crate) fn is_in_chart(self) -> bool {
        self.model().is("chart.scxml")
    }

    pub(crate) fn attribute(self, name: &str) -> Option<&'a Attribute> {
        self.node().attributes.iter().find(|attribute| attribute.name == name)
    }

    /// An attribute's value without the space around it, unless that leaves nothing.
    pub(crate) fn value(self, name: &str) -> Option<&'a str> {
        self.attribute(name).map(|attribute| attribute.value.trim()).filter(|value| !value.is_empty())
    }

    pub(crate) fn written(self, attribute: &Attribute) -> Written {
        let mut value = Written::at(attribute.pair.value.start);
        value.read(self.document.text(), attribute.pair.value.clone(), written::in_attribute);
        value
    }

    /// The name that it is known by, as it is written.
    pub(crate) fn name(self) -> Option<&'a str> {
        self.value(self.kind?.naming().map_or("name", |(field, _)| field.name))
    }

    /// The bytes between its tags.
    pub(crate) fn inside(self) -> Range<usize> {
        self.start_tag.bytes.end..self.end_tag.as_ref().map_or(self.bytes.end, |tag| tag.start)
    }

    /// The text in an element that holds no other.
    pub(crate) fn content(self) -> Option<Written> {
        if self.children().next().is_some() {
            return None;
        }
        let (file, inside) = (self.document.text(), self.inside());
        let (mut content, mut from) = (Written::at(inside.start), inside.start);
        for markup in scan(&file[inside.clone()]) {
            let (Markup::Cdata(bytes) | Markup::Aside(bytes)) = &markup else { continue };
            let bytes = inside.start + bytes.start..inside.start + bytes.end;
            content.read(file, from..bytes.start, written::in_content);
            if let Some(data) = file[bytes.clone()].strip_prefix("<![CDATA[") {
                content.read(file, written::within(file, data.strip_suffix("]]>").unwrap_or(data)), written::line_end);
            }
            from = bytes.end;
        }
        content.read(file, from..inside.end, written::in_content);
        Some(content)
    }

    /// The prefixes that it declares, with their namespaces. The default namespace has the empty prefix.
    pub(crate) fn declarations(self) -> impl Iterator<Item = (&'a str, &'a Attribute)> {
        self.node().attributes.iter().filter_map(|it| Some((read::declared_prefix(&it.name)?, it)))
    }

    pub(crate) fn namespace_of(self, prefix: &str) -> Option<&'a str> {
        let mut declarations = self.and_ancestors().flat_map(Element::declarations);
        declarations.find(|declared| declared.0 == prefix).map(|declared| &*declared.1.value)
    }

    /// A prefix that stands for `namespace` here.
    pub(crate) fn prefix_of(self, namespace: &str) -> Option<&'a str> {
        let mut declared = self.and_ancestors().flat_map(Element::declarations).map(|declared| declared.0);
        declared.find(|prefix| !prefix.is_empty() && self.namespace_of(prefix) == Some(namespace))
    }

    /// The prefix of its name as it is written, which may be empty.
    pub(crate) fn prefix(self) -> &'a str {
        self.document.text()[self.start_tag.name.clone()].split_once(':').map_or("", |(prefix, _)| prefix)
    }

    /// The numbers in one of its layout attributes.
    pub(crate) fn numbers(self, name: &str) -> Option<Vec<f64>> {
        let words = self.value(name)?.split_whitespace();
        words.map(|word| word.parse().ok().filter(|number: &f64| number.is_finite())).collect()
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.document.source.place(self.start_tag.bytes.clone()))
    }
}
