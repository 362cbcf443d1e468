//! From changed text back to a file's bytes.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use evtick_runtime::{Diagnostic, Result, Source};
use rustc_hash::FxHashMap;

use crate::decode::{declared_label, decode_with_encoding};
use crate::markup::{Markup, scan};

/// A file's text, which remembers how it was encoded.
#[derive(Clone, Debug)]
pub struct Encoded {
    source: Arc<Source>,
    bytes: Vec<u8>,
    encoding: &'static Encoding,
}

impl Encoded {
    /// Decodes a file, as [`decode`](crate::decode) does.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Encoded> {
        let (source, _, encoding) = decode_with_encoding(name, bytes, None)?;
        Ok(Encoded { source, bytes: bytes.to_vec(), encoding })
    }

    /// Its text, without a byte-order mark.
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// The bytes of this file with `text` in place of its own. Lines that are the same have the same bytes.
    ///
    /// A character that the encoding lacks becomes a reference, and is an error where XML has no references.
    /// Without a byte-order mark, a text that declares another encoding gets that one.
    pub fn bytes_for(&self, text: &str) -> Result<Vec<u8>> {
        if text == self.text() {
            return Ok(self.bytes.clone());
        }
        let mark = &self.bytes[..Encoding::for_bom(&self.bytes).map_or(0, |(_, length)| length)];
        let is_wide = self.encoding == UTF_16LE || self.encoding == UTF_16BE;
        let label = declared_label(text).filter(|_| mark.is_empty() && !is_wide);
        let declared = label.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
        let is_ascii = label.is_some_and(|label| crate::decode::ASCII_LABELS.contains(&&*label.to_ascii_lowercase()));
        let body = match declared.map_or(UTF_8, Encoding::output_encoding) {
            _ if self.encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ if self.encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ if is_ascii => self.with_references(text, |character| character.is_ascii())?.into_bytes(),
            encoding if encoding == UTF_8 => text.as_bytes().to_vec(),
            encoding => self.in_code_page(text, encoding)?,
        };
        Ok([mark, &body].concat())
    }

    fn in_code_page(&self, text: &str, encoding: &'static Encoding) -> Result<Vec<u8>> {
        let fits = |character: char| !encoding.encode(character.encode_utf8(&mut [0; 4])).2;
        let text = self.with_references(text, |character| character.is_ascii() || fits(character))?;
        if encoding != self.encoding || !encoding.is_ascii_compatible() {
            return Ok(encoding.encode(&text).0.into_owned());
        }
        // Some code pages have two codes for one character.
        let old_lines: FxHashMap<&str, &[u8]> =
            self.text().split_inclusive('\n').zip(self.bytes.split_inclusive(|&byte| byte == b'\n')).collect();
        let encode = |line| old_lines.get(line).map_or_else(|| encoding.encode(line).0.into_owned(), |it| it.to_vec());
        Ok(text.split_inclusive('\n').flat_map(encode).collect())
    }

    fn with_references(&self, text: &str, fits: impl Fn(char) -> bool) -> Result<String> {
        let literal = scan(text).flat_map(|markup| match markup {
            Markup::Start(tag) => [tag.name].into_iter().chain(tag.attributes.into_iter().map(|it| it.name)).collect(),
            Markup::End { bytes, .. } | Markup::Cdata(bytes) | Markup::Aside(bytes) => vec![bytes],
        });
        for bytes in literal {
            if let Some((at, character)) = text[bytes.clone()].char_indices().find(|it| !fits(it.1)) {
                let (at, source) = (bytes.start + at, Source::new(self.source.name(), text));
                return Err(Diagnostic::error(format!("the encoding of this file has no `{character}`"))
                    .at(&source.place(at..at + character.len_utf8()))
                    .with_help("declare encoding=\"UTF-8\" in the first line"));
            }
        }
        let mut written = String::with_capacity(text.len());
        for character in text.chars() {
            match fits(character) {
                true => written.push(character),
                false => written.push_str(&format!("&#{};", u32::from(character))),
            }
        }
        Ok(written)
    }
}
