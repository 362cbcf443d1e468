//! Character and entity references. Only entities that the document itself defines as plain text are expanded.

use std::rc::Rc;

use evtick_runtime::{Diagnostic, Place, Result};
use rustc_hash::FxHashMap;

use super::syntax::{Departures, is_character, is_name, is_space, with_line_feeds};

/// How many bytes of entities' definitions and attributes' defaults one file may expand.
const MAX_EXPANSION: usize = 4 << 20;
const MAX_NESTING: usize = 16;

#[derive(Default)]
pub(super) struct Entities {
    /// The replacement texts. That of a parameter entity is under `%name`, and an external entity has none.
    definitions: FxHashMap<String, Option<Rc<str>>>,
    expanded: usize,
    /// Whether a reference has named a control character, as only XML 1.1 allows.
    has_control: bool,
}

impl Entities {
    /// Declares an entity with the value in its quotes, or as external. The first declaration binds.
    pub(super) fn declare(&mut self, name: &str, literal: Option<&str>) -> Result<()> {
        let replacement = literal.map(|literal| self.replacement_text(literal)).transpose()?;
        self.definitions.entry(name.to_owned()).or_insert(replacement);
        Ok(())
    }

    /// References to characters are replaced when an entity is declared, and those to entities when it is used.
    fn replacement_text(&mut self, mut literal: &str) -> Result<Rc<str>> {
        if literal.contains('%') {
            return Err(Diagnostic::error("the value of an entity may not hold `%`").with_help("write it as `&#37;`"));
        }
        let mut text = String::new();
        while let Some((plain, name, rest)) = next_reference(literal)? {
            text.push_str(plain);
            match name.strip_prefix('#') {
                Some(number) => text.push(self.character(number)?),
                None if is_name(name) => text.extend(["&", name, ";"]),
                None => return Err(bare_ampersand()),
            }
            literal = rest;
        }
        Ok((text + literal).into())
    }

    /// The value of an attribute, whose line breaks and tabs are spaces.
    pub(super) fn attribute(&mut self, raw: &str) -> Result<String> {
        if raw.contains('<') {
            return Err(Diagnostic::error("an attribute may not contain `<`")
                .with_help("write it as `&lt;`, or look for a missing closing quote"));
        }
        let mut value = String::with_capacity(raw.len());
        self.append_text(&with_line_feeds(raw), true, &mut value, 0).map(|()| value)
    }

    /// What `&name;` stands for between tags.
    pub(super) fn content(&mut self, name: &str) -> Result<String> {
        let mut text = String::new();
        self.append_reference(name, false, &mut text, 0).map(|()| text)
    }

    fn append_text(&mut self, mut text: &str, is_attribute: bool, out: &mut String, nesting: usize) -> Result<()> {
        let append = |plain: &str, out: &mut String| match is_attribute && plain.contains(['\t', '\n', '\r']) {
            true => out.push_str(&plain.replace(is_space, " ")),
            false => out.push_str(plain),
        };
        while let Some((plain, name, rest)) = next_reference(text)? {
            append(plain, out);
            self.append_reference(name, is_attribute, out, nesting)?;
            text = rest;
        }
        append(text, out);
        Ok(())
    }

    fn append_reference(&mut self, name: &str, is_attribute: bool, out: &mut String, nesting: usize) -> Result<()> {
        if let Some(text) = quick_xml::escape::resolve_xml_entity(name) {
            out.push_str(text);
        } else if let Some(number) = name.strip_prefix('#') {
            out.push(self.character(number)?);
        } else if !is_name(name) {
            return Err(bare_ampersand());
        } else {
            let text = self.expand(name, nesting)?;
            if text.contains('<') || (!is_attribute && text.contains("]]>")) {
                return Err(Diagnostic::error(format!("the entity `&{name};` holds markup, which is not supported"))
                    .with_help("include markup with <xi:include href=\"…\"/>; for the character `<`, write `&lt;`"));
            }
            self.append_text(&text, is_attribute, out, nesting + 1)?;
        }
        Ok(())
    }

    fn character(&mut self, number: &str) -> Result<char> {
        let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
        let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
        let character = code.and_then(char::from_u32).filter(|&it| is_character(it) || ('\u{1}'..' ').contains(&it));
        self.has_control |= character.is_some_and(|character| !is_character(character));
        character.ok_or_else(|| Diagnostic::error(format!("`&#{number:.20};` is not a character")))
    }

    /// Warns if a reference at this place has named a control character.
    pub(super) fn report(&mut self, place: &Place, departures: &mut Departures) {
        if std::mem::take(&mut self.has_control) {
            let help = "other tools will refuse the file; in a script, write an escape such as \\u001b";
            departures.add(place, "XML 1.0 has no control characters, even as references", help);
        }
    }

    /// The replacement text of the entity `name` or `%name`, which counts towards the limit.
    pub(super) fn expand(&mut self, name: &str, nesting: usize) -> Result<Rc<str>> {
        let reference = || format!("{}{name};", if name.starts_with('%') { "" } else { "&" });
        let text = match self.definitions.get(name) {
            Some(Some(text)) => Rc::clone(text),
            Some(None) => {
                let error = format!("`{}` is an external entity, and evtick never loads one", reference());
                return Err(Diagnostic::error(error).with_help("include it with <xi:include href=\"…\"/> instead"));
            }
            None => {
                return Err(Diagnostic::error(format!("the entity `{}` is not defined", reference()))
                    .with_help("XML knows only &lt; &gt; &amp; &quot; &apos; and numbers such as &#160;"));
            }
        };
        if !self.charge(text.len() + 1) || nesting == MAX_NESTING {
            return Err(Diagnostic::error(format!(
                "the entity `{}` expands past the limit of {} MiB and {MAX_NESTING} levels",
                reference(),
                MAX_EXPANSION >> 20
            )));
        }
        Ok(text)
    }

    /// Counts an attribute's default towards the limit.
    pub(super) fn count_default(&mut self, bytes: usize) -> Result<()> {
        let message = || format!("the defaults of attributes expand past the limit of {} MiB", MAX_EXPANSION >> 20);
        if self.charge(bytes) { Ok(()) } else { Err(Diagnostic::error(message())) }
    }

    fn charge(&mut self, bytes: usize) -> bool {
        self.expanded += bytes;
        self.expanded <= MAX_EXPANSION
    }
}

/// The text before the first reference, what stands between its `&` and `;`, and the rest.
fn next_reference(text: &str) -> Result<Option<(&str, &str, &str)>> {
    let Some((plain, reference)) = text.split_once('&') else { return Ok(None) };
    let (name, rest) = reference.split_once(';').ok_or_else(bare_ampersand)?;
    Ok(Some((plain, name, rest)))
}

pub(super) fn bare_ampersand() -> Diagnostic {
    Diagnostic::error("a `&` in XML must start a reference").with_help("write `&` as `&amp;`, and `&&` as `&amp;&amp;`")
}
