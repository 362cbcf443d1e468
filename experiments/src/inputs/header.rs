//! Finding the header of a table of inputs, under any title and on any sheet.

use std::cmp::Reverse;

use evtick_runtime::{Diagnostic, Result, closest};
use evtick_xml::table::{Grid, Row, Sheet, TableOptions, is_comment, is_date, list, parse_time};

use super::layout::missing;

/// The cells of a row, as the names of columns.
pub(super) fn names(row: Row) -> Vec<String> {
    row.cells().map(|cell| cell.trim_matches(['"', '#', ' ']).to_owned()).collect()
}

/// The first sheet that has a header, and the position of that row. `None` if there is nothing in any sheet.
pub(super) fn choose(
    sheets: Vec<Sheet>,
    options: &TableOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<(Grid, usize)>> {
    let (mut found, mut misses) = (Vec::new(), Vec::new());
    for sheet in sheets {
        match find(&sheet, options) {
            Ok(header) => found.push((sheet, header)),
            Err(miss) => misses.extend(miss),
        }
    }
    if found.is_empty() {
        return misses.into_iter().min_by_key(|miss| miss.distance).map_or(Ok(None), |miss| Err(miss.error));
    }
    let (sheet, (delimiter, header)) = found.remove(0);
    let name = sheet.name().to_owned();
    let grid = sheet.into_grid(delimiter);
    if !found.is_empty() {
        let others: Vec<&str> = found.iter().map(|(sheet, _)| sheet.name()).collect();
        let warning =
            Diagnostic::warning("unread-sheets", format!("the sheet `{name}` is read, and not {}", list(&others)));
        let help = format!("say which with {}", options.spell("sheet", &name));
        warnings.push(warning.at(&grid.row(header).place()).with_help(help));
    }
    Ok(Some((grid, header)))
}

/// A row that is not quite a header.
struct Miss {
    /// How many columns it lacks, and how many it has.
    distance: (usize, Reverse<usize>),
    error: Diagnostic,
}

/// The delimiter and the position of the header, or else the row that came closest.
fn find(sheet: &Sheet, options: &TableOptions) -> Result<(u8, usize), Option<Miss>> {
    let openings = sheet.openings();
    let rows = openings.iter().flat_map(|grid| grid.rows(0).take(Sheet::OPENING).map(|row| (grid.delimiter(), row)));
    let mut rows: Vec<(u8, Row)> =
        rows.filter(|(_, row)| row.cells().any(|cell| cell.contains(char::is_alphanumeric))).collect();
    rows.sort_by_key(|(_, row)| (row.place().bytes().start, Reverse(row.width())));
    let mut closest: Option<Miss> = None;
    for (delimiter, row) in rows {
        let names = names(row);
        let lacking = missing(&names, options);
        if lacking.is_empty() && !row.cells().any(is_date) {
            return Ok((delimiter, row.index()));
        }
        let distance = (lacking.len(), Reverse(row.width()));
        // A row of data above the header must not be taken for a title.
        if (parse_time(row.cell(0)).is_ok() || is_date(row.cell(0))) && !row.cell(1).is_empty() {
            let header = closest.filter(|miss| miss.distance.0 == 1 || miss.distance.1 <= distance.1);
            return Err(header.or_else(|| Some(Miss { distance, error: no_header().at(&row.place()) })));
        }
        if let Some(&(option, name)) = lacking.first()
            && !is_comment(row.cell(0))
            && closest.as_ref().is_none_or(|miss| distance < miss.distance)
        {
            let is_header = lacking.len() == 1 || row.width() > 1;
            let error = if is_header { missing_column(option, name, &names, options) } else { no_header() };
            closest = Some(Miss { distance, error: error.at(&row.place()) });
        }
    }
    Err(closest)
}

fn no_header() -> Diagnostic {
    Diagnostic::error("the inputs have no header with the columns `time` and `port`")
        .with_help("put the line `time,port,value` above them")
}

fn missing_column(option: &str, name: &str, names: &[String], options: &TableOptions) -> Diagnostic {
    let mut help = match closest(name, names) {
        Some(near) => format!("did you mean `{name}` for `{near}`? If not, name the column with "),
        None => {
            format!("of {}, name the one with ", list(&names.iter().filter(|it| !it.is_empty()).collect::<Vec<_>>()))
        }
    };
    help += &options.spell(option, "NAME");
    if option == "port_column" {
        help += &format!(", or give all rows one port with {}", options.spell("port", "PORT"));
    }
    Diagnostic::error(format!("the header has no column `{name}`")).with_help(help)
}
