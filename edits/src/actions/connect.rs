//! Transitions, couplings and flows.

use std::collections::BTreeMap;

use evtick_runtime::{Diagnostic, Result};

use super::add::{self, kind, name_of};
use super::moving;
use crate::End;
use crate::document::{Document, Element, Id};
use crate::draft::{Draft, Spot};
use crate::session::Session;
use crate::structure::{Directory, can_start, declares_ports, is_final_node};
use crate::vocabulary::Role;
use crate::written::split_index;

fn element_of<'a>(document: &'a Document, end: &End) -> Result<Element<'a>> {
    document.get(end.element.ok_or_else(|| Diagnostic::error("an end of an edge needs its `element`"))?)
}

pub(super) fn connect(
    session: &mut Session,
    from: &End,
    to: Option<&End>,
    given: &BTreeMap<String, String>,
) -> Result<Id> {
    let document = session.draft.document();
    let (source, mut attributes) = (element_of(&document, from)?, given.clone());
    if source.family() == "chart" {
        let target = to.map(|to| target_name(&mut session.draft, source, element_of(&document, to)?)).transpose()?;
        if let Some(default) = source.child("chart.transition").filter(|_| is_pseudostate(source)) {
            let target = target.ok_or_else(|| source.error(format!("<{}> must lead to a state", source.tag)))?;
            return session.draft.set(default.id, "target", Some(&target)).map(|()| default.id);
        }
        if source.is("chart.final") {
            return Err(source.error("no transition can leave a final state"));
        }
        attributes.extend(target.map(|target| ("target".to_owned(), target)));
        let tag = if source.is("chart.scxml") { "ev:transition" } else { "transition" };
        return add::add(session, Spot::inside(source.id), tag, &attributes, None);
    }
    let to = to.ok_or_else(|| source.error("this must be connected to something"))?;
    let target = element_of(&document, to)?;
    let container = container_of(source, target)?;
    let ends = if source.family() == "function" {
        write_out_order(&mut session.draft, container, Some([source, target]))?;
        let document = session.draft.document();
        let has_default = require_step_fits(document.get(source.id)?, document.get(target.id)?, None)?;
        if has_default && attributes.get("when").is_none_or(|when| ["", "else"].contains(&when.trim())) {
            attributes.insert("when".into(), "false".into());
        }
        [name_of(&mut session.draft, source.id)?, name_of(&mut session.draft, target.id)?]
    } else {
        let ends =
            [end_text(session, source, from, true, container)?, end_text(session, target, to, false, container)?];
        require_not_to_itself(source, target, &ends)?;
        ends
    };
    attributes.extend(["from", "to"].map(str::to_owned).into_iter().zip(ends));
    let edge = container.kind.into_iter().flat_map(|kind| kind.children()).find(|kind| kind.role == Role::Edge);
    let tag = edge.map_or_else(String::new, |edge| edge.spelled(container.is_in_chart()));
    add::add(session, Spot::inside(container.id), &tag, &attributes, None)
}

pub(super) fn reconnect(session: &mut Session, id: Id, from: Option<&End>, to: Option<&End>) -> Result<Id> {
    let document = session.draft.document();
    let edge = document.get(id)?;
    let parent = edge.parent().filter(|_| edge.role() == Role::Edge);
    let parent = parent.ok_or_else(|| edge.error(format!("<{}> has no ends", edge.tag)))?;
    let [source, target] = [from, to].map(|end| end.map(|end| element_of(&document, end)).transpose());
    let (source, target) = (source?, target?);
    if edge.family() == "chart" {
        let source = source.unwrap_or(parent);
        if let Some(target) = target {
            let name = target_name(&mut session.draft, source, target)?;
            session.draft.set(id, "target", Some(&name))?;
        }
        if source != parent && (is_pseudostate(source) || is_pseudostate(parent)) {
            return Err(edge.error("the transition of a history or an <initial> stays there"));
        } else if source != parent {
            moving::relocate(&mut session.draft, &[id], Spot::inside(source.id))?;
        }
        return Ok(id);
    }
    let (directory, mut texts) = (Directory::of(&document), Vec::new());
    for (name, end, element) in [("from", from, source), ("to", to, target)] {
        texts.push(match end.zip(element) {
            Some((_, element)) if container_of(edge, element).is_err() => {
                return Err(element.error("the edge cannot reach this"));
            }
            Some((_, node)) if edge.family() == "function" => name_of(&mut session.draft, node.id)?,
            Some((end, element)) => end_text(session, element, end, name == "from", parent)?,
            None => edge.value(name).unwrap_or_default().to_owned(),
        });
    }
    match source.or(directory.end(edge, "from").element).zip(target.or(directory.end(edge, "to").element)) {
        Some((source, target)) if edge.family() == "function" => {
            let is_unguarded = edge.value("when").is_none_or(|when| when == "else");
            if require_step_fits(source, target, Some(edge))? && is_unguarded {
                session.draft.set(id, "when", Some("false"))?;
            }
        }
        Some((source, target)) => require_not_to_itself(source, target, &texts)?,
        None => {}
    }
    session
        .draft
        .set_all(&["from", "to"].into_iter().zip(texts).map(|it| (id, it.0, Some(it.1))).collect::<Vec<_>>())?;
    Ok(id)
}

fn is_pseudostate(element: Element) -> bool {
    element.is("chart.history") || element.is("chart.initial")
}

fn target_name(draft: &mut Draft, source: Element, target: Element) -> Result<String> {
    if target.model() != source.model() || target.family() != "chart" || target.role() != Role::Node {
        return Err(target.error("a transition can only lead to a state of its own chart"));
    }
    if is_pseudostate(source) && !can_start(source, target) {
        return Err(target.error(format!("<{}> must lead to a state inside its parent", source.tag)));
    }
    name_of(draft, target.id)
}

