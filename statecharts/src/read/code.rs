//! Attributes and content that hold code or data.

use evtick_runtime::{Diagnostic, Name, Place, Text};
use evtick_script::{Analysis, Data};
use evtick_xml::{Content, Element};

use super::dialects::is_universal;
use super::reader::Reader;
use crate::content::Handle;
use crate::{Attribute, Code};

impl Reader<'_> {
    /// An attribute, unless it is blank, as editors write one that was left empty.
    pub(super) fn given<'e>(&mut self, element: &'e Element, name: &str) -> Option<&'e evtick_xml::Attribute> {
        let attribute = element.attribute(name)?;
        let is_blank = attribute.value().trim().is_empty();
        if is_blank {
            self.tolerate(attribute.name_place(), format!("`{name}` is empty"), "it is taken to be absent");
        }
        (!is_blank).then_some(attribute)
    }

    /// An attribute that must be one word.
    pub(super) fn word(&mut self, element: &Element, name: &str) -> Option<Name> {
        let attribute = self.keep(element.require(name))?;
        let word = attribute.value().trim();
        if word.is_empty() || word.contains(char::is_whitespace) {
            self.error(attribute.place(), format!("`{name}` must be one word"));
            return None;
        }
        Some(Name::new(word))
    }

    /// Notes whether code names `_event`.
    pub(super) fn note_event(&mut self, text: &str) {
        let reads = text.contains("_event") || text.contains("\\u");
        self.hides_event |= reads && ["function", "=>", "class", "){", ") {"].iter().any(|sign| text.contains(sign));
        self.shares_event |= reads;
    }

    pub(super) fn code(&mut self, text: &str, place: &Place) -> Code {
        let text = &*self.quote_states(text, place);
        if !is_universal(text) {
            self.note_code(place);
        }
        self.note_event(text);
        let handle = Handle { expression: self.builder.expression(text, place) };
        Code { text: text.to_owned(), place: place.clone(), handle }
    }

    /// Notes something whose meaning depends on the data model.
    pub(super) fn note_code(&mut self, place: &Place) {
        self.first_code.get_or_insert_with(|| place.clone());
    }

    pub(super) fn optional_code(&mut self, element: &Element, name: &str) -> Option<Code> {
        self.given(element, name).map(|attribute| self.code(attribute.value(), attribute.place()))
    }

    /// The code of an extension, whose failure would stop the run, and which must therefore parse.
    pub(super) fn sound_code(&mut self, attribute: &evtick_xml::Attribute) -> Option<Code> {
        if attribute.value().trim().is_empty() {
            self.error(attribute.name_place(), format!("`{}` is empty", attribute.qualified_name()));
            return None;
        }
        let analysis = Analysis::of_expression(attribute.value(), attribute.place());
        let with_unit = |error: Diagnostic| match super::parse_delay(attribute.value()) {
            Some(seconds) => error.with_help(format!("this is an expression, in seconds: write {seconds}")),
            None => error,
        };
        // An outline shows even broken code.
        if self.keep(analysis.map_err(with_unit)).is_none() && !self.environment.adaptation.is_outline {
            return None;
        }
        Some(self.code(attribute.value(), attribute.place()))
    }

    /// `name` or `nameexpr`.
    pub(super) fn either(&mut self, element: &Element, name: &str) -> Option<Attribute> {
        match (self.given(element, name), self.optional_code(element, &format!("{name}expr"))) {
            (Some(_), Some(computed)) => {
                self.error(
                    element.place(),
                    format!("<{}> takes `{name}` or `{name}expr`, not both", element.qualified_name()),
                );
                Some(Attribute::Computed(computed))
            }
            (Some(literal), None) => Some(Attribute::Literal(Text::lasting(literal.value().trim()))),
            (None, computed) => computed.map(Attribute::Computed),
        }
    }

    pub(super) fn constant(&mut self, data: Data, text: &str, place: &Place) -> Code {
        let handle = Handle { expression: self.builder.data(data, place) };
        Code { text: text.to_owned(), place: place.clone(), handle }
    }

    /// The `expr` of an element, or else what it holds, as JSON, XML or text.
    pub(super) fn value_of(&mut self, element: &Element) -> Option<Code> {
        let has_elements = element.children().next().is_some();
        if let Some(code) = self.optional_code(element, "expr") {
            if let Some(text) = element.text_place() {
                self.tolerate(
                    text,
                    format!("<{}> has both `expr` and content", element.qualified_name()),
                    "the content is ignored",
                );
            }
            return Some(code);
        }
        let as_written = |content| match content {
            Content::Element(child) => child.to_xml(),
            Content::Text(text, _) if has_elements => evtick_xml::escape(text.trim()).into_owned(),
            Content::Text(text, _) => text.to_owned(),
        };
        let text: String = element.content().map(as_written).collect();
        match element.text_place() {
            _ if text.trim().is_empty() => None,
            Some(place) if !has_elements && self.is_code_body(element, &text, place) => Some(self.code(&text, place)),
            _ => Some(self.constant(Data::from_content(&text), &text, element.place())),
        }
    }

    /// The text of the file that a `src` names.
    pub(super) fn file(&mut self, src: &evtick_xml::Attribute) -> evtick_runtime::Result<Place> {
        let files = &self.environment.files;
        let source = files.resolve(src.place().source().name(), src.value()).and_then(|name| files.text(&name));
        source.map(|source| source.place(0..source.text().len())).map_err(|error| error.at(src.place()))
    }
}
