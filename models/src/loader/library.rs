//! The built-in models.

use evtick_runtime::{Diagnostic, Port, Result};
use evtick_xml::Files;

macro_rules! library {
    ($($name:literal),*) => {
        [$((concat!("lib:", $name), include_str!(concat!("../../library/", $name, ".scxml")))),*]
    };
}

const LIBRARY: [(&str, &str); 13] = library!(
    "source",
    "pool",
    "schedule",
    "batch",
    "split",
    "dispatcher",
    "generator",
    "processor",
    "multi-server",
    "delay",
    "lossy-channel",
    "router",
    "transducer"
);

/// The scripts that several models share. A built-in model has no folder, so it gets their text.
const SCRIPTS: [(&str, &str); 2] = [
    (r#"<script src="samplers.js"/>"#, include_str!("../../library/samplers.js")),
    (r#"<script src="timetable.js"/>"#, include_str!("../../library/timetable.js")),
];

/// The name and the text of each built-in model, such as `lib:source`.
pub fn library() -> impl Iterator<Item = (&'static str, &'static str)> {
    LIBRARY.into_iter()
}

/// Puts the library's model `name` among `files`. One that is there stays, so a log replays with the library it had.
pub(super) fn provide(files: &Files, name: &str) -> Result<()> {
    if files.has(name) {
        return Ok(());
    }
    let Some((_, text)) = LIBRARY.iter().find(|model| model.0 == name) else {
        let error = Diagnostic::error(format!("the library has no model `{name}`"));
        return Err(error.suggest(name, LIBRARY.map(|model| model.0)));
    };
    let inline = |text: String, (element, code): (&str, &str)| {
        text.replace(element, &format!("<script><![CDATA[\n{code}]]></script>"))
    };
    files.insert(name, SCRIPTS.into_iter().fold((*text).to_owned(), inline));
    Ok(())
}

/// Whether this is a port of a library model that most uses leave unconnected.
pub(crate) fn is_optional(port: &Port) -> bool {
    let file = port.place.as_ref().map_or("", |place| place.source().name());
    matches!(
        (file, port.name.as_str()),
        ("lib:source", "stop") | ("lib:pool", "servers" | "abandoned" | "dropped") | ("lib:dispatcher", "finished")
    )
}
