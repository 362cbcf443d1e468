//! The rows of a table of parameters, as objects.

use evtick_runtime::{Diagnostic, Keys, Object, Result, Source, Value};

use super::columns::{self, Column};
use super::header::is_remark;
use super::names;
use crate::table::{Doubts, Grid, MOST_ERRORS, Notation, Row, TableOptions, fold};

/// Every row holds a value for every column, however few cells it has.
const MAX_VALUES: usize = 50_000_000;

pub(super) fn read(
    header: Row,
    grid: &Grid,
    document: &Source,
    options: &TableOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Value>, Vec<Diagnostic>> {
    let keys = names::keys(header, document, warnings).map_err(|error| vec![error])?;
    let rows = body(header, grid)?;
    if rows.len().saturating_mul(keys.len()) > MAX_VALUES {
        return Err(vec![
            Diagnostic::error(format!("a table may have at most {MAX_VALUES} cells")).at(&header.place()),
        ]);
    }
    let all = keys.iter().enumerate().map(|(index, key)| Column { key, index, rows: &rows });
    let (named, unnamed): (Vec<Column>, Vec<Column>) = all.partition(|column| !column.key.is_empty());
    if let Some(column) = unnamed.iter().find(|column| column.cells().next().is_some()) {
        let message = format!("column {} has no heading, so it is not read", column.index + 1);
        warnings.push(Diagnostic::warning("unread-columns", message).at(&header.place()));
    }
    warnings.extend(rows.last().and_then(|last| total(*last)));

    let mut notation = Notation::new(grid.delimiter());
    named.iter().flat_map(Column::cells).for_each(|(_, cell)| notation.learn_value(cell));
    let mut times =
        columns::times(&named, options, &mut notation, warnings).map_err(|error| vec![error.at(&header.place())])?;
    let (mut doubts, mut errors, mut values) = (Doubts::default(), Vec::new(), Vec::new());
    for column in &named {
        let read = times.take_if(|(index, _)| *index == column.index).map(|(_, seconds)| seconds);
        let read = read.or_else(|| column.dates(options, &notation, warnings));
        values.push(read.unwrap_or_else(|| column.values(&notation, &mut doubts, &mut errors, warnings)).into_iter());
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    warnings.extend(doubts.into_warnings());
    let keys = Keys::new(named.iter().map(|column| column.key));
    let mut object = || Value::Object(Object::new(keys.clone(), values.iter_mut().filter_map(Iterator::next)));
    Ok(rows.iter().map(|_| object()).collect())
}

/// The rows under the header, without remarks, or the header again where files were joined.
fn body<'a>(header: Row<'a>, grid: &'a Grid) -> Result<Vec<Row<'a>>, Vec<Diagnostic>> {
    let is_repeat = |row: Row| header.width() > 1 && row.cells().eq(header.cells());
    let is_data = |row: Row| !is_remark(row, header.width()) && !is_repeat(row);
    let fit = |row: Row| if is_data(row) { row.require_fit(header.width()) } else { row.require_closed_quotes() };
    let misfits = grid.rows(header.index()).filter_map(|row| Some(fit(row).err()?.at(&row.place())));
    let errors: Vec<Diagnostic> = misfits.take(MOST_ERRORS).collect();
    if errors.is_empty() {
        Ok(grid.rows(header.index() + 1).filter(|row| is_data(*row)).collect())
    } else {
        Err(errors)
    }
}

fn total(last: Row) -> Option<Diagnostic> {
    let label = last.cells().find(|cell| !cell.is_empty())?;
    ["total", "totals", "grandtotal", "sum"].contains(&fold(label).as_str()).then(|| {
        Diagnostic::warning("total-row", format!("the row `{label}` is read like any other"))
            .at(&last.place())
            .with_help("if it sums up the others, take it out or put `# ` before it")
    })
}
