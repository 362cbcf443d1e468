//! Files and places as the protocol writes them.

use std::ops::Range;

use serde_json::{Value, json};

/// The name of the file at a `file:` URI. Any other URI, such as that of a text not yet saved, is its own name.
pub(super) fn name_of(uri: &str) -> String {
    let Some(path) = uri.strip_prefix("file://") else { return uri.to_owned() };
    let path = path.strip_prefix("localhost").filter(|rest| rest.starts_with('/')).unwrap_or(path);
    let (mut bytes, mut rest) = (Vec::new(), path.as_bytes());
    while let Some((&first, after)) = rest.split_first() {
        let digits = after.get(..2).filter(|_| first == b'%').and_then(|digits| str::from_utf8(digits).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(first));
        rest = &after[if escaped.is_some() { 2 } else { 0 }..];
    }
    let path = String::from_utf8_lossy(&bytes).into_owned();
    match path.as_bytes() {
        [b'/', _, b':', ..] if cfg!(windows) => path[1..].to_owned(),
        [b'/', ..] => path,
        _ => format!("//{path}"),
    }
}

pub(super) fn uri_of(name: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let path: String = name.bytes().map(escape).collect();
    format!("file://{}{path}", if path.starts_with('/') { "" } else { "/" })
}

/// A text's lines. The protocol counts from 0, and along a line in units of UTF-16.
pub(super) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl Lines<'_> {
    pub(super) fn of(text: &str) -> Lines<'_> {
        let ends = text.match_indices(['\n', '\r']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
        Lines { text, starts: [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect() }
    }

    /// A position past the end of its line is that end.
    pub(super) fn offset(&self, position: &Value) -> Option<usize> {
        let (line, mut units) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let start = usize::try_from(line).ok().and_then(|line| self.starts.get(line)).map_or(self.text.len(), |at| *at);
        let is_reached = |character: char| {
            let is_reached = units == 0 || matches!(character, '\n' | '\r');
            units = units.saturating_sub(character.len_utf16() as u64);
            is_reached
        };
        Some(self.text[start..].find(is_reached).map_or(self.text.len(), |at| start + at))
    }

    pub(super) fn bytes(&self, range: &Value) -> Option<Range<usize>> {
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Some(start.min(end)..end.max(start))
    }

    pub(super) fn range(&self, bytes: Range<usize>) -> Value {
        let position = |offset: usize| {
            let offset = self.text.floor_char_boundary(offset);
            let line = self.starts.partition_point(|&start| start <= offset) - 1;
            json!({"line": line, "character": self.text[self.starts[line]..offset].encode_utf16().count()})
        };
        json!({"start": position(bytes.start), "end": position(bytes.end)})
    }
}
