//! The cells of a table, with the places of their rows.

use std::ops::Range;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Place, Result, Source};

/// The rows that are not empty. All cells share one text, since a table may have millions.
#[derive(Clone)]
pub struct Grid {
    pub(super) source: Arc<Source>,
    delimiter: u8,
    /// Whether the source is what the cells were read from, and not a picture of a workbook's sheet.
    is_written: bool,
    text: String,
    /// Where each cell starts in the text, and then where the last ends.
    bounds: Vec<u32>,
    rows: Vec<Extent>,
}

#[derive(Clone)]
struct Extent {
    cells: Range<u32>,
    bytes: Range<u32>,
}

impl Grid {
    /// For the cells of a workbook.
    pub(super) fn empty() -> Grid {
        let (source, text) = (Source::new("", ""), String::new());
        Grid { source, delimiter: b'\t', is_written: false, text, bounds: vec![0], rows: Vec::new() }
    }

    /// Reads at most `most` rows of delimited text.
    pub(super) fn split(source: &Arc<Source>, delimiter: u8, most: usize) -> Grid {
        let mut grid = Grid { source: Arc::clone(source), delimiter, is_written: true, ..Grid::empty() };
        let text = source.text();
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
        let (mut record, mut from) = (csv::StringRecord::new(), 0);
        // Text in memory, with rows of any length, leaves the reader no way to fail.
        while grid.rows.len() < most && reader.read_record(&mut record).unwrap_or(false) {
            let to = reader.position().byte() as usize;
            let written = text.get(from..to).unwrap_or_default().trim_start_matches(['\r', '\n']);
            let start = to - written.len();
            grid.push(&record, start..start + written.trim_end_matches(['\r', '\n']).len());
            from = to;
        }
        grid
    }

    /// Adds a row that is written in these bytes of the source, unless it is empty.
    pub(super) fn push<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>, bytes: Range<usize>) {
        let first = self.bounds.len();
        for cell in cells {
            self.text.push_str(cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')));
            self.bounds.push(self.text.len() as u32);
        }
        while self.bounds.len() > first && matches!(self.bounds[..], [.., start, end] if start == end) {
            self.bounds.pop();
        }
        if self.bounds.len() > first {
            let cells = first as u32 - 1..self.bounds.len() as u32 - 1;
            self.rows.push(Extent { cells, bytes: bytes.start as u32..bytes.end as u32 });
        }
    }

    /// What separates the cells.
    pub fn delimiter(&self) -> u8 {
        self.delimiter
    }

    /// The row at a position among those that are not empty.
    pub fn row(&self, index: usize) -> Row<'_> {
        Row { grid: self, index }
    }

    /// The rows from a position on.
    pub fn rows(&self, first: usize) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        (first..self.rows.len()).map(|index| self.row(index))
    }
}

/// A row that is not empty.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    grid: &'a Grid,
    index: usize,
}

impl<'a> Row<'a> {
    /// Its position in the grid.
    pub fn index(self) -> usize {
        self.index
    }

    /// How many cells it has, up to the last that is not empty.
    pub fn width(self) -> usize {
        self.grid.rows[self.index].cells.len()
    }

    /// A cell without the spaces around it.
    pub fn cell(self, column: usize) -> &'a str {
        if column >= self.width() {
            return "";
        }
        let cell = self.grid.rows[self.index].cells.start as usize + column;
        &self.grid.text[self.grid.bounds[cell] as usize..self.grid.bounds[cell + 1] as usize]
    }

    /// Its cells.
    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width()).map(move |column| self.cell(column))
    }

    /// Where it is written.
    pub fn place(self) -> Place {
        self.grid.source.place(self.bytes())
    }

    fn bytes(self) -> Range<usize> {
        let bytes = &self.grid.rows[self.index].bytes;
        bytes.start as usize..bytes.end as usize
    }

    /// Fails if the row has an open quote, which would swallow the rows after it.
    pub fn require_closed_quotes(self) -> Result<()> {
        let written = &self.grid.source.text()[self.bytes()];
        let opens_cell = || written.split(char::from(self.grid.delimiter)).any(|cell| cell.starts_with('"'));
        if self.grid.is_written && written.bytes().filter(|&c| c == b'"').count() % 2 == 1 && opens_cell() {
            return Err(Diagnostic::error("a quote in this row is not closed")
                .with_help("inside a quoted cell, write a quote twice"));
        }
        Ok(())
    }

    /// Fails if the row does not fit under a header of `width` cells.
    pub fn require_fit(self, width: usize) -> Result<()> {
        self.require_closed_quotes()?;
        if self.width() <= width {
            return Ok(());
        }
        let delimiter = char::from(self.grid.delimiter).escape_default();
        let help = match self.grid.is_written {
            true => format!("put quotes around a cell that holds `{delimiter}`, as a decimal comma or JSON may"),
            false => "give every column a heading".to_owned(),
        };
        Err(Diagnostic::error(format!("this row has more cells than the header's {width}")).with_help(help))
    }
}
