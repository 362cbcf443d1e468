//! What can be typed at a place in a model.

use std::ops::Range;

use evtick_experiments::Scenario;

use super::value_at;
use crate::choices::{self, Choice, choice};
use crate::document::{Attribute, Element};
use crate::draft::PREFIXES;
use crate::names::is_in_name;
use crate::vocabulary::{Meaning, Sort};
use crate::written::split_index;
use crate::{Project, palette};

/// What can take the place of the word at a cursor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completions {
    /// The bytes that a choice replaces. They end at the cursor.
    pub bytes: Range<usize>,
    /// What the choices are.
    pub what: Completion,
    /// The likeliest first.
    pub choices: Vec<Choice>,
}

/// The sort of thing that is being typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Completion {
    /// The name of an element.
    Tag,
    /// The name of an attribute that has no value yet.
    Attribute,
    /// A key of a scenario, or an attribute that has its value.
    Key,
    /// A value, or a name in one.
    Value,
}

/// The choices for the run of characters that `typed`, which ends at the cursor, ends with.
pub(super) fn of_word(
    typed: &str,
    offset: usize,
    is_in_word: impl Fn(char) -> bool,
    what: Completion,
    choices: Vec<Choice>,
) -> Completions {
    let length = typed.len() - typed.trim_end_matches(is_in_word).len();
    Completions { bytes: offset - length..offset, what, choices: choices::distinct(choices) }
}

pub(super) fn is_in_value(character: char) -> bool {
    !character.is_whitespace() && !"\"'`;".contains(character)
}

fn is_in_tag(character: char) -> bool {
    is_in_name(character) || "-:".contains(character)
}

impl Project {
    /// What can be typed at a cursor in a model or a scenario, which need not be well-formed.
    pub fn complete(&self, name: &str, offset: usize) -> Option<Completions> {
        let document = self.document(name).ok()?;
        let typed = document.text().get(..offset)?;
        if Scenario::is_named(name) {
            return self.complete_scenario(&document.source, offset);
        }
        if !self.is_ours(name) || typed.rfind("<!--").is_some_and(|start| !typed[start..].contains("-->")) {
            return None;
        }
        let element = document.last_from(offset.checked_sub(1)?)?;
        let (tag, word) = (&element.start_tag, |what, choices| Some(of_word(typed, offset, is_in_tag, what, choices)));
        if let Some(attribute) = value_at(element, offset) {
            return Some(self.complete_value(element, attribute, typed));
        } else if offset <= tag.name.end {
            return word(Completion::Tag, tags(element.parent()?));
        } else if offset < tag.bytes.end || (offset == tag.bytes.end && !typed.ends_with('>')) {
            let is_typed = |it: &&Attribute| super::touches(&it.pair.name, offset);
            let has_value = element.attributes.iter().find(is_typed).is_some_and(|it| it.pair.end > it.pair.name.end);
            let fields = element
                .kind?
                .fields
                .iter()
                .filter(|field| element.attribute(field.name).is_none_or(|it| is_typed(&it)));
            let choices = fields.map(|field| choice(with_prefix(element, field.name), field.about)).collect();
            return word(if has_value { Completion::Key } else { Completion::Attribute }, choices);
        }
        let around = document.around(offset - 1)?;
        if typed.trim_end_matches(is_in_tag).ends_with("</") {
            return word(Completion::Tag, vec![choice(&document.text()[around.start_tag.name.clone()], "")]);
        }
        let code = around.content().filter(|_| around.is("chart.script") && offset <= around.inside().end)?;
        Some(in_code(around, code.before(offset), typed))
    }

    fn complete_value(&self, element: Element, attribute: &Attribute, typed: &str) -> Completions {
        let (value, offset) = (element.written(attribute), typed.len());
        let meaning = element.kind.and_then(|kind| kind.field(&attribute.name)).map(|field| field.meaning);
        let (before, mut choices) = (value.before(offset), self.choices_for(element, &attribute.name));
        let (member, index, rest) = split_index(before.trim_start());
        let is_in_index = index.is_some() && rest.is_empty() && !before.ends_with(']');
        match meaning {
            Some(Meaning::Expression) => return in_code(element, before, typed),
            Some(Meaning::End | Meaning::Declares(Sort::Member)) if is_in_index => {
                return in_code(element, before, typed);
            }
            Some(Meaning::End) if index.is_some() && rest.starts_with('.') => {
                let port = |it: Choice| Some(choice(it.text.strip_prefix(member)?.strip_prefix('.')?, it.detail));
                choices = choices.into_iter().filter_map(port).collect();
                return of_word(rest.trim_start_matches('.'), offset, is_in_value, Completion::Value, choices);
            }
            _ => {}
        }
        of_word(&typed[attribute.pair.value.start..], offset, is_in_value, Completion::Value, choices)
    }
}

/// `code` is what is meant by the end of `typed`.
fn in_code(user: Element, code: &str, typed: &str) -> Completions {
    let model = user.model();
    let before_text = code.trim_end_matches(is_in_value).strip_suffix(['\'', '"']).map(str::trim_end);
    let compared =
        before_text.map(|it| it.trim_end_matches(['=', '!']).trim_end()).filter(|it| Some(*it) != before_text);
    let in_quotes = match (before_text, compared) {
        (Some(call), _) if call.ends_with("In(") => Some(choices::declared(model, Sort::State)),
        (_, Some(operand)) if operand.ends_with("port") => Some(choices::ports(model, Sort::Input)),
        (_, Some(operand)) if operand.ends_with("_event.name") => Some(choices::events(user)),
        _ => None,
    };
    if let Some(choices) = in_quotes {
        return of_word(typed, typed.len(), is_in_value, Completion::Value, choices);
    }
    let head = code.trim_end_matches(is_in_name);
    let is_member_or_text = (head.ends_with('.') && !head.ends_with("...")) || head.ends_with(['\'', '"']);
    let choices = if is_member_or_text { Vec::new() } else { choices::variables(user) };
    of_word(typed, typed.len(), is_in_name, Completion::Value, choices)
}

fn tags(parent: Element) -> Vec<Choice> {
    let is_direct = |kind: &&crate::Kind| parent.kind.is_some_and(|outer| outer.rank_of(kind).is_some());
    let spell = |tag: String| match parent.model().prefix() {
        prefix if prefix.is_empty() || tag.contains(':') => with_prefix(parent, &tag),
        prefix => format!("{prefix}:{tag}"),
    };
    let kinds = palette::accepted(parent).into_iter().filter(is_direct);
    kinds.map(|kind| choice(spell(kind.spelled(parent.is_in_chart())), kind.about)).collect()
}

/// A name with the prefix that the file has in place of `ev:`.
fn with_prefix(element: Element, name: &str) -> String {
    let prefix = element.prefix_of(PREFIXES[0].1);
    name.strip_prefix("ev:").zip(prefix).map_or_else(|| name.to_owned(), |(local, prefix)| format!("{prefix}:{local}"))
}
