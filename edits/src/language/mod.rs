//! What a text editor asks about a place in a model or a scenario.

mod complete;
mod complete_scenario;
mod fixes;
mod headings;
mod hover;

use std::ops::Range;

use evtick_experiments::Scenario;
use evtick_runtime::{Diagnostic, Place, Result};

pub use self::complete::{Completion, Completions};
pub use self::fixes::Fix;
pub use self::headings::Heading;
use crate::actions::rename;
use crate::document::{Attribute, Element};
use crate::names::{Finder, Form, Mention, scenarios};
use crate::session::Session;
use crate::vocabulary::{Meaning, Role};
use crate::{FileEdit, Project};

/// Whether a cursor at `offset` is in these bytes or at either end of them.
fn touches(bytes: &Range<usize>, offset: usize) -> bool {
    bytes.start <= offset && offset <= bytes.end
}

fn value_at(element: Element<'_>, offset: usize) -> Option<&Attribute> {
    let is_quoted = |attribute: &&Attribute| attribute.pair.value.start > attribute.pair.name.end;
    element.node().attributes.iter().filter(is_quoted).find(|attribute| touches(&attribute.pair.value, offset))
}

impl Project {
    /// Whether a file is a model or a scenario, and not some other XML or TOML.
    pub fn is_ours(&self, name: &str) -> bool {
        let Ok(document) = self.document(name) else { return false };
        if Scenario::is_named(name) {
            // One that is no TOML yet needs its findings most.
            const SIGNS: [&str; 9] =
                ["xml", ".uml", ".xmi", ".puml", ".mmd", "lib:", "[[expect]]", "[measures]", "until"];
            let mut lines = document.text().split(['\n', '\r']).map(|line| line.trim_start().trim_start_matches('"'));
            return lines.any(|line| line.starts_with("model")) && SIGNS.iter().any(|it| document.text().contains(it));
        }
        let is_model = |root: Element| root.role() == Role::Model || matches!(&*root.tag, "Atomic" | "Coupled");
        name.ends_with(".scxml") || document.root().is_some_and(is_model)
    }

    /// The name that a cursor is on, if it is that of a state, an event, a port, a variable, a part or the like.
    pub fn name_at(&self, name: &str, offset: usize) -> Option<Range<usize>> {
        self.mention_at(name, offset).map(|mention| mention.bytes)
    }

    /// Where the name at a cursor is declared, or the start of the file that it names.
    pub fn definition(&self, name: &str, offset: usize) -> Vec<Place> {
        if let Some((_, file)) = self.file_at(name, offset) {
            return self.text(&file).iter().map(|source| source.place(0..0)).collect();
        }
        let Some(mention) = self.mention_at(name, offset) else { return Vec::new() };
        let all = self.mentions_in(&mention.symbol.file, Some(&mention.symbol.name));
        let (declared, used): (Vec<Mention>, _) =
            all.into_iter().filter(|it| it.symbol == mention.symbol).partition(|it| it.form == Form::Declaration);
        // A chart's own events have no declaration.
        let found = if declared.is_empty() { used } else { declared };
        found.into_iter().filter_map(|it| self.place(&mention.symbol.file, it.bytes)).collect()
    }

    /// Every place in the project at which the name at a cursor means the same.
    pub fn references(&self, name: &str, offset: usize, with_declaration: bool) -> Vec<Place> {
        let linked = self.mention_at(name, offset).map_or_else(Vec::new, |mention| self.with_linked(&mention.symbol));
        let found =
            self.mentions_of(&linked).into_iter().filter(|it| with_declaration || it.1.form != Form::Declaration);
        found.filter_map(|(file, mention)| self.place(&file, mention.bytes)).collect()
    }

    /// The changes that give the name at a cursor a new spelling throughout the project.
    pub fn rename_at(&self, name: &str, offset: usize, new: &str) -> Result<Vec<FileEdit>> {
        let mention = self.mention_at(name, offset).ok_or_else(|| Diagnostic::error("there is no name here"))?;
        let mut session = Session::new(self, name)?;
        rename::rename(&mut session, &mention.symbol, new.trim())?;
        Ok(session.finish())
    }

    fn place(&self, file: &str, bytes: Range<usize>) -> Option<Place> {
        Some(self.text(file).ok()?.place(bytes))
    }

    fn mention_at(&self, name: &str, offset: usize) -> Option<Mention> {
        let mentions = if Scenario::is_named(name) {
            self.mentions_in(name, None)
        } else {
            let mut finder = Finder::new(self, None);
            finder.visit(self.document(name).ok()?.around(offset)?);
            finder.found
        };
        mentions.into_iter().find(|mention| touches(&mention.bytes, offset))
    }

    /// The reference to a file that a cursor is on, and that file's name.
    fn file_at(&self, name: &str, offset: usize) -> Option<(Range<usize>, String)> {
        let document = self.document(name).ok()?;
        let (bytes, reference) = if Scenario::is_named(name) {
            let mut entries = scenarios::entries(document.text()).into_iter();
            let entry = entries.find(|entry| entry.text.is_some() && touches(&entry.value, offset))?;
            let is_file = matches!(entry.path()[..], ["model" | "inputs" | "host"] | ["inputs", "file"]);
            (entry.value, entry.text.filter(|_| is_file)?.text)
        } else {
            let element = document.around(offset)?;
            let attribute = value_at(element, offset)?;
            let meaning = element.kind.and_then(|kind| kind.field(&attribute.name)).map(|field| field.meaning);
            let is_file = meaning == Some(Meaning::File) || matches!(&*attribute.name, "src" | "href");
            (attribute.pair.value.clone(), is_file.then(|| attribute.value.clone())?)
        };
        Some((bytes, self.resolve(document.name(), reference.split('#').next()?)?))
    }
}
