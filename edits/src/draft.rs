//! A document in the course of an edit, which may take several steps.

use std::ops::Range;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Result, Source};
use evtick_xml::{EVTICK_NAMESPACE, LAYOUT_NAMESPACE, SCXML_NAMESPACE};
use rustc_hash::FxHashMap;

use crate::change::{self, Change, Survivors};
use crate::document::{Document, Element, Id};
use crate::style::{self, Style};
use crate::vocabulary::{Kind, Role};

/// The prefixes that we write where a file has none for the namespace.
pub(crate) const PREFIXES: [(&str, &str); 2] = [("ev", EVTICK_NAMESPACE), ("layout", LAYOUT_NAMESPACE)];

/// An element, one of its attributes, and its new value unless it goes.
pub(crate) type Setting<'a> = (Id, &'a str, Option<String>);

pub(crate) struct Draft {
    pub(crate) first: Arc<Document>,
    present: Arc<Document>,
    survivors: Survivors,
    next_id: Id,
    pub(crate) style: Style,
}

impl Draft {
    pub(crate) fn new(document: Arc<Document>) -> Draft {
        Draft {
            survivors: Survivors::of(document.text()),
            next_id: document.elements().count(),
            style: Style::of(&document),
            present: Arc::clone(&document),
            first: document,
        }
    }

    /// The document as it is now. Its ids stay good after further steps, and its places do not.
    pub(crate) fn document(&self) -> Arc<Document> {
        Arc::clone(&self.present)
    }

    pub(crate) fn changes(&self) -> Vec<Change> {
        self.survivors.changes(self.first.text(), self.present.text())
    }

    pub(crate) fn apply(&mut self, changes: Vec<Change>) {
        self.apply_and_hand_over(changes, &FxHashMap::default());
    }

    /// Makes the changes, after which each element that is a key of `heirs` has the id that is its value.
    fn apply_and_hand_over(&mut self, mut changes: Vec<Change>, heirs: &FxHashMap<Id, Id>) {
        if changes.is_empty() {
            return;
        }
        change::sort(&mut changes);
        let old = self.document();
        let mut step = Survivors::of(old.text());
        step.follow(&changes);
        self.survivors.follow(&changes);
        let mut document = Document::read(Source::new(old.name(), change::apply(old.text(), &changes)));
        document.renumber(|start| {
            let same = step.origin(start).and_then(|at| old.last_from(at).filter(|it| it.bytes.start == at));
            self.next_id += 1;
            same.map_or(self.next_id, |same| heirs.get(&same.id).copied().unwrap_or(same.id))
        });
        self.present = Arc::new(document);
    }

    /// Removes each original, whose copy takes over its id and those of its descendants.
    pub(crate) fn supplant(&mut self, originals_and_copies: &[(Id, Id)]) -> Result<()> {
        let (document, mut heirs, mut changes) = (self.document(), FxHashMap::default(), Vec::new());
        for &(original, copy) in originals_and_copies {
            let (original, copy) = (document.get(original)?, document.get(copy)?);
            heirs.extend(copy.and_descendants().zip(original.and_descendants()).map(|(new, old)| (new.id, old.id)));
            changes.push(style::removal(original));
        }
        self.apply_and_hand_over(changes, &heirs);
        self.close_if_empty(originals_and_copies.iter().filter_map(|pair| document.find(pair.0)?.parent()));
        Ok(())
    }

    pub(crate) fn remove(&mut self, ids: &[Id]) {
        let document = self.document();
        let elements = ids.iter().filter_map(|&id| document.find(id));
        self.apply(elements.clone().map(style::removal).collect());
        self.close_if_empty(elements.filter_map(Element::parent));
    }

