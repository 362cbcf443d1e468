//! The initialisation file, which gives each atomic its first state.

use evtick_runtime::{Diagnostic, Name, Value};
use evtick_xml::Element;
use rustc_hash::FxHashMap;

use super::reader::{Reader, Word, children};

/// The file that is read, if it lies beside the model and no other is named.
const USUAL_FILE: &str = "init.xml";

#[derive(Default)]
pub(super) struct Initialisation {
    /// The entries that no atomic has asked for yet, each a model's name and its state.
    entries: FxHashMap<Name, (Word, Word)>,
    default: Option<Word>,
    atomics: Vec<Name>,
    /// Whether the entries can be meant for another model in the same folder.
    may_be_shared: bool,
}

impl Initialisation {
    pub(super) fn find(root: &Element, arguments: &[(Name, Value)], reader: &mut Reader) -> Initialisation {
        let mut named = None;
        for (name, value) in arguments {
            let error = match value.as_str() {
                Some(file) if *name == "init" => {
                    named = Some(file);
                    continue;
                }
                _ if *name == "init" => Diagnostic::error(format!("`init` is a file's name, not {}", value.brief())),
                _ => {
                    Diagnostic::error(format!("an XML-DEVS model has no parameter `{name}`")).suggest(name, PARAMETERS)
                }
            };
            reader.report(error.at(root.place()));
        }
        let files = reader.files;
        let is_there = || files.resolve(root.file(), USUAL_FILE).is_ok_and(|name| files.exists(&name));
        let file = named.or_else(|| is_there().then_some(USUAL_FILE));
        let mut initialisation =
            Initialisation { may_be_shared: named.is_none() && root.name() == "Atomic", ..Default::default() };
        if let Some(document) = file.and_then(|file| reader.open(root, file)).filter(|document| document != root) {
            initialisation.read(&document, reader);
        }
        initialisation
    }

    fn read(&mut self, root: &Element, reader: &mut Reader) {
        reader.allow(root, &[], &["Model", "Default"]);
        for entry in children(root, "Model") {
            reader.allow(&entry, &["name"], &["state"]);
            let (Some(name), Some(state)) = (reader.keep(entry.require("name")), reader.field(&entry, "state")) else {
                continue;
            };
            let name = Word { text: Name::new(name.value().trim()), place: name.place().clone() };
            if let Some((first, _)) = self.entries.insert(name.text, (name.clone(), state)) {
                let error = Diagnostic::error(format!("`{}` is initialised twice", name.text));
                reader.report(error.at(&name.place).with_related(&first.place, "the first time"));
            }
        }
        self.default = reader.optional(root, "Default").and_then(|default| {
            if default.children().next().is_none() {
                return reader.word(&default);
            }
            reader.allow(&default, &[], &["state"]);
            reader.field(&default, "state")
        });
    }

    /// The state that the atomic `model` starts in, if the file says.
    pub(super) fn state_of(&mut self, model: Name) -> Option<Word> {
        self.atomics.push(model);
        self.entries.remove(&model).map(|(_, state)| state).or_else(|| self.default.clone())
    }

    pub(super) fn report_unused(self, reader: &mut Reader) {
        let mut unused: Vec<Word> = self.entries.into_values().map(|(name, _)| name).collect();
        unused.sort_by_key(|name| (name.place.bytes().start, name.text));
        for name in unused.iter().filter(|_| !self.may_be_shared) {
            let message = format!("there is no atomic model `{}` to initialise", name.text);
            let warning = Diagnostic::warning("unknown-initialised-model", message);
            reader.report(warning.at(&name.place).suggest(&name.text, &self.atomics));
        }
    }
}

/// The parameters of every XML-DEVS document: the name of its initialisation file.
pub(crate) const PARAMETERS: &[&str] = &["init"];
