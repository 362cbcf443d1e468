//! A table whose header has yet to be found: a text file, or one sheet of a workbook.

use std::borrow::Cow;
use std::sync::Arc;

use evtick_runtime::{Result, Source};

use super::{Grid, TableOptions};

const DELIMITERS: [u8; 4] = *b",;\t|";

/// Whether the bytes are an archive, as workbooks are.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(super::workbook::COMPOUND_FILE)
}

/// Text whose delimiter is not known yet, or the cells of a sheet.
pub enum Sheet {
    /// Delimited text.
    Text(Arc<Source>),
    /// A sheet of a workbook, with its name.
    Cells(String, Grid),
}

impl Sheet {
    /// The header is looked for in this many rows that are not empty.
    pub const OPENING: usize = 100;

    /// The sheet that `options` name, or else all that are visible and not empty.
    pub fn all_of_workbook(name: &str, bytes: &[u8], options: &TableOptions) -> Result<Vec<Sheet>> {
        let sheets = super::workbook::read(name, bytes, options.sheet.as_deref())?;
        Ok(sheets.into_iter().map(|(name, grid)| Sheet::Cells(name, grid)).collect())
    }

    /// Its name in the workbook.
    pub fn name(&self) -> &str {
        match self {
            Sheet::Text(source) => source.name(),
            Sheet::Cells(name, _) => name,
        }
    }

    /// At least its first rows, in each way that they can be split.
    pub fn openings(&self) -> Vec<Cow<'_, Grid>> {
        match self {
            Sheet::Text(source) => {
                DELIMITERS.map(|delimiter| Cow::Owned(Grid::split(source, delimiter, Sheet::OPENING))).into()
            }
            Sheet::Cells(_, grid) => vec![Cow::Borrowed(grid)],
        }
    }

    /// All its rows, split as one of its [`openings`](Sheet::openings) is.
    pub fn into_grid(self, delimiter: u8) -> Grid {
        match self {
            Sheet::Text(source) => Grid::split(&source, delimiter, usize::MAX),
            Sheet::Cells(_, grid) => grid,
        }
    }
}
