//! What the editor has open.

use std::collections::BTreeMap;
use std::sync::Arc;

use evtick_edits::Project;
use evtick_runtime::Place;
use evtick_xml::Files;
use serde_json::{Value, json};

use super::wire::{Lines, name_of, uri_of};

#[derive(Clone)]
pub(super) struct Open {
    /// As the editor spells it.
    pub(super) uri: String,
    pub(super) version: Value,
    pub(super) text: Arc<str>,
}

#[derive(Clone)]
pub(super) struct Workspace {
    /// By their names.
    pub(super) open: BTreeMap<String, Open>,
    folders: Vec<String>,
    /// What the editor said that it can do with texts.
    pub(super) abilities: Arc<Value>,
}

fn folders_in(list: &Value) -> impl Iterator<Item = String> {
    list.as_array().into_iter().flatten().filter_map(|folder| folder["uri"].as_str()).map(name_of)
}

impl Workspace {
    pub(super) fn new(initialize: &Value) -> Workspace {
        let mut folders: Vec<String> = folders_in(&initialize["workspaceFolders"]).collect();
        folders.extend(initialize["rootUri"].as_str().filter(|_| folders.is_empty()).map(name_of));
        Workspace {
            open: BTreeMap::new(),
            folders,
            abilities: initialize["capabilities"]["textDocument"].clone().into(),
        }
    }

    /// Gives `None` for a notification after which the findings are the same.
    pub(super) fn take_note(&mut self, method: &str, parameters: &Value) -> Option<()> {
        let document = &parameters["textDocument"];
        let (uri, version) = (document["uri"].as_str(), document["version"].clone());
        match method {
            "textDocument/didOpen" => {
                let open = Open { uri: uri?.to_owned(), version, text: document["text"].as_str()?.into() };
                self.open.insert(name_of(uri?), open);
            }
            "textDocument/didChange" => {
                let open = self.open.get_mut(&name_of(uri?))?;
                let mut text = open.text.to_string();
                for change in parameters["contentChanges"].as_array()? {
                    let bytes = Lines::of(&text).bytes(&change["range"]).unwrap_or(0..text.len());
                    text.replace_range(bytes, change["text"].as_str()?);
                }
                (open.text, open.version) = (text.into(), version);
            }
            "textDocument/didClose" => drop(self.open.remove(&name_of(uri?))),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {}
            "workspace/didChangeWorkspaceFolders" => {
                let removed: Vec<String> = folders_in(&parameters["event"]["removed"]).collect();
                self.folders.retain(|folder| !removed.contains(folder));
                self.folders.extend(folders_in(&parameters["event"]["added"]));
                return None;
            }
            _ => return None,
        }
        Some(())
    }

    /// The files as the editor shows them. A file outside its folders brings its own.
    pub(super) fn project(&self, name: &str) -> Project {
        let mut project = Project::new(Files::on_disk());
        self.open.iter().for_each(|(name, open)| project.open(name, &*open.text));
        self.folders.iter().for_each(|folder| project.look_in(folder));
        let is_outside = self.folders.iter().all(|folder| !std::path::Path::new(name).starts_with(folder));
        if let Some((folder, _)) = name.rsplit_once('/').filter(|_| is_outside) {
            project.look_in(folder);
        }
        project
    }

    pub(super) fn uri(&self, name: &str) -> String {
        self.open.get(name).map_or_else(|| uri_of(name), |open| open.uri.clone())
    }

    /// `None` for a place in the library, or in anything else that is no file.
    pub(super) fn location(&self, place: &Place) -> Option<Value> {
        let (name, text) = (place.source().name(), place.source().text());
        let is_file = self.open.contains_key(name) || std::path::Path::new(name).is_file();
        is_file.then(|| json!({"uri": self.uri(name), "range": Lines::of(text).range(place.bytes())}))
    }
}
