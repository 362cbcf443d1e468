//! Attributes, text and layout.

use evtick_runtime::{Diagnostic, Result};
use serde::{Deserialize, Serialize};

use super::rename;
use crate::Layout;
use crate::change::Change;
use crate::document::{Element, Id};
use crate::draft::Draft;
use crate::session::Session;
use crate::style;
use crate::vocabulary::{Meaning, Role};
use crate::written::{self, Written, split_index};

/// A change to how one element is drawn. What is left out stays, and what is empty or false is removed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Placement {
    /// The element.
    pub element: usize,
    /// Its layout.
    #[serde(flatten)]
    pub layout: Layout,
}

pub(super) fn set(session: &mut Session, id: Id, name: &str, value: Option<&str>) -> Result<()> {
    let document = session.draft.document();
    let element = document.get(id)?;
    let field = element.kind.and_then(|kind| kind.field(name));
    if field.is_none() && element.attribute(name).is_none() {
        return if value.is_none_or(str::is_empty) { Ok(()) } else { Err(no_such_attribute(element, name)) };
    }
    let is_name = field.is_some_and(|field| matches!(field.meaning, Meaning::Declares(_)));
    match value.filter(|value| !value.trim().is_empty()) {
        Some(value) if is_name => rename::set_name(session, id, name, value.trim()),
        None if field.is_some_and(|field| field.is_required) || (is_name && is_referred_to(session, element, name)) => {
            Err(element.error(format!("<{}> needs its `{name}`", element.tag)))
        }
        Some(_) if name == "src" => {
            let is_placeholder = |it: &Element| it.role() == Role::Model && it.children().next().is_none();
            session.draft.remove(&element.children().filter(is_placeholder).map(|it| it.id).collect::<Vec<_>>());
            session.draft.set(id, name, value)
        }
        value => session.draft.set(id, name, value),
    }
}

pub(super) fn no_such_attribute(element: Element, name: &str) -> Diagnostic {
    let known = element.kind.into_iter().flat_map(|kind| &kind.fields).map(|field| field.name);
    element.error(format!("<{}> has no attribute `{name}`", element.tag)).suggest(name, known)
}

fn is_referred_to(session: &Session, element: Element, field: &str) -> bool {
    let declared = crate::structure::declared_by(element).filter(|it| Some(it.1) == element.value(field));
    let mut symbols = declared.map(|(sort, name)| crate::names::Symbol::seen_from(element, sort, name));
    symbols.any(|symbol| session.project().mentions_of(&[symbol]).len() > 1)
}

pub(super) fn rename(session: &mut Session, id: Id, name: &str) -> Result<()> {
    let document = session.draft.document();
    let element = document.get(id)?;
    let field = element.kind.and_then(|kind| kind.naming()).map_or("name", |(field, _)| field.name);
    // A part in a loop keeps its index.
    let index = element.value(field).filter(|_| element.role() == Role::Node).and_then(|old| split_index(old).1);
    let index = index.filter(|_| matches!(element.family(), "coupled" | "activity") && !name.contains('['));
    set(session, id, field, Some(&index.map_or_else(|| name.to_owned(), |index| format!("{name}[{index}]"))))
}

pub(super) fn set_text(draft: &mut Draft, id: Id, text: &str) -> Result<()> {
    let document = draft.document();
    let (element, file) = (document.get(id)?, document.text());
    let old = element.kind.filter(|kind| kind.has_text).and_then(|_| element.content());
    let old = old.ok_or_else(|| element.error(format!("this <{}> holds no text that could be set", element.tag)))?;
    let Some((bytes, new)) = difference(&old, text) else { return Ok(()) };
    let (before, inside) = (&file[element.inside().start..bytes.start], element.inside());
    let is_in_data = before.rfind("<![CDATA[").is_some_and(|start| !before[start..].contains("]]>"));
    let escaped = |text: &str| style::escape(text, None).map(|it| draft.style.with_line_ends(&it));
    let all = escaped(text)?;
    let change = if element.end_tag.is_none() {
        let slash = file[..inside.start].trim_end_matches("/>").trim_end().len();
        Change::new(slash..inside.start, format!(">{all}</{}>", &file[element.start_tag.name.clone()]))
    } else if text.contains("]]>") || file[bytes.clone()].contains("<!") || file[bytes.clone()].contains("]]>") {
        Change::new(inside, all)
    } else {
        Change::new(bytes, if is_in_data { draft.style.with_line_ends(&new) } else { escaped(&new)? })
    };
    draft.apply(vec![change]);
    Ok(())
}

