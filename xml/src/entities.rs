//! Character and entity references. Only entities that the document itself defines as plain text are expanded.

use evtick_runtime::{Diagnostic, Result};
use rustc_hash::FxHashMap;

/// How many bytes of entities' definitions one document may expand.
const MAX_EXPANSION: usize = 4 << 20;
const MAX_NESTING: usize = 16;

#[derive(Default)]
pub(crate) struct Entities {
    /// `None` for an external entity.
    definitions: FxHashMap<String, Option<std::rc::Rc<str>>>,
    expanded: usize,
}

impl Entities {
    /// Takes the entity declarations from the text of a `<!DOCTYPE>`.
    pub(crate) fn declare(&mut self, doctype: &str) {
        let mut rest = doctype;
        while let Some((_, markup)) = rest.split_once("<!") {
            rest = markup;
            if let Some(comment) = markup.strip_prefix("--") {
                rest = comment.split_once("-->").map_or("", |(_, after)| after);
            } else if let Some((name, definition)) =
                markup.strip_prefix("ENTITY").and_then(|text| text.trim_start().split_once(char::is_whitespace))
            {
                let definition = definition.trim_start();
                let quote = definition.chars().next().filter(|first| matches!(first, '"' | '\''));
                let quoted = quote.and_then(|quote| definition[1..].split_once(quote));
                rest = quoted.map_or(definition, |(_, after)| after);
                self.definitions.entry(name.to_owned()).or_insert(quoted.map(|(text, _)| text.into()));
            }
        }
    }

    /// Appends the value of an attribute, whose line breaks and tabs are spaces.
    pub(crate) fn append_attribute(&mut self, raw: &str, out: &mut String) -> Result<()> {
        if raw.contains('<') {
            return Err(Diagnostic::error("an attribute may not contain `<`")
                .with_help("write it as `&lt;`, or look for a missing closing quote"));
        }
        if raw.contains(['\r', '\n', '\t']) {
            return self.append_text(&raw.replace("\r\n", " ").replace(['\r', '\n', '\t'], " "), out, 0);
        }
        self.append_text(raw, out, 0)
    }

    fn append_text(&mut self, mut text: &str, out: &mut String, nesting: usize) -> Result<()> {
        while let Some((plain, reference)) = text.split_once('&') {
            out.push_str(plain);
            let (name, rest) = reference.split_once(';').ok_or_else(bare_ampersand)?;
            self.append_reference(name, out, nesting)?;
            text = rest;
        }
        out.push_str(text);
        Ok(())
    }

    /// Appends what `&name;` stands for.
    pub(crate) fn append_reference(&mut self, name: &str, out: &mut String, nesting: usize) -> Result<()> {
        if let Some(text) = quick_xml::escape::resolve_xml_entity(name) {
            out.push_str(text);
            return Ok(());
        }
        if let Some(number) = name.strip_prefix('#') {
            let code = number.strip_prefix('x').map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16));
            let character = code.ok().and_then(char::from_u32).filter(|&character| character != '\0');
            out.push(character.ok_or_else(|| Diagnostic::error(format!("`&{name};` is not a character")))?);
            return Ok(());
        }
        let definition = self.definition(name)?;
        self.expanded += definition.len() + 1;
        if self.expanded > MAX_EXPANSION || nesting == MAX_NESTING {
            return Err(Diagnostic::error(format!(
                "the entity `&{name};` expands past the limit of {} MiB and {MAX_NESTING} levels",
                MAX_EXPANSION >> 20
            )));
        }
        self.append_text(&definition, out, nesting + 1)
    }

    fn definition(&self, name: &str) -> Result<std::rc::Rc<str>> {
        let include_instead = "include it with <xi:include href=\"…\"/> instead";
        match self.definitions.get(name) {
            Some(Some(text)) if text.contains('<') => {
                Err(Diagnostic::error(format!("the entity `&{name};` holds markup")).with_help(include_instead))
            }
            Some(Some(text)) => Ok(text.clone()),
            Some(None) => {
                Err(Diagnostic::error(format!("`&{name};` is an external entity, and evtick never loads one"))
                    .with_help(include_instead))
            }
            None if name.is_empty() || name.contains(|c: char| !c.is_alphanumeric() && !"_-.:".contains(c)) => {
                Err(bare_ampersand())
            }
            None => Err(Diagnostic::error(format!("the entity `&{name};` is not defined"))
                .with_help("XML knows only &lt; &gt; &amp; &quot; &apos; and numbers such as &#160;")),
        }
    }
}

pub(crate) fn bare_ampersand() -> Diagnostic {
    Diagnostic::error("a `&` in XML must start a reference").with_help("write `&` as `&amp;`, and `&&` as `&amp;&amp;`")
}
