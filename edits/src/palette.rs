//! What may be added where, so that the model conforms.

use rustc_hash::FxHashSet;

use crate::document::Element;
use crate::structure::{declarations, holds_steps, is_state};
use crate::vocabulary::{Kind, Role, Sort};

/// The kinds of element that `parent` can take now.
pub(crate) fn accepted(parent: Element) -> Vec<&'static Kind> {
    let functions = if holds_steps(parent) { functions_of(parent) } else { Vec::new() };
    let present: FxHashSet<&str> = parent.children().map(Element::kind_id).collect();
    let fits = |kind: &&Kind| has_room(parent, &present, kind) && functions.iter().all(|it| conforms(kind, *it));
    let mut kinds: Vec<&Kind> = parent.kind.into_iter().flat_map(Kind::children).filter(fits).collect();
    if present.contains("chart.datamodel") || kinds.iter().any(|kind| kind.is("chart.datamodel")) {
        kinds.extend(Kind::named("chart.data"));
    }
    kinds
}

/// The kinds that an element can be turned into without losing what it holds.
pub(crate) fn alternatives(element: Element) -> Vec<&'static Kind> {
    const GROUPS: [&[&str]; 4] = [
        &["chart.state", "chart.parallel", "chart.final"],
        &["activity.action", "activity.decision", "activity.merge", "activity.fork", "activity.join"],
        &["activity.final", "activity.flow-final"],
        &["function.final", "function.flow-final"],
    ];
    let group = GROUPS.into_iter().find(|group| group.contains(&element.kind_id())).unwrap_or_default();
    let holds = |outer: &Kind, inner: &Kind| outer.rank_of(inner).is_some();
    let fits = |kind: &&Kind| {
        let mut children = element.children().filter_map(|child| child.kind).filter(|it| !it.is("chart.initial"));
        !element.is(kind.id)
            && element.parent().and_then(|parent| parent.kind).is_some_and(|parent| holds(parent, kind))
            && children.all(|child| holds(kind, child))
    };
    group.iter().filter_map(|id| Kind::named(id)).filter(fits).collect()
}

fn has_room(parent: Element, present: &FxHashSet<&str>, kind: &Kind) -> bool {
    let holds = |role: Role| parent.children().any(|child| child.role() == role);
    match kind.id {
        "chart.initial" => {
            !present.contains(kind.id) && parent.value("initial").is_none() && parent.children().any(is_state)
        }
        "chart.history" => parent.children().any(is_state),
        "chart.transition" if matches!(parent.kind_id(), "chart.history" | "chart.initial") => !holds(Role::Edge),
        "chart.datamodel" | "chart.donedata" | "chart.finalize" | "function.initial" => !present.contains(kind.id),
        "chart.else" | "chart.elseif" => !present.contains("chart.else"),
        "chart.param" if !parent.is("chart.invoke") => !present.contains("chart.content"),
        "chart.content" if parent.is("chart.invoke") => !present.contains(kind.id) && parent.value("src").is_none(),
        "chart.content" => parent.children().next().is_none() && parent.value("namelist").is_none(),
        "chart.ev:reset" => parent.model().pausing_timer().is_some(),
        "declaration.field" => ["values", "of", "list-of"].iter().all(|name| parent.value(name).is_none()),
        // A model takes the place of one that is still empty.
        _ if kind.role == Role::Model => {
            let is_filled = |child: Element| child.role() == Role::Model && child.children().next().is_some();
            parent.value("src").is_none() && !parent.children().any(is_filled)
        }
        _ if kind.role == Role::Function && kind.family() == "atomic" => !present.contains(kind.id),
        // A function is either cases or one activity.
        _ if parent.role() == Role::Function && parent.family() == "atomic" => {
            parent.value("activity").is_none()
                && !present.contains("function.activity")
                && (kind.tag == "case" || !holds(Role::Detail))
        }
        _ => true,
    }
}

/// Whether a node may be in an activity that this function of an `<atomic>` comes to.
pub(crate) fn conforms(node: &Kind, function: Element) -> bool {
    match (node.id, &*function.tag) {
        ("function.set-state", tag) => !matches!(tag, "output" | "advance"),
        ("function.set-sigma", tag) => tag != "output",
        ("function.make-content", tag) => tag == "output",
        ("function.expansion" | "function.read-value-on-port", tag) => matches!(tag, "external" | "confluent"),
        _ => true,
    }
}

/// The functions of an `<atomic>` that hold `element`, or call an activity that does.
pub(crate) fn functions_of(element: Element<'_>) -> Vec<Element<'_>> {
    let functions = element.model().children().filter(|it| it.role() == Role::Function && it.family() == "atomic");
    functions.filter(|function| reached_from(*function).iter().any(|it| it.contains(element))).collect()
}

/// A function or an activity, and every named activity that it comes to.
fn reached_from(start: Element<'_>) -> Vec<Element<'_>> {
    let (mut reached, mut next) = (vec![start], 0);
    while let Some(&caller) = reached.get(next) {
        let names: FxHashSet<&str> = caller.and_descendants().filter_map(|it| it.value("activity")).collect();
        for (_, called) in named_activities(start.model()).filter(|named| names.contains(named.0)) {
            if !reached.contains(&called) {
                reached.push(called);
            }
        }
        next += 1;
    }
    reached
}

fn named_activities(model: Element<'_>) -> impl Iterator<Item = (&str, Element<'_>)> {
    declarations(model, Sort::Activity).filter(move |named| named.1.parent() == Some(model))
}

/// The named activities that may be called at `caller`: they conform there, and do not lead back to it.
pub(crate) fn callable(caller: Element<'_>) -> Vec<(&str, Element<'_>)> {
    let functions = functions_of(caller);
    let fits = |activity: &Element| {
        let mut kinds = activity.and_descendants().filter_map(|node| node.kind);
        !activity.contains(caller) && kinds.all(|kind| functions.iter().all(|function| conforms(kind, *function)))
    };
    named_activities(caller.model()).filter(|named| reached_from(named.1).iter().all(fits)).collect()
}
