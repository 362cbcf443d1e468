//! Changes to which element is where.

use evtick_runtime::{Diagnostic, Result};

use super::add::{self, attributes, kind, name_of};
use super::moving::{outermost, relocate};
use super::values;
use crate::document::{Element, Id};
use crate::draft::{Draft, Spot};
use crate::palette;
use crate::session::Session;
use crate::structure::{Directory, is_state};
use crate::vocabulary::Role;

/// How far a new box is drawn to the left of what it holds, and above it.
const MARGIN: [f64; 2] = [20.0, 40.0];

pub(super) fn delete(draft: &mut Draft, ids: &[Id]) -> Result<()> {
    let document = draft.document();
    let mut doomed = Vec::new();
    for element in outermost(&document, ids)? {
        let parent = element.parent().ok_or_else(|| element.error("the model itself cannot be deleted"))?;
        // Whatever holds a model is nothing without it.
        let holder = if parent.is("chart.content") { parent.parent().unwrap_or(parent) } else { parent };
        doomed.push(if element.role() == Role::Model { holder.id } else { element.id });
    }
    draft.remove(&doomed);
    let (after, parents) = (draft.document(), doomed.iter().filter_map(|&id| document.find(id)?.parent()));
    let is_idle = |it: &Element| matches!(&*it.tag, "datamodel" | "onentry" | "onexit") && it.inside().is_empty();
    let idle = parents.filter_map(|parent| after.find(parent.id)).filter(is_idle);
    draft.remove(&idle.map(|element| element.id).collect::<Vec<_>>());
    Ok(())
}

pub(super) fn make_initial(draft: &mut Draft, id: Id) -> Result<()> {
    let document = draft.document();
    let state = document.get(id)?;
    let can_start = |parent: &Element| !parent.is("chart.parallel") && (is_state(state) || state.is("chart.history"));
    let parent = state.parent().filter(can_start).ok_or_else(|| state.error("nothing can start in this alone"))?;
    if Directory::of(&document).initial_states(parent) == [state] {
        return Ok(());
    }
    let name = name_of(draft, id)?;
    match parent.child("chart.initial").and_then(|initial| initial.child("chart.transition")) {
        Some(transition) => draft.set(transition.id, "target", Some(&name)),
        None => draft.set(parent.id, "initial", Some(&name)),
    }
}

pub(super) fn retag(draft: &mut Draft, id: Id, tag: &str) -> Result<()> {
    let document = draft.document();
    let element = document.get(id)?;
    if element.tag == tag {
        return Ok(());
    }
    let kind = palette::alternatives(element).into_iter().find(|kind| kind.is_spelled(tag, element.is_in_chart()));
    let kind = kind.ok_or_else(|| element.error(format!("this <{}> cannot become <{tag}>", element.tag)))?;
    let lost = element.kind.into_iter().flat_map(|old| &old.fields).filter(|field| kind.field(field.name).is_none());
    draft.set_all(&lost.map(|field| (id, field.name, None)).collect::<Vec<_>>())?;
    draft.remove(&element.child("chart.initial").map(|initial| initial.id).into_iter().collect::<Vec<_>>());
    draft.retag(id, kind)
}

pub(super) fn wrap(session: &mut Session, ids: &[Id], tag: &str) -> Result<Id> {
    let document = session.draft.document();
    let elements = outermost(&document, ids)?;
    let parent = elements.first().and_then(|first| first.parent());
    let parent = parent.filter(|parent| elements.iter().all(|element| element.parent() == Some(*parent)));
    let parent = parent.ok_or_else(|| Diagnostic::error("only elements with the same parent can be wrapped"))?;
    let spot = Spot { parent: parent.id, before: Some(elements[0].id) };
    let wrapper = add::add(session, spot, tag, &attributes([]), None)?;
    enclose(&mut session.draft, &elements, wrapper)?;
    Ok(wrapper)
}

/// Moves siblings into a new element beside them, and leaves them where they are drawn.
fn enclose(draft: &mut Draft, elements: &[Element], wrapper: Id) -> Result<()> {
    // A history needs the states to be there first.
    let (late, early): (Vec<Element>, Vec<Element>) =
        elements.iter().partition(|it| it.is("chart.history") || it.is("chart.initial"));
    let ids = |elements: &[Element]| elements.iter().map(|element| element.id).collect::<Vec<_>>();
    let is_among = |end: Option<Element>| end.is_some_and(|end| elements.contains(&end));
    let inner_flows = elements.first().and_then(|first| first.parent()).into_iter().flat_map(|parent| {
        let directory = Directory::of(parent.document);
        let is_inner =
            move |flow: &Element| ["from", "to"].iter().all(|end| is_among(directory.end(*flow, end).element));
        parent.children().filter(|it| it.is("function.flow")).filter(is_inner).collect::<Vec<_>>()
    });
    relocate(draft, &ids(&early.iter().copied().chain(inner_flows).collect::<Vec<_>>()), Spot::inside(wrapper))?;
    relocate(draft, &ids(&late), Spot::inside(wrapper))?;
    let corners = elements.iter().filter_map(|element| element.numbers("layout:at")).filter(|at| at.len() >= 2);
    let corner = corners.map(|at| [at[0], at[1]]).reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1])]);
    let Some([x, y]) = corner.filter(|_| draft.document().find(wrapper).is_some_and(|it| it.role() == Role::Node))
    else {
        return Ok(());
    };
    draft.set(wrapper, "layout:at", Some(&values::coordinates(&[x - MARGIN[0], y - MARGIN[1]])))?;
    values::shift(draft, &ids(elements), [MARGIN[0] - x, MARGIN[1] - y])
}

pub(super) fn add_region(session: &mut Session, id: Id) -> Result<Id> {
    let document = session.draft.document();
    let state = document.get(id)?;
    let region = |session: &mut Session, before| {
        add::add(session, Spot { parent: id, before }, "state", &attributes([("id", "region")]), None)
    };
    if state.is("chart.state") {
        let inner: Vec<Element> = state.children().filter(|child| child.role() == Role::Node).collect();
        let first = region(session, inner.first().map(|first| first.id))?;
        let draft = &mut session.draft;
        let (initial, others): (Vec<Element>, Vec<Element>) = inner.iter().partition(|it| it.is("chart.initial"));
        enclose(draft, &others, first)?;
        relocate(draft, &initial.iter().map(|it| it.id).collect::<Vec<_>>(), Spot::inside(first))?;
        draft.set_all(&[(first, "initial", state.value("initial").map(str::to_owned)), (id, "initial", None)])?;
        draft.retag(id, kind("chart.parallel"))?;
    } else if !state.is("chart.parallel") {
        return Err(state.error(format!("<{}> cannot have regions", state.tag)));
    }
    region(session, None)
}
