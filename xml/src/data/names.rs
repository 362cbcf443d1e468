//! The keys that the columns of a table get.

use evtick_runtime::{Diagnostic, Result, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::table::{Row, fold};

/// The key of each column, which is empty for one without a heading.
///
/// It is the heading, unless `document` reads that field only under another spelling.
pub(super) fn keys(header: Row, document: &Source, warnings: &mut Vec<Diagnostic>) -> Result<Vec<String>> {
    let text = document.text();
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let fields = text.split('.').skip(1).filter_map(|rest| rest.split(|c| !is_in_name(c)).next());
    let fields: FxHashSet<&str> = fields.filter(|field| field.starts_with(char::is_alphabetic)).collect();
    let mut spellings: FxHashMap<String, Vec<&str>> = FxHashMap::default();
    fields.iter().for_each(|field| spellings.entry(fold(field)).or_default().push(field));

    let mut keys: Vec<String> = header.cells().map(tidy).collect();
    let mut seen = FxHashSet::default();
    if let Some(twice) = keys.iter().find(|key| !key.is_empty() && !seen.insert(*key)) {
        return Err(Diagnostic::error(format!("there are two columns `{twice}`")).at(&header.place()));
    }
    let mut alike: FxHashMap<String, usize> = FxHashMap::default();
    keys.iter().for_each(|key| *alike.entry(fold(key)).or_default() += 1);
    for key in &mut keys {
        let is_quoted = || text.contains(&format!("'{key}'")) || text.contains(&format!("[\"{key}\"]"));
        if let Some([field]) = spellings.get(&fold(key)).map(Vec::as_slice)
            && (field != key && alike[&fold(key)] == 1 && !is_quoted())
        {
            let message = format!("the column `{key}` is read as `{field}`, as `{}` spells it", document.name());
            let warning = Diagnostic::warning("column-spelling", message).at(&header.place());
            warnings.push(warning.with_help("spell it the same in both"));
            *key = (*field).to_owned();
        }
    }
    Ok(keys)
}

/// Without the quotes that follow a space, the mark of a commented header, or a line break.
fn tidy(heading: &str) -> String {
    let heading = heading.strip_prefix("# ").unwrap_or(heading);
    let heading = heading.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(heading);
    heading.split_whitespace().collect::<Vec<_>>().join(" ")
}
