//! A new name, wherever the old one is written.

use std::collections::BTreeMap;

use evtick_runtime::{Diagnostic, Result};
use evtick_script::is_variable_name;

use crate::Project;
use crate::change::Change;
use crate::document::{Document, Element, Id};
use crate::names::scenarios::{Entry, entries};
use crate::names::{Form, Mention, Symbol, is_in_name, is_standard, occurrences};
use crate::session::Session;
use crate::structure::{declarations, declared_by, is_standard_event, scope_of};
use crate::vocabulary::{BUILT_IN_TYPES, Meaning, Sort};
use crate::written::split_index;

/// Gives the attribute `field`, which declares a name, a new value.
pub(super) fn set_name(session: &mut Session, id: Id, field: &str, value: &str) -> Result<()> {
    let document = session.draft.document();
    let element = document.get(id)?;
    let Some(Meaning::Declares(sort)) = element.kind.and_then(|kind| kind.field(field)).map(|it| it.meaning) else {
        return session.draft.set(id, field, Some(value));
    };
    let has_index = sort == Sort::Member && element.family() != "function" && value.ends_with(']');
    let new = if has_index { split_index(value).0 } else { value };
    let old = element.value(field).map(|old| if sort == Sort::Member { split_index(old).0 } else { old });
    // Of two states with one name, neither can be said to own the references.
    let is_alone = |old: &&str| {
        matches!(sort, Sort::Member | Sort::Variable)
            || declarations(element.model(), sort).filter(|it| it.0 == *old).count() == 1
    };
    match old.filter(is_alone) {
        Some(old) => rename(session, &Symbol::seen_from(element, sort, old), new)?,
        None => require_usable(scope_of(element, sort), sort, new)?,
    }
    let is_done = old.is_some() && !has_index && session.draft.document().get(id)?.value(field) == Some(new);
    if is_done { Ok(()) } else { session.draft.set(id, field, Some(value)) }
}

pub(crate) fn rename(session: &mut Session, symbol: &Symbol, new: &str) -> Result<()> {
    if symbol.name == new {
        return Ok(());
    }
    let project = session.project();
    let linked = project.with_linked(symbol);
    for symbol in &linked {
        if symbol.file.starts_with("lib:") {
            return Err(Diagnostic::error(format!(
                "`{}` is a name in `{}`, which cannot be changed",
                symbol.name, symbol.file
            )));
        }
        let document = project.document(&symbol.file)?;
        require_usable(document.get(symbol.scope)?, symbol.sort, new)?;
        require_free_to_go(project, document.get(symbol.scope)?, symbol)?;
    }
    let renamed: Vec<Symbol> = linked.iter().map(|symbol| Symbol { name: new.to_owned(), ..symbol.clone() }).collect();
    let mentions = project.mentions_of(&linked);
    let expected = mentions.len() + project.mentions_of(&renamed).len();
    let mut changes: BTreeMap<String, Vec<Change>> = BTreeMap::new();
    for (file, mention) in mentions {
        let change = replacement(project, &file, &mention, new)?;
        changes.entry(file).or_default().push(change);
    }
    for (file, mut changes) in changes {
        changes.dedup();
        session.change(&file, changes)?;
    }
    if symbol.sort == Sort::Variable && session.project().mentions_of(&renamed).len() != expected {
        let error = format!("code that uses `{}` has a `{new}` of its own, which would hide it", symbol.name);
        return Err(Diagnostic::error(error).with_help("choose another name"));
    }
    Ok(())
}

pub(super) fn replacement(project: &Project, file: &str, mention: &Mention, new: &str) -> Result<Change> {
    let (source, bytes, old) = (project.text(file)?, mention.bytes.clone(), &mention.symbol.name);
    let before = &source.text()[..bytes.start];
    // A scenario's code stands in quotes itself, which may be of either kind.
    let is_in_double = |entry: &Entry| {
        entry.text.is_some()
            && entry.value.contains(&bytes.start)
            && source.text()[entry.value.start..].starts_with('"')
    };
    let quote = || if entries(source.text()).iter().any(is_in_double) { '\'' } else { '"' };
    let is_identifier = is_variable_name(new);
    Ok(match mention.form {
        Form::Shorthand => Change::insert(bytes.end, format!(": {new}")),
        Form::Listed => {
            let error =
                Diagnostic::error(format!("a `namelist` sends `{old}` under its name, which its receiver reads"));
            return Err(error
                .at(&source.place(bytes))
                .with_help(format!("write <param name=\"{old}\" expr=\"{old}\"/> instead")));
        }
        Form::Unreadable => {
            let error = Diagnostic::error(format!("`{old}` stands in code that is not valid ECMAScript"));
            return Err(error.at(&source.place(bytes)).with_help("mend that code first, or change the name as text"));
        }
        Form::Head if !is_identifier => Change::new(bytes.clone(), format!("part({0}{new}{0})", quote())),
        Form::Member if !is_identifier => Change::new(
            bytes.start - usize::from(!before.ends_with("?."))..bytes.end,
            format!("[{0}{new}{0}]", quote()),
        ),
        Form::Key if new.contains('$') || !new.is_ascii() => Change::new(bytes, format!("\"{new}\"")),
        _ => Change::new(bytes, new),
    })
}

