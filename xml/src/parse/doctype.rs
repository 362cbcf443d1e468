//! The internal subset of a `<!DOCTYPE>`: its entities, and the defaults and types of attributes.

use evtick_runtime::{Diagnostic, Place, Result, Text};
use rustc_hash::FxHashMap;

use super::entities::Entities;
use super::syntax::{Departures, continues_name, is_name, is_space, with_line_feeds};

/// What is declared of the attributes of one element.
#[derive(Default)]
pub(super) struct AttributeList {
    /// For each attribute, whether its type is other than CDATA.
    is_tokenized: FxHashMap<Text, bool>,
    pub(super) defaults: Vec<(Text, String)>,
}

impl AttributeList {
    /// A list of tokens has single spaces between them, and none around.
    pub(super) fn normalize(&self, name: &str, value: String) -> String {
        match self.is_tokenized.get(name) {
            Some(true) => value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" "),
            _ => value,
        }
    }
}

#[derive(Default)]
pub(super) struct Doctype {
    pub(super) entities: Entities,
    /// By the name of the element.
    pub(super) attributes: FxHashMap<Text, AttributeList>,
}

impl Doctype {
    /// Reads the whole of `<!DOCTYPE …>`.
    pub(super) fn read(&mut self, place: &Place, departures: &mut Departures) -> Result<()> {
        let written = &place.source().text()[place.bytes()];
        if !written.starts_with("<!DOCTYPE") {
            departures.add(place, "XML writes `<!DOCTYPE` in capitals", "other tools will refuse the file");
        }
        let text = with_line_feeds(written.get("<!DOCTYPE".len()..).unwrap_or_default());
        let mut scanner = Scanner(&text);
        let read = self.document_type(&mut scanner, place, departures);
        self.entities.report(place, departures);
        read.map_err(|error| {
            // The scanner's text has lost the carriage returns, so the way back is by lines.
            let lines_after = scanner.0.matches('\n').count();
            let breaks = written.rmatch_indices(['\n', '\r']).filter(|(at, _)| !written[*at..].starts_with("\r\n"));
            let start = place.bytes().start + breaks.map(|(at, _)| at + 1).nth(lines_after).unwrap_or(0);
            error.at(&place.source().place(start..place.bytes().end))
        })
    }

    fn document_type(&mut self, scanner: &mut Scanner, place: &Place, departures: &mut Departures) -> Result<()> {
        scanner.space()?;
        scanner.name()?;
        scanner.skip_space();
        scanner.external_id()?;
        scanner.skip_space();
        if scanner.take("[") {
            self.declarations(scanner, 0, place, departures)?;
            scanner.expect("]")?;
        }
        scanner.end()?;
        if scanner.0.is_empty() { Ok(()) } else { Err(scanner.unexpected("its end")) }
    }

    fn declarations(
        &mut self,
        scanner: &mut Scanner,
        nesting: usize,
        place: &Place,
        departures: &mut Departures,
    ) -> Result<()> {
        loop {
            scanner.skip_space();
            if scanner.0.is_empty() || (nesting == 0 && scanner.0.starts_with(']')) {
                return Ok(());
            } else if scanner.take("<!--") {
                departures.check_comment(scanner.until("-->")?, place);
            } else if scanner.take("<?") {
                departures.check_instruction(scanner.until("?>")?, place);
            } else if scanner.take("<!ENTITY") {
                self.entity(scanner)?;
            } else if scanner.take("<!ATTLIST") {
                self.attribute_list(scanner)?;
            } else if scanner.take("<!ELEMENT") || scanner.take("<!NOTATION") {
                scanner.skip_declaration()?;
            } else if scanner.take("%") {
                let text = self.entities.expand(&format!("%{}", scanner.name()?), nesting)?;
                scanner.expect(";")?;
                self.declarations(&mut Scanner(&text), nesting + 1, place, departures)?;
            } else {
                return Err(scanner.unexpected("a declaration"));
            }
        }
    }

    fn entity(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner.space()?;
        let mark = if scanner.take("%") { scanner.space().map(|()| "%")? } else { "" };
        let name = scanner.name()?;
        if name.contains(':') {
            return Err(Diagnostic::error(format!("the name of an entity may not hold a colon, as `{name}` does")));
        }
        scanner.space()?;
        let literal = if scanner.external_id()? { None } else { Some(scanner.quoted()?) };
        if literal.is_none() && mark.is_empty() && scanner.skip_space() && scanner.take("NDATA") {
            scanner.space()?;
            scanner.name()?;
        }
        self.entities.declare(&format!("{mark}{name}"), literal)?;
        scanner.end()
    }

