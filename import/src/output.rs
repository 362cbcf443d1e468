//! The document that an import writes, with the origin of each of its elements.

use evtick_runtime::{Diagnostic, Place, Result, Source};
use evtick_xml::{Document, escape};

use crate::limits::MAX_BYTES;

/// Deeper elements are indented no further, so that the text grows in proportion to the model.
const MAX_INDENT: usize = 40;

const COMMENT: &str = "!--";
const VERBATIM: &str = "";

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

    /// XML that is written as it is.
    pub(crate) fn verbatim(xml: &str, origin: &Place) -> Tag {
        Tag::new(VERBATIM, origin).holding(xml)
    }

    pub(crate) fn origin(&self) -> &Place {
        &self.origin
    }

    pub(crate) fn first(mut self, name: &'static str, value: &str) -> Tag {
        self.attributes.insert(0, (name, value.to_owned()));
        self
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
    fn open(&self, has_children: bool, indent: &str, xml: &mut String) {
        if self.name == VERBATIM {
            return xml.push_str(&self.text.replace('\n', &format!("\n{indent}")));
        }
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
                // A line break in a template string or after a backslash is part of a value.
                let is_movable = text.contains('\n')
                    && !text.contains("\\\n")
                    && text.lines().all(|it| it.matches('`').count() % 2 == 0);
                let line = |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("\n{indent}  {line}") };
                let text = text.replace("&gt;", ">").replace("]]>", "]]&gt;");
                let text =
                    if is_movable { text.lines().map(line).chain([format!("\n{indent}")]).collect() } else { text };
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

    /// Sets an attribute, and gives the value that it had.
    pub(crate) fn replace(&mut self, element: usize, name: &'static str, value: &str) -> Option<String> {
        let attributes = &mut self.tags[element].0.attributes;
        let former = attributes.iter().position(|it| it.0 == name).map(|position| attributes.remove(position).1);
        attributes.push((name, value.to_owned()));
        former
    }

    pub(crate) fn rename(&mut self, element: usize, name: &'static str) {
        self.tags[element].0.name = name;
    }

    /// Whether a child of the element has a child of that name.
    pub(crate) fn holds(&self, element: usize, name: &str) -> bool {
        self.tags[element].1.iter().flat_map(|&child| &self.tags[child].1).any(|&inner| self.tags[inner].0.name == name)
    }

    /// All text and all values of attributes, but no comments.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        let tags = self.tags.iter().map(|(tag, _)| tag).filter(|tag| tag.name != COMMENT);
        tags.flat_map(|tag| tag.attributes.iter().map(|it| it.1.as_str()).chain([tag.text.as_str()]))
    }

    pub(crate) fn origin(&self) -> &Place {
        &self.tags[Output::ROOT].0.origin
    }

    pub(crate) fn is_chart(&self) -> bool {
        self.tags[Output::ROOT].0.name == "scxml"
    }

    /// Whether the model has a parameter of that name.
    pub(crate) fn has_data(&self, name: &str) -> bool {
        self.tags.iter().any(|(tag, _)| tag.value("data", "id").or(tag.value("param", "name")) == Some(name))
    }

    /// An attribute of each child of the root that is called `name`.
    pub(crate) fn declared(&self, name: &str, attribute: &str) -> Vec<String> {
        let children = self.tags[Output::ROOT].1.iter().map(|&child| &self.tags[child].0);
        children.filter_map(|tag| tag.value(name, attribute)).map(str::to_owned).collect()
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
            let indent = "  ".repeat(depth.min(MAX_INDENT));
            xml.push_str(&indent);
            if is_end {
                xml.extend(["</", tag.name, ">\n"]);
                continue;
            }
            origins.push((xml.len(), &tag.origin));
            tag.open(!children.is_empty(), &indent, &mut xml);
            xml.push('\n');
            if !children.is_empty() {
                pending.push((index, depth, true));
                let mut children = children.clone();
                // A state's own behaviour reads best before the states inside it, and a chart's housekeeping after.
                children.sort_by_key(|&child| match self.tags[child].0.name {
                    "state" | "parallel" | "final" | "history" => 1,
                    "ev:transition" | "script" | COMMENT if tag.name == "scxml" => 2,
                    _ => 0,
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
