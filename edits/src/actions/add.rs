//! New elements, with what they need in order to load.

use std::collections::BTreeMap;

use evtick_runtime::{Diagnostic, Result, Source};
use evtick_script::Analysis;

use super::rename::{require_usable, rival};
use super::values;
use crate::document::{Element, Id};
use crate::draft::{Draft, Spot};
use crate::palette;
use crate::session::Session;
use crate::structure::{self, declarations, declares_ports, is_state, used_ports};
use crate::style::numbered;
use crate::vocabulary::{Field, Kind, Meaning, Role, Sort};
use crate::written::split_index;

type Attributes = BTreeMap<String, String>;

/// Attributes that take the place of one that a new element would otherwise have.
const ALTERNATIVES: [&str; 8] = ["src", "in", "of", "list-of", "nameexpr", "eventexpr", "sendidexpr", "location"];

pub(super) fn kind(id: &str) -> &'static Kind {
    Kind::named(id).expect("the id is in the vocabulary")
}

pub(super) fn attributes<const N: usize>(pairs: [(&str, &str); N]) -> Attributes {
    pairs.into_iter().map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
}

/// The kind that `tag` is of in `spot`, and the spot itself. If need be, that is in a child that this adds.
pub(super) fn make_room(draft: &mut Draft, spot: Spot, tag: &str) -> Result<(&'static Kind, Spot)> {
    let document = draft.document();
    let parent = document.get(spot.parent)?;
    let is_meant = |kind: &&Kind| kind.is_spelled(tag, parent.is_in_chart());
    let accepted = palette::accepted(parent);
    let holder = match accepted.iter().copied().find(is_meant) {
        Some(data) if data.is("chart.data") && !parent.is("chart.datamodel") => kind("chart.datamodel"),
        Some(kind) => return Ok((kind, spot)),
        None if is_state(parent) && kind("chart.onentry").children().any(|it| is_meant(&it)) => kind("chart.onentry"),
        None => {
            let tags = accepted.iter().map(|kind| kind.spelled(parent.is_in_chart()));
            return Err(parent.error(format!("<{tag}> cannot go in this <{}>", parent.tag)).suggest(tag, tags));
        }
    };
    let inner = match parent.children().filter(|child| child.is(holder.id)).last() {
        Some(inner) => inner.id,
        None => draft.add(Spot::inside(parent.id), holder, &[])?,
    };
    make_room(draft, Spot { parent: inner, ..spot }, tag)
}

pub(super) fn add(session: &mut Session, spot: Spot, tag: &str, given: &Attributes, text: Option<&str>) -> Result<Id> {
    let (kind, spot) = make_room(&mut session.draft, spot, tag)?;
    let before = session.draft.document();
    let parent = before.get(spot.parent)?;
    let given: Attributes =
        given.iter().filter(|it| !it.1.trim().is_empty()).map(|it| (it.0.clone(), it.1.clone())).collect();
    if let Some(unknown) = given.keys().find(|name| kind.field(name).is_none()) {
        let known = kind.fields.iter().map(|field| field.name);
        return Err(Diagnostic::error(format!("<{tag}> has no attribute `{unknown}`")).suggest(unknown, known));
    }
    let mut written: Vec<(&str, String)> = Vec::new();
    for field in &kind.fields {
        let has_other =
            text.is_some() || ALTERNATIVES.iter().any(|it| given.contains_key(*it) && !kind.is("chart.assign"));
        let value = match (given.get(field.name), field.meaning) {
            (name, Meaning::Declares(sort)) => name_for(parent, kind, field, sort, name, &given)?,
            (Some(value), _) => Some(value.clone()),
            (None, _) if has_other && !field.is_required => None,
            (None, _) => default(session, parent, kind, field, &written)?,
        };
        written.extend(value.map(|value| (field.name, value)));
    }
    if kind.role == Role::Model {
        let placeholders: Vec<Id> = parent.children().filter(|it| it.role() == Role::Model).map(|it| it.id).collect();
        session.draft.remove(&placeholders);
    }
    let new = session.draft.add(spot, kind, &written)?;
    text.map_or(Ok(()), |text| values::set_text(&mut session.draft, new, text))?;
    complete(session, new, parent)?;
    Ok(new)
}

