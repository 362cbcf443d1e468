//! A file's table of contents.

use std::ops::Range;

use evtick_experiments::Scenario;
use rustc_hash::FxHashMap;

use crate::Project;
use crate::document::Element;
use crate::names::scenarios;
use crate::vocabulary::Role;

/// How deep headings nest. Those of deeper elements are listed at this depth.
const MAX_DEPTH: usize = 40;

/// One line of a table of contents.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Heading {
    /// What it is called. It is never blank.
    pub title: String,
    /// Its tag.
    pub detail: String,
    /// What it is in a diagram.
    pub role: Role,
    /// The whole of it.
    pub bytes: Range<usize>,
    /// Its name, or else its tag.
    pub name: Range<usize>,
    /// The headings inside it.
    pub children: Vec<Heading>,
}

impl Project {
    /// The states, parts, ports, variables and edges of a model, or the keys and expectations of a scenario.
    pub fn headings(&self, name: &str) -> Vec<Heading> {
        let Ok(document) = self.document(name) else { return Vec::new() };
        if Scenario::is_named(name) {
            return of_scenario(document.text());
        }
        // Each element's depth, and the heading that what is inside it goes under.
        let mut places: FxHashMap<usize, (usize, Option<usize>)> = FxHashMap::default();
        let mut listed = Vec::new();
        for element in document.elements() {
            let (depth, above) = element.parent().map_or((0, None), |parent| places[&parent.id]);
            let heading = heading(element);
            let is_level = heading.is_some() && depth < MAX_DEPTH;
            places.insert(element.id, if is_level { (depth + 1, Some(listed.len())) } else { (depth, above) });
            listed.extend(heading.map(|heading| (above, heading)));
        }
        nest(listed)
    }
}

/// Puts each heading under the earlier one that it names.
fn nest(mut listed: Vec<(Option<usize>, Heading)>) -> Vec<Heading> {
    let mut top = Vec::new();
    while let Some((above, mut heading)) = listed.pop() {
        heading.children.reverse();
        above.map_or(&mut top, |above| &mut listed[above].1.children).push(heading);
    }
    top.reverse();
    top
}

fn heading(element: Element) -> Option<Heading> {
    let (kind, role) = (element.kind?, element.role());
    let value = |name| element.value(name).unwrap_or_default();
    let title = match role {
        Role::Edge if element.family() == "chart" => {
            let after = element.value("ev:after").map(|after| format!("after {after}"));
            let arrow = element.value("target").map(|target| format!("→ {target}"));
            let guard = element.value("cond").map(|cond| format!("[{cond}]"));
            [element.value("event").map(str::to_owned), after, guard, arrow]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(" ")
        }
        Role::Edge => format!("{} → {}", value("from"), value("to")),
        Role::Detail if kind.tag == "case" => value("when").to_owned(),
        Role::Detail => kind.naming().and(element.name())?.to_owned(),
        _ => element.name().or(element.value("cond")).unwrap_or_default().to_owned(),
    };
    let naming = kind.naming().and_then(|(field, _)| element.attribute(field.name));
    Some(Heading {
        title: if title.trim().is_empty() { element.tag.clone() } else { title },
        detail: element.tag.clone(),
        role,
        bytes: element.bytes.clone(),
        name: naming.map_or(element.start_tag.name.clone(), |attribute| attribute.pair.value.clone()),
        children: Vec::new(),
    })
}

fn of_scenario(text: &str) -> Vec<Heading> {
    let mut listed: Vec<(Option<usize>, Heading)> = Vec::new();
    let mut tables: FxHashMap<String, usize> = FxHashMap::default();
    for entry in scenarios::entries(text).into_iter().filter(|entry| entry.keys.len() <= 2) {
        let is_listed_table = entry.keys.len() == 2 && matches!(&*entry.keys[0], "expect" | "input" | "environment");
        let title = match (is_listed_table, &entry.text) {
            (true, Some(value)) if ["name", "that", "port"].contains(&&*entry.keys[1]) => value.text.trim().to_owned(),
            (true, _) => continue,
            _ => entry.keys[entry.keys.len() - 1].clone(),
        };
        if title.trim().is_empty() || listed.last().is_some_and(|last| last.1.name == entry.key) {
            continue;
        }
        let (above, role) = (tables.get(&entry.keys[0]).copied().filter(|_| entry.keys.len() == 2), Role::Detail);
        let bytes = entry.key.start..entry.key.end.max(entry.value.end);
        match above {
            Some(above) => listed[above].1.bytes.end = listed[above].1.bytes.end.max(bytes.end),
            None => drop(tables.insert(entry.keys[0].clone(), listed.len())),
        }
        listed.push((
            above,
            Heading { title, detail: String::new(), role, bytes, name: entry.key, children: Vec::new() },
        ));
    }
    nest(listed)
}
