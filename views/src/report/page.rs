//! The one file that holds a report's data, styles and code.

use evtick_xml::escape;
use serde_json::{Map, Value as Json, json};

use super::budget::{brief, script_text};

const STYLES: [&str; 3] =
    [include_str!("../../web/common/theme.css"), crate::diagram::STYLE, include_str!("../../web/report/report.css")];

/// Nothing may be fetched: the page is all there is.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:";

macro_rules! modules {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../../web/", $name)))),*] };
}

const MODULES: &[(&str, &str)] = &modules![
    "common/dom.js",
    "diagram/explorer.js",
    "report/canvas.js",
    "report/diagrams.js",
    "report/estimates.js",
    "report/experiment.js",
    "report/folding.js",
    "report/format.js",
    "report/instant.js",
    "report/lanes.js",
    "report/main.js",
    "report/plots.js",
    "report/records.js",
    "report/sequence.js",
    "report/series.js",
    "report/statistics.js",
    "report/timeline.js",
    "report/view.js",
    "report/widgets.js",
];

/// A module as an address. Such a module has no folder, so its imports become names for the import map.
fn data_url(name: &str, source: &str) -> String {
    let folder = name.split('/').next().unwrap_or_default();
    let source = source.replace(" from \"./", &format!(" from \"{folder}/")).replace(" from \"../", " from \"");
    let mut url = String::from("data:text/javascript;charset=utf-8,");
    for character in source.chars() {
        match character {
            '%' | '#' | '?' | '\0'..' ' => url.push_str(&format!("%{:02X}", u32::from(character))),
            _ => url.push(character),
        }
    }
    url
}

pub(super) fn html(title: &str, data: &Json) -> String {
    let imports: Map<_, _> =
        MODULES.iter().map(|&(name, source)| (name.into(), data_url(name, source).into())).collect();
    format!(
        include_str!("../../web/report/page.html"),
        policy = POLICY,
        version = env!("CARGO_PKG_VERSION"),
        title = escape(&brief(title)),
        style = STYLES.concat(),
        imports = script_text(&json!({"imports": imports})),
        data = script_text(data),
    )
}