/// Where an edge between two elements is written: in the innermost `<for>` or `<if>` that one of them needs.
fn container_of<'a>(source: Element<'a>, target: Element<'a>) -> Result<Element<'a>> {
    let is_step = source.family() == "function" || target.family() == "function";
    match source.parent().zip(target.parent()) {
        Some((first, second)) if is_step && (first != second || target.role() != Role::Node) => {
            Err(target.error("a flow joins two nodes of the same activity or region"))
        }
        Some((first, second)) if source.model() == target.model() && target.role() != Role::Model => {
            Ok(if first.contains(second) {
                second
            } else if second.contains(first) {
                first
            } else {
                source.model()
            })
        }
        _ => Err(target.error("only parts, nodes and ports of the same model can be connected")),
    }
}

/// An end of a coupling, or of a flow between nodes that take time, as it is written in `container`.
fn end_text(session: &Session, element: Element, end: &End, is_from: bool, container: Element) -> Result<String> {
    let (own, direction) = if is_from { ("declaration.in", "output") } else { ("declaration.out", "input") };
    let name = element.name().unwrap_or_default();
    let problem = match element.role() {
        Role::Port if element.is(own) && !element.is_in_chart() && element.model().family() != "atomic" => {
            return Ok(name.to_owned());
        }
        Role::Port if is_from => "only an input of a coupled model or an activity can be a source",
        Role::Port => "only an output of a coupled model or an activity can be a target",
        Role::Node if is_from && is_final_node(element) => "no flow can leave a final node",
        Role::Node if !is_from && element.is("activity.initial") => "no flow can enter an initial node",
        Role::Node => "",
        _ => "only parts, nodes and ports can be connected",
    };
    if !problem.is_empty() {
        return Err(element.error(problem));
    }
    let (base, written_index, _) = split_index(name);
    let in_its_loop = written_index.filter(|_| element.parent().is_some_and(|parent| parent.contains(container)));
    let index = end.index.as_deref().filter(|index| !index.trim().is_empty()).or(in_its_loop);
    let member = index.map_or_else(|| base.to_owned(), |index| format!("{base}[{index}]"));
    if !element.is("coupled.part") {
        return Ok(member);
    }
    let interface = session.project().interface(element);
    let ports = if is_from { interface.outputs } else { interface.inputs };
    let is_fixed = session.project().model_of(element).is_some_and(|model| declares_ports(model.element()));
    match end.port.as_ref().or(ports.first()) {
        Some(port) if is_fixed && !ports.contains(port) && !port.ends_with(']') => {
            Err(element.error(format!("`{base}` has no {direction} `{port}`")).suggest(port, &ports))
        }
        Some(port) => Ok(format!("{member}.{port}")),
        None => Err(element.error(format!("`{base}` has no {direction}"))),
    }
}

fn require_not_to_itself(source: Element, target: Element, ends: &[String]) -> Result<()> {
    let [from, to] = [&ends[0], &ends[1]].map(|end| split_index(end).1);
    match source == target
        && (from == to || from.is_none() != to.is_none())
        && !to.is_some_and(|it| it.contains("message") || it.contains("sender"))
    {
        true => Err(source
            .error("a part or node cannot be connected to itself")
            .with_help("lead back through another, or give both ends of an array an index")),
        false => Ok(()),
    }
}

/// Fails unless the one token could take a flow between these. Tells whether a decision has its default flow already.
fn require_step_fits(source: Element, target: Element, moved: Option<Element>) -> Result<bool> {
    let flows = source
        .parent()
        .into_iter()
        .flat_map(Element::children)
        .filter(|it| it.is("function.flow") && Some(*it) != moved);
    let at = |end: &'static str, node: Element| {
        let name = node.name().map(str::to_owned);
        flows.clone().filter(move |flow| name.is_some() && flow.value(end) == name.as_deref())
    };
    let (problem, help) = if source.role() != Role::Node || is_final_node(source) {
        ("no flow can leave this", "start it at another node")
    } else if target.is("function.initial") {
        ("no flow can enter an initial node", "lead it to a merge")
    } else if at("to", target).next().is_some() && !target.is("function.merge") && !is_final_node(target) {
        ("a flow enters this node already, and it would wait for both", "lead both to a merge, and that to the node")
    } else if at("from", source).next().is_some() && !source.is("function.decision") {
        ("a flow leaves this node already, and there is only one token", "choose between them with a decision")
    } else {
        return Ok(at("from", source).any(|flow| flow.value("when").is_none_or(|when| when == "else")));
    };
    Err(source.error(problem).with_help(help))
}

/// Gives an activity without flows those that its order implies, but for any that the `coming` one replaces.
pub(super) fn write_out_order(draft: &mut Draft, container: Element, coming: Option<[Element; 2]>) -> Result<()> {
    let nodes: Vec<Element> = container.children().filter(|child| child.role() == Role::Node).collect();
    for pair in nodes.windows(2).filter(|_| container.child("function.flow").is_none()) {
        let is_replaced =
            coming.is_some_and(|[from, to]| from == pair[0] || (to == pair[1] && !to.is("function.merge")));
        if !is_replaced && !is_final_node(pair[0]) && !pair[1].is("function.initial") {
            let ends = [("from", name_of(draft, pair[0].id)?), ("to", name_of(draft, pair[1].id)?)];
            draft.add(Spot::inside(container.id), kind("function.flow"), &ends)?;
        }
    }
    Ok(())
}
