//! Which files the editor may open and write: models, in the folder that it was started in or below.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use evtick_runtime::{Diagnostic, Result, Source};
use evtick_xml::{Document, EVTICK_NAMESPACE, Files};

pub(super) struct Folder {
    /// Without links.
    root: PathBuf,
}

fn has_model_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xml") || ending.eq_ignore_ascii_case("scxml"))
}

/// Whether a text is a model, or on its way to being one. Other tools' XML is not.
pub(super) fn is_model(text: &str) -> bool {
    match Document::parse(&Source::new("", text)) {
        Ok(document) => {
            let root = document.root();
            root.namespace() == EVTICK_NAMESPACE || ["scxml", "coupled", "atomic", "activity"].contains(&root.name())
        }
        Err(_) => text.trim().is_empty() || text.contains(EVTICK_NAMESPACE) || text.contains("scxml"),
    }
}

impl Folder {
    pub(super) fn at(path: impl AsRef<Path>) -> Result<Folder> {
        let root = path.as_ref().canonicalize();
        Ok(Folder { root: root.map_err(|error| Diagnostic::error(format!("cannot open the folder: {error}")))? })
    }

    /// The one name of a model file, however it is reached: from the folder, with all links followed.
    pub(super) fn name_of(&self, file: &str) -> Result<String> {
        let real = self.follow_links(file)?;
        let Ok(inside) = real.strip_prefix(&self.root) else {
            let error = Diagnostic::error(format!("`{file}` is outside the folder that the editor was started in"));
            return Err(error.with_help("start it in a folder that holds the file"));
        };
        if !has_model_ending(inside) {
            let error = Diagnostic::error(format!("`{file}` is not a file that the editor opens"));
            return Err(
                error.with_help("a model's name ends in .scxml or .xml; `evtick import` translates UML to those")
            );
        }
        let steps: Option<Vec<&str>> = inside.components().map(|step| step.as_os_str().to_str()).collect();
        steps
            .map(|steps| steps.join("/"))
            .ok_or_else(|| Diagnostic::error(format!("`{file}` leads to a name that is not Unicode")))
    }

    fn follow_links(&self, file: &str) -> Result<PathBuf> {
        let path = self.root.join(file);
        let failure = |reason: &dyn std::fmt::Display| Diagnostic::error(format!("cannot open `{file}`: {reason}"));
        match (path.canonicalize(), path.parent(), path.components().next_back()) {
            (Ok(real), ..) => Ok(real),
            (Err(_), ..) if path.is_symlink() => Err(failure(&"it is a link that leads nowhere")),
            (Err(error), Some(parent), Some(Component::Normal(name))) if error.kind() == ErrorKind::NotFound => {
                parent.canonicalize().map(|parent| parent.join(name)).map_err(|_| failure(&"its folder does not exist"))
            }
            (Err(error), ..) => Err(failure(&error)),
        }
    }

    /// A file's bytes, or `None` if there is no such file.
    pub(super) fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let path = self.root.join(self.name_of(name)?);
        path.exists().then(|| Ok(Files::on_disk().bytes(&path.to_string_lossy())?.to_vec())).transpose()
    }

    pub(super) fn is_read_only(&self, name: &str) -> bool {
        self.root.join(name).metadata().is_ok_and(|metadata| metadata.permissions().readonly())
    }

    /// Replaces a file at one stroke, unless it is no longer as `expected`.
    pub(super) fn write(&self, name: &str, bytes: &[u8], expected: Option<&[u8]>) -> Result<()> {
        // A link may have taken the place of the file, or of a folder on the way, since it was opened.
        let path = self.root.join(self.name_of(name)?);
        if self.is_read_only(name) {
            return Err(Diagnostic::error(format!("cannot write `{name}`: it is read-only")));
        }
        evtick_xml::save(&path, |draft| {
            draft.write_all(bytes)?;
            draft.flush()?;
            // As late as can be, to leave another program the least time.
            match self.read(name) {
                Ok(found) if found.as_deref() == expected => Ok(()),
                _ => Err(std::io::Error::other("it has changed on disk")),
            }
        })
    }
}
