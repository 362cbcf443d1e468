//! What is said of the word under the pointer, in Markdown.

use std::ops::Range;

use evtick_experiments::Scenario;

use super::complete_scenario::KEYS;
use super::touches;
use crate::Project;
use crate::choices::first_comment;
use crate::document::Element;
use crate::names::{Symbol, scenarios};
use crate::structure::{self, declared_by};
use crate::vocabulary::Sort;

impl Project {
    /// The bytes that are explained, and the explanation.
    pub fn hover(&self, name: &str, offset: usize) -> Option<(Range<usize>, String)> {
        if let Some((bytes, file)) = self.file_at(name, offset) {
            return Some((bytes, summary(self.model_in("", &file)?.element())));
        }
        if let Some(mention) = self.mention_at(name, offset) {
            return Some((mention.bytes, self.describe(&mention.symbol, &self.normal(name))?));
        }
        let document = self.document(name).ok()?;
        if Scenario::is_named(name) {
            let entry = scenarios::entries(document.text()).into_iter().find(|entry| touches(&entry.key, offset))?;
            let (key, tables) = entry.keys.split_last()?;
            let about = KEYS.iter().find(|known| known.0 == tables.join(".") && known.1 == key)?.2;
            return Some((entry.key, about.to_owned()));
        }
        let element = document.around(offset)?;
        let kind = element.kind?;
        if touches(&element.start_tag.name, offset) {
            return Some((element.start_tag.name.clone(), kind.about.to_owned()));
        }
        let attribute = element.attributes.iter().find(|attribute| touches(&attribute.pair.name, offset))?;
        Some((attribute.pair.name.clone(), kind.field(&attribute.name)?.about.to_owned()))
    }

    fn describe(&self, symbol: &Symbol, seen_in: &str) -> Option<String> {
        let document = self.document(&symbol.file).ok()?;
        let declares = |element: &Element| {
            let mut names = declared_by(*element).filter(|it| *it == (symbol.sort, &*symbol.name));
            names.next().is_some() && Symbol::seen_from(*element, symbol.sort, &symbol.name) == *symbol
        };
        let declaration = document.get(symbol.scope).ok()?.own_elements().find(declares)?;
        let shown =
            declaration.attributes.iter().filter(|it| !it.name.contains("layout") && !it.name.starts_with("xmlns"));
        let attributes: String =
            shown.map(|it| format!(" {}", &document.text()[it.pair.name.start..it.pair.end])).collect();
        // An indented block cannot be ended by anything in it, as a fenced one can.
        let mut paragraphs = vec![format!("    <{}{attributes}>", declaration.tag).replace(['\r', '\n'], " ")];
        paragraphs.extend(comment_before(declaration).map(|comment| plain(&comment)));
        let outer = declaration.and_ancestors().skip(1).filter(|it| structure::is_state(*it)).filter_map(Element::name);
        paragraphs.extend(list("Inside", outer.filter(|_| symbol.sort == Sort::State)));
        paragraphs
            .extend(self.model_of(declaration).filter(|_| symbol.sort == Sort::Member).map(|it| summary(it.element())));
        paragraphs.extend(list("In", symbol.file.rsplit('/').next().filter(|_| symbol.file != seen_in)));
        Some(paragraphs.join("\n\n"))
    }
}

/// What a model says of itself, and what it offers.
fn summary(model: Element) -> String {
    let comment = if model.parent().is_none() { first_comment(model.document.text()) } else { None };
    let about = comment.map(|comment| plain(&comment)).or(model.kind.map(|kind| kind.about.to_owned()));
    let parameters = structure::parameters(model).filter_map(|it| {
        Some(
            structure::default_of(it)
                .map_or(it.name()?.to_owned(), |value| format!("{} = {value}", it.name().unwrap_or_default())),
        )
    });
    let ports = [("Inputs", Sort::Input), ("Outputs", Sort::Output)]
        .map(|(title, sort)| list(title, structure::ports(model, sort)));
    [about].into_iter().chain(ports).chain([list("Parameters", parameters)]).flatten().collect::<Vec<_>>().join("\n\n")
}

fn list(title: &str, items: impl IntoIterator<Item = impl AsRef<str>>) -> Option<String> {
    let items: Vec<String> = items.into_iter().map(|item| plain(item.as_ref())).collect();
    (!items.is_empty()).then(|| format!("**{title}:** {}", items.join(", ")))
}

/// The user's text, so that Markdown shows it as it is.
fn plain(text: &str) -> String {
    text.chars().flat_map(|it| "\\`*_[]<>&!#~|".contains(it).then_some('\\').into_iter().chain([it])).collect()
}

/// The comment on the lines just above an element.
fn comment_before(element: Element) -> Option<String> {
    let before = element.document.text()[..element.bytes.start].trim_end();
    let start = before.strip_suffix("-->")?.rfind("<!--")?;
    before[..start].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']).then(|| first_comment(&before[start..]))?
}
