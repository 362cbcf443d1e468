//! Where each name is declared and used, across models and scenarios.

mod code;
mod links;
mod mention;
mod models;
pub(crate) mod scenarios;

use evtick_experiments::Scenario;

pub(crate) use self::code::{is_in_name, is_standard, occurrences};
pub(crate) use self::mention::{Form, Mention, Symbol};
pub(crate) use self::models::{Finder, variable_scope};
use crate::Project;
use crate::document::Element;
use crate::structure::scope_of;
use crate::vocabulary::Sort;

impl Symbol {
    /// What `name` means in `user`.
    pub(crate) fn seen_from(user: Element, sort: Sort, name: &str) -> Symbol {
        let scope = if sort == Sort::Variable { variable_scope(user, name) } else { scope_of(user, sort) };
        Symbol { file: user.document.name().to_owned(), scope: scope.id, sort, name: name.to_owned() }
    }
}

impl Project {
    /// The names in a file: all of them, or only those that are spelled `wanted`.
    pub(crate) fn mentions_in(&self, file: &str, wanted: Option<&str>) -> Vec<Mention> {
        let Ok(source) = self.text(file) else { return Vec::new() };
        if Scenario::is_named(file) {
            let mut mentions = scenarios::mentions(self, &source);
            mentions.retain(|mention| wanted.is_none_or(|wanted| mention.symbol.name == wanted));
            return mentions;
        }
        let mut finder = Finder::new(self, wanted);
        self.document(file).iter().flat_map(|document| document.elements()).for_each(|element| finder.visit(element));
        finder.found
    }

    /// The project's files, and those of `symbols`, in whose text `name` may stand.
    fn files_with<'a>(&'a self, name: &'a str, symbols: &'a [Symbol]) -> impl Iterator<Item = &'a str> {
        let all = self.names().iter().chain(symbols.iter().map(|symbol| &symbol.file));
        let is_plain = name.bytes().all(|byte| byte.is_ascii_graphic() && !b"&<>\"'".contains(&byte));
        let has_it = move |file: &&str| self.text(file).is_ok_and(|source| !is_plain || source.text().contains(name));
        all.map(String::as_str).collect::<std::collections::BTreeSet<_>>().into_iter().filter(has_it)
    }

    /// Every place at which one of `symbols`, which share a name, is written; each with its file.
    pub(crate) fn mentions_of(&self, symbols: &[Symbol]) -> Vec<(String, Mention)> {
        let Some(first) = symbols.first() else { return Vec::new() };
        let in_file = |file: &str| {
            let found = self.mentions_in(file, Some(&first.name)).into_iter();
            found.filter(|it| symbols.contains(&it.symbol)).map(|it| (file.to_owned(), it)).collect::<Vec<_>>()
        };
        self.files_with(&first.name, symbols).flat_map(in_file).collect()
    }
}
