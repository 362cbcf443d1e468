//! Inputs as the rows of a table.

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::table::{Doubts, Grid, Notation, Row, TableOptions, TimeColumn, fold, is_comment, is_date, parse_time};

use super::found::{Found, Message};
use super::header::names;
use super::layout::{Layout, port_name, unread_warning};

pub(super) fn read(grid: &Grid, header: usize, options: &TableOptions, found: &mut Found) -> Result<()> {
    let header = grid.row(header);
    let at_header = |error: Diagnostic| error.at(&header.place());
    let layout = Layout::new(names(header), options, "column").map_err(at_header)?;
    layout.require_named(options).map_err(at_header)?;
    let cell = |row, column: Option<usize>| column.map(|column| Row::cell(row, column));
    let time = |row| cell(row, layout.time).unwrap_or_default();
    let rows: Vec<Row> =
        grid.rows(header.index() + 1).filter(|row| !is_skipped(*row, time(*row), time(header))).collect();

    let unit = layout.unit();
    let mut times = TimeColumn::new(options, unit.clone().unwrap_or_default());
    let mut notation = Notation::new(grid.delimiter());
    for &row in &rows {
        times.learn(time(row), cell(row, layout.date), &mut notation);
        layout.value_columns().iter().for_each(|&column| notation.learn_value(row.cell(column)));
    }
    // Above dates, a heading such as `Time (UTC)` has no unit.
    if !times.has_dates() {
        unit.map_err(at_header)?;
    }

    let (mut doubts, first) = (Doubts::default(), found.len());
    for &row in &rows {
        let mut message = || {
            row.require_fit(header.width())?;
            let moment = match time(row) {
                "" => return Err(Diagnostic::error("this input has no time")),
                time => times.read(time, cell(row, layout.date), &notation)?,
            };
            let value = layout.value(|column| doubts.read(row.cell(column), &notation, || row.place()))?;
            Ok(Message { moment, port: port_name(cell(row, layout.port).unwrap_or_default(), options)?, value })
        };
        if !found.add(message(), row.place(), times.has_dates()) {
            break;
        }
    }
    let sample = |column| rows.iter().map(|row| row.cell(column)).find(|cell| !cell.is_empty());
    let unread = unread_warning(&layout.unread(times.has_dates(), sample), options, "column");
    let is_bare = |time: &str| time.ends_with(|c: char| c.is_ascii_digit()) && !time.contains(':');
    let numbers = times.doubt(found.seconds(first)).filter(|_| rows.iter().all(|row| is_bare(time(*row))));
    found.warnings.extend(unread.into_iter().chain(numbers).map(at_header).chain(doubts.into_warnings()));
    Ok(())
}

/// Comments, and the header again where files were joined.
fn is_skipped(row: Row, time: &str, heading: &str) -> bool {
    let is_remark = || {
        let is_sheet_error = row.cell(0).ends_with(['!', '?', '#']) || row.cell(0) == "#N/A";
        parse_time(time).is_err() && !is_date(time) && !is_sheet_error
    };
    let is_header =
        || !time.starts_with(|c: char| c.is_ascii_digit()) && !time.is_empty() && fold(time) == fold(heading);
    (is_comment(row.cell(0)) && is_remark() && row.require_closed_quotes().is_ok()) || is_header()
}
