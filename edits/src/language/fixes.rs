//! The changes that a finding's help describes.

use std::collections::BTreeMap;
use std::ops::Range;

use evtick_runtime::{Diagnostic, closest};
use evtick_xml::EVTICK_NAMESPACE;

use crate::change::Change;
use crate::document::{Document, Element};
use crate::names::occurrences;
use crate::session::Session;
use crate::{Action, FileEdit, Project, style};

/// One way to put a finding right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fix {
    /// What it does.
    pub title: String,
    /// Its changes.
    pub files: Vec<FileEdit>,
}

/// A title, and the changes to the text.
type Rewrite = (String, Vec<Change>);

impl Project {
    /// The ways to put right something that [`check`](Project::check) found, the likeliest first.
    pub fn fixes(&self, finding: &Diagnostic) -> Vec<Fix> {
        let Some(place) = finding.place() else { return Vec::new() };
        let Ok(document) = self.document(place.source().name()) else { return Vec::new() };
        let (bytes, message, help) = (place.bytes(), finding.message(), finding.help().unwrap_or_default());
        if document.text().get(bytes.clone()).is_none() || document.name().starts_with("lib:") {
            return Vec::new();
        }
        let rewrite = |(title, changes): Rewrite| {
            let mut session = Session::new(self, document.name()).ok()?;
            session.draft.apply(changes);
            Some(Fix { title, files: session.finish() })
        };
        let rewrites =
            respellings(&document, &bytes, message, help).into_iter().chain(literal(&document, &bytes, message, help));
        let mut fixes: Vec<Fix> = rewrites.filter_map(rewrite).collect();
        if let Some((title, action)) = document.around(bytes.start).and_then(|element| declaration(element, message)) {
            // A list of all that exists is less likely to help than a new one.
            let position = if help.starts_with("the choices") { 0 } else { fixes.len() };
            let fix = self.edit(document.name(), &action).ok().map(|edit| Fix { title, files: edit.files });
            fixes.splice(position..position, fix);
        }
        fixes.retain(|fix| !fix.files.is_empty());
        fixes
    }
}

/// The words that a message sets off, in backticks or as tags.
fn quoted(message: &str) -> Vec<&str> {
    let tags = message.split('<').skip(1).filter_map(|rest| Some(rest.split_once('>')?.0));
    message.split('`').skip(1).step_by(2).chain(tags).filter(|word| !word.is_empty()).collect()
}

/// Puts a suggested name in place of the wrong one.
fn respellings(document: &Document, bytes: &Range<usize>, message: &str, help: &str) -> Vec<Rewrite> {
    let (wrong, right) = match quoted(help) {
        right if ["did you mean", "the choices are", "one takes"].iter().any(|it| help.starts_with(it)) => {
            (quoted(message), right)
        }
        words if words.len() == 2 && help.contains("meant to be") => (vec![words[0]], vec![words[1]]),
        _ => return Vec::new(),
    };
    let written = &document.text()[bytes.clone()];
    // A file is named with its folder in the message, and without it in the help.
    let wrong = wrong.into_iter().filter_map(|word| word.rsplit('/').next()).filter(|word| !word.is_empty());
    let wrong: Vec<&str> = wrong.filter(|word| occurrences(written, word).next().is_some()).collect();
    let respell = |right: &str| {
        let word = closest(right, &wrong).or(wrong.last())?;
        // The place of a port that a part lacks is the whole coupling, whose ends may have the same words.
        let end = if message.contains("no output port") { "from" } else { "to" };
        let end =
            document.around(bytes.start).filter(|it| it.bytes.start == bytes.start).and_then(|it| it.attribute(end));
        let found = match end.filter(|_| message.contains("put port")) {
            Some(end) => {
                occurrences(written, word).filter(|it| end.pair.value.contains(&(bytes.start + it.start))).last()
            }
            None => occurrences(written, word).next(),
        }?;
        let found = bytes.start + found.start..bytes.start + found.end;
        let tagged = document.around(found.start).filter(|element| element.start_tag.name.end == found.end);
        let closing = tagged.and_then(|it| Some(it.end_tag.as_ref()?.start + 1 + found.start - it.bytes.start));
        let places = [found.start].into_iter().chain(closing);
        let text = style::escape(right, Some('"')).ok()?;
        Some((
            format!("Change `{word}` to `{right}`"),
            places.map(|at| Change::new(at..at + word.len(), &text)).collect(),
        ))
    };
    right.into_iter().filter_map(respell).collect()
}