    fn attribute_list(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner.space()?;
        let list = self.attributes.entry(scanner.name()?.into()).or_default();
        while scanner.skip_space() && !scanner.0.starts_with('>') {
            let name = Text::from(scanner.name()?);
            scanner.space()?;
            let is_tokenized = scanner.attribute_type()?;
            scanner.space()?;
            let has_default = !scanner.take("#REQUIRED") && !scanner.take("#IMPLIED");
            if has_default && scanner.take("#FIXED") {
                scanner.space()?;
            }
            let default = if has_default { Some(self.entities.attribute(scanner.quoted()?)?) } else { None };
            // The first declaration binds.
            if !list.is_tokenized.contains_key(&name) {
                list.is_tokenized.insert(name.clone(), is_tokenized);
                let default = default.map(|value| list.normalize(&name, value));
                list.defaults.extend(default.map(|value| (name, value)));
            }
        }
        scanner.end()
    }
}

/// The text that is still to be read.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn take(&mut self, word: &str) -> bool {
        self.0.strip_prefix(word).map(|rest| self.0 = rest).is_some()
    }

    fn take_while(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|c| !fits(c)).unwrap_or(self.0.len()));
        taken
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = self.0.lines().next().unwrap_or_default();
        Diagnostic::error(format!("malformed XML: the <!DOCTYPE> has `{found:.20}` where {wanted} is needed"))
    }

    fn expect(&mut self, word: &str) -> Result<()> {
        if self.take(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    /// Whether there was any.
    fn skip_space(&mut self) -> bool {
        !self.take_while(is_space).is_empty()
    }

    fn space(&mut self) -> Result<()> {
        if self.skip_space() { Ok(()) } else { Err(self.unexpected("a space")) }
    }

    fn end(&mut self) -> Result<()> {
        self.skip_space();
        self.expect(">")
    }

    fn name(&mut self) -> Result<&'a str> {
        let name = Scanner(self.0).take_while(continues_name);
        if is_name(name) && self.take(name) { Ok(name) } else { Err(self.unexpected("a name")) }
    }

    fn until(&mut self, end: &str) -> Result<&'a str> {
        let content;
        (content, self.0) = self.0.split_once(end).ok_or_else(|| self.unexpected(&format!("a closing {end}")))?;
        Ok(content)
    }

    fn quoted(&mut self) -> Result<&'a str> {
        let quote = ["\"", "'"].into_iter().find(|quote| self.take(quote));
        self.until(quote.ok_or_else(|| self.unexpected("a value in quotes"))?)
    }

    /// Whether there was one. What it names is never loaded.
    fn external_id(&mut self) -> Result<bool> {
        let literals = if self.take("PUBLIC") { 2 } else { usize::from(self.take("SYSTEM")) };
        (0..literals).try_for_each(|_| self.space().and_then(|()| self.quoted().map(drop)))?;
        Ok(literals > 0)
    }

    /// Whether the type is other than CDATA.
    fn attribute_type(&mut self) -> Result<bool> {
        const TOKENIZED: [&str; 7] = ["IDREFS", "IDREF", "ID", "ENTITIES", "ENTITY", "NMTOKENS", "NMTOKEN"];
        if self.take("CDATA") {
            return Ok(false);
        }
        if TOKENIZED.iter().any(|word| self.take(word)) {
            return Ok(true);
        }
        if self.take("NOTATION") {
            self.space()?;
        }
        let is_token = |token: &str| !token.is_empty() && token.chars().all(continues_name);
        let (error, is_open) = (self.unexpected("the type of an attribute"), self.take("("));
        let is_valid = is_open && self.until(")")?.split('|').all(|token| is_token(token.trim_matches(is_space)));
        if is_valid { Ok(true) } else { Err(error) }
    }

    /// Passes over a declaration that matters only to validation.
    fn skip_declaration(&mut self) -> Result<()> {
        self.space()?;
        self.name()?;
        loop {
            self.take_while(|c| !"\"'<>%".contains(c));
            if !self.0.starts_with(['"', '\'']) {
                return self.expect(">");
            }
            self.quoted()?;
        }
    }
}
