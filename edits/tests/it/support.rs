//! A project in memory that actions are done to.

use std::collections::BTreeMap;

use evtick_edits::{Action, Edit, Outline, Project};
use evtick_models::Loader;
use evtick_runtime::Diagnostic;
use evtick_xml::Files;
use serde_json::Value;

pub(crate) const SCXML: &str =
    r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">"#;

/// Some files, the first of which is the one being edited.
pub(crate) struct Desk {
    pub(crate) name: String,
    pub(crate) texts: BTreeMap<String, String>,
}

impl Desk {
    pub(crate) fn of(files: &[(&str, &str)]) -> Desk {
        let texts = files.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect();
        Desk { name: files[0].0.to_owned(), texts }
    }

    pub(crate) fn with(text: &str) -> Desk {
        Desk::of(&[("model.xml", text)])
    }

    /// A model whose root is `root`, with these lines inside it.
    pub(crate) fn model(root: &str, lines: &str) -> Desk {
        let start = if root == "scxml" { SCXML.to_owned() } else { format!(r#"<{root} xmlns="urn:evtick:1">"#) };
        Desk::with(&format!("{start}{lines}\n</{root}>\n"))
    }

    pub(crate) fn project(&self) -> Project {
        Project::new(Files::in_memory(self.texts.clone()))
    }

    pub(crate) fn text(&self) -> &str {
        &self.texts[&self.name]
    }

    /// The lines between the first and the last, in the form that [`Desk::model`] takes.
    pub(crate) fn lines(&self) -> &str {
        let text = self.text().trim_end();
        &text[text.find('\n').unwrap()..text.rfind('\n').unwrap()]
    }

    pub(crate) fn outline(&self) -> Outline {
        self.project().outline(&self.name).unwrap()
    }

    /// The number of the first element with this name, or else with this tag.
    pub(crate) fn id(&self, name: &str) -> usize {
        let elements = self.outline().elements;
        let named = elements.iter().position(|item| item.name.as_deref() == Some(name));
        named.or_else(|| elements.iter().position(|item| item.tag == name)).unwrap_or_else(|| panic!("no `{name}`"))
    }

    pub(crate) fn attempt(&mut self, action: Value) -> Result<Edit, Diagnostic> {
        let action: Action = serde_json::from_value(action).unwrap();
        let edit = self.project().edit(&self.name, &action)?;
        for file in &edit.files {
            let mut text = self.texts[&file.name].clone();
            file.changes.iter().rev().for_each(|change| text.replace_range(change.start..change.end, &change.text));
            assert_eq!(text, file.text, "the changes lead to the new text");
            self.texts.insert(file.name.clone(), text);
        }
        Ok(edit)
    }

    /// Does an action, and gives the first element that it selects.
    #[track_caller]
    pub(crate) fn act(&mut self, action: Value) -> usize {
        self.attempt(action).unwrap().selected.first().copied().unwrap_or(0)
    }

    #[track_caller]
    pub(crate) fn refusal(&mut self, action: Value) -> String {
        self.attempt(action).expect_err("it is refused").message().to_owned()
    }

    #[track_caller]
    pub(crate) fn load(&self) -> evtick_runtime::Model {
        let loaded = Loader::new(self.project().files()).load(&self.name, &[]);
        loaded.unwrap_or_else(|errors| panic!("{errors:?} in\n{}", self.text()))
    }
}