/// Fails unless `name` can be declared in `scope`.
pub(super) fn require_usable(scope: Element, sort: Sort, name: &str) -> Result<()> {
    let is_word =
        |text: &str, more: &str| !text.is_empty() && text.chars().all(|it| is_in_name(it) || more.contains(it));
    let indexed = name.strip_suffix(']').and_then(|rest| rest.split_once('[')).filter(|it| it.1.parse::<u32>().is_ok());
    let (is_valid, rule) = match sort {
        Sort::Variable => (is_variable_name(name), "letters, digits and `_`, with no digit first, and no keyword"),
        Sort::Input | Sort::Output => (is_word(indexed.map_or(name, |it| it.0), "-.:"), "letters, digits and `_-.:`"),
        Sort::State => (is_word(name, "-.:"), "letters, digits and `_-.:`"),
        Sort::Member | Sort::Type | Sort::Activity => (is_word(name, "-"), "letters, digits and `_-`"),
    };
    if !is_valid {
        return Err(Diagnostic::error(format!("`{name}` cannot be a name here")).with_help(format!("use {rule}")));
    }
    if is_reserved(scope.model(), sort, name) {
        return Err(
            Diagnostic::error(format!("`{name}` has a meaning of its own here")).with_help("choose another name")
        );
    }
    match rival(scope, sort, name) {
        Some(other) => Err(other.error(format!("<{}> is called `{name}` already", other.tag))),
        None => Ok(()),
    }
}

/// The element whose name a new one in `scope` could not be told from.
pub(super) fn rival<'a>(scope: Element<'a>, sort: Sort, name: &str) -> Option<Element<'a>> {
    let is_activity = scope.is("activity.activity");
    let is_port = |sort| matches!(sort, Sort::Input | Sort::Output);
    scope.model().own_elements().find(|&other| {
        declared_by(other).filter(|declared| declared.1 == name).any(|(its, _)| match sort {
            // Loops side by side may count with the same variable.
            Sort::Variable if scope.tag == "for" && other.tag == "for" => {
                scope.contains(other) || other.contains(scope)
            }
            Sort::Variable => its == sort,
            _ if its == sort => scope_of(other, sort) == scope,
            _ => is_activity && ((sort == Sort::Member && is_port(its)) || (is_port(sort) && its == Sort::Member)),
        })
    })
}

fn is_reserved(model: Element, sort: Sort, name: &str) -> bool {
    let given: &[&str] = match model.family() {
        "chart" => &["_event", "_sessionid", "_name", "_ioprocessors", "_x"],
        "atomic" => &["e", "bag", "port", "value"],
        _ => &["index", "message", "sender", "token", "tokens"],
    };
    match sort {
        Sort::Variable => given.contains(&name) || is_standard(name),
        Sort::Input => model.is_in_chart() && is_standard_event(name),
        Sort::Type => BUILT_IN_TYPES.contains(&name),
        _ => false,
    }
}

/// Fails if the old name is needed where a rename does not reach.
fn require_free_to_go(project: &Project, scope: Element, symbol: &Symbol) -> Result<()> {
    let (model, name) = (scope.model(), &*symbol.name);
    let is_declared = || declarations(model, symbol.sort).any(|declared| declared.0 == name);
    if is_reserved(model, symbol.sort, name) && !is_declared() {
        return Err(Diagnostic::error(format!("`{name}` is evtick's own name")));
    }
    let has_default_advance = model.is("atomic.atomic") && model.child("atomic.advance").is_none();
    let sets_sigma = model.is("atomic.atomic") && model.own_elements().any(|it| it.is("function.set-sigma"));
    if (symbol.sort, name) == (Sort::Variable, "sigma") && (has_default_advance || sets_sigma) {
        return Err(model.error("`sigma` is this model's time advance, so it keeps its name"));
    }
    if matches!(symbol.sort, Sort::Input | Sort::Output) && (name.ends_with(']') || may_be_computed(model, symbol)) {
        return Err(Diagnostic::error(format!("the model can compute the name `{name}`, so a rename might miss it"))
            .with_help("change it in the text"));
    }
    let includes_it = |file: &&String| {
        project.document(file).is_ok_and(|document| included_by(project, &document).contains(&symbol.file))
    };
    let includers = project.names().iter().filter(|file| may_include(project, file)).filter(includes_it).cloned();
    let mut others = included_by(project, scope.document).into_iter().chain(includers);
    let has_name = |file: &String| project.text(file).is_ok_and(|it| occurrences(it.text(), name).next().is_some());
    match others.find(has_name) {
        Some(file) => {
            Err(Diagnostic::error(format!("`{name}` also stands in `{file}`, where a rename does not reach"))
                .with_help("change both files as text"))
        }
        None => Ok(()),
    }
}

/// Whether a chart sends events whose names it computes, and has this one as a text.
fn may_be_computed(model: Element, event: &Symbol) -> bool {
    let mut sends = model.own_elements().filter(|element| element.value("eventexpr").is_some());
    let text = &model.document.text()[model.bytes.clone()];
    // Quotes that follow the name of an attribute are XML's own.
    let is_text = |at: usize| {
        let before = text[..at].strip_suffix(['\'', '"', '`']).or(text[..at].strip_suffix("&quot;"));
        before.is_some_and(|before| !["name=", "event=", "port=", "id="].iter().any(|it| before.ends_with(it)))
    };
    sends.any(|send| (send.value("target") == Some("#_parent")) == (event.sort == Sort::Output))
        && occurrences(text, &event.name).any(|bytes| is_text(bytes.start))
}

fn may_include(project: &Project, file: &str) -> bool {
    project.text(file).is_ok_and(|source| source.text().contains("href") || source.text().contains("<state"))
}

/// The files whose text becomes part of a document: scripts, and what it includes.
fn included_by(project: &Project, document: &Document) -> Vec<String> {
    let references = document.elements().filter_map(|element| match element.kind_id() {
        "chart.script" | "chart.state" | "chart.parallel" => element.value("src")?.split('#').next(),
        _ => element.value("href").filter(|_| element.tag.ends_with("include")),
    });
    references.filter_map(|reference| project.resolve(document.name(), reference)).collect()
}
