//! From text to a tree. quick-xml finds the tokens; the checks that it leaves out are made here.

mod doctype;
mod entities;
mod include;
mod namespaces;
mod syntax;
mod tag;

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Place, Result, Source, Text};
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::{BytesStart, Event};

use self::doctype::Doctype;
use self::entities::bare_ampersand;
use self::include::{Base, Included, Includes, Role};
use self::namespaces::Namespaces;
use self::syntax::{Departures, declared_version, is_space, require_characters, with_line_feeds};
use crate::tree::{Child, Node};
use crate::{Document, Element, Files, MAX_DEPTH};

/// How many elements a document may have, with those that it includes.
const MAX_ELEMENTS: usize = 3_000_000;

fn parse(source: &Arc<Source>, files: Option<&Files>) -> Result<Document> {
    let (nodes, open, departures) = Default::default();
    let mut tree = Tree { nodes, open, departures, includes: Includes::new(files) };
    tree.read(source)?;
    if tree.nodes.is_empty() {
        return Err(Diagnostic::error("what this document includes has no root element").at(&source.place(0..0)));
    }
    Ok(Document { root: Element { nodes: tree.nodes.into(), index: 0 }, warnings: tree.departures.warnings })
}

/// The tree under construction, which included files add to as well.
struct Tree<'a> {
    nodes: Vec<Node>,
    open: Vec<Open>,
    departures: Departures,
    includes: Includes<'a>,
}

/// An element whose end tag is still to come.
struct Open {
    role: Role,
    name: Text,
    start_tag: Place,
    declarations: Vec<(Text, Text)>,
    base: Base,
    /// The node that takes its content: its own, or for an element of XInclude the one around it.
    container: Option<usize>,
}

/// The reading of one file.
#[derive(Default)]
struct Reading {
    doctype: Doctype,
    namespaces: Namespaces,
    /// How many elements were open when this file began.
    outer: usize,
    has_doctype: bool,
    has_root: bool,
}

