//! The built-in models.

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::Files;

pub(super) const PREFIX: &str = "lib:";

macro_rules! library {
    ($($name:literal),*) => {
        [$((concat!("lib:", $name), include_str!(concat!("../../library/", $name, ".scxml")))),*]
    };
}

const LIBRARY: [(&str, &str); 7] =
    library!("generator", "processor", "multi-server", "delay", "lossy-channel", "router", "transducer");

/// Puts the library's model `name` among `files`. One that is there stays, so a log replays with the library it had.
pub(super) fn provide(files: &Files, name: &str) -> Result<()> {
    if files.has(name) {
        return Ok(());
    }
    let Some((_, text)) = LIBRARY.iter().find(|model| model.0 == name) else {
        let error = Diagnostic::error(format!("the library has no model `{name}`"));
        return Err(error.suggest(name, LIBRARY.map(|model| model.0)));
    };
    files.insert(name, text);
    Ok(())
}
