//! Files of data that a model reads: JSON, and tables of parameters.

mod columns;
mod content;
mod header;
mod json;
mod names;
mod rows;

use evtick_runtime::{Diagnostic, Result, Value};

pub use self::content::Data;
use self::header::Header;
use crate::table::{Sheet, TableOptions, is_json, is_workbook, list};
use crate::{Element, Files, decode};

/// Whether the name is that of a table or a workbook, with or without options after a `#`.
pub fn is_table(name: &str) -> bool {
    has_extension(name, &["csv", "tsv", "tab", "xlsx", "xlsm", "xlsb", "xls", "ods"])
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let ends = name.match_indices('#').map(|(at, _)| at).chain([name.len()]);
    ends.filter_map(|end| name[..end].rsplit_once('.'))
        .any(|(_, extension)| extensions.iter().any(|known| known.eq_ignore_ascii_case(extension)))
}

impl Files {
    /// The JSON or the table in a file, which `element` names. The name may end in options, as `#sheet=Rates`.
    ///
    /// A heading that the element's document spells only in another way, as `row.seat` for `SEAT`, is spelled so.
    ///
    /// ```
    /// use evtick_xml::Files;
    ///
    /// let files = Files::in_memory([("m.xml", "<param src='a.csv'/>"), ("a.csv", "name;rate\nlathe;0,5\n")]);
    /// let data = files.data("a.csv", files.document("m.xml")?.root()).expect("a table");
    /// assert_eq!(data.value.to_string(), r#"[{"name":"lathe","rate":0.5}]"#);
    /// # Ok::<(), evtick_runtime::Diagnostic>(())
    /// ```
    #[doc(hidden)]
    pub fn data(&self, name: &str, element: &Element) -> Result<Data, Vec<Diagnostic>> {
        let one = |error| vec![error];
        let mut options = TableOptions::default();
        let name = options.take_fragment(self, name).map_err(one)?;
        if options.fields || options.port.is_some() || options.port_column.is_some() || options.value_column.is_some() {
            let error = Diagnostic::error(format!("`{name}` is given an option that only inputs have"));
            return Err(one(error.with_help(format!("the options are {}", list(&TableOptions::KEYS[..5])))));
        }
        let bytes = self.bytes(name).map_err(one)?;
        let sheets = if is_workbook(&bytes) {
            Sheet::all_of_workbook(name, &bytes, &options).map_err(one)?
        } else {
            options.require_no_sheet(name).map_err(one)?;
            let source = decode(name, &bytes).map_err(one)?;
            let has_lines = has_extension(name, &["jsonl", "ndjson"]);
            if has_lines || has_extension(name, &["json"]) || is_json(source.text()) {
                return json::read(&source, has_lines).map_err(one);
            }
            vec![Sheet::Text(source)]
        };
        let mut warnings = Vec::new();
        let rows = match choose(sheets, &options, &mut warnings).map_err(one)? {
            Some((sheet, header)) => {
                let grid = sheet.into_grid(header.delimiter);
                warnings.extend(header.doubt);
                rows::read(grid.row(header.row), &grid, element.place().source(), &options, &mut warnings)?
            }
            None => Vec::new(),
        };
        if rows.is_empty() {
            warnings.push(Diagnostic::warning("no-rows", format!("`{name}` has no rows")).at(element.place()));
        }
        Ok(Data { value: Value::List(rows.into()), warnings })
    }
}

/// The first sheet that has a table of several columns, or else the first sheet.
fn choose(
    sheets: Vec<Sheet>,
    options: &TableOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Option<(Sheet, Header)>> {
    let mut sheets: Vec<_> = sheets.into_iter().filter_map(|sheet| Some((Header::find(&sheet)?, sheet))).collect();
    let is_wide = |header: &Result<Header>| header.as_ref().is_ok_and(|header| header.columns > 1);
    if sheets.is_empty() {
        return Ok(None);
    }
    let position = sheets.iter().position(|(header, _)| is_wide(header)).unwrap_or(0);
    let (header, sheet) = sheets.remove(position);
    let header = header?;
    // A single column after a table is taken for notes.
    let rivals = sheets
        .iter()
        .enumerate()
        .filter(|(index, (other, _))| *index < position || header.columns == 1 || is_wide(other));
    let rivals: Vec<&str> = rivals.map(|(_, (_, sheet))| sheet.name()).collect();
    if !rivals.is_empty() {
        let message = format!("the sheet `{}` is read, and not {}", sheet.name(), list(&rivals));
        let help = format!("say which with {}", options.spell("sheet", sheet.name()));
        warnings.push(Diagnostic::warning("unread-sheets", message).at(&header.place).with_help(help));
    }
    Ok(Some((sheet, header)))
}
