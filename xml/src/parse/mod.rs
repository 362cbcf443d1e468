//! From text to a tree. quick-xml finds the tokens; the checks that it leaves out are made here.

mod include;
mod tag;

use std::ops::Range;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Place, Result, Source};
use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::{BytesStart, Event};

use crate::entities::{Entities, bare_ampersand};
use crate::tree::{Child, Node};
use crate::{Document, Element, Files, MAX_DEPTH};
use tag::Namespaces;

/// How many elements a document may have, with those that it includes.
const MAX_ELEMENTS: usize = 3_000_000;

pub(crate) fn parse(source: &Arc<Source>, files: Option<&Files>) -> Result<Document> {
    let mut tree =
        Tree { files, nodes: Vec::new(), open: Vec::new(), warnings: Vec::new(), includes: Default::default() };
    tree.read(source)?;
    Ok(Document { root: Element { nodes: tree.nodes.into(), index: 0 }, warnings: tree.warnings })
}

/// The tree under construction, which included files add to as well.
struct Tree<'a> {
    files: Option<&'a Files>,
    nodes: Vec<Node>,
    /// The elements whose end tags are still to come.
    open: Vec<usize>,
    warnings: Vec<Diagnostic>,
    includes: include::Includes,
}

/// The reading of one file.
struct Reading<'a> {
    source: &'a Arc<Source>,
    entities: Entities,
    namespaces: Namespaces,
    /// How many elements were open when this file began.
    outer: usize,
    has_root: bool,
}

