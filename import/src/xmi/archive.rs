//! MagicDraw's `.mdzip`: a ZIP archive that holds the model as XMI.

use std::io::{Cursor, Read};

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::{Document, Files};

use crate::limits::MAX_BYTES;

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// The XML in a file, which may be an archive. Places in an archive's model bear the archive's name.
pub(crate) fn document(files: &Files, name: &str) -> Result<Document> {
    let bytes = files.bytes(name)?;
    if !is_archive(&bytes) {
        return files.document(name);
    }
    let model = unpack(&bytes).map_err(|cause| Diagnostic::error(format!("cannot open `{name}`: {cause}")))?;
    Document::parse(&evtick_xml::decode(name, &model)?)
}

fn unpack(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let damaged = |error: &dyn std::error::Error| format!("the archive is damaged ({error})");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    // macOS adds a file of its own for each file, such as `__MACOSX/._model.xmi`.
    let is_content = |name: &&str| !name.split(['/', '\\']).any(|part| part == "__MACOSX" || part.starts_with("._"));
    let with_ending = |ending: &str| {
        archive.file_names().filter(is_content).filter(|name| name.to_ascii_lowercase().ends_with(ending)).min()
    };
    let name = ["uml_model.model", ".mdxml", ".xmi", ".uml", ".xml"].into_iter().find_map(with_ending);
    let name = name.ok_or("the archive holds no UML model")?.to_owned();
    let entry = archive.by_name(&name).map_err(|error| damaged(&error))?;
    let too_large = || format!("`{name}` in it is larger than the limit of {} MiB", MAX_BYTES >> 20);
    if entry.size() > MAX_BYTES as u64 {
        return Err(too_large());
    }
    let mut model = Vec::new();
    entry.take(MAX_BYTES as u64 + 1).read_to_end(&mut model).map_err(|error| damaged(&error))?;
    if model.len() > MAX_BYTES { Err(too_large()) } else { Ok(model) }
}