    /// Turns `<a> </a>` into `<a/>`.
    fn close_if_empty<'a>(&mut self, elements: impl Iterator<Item = Element<'a>>) {
        let document = self.document();
        let is_blank = |it: &Element| it.parent().is_some() && document.text()[it.inside()].trim().is_empty();
        let blank = elements.filter_map(|element| document.find(element.id)).filter(is_blank);
        let close =
            |it: Element| Some(Change::new(it.inside().start - 1..it.end_tag.as_ref()?.end, self.style.empty_end));
        self.apply(blank.filter_map(close).collect());
    }

    pub(crate) fn set(&mut self, element: Id, name: &str, value: Option<&str>) -> Result<()> {
        self.set_all(&[(element, name, value.map(str::to_owned))])
    }

    pub(crate) fn set_all(&mut self, settings: &[Setting]) -> Result<()> {
        for (prefix, _) in PREFIXES {
            let needs = |it: &&Setting| it.2.is_some() && it.1.split_once(':').is_some_and(|name| name.0 == prefix);
            for setting in settings.iter().filter(needs) {
                self.prefix_for(setting.0, prefix)?;
            }
        }
        let (document, mut changes) = (self.document(), Vec::new());
        for (id, name, value) in settings {
            let element = document.get(*id)?;
            changes.extend(match (element.attribute(name), value) {
                (Some(old), Some(new)) if old.value == *new => None,
                (Some(old), Some(new)) => {
                    let quote = document.text()[old.pair.value.end..].chars().next().unwrap_or('"');
                    Some(
                        Change::new(old.pair.value.clone(), style::escape(new, Some(quote))?).narrowed(document.text()),
                    )
                }
                (Some(old), None) => Some(Change::new(style::with_space_before(document.text(), &old.pair), "")),
                (None, Some(new)) => {
                    let at = place_for(element, name);
                    let name = self.spell_attribute(*id, name)?;
                    Some(Change::insert(at, self.style.attribute(&name, new)?))
                }
                (None, None) => None,
            });
        }
        self.apply(changes);
        Ok(())
    }

    /// The prefix that the namespace of one of [`PREFIXES`] has in an element. If need be, the root declares one.
    pub(crate) fn prefix_for(&mut self, element: Id, usual: &str) -> Result<String> {
        let document = self.document();
        let element = document.get(element)?;
        let Some((_, namespace)) = PREFIXES.into_iter().find(|it| it.0 == usual) else { return Ok(usual.to_owned()) };
        if let Some(prefix) = element.prefix_of(namespace) {
            return Ok(prefix.to_owned());
        }
        let is_free = |prefix: &str| !document.text().contains(&format!("xmlns:{prefix}="));
        let prefix = style::numbered(usual, |it| element.namespace_of(it).is_none() && (it == usual || is_free(it)));
        let owner = if usual == "ev" { element.model() } else { element.and_ancestors().last().unwrap_or(element) };
        let last_declaration = owner.declarations().last().filter(|_| usual == "ev").map(|it| it.1);
        let at = last_declaration.or(owner.attributes.last()).map_or(owner.start_tag.name.end, |last| last.pair.end);
        self.apply(vec![Change::insert(at, self.style.attribute(&format!("xmlns:{prefix}"), namespace)?)]);
        Ok(prefix)
    }

    fn spell_attribute(&mut self, element: Id, name: &str) -> Result<String> {
        let Some((usual, local)) = name.split_once(':') else { return Ok(name.to_owned()) };
        Ok(format!("{}:{local}", self.prefix_for(element, usual)?))
    }

    /// The name that an element of this kind is written with in `parent`.
    pub(crate) fn spell(&mut self, parent: Id, kind: &Kind) -> Result<String> {
        let document = self.document();
        let holder = document.get(parent)?;
        let tag = kind.spelled(holder.is_in_chart());
        let is_standard = |it: &Element| !it.tag.starts_with("ev:");
        Ok(match holder.and_ancestors().find(is_standard).map_or("", Element::prefix) {
            _ if tag.starts_with("ev:") => self.spell_attribute(parent, &tag)?,
            prefix if prefix.is_empty() || kind.role == Role::Model => tag,
            prefix => format!("{prefix}:{tag}"),
        })
    }

    /// Writes an empty element.
    pub(crate) fn add(&mut self, spot: Spot, kind: &Kind, attributes: &[(&str, String)]) -> Result<Id> {
        let mut tag = format!("<{}", self.spell(spot.parent, kind)?);
        let namespace = if kind.is("chart.scxml") { SCXML_NAMESPACE } else { EVTICK_NAMESPACE };
        if kind.role == Role::Model && self.present.get(spot.parent)?.namespace_of("") != Some(namespace) {
            tag += &self.style.attribute("xmlns", namespace)?;
        }
        for (name, value) in attributes {
            let name = self.spell_attribute(spot.parent, name)?;
            tag += &self.style.attribute(&name, value)?;
        }
        self.insert(spot, Some(kind), &(tag + self.style.empty_end))
    }

    /// Writes one element, whose lines are indented as if it began in the first column.
    pub(crate) fn insert(&mut self, spot: Spot, kind: Option<&Kind>, xml: &str) -> Result<Id> {
        let document = self.document();
        let parent = document.get(spot.parent)?;
        let previous = match spot.before {
            Some(next) if document.get(next)?.parent() != Some(parent) => {
                return Err(parent.error(format!("element number {next} is not a child of this <{}>", parent.tag)));
            }
            Some(next) => parent.children().take_while(|child| child.id != next).last(),
            None => usual_predecessor(parent, kind),
        };
        let is_large = kind.is_some_and(|kind| kind.role == Role::Node && kind.family() == "chart");
        let (change, start) = self.style.insertion(parent, previous, xml, is_large);
        self.apply(vec![change]);
        let new = self.present.last_from(start).filter(|element| element.bytes.start == start);
        new.map(|element| element.id).ok_or_else(|| Diagnostic::error("the elements would nest too deep"))
    }

    /// Gives an element another name.
    pub(crate) fn retag(&mut self, id: Id, kind: &Kind) -> Result<()> {
        let document = self.document();
        let element = document.get(id)?;
        let local = element.tag.strip_prefix("ev:").unwrap_or(&element.tag);
        let end_of = |name: Range<usize>| Change::new(name.end - local.len()..name.end, kind.tag);
        let name = &element.start_tag.name;
        let closing = element.end_tag.as_ref().map(|tag| tag.start + 2..tag.start + 2 + name.len());
        self.apply([name.clone()].into_iter().chain(closing).map(end_of).collect());
        Ok(())
    }
}

