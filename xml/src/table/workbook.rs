//! The sheets of `.xlsx` and `.ods` files, with each cell spelled as it would be in a text file.

use std::fmt::Display;
use std::io::{self, BufReader, Cursor, Read};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xlsx};
use evtick_runtime::{Diagnostic, Result, Source};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::numbers::write_clearly;
use super::{Grid, fold};
use crate::MAX_FILE_BYTES;

/// How `.xls` files and encrypted workbooks begin.
pub(super) const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
/// Stands for a formula that was saved without its result.
pub(super) const UNCALCULATED: &str = "#UNCALCULATED!";

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// Empty cells count too, up to the last that is filled.
const MAX_CELLS: u64 = 20_000_000;
const MAX_ROWS: u32 = 1 << 20;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn read(name: &str, bytes: &[u8], wanted: Option<&str>) -> Result<Vec<(String, Grid)>> {
    let mut sheets = read_sheets(name, bytes, wanted).map_err(|error| {
        let message = format!("cannot read the workbook `{name}`: {}", error.message());
        error.with_message(message)
    })?;
    sheets.retain(|(_, grid)| grid.rows(0).len() > 0);
    Ok(sheets)
}

fn read_sheets(name: &str, bytes: &[u8], wanted: Option<&str>) -> Result<Vec<(String, Grid)>> {
    let unsupported = |what: &str| Diagnostic::error(what).with_help("save it as .xlsx, .ods or CSV, with no password");
    if bytes.starts_with(COMPOUND_FILE) {
        return Err(unsupported("it is in the old format .xls, or is encrypted"));
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    require_modest_size(&mut archive)?;
    let mut sheets = Sheets { file: name, cells: 0, bytes: 0, read: Vec::new() };
    if archive.index_for_name("content.xml").is_some() {
        require_modest_repeats(&mut archive)?;
        let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
        for sheet in chosen(book.sheets_metadata(), wanted)? {
            let range = book.worksheet_range(&sheet).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            let mut cells = range.used_cells();
            sheets.add(sheet, || {
                Ok(cells.next().map(|(row, column, data)| ((top + row as u32, left + column as u32), spell(data))))
            })?;
        }
    } else if archive.index_for_name("xl/workbook.bin").is_some() {
        return Err(unsupported("it is in the binary format .xlsb"));
    } else if archive.index_for_name("[Content_Types].xml").is_some() {
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        for sheet in chosen(book.sheets_metadata(), wanted)? {
            let mut cells = book.worksheet_cells_reader(&sheet).map_err(damaged)?;
            sheets.add(sheet, || {
                Ok(cells.next_cell_with_formula().map_err(damaged)?.map(|cell| match Data::from(cell.value) {
                    Data::Empty if cell.formula.is_some() => (cell.pos, UNCALCULATED.to_owned()),
                    data => (cell.pos, spell(&data)),
                }))
            })?;
        }
    } else {
        return Err(Diagnostic::error("it is an archive of some other kind").with_help("unpack the table first"));
    }
    Ok(sheets.read)
}

fn damaged(error: impl Display) -> Diagnostic {
    Diagnostic::error(error.to_string()).with_help("it may be damaged or encrypted; save it again, or as CSV")
}

fn too_many_cells() -> Diagnostic {
    Diagnostic::error(format!("its sheets reach over more than the limit of {MAX_CELLS} cells"))
        .with_help("look for a stray cell far from the table, or save the sheet as CSV")
}

/// Unpacks everything once, since the sizes that an archive states may be false.
fn require_modest_size(archive: &mut Archive) -> Result<()> {
    let too_large = || Diagnostic::error(format!("it unpacks to more than {} MiB", MAX_UNPACKED_BYTES >> 20));
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(damaged)?;
        left.checked_sub(entry.size()).ok_or_else(too_large)?;
        let size = io::copy(&mut entry.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// A few bytes of an `.ods` file can repeat a cell a million times, and calamine lays out every repeat.
fn require_modest_repeats(archive: &mut Archive) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    let repeats = |tag: &BytesStart, name: &str| {
        let attribute = tag.attributes().with_checks(false).flatten().find(|it| it.key.as_ref() == name.as_bytes());
        attribute.and_then(|it| str::from_utf8(&it.value).ok()?.parse::<u32>().ok()).map_or(1, u64::from)
    };
    let (mut buffer, mut earlier, mut rows, mut columns, mut height, mut width) = (Vec::new(), 0, 0, 0, 0_u64, 0);
    loop {
        buffer.clear();
        let tag = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return Ok(()),
            _ => continue,
        };
        match tag.name().as_ref() {
            b"table:table" => (earlier, rows, height, width) = (earlier + height * width, 0, 0, 0),
            b"table:table-row" => (rows, columns) = (rows + repeats(&tag, "table:number-rows-repeated"), 0),
            b"table:table-cell" | b"table:covered-table-cell" => {
                columns += repeats(&tag, "table:number-columns-repeated");
                let fills = |key: &[u8]| key.starts_with(b"office:") || key == b"table:formula";
                if tag.attributes().with_checks(false).flatten().any(|it| fills(it.key.as_ref())) {
                    (height, width) = (rows, columns.max(width));
                }
            }
            _ => {}
        }
        if height.saturating_mul(width) > MAX_CELLS - earlier {
            return Err(too_many_cells());
        }
    }
}

fn chosen(sheets: &[calamine::Sheet], wanted: Option<&str>) -> Result<Vec<String>> {
    let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let Some(wanted) = wanted else {
        return Ok(sheets.filter(|sheet| sheet.visible == SheetVisible::Visible).map(|it| it.name.clone()).collect());
    };
    let names = sheets.map(|sheet| &sheet.name);
    match names.clone().find(|name| *name == wanted).or_else(|| names.clone().find(|name| fold(name) == fold(wanted))) {
        Some(name) => Ok(vec![name.clone()]),
        None => Err(Diagnostic::error(format!("it has no sheet `{wanted}`")).suggest(wanted, names)),
    }
}

struct Sheets<'a> {
    file: &'a str,
    cells: u64,
    bytes: usize,
    read: Vec<(String, Grid)>,
}

