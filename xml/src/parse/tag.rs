//! Start tags: names and attributes.

use std::ops::Range;

use evtick_runtime::{Diagnostic, Place, Result, Text};
use quick_xml::events::BytesStart;
use quick_xml::events::attributes::AttrError;
use rustc_hash::{FxHashMap, FxHashSet};

use super::doctype::Doctype;
use super::namespaces::{self, Namespaces, UNDECLARED};
use super::syntax::{Departures, is_qualified_name, is_space};
use crate::Attribute;
use crate::tree::{Node, QualifiedName};

/// Reads a start tag, and enters the scope of the namespaces that it declares.
pub(super) fn read(
    tag: &BytesStart,
    place: Place,
    doctype: &mut Doctype,
    namespaces: &mut Namespaces,
    departures: &mut Departures,
) -> Result<Node> {
    let name = checked_name(tag.name().as_ref(), &place, departures)?;
    let (mut attributes, mut declarations) = (Vec::new(), Vec::new());
    for attribute in all_attributes(tag, &name, &place, doctype, departures)? {
        match namespaces::declaration(&attribute.name.text, &attribute.value, &attribute.name_place, departures)? {
            Some(declaration) => declarations.push(declaration),
            None => attributes.push(attribute),
        }
    }
    namespaces.enter(&declarations);
    for Attribute { name, name_place, .. } in &mut attributes {
        if let Some((prefix, _)) = name.text.split_once(':') {
            name.namespace = namespaces.resolve(prefix, name_place, departures);
        }
    }
    require_distinct(&attributes)?;
    let namespace = namespaces.resolve(name.split_once(':').map_or("", |(prefix, _)| prefix), &place, departures);
    let name = QualifiedName { text: name, namespace };
    Ok(Node { name, attributes, declarations, children: Vec::new(), parent: None, end: 0, start_tag: place })
}

/// Those that are written and those that have a default, with the declarations of namespaces among them.
fn all_attributes(
    tag: &BytesStart,
    element: &str,
    place: &Place,
    doctype: &mut Doctype,
    departures: &mut Departures,
) -> Result<Vec<Attribute>> {
    let (source, declared) = (place.source(), doctype.attributes.get(element));
    let (mut attributes, mut seen) = (Vec::new(), FxHashSet::default());
    let unresolved = |text| QualifiedName { text, namespace: Text::default() };
    // quick-xml's own check for repeated attributes is quadratic.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| malformed(&error, place))?;
        let place_of = |bytes: &[u8]| source.place(position(bytes, source.text()));
        let (name_place, value_place) = (place_of(attribute.key.as_ref()), place_of(&attribute.value));
        let text = checked_name(attribute.key.as_ref(), &name_place, departures)?;
        if !seen.insert(attribute.key.into_inner()) {
            return Err(Diagnostic::error(format!("the attribute `{text}` is given twice")).at(&name_place));
        }
        if !source.text()[..name_place.bytes().start].ends_with(is_space) {
            departures.add(&name_place, "an attribute needs a space before it", "other tools will refuse the file");
        }
        let value = doctype.entities.attribute(&String::from_utf8_lossy(&attribute.value));
        let mut value = value.map_err(|error| error.at(&value_place))?;
        doctype.entities.report(&value_place, departures);
        if let Some(declared) = declared {
            value = declared.normalize(&text, value);
        }
        attributes.push(Attribute { name: unresolved(text), value, name_place, place: value_place });
    }
    for (name, value) in declared.iter().flat_map(|declared| &declared.defaults) {
        if !seen.contains(name.as_bytes()) {
            doctype.entities.count_default(name.len() + value.len())?;
            let name = unresolved(checked_name(name.as_bytes(), place, departures)?);
            attributes.push(Attribute { name, value: value.clone(), name_place: place.clone(), place: place.clone() });
        }
    }
    Ok(attributes)
}

/// Two prefixes may stand for one namespace.
fn require_distinct(attributes: &[Attribute]) -> Result<()> {
    let mut seen = FxHashMap::default();
    for attribute in attributes.iter().filter(|attribute| !matches!(attribute.namespace(), "" | UNDECLARED)) {
        if let Some(first) = seen.insert((attribute.namespace(), attribute.name()), attribute.qualified_name()) {
            let second = attribute.qualified_name();
            return Err(Diagnostic::error(format!("the attribute `{first}` is given twice, here as `{second}`"))
                .at(attribute.name_place())
                .with_help(format!("both prefixes stand for `{}`", attribute.namespace())));
        }
    }
    Ok(())
}

/// Where `part`, which the reader borrowed from `text`, lies in it.
fn position(part: &[u8], text: &str) -> Range<usize> {
    let start = part.as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len());
    start..start + part.len()
}

fn checked_name(bytes: &[u8], place: &Place, departures: &mut Departures) -> Result<Text> {
    let name = String::from_utf8_lossy(bytes);
    if is_qualified_name(&name) {
        return Ok((*name).into());
    }
    let starts_well = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    let fits =
        |c: char| if c.is_ascii() { c.is_ascii_alphanumeric() || "_-.:".contains(c) } else { !c.is_whitespace() };
    if starts_well && name.chars().all(fits) {
        let help = "a name has letters, digits, `_`, `-` and `.`, and at most one colon, after its prefix";
        departures.add(place, "this is not a name that XML allows", help);
        return Ok((*name).into());
    }
    let shown: String = name.chars().take(40).collect();
    let help = match name.contains(|c: char| c.is_whitespace()) {
        true => "it holds an unusual space, such as a no-break space; type an ordinary one",
        false => "look for a missing quote; in a script, write `<` as `&lt;`",
    };
    Err(Diagnostic::error(format!("malformed XML: `{shown}` is not a name")).at(place).with_help(help))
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