fn name_for(
    parent: Element,
    kind: &Kind,
    field: &Field,
    sort: Sort,
    given: Option<&String>,
    others: &Attributes,
) -> Result<Option<String>> {
    let is_step = sort == Sort::Member && kind.family() == "function";
    let scope = if is_step { parent } else { parent.model() };
    let undeclared = || {
        let used = if kind.role == Role::Port && parent.is_in_chart() { used_ports(scope, sort) } else { Vec::new() };
        used.into_iter().find(|name| rival(scope, sort, name).is_none() && require_usable(scope, sort, name).is_ok())
    };
    let of_file = || {
        let file = others.get("src").filter(|_| kind.is("coupled.part"))?.rsplit(['/', '\\', ':', '#']).next()?;
        let stem = file.split('.').next()?.replace(|it: char| !it.is_alphanumeric(), "_");
        (!stem.is_empty()).then_some(stem)
    };
    let is_body = kind.is("function.activity") && parent.role() == Role::Function;
    let initially = field.initially.filter(|_| !is_body).map(str::to_owned);
    let wish = given.map(|it| it.trim().to_owned()).or(undeclared().map(str::to_owned)).or_else(of_file).or(initially);
    let Some(wish) = wish else { return Ok(None) };
    let stem = if sort == Sort::Member && !is_step && wish.ends_with(']') { split_index(&wish).0 } else { &wish };
    let name = numbered(stem, |name| rival(scope, sort, name).is_none());
    require_usable(scope, sort, &name)?;
    Ok(Some(name + &wish[stem.len()..]))
}

/// What an attribute that is not given starts as.
fn default(
    session: &mut Session,
    parent: Element,
    kind: &Kind,
    field: &Field,
    earlier: &[(&str, String)],
) -> Result<Option<String>> {
    let Some(initially) = field.initially else { return Ok(None) };
    let model = parent.model();
    let earlier = |name: &str| earlier.iter().find(|it| it.0 == name).map(|it| it.1.clone());
    let parameters = || {
        let model = session.project().model_of(parent);
        let all = model.iter().flat_map(|model| structure::parameters(model.element()));
        all.filter_map(|it| Some((it.name()?.to_owned(), structure::default_of(it).map(str::to_owned))))
            .collect::<Vec<_>>()
    };
    let is_used = |name: &str| parent.children().any(|it| it.is(kind.id) && it.value(field.name) == Some(name));
    let value = match (kind.id, field.name, field.meaning) {
        (_, _, Meaning::End) => return Err(parent.error(format!("a <{}> needs its `from` and `to`", kind.tag))),
        ("coupled.with", "name", _) => {
            let free = parameters().into_iter().map(|it| it.0).find(|name| !is_used(name));
            free.ok_or_else(|| parent.error("this part has no parameter that is still to be given"))?
        }
        ("coupled.with", "value", _) => {
            let default =
                parameters().into_iter().find(|it| Some(&it.0) == earlier("name").as_ref()).and_then(|it| it.1);
            default.filter(|code| stands_alone(code)).unwrap_or_else(|| initially.to_owned())
        }
        ("atomic.next" | "function.set-state", "value", _) | ("chart.assign", "expr", _) => {
            earlier("var").or_else(|| earlier("location")).unwrap_or_else(|| initially.to_owned())
        }
        ("declaration.field" | "chart.param", "name", _) => numbered(initially, |name| !is_used(name)),
        ("chart.ev:reset", ..) => {
            let state = model.pausing_timer().and_then(Element::parent);
            name_of(&mut session.draft, state.unwrap_or(parent).id)?
        }
        (_, "var" | "location", _) => {
            let mut variables = model.own_elements().filter(|it| it.is("atomic.var") || it.is("chart.data"));
            let free = variables.find_map(|it| it.name().filter(|name| !kind.is("atomic.next") || !is_used(name)));
            existing_or_new(session, free, model, if model.is_in_chart() { "data" } else { "var" })?
        }
        (_, _, Meaning::Names(Sort::Output)) => {
            let first = structure::ports(model, Sort::Output).first().copied();
            let first = first.or((!declares_ports(model)).then_some(initially));
            existing_or_new(session, first, model, &self::kind("declaration.out").spelled(model.is_in_chart()))?
        }
        (_, _, Meaning::Names(Sort::Activity)) => {
            let first = palette::callable(parent).first().map(|named| named.0);
            existing_or_new(session, first, model, &self::kind("function.activity").spelled(model.is_in_chart()))?
        }
        _ => initially.to_owned(),
    };
    Ok(Some(value))
}

