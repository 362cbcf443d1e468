//! Writing result files.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use evtick_runtime::{Diagnostic, Result};

/// Writes a file so that a crash or a full disk leaves any earlier file of that name whole.
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(path, write).map_err(|error| Diagnostic::error(format!("cannot write `{}`: {error}", path.display())))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: File| {
        let mut writer = BufWriter::new(file);
        write(&mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)
    };
    // A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return fill(File::create(path)?).map(drop);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mut draft = path.clone().into_os_string();
    draft.push(format!(".{}.part", std::process::id()));
    let saved = File::create(&draft)
        .and_then(fill)
        .and_then(|file| file.sync_all())
        .and_then(|()| std::fs::rename(&draft, &path));
    if saved.is_err() {
        let _ = std::fs::remove_file(&draft);
    }
    saved
}