impl Sheets<'_> {
    /// Takes cells by row and column. The source of the grid is a picture of the sheet, with a line for each row.
    fn add(&mut self, name: String, mut next: impl FnMut() -> Result<Option<((u32, u32), String)>>) -> Result<()> {
        let (mut grid, mut picture, mut line, mut row) = (Grid::empty(), String::new(), 0, Vec::<String>::new());
        loop {
            let cell = next()?;
            if cell.as_ref().is_none_or(|((number, _), _)| *number != line) {
                let start = picture.len();
                picture.extend(row.join(" │ ").chars().map(|c| if c.is_control() { ' ' } else { c }));
                grid.push(row.iter().map(String::as_str), start..picture.len());
                row.clear();
            }
            let Some(((number, column), text)) = cell else { break };
            if number < line || number >= MAX_ROWS {
                return Err(damaged(format_args!("the row {} of `{name}` is out of place", u64::from(number) + 1)));
            }
            picture.extend((line..number).map(|_| '\n'));
            line = number;
            if !text.is_empty() {
                self.cells += (u64::from(column) + 1).saturating_sub(row.len() as u64);
                self.bytes += text.len();
                if self.cells > MAX_CELLS {
                    return Err(too_many_cells());
                }
                if self.bytes > MAX_FILE_BYTES {
                    return Err(Diagnostic::error(format!("its cells hold more than {} MiB", MAX_FILE_BYTES >> 20)));
                }
                row.resize(row.len().max(column as usize + 1), String::new());
                row[column as usize] = text;
            }
        }
        grid.source = Source::new(format!("{}#{name}", self.file), picture);
        self.read.push((name, grid));
        Ok(())
    }
}

fn spell(data: &Data) -> String {
    match data {
        Data::Float(number) => write_clearly(*number),
        Data::Bool(truth) => if *truth { "TRUE" } else { "FALSE" }.to_owned(),
        // A time of day is saved as a fraction of the day 0.
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => clock(time.as_f64() * 86_400.0),
        // No spreadsheet has a date after the year 9999.
        Data::DateTime(time) => match (time.as_f64() < 3e6).then(|| time.as_datetime()).flatten() {
            Some(date) => date.to_string(),
            None => write_clearly(time.as_f64()),
        },
        Data::DurationIso(text) => duration(text).map_or_else(|| text.clone(), clock),
        Data::Int(_) | Data::String(_) | Data::DateTimeIso(_) | Data::Error(_) | Data::Empty => data.to_string(),
    }
}

/// To the millisecond, which is all that spreadsheets keep.
fn clock(seconds: f64) -> String {
    let (sign, millis) = (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1e3).round() as u64);
    let whole = format!("{sign}{}:{:02}:{:02}", millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
    if millis % 1000 == 0 { whole } else { format!("{whole}.{:03}", millis % 1000) }
}

/// The seconds in `PT08H30M00S`.
fn duration(text: &str) -> Option<f64> {
    let (days, time) = text.strip_prefix('P')?.split_once('T')?;
    let parts = days.split_inclusive('D').chain(time.split_inclusive(['H', 'M', 'S']));
    let units = [('D', 86_400.0), ('H', 3600.0), ('M', 60.0), ('S', 1.0)];
    let seconds = |part: &str| {
        units.iter().find_map(|&(letter, unit)| Some(part.strip_suffix(letter)?.parse::<f64>().ok()? * unit))
    };
    parts.map(seconds).sum()
}
