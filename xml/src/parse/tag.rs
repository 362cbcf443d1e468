//! Start tags: names, attributes and namespaces.

use std::ops::Range;

use evtick_runtime::{Diagnostic, Place, Result, Text};
use quick_xml::events::BytesStart;
use quick_xml::events::attributes::AttrError;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reading;
use crate::tree::{Node, QualifiedName};
use crate::{Attribute, EVTICK_NAMESPACE};

/// What each prefix stands for, innermost last.
#[derive(Default)]
pub(super) struct Namespaces {
    scopes: FxHashMap<Text, Vec<Text>>,
    undeclared: FxHashSet<String>,
}

impl Namespaces {
    fn enter(&mut self, declarations: &[(Text, Text)]) {
        for (prefix, namespace) in declarations {
            self.scopes.entry(prefix.clone()).or_default().push(namespace.clone());
        }
    }

    pub(super) fn leave(&mut self, declarations: &[(Text, Text)]) {
        for (prefix, _) in declarations {
            self.scopes.get_mut(prefix).and_then(Vec::pop);
        }
    }

    fn resolve(&mut self, prefix: &str, place: &Place, warnings: &mut Vec<Diagnostic>) -> Text {
        if let Some(namespace) = self.scopes.get(prefix).and_then(|scopes| scopes.last()) {
            return namespace.clone();
        }
        let assumed = match prefix {
            "" => return Text::default(),
            "xml" => return "http://www.w3.org/XML/1998/namespace".into(),
            "ev" => EVTICK_NAMESPACE,
            "xi" => super::include::XINCLUDE_NAMESPACE,
            _ => "urn:undeclared",
        };
        if self.undeclared.insert(prefix.to_owned()) {
            let help = match prefix {
                "ev" | "xi" => format!("add xmlns:{prefix}=\"{assumed}\" to the root element"),
                _ => "what carries it is taken to belong to another tool, and is ignored".to_owned(),
            };
            let warning = Diagnostic::warning("nonstandard-xml", format!("the prefix `{prefix}` is not declared"));
            warnings.push(warning.at(place).with_help(help));
        }
        assumed.into()
    }
}

pub(super) fn read(
    tag: &BytesStart,
    place: Place,
    reading: &mut Reading,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Node> {
    let name = checked_name(tag.name().as_ref())?;
    let (mut attributes, mut declarations) = (Vec::new(), Vec::new());
    let mut seen = FxHashSet::default();
    // quick-xml's own check for repeated attributes is quadratic.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| malformed(&error, &place))?;
        let place_of = |bytes: &[u8]| reading.source.place(position(bytes, reading.source.text()));
        let (name_place, value_place) = (place_of(attribute.key.as_ref()), place_of(&attribute.value));
        let text = checked_name(attribute.key.as_ref()).map_err(|error| error.at(&name_place))?;
        if !seen.insert(attribute.key.into_inner()) {
            return Err(Diagnostic::error(format!("the attribute `{text}` is given twice")).at(&name_place));
        }
        let mut value = String::new();
        let raw = String::from_utf8_lossy(&attribute.value);
        reading.entities.append_attribute(&raw, &mut value).map_err(|error| error.at(&value_place))?;
        match text.strip_prefix("xmlns:").or((&*text == "xmlns").then_some("")) {
            Some(prefix) => declarations.push((prefix.into(), value.trim().into())),
            None => {
                let name = QualifiedName { text, namespace: Text::default() };
                attributes.push(Attribute { name, value, name_place, place: value_place });
            }
        }
    }
    reading.namespaces.enter(&declarations);
    for Attribute { name, name_place, .. } in &mut attributes {
        if let Some((prefix, _)) = name.text.split_once(':') {
            name.namespace = reading.namespaces.resolve(prefix, name_place, warnings);
        }
    }
    let namespace = reading.namespaces.resolve(name.split_once(':').map_or("", |(prefix, _)| prefix), &place, warnings);
    let name = QualifiedName { text: name, namespace };
    Ok(Node { name, attributes, declarations, children: Vec::new(), parent: None, end: 0, start_tag: place })
}

/// Where `part`, which the reader borrowed from `text`, lies in it.
fn position(part: &[u8], text: &str) -> Range<usize> {
    let start = part.as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len());
    start..start + part.len()
}

fn checked_name(bytes: &[u8]) -> Result<Text> {
    let name = String::from_utf8_lossy(bytes);
    let starts_well = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    let fits =
        |c: char| if c.is_ascii() { c.is_ascii_alphanumeric() || "_-.:".contains(c) } else { !c.is_whitespace() };
    if starts_well && name.chars().all(fits) {
        return Ok((*name).into());
    }
    let shown: String = name.chars().take(40).collect();
    let help = match name.contains(|c: char| c.is_whitespace()) {
        true => "it holds an unusual space, such as a no-break space; type an ordinary one",
        false => "look for a missing quote; in a script, write `<` as `&lt;`",
    };
    Err(Diagnostic::error(format!("malformed XML: `{shown}` is not a name")).with_help(help))
}

fn malformed(error: &AttrError, tag: &Place) -> Diagnostic {
    let (offset, problem) = match *error {
        AttrError::ExpectedEq(offset) => (offset, "an attribute's name needs `=` and a value after it"),
        AttrError::ExpectedValue(offset) => (offset, "an attribute needs a value after its `=`"),
        AttrError::UnquotedValue(offset) => (offset, "an attribute's value needs straight quotes around it"),
        AttrError::ExpectedQuote(offset, _) => (offset, "an attribute's value lacks its closing quote"),
        AttrError::Duplicated(offset, _) => (offset, "an attribute is given twice"),
    };
    let at = tag.bytes().start + 1 + offset;
    Diagnostic::error(format!("malformed XML: {problem}"))
        .at(&tag.source().place(at..at + 1))
        .with_help("look for a missing quote; in a script, write `<` as `&lt;`")
}
