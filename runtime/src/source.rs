//! Source texts and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A column is counted over at most this many bytes, as a file may be one line with thousands of warnings.
const STRIDE: usize = 1024;

/// The decoded text of a file, under the name that diagnostics call it by.
pub struct Source {
    name: String,
    text: String,
    line_starts: OnceLock<Vec<usize>>,
    /// How many characters come before each stride of bytes.
    stride_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// A source that places can share.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source {
            name: name.into(),
            text: text.into(),
            line_starts: OnceLock::new(),
            stride_starts: OnceLock::new(),
        })
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The place of these bytes of the text. A range that overshoots or splits a character is narrowed.
    pub fn place(self: &Arc<Self>, bytes: Range<usize>) -> Place {
        let start = self.text.floor_char_boundary(bytes.start);
        let end = self.text.floor_char_boundary(bytes.end).max(start);
        Place { source: Arc::clone(self), start: start as u32, end: end as u32 }
    }

    /// The number (from 1) and the first byte of the line that holds `offset`.
    fn line_at(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line =
                |at: &usize| bytes[*at] == b'\n' || (bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1])
    }

    fn count_characters(&self, bytes: Range<usize>) -> usize {
        if bytes.len() <= STRIDE {
            return self.text[bytes].chars().count();
        }
        let text = self.text.as_bytes();
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        let starts = self.stride_starts.get_or_init(|| {
            let ends = text.chunks(STRIDE).scan(0, |total, stride| {
                *total += count(stride);
                Some(*total)
            });
            std::iter::once(0).chain(ends).collect()
        });
        let before = |offset: usize| starts[offset / STRIDE] + count(&text[offset - offset % STRIDE..offset]);
        before(bytes.end) - before(bytes.start)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name).finish()
    }
}

/// A stretch of a [`Source`]. It prints as `file:line:column`.
#[derive(Clone)]
pub struct Place {
    source: Arc<Source>,
    start: u32,
    end: u32,
}

impl Place {
    /// The source that this is a part of.
    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// The bytes of the source's text.
    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The line of the first character, from 1.
    pub fn line(&self) -> usize {
        self.source.line_at(self.start as usize).0
    }

    /// The column of the first character, from 1.
    pub fn column(&self) -> usize {
        let line_start = self.source.line_at(self.start as usize).1;
        self.source.count_characters(line_start..self.start as usize) + 1
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Place) -> bool {
        self.bytes() == other.bytes() && self.source.name == other.source.name
    }
}

impl Eq for Place {}

impl std::hash::Hash for Place {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (self.start, self.end).hash(state);
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source.name, self.line(), self.column())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_of_a_long_line_count_characters() {
        let source = Source::new("a", format!("é\n{}", "a€😀".repeat(STRIDE)));
        for (column, (offset, _)) in (1..).zip(source.text().char_indices().skip(2)) {
            assert_eq!(source.place(offset..offset).column(), column);
        }
    }
}
