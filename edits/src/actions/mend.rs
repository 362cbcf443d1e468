//! Puts right what an edit has left dangling. What was wrong before it is the user's, and stays.

use evtick_runtime::Result;
use rustc_hash::FxHashSet;

use super::add::{kind, name_of};
use crate::document::{Document, Element, Id};
use crate::draft::{Draft, Spot};
use crate::structure::{Directory, can_start, declares_ports, holds_steps, is_final_node, is_state, parameters};
use crate::vocabulary::{BUILT_IN_TYPES, Meaning, Role, Sort};
use crate::written::split_index;

#[derive(PartialEq)]
enum Remedy {
    Delete,
    /// A list keeps only these names, or the attribute goes if there are none.
    Keep(Vec<String>),
    /// A history leads to this state.
    Retarget(Id),
    /// An activity gets an initial node.
    Start,
}

/// An element, the attribute that is at fault, and what to do.
type Fault = (Id, &'static str, Remedy);

/// With `follows_names`, also removes what names a port, a variable, a type or an activity that is gone.
pub(super) fn mend(draft: &mut Draft, before: &Document, follows_names: bool) -> Result<()> {
    let mut tolerated: FxHashSet<_> = faults(before, follows_names).iter().map(|fault| (fault.0, fault.1)).collect();
    loop {
        let document = draft.document();
        let mut fresh = faults(&document, follows_names);
        fresh.retain(|fault| !tolerated.contains(&(fault.0, fault.1)));
        let doomed: Vec<Id> = fresh.iter().filter(|fault| fault.2 == Remedy::Delete).map(|fault| fault.0).collect();
        if !doomed.is_empty() {
            draft.remove(&doomed);
            continue;
        } else if fresh.is_empty() {
            return Ok(());
        }
        for (id, attribute, remedy) in fresh {
            tolerated.insert((id, attribute));
            match remedy {
                Remedy::Keep(names) => {
                    draft.set(id, attribute, (!names.is_empty()).then(|| names.join(" ")).as_deref())?
                }
                Remedy::Retarget(state) => {
                    let name = name_of(draft, state)?;
                    draft.set(id, attribute, Some(&name))?;
                }
                Remedy::Start => add_start(draft, document.get(id)?, before)?,
                Remedy::Delete => {}
            }
        }
    }
}

fn faults(document: &Document, follows_names: bool) -> Vec<Fault> {
    let (directory, mut faults) = (Directory::of(document), Vec::new());
    for element in document.elements() {
        let mut found = of_states(&directory, element).into_iter().collect::<Vec<_>>();
        found.extend(of_flows(&directory, element));
        found.extend(of_names(&directory, element).filter(|_| follows_names));
        faults.extend(found.into_iter().map(|(attribute, remedy)| (element.id, attribute, remedy)));
    }
    faults
}

fn of_states(directory: &Directory, element: Element) -> Option<(&'static str, Remedy)> {
    let parent = element.parent();
    // The states that are left of a list, if that is not all of them.
    let fewer = |attribute: &str, fits: &dyn Fn(Element) -> bool| {
        let (all, mut kept) = (directory.states(element, attribute), Vec::<Element>::new());
        for state in all.iter().flatten().filter(|state| fits(**state)) {
            if kept.iter().all(|earlier| can_be_entered_together(*earlier, *state)) {
                kept.push(*state);
            }
        }
        (kept.len() < all.len()).then(|| kept.iter().filter_map(|it| it.name()).map(str::to_owned).collect::<Vec<_>>())
    };
    match element.kind_id() {
        "chart.scxml" | "chart.state" => {
            Some(("initial", Remedy::Keep(fewer("initial", &|state| state != element && element.contains(state))?)))
        }
        "chart.history" => (!parent?.children().any(is_state)).then_some(("", Remedy::Delete)),
        "chart.initial" => element.child("chart.transition").is_none().then_some(("", Remedy::Delete)),
        "chart.transition" | "chart.ev:transition" => {
            let source = parent?;
            let is_default = source.is("chart.history") || source.is("chart.initial");
            let kept = fewer("target", &|state| !is_default || can_start(source, state))?;
            let first = source
                .parent()
                .filter(|_| source.is("chart.history"))
                .and_then(|it| it.children().find(|it| is_state(*it)));
            let otherwise = first.map_or(Remedy::Delete, |first| Remedy::Retarget(first.id));
            Some(("target", if kept.is_empty() { otherwise } else { Remedy::Keep(kept) }))
        }
        "chart.ev:reset" => {
            let state = directory.find(element, Sort::State, element.value("state")?);
            state.and_then(Element::pausing_timer).is_none().then_some(("state", Remedy::Delete))
        }
        _ => None,
    }
}

fn can_be_entered_together(first: Element, second: Element) -> bool {
    // A history takes up all of its parent.
    let [a, b] = [first, second].map(|state| state.parent().filter(|_| state.is("chart.history")).unwrap_or(state));
    match a.and_ancestors().find(|around| around.contains(b)) {
        Some(around) if around == a => a == first && (a != b || b == second),
        Some(around) if around == b => b == second,
        around => around.is_some_and(|around| around.is("chart.parallel")),
    }
}

fn of_flows(directory: &Directory, element: Element) -> Vec<(&'static str, Remedy)> {
    if holds_steps(element) {
        let is_unclear = element.child("function.initial").is_none() && starts(element).len() != 1;
        let has_nodes = element.children().any(|child| child.role() == Role::Node);
        return (is_unclear && has_nodes).then_some(("", Remedy::Start)).into_iter().collect();
    }
    if let Some(select) = element.value("select").filter(|_| element.role() == Role::Model) {
        let exists = |word: &&str| directory.find(element, Sort::Member, split_index(word).0).is_some();
        let kept: Vec<String> = select.split_whitespace().filter(exists).map(str::to_owned).collect();
        return (kept.len() < select.split_whitespace().count())
            .then_some(("select", Remedy::Keep(kept)))
            .into_iter()
            .collect();
    }
    if element.role() != Role::Edge || element.family() == "chart" {
        return Vec::new();
    }
    let ends = [(directory.end(element, "from"), Sort::Output), (directory.end(element, "to"), Sort::Input)];
    let [Some(source), Some(target)] = ends.map(|(end, sort)| {
        let inline = end.element?.children().find(|child| child.role() == Role::Model && declares_ports(*child));
        let port = end.port.filter(|port| !port.ends_with(']'));
        end.element.filter(|_| inline.zip(port).is_none_or(|(model, port)| directory.find(model, sort, port).is_some()))
    }) else {
        return vec![("", Remedy::Delete)];
    };
    let chooses = source.tag.ends_with("decision") || source.is("activity.merge");
    let has_meaning = |attribute: &str| match attribute {
        "when" | "chance" => chooses && source.value("pick").is_none(),
        "value" => source.family() == "activity",
        _ => target.value("pick").is_some(),
    };
    let attributes = ["when", "chance", "value", "frees"].into_iter().filter(|_| element.family() != "coupled");
    let idle = attributes.filter(|name| element.attribute(name).is_some() && !has_meaning(name));
    idle.map(|name| (name, Remedy::Keep(Vec::new()))).collect()
}

fn of_names(directory: &Directory, element: Element) -> Option<(&'static str, Remedy)> {
    element.kind?.fields.iter().find_map(|field| {
        let name = element.value(field.name)?;
        let is_gone = |sort| directory.find(element, sort, name).is_none();
        let is_output = element.value("target") == Some("#_parent") || field.meaning == Meaning::Names(Sort::Output);
        let goes = match field.meaning {
            Meaning::Names(Sort::Type) => {
                let is_gone = is_gone(Sort::Type) && !BUILT_IN_TYPES.contains(&name);
                let remedy = if field.name == "type" { Remedy::Keep(Vec::new()) } else { Remedy::Delete };
                return is_gone.then_some((field.name, remedy));
            }
            Meaning::Names(Sort::Input | Sort::Output) if is_output => {
                declares_ports(element.model()) && is_gone(Sort::Output)
            }
            Meaning::Names(Sort::Input) => !element.is_in_chart() && is_gone(Sort::Input),
            Meaning::Names(sort @ (Sort::Variable | Sort::Activity)) => element.family() != "chart" && is_gone(sort),
            Meaning::Argument if element.is("coupled.with") => {
                let model = element.parent()?.children().find(|child| child.role() == Role::Model)?;
                !parameters(model).any(|parameter| parameter.name() == Some(name))
            }
            _ => false,
        };
        goes.then_some((field.name, Remedy::Delete))
    })
}

/// The nodes of an activity or region that nothing leads to.
fn starts(container: Element<'_>) -> Vec<Element<'_>> {
    let nodes: Vec<Element> = container.children().filter(|child| child.role() == Role::Node).collect();
    let flows: Vec<Element> = container.children().filter(|child| child.is("function.flow")).collect();
    let is_entered = |position: usize| match flows.is_empty() {
        true => position > 0 && !is_final_node(nodes[position - 1]),
        false => {
            flows.iter().any(|flow| nodes[position].name().is_some() && flow.value("to") == nodes[position].name())
        }
    };
    (0..nodes.len()).filter(|&position| !is_entered(position)).map(|position| nodes[position]).collect()
}

/// Adds an initial node, which leads to where the token started before if it still can.
fn add_start(draft: &mut Draft, container: Element, before: &Document) -> Result<()> {
    let (candidates, spot) = (starts(container), Spot::inside(container.id));
    let former = before
        .find(container.id)
        .and_then(|old| starts(old).first().and_then(|first| container.document.find(first.id)));
    let former =
        former.filter(|it| it.parent() == Some(container) && (it.is("function.merge") || candidates.contains(it)));
    let initial = draft.add(spot, kind("function.initial"), &[])?;
    if let Some(first) = former.or(candidates.first().copied()).filter(|_| container.child("function.flow").is_some()) {
        let ends = [("from", name_of(draft, initial)?), ("to", name_of(draft, first.id)?)];
        draft.add(spot, kind("function.flow"), &ends)?;
    }
    Ok(())
}