/// Whether an expression means the same in any model.
fn stands_alone(code: &str) -> bool {
    let analysis = Analysis::of_expression(code, &Source::new("", code).place(0..code.len()));
    analysis.is_ok_and(|analysis| analysis.references().iter().all(|used| used.is_standard() && used.name != "sim"))
}

fn existing_or_new(session: &mut Session, name: Option<&str>, model: Element, tag: &str) -> Result<String> {
    if let Some(name) = name {
        return Ok(name.to_owned());
    }
    let new = add(session, Spot::inside(model.id), tag, &Attributes::new(), None)?;
    Ok(session.draft.document().get(new)?.name().unwrap_or_default().to_owned())
}

/// Adds what a new element cannot do without. `parent` is as it was before.
fn complete(session: &mut Session, new: Id, parent: Element) -> Result<()> {
    let document = session.draft.document();
    let (element, model) = (document.get(new)?, parent.model());
    let mut give =
        |holder: Id, tag: &str, given: Attributes| add(session, Spot::inside(holder), tag, &given, None).map(drop);
    let has_source = element.value("src").or(element.value("srcexpr")).or(element.value("expr")).is_some();
    let has_advance = model.child("atomic.advance").is_some();
    let needs_sigma = |is_needed: bool| {
        is_needed && model.is("atomic.atomic") && !declarations(model, Sort::Variable).any(|it| it.0 == "sigma")
    };
    match element.kind_id() {
        "coupled.part" | "chart.ev:join" if !has_source => give(new, "coupled", Attributes::new()),
        "chart.invoke" if !has_source => give(new, "content", Attributes::new()),
        "chart.content" if !has_source && parent.is("chart.invoke") => give(new, "scxml", Attributes::new()),
        "chart.scxml" => give(new, "state", Attributes::new()),
        "chart.history" | "chart.initial" => {
            let Some(first) = structure::Directory::of(parent.document)
                .initial_states(parent)
                .into_iter()
                .find(|it| is_state(*it))
                .or(parent.children().find(|it| is_state(*it)))
            else {
                return Ok(());
            };
            let target = name_of(&mut session.draft, first.id)?;
            session.draft.add(Spot::inside(new), kind("chart.transition"), &[("target", target)]).map(drop)
        }
        // A chart that declares one port must declare all that it sends on.
        "declaration.in" | "declaration.out" if !declares_ports(model) => {
            let is_new = |name: &&str| element.is("declaration.out") && element.name() == Some(name);
            let mut others = used_ports(model, Sort::Output).into_iter().filter(|name| !is_new(name));
            let declare = |name: &str| {
                session
                    .draft
                    .add(Spot::inside(model.id), kind("declaration.out"), &[("name", name.to_owned())])
                    .map(drop)
            };
            others.try_for_each(declare)
        }
        "atomic.internal" | "atomic.confluent" | "atomic.output" if needs_sigma(!has_advance) => {
            give(model.id, "var", attributes([("name", "sigma"), ("value", "Infinity")]))
        }
        "function.set-sigma" if needs_sigma(palette::functions_of(element).iter().any(|it| it.tag != "advance")) => {
            give(model.id, "var", attributes([("name", "sigma"), ("value", "Infinity")]))
        }
        _ => Ok(()),
    }
}

/// The name of a state or a node, which gets one if it has none.
pub(super) fn name_of(draft: &mut Draft, id: Id) -> Result<String> {
    let document = draft.document();
    let element = document.get(id)?;
    let naming = element.kind.and_then(Kind::naming);
    let (field, sort) = naming.ok_or_else(|| element.error(format!("nothing can lead to <{}>", element.tag)))?;
    if let Some(name) = element.name() {
        return Ok(name.to_owned());
    }
    let (scope, stem) = (structure::scope_of(element, sort), element.kind.map_or("node", |kind| kind.tag));
    let name = numbered(stem, |name| rival(scope, sort, name).is_none());
    draft.set(id, field.name, Some(&name))?;
    Ok(name)
}
