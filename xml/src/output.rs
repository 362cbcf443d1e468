//! The one place that decides whether a result may take the place of a file.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use evtick_runtime::{Diagnostic, Result};

/// A file's kind is told by this many of its first bytes.
const HEAD_BYTES: u64 = 64 << 10;

/// What a result is, and how to know an earlier one.
#[derive(Clone, Copy, Debug)]
pub struct OutputKind {
    name: &'static str,
    recognises: fn(&str) -> bool,
}

impl OutputKind {
    /// A result that replaces no file.
    pub const NEW: OutputKind = OutputKind::new("", |_| false);
    /// A drawing.
    #[doc(hidden)]
    pub const SVG: OutputKind = OutputKind::new("an SVG drawing", |head| OutputKind::root(head) == "svg");
    /// A page.
    #[doc(hidden)]
    pub const HTML: OutputKind =
        OutputKind::new("an HTML page", |head| OutputKind::root(head).eq_ignore_ascii_case("html"));
    /// The results of tests.
    #[doc(hidden)]
    pub const JUNIT: OutputKind =
        OutputKind::new("a JUnit report", |head| matches!(OutputKind::root(head), "testsuites" | "testsuite"));

    /// `name` is as in "an SVG drawing". `recognises` is given the first 64 KiB of a file, as text.
    pub const fn new(name: &'static str, recognises: fn(&str) -> bool) -> OutputKind {
        OutputKind { name, recognises }
    }

    /// The name of the root element, if `head` is the start of XML or HTML. Otherwise nothing.
    #[doc(hidden)]
    pub fn root(head: &str) -> &str {
        let mut rest = head.trim_start_matches('\u{feff}');
        while let Some(markup) = rest.trim_start().strip_prefix('<') {
            let doctype = markup.get(..8).filter(|word| word.eq_ignore_ascii_case("!doctype"));
            let end = match markup.as_bytes() {
                [b'!', b'-', b'-', ..] => "-->",
                [b'?', ..] => "?>",
                _ => {
                    let name = markup[doctype.map_or(0, str::len)..].trim_start();
                    return name.split(|c: char| c.is_whitespace() || "/>[".contains(c)).next().unwrap_or_default();
                }
            };
            rest = markup.split_once(end).map_or("", |(_, after)| after);
        }
        ""
    }
}

/// A file that a result is going to be written to.
///
/// ```
/// use evtick_xml::{Output, OutputKind};
///
/// let folder = tempfile::tempdir()?;
/// let model = folder.path().join("door.scxml");
/// std::fs::write(&model, "<scxml/>")?;
/// assert!(Output::new(&model, OutputKind::SVG, false).is_err());
/// Output::new(folder.path().join("door.svg"), OutputKind::SVG, false)?.write(|out| write!(out, "<svg/>"))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Output {
    path: PathBuf,
    kind: OutputKind,
    force: bool,
}

impl Output {
    /// Fails if the file could not be written, so call it before the work is done.
    ///
    /// A file may be replaced if it is empty or of this kind, and is not read-only. With `force`, any file may.
    pub fn new(path: impl AsRef<Path>, kind: OutputKind, force: bool) -> Result<Output> {
        let output = Output { path: path.as_ref().to_owned(), kind, force };
        output.check()?;
        Ok(output)
    }

    /// Where it goes.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Fails if it is one of the files that the command reads, unless it is forced.
    #[doc(hidden)]
    pub fn spare(&self, read: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        let Some(target) = self.path.canonicalize().ok().filter(|path| path.is_file() && !self.force) else {
            return Ok(());
        };
        match read.into_iter().find(|file| file.as_ref().canonicalize().is_ok_and(|file| file == target)) {
            Some(file) => Err(refusal(format!(
                "the output would overwrite `{}`, which this command reads",
                file.as_ref().display()
            ))),
            None => Ok(()),
        }
    }

    /// Writes it whole or not at all, as [`save`](crate::save) does.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.begin(write).map(drop)
    }

    /// As [`write`](Output::write), for the first part of a result that grows. Returns the file, open at its end.
    #[doc(hidden)]
    pub fn begin(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<File> {
        self.check()?;
        crate::save::save_and_keep_open(&self.path, write)
    }

    fn check(&self) -> Result<()> {
        let shown = self.path.display();
        let unwritable = |why: &dyn std::fmt::Display| Diagnostic::error(format!("cannot write `{shown}`: {why}"));
        let Ok(metadata) = self.path.metadata() else {
            return match self.path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
                Some(folder) => Err(unwritable(&format_args!("there is no folder `{}`", folder.display()))),
                None => Ok(()),
            };
        };
        if metadata.is_dir() {
            return Err(unwritable(&"it is a folder"));
        }
        if self.force || !metadata.is_file() || crate::save::is_stream(&self.path) {
            return Ok(());
        }
        let mut head = Vec::new();
        let read = File::open(&self.path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
        if read.map_err(|error| unwritable(&error))? > 0 && !(self.kind.recognises)(&String::from_utf8_lossy(&head)) {
            return Err(refusal(match self.kind.name {
                "" => format!("`{shown}` exists already"),
                kind => format!("the output would overwrite `{shown}`, which is not {kind}"),
            }));
        }
        if metadata.permissions().readonly() {
            return Err(refusal(format!("the output would overwrite `{shown}`, which is read-only")));
        }
        Ok(())
    }
}

fn refusal(message: String) -> Diagnostic {
    Diagnostic::error(message).with_help("choose another name, or replace it with --force")
}
