//! How a file is laid out, so that what is added looks like the rest.

use std::ops::Range;

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::markup::{Markup, Pair, scan};

use crate::change::{self, Change};
use crate::document::{Document, Element};

/// How long a line may grow by an element that is added to it.
const LINE_LENGTH: usize = 120;
const BLANKS: [char; 2] = [' ', '\t'];
const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub(crate) struct Style {
    pub(crate) line_end: &'static str,
    /// One level of indentation.
    step: String,
    quote: char,
    /// `/>`, with or without a space before it.
    pub(crate) empty_end: &'static str,
}

impl Style {
    pub(crate) fn of(document: &Document) -> Style {
        let text = document.text();
        let line_end = match text.find(LINE_ENDS).map(|at| &text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        let step_at =
            |it: Element| own_indent(text, it.bytes.start)?.strip_prefix(indent(text, it.parent()?.bytes.start));
        let step = document.elements().take(100).filter_map(step_at).find(|step| !step.is_empty());
        let first = document.root().and_then(|root| root.node().attributes.first());
        let empty = document.elements().map(|it| &text[it.start_tag.bytes.clone()]).find(|tag| tag.ends_with("/>"));
        Style {
            line_end,
            step: step.unwrap_or("  ").to_owned(),
            quote: if first.is_some_and(|it| text[it.pair.value.end..].starts_with('\'')) { '\'' } else { '"' },
            empty_end: if empty.is_some_and(|tag| tag.ends_with(" />")) { " />" } else { "/>" },
        }
    }

    /// An attribute, with the space before it.
    pub(crate) fn attribute(&self, name: &str, value: &str) -> Result<String> {
        let quote = if value.contains('\'') { '"' } else { self.quote };
        Ok(format!(" {name}={quote}{}{quote}", escape(value, Some(quote))?))
    }

    /// `text` with the file's line ends.
    pub(crate) fn with_line_ends(&self, text: &str) -> String {
        text.replace("\r\n", "\n").replace(LINE_ENDS, self.line_end)
    }

    /// The change that puts `xml` after `previous`, or first in `parent`; and the byte at which it then starts.
    pub(crate) fn insertion(
        &self,
        parent: Element,
        previous: Option<Element>,
        xml: &str,
        is_large: bool,
    ) -> (Change, usize) {
        let text = parent.document.text();
        let outer = format!("{}{}", self.line_end, indent(text, parent.bytes.start));
        let sibling = previous.into_iter().chain(parent.children()).find_map(|it| own_indent(text, it.bytes.start));
        let inner = sibling.map_or_else(|| format!("{outer}{}", self.step), |it| format!("{}{it}", self.line_end));
        let anchor = previous.map_or(parent.start_tag.bytes.end, |previous| previous.bytes.end);
        let line = line_around(text, anchor);
        let fits = !is_large && !xml.contains(LINE_ENDS) && line.len() + xml.len() <= LINE_LENGTH;
        let (bytes, head, tail) = if parent.end_tag.is_none() {
            let closing = format!("</{}>", &text[parent.start_tag.name.clone()]);
            let slash = text[..anchor].strip_suffix("/>").map_or(anchor, |tag| tag.trim_end().len());
            match fits && own_indent(text, parent.bytes.start).is_none() {
                true => (slash..anchor, ">".to_owned(), closing),
                false => (slash..anchor, format!(">{inner}"), outer + &closing),
            }
        } else if is_only_comments(&text[anchor..line.end]) {
            (line.end..line.end, inner.clone(), String::new())
        } else if fits && (previous.is_some() || own_indent(text, parent.bytes.start).is_none()) {
            (anchor..anchor, String::new(), String::new())
        } else {
            let is_last = text[anchor..parent.inside().end].trim().is_empty();
            (anchor..anchor, inner.clone(), if is_last { outer } else { inner.clone() })
        };
        let xml = reindent(&self.with_line_ends(xml), "", &inner[self.line_end.len()..]);
        let start = bytes.start + head.len();
        (Change::new(bytes, head + &xml + &tail), start)
    }
}

/// The change that takes an element away, and its line if it has that to itself.
pub(crate) fn removal(element: Element) -> Change {
    let (text, Range { start, end }) = (element.document.text(), element.bytes.clone());
    let (before, after) = (text[..start].trim_end_matches(BLANKS), text[end..].trim_start_matches(BLANKS));
    let bytes = match before.strip_suffix("\r\n").or_else(|| before.strip_suffix(LINE_ENDS)) {
        Some(above) if after.starts_with(LINE_ENDS) => above.len()..text.len() - after.len(),
        Some(_) => start..text.len() - after.len(),
        None => before.len()..end,
    };
    // Elements that share a line must not both claim the space between them.
    let is_shared = bytes.end > end && after.starts_with('<') && !after.starts_with("<!") && !after.starts_with("</");
    Change::new(bytes.start..if is_shared { end } else { bytes.end }, "")
}

pub(crate) fn with_space_before(text: &str, attribute: &Pair) -> Range<usize> {
    text[..attribute.name.start].trim_end().len()..attribute.end
}

fn line_around(text: &str, offset: usize) -> Range<usize> {
    let end = text[offset..].find(LINE_ENDS).map_or(text.len(), |end| offset + end);
    text[..offset].rfind(LINE_ENDS).map_or(0, |end| end + 1)..end
}

/// The indentation of the line that `offset` is in.
pub(crate) fn indent(text: &str, offset: usize) -> &str {
    let line = &text[text[..offset].rfind(LINE_ENDS).map_or(0, |end| end + 1)..offset];
    &line[..line.len() - line.trim_start_matches(BLANKS).len()]
}

/// The indentation before `offset`, if nothing else is before it in its line.
fn own_indent(text: &str, offset: usize) -> Option<&str> {
    let before = text[..offset].trim_end_matches(BLANKS);
    (before.is_empty() || before.ends_with(LINE_ENDS)).then(|| &text[before.len()..offset])
}

fn is_only_comments(line: &str) -> bool {
    let mut rest = line.trim_start();
    while let Some((_, after)) = rest.strip_prefix("<!--").and_then(|comment| comment.split_once("-->")) {
        rest = after.trim_start();
    }
    rest.is_empty()
}

/// `xml` with `new` in place of the indentation `old`. Lines that start in code, text or a comment are left alone.
pub(crate) fn reindent(xml: &str, old: &str, new: &str) -> String {
    let (mut gaps, mut from, mut follows_data) = (Vec::new(), 0, false);
    for markup in scan(xml) {
        let (Markup::Start(evtick_xml::markup::Tag { bytes, .. })
        | Markup::End { bytes, .. }
        | Markup::Cdata(bytes)
        | Markup::Aside(bytes)) = &markup;
        let is_data = matches!(markup, Markup::Cdata(_));
        if !is_data && !follows_data && xml[from..bytes.start].trim().is_empty() {
            gaps.push(from..bytes.start);
        }
        if let Markup::Start(tag) = &markup {
            gaps.extend(tag.attributes.iter().map(|pair| with_space_before(xml, pair).start..pair.name.start));
        }
        (from, follows_data) = (bytes.end, is_data);
    }
    let shift = |gap: Range<usize>| {
        let line = gap.start + xml[gap].rfind(LINE_ENDS)? + 1;
        xml[line..].starts_with(old).then(|| Change::new(line..line + old.len(), new))
    };
    change::apply(xml, &gaps.into_iter().filter_map(shift).collect::<Vec<_>>())
}

/// `text` as it is written between `quote`s, or else between tags. No more is escaped than must be.
pub(crate) fn escape(text: &str, quote: Option<char>) -> Result<String> {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' if escaped.ends_with("]]") => escaped.push_str("&gt;"),
            '"' if quote == Some('"') => escaped.push_str("&quot;"),
            '\'' if quote == Some('\'') => escaped.push_str("&apos;"),
            '\t' | '\n' | '\r' if quote.is_some() => escaped.push_str(&format!("&#{};", u32::from(character))),
            '\t' | '\n' | '\r' => escaped.push(character),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => {
                return Err(Diagnostic::error(format!("XML cannot hold the character U+{:04X}", u32::from(character))));
            }
            _ => escaped.push(character),
        }
    }
    Ok(escaped)
}

/// The first of `stem`, `stem2`, `stem3` and so on that is free.
pub(crate) fn numbered(stem: &str, is_free: impl Fn(&str) -> bool) -> String {
    if is_free(stem) {
        return stem.to_owned();
    }
    let base = stem.trim_end_matches(|character: char| character.is_ascii_digit());
    (2..).map(|number: u64| format!("{base}{number}")).find(|name| is_free(name)).unwrap_or_default()
}