impl Tree<'_> {
    fn read(&mut self, source: &Arc<Source>) -> Result<()> {
        let text = source.text();
        require_characters(source)?;
        let mut reading = Reading { outer: self.open.len(), ..Reading::default() };
        // quick-xml would skip a leftover byte-order mark without counting it in its positions.
        let skipped = text.len() - text.trim_start_matches('\u{feff}').len();
        let mut reader = quick_xml::Reader::from_str(&text[skipped..]);
        loop {
            let start = skipped + reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                let at = skipped + reader.error_position() as usize;
                self.malformed(&error).at(&source.place(at..at + 1))
            })?;
            if event == Event::Eof {
                return self.finish(source, &reading);
            }
            let place = source.place(start..skipped + reader.buffer_position() as usize);
            self.take(event, &place, &mut reading).map_err(|error| error.at(&place))?;
        }
    }

    fn take(&mut self, event: Event, place: &Place, reading: &mut Reading) -> Result<()> {
        let (raw, is_outside) = (&place.source().text()[place.bytes()], self.open.len() == reading.outer);
        match event {
            Event::Start(tag) => self.open_element(&tag, place, reading)?,
            Event::Empty(tag) => {
                self.open_element(&tag, place, reading)?;
                self.close_element(reading)?;
            }
            Event::End(_) => self.close_element(reading)?,
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if is_outside => {
                self.require_blank(raw, place, reading)?;
            }
            Event::Text(_) => {
                if let Some(at) = raw.find("]]>").map(|at| place.bytes().start + at) {
                    let help = "write `]] >` or `]]&gt;`, or other tools will refuse the file";
                    self.departures.add(&place.source().place(at..at + 3), "text may not hold `]]>`", help);
                }
                self.add_text(&with_line_feeds(raw), place)?;
            }
            Event::CData(data) => self.add_text(&with_line_feeds(&String::from_utf8_lossy(&data)), place)?,
            Event::GeneralRef(name) => {
                let text = reading.doctype.entities.content(&String::from_utf8_lossy(&name))?;
                reading.doctype.entities.report(place, &mut self.departures);
                self.add_text(&text, place)?;
            }
            Event::Decl(_) | Event::DocType(_) if reading.has_root => {
                return Err(Diagnostic::error("a declaration must come before the root element"));
            }
            Event::Decl(_) => self.check_declaration(raw, place)?,
            Event::DocType(_) if std::mem::replace(&mut reading.has_doctype, true) => {
                return Err(Diagnostic::error("a document has at most one <!DOCTYPE>, and this is a second"));
            }
            Event::DocType(_) => reading.doctype.read(place, &mut self.departures)?,
            Event::Comment(content) => self.departures.check_comment(&String::from_utf8_lossy(&content), place),
            Event::PI(content) => self.departures.check_instruction(&String::from_utf8_lossy(&content), place),
            Event::Eof => {}
        }
        Ok(())
    }

    fn check_declaration(&mut self, raw: &str, place: &Place) -> Result<()> {
        let text = place.source().text();
        if !text[..place.bytes().start].trim_matches('\u{feff}').is_empty() {
            let help = "move it to the very start, or other tools may refuse the file";
            self.departures.add(place, "the XML declaration is not the first thing in the file", help);
            return Ok(());
        }
        match raw.strip_prefix("<?xml").and_then(|rest| declared_version(rest.strip_suffix("?>")?)) {
            // Only these would be read otherwise than XML 1.1 says.
            Some("1.1") if text.contains(['\u{85}', '\u{2028}']) => {
                return Err(Diagnostic::error("the line ends of XML 1.1, U+0085 and U+2028, are not supported"));
            }
            Some(_) => {}
            None => {
                let help = "write it as <?xml version=\"1.0\" encoding=\"UTF-8\"?>";
                self.departures.add(place, "the XML declaration is not well-formed", help);
            }
        }
        Ok(())
    }

    fn require_blank(&mut self, raw: &str, place: &Place, reading: &Reading) -> Result<()> {
        if let Some(at) = raw.find(|character: char| !character.is_whitespace()).map(|at| place.bytes().start + at) {
            let problem =
                if reading.has_root { "there is text after the root element" } else { "this is not an XML document" };
            return Err(Diagnostic::error(problem).at(&place.source().place(at..at + 1)));
        }
        if !raw.chars().all(is_space) {
            self.departures.add(place, "there is an unusual space outside the root element", "take it out");
        }
        Ok(())
    }

    fn open_element(&mut self, tag: &BytesStart, place: &Place, reading: &mut Reading) -> Result<()> {
        let around = self.open[reading.outer..].last();
        if around.is_none() && std::mem::replace(&mut reading.has_root, true) {
            return Err(second_root());
        }
        if self.open.len() == MAX_DEPTH {
            return Err(Diagnostic::error(format!("elements may nest at most {MAX_DEPTH} deep")));
        }
        let node = tag::read(tag, place.clone(), &mut reading.doctype, &mut reading.namespaces, &mut self.departures)?;
        let base = self.includes.base(&node, around.map(|around| &around.base), &mut self.departures);
        let mut role = Role::of(&node, self.open[reading.outer..].last_mut().map(|around| &mut around.role))?;
        let included = match &mut role {
            Role::Include(state) => self.includes.fetch(&node, &base, state, &mut self.departures)?,
            _ => None,
        };
        let (name, declarations) = (node.name.text.clone(), node.declarations.clone());
        let container = match role {
            Role::Element => Some(self.add_node(node, reading)?),
            _ => self.open.last().and_then(|around| around.container),
        };
        self.open.push(Open { role, name, start_tag: place.clone(), declarations, base, container });
        match included {
            Some(Included::Text(source)) => {
                require_characters(&source)?;
                self.append_text(source.text(), source.place(0..source.text().len()))
            }
            Some(Included::Document(source)) => self.read(&source).map(|()| self.includes.leave()),
            None => Ok(()),
        }
    }

    fn add_node(&mut self, mut node: Node, reading: &Reading) -> Result<usize> {
        let index = self.nodes.len();
        if index == MAX_ELEMENTS {
            return Err(Diagnostic::error(format!("a document may have at most {MAX_ELEMENTS} elements")));
        }
        node.parent = self.open.last().and_then(|around| around.container);
        match node.parent {
            Some(parent) => self.nodes[parent].children.push(Child::Element(index)),
            None if index > 0 => return Err(second_root()),
            None => {}
        }
        // What the elements of XInclude declare outlives them, and an included file inherits no default namespace.
        let dropped = self.open[reading.outer..].iter().rev().take_while(|open| !matches!(open.role, Role::Element));
        let is_included = reading.outer > 0 && dropped.clone().count() == self.open.len() - reading.outer;
        let none = is_included.then(<(Text, Text)>::default);
        for declaration in dropped.flat_map(|open| &open.declarations).chain(&none) {
            if node.declarations.iter().all(|own| own.0 != declaration.0) {
                node.declarations.push(declaration.clone());
            }
        }
        self.nodes.push(node);
        Ok(index)
    }

    fn close_element(&mut self, reading: &mut Reading) -> Result<()> {
        let Some(open) = self.open.pop() else { return Ok(()) };
        reading.namespaces.leave(&open.declarations);
        if let (Role::Element, Some(index)) = (&open.role, open.container) {
            self.nodes[index].end = self.nodes.len();
        }
        open.role.finish().map_err(|error| error.at(&open.start_tag))
    }

    fn add_text(&mut self, text: &str, place: &Place) -> Result<()> {
        match self.open.last() {
            Some(Open { role: Role::Element | Role::Fallback, .. }) => self.append_text(text, place.clone()),
            _ => Ok(()),
        }
    }

    fn append_text(&mut self, text: &str, place: Place) -> Result<()> {
        let Some(parent) = self.open.last().and_then(|open| open.container) else {
            let error = Diagnostic::error("text cannot take the place of the root element");
            return if text.chars().all(is_space) { Ok(()) } else { Err(error) };
        };
        match self.nodes[parent].children.last_mut() {
            Some(Child::Text(before, whole)) => {
                before.push_str(text);
                if Arc::ptr_eq(whole.source(), place.source()) {
                    *whole = place.source().place(whole.bytes().start..place.bytes().end);
                }
            }
            _ => self.nodes[parent].children.push(Child::Text(text.to_owned(), place)),
        }
        Ok(())
    }

    fn finish(&self, source: &Arc<Source>, reading: &Reading) -> Result<()> {
        if let Some(Open { name, start_tag, .. }) = self.open[reading.outer..].last() {
            let error = Diagnostic::error(format!("the file ends before this <{name}> is closed"));
            return Err(error.at(start_tag).with_help(format!("it may be cut off; if not, add </{name}>")));
        }
        if !reading.has_root {
            return Err(Diagnostic::error("the file is empty: it has no root element").at(&source.place(0..0)));
        }
        Ok(())
    }

    fn malformed(&self, error: &Error) -> Diagnostic {
        match (error, self.open.last()) {
            (Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }), Some(open)) => {
                Diagnostic::error(format!("</{found}> comes where </{expected}> is needed"))
                    .with_related(&open.start_tag, "this element is still open")
            }
            (Error::IllFormed(IllFormedError::UnclosedReference), _) => bare_ampersand(),
            (Error::Syntax(syntax), _) => Diagnostic::error(format!("malformed XML: {syntax}"))
                .with_help("the file may be cut off, or lack a quote; in a script, write `<` as `&lt;`"),
            _ => Diagnostic::error(format!("malformed XML: {error}")),
        }
    }
}

fn second_root() -> Diagnostic {
    Diagnostic::error("a document has one root element, and this is a second")
}

impl Document {
    /// Parses text that is not a file of its own, so it can include nothing.
    pub fn parse(source: &Arc<Source>) -> Result<Document> {
        parse(source, None)
    }
}

impl Files {
    /// A file as XML, with what it includes by XInclude.
    pub fn document(&self, name: &str) -> Result<Document> {
        let (source, warning) = crate::decode::decode_as(name, &self.bytes(name)?, None)?;
        let mut document = parse(&source, Some(self))?;
        document.warnings.splice(..0, warning);
        Ok(document)
    }
}
