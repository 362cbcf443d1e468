//! Small workbooks, from sheets that are written as CSV without quotes.
//!
//! A cell is a number, `TRUE`, an ISO date with its time, an ISO duration, a formula after `=`, or text.

use std::io::{Cursor, Write};

use chrono::{NaiveDate, NaiveDateTime};

fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(name.as_str(), zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub(crate) fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |place: String, text: &str| {
        let day_zero = NaiveDate::from_ymd_opt(1899, 12, 30).unwrap().and_hms_opt(0, 0, 0).unwrap();
        let content = match (text, text.parse::<NaiveDateTime>()) {
            ("", _) => ">".to_owned(),
            ("TRUE", _) => "t='b'><v>1</v>".to_owned(),
            (_, Ok(date)) => format!("s='1'><v>{}</v>", (date - day_zero).as_seconds_f64() / 86_400.0),
            _ if text.starts_with("PT") => {
                let part = |at: usize| text[at..at + 2].parse::<f64>().unwrap();
                format!("s='2'><v>{}</v>", (part(2) + part(5) / 60.0) / 24.0)
            }
            _ if text.starts_with('=') => format!("><f>{}</f>", &text[1..]),
            _ if text.parse::<f64>().is_ok() => format!("><v>{text}</v>"),
            _ => format!("t='inlineStr'><is><t>{text}</t></is>"),
        };
        format!("<c r='{place}' {content}</c>")
    };
    let (mut parts, mut listed, mut links) = (Vec::new(), String::new(), String::new());
    let relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    for (number, (name, table)) in (1..).zip(sheets) {
        let row = |(row, line): (u32, &str)| {
            let cells = ('A'..).zip(line.split(',')).map(|(column, text)| cell(format!("{column}{row}"), text));
            format!("<row r='{row}'>{}</row>", cells.collect::<String>())
        };
        let rows: String = (1..).zip(table.split('\n')).map(row).collect();
        parts.push((
            format!("xl/worksheets/s{number}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
        listed += &format!("<sheet name='{name}' sheetId='{number}' r:id='r{number}'/>");
        links +=
            &format!("<Relationship Id='r{number}' Type='{relations}/worksheet' Target='worksheets/s{number}.xml'/>");
    }
    let styles = "<xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='46'/>";
    let book = format!("<Relationship Id='r' Type='{relations}/officeDocument' Target='xl/workbook.xml'/>");
    parts.extend([
        ("[Content_Types].xml".into(), "<Types/>".into()),
        ("_rels/.rels".into(), format!("<Relationships>{book}</Relationships>")),
        ("xl/workbook.xml".into(), format!("<workbook xmlns:r='{relations}'><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        ("xl/styles.xml".into(), format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
    ]);
    archive(&parts)
}

/// A row `*` is a cell that is repeated over a whole sheet.
pub(crate) fn ods(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| {
        let attributes = match text {
            "" => String::new(),
            "*" => "office:value-type='float' office:value='1' table:number-columns-repeated='90'".to_owned(),
            "TRUE" => "office:value-type='boolean' office:boolean-value='true'".to_owned(),
            _ if text.parse::<NaiveDateTime>().is_ok() => {
                format!("office:value-type='date' office:date-value='{text}'")
            }
            _ if text.starts_with("PT") => format!("office:value-type='time' office:time-value='{text}'"),
            _ if text.parse::<f64>().is_ok() => format!("office:value-type='float' office:value='{text}'"),
            _ => "office:value-type='string'".to_owned(),
        };
        format!("<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>")
    };
    let row = |line: &str| {
        let (repeats, cells) = (if line == "*" { 1_000_000 } else { 1 }, line.split(',').map(cell).collect::<String>());
        format!("<table:table-row table:number-rows-repeated='{repeats}'>{cells}</table:table-row>")
    };
    let table = |(name, rows): &(&str, &str)| {
        format!("<table:table table:name='{name}'>{}</table:table>", rows.split('\n').map(row).collect::<String>())
    };
    let tables: String = sheets.iter().map(table).collect();
    archive(&[
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest/>".into()),
        ("content.xml".into(), format!("<office:document-content>{tables}</office:document-content>")),
    ])
}
