//! A UML state machine as SCXML that means the same.

mod ids;
mod object;
mod prepare;
mod routes;
mod states;
mod transitions;

use std::collections::{HashMap, HashSet};

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_xml::{EVTICK_NAMESPACE, SCXML_NAMESPACE};

use self::ids::Ids;
pub(crate) use self::object::{MAIN, MEMBER};
use self::prepare::Links;
use crate::limits::MAX_DEPTH;
use crate::names::Names;
use crate::output::{Output, Tag};
use crate::program::{Program, Setting, Traffic};
use crate::report::Report;
use crate::uml::{Code, Event, Kind, Machine, ROOT};

struct Writer<'a> {
    machine: &'a Machine,
    links: &'a Links,
    program: Program<'a>,
    ids: Ids,
    output: Output,
    /// The element of each vertex that has one. A state's only region shares that of the state.
    elements: HashMap<usize, usize>,
    /// For each region with both a history and a final state, the variable that says whether it ended there.
    finished: HashMap<usize, String>,
    /// The variable that keeps exit behaviours from running when the machine is terminated.
    terminated: Option<String>,
    /// The states that defer each event.
    deferring: HashMap<String, Vec<usize>>,
    /// For each state whose do-activity takes time, the variable that holds its execution.
    doing: HashMap<usize, String>,
    /// The condition of each change event, and the event that it raises.
    changes: Vec<(Code, String)>,
    change_names: Names,
    /// The elements of the final states of the whole chart.
    finals: Vec<usize>,
    /// The events that start the routes that are being written.
    events: Vec<Event>,
    /// The behaviours that have been translated, since one may lie on many routes.
    translated: HashMap<(Place, String, Vec<Event>), Vec<Tag>>,
    /// The transitions of the route that is being followed.
    trail: Vec<usize>,
    /// How many segments all routes have had so far.
    segments: usize,
}

pub(crate) fn translate(mut machine: Machine, setting: &Setting, report: &mut Report) -> Result<(Output, Traffic)> {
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
        program: Program::new(setting, report),
        ids: Ids::new(machine, &listed_targets(machine, links)),
        output: Output::new(tag),
        machine,
        links,
        elements: HashMap::new(),
        finished: HashMap::new(),
        terminated: None,
        deferring: HashMap::new(),
        doing: HashMap::new(),
        changes: Vec::new(),
        change_names: Names::default(),
        finals: Vec::new(),
        events: Vec::new(),
        translated: HashMap::new(),
        trail: Vec::new(),
        segments: 0,
    };
    writer.program.expect(machine.transitions.iter().flat_map(|transition| transition.events().cloned()));
    writer.write_states()?;
    writer.write_object();
    Ok((writer.output, writer.program.traffic))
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