/// A fix whose help says just what to write.
fn literal(document: &Document, bytes: &Range<usize>, message: &str, help: &str) -> Option<Rewrite> {
    let written = &document.text()[bytes.clone()];
    let replace = |text: String| Some((format!("Write `{text}`"), vec![Change::new(bytes.clone(), text)]));
    if help.contains("if text is meant") || help.contains("if it is meant as text") {
        let quote = if document.text()[..bytes.start].ends_with('\'') { '"' } else { '\'' };
        replace(format!("{quote}{written}{quote}"))
    } else if let Some(number) = help.strip_prefix("for a number, write ").and_then(|rest| rest.split(' ').next()) {
        replace(number.to_owned())
    } else if let Some(seconds) = help.strip_prefix("this is an expression, in seconds: write ") {
        let value = super::value_at(document.around(bytes.start)?, bytes.start)?.pair.value.clone();
        Some((format!("Write `{seconds}`"), vec![Change::new(value, seconds)]))
    } else if matches!(written, "and" | "or") && help.starts_with("write `") {
        replace(if written == "and" { "&amp;&amp;" } else { "||" }.to_owned())
    } else if message.contains("may not contain `<`") || message.contains("`&` in XML must start") {
        let element = document.around(bytes.start)?;
        let is_bare = |(at, sign): &(usize, &str)| *sign == "<" || !starts_reference(&document.text()[at + 1..]);
        let values = element.attributes.iter().map(|it| it.pair.value.clone());
        let script = element
            .is("chart.script")
            .then(|| element.inside())
            .filter(|it| !document.text()[it.clone()].contains('<'));
        let signs = values.chain(script).flat_map(|value| {
            document.text()[value.clone()].match_indices(['<', '&']).map(move |(at, sign)| (value.start + at, sign))
        });
        let escape = |(at, sign): (usize, &str)| Change::new(at..at + 1, if sign == "<" { "&lt;" } else { "&amp;" });
        Some(("Escape `<` and `&`".to_owned(), signs.filter(is_bare).map(escape).collect()))
    } else if help.starts_with("write xmlns=") {
        let element = document.around(bytes.start)?;
        let declare = || Change::insert(element.start_tag.name.end, format!(" xmlns=\"{EVTICK_NAMESPACE}\""));
        let change =
            element.attribute("xmlns").map_or_else(declare, |it| Change::new(it.pair.value.clone(), EVTICK_NAMESPACE));
        Some((format!("Use the namespace {EVTICK_NAMESPACE}"), vec![change]))
    } else {
        None
    }
}

fn starts_reference(rest: &str) -> bool {
    let after = rest.trim_start_matches(|it: char| it.is_alphanumeric() || it == '#');
    after.len() < rest.len() && after.starts_with(';')
}

/// Declares what is said not to exist.
fn declaration(user: Element, message: &str) -> Option<(String, Action)> {
    let (model, name) = (user.model(), *quoted(message).first()?);
    let says = |words: &[&str]| words.iter().any(|words| message.contains(words));
    let is_own_port = !user.attributes.iter().any(|it| it.value.ends_with(&format!(".{name}")));
    let (noun, tag, parent) = match model.family() {
        "chart" if says(&["there is no state"]) => {
            let source = user.parent().filter(|_| user.is("chart.transition")).and_then(Element::parent);
            let holder = source.unwrap_or(user).and_ancestors().find(|it| *it == model || it.is("chart.state"));
            ("state", "state", holder?)
        }
        "chart" if says(&["has no output port"]) => ("output", "ev:out", model),
        "chart" if says(&["is not defined"]) => ("variable", "data", model),
        "atomic" if says(&["is not declared", "is not defined", "no variable"]) => ("variable", "var", model),
        "coupled" | "activity" if says(&["is not a parameter"]) => ("parameter", "param", model),
        _ if says(&["no output port", "or output port"]) && is_own_port => ("output", "out", model),
        _ if says(&["no input port", "or input port"]) && is_own_port => ("input", "in", model),
        _ => return None,
    };
    let name = if tag.ends_with("out") || tag == "in" {
        *quoted(message).iter().rfind(|it| user.attributes.iter().any(|a| a.value == **it))?
    } else {
        name
    };
    let attributes =
        BTreeMap::from([(if matches!(tag, "state" | "data") { "id" } else { "name" }.to_owned(), name.to_owned())]);
    let action = Action::Add { parent: parent.id, tag: tag.to_owned(), attributes, text: None, before: None, at: None };
    Some((format!("Add the {noun} `{name}`"), action))
}
