//! The tags of a text as they are written, even while it is being typed and is not well-formed.

use std::ops::Range;

/// A piece of markup, with its bytes. What lies between two pieces is text.
#[derive(Clone, Debug)]
pub enum Markup {
    /// A start tag, or an empty element.
    Start(Tag),
    /// An end tag.
    End {
        /// The whole tag.
        bytes: Range<usize>,
        /// Its name.
        name: Range<usize>,
    },
    /// A CDATA section, with its brackets.
    Cdata(Range<usize>),
    /// A comment, a processing instruction or a declaration.
    Aside(Range<usize>),
}

/// A start tag. One that is unfinished ends where the next starts.
#[derive(Clone, Debug)]
pub struct Tag {
    /// The whole tag.
    pub bytes: Range<usize>,
    /// Its name, with any prefix.
    pub name: Range<usize>,
    /// Its attributes and namespace declarations.
    pub attributes: Vec<Pair>,
    /// Whether it ends in `>` alone, so that content follows.
    pub is_open: bool,
}

/// An attribute.
#[derive(Clone, Debug)]
pub struct Pair {
    /// Its name, with any prefix.
    pub name: Range<usize>,
    /// What stands between its quotes. Without quotes it is empty, and starts at `end`.
    pub value: Range<usize>,
    /// The byte after it.
    pub end: usize,
}

/// All the markup of `text`, in order.
pub fn scan(text: &str) -> impl Iterator<Item = Markup> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].find('<')?;
        let rest = &text[start..];
        let through = |skip: usize, end: &str| {
            start..rest[skip..].find(end).map_or(text.len(), |found| start + skip + found + end.len())
        };
        let markup = if rest.starts_with("<!--") {
            Markup::Aside(through(4, "-->"))
        } else if rest.starts_with("<![CDATA[") {
            Markup::Cdata(through(9, "]]>"))
        } else if rest.starts_with("<?") {
            Markup::Aside(through(2, "?>"))
        } else if rest.starts_with("<!") {
            // The declarations inside a DOCTYPE come out one by one.
            Markup::Aside(start..declaration_end(text, start))
        } else if rest.starts_with("</") {
            let name = start + 2..name_end(text, start + 2);
            let after = skip_space(text, name.end);
            Markup::End { bytes: start..if text[after..].starts_with('>') { after + 1 } else { name.end }, name }
        } else {
            Markup::Start(start_tag(text, start))
        };
        let (Markup::Start(Tag { bytes, .. })
        | Markup::End { bytes, .. }
        | Markup::Cdata(bytes)
        | Markup::Aside(bytes)) = &markup;
        at = bytes.end;
        Some(markup)
    })
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

fn skip_space(text: &str, from: usize) -> usize {
    from + text.as_bytes()[from..].iter().take_while(|&&byte| is_space(byte)).count()
}

fn name_end(text: &str, from: usize) -> usize {
    from + text.as_bytes()[from..].iter().take_while(|&&byte| !is_space(byte) && !b"<>/=\"'".contains(&byte)).count()
}

fn declaration_end(text: &str, start: usize) -> usize {
    let mut quote = None;
    for (at, byte) in text.bytes().enumerate().skip(start) {
        match (quote, byte) {
            (None, b'>' | b'[') => return at + 1,
            (None, b'"' | b'\'') => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => {}
        }
    }
    text.len()
}

fn start_tag(text: &str, start: usize) -> Tag {
    let name = start + 1..name_end(text, start + 1);
    let mut tag = Tag { bytes: start..name.end, name, attributes: Vec::new(), is_open: false };
    loop {
        let at = skip_space(text, tag.bytes.end);
        match &text.as_bytes()[at..] {
            [] | [b'<', ..] => return Tag { bytes: start..at, ..tag },
            [b'>', ..] => return Tag { bytes: start..at + 1, is_open: true, ..tag },
            [b'/', b'>', ..] => return Tag { bytes: start..at + 2, ..tag },
            [b'/' | b'=' | b'"' | b'\'', ..] => tag.bytes.end = at + 1,
            _ => tag.bytes.end = tag.attributes.push_mut(pair(text, at)).end,
        }
    }
}

fn pair(text: &str, start: usize) -> Pair {
    let name = start..name_end(text, start);
    let equals = skip_space(text, name.end);
    let opening = text[equals..].starts_with('=').then(|| skip_space(text, equals + 1));
    let Some(from) = opening.filter(|&at| text[at..].starts_with(['"', '\''])).map(|at| at + 1) else {
        return Pair { value: name.end..name.end, end: name.end, name };
    };
    // A tag on a later line shows that the closing quote has not been typed yet.
    let (quote, mut line_end) = (text.as_bytes()[from - 1], None);
    for (at, &byte) in (from..).zip(&text.as_bytes()[from..]) {
        match byte {
            _ if byte == quote => return Pair { name, value: from..at, end: at + 1 },
            b'\n' | b'\r' => line_end = line_end.or(Some(at)),
            b'<' if line_end.is_some() => break,
            _ => {}
        }
    }
    let end = line_end.unwrap_or(text.len());
    Pair { name, value: from..end, end }
}
