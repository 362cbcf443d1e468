//! Finding the delimiter and the header of a table whose headings may be anything.

use std::cmp::Reverse;

use evtick_runtime::{Diagnostic, Place, Result};

use crate::table::{Grid, Row, Sheet, is_comment, is_figure};

pub(super) struct Header {
    pub(super) delimiter: u8,
    pub(super) row: usize,
    pub(super) place: Place,
    /// How many headings it has.
    pub(super) columns: usize,
    /// A warning, if another row might be the header.
    pub(super) doubt: Option<Diagnostic>,
}

/// A row such as `#ff0000,red` is data.
pub(super) fn is_remark(row: Row, columns: usize) -> bool {
    let first = row.cell(0);
    let is_marked = ["# ", "// ", "```"].iter().any(|mark| first.starts_with(mark));
    is_marked || (is_comment(first) && row.width() == 1 && (columns > 1 || first.len() <= 2))
}

fn filled(row: Row) -> usize {
    row.cells().filter(|cell| !cell.is_empty()).count()
}

/// The first rows that are no remarks.
fn opening(grid: &Grid) -> Vec<Row<'_>> {
    let is_hint = |row: &Row| row.index() == 0 && row.cell(0).starts_with("sep=");
    grid.rows(0).take(Sheet::OPENING).filter(|row| !is_remark(*row, 1) && !is_hint(row)).collect()
}

/// The count that most rows have, and the greatest of those.
fn usual(rows: &[Row], count: impl Fn(Row) -> usize) -> usize {
    let counts: Vec<usize> = rows.iter().map(|row| count(*row)).collect();
    let frequency = |count: usize| counts.iter().filter(|&&other| other == count).count();
    counts.iter().copied().max_by_key(|&count| (frequency(count), count)).unwrap_or(0)
}

impl Header {
    /// `None` for a sheet with nothing in it.
    pub(super) fn find(sheet: &Sheet) -> Option<Result<Header>> {
        let openings = sheet.openings();
        let ranked = openings.iter().filter_map(|grid| {
            let rows = opening(grid);
            let header = Header::among(grid, &rows)?;
            let width = header.as_ref().map_or(0, |header| grid.row(header.row).width());
            let is_split = rows.iter().any(|row| row.width() > 1);
            let is_sure = header.as_ref().is_ok_and(|header| header.doubt.is_none());
            let fits = |row: &&Row| row.width() > 1 && row.width() <= width;
            // Of two that fit equally, a comma is the likelier to be part of a cell.
            let rank = (width > 1, rows.iter().filter(fits).count(), is_sure && width > 1, is_split);
            Some((rank, (grid.delimiter() != b',') == is_split, header))
        });
        ranked.min_by_key(|(rank, is_preferred, _)| Reverse((*rank, *is_preferred))).map(|(_, _, header)| header)
    }

    fn among(grid: &Grid, rows: &[Row]) -> Option<Result<Header>> {
        let margin = rows.iter().map(|row| row.cells().take_while(|cell| cell.is_empty()).count()).min()?;
        // The heading of the first column may be missing, as pandas writes its index.
        let size = |row: Row| filled(row) + usize::from(row.cell(margin).is_empty());
        let (full, has_figure) = (usual(rows, filled), |row: Row| row.cells().any(is_figure));
        let body = rows.iter().position(|row| has_figure(*row) && filled(*row) >= full).unwrap_or(rows.len());
        let worded = rows[..body].iter().copied().filter(|row| !has_figure(*row));
        let likeliest = worded.clone().find(|row| size(*row) >= full).or(worded.min_by_key(|row| Reverse(size(*row))));
        let figured = rows.get(body).copied();
        let commented = figured.and_then(|row| row.index().checked_sub(1)).map(|index| grid.row(index));
        let commented =
            commented.filter(|row| is_remark(*row, 1) && full > 1 && filled(*row) == full && !has_figure(*row));
        let row = likeliest
            .filter(|row| size(*row) > 1 || full == 1)
            .or(commented)
            .or(figured.filter(|row| full > 1 && !is_figure(row.cell(margin))))
            .or(likeliest);
        let Some(row) = row else {
            let error = Diagnostic::error("this table has no header").at(&rows[0].place());
            return Some(Err(error.with_help("put a row with the names of the columns above it")));
        };
        let title = rows.iter().rfind(|title| title.index() < row.index() && !is_comment(title.cell(0)));
        let doubt = match (row.cells().find(|cell| is_figure(cell)), title) {
            (Some(figure), _) => Some((
                format!("this row is taken for the header, although it holds `{figure}`"),
                "if it is data, put a row with the names of the columns above it",
            )),
            (None, Some(title)) if title.place().line() + 1 == row.place().line() => Some((
                "this row is taken for the header, and what is above it for a title".to_owned(),
                "if that is right, put an empty row between them",
            )),
            _ => None,
        };
        let place = row.place();
        let doubt =
            doubt.map(|(message, help)| Diagnostic::warning("unclear-header", message).with_help(help).at(&place));
        Some(Ok(Header { delimiter: grid.delimiter(), row: row.index(), place, columns: filled(row), doubt }))
    }
}