/// Where an element goes.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub(crate) parent: Id,
    /// Without one, it follows the last of its kind.
    pub(crate) before: Option<Id>,
}

impl Spot {
    pub(crate) fn inside(parent: Id) -> Spot {
        Spot { parent, before: None }
    }
}

/// Where a new attribute goes: in the vocabulary's order, with the layout last, where it is least in a reader's way.
fn place_for(element: Element, name: &str) -> usize {
    let rank = |name: &str| match name.contains("layout") {
        true => Some(usize::MAX),
        false => element.kind?.fields.iter().position(|field| field.name == name),
    };
    let is_earlier = |other: &str| rank(other).zip(rank(name)).is_none_or(|(other, own)| other <= own);
    let last = element.attributes.iter().take_while(|other| is_earlier(&other.name)).last();
    last.map_or(element.start_tag.name.end, |last| last.pair.end)
}

fn usual_predecessor<'a>(parent: Element<'a>, kind: Option<&Kind>) -> Option<Element<'a>> {
    let rank = |kind: Option<&Kind>| parent.kind?.rank_of(kind?);
    // The order of effects is what they mean.
    let Some(own) = rank(kind).filter(|_| !parent.is("chart.if")) else { return parent.children().last() };
    let last = |holds: &dyn Fn(usize) -> bool| parent.children().filter(|it| rank(it.kind).is_some_and(holds)).last();
    last(&|other| other == own).or_else(|| last(&|other| other < own))
}
