//! The open files, and the commands that change them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use evtick_edits::{Action, Project};
use evtick_runtime::{Diagnostic, Result};
use evtick_xml::Files;
use serde::{Deserialize, Serialize};

use super::draft::{Draft, Stored};
use super::folder::Folder;
use super::history::{History, Text, Way};

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "kebab-case")]
pub(super) enum Command {
    Edit {
        action: Action,
        /// Whether it is undone together with the step before.
        #[serde(default)]
        joins: bool,
    },
    /// Makes the fix that was offered, under this title, for the finding at this position.
    Fix {
        finding: usize,
        title: String,
    },
    Undo,
    Redo,
    /// Saves every file that has changes.
    Save,
    /// Takes the text that is on disk. Undo brings the other back.
    Revert,
    /// Saves the text under a free name, and then reverts.
    SaveCopy,
    /// Makes an empty file a model whose root is `kind`.
    Start {
        kind: String,
    },
    /// Starts a model in the new file that `src` names from this one.
    Create {
        kind: String,
        src: String,
    },
}

/// What a command has to tell the page, beyond the new text.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) selected: Vec<usize>,
    pub(super) note: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Status {
    pub(super) file: String,
    pub(super) version: u64,
    unsaved: Vec<String>,
    is_read_only: bool,
    is_in_conflict: bool,
    can_undo: bool,
    can_redo: bool,
}

pub(super) struct Workspace {
    folder: Folder,
    drafts: BTreeMap<String, Draft>,
    history: History,
}

#[derive(Clone)]
pub(super) struct Shared(Arc<Mutex<Workspace>>);

