//! Builds the tree, and makes the best of tags that do not match.

use evtick_xml::markup::{Markup, Tag, scan};
use evtick_xml::{EVTICK_NAMESPACE, LAYOUT_NAMESPACE, MAX_DEPTH, SCXML_NAMESPACE};
use rustc_hash::FxHashMap;

use super::node::{Attribute, Node};
use crate::vocabulary::{Kind, Role};
use crate::written::{Written, in_attribute};

/// What the loader lets a state or the root hold, though SCXML does not.
const TOLERATED: [&str; 8] = ["history", "initial", "transition", "onentry", "onexit", "invoke", "script", "data"];

/// How many elements one end tag may close. It keeps a file full of stray end tags from taking long.
const MAX_UNCLOSED: usize = 100;

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    nodes: Vec<Node>,
    open: Vec<usize>,
    /// For each prefix, the namespaces that the open elements give it.
    namespaces: FxHashMap<String, Vec<String>>,
    /// The namespace of each element.
    spaces: Vec<String>,
}

pub(super) fn nodes(text: &str) -> Vec<Node> {
    let mut reader = Reader { text, ..Reader::default() };
    for markup in scan(text) {
        match markup {
            Markup::Start(tag) if reader.open.len() < MAX_DEPTH => reader.start(tag),
            Markup::End { bytes, name } => {
                let matches = |&open: &usize| text[reader.nodes[open].start_tag.name.clone()] == text[name.clone()];
                let Some(unclosed) = reader.open.iter().rev().take(MAX_UNCLOSED).position(matches) else { continue };
                for _ in 0..unclosed {
                    reader.close(bytes.start);
                }
                if let Some(closed) = reader.close(bytes.end) {
                    closed.end_tag = Some(bytes);
                }
            }
            _ => {}
        }
    }
    while reader.close(text.len()).is_some() {}
    reader.nodes
}

pub(super) fn declared_prefix(attribute: &str) -> Option<&str> {
    if attribute == "xmlns" { Some("") } else { attribute.strip_prefix("xmlns:") }
}

impl Reader<'_> {
    fn start(&mut self, start_tag: Tag) {
        let (text, position, parent) = (self.text, self.nodes.len(), self.open.last().copied());
        let read = |pair: &evtick_xml::markup::Pair| {
            let mut value = text[pair.value.clone()].to_owned();
            if value.contains(['&', '\t', '\n', '\r']) {
                let mut written = Written::at(0);
                written.read(text, pair.value.clone(), in_attribute);
                value = written.text;
            }
            Attribute { name: text[pair.name.clone()].to_owned(), value, pair: pair.clone() }
        };
        let mut attributes: Vec<Attribute> = start_tag.attributes.iter().map(read).collect();
        for attribute in &attributes {
            if let Some(prefix) = declared_prefix(&attribute.name) {
                self.namespaces.entry(prefix.to_owned()).or_default().push(attribute.value.clone());
            }
        }
        for attribute in &mut attributes {
            match attribute.name.split_once(':').map(|(prefix, local)| (self.namespace(prefix), local)) {
                Some((EVTICK_NAMESPACE, local)) => attribute.name = format!("ev:{local}"),
                Some((LAYOUT_NAMESPACE, local)) => attribute.name = format!("layout:{local}"),
                _ => {}
            }
        }
        let written = &text[start_tag.name.clone()];
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let namespace = self.namespace(prefix).to_owned();
        let (tag, kind) = self.classify(parent, &namespace, local).unwrap_or_else(|| (written.to_owned(), None));
        let is_model = kind.is_some_and(|kind| kind.role == Role::Model);
        let model = parent.filter(|_| !is_model).map_or(position, |parent| self.nodes[parent].model);
        let (bytes, is_open) = (start_tag.bytes.clone(), start_tag.is_open);
        let end = bytes.end;
        self.spaces.push(namespace);
        self.nodes.push(Node {
            id: position,
            tag,
            kind,
            attributes,
            start_tag,
            end_tag: None,
            bytes,
            parent,
            end: 0,
            model,
        });
        self.open.push(position);
        if !is_open {
            self.close(end);
        }
    }

    fn close(&mut self, at: usize) -> Option<&mut Node> {
        let end = self.nodes.len();
        let node = &mut self.nodes[self.open.pop()?];
        (node.end, node.bytes.end) = (end, at);
        for prefix in node.attributes.iter().filter_map(|attribute| declared_prefix(&attribute.name)) {
            self.namespaces.get_mut(prefix).and_then(Vec::pop);
        }
        Some(node)
    }

    fn namespace(&self, prefix: &str) -> &str {
        match (self.namespaces.get(prefix).and_then(|declared| declared.last()), prefix) {
            (Some(namespace), _) => namespace,
            (None, "") => "",
            (None, "ev") => EVTICK_NAMESPACE,
            (None, _) => "undeclared",
        }
    }

    /// The usual tag and the kind of an element that is ours.
    fn classify(&self, parent: Option<usize>, namespace: &str, local: &str) -> Option<(String, Option<&'static Kind>)> {
        let is_ours = matches!(namespace, "" | EVTICK_NAMESPACE | SCXML_NAMESPACE);
        let Some(parent) = parent.map(|parent| &self.nodes[parent]) else {
            return (is_ours || local == "scxml").then(|| (local.to_owned(), Kind::of_model(local)));
        };
        let outer = parent.kind.filter(|_| is_ours || namespace == self.spaces[parent.model])?;
        if let Some(model) = outer.children().find(|kind| kind.role == Role::Model && kind.tag == local) {
            return Some((local.to_owned(), Some(model)));
        }
        let in_chart = self.nodes[parent.model].tag == "scxml";
        let is_extension = in_chart && (namespace == EVTICK_NAMESPACE || local == "with");
        let tag = if is_extension { format!("ev:{local}") } else { local.to_owned() };
        let is_tolerated = TOLERATED.contains(&&*tag) && matches!(&*parent.tag, "scxml" | "state" | "parallel");
        let kind = match is_tolerated {
            true => Kind::named(&format!("chart.{tag}")),
            false => outer.children().find(|kind| kind.is_spelled(&tag, in_chart)),
        };
        Some((tag, kind))
    }
}