impl Tree<'_> {
    fn read(&mut self, source: &Arc<Source>) -> Result<()> {
        let text = source.text();
        if let Some(at) = text.find(|c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r')) {
            let error =
                Diagnostic::error(format!("XML cannot hold the control character {:#04x}", text.as_bytes()[at]));
            return Err(error.at(&source.place(at..at + 1)).with_help("the file may be damaged, or not be XML"));
        }
        let (entities, namespaces) = Default::default();
        let mut reading = Reading { source, entities, namespaces, outer: self.open.len(), has_root: false };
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
                return self.finish(&reading);
            }
            let bytes = start..skipped + reader.buffer_position() as usize;
            self.take(event, bytes.clone(), &mut reading).map_err(|error| error.at(&source.place(bytes)))?;
        }
    }

    fn take(&mut self, event: Event, bytes: Range<usize>, reading: &mut Reading) -> Result<()> {
        let (raw, place) = (reading.source.text().get(bytes.clone()).unwrap_or_default(), reading.source.place(bytes));
        let line_feeds = |text: &str| text.replace("\r\n", "\n").replace('\r', "\n");
        match event {
            Event::Start(tag) => self.open_element(&tag, place, reading)?,
            Event::Empty(tag) => {
                self.open_element(&tag, place, reading)?;
                self.close_element(reading)?;
            }
            Event::End(_) => self.close_element(reading)?,
            Event::Text(_) => self.add_text(&line_feeds(raw), place, reading)?,
            Event::CData(data) => self.add_text(&line_feeds(&String::from_utf8_lossy(&data)), place, reading)?,
            Event::GeneralRef(name) => {
                let mut text = String::new();
                reading.entities.append_reference(&String::from_utf8_lossy(&name), &mut text, 0)?;
                self.add_text(&text, place, reading)?;
            }
            Event::Decl(_) | Event::DocType(_) if reading.has_root => {
                return Err(Diagnostic::error("a declaration must come before the root element"));
            }
            Event::Decl(_) if !reading.source.text()[..place.bytes().start].trim_matches('\u{feff}').is_empty() => {
                let warning =
                    Diagnostic::warning("nonstandard-xml", "the XML declaration is not the first thing in the file");
                self.warnings.push(
                    warning.at(&place).with_help("move it to the very start, or other tools may refuse the file"),
                );
            }
            Event::DocType(_) => reading.entities.declare(raw.get(2..).unwrap_or_default()),
            Event::Decl(_) | Event::Comment(_) | Event::PI(_) | Event::Eof => {}
        }
        Ok(())
    }

    fn open_element(&mut self, tag: &BytesStart, place: Place, reading: &mut Reading) -> Result<()> {
        if self.open.len() == reading.outer && std::mem::replace(&mut reading.has_root, true) {
            return Err(Diagnostic::error("a document has one root element, and this is a second"));
        }
        if self.open.len() == MAX_DEPTH {
            return Err(Diagnostic::error(format!("elements may nest at most {MAX_DEPTH} deep")));
        }
        if self.nodes.len() == MAX_ELEMENTS {
            return Err(Diagnostic::error(format!("a document may have at most {MAX_ELEMENTS} elements")));
        }
        let mut node = tag::read(tag, place, reading, &mut self.warnings)?;
        let index = self.nodes.len();
        node.parent = self.open.last().copied();
        if let Some(parent) = node.parent {
            self.nodes[parent].children.push(Child::Element(index));
        }
        self.nodes.push(node);
        self.open.push(index);
        Ok(())
    }

    fn close_element(&mut self, reading: &mut Reading) -> Result<()> {
        let Some(index) = self.open.pop() else { return Ok(()) };
        self.nodes[index].end = self.nodes.len();
        reading.namespaces.leave(&self.nodes[index].declarations);
        self.expand_include(index)
    }

    fn add_text(&mut self, text: &str, place: Place, reading: &Reading) -> Result<()> {
        if self.open.len() > reading.outer {
            self.append_text(text, place);
        } else if let Some(first) = text.find(|character: char| !character.is_whitespace()) {
            let problem =
                if reading.has_root { "there is text after the root element" } else { "this is not an XML document" };
            return Err(Diagnostic::error(problem).at(&first_character(&place, first)));
        }
        Ok(())
    }

    fn append_text(&mut self, text: &str, place: Place) {
        let Some(&parent) = self.open.last() else { return };
        match self.nodes[parent].children.last_mut() {
            Some(Child::Text(before, whole)) => {
                before.push_str(text);
                if Arc::ptr_eq(whole.source(), place.source()) {
                    *whole = place.source().place(whole.bytes().start..place.bytes().end);
                }
            }
            _ => self.nodes[parent].children.push(Child::Text(text.to_owned(), place)),
        }
    }

    fn finish(&self, reading: &Reading) -> Result<()> {
        if let Some(&unclosed) = self.open[reading.outer..].last() {
            let node = &self.nodes[unclosed];
            let error = Diagnostic::error(format!("the file ends before this <{}> is closed", node.name.text));
            return Err(error
                .at(&node.start_tag)
                .with_help(format!("it may be cut off; if not, add </{}>", node.name.text)));
        }
        if !reading.has_root {
            return Err(Diagnostic::error("the file is empty: it has no root element").at(&reading.source.place(0..0)));
        }
        Ok(())
    }

    fn malformed(&self, error: &Error) -> Diagnostic {
        match (error, self.open.last()) {
            (Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }), Some(&open)) => {
                Diagnostic::error(format!("</{found}> comes where </{expected}> is needed"))
                    .with_related(&self.nodes[open].start_tag, "this element is still open")
            }
            (Error::IllFormed(IllFormedError::UnclosedReference), _) => bare_ampersand(),
            (Error::Syntax(syntax), _) => Diagnostic::error(format!("malformed XML: {syntax}"))
                .with_help("the file may be cut off, or lack a quote; in a script, write `<` as `&lt;`"),
            _ => Diagnostic::error(format!("malformed XML: {error}")),
        }
    }
}

/// The place of the first character of `text` that is not blank, which is at least `offset` bytes in.
fn first_character(text: &Place, offset: usize) -> Place {
    let raw = &text.source().text()[text.bytes()];
    let start = text.bytes().start + raw.find(|character: char| !character.is_whitespace()).unwrap_or(offset);
    text.source().place(start..start + 1)
}