impl Shared {
    pub(super) fn new(workspace: Workspace) -> Shared {
        Shared(Arc::new(Mutex::new(workspace)))
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Workspace> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn is_in_library(file: &str) -> bool {
    evtick_models::library().any(|(name, _)| name == file)
}

/// The title of the likeliest fix for a finding, and the text that it gives, if it changes only the file `name`.
pub(super) fn likeliest_fix(project: &Project, name: &str, finding: &Diagnostic) -> Option<(String, String)> {
    let fix = project.fixes(finding).into_iter().next()?;
    let [file] = <[_; 1]>::try_from(fix.files).ok()?;
    (file.name == name).then_some((fix.title, file.text))
}

/// Gives an open file a text, and returns the one that it had.
fn replace(drafts: &mut BTreeMap<String, Draft>, (name, mut text): Text) -> Text {
    if let Some(draft) = drafts.get_mut(&name) {
        std::mem::swap(&mut draft.text, &mut text);
        draft.version += 1;
    }
    (name, text)
}

impl Workspace {
    pub(super) fn new(folder: Folder) -> Workspace {
        Workspace { folder, drafts: BTreeMap::new(), history: History::default() }
    }

    /// Opens a file unless it is open, and gives the name by which it is known.
    pub(super) fn open(&mut self, file: &str) -> Result<String> {
        if is_in_library(file) || self.drafts.contains_key(file) {
            return Ok(file.to_owned());
        }
        let name = self.folder.name_of(file)?;
        if !self.drafts.contains_key(&name) {
            self.drafts.insert(name.clone(), Draft::new(Stored::read(&self.folder, &name)?));
        }
        Ok(name)
    }

    pub(super) fn unsaved(&self) -> Vec<String> {
        self.drafts.iter().filter(|(_, draft)| draft.is_unsaved()).map(|(name, _)| name.clone()).collect()
    }

    pub(super) fn status(&self, name: &str) -> Status {
        let draft = self.drafts.get(name);
        Status {
            file: name.to_owned(),
            version: draft.map_or(1, |draft| draft.version),
            unsaved: self.unsaved(),
            is_read_only: draft.is_none() || self.folder.is_read_only(name),
            is_in_conflict: draft.is_some_and(|draft| draft.is_in_conflict),
            can_undo: self.history.can_go(Way::Undo, name),
            can_redo: self.history.can_go(Way::Redo, name),
        }
    }

    /// The unsaved texts over the disk, with the file `name` as the page has it.
    pub(super) fn project(&self, name: &str) -> Project {
        let mut project = Project::new(Files::on_disk());
        for (name, draft) in self.drafts.iter().filter(|(each, draft)| *each == name || draft.is_unsaved()) {
            project.open(name, &*draft.text);
        }
        project
    }

    /// As [`project`](Self::project), and it knows what else is in the folder.
    pub(super) fn whole_project(&self, name: &str) -> Project {
        let mut project = self.project(name);
        project.look_in(".");
        project
    }

    /// Takes up what other programs have saved, where that loses nothing.
    pub(super) fn look_at_disk(&mut self) {
        let look = |(name, draft): (&String, &mut Draft)| Some((name.clone(), draft.look_at_disk(&self.folder, name)?));
        for text in self.drafts.iter_mut().filter_map(look).collect::<Vec<_>>() {
            self.change(vec![text], None);
        }
    }

    /// Gives open files new texts, as one step.
    fn change(&mut self, mut texts: Vec<Text>, joins: Option<&str>) {
        texts.retain(|(name, text)| self.drafts.get(name).is_some_and(|draft| draft.text != *text));
        if !texts.is_empty() {
            self.history.record(texts.into_iter().map(|text| replace(&mut self.drafts, text)).collect(), joins);
        }
    }

    /// Does a command for a page that shows `version` of the open file `name`.
    pub(super) fn obey(&mut self, name: &str, version: u64, command: Command) -> Result<Outcome> {
        let status = self.status(name);
        if !matches!(command, Command::Save) {
            if status.is_read_only {
                return Err(Diagnostic::error(format!("`{name}` is read-only")).with_help("edit a copy of it"));
            }
            if status.version != version {
                return Err(Diagnostic::error("the file has just changed elsewhere, so this was not done"));
            }
        }
        match command {
            Command::Edit { action, joins } => return self.edit(name, &action, joins),
            Command::Fix { finding, title } => return self.fix(name, finding, &title),
            Command::SaveCopy => return self.save_copy(name),
            Command::Undo => self.history.go(Way::Undo, name, |text| replace(&mut self.drafts, text))?,
            Command::Redo => self.history.go(Way::Redo, name, |text| replace(&mut self.drafts, text))?,
            Command::Save => self.save()?,
            Command::Revert => self.revert(name)?,
            Command::Start { kind } => self.start(name, &kind)?,
            Command::Create { kind, src } => {
                let new = self.open(&Files::on_disk().resolve(name, &src)?)?;
                if self.drafts.get(&new).is_none_or(Draft::exists) {
                    return Err(Diagnostic::error(format!("there is a file `{new}` already")));
                }
                self.start(&new, &kind)?;
            }
        }
        Ok(Outcome::default())
    }

    fn edit(&mut self, name: &str, action: &Action, joins: bool) -> Result<Outcome> {
        let edit = self.whole_project(name).edit(name, action)?;
        let (mut texts, mut changed, mut left) = (Vec::new(), Vec::new(), Vec::new());
        for file in edit.files {
            match self.open(&file.name).ok().filter(|opened| !self.status(opened).is_read_only) {
                Some(opened) => {
                    changed.extend((opened != name).then(|| format!("`{opened}`")));
                    texts.push((opened, file.text.into()));
                }
                None => left.push(format!("`{}`", file.name)),
            }
        }
        self.change(texts, joins.then_some(name));
        let notes = [
            (!changed.is_empty()).then(|| format!("Also changed in {}.", changed.join(", "))),
            (!left.is_empty())
                .then(|| format!("Change it by hand in {}, which the editor may not write.", left.join(", "))),
        ];
        let note = notes.into_iter().flatten().reduce(|first, second| format!("{first} {second}"));
        Ok(Outcome { selected: edit.selected, note })
    }

    fn fix(&mut self, name: &str, finding: usize, title: &str) -> Result<Outcome> {
        let project = self.project(name);
        let fix = project.check(name).get(finding).and_then(|finding| likeliest_fix(&project, name, finding));
        let gone = || Diagnostic::error("the findings have just changed, so this was not done");
        let (_, text) = fix.filter(|fix| fix.0 == title).ok_or_else(gone)?;
        self.edit(name, &Action::Text { text }, false)
    }

    fn start(&mut self, name: &str, kind: &str) -> Result<()> {
        if self.drafts.get(name).is_none_or(|draft| !draft.text.trim().is_empty()) {
            return Err(Diagnostic::error(format!("`{name}` is not empty")));
        }
        let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
        let text = evtick_edits::blank(kind, &stem);
        let text = text.ok_or_else(|| Diagnostic::error(format!("`{kind}` is no kind of model")))?;
        self.change(vec![(name.to_owned(), text.into())], None);
        Ok(())
    }

    /// One file that cannot be saved does not keep the others from it.
    fn save(&mut self) -> Result<()> {
        let unsaved = self.drafts.iter_mut().filter(|(_, draft)| draft.is_unsaved());
        let failures: Vec<Diagnostic> =
            unsaved.filter_map(|(name, draft)| draft.save(&self.folder, name).err()).collect();
        failures.into_iter().next().map_or(Ok(()), Err)
    }

    fn revert(&mut self, name: &str) -> Result<()> {
        let stored = Stored::read(&self.folder, name)?;
        let text = self.drafts.get_mut(name).map(|draft| (name.to_owned(), draft.accept(stored)));
        self.change(text.into_iter().collect(), None);
        Ok(())
    }

    fn save_copy(&mut self, name: &str) -> Result<Outcome> {
        const MOST_COPIES: usize = 1000;
        let (stem, ending) = name.rsplit_once('.').unwrap_or((name, "xml"));
        let is_free = |copy: &String| !self.drafts.contains_key(copy) && matches!(self.folder.read(copy), Ok(None));
        let copy = (1..=MOST_COPIES).map(|number| format!("{stem}-copy-{number}.{ending}")).find(is_free);
        let copy = copy.ok_or_else(|| Diagnostic::error(format!("there is no free name for a copy of `{name}`")))?;
        self.folder.write(&copy, &self.drafts[name].bytes(name)?, None)?;
        let failure = self.revert(name).err().map(|error| format!(" But {error}."));
        let note = format!("Your version is in `{copy}`.{}", failure.unwrap_or_default());
        Ok(Outcome { note: Some(note), ..Outcome::default() })
    }
}
