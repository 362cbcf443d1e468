//! An edit under way: a draft of each file that it changes.

use std::collections::BTreeMap;

use evtick_runtime::Result;

use crate::Project;
use crate::change::Change;
use crate::draft::Draft;

pub(crate) struct Session {
    project: Project,
    /// The file that the action is on.
    pub(crate) draft: Draft,
    others: BTreeMap<String, Draft>,
}

impl Session {
    pub(crate) fn new(project: &Project, file: &str) -> Result<Session> {
        Ok(Session { draft: Draft::new(project.document(file)?), project: project.scratch(), others: BTreeMap::new() })
    }

    /// The project with the changes so far.
    pub(crate) fn project(&self) -> &Project {
        self.drafts().for_each(|draft| self.project.remember(&draft.document()));
        &self.project
    }

    pub(crate) fn drafts(&self) -> impl Iterator<Item = &Draft> {
        std::iter::once(&self.draft).chain(self.others.values())
    }

    pub(crate) fn change(&mut self, file: &str, changes: Vec<Change>) -> Result<()> {
        if file == self.draft.first.name() {
            self.draft.apply(changes);
        } else {
            let document = self.project.document(file)?;
            self.others.entry(file.to_owned()).or_insert_with(|| Draft::new(document)).apply(changes);
        }
        Ok(())
    }
}