pub(super) fn retype(draft: &mut Draft, text: &str) {
    let (document, mut old) = (draft.document(), Written::at(0));
    old.read(document.text(), 0..document.text().len(), written::line_end);
    let change = difference(&old, text).map(|(bytes, new)| Change::new(bytes, draft.style.with_line_ends(&new)));
    draft.apply(change.into_iter().collect());
}

/// The bytes of the file in which `old` differs from `new`, and what `new` has there. Line ends are no difference.
fn difference(old: &Written, new: &str) -> Option<(std::ops::Range<usize>, String)> {
    let new = new.replace("\r\n", "\n").replace('\r', "\n");
    let change = Change::new(0..old.text.len(), &new).narrowed(&old.text);
    (old.text != new).then(|| (old.in_file(change.start..change.end), change.text))
}

pub(super) fn place(draft: &mut Draft, places: &[Placement]) -> Result<()> {
    let (document, mut settings) = (draft.document(), std::collections::BTreeMap::new());
    for Placement { element, layout } in places {
        let lists = [("layout:at", &layout.at), ("layout:via", &layout.via), ("layout:label", &layout.label)];
        for (name, numbers) in lists.into_iter().filter_map(|(name, numbers)| Some((name, numbers.as_ref()?))) {
            let most = if name == "layout:label" {
                2
            } else if name == "layout:at" {
                4
            } else {
                2000
            };
            if numbers.len() % 2 == 1 || numbers.len() > most || !numbers.iter().all(|number| number.abs() < 1e9) {
                return Err(document
                    .get(*element)?
                    .error(format!("`{name}` takes pairs of coordinates, not {numbers:?}")));
            }
            settings.insert((*element, name), (!numbers.is_empty()).then(|| coordinates(numbers)));
        }
        settings.extend(layout.folded.map(|is_folded| ((*element, "layout:folded"), is_folded.then(|| "true".into()))));
    }
    draft.set_all(&settings.into_iter().map(|((id, name), value)| (id, name, value)).collect::<Vec<_>>())
}

pub(super) fn coordinates(numbers: &[f64]) -> String {
    numbers.iter().map(|number| (number.round() as i64).to_string()).collect::<Vec<_>>().join(" ")
}

/// Moves what is drawn in the coordinates of the elements' parent: they themselves, and the bends of their edges.
pub(super) fn shift(draft: &mut Draft, ids: &[Id], by: [f64; 2]) -> Result<()> {
    let (document, mut settings) = (draft.document(), Vec::new());
    for top in ids.iter().filter_map(|&id| document.find(id)) {
        let inner = top
            .own_elements()
            .filter(|it| top.role() == Role::Group || (it.role() == Role::Edge && it.parent() == Some(top)));
        for element in inner.filter(|it| *it != top).chain([top]) {
            for name in ["layout:at", "layout:via", "layout:label"] {
                let Some(mut numbers) = element.numbers(name) else { continue };
                let points = numbers.iter_mut().take(if name == "layout:at" { 2 } else { usize::MAX });
                points.zip(by.iter().cycle()).for_each(|(number, by)| *number += by);
                settings.push((element.id, name, Some(coordinates(&numbers))));
            }
        }
    }
    draft.set_all(&settings)
}
