//! The one way in which a model reaches files.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use evtick_runtime::{Diagnostic, Result, Source};

use crate::MAX_FILE_BYTES;

/// The files of a model, on disk or in memory. Each is read once, and clones share what has been read.
#[derive(Clone, Debug)]
pub struct Files {
    contents: Arc<Mutex<BTreeMap<String, Arc<[u8]>>>>,
    reaches_disk: bool,
}

impl Files {
    /// Files on disk. Names are relative to the working directory.
    pub fn on_disk() -> Files {
        Files { contents: Arc::default(), reaches_disk: true }
    }

    /// These files and no others.
    pub fn in_memory<N: Into<String>, B: AsRef<[u8]>>(files: impl IntoIterator<Item = (N, B)>) -> Files {
        let contents = files.into_iter().map(|(name, bytes)| (name.into(), bytes.as_ref().into())).collect();
        Files { contents: Arc::new(Mutex::new(contents)), reaches_disk: false }
    }

    /// A copy that shares nothing: what either is given or reads afterwards, the other does not see.
    #[doc(hidden)]
    #[must_use]
    pub fn detached(&self) -> Files {
        Files { contents: Arc::new(Mutex::new(self.contents())), reaches_disk: self.reaches_disk }
    }

    /// Adds a file that is not on disk, or hides one that is.
    pub fn insert(&self, name: impl Into<String>, bytes: impl AsRef<[u8]>) {
        self.lock().insert(name.into(), bytes.as_ref().into());
    }

    /// Whether the file has been read or given.
    pub fn has(&self, name: &str) -> bool {
        self.lock().contains_key(name)
    }

    /// Every file that has been read or given so far, by name.
    pub fn contents(&self) -> BTreeMap<String, Arc<[u8]>> {
        self.lock().clone()
    }

    /// The name of the file that `reference`, written in the file `base`, means. A URL is refused, never fetched.
    pub fn resolve(&self, base: &str, reference: &str) -> Result<String> {
        let reference = reference.trim().replace('\\', "/");
        let path = match split_scheme(&reference) {
            None => reference.as_str(),
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => local_path(rest),
            Some(_) => {
                return Err(Diagnostic::error(format!("`{reference}` is a URL, and evtick never fetches one"))
                    .with_help("save the file beside the model and give its relative path"));
            }
        };
        let is_absolute = path.starts_with('/') || path.get(1..3) == Some(":/");
        let folder = base.rfind(['/', '\\']).filter(|_| !is_absolute).map_or("", |slash| &base[..=slash]);
        let name = |path: &str| self.shorten(format!("{folder}{path}"));
        // A reference is a URI, but people also write names with a real percent sign.
        Ok(match percent_decode(path) {
            Some(decoded) if !self.exists(&name(path)) => name(&decoded),
            _ => name(path),
        })
    }

    /// A file's bytes.
    pub fn bytes(&self, name: &str) -> Result<Arc<[u8]>> {
        if let Some(bytes) = self.lock().get(name) {
            return Ok(Arc::clone(bytes));
        }
        if !self.reaches_disk {
            let error = Diagnostic::error(format!("cannot read `{name}`: it is not among the model's files"));
            return Err(error.suggest(name, self.lock().keys()));
        }
        let bytes = read(name).map_err(|error| unreadable(name, &error))?;
        Ok(Arc::clone(self.lock().entry(name.to_owned()).or_insert_with(|| bytes.into())))
    }

    /// A file's text. See [`decode`](crate::decode).
    pub fn text(&self, name: &str) -> Result<Arc<Source>> {
        crate::decode(name, &self.bytes(name)?)
    }

    /// Whether there is such a file.
    pub fn exists(&self, name: &str) -> bool {
        self.has(name) || (self.reaches_disk && std::path::Path::new(name).exists())
    }

    /// Drops `.` and `folder/..`, so that a file has one name however it is reached.
    fn shorten(&self, path: String) -> String {
        let mut steps: Vec<&str> = Vec::new();
        for step in path.split('/') {
            match (step, steps.last()) {
                (".", _) | ("", Some(_)) => {}
                ("..", Some(&last)) if !matches!(last, "" | "..") && !self.is_link(&steps.join("/"), &path) => {
                    steps.pop();
                }
                _ => steps.push(step),
            }
        }
        steps.join("/")
    }

    /// Whether `folder/..` may lead elsewhere than to the folder's parent. In memory, the names read from disk tell.
    fn is_link(&self, folder: &str, path: &str) -> bool {
        if self.reaches_disk {
            return std::path::Path::new(folder).is_symlink();
        }
        let through = format!("{folder}/../");
        path.contains("..") && self.lock().keys().any(|name| name.starts_with(&through))
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, Arc<[u8]>>> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn read(name: &str) -> std::io::Result<Vec<u8>> {
    let too_large = || std::io::Error::other(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
    let metadata = std::fs::metadata(name)?;
    // A device or a pipe might never end.
    if !metadata.is_file() {
        return Err(std::io::Error::other(if metadata.is_dir() {
            "it is a folder"
        } else {
            "it is not a regular file"
        }));
    }
    if metadata.len() > MAX_FILE_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    std::fs::File::open(name)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn unreadable(name: &str, error: &std::io::Error) -> Diagnostic {
    if error.kind() != std::io::ErrorKind::NotFound {
        return Diagnostic::error(format!("cannot read `{name}`: {error}"));
    }
    let missing = Diagnostic::error(format!("cannot read `{name}`: there is no such file"));
    let (folder, file) = name.rsplit_once('/').unwrap_or((".", name));
    let neighbours = std::fs::read_dir(folder).into_iter().flatten().flatten();
    match evtick_runtime::closest(file, neighbours.filter_map(|entry| entry.file_name().into_string().ok())) {
        Some(neighbour) => missing.with_help(format!("did you mean `{neighbour}`?")),
        None => missing,
    }
}

/// A single letter before the colon is a Windows drive.
fn split_scheme(reference: &str) -> Option<(&str, &str)> {
    let is_scheme =
        |text: &str| text.len() > 1 && text.bytes().all(|c| c.is_ascii_alphanumeric() || b"+-".contains(&c));
    reference.split_once(':').filter(|(scheme, _)| is_scheme(scheme))
}

/// The path in what follows `file:`.
fn local_path(rest: &str) -> &str {
    let path = rest.strip_prefix("//localhost").or_else(|| rest.strip_prefix("//")).unwrap_or(rest);
    path.strip_prefix('/').filter(|drive| drive.get(1..3) == Some(":/")).unwrap_or(path)
}

/// `None` unless the text has escapes, and they all decode.
fn percent_decode(text: &str) -> Option<String> {
    let (first, rest) = text.split_once('%')?;
    let mut bytes = first.as_bytes().to_vec();
    for piece in rest.split('%') {
        bytes.push(u8::from_str_radix(piece.get(..2)?, 16).ok()?);
        bytes.extend(&piece.as_bytes()[2..]);
    }
    String::from_utf8(bytes).ok()
}
