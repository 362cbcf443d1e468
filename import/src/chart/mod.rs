//! A UML state machine as SCXML that means the same.

mod ids;
mod prepare;
mod routes;
mod states;
mod transitions;

use std::collections::{HashMap, HashSet};

use evtick_runtime::{Diagnostic, Result};
use evtick_xml::{EVTICK_NAMESPACE, SCXML_NAMESPACE};

use self::ids::Ids;
use self::prepare::Links;
use crate::MAX_DEPTH;
use crate::code::Scope;
use crate::output::{Output, Tag};
use crate::report::Report;
use crate::uml::{Kind, Machine, ROOT};

struct Writer<'a> {
    machine: &'a Machine,
    links: &'a Links,
    report: &'a mut Report,
    scope: Scope,
    ids: Ids,
    output: Output,
    /// The element of each vertex that has one. A state's only region shares that of the state.
    elements: HashMap<usize, usize>,
    /// For each region with both a history and a final state, the variable that says whether it ended there.
    finished: HashMap<usize, String>,
    /// The variable that keeps exit behaviours from running when the machine is terminated.
    terminated: Option<String>,
    /// The states that defer each event.
    deferring: HashMap<&'a str, Vec<usize>>,
    /// The transitions of the route that is being followed.
    trail: Vec<usize>,
    /// How many segments all routes have had so far.
    segments: usize,
}

pub(crate) fn translate(mut machine: Machine, report: &mut Report) -> Result<Output> {
    check_depth(&machine)?;
    prepare::prepare(&mut machine, report);
    let (machine, links) = (&machine, &Links::new(&machine));
    let root = &machine.vertices[ROOT];
    if machine.regions(ROOT).is_empty() {
        return Err(Diagnostic::error(format!("the state machine `{}` has no states", root.name)).at(&root.place));
    }
    let tag = Tag::new("scxml", &root.place).with("xmlns", SCXML_NAMESPACE).with("xmlns:ev", EVTICK_NAMESPACE);
    let tag = tag.with("version", "1.0").with("datamodel", "ecmascript").with("name", &root.name);
    let mut writer = Writer {
        scope: Scope::new(&machine.attributes, &[], report),
        ids: Ids::new(machine, &listed_targets(machine, links)),
        output: Output::new(tag),
        machine,
        links,
        report,
        elements: HashMap::new(),
        finished: HashMap::new(),
        terminated: None,
        deferring: HashMap::new(),
        trail: Vec::new(),
        segments: 0,
    };
    writer.write_states()?;
    let Writer { mut output, scope, .. } = writer;
    if !scope.variables.is_empty() {
        let datamodel = output.insert(Output::ROOT, 0, Tag::new("datamodel", &root.place));
        for variable in scope.variables {
            let data = Tag::new("data", &variable.place).with("id", variable.name).with("expr", variable.default);
            output.add(datamodel, data);
        }
    }
    Ok(output)
}

fn check_depth(machine: &Machine) -> Result<()> {
    let mut pending = vec![(ROOT, 0)];
    while let Some((vertex, depth)) = pending.pop() {
        if depth > 2 * MAX_DEPTH {
            let error = Diagnostic::error(format!("states nest more than {MAX_DEPTH} deep"));
            return Err(error.at(&machine.vertices[vertex].place));
        }
        pending.extend(machine.vertices[vertex].children.iter().map(|&child| (child, depth + 1)));
    }
    Ok(())
}

/// The vertices that may be one of several targets of a transition.
fn listed_targets(machine: &Machine, links: &Links) -> HashSet<usize> {
    let splits = |&vertex: &usize| match machine.kind(vertex) {
        Kind::EntryPoint => machine.regions(machine.parent(vertex)).len() > 1,
        kind => kind == Kind::Fork,
    };
    let mut pending: Vec<usize> = (0..machine.vertices.len()).filter(splits).collect();
    let mut listed = HashSet::new();
    while let Some(vertex) = pending.pop() {
        let targets = links.outgoing[vertex].iter().map(|&number| machine.transitions[number].target);
        pending.extend(targets.filter(|&target| listed.insert(target) && machine.kind(target) != Kind::State));
    }
    listed
}
