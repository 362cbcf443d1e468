//! The document that an import writes, with the origin of each of its elements.

use std::collections::BTreeSet;

use evtick_runtime::{Diagnostic, Place, Result, Source};
use evtick_xml::{Document, escape};

use crate::MAX_BYTES;

/// Deeper elements are indented no further, so that the text grows in proportion to the model.
const MAX_INDENT: usize = 40;

const COMMENT: &str = "!--";

/// An element or a comment that is yet to be written.
#[derive(Clone)]
pub(crate) struct Tag {
    name: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    origin: Place,
}

impl Tag {
    pub(crate) fn new(name: &'static str, origin: &Place) -> Tag {
        Tag { name, attributes: Vec::new(), text: String::new(), origin: origin.clone() }
    }

    pub(crate) fn comment(text: &str, origin: &Place) -> Tag {
        Tag::new(COMMENT, origin).holding(text)
    }

    /// An empty value leaves the attribute out.
    pub(crate) fn with(mut self, name: &'static str, value: impl Into<String>) -> Tag {
        self.attributes.extend(Some((name, value.into())).filter(|(_, value)| !value.is_empty()));
        self
    }

    pub(crate) fn holding(self, text: &str) -> Tag {
        Tag { text: text.replace("\r\n", "\n"), ..self }
    }

    fn value(&self, name: &str, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|it| self.name == name && it.0 == attribute).map(|it| it.1.as_str())
    }

    fn size(&self) -> usize {
        self.text.len() + self.attributes.iter().map(|(_, value)| value.len()).sum::<usize>()
    }

    /// Writes all but the children and, if there are any, the end tag.
    fn open(&self, has_children: bool, xml: &mut String) {
        if self.name == COMMENT {
            let is_allowed = |&c: &char| matches!(c, '\n' | '\t') || !(c < ' ' || matches!(c, '\u{fffe}' | '\u{ffff}'));
            let text: String = self.text.chars().filter(is_allowed).collect();
            return xml.extend(["<!-- ", &text.replace("--", "- -").replace("--", "- -"), " -->"]);
        }
        let readable = |text: &str| escape(text).replace("&#39;", "'");
        xml.extend(["<", self.name]);
        for (name, value) in &self.attributes {
            xml.extend([" ", name, "=\"", &readable(value).replace("&gt;", ">"), "\""]);
        }
        match (has_children, self.text.is_empty()) {
            (true, _) => xml.push('>'),
            (false, true) => xml.push_str("/>"),
            (false, false) => {
                let text = readable(&self.text).replace("&#10;", "\n").replace("&#9;", "\t").replace("&quot;", "\"");
                xml.extend([">", &text, "</", self.name, ">"]);
            }
        }
    }
}

/// A tree of tags, in one list.
pub(crate) struct Output {
    tags: Vec<(Tag, Vec<usize>)>,
    /// About how many bytes its text has.
    size: usize,
}

impl Output {
    pub(crate) const ROOT: usize = 0;

    pub(crate) fn new(root: Tag) -> Output {
        Output { tags: vec![(root, Vec::new())], size: 0 }
    }

    pub(crate) fn add(&mut self, parent: usize, tag: Tag) -> usize {
        self.insert(parent, self.tags[parent].1.len(), tag)
    }

    pub(crate) fn insert(&mut self, parent: usize, position: usize, tag: Tag) -> usize {
        let index = self.tags.len();
        self.tags[parent].1.insert(position, index);
        self.size += tag.size() + 40;
        self.tags.push((tag, Vec::new()));
        index
    }

    /// Adds `tag` with `content` inside it.
    pub(crate) fn wrap(&mut self, parent: usize, tag: Tag, content: impl IntoIterator<Item = Tag>) {
        let wrapper = self.add(parent, tag);
        self.extend(wrapper, content);
    }

    pub(crate) fn extend(&mut self, parent: usize, tags: impl IntoIterator<Item = Tag>) {
        for tag in tags {
            self.add(parent, tag);
        }
    }

    /// Adds the whole of another document.
    pub(crate) fn graft(&mut self, parent: usize, other: Output) {
        let offset = self.tags.len();
        self.tags[parent].1.push(offset);
        self.size += other.size;
        let shift = |(tag, children): (Tag, Vec<usize>)| (tag, children.iter().map(|child| child + offset).collect());
        self.tags.extend(other.tags.into_iter().map(shift));
    }

    /// The element that was added last.
    pub(crate) fn last(&self) -> usize {
        self.tags.len() - 1
    }

    pub(crate) fn set(&mut self, element: usize, name: &'static str, value: String) {
        self.tags[element].0.attributes.extend((!value.is_empty()).then_some((name, value)));
    }

    /// An attribute of each child of the root that is called `name`.
    pub(crate) fn declared(&self, name: &str, attribute: &str) -> Vec<String> {
        let children = self.tags[Output::ROOT].1.iter().map(|&child| &self.tags[child].0);
        children.filter_map(|tag| tag.value(name, attribute)).map(str::to_owned).collect()
    }

    /// What a chart or an activity takes, and what it sends.
    pub(crate) fn signals(&self) -> (BTreeSet<String>, BTreeSet<String>) {
        let words = |name, attribute| {
            let values = self.tags.iter().filter_map(move |(tag, _)| tag.value(name, attribute));
            values.flat_map(str::split_whitespace).map(str::to_owned)
        };
        let events = words("transition", "event").filter(|event| event != "*" && !event.starts_with("done."));
        (
            events.chain(self.declared("in", "name")).collect(),
            words("ev:emit", "port").chain(self.declared("out", "name")).collect(),
        )
    }

    pub(crate) fn check_size(&self, place: &Place) -> Result<()> {
        if self.size <= MAX_BYTES {
            return Ok(());
        }
        Err(Diagnostic::error(format!("the translation grows beyond the limit of {} MiB", MAX_BYTES >> 20)).at(place))
    }

    /// The text, and the offset at which each tag starts, with its origin.
    pub(crate) fn print(&self) -> (String, Vec<(usize, &Place)>) {
        let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        let mut origins = Vec::with_capacity(self.tags.len());
        let mut pending = vec![(Output::ROOT, 0, false)];
        while let Some((index, depth, is_end)) = pending.pop() {
            let (tag, children) = &self.tags[index];
            xml.push_str(&"  ".repeat(depth.min(MAX_INDENT)));
            if is_end {
                xml.extend(["</", tag.name, ">\n"]);
                continue;
            }
            origins.push((xml.len(), &tag.origin));
            tag.open(!children.is_empty(), &mut xml);
            xml.push('\n');
            if !children.is_empty() {
                pending.push((index, depth, true));
                let mut children = children.clone();
                // A state's own behaviour reads best before the states inside it.
                children.sort_by_key(|&child| {
                    matches!(self.tags[child].0.name, "state" | "parallel" | "final" | "history")
                });
                pending.extend(children.iter().rev().map(|&child| (child, depth + 1, false)));
            }
        }
        (xml, origins)
    }

    /// The parsed document, whose places are those of the original.
    pub(crate) fn document(&self, warnings: Vec<Diagnostic>) -> Result<Document> {
        let (xml, origins) = self.print();
        let origin = |place: &Place| {
            let after = origins.partition_point(|(start, _)| *start <= place.bytes().start);
            origins[after.saturating_sub(1)].1.clone()
        };
        let parsed = Document::parse(&Source::new("", xml)).map_err(|error| {
            let place = error.place().map(origin);
            Diagnostic::error(format!("this cannot be translated: {}", error.message())).at(place.as_ref())
        })?;
        Ok(parsed.relocate(origin, warnings))
    }
}
