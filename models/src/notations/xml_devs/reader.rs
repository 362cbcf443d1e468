//! Reading elements whose names the paper spells in more than one case.

use evtick_runtime::{Diagnostic, Name, Place, Result};
use evtick_xml::{Element, Files};

/// A name or a value, and where it is written.
#[derive(Clone)]
pub(super) struct Word {
    pub(super) text: Name,
    pub(super) place: Place,
}

pub(super) struct Reader<'a> {
    pub(super) files: &'a Files,
    pub(super) diagnostics: Vec<Diagnostic>,
}

pub(super) fn is_called(element: &Element, name: &str) -> bool {
    element.name().eq_ignore_ascii_case(name)
}

pub(super) fn children(parent: &Element, name: &str) -> Vec<Element> {
    parent.children().filter(|child| is_called(child, name)).collect()
}

impl Reader<'_> {
    pub(super) fn new(files: &Files) -> Reader<'_> {
        Reader { files, diagnostics: Vec::new() }
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub(super) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// The root of the file that `reference`, written in `element`, names.
    pub(super) fn open(&mut self, element: &Element, reference: &str) -> Option<Element> {
        let document = self.files.resolve(element.file(), reference).and_then(|name| self.files.document(&name));
        let document = self.keep(document.map_err(|error| error.at(element.place())))?;
        self.diagnostics.extend_from_slice(document.warnings());
        Some(document.root().clone())
    }

    /// Reports the attributes, children and text that `element` may not have.
    pub(super) fn allow(&mut self, element: &Element, attributes: &[&str], elements: &[&str]) {
        self.allow_markup(element, attributes, elements);
        if let Some(place) = element.text_place() {
            self.report(Diagnostic::error(format!("<{}> holds elements, not text", element.name())).at(place));
        }
    }

    fn allow_markup(&mut self, element: &Element, attributes: &[&str], elements: &[&str]) {
        self.diagnostics.extend(element.unknown_attributes(attributes));
        for child in element.children().filter(|child| !elements.iter().any(|name| is_called(child, name))) {
            let error = Diagnostic::error(format!("<{}> cannot hold <{}>", element.name(), child.name()));
            self.report(error.at(child.place()).suggest(child.name(), elements));
        }
    }

    /// The child that `parent` may have once.
    pub(super) fn optional(&mut self, parent: &Element, name: &str) -> Option<Element> {
        let found = children(parent, name);
        if let [first, second, ..] = &found[..] {
            let error = Diagnostic::error(format!("<{}> may hold only one <{name}>", parent.name()));
            self.report(error.at(second.place()).with_related(first.place(), "the first"));
        }
        found.into_iter().next()
    }

    pub(super) fn required(&mut self, parent: &Element, name: &str) -> Option<Element> {
        let child = self.optional(parent, name);
        if child.is_none() {
            self.report(Diagnostic::error(format!("<{}> needs a <{name}>", parent.name())).at(parent.place()));
        }
        child
    }

    /// The children of the optional child `list`, which must all be called one of `items`.
    pub(super) fn list(&mut self, parent: &Element, list: &str, items: &[&str]) -> Vec<Element> {
        let Some(list) = self.optional(parent, list) else {
            return Vec::new();
        };
        self.allow(&list, &[], items);
        list.children().filter(|child| items.iter().any(|item| is_called(child, item))).collect()
    }

    /// The text of an element that holds nothing else.
    pub(super) fn word(&mut self, element: &Element) -> Option<Word> {
        self.allow_markup(element, &[], &[]);
        let Some(place) = element.text_place() else {
            self.report(Diagnostic::error(format!("<{}> is empty", element.name())).at(element.place()));
            return None;
        };
        Some(Word { text: Name::new(element.text().trim()), place: place.clone() })
    }

    pub(super) fn field(&mut self, parent: &Element, name: &str) -> Option<Word> {
        let child = self.required(parent, name)?;
        self.word(&child)
    }

    pub(super) fn optional_field(&mut self, parent: &Element, name: &str) -> Option<Word> {
        let child = self.optional(parent, name)?;
        self.word(&child)
    }

    /// The distinct names in a list such as `<states>`.
    pub(super) fn names(&mut self, parent: &Element, list: &str, item: &str) -> Vec<Word> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut names = Vec::new();
        for element in self.list(parent, list, &[item]) {
            match self.word(&element) {
                Some(word) if seen.insert(word.text) => names.push(word),
                Some(Word { text, place }) => {
                    self.report(Diagnostic::error(format!("the {item} `{text}` is declared twice")).at(&place));
                }
                None => {}
            }
        }
        names
    }

    pub(super) fn model_name(&mut self, element: &Element) -> Option<Word> {
        let attribute = self.keep(element.require("modelName"))?;
        Some(Word { text: Name::new(attribute.value().trim()), place: attribute.place().clone() })
    }
}
