//! Writing result files.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use evtick_runtime::{Diagnostic, Result};

/// Writes a file so that a crash or a full disk leaves any earlier file of that name whole. It keeps that file's mode.
///
/// It replaces a file of any kind. For a name that a user gives, there is [`Output`](crate::Output).
pub fn save(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    save_and_keep_open(path, write).map(drop)
}

pub(crate) fn save_and_keep_open(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<File> {
    replace(path, write).map_err(|error| Diagnostic::error(format!("cannot write `{}`: {error}", path.display())))
}

/// Whether the path is a device, a pipe or an open stream such as `/dev/stdout`, even one that leads to a file.
pub(crate) fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|stream| path.starts_with(stream))
        || path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<File> {
    let fill = |file: File| {
        let mut writer = BufWriter::new(file);
        write(&mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)
    };
    if is_stream(path) {
        return fill(File::options().append(true).open(path)?);
    }
    let path = follow_links(path);
    let (draft, file) = create_draft(&path)?;
    // Before anything is written, so that a private file is never open to others.
    let saved = path
        .metadata()
        .map_or(Ok(()), |earlier| file.set_permissions(earlier.permissions()))
        .and_then(|()| fill(file))
        .and_then(|file| file.sync_all().and_then(|()| std::fs::rename(&draft, &path)).map(|()| file));
    if saved.is_err() {
        let _ = std::fs::remove_file(&draft);
    }
    saved
}

/// A link stays a link, even if the file that it leads to is not there yet.
fn follow_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}

/// A new file beside `path`, which no other thread or process writes.
fn create_draft(path: &Path) -> io::Result<(PathBuf, File)> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let name: String = path.file_name().unwrap_or_default().to_string_lossy().chars().take(50).collect();
    loop {
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let draft = path.with_file_name(format!("{name}.{}-{number}.part", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|file| (draft, file)),
        }
    }
}
