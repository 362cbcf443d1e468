//! Text as it is meant, with the way back to where it is written.

use std::ops::Range;

/// A value without its escapes.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub(crate) text: String,
    /// For each byte of `text`, the bytes in the file of the character that it belongs to.
    origins: Vec<Range<usize>>,
    start: usize,
}

impl Written {
    /// Nothing yet, at the byte `start` of a file.
    pub(crate) fn at(start: usize) -> Written {
        Written { text: String::new(), origins: Vec::new(), start }
    }

    /// Appends `bytes` of `file`, in which `escape` may recognise a character and the length of its spelling.
    pub(crate) fn read(&mut self, file: &str, bytes: Range<usize>, escape: impl Fn(&str) -> Option<(char, usize)>) {
        let mut at = bytes.start;
        while let Some(plain) = file[at..bytes.end].chars().next() {
            let (character, length) = escape(&file[at..bytes.end]).unwrap_or((plain, plain.len_utf8()));
            self.text.push(character);
            self.origins.resize(self.text.len(), at..at + length);
            at += length;
        }
    }

    /// Where a stretch of the text is in the file.
    pub(crate) fn in_file(&self, bytes: Range<usize>) -> Range<usize> {
        let after = |end: usize| end.checked_sub(1).map_or(self.start, |last| self.origins[last].end);
        let start = self.origins.get(bytes.start).map_or_else(|| after(self.text.len()), |origin| origin.start);
        start..if bytes.is_empty() { start } else { after(bytes.end) }
    }

    /// The part of the text that lies before a byte of the file.
    pub(crate) fn before(&self, offset: usize) -> &str {
        &self.text[..self.origins.partition_point(|origin| origin.end <= offset)]
    }
}

/// XML's reading of a line end.
pub(crate) fn line_end(rest: &str) -> Option<(char, usize)> {
    rest.starts_with('\r').then(|| ('\n', if rest.starts_with("\r\n") { 2 } else { 1 }))
}

/// XML's reading of the text between tags.
pub(crate) fn in_content(rest: &str) -> Option<(char, usize)> {
    let Some(reference) = rest.strip_prefix('&') else { return line_end(rest) };
    let name = &reference[..reference.bytes().take(12).position(|byte| byte == b';')?];
    let character = match name {
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "quot" => '"',
        "apos" => '\'',
        _ => {
            let (digits, radix) = name.strip_prefix("#x").map_or((name.strip_prefix('#')?, 10), |digits| (digits, 16));
            char::from_u32(u32::from_str_radix(digits, radix).ok()?)?
        }
    };
    Some((character, name.len() + 2))
}

/// XML's reading of an attribute's value.
pub(crate) fn in_attribute(rest: &str) -> Option<(char, usize)> {
    match rest.starts_with(['\t', '\n', '\r']) {
        true => Some((' ', line_end(rest).map_or(1, |(_, length)| length))),
        false => in_content(rest),
    }
}

/// Where `part`, which is a slice of `whole`, lies in it.
pub(crate) fn within(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}

/// Splits `name[index]rest`, where the index is optional and may hold brackets itself.
pub(crate) fn split_index(text: &str) -> (&str, Option<&str>, &str) {
    let end = text.find(|c: char| matches!(c, '.' | '[') || c.is_whitespace()).unwrap_or(text.len());
    let (name, rest) = text.split_at(end);
    match rest.starts_with('[').then(|| closing(rest)) {
        None => (name, None, rest),
        Some(None) => (name, Some(&rest[1..]), &rest[rest.len()..]),
        Some(Some(close)) => (name, Some(&rest[1..close]), &rest[close + 1..]),
    }
}

/// The position of the bracket that closes the one that `text` starts with.
pub(crate) fn closing(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.find(|character| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        depth == 0
    })
}
