//! State machines, with their submachines copied in.

use std::collections::{HashMap, HashSet};

use evtick_runtime::Result;
use evtick_xml::Element;

use super::elements::{describe, name_of, owned, type_of};
use super::index::Index;
use super::kinds::is_machine;
use crate::classes::Attribute;
use crate::label::Label;
use crate::report::Report;
use crate::uml::{Code, Kind, Machine, ROOT, Transition, TransitionKind, Trigger};

fn is_transition(element: &Element) -> bool {
    matches!(type_of(element), "Transition" | "ProtocolTransition")
}

/// One use of a state machine: as the whole, or as the content of a submachine state.
struct Copy {
    element: Element,
    state: usize,
    /// The copy that holds that state.
    user: Option<usize>,
    vertices: HashMap<Element, usize>,
}

struct Reader<'a> {
    index: &'a Index,
    report: &'a mut Report,
    machine: Machine,
    copies: Vec<Copy>,
    /// The copy inside each submachine state.
    copy_in: HashMap<usize, usize>,
    /// For each file, its transitions by their sources. Some tools write them far from these.
    outgoing: HashMap<String, HashMap<Element, Vec<Element>>>,
    /// Whether its author has named the transitions, in place of giving them triggers.
    names_are_labels: bool,
}

/// The machine, and its own attributes and those of its submachines.
pub(super) fn read(
    index: &Index,
    element: &Element,
    name: &str,
    report: &mut Report,
) -> Result<(Machine, Vec<Attribute>)> {
    let machine = Machine::new(name, element.place());
    let whole = Copy { element: element.clone(), state: ROOT, user: None, vertices: HashMap::new() };
    let (copy_in, outgoing) = Default::default();
    let mut reader = Reader { index, report, machine, copies: vec![whole], copy_in, outgoing, names_are_labels: false };
    let mut transitions = Vec::new();
    while transitions.len() < reader.copies.len() {
        transitions.push(reader.read_copy(transitions.len())?);
    }
    let has_trigger = |it: &Element| !index.values(it, "trigger").is_empty();
    reader.names_are_labels = index.is_enterprise_architect || !transitions.iter().flatten().any(has_trigger);
    for (copy, transitions) in transitions.iter().enumerate() {
        for transition in transitions {
            reader.read_transition(copy, transition);
            reader.machine.check_size(transition.place())?;
        }
    }
    if index.stereotype(element, "RTStateMachine").is_some() {
        resume_by_default(&mut reader.machine);
    }
    let mut seen = HashSet::new();
    let machines = reader.copies.iter().map(|copy| &copy.element).filter(|it| seen.insert(*it));
    let attributes = machines.flat_map(|it| index.own_attributes(it)).collect();
    Ok((reader.machine, attributes))
}

/// In UML-RT, a transition that ends on the border of a composite state leads to its deep history.
fn resume_by_default(machine: &mut Machine) {
    let sources: HashSet<usize> = machine.transitions.iter().map(|transition| transition.source).collect();
    for number in 0..machine.transitions.len() {
        let Transition { source, target, kind, .. } = machine.transitions[number];
        let is_on_border = machine.kind(target) == Kind::EntryPoint && !sources.contains(&target);
        let state = if is_on_border { machine.parent(target) } else { target };
        let has_states = |region: &usize| machine.children(*region, Kind::State).next().is_some();
        let region = machine.children(state, Kind::Region).find(has_states).filter(|_| state != ROOT);
        if let Some(region) =
            region.filter(|_| kind == TransitionKind::External && machine.kind(source) != Kind::Initial)
        {
            let (known, place) =
                (machine.children(region, Kind::DeepHistory).next(), machine.vertices[state].place.clone());
            machine.transitions[number].target =
                known.unwrap_or_else(|| machine.add(Kind::DeepHistory, "", region, &place));
        }
    }
}

impl Reader<'_> {
    /// Reads the vertices, and finds the transitions.
    fn read_copy(&mut self, copy: usize) -> Result<Vec<Element>> {
        let Copy { element, state, .. } = &self.copies[copy];
        let (element, state) = (element.clone(), *state);
        self.report.uses(element.place());
        if self.index.peek(&element, "extendedStateMachine").is_some() {
            self.report.omit(element.place(), format!("what {} inherits is left out", describe(&element)));
        }
        let mut transitions = Vec::new();
        let mut pending: Vec<_> = owned(&element).rev().map(|child| (child, state)).collect();
        let mut sources = Vec::new();
        while let Some((child, parent)) = pending.pop() {
            if is_transition(&child) {
                transitions.push(child);
            } else if let Some(vertex) = self.read_vertex(copy, &child, parent) {
                self.machine.check_size(child.place())?;
                pending.extend(owned(&child).rev().map(|inner| (inner, vertex)));
                sources.push(child);
            }
        }
        let mut strays = Vec::new();
        while let Some(source) = sources.pop() {
            let connections = owned(&source).filter(|child| child.name() == "connection");
            let leaving: Vec<_> = connections.chain([source.clone()]).flat_map(|it| self.leaving(&it)).collect();
            // Enterprise Architect writes a submachine state as the machine itself, outside the one that uses it.
            for target in leaving.iter().filter_map(|transition| self.index.peek(transition, "target")) {
                if is_machine(&target) && !self.copies[copy].vertices.contains_key(&target) {
                    let region = self.machine.region_of(state);
                    let vertex = self.machine.add(Kind::State, name_of(&target), region, target.place());
                    self.copies[copy].vertices.insert(target.clone(), vertex);
                    self.use_submachine(copy, vertex, &target);
                    sources.push(target);
                }
            }
            strays.extend(leaving);
        }
        transitions.retain(|transition| self.index.peek(transition, "source") != Some(element.clone()));
        transitions.extend(strays);
        transitions.sort_by_key(|transition| transition.place().bytes().start);
        transitions.dedup();
        Ok(transitions)
    }

    fn leaving(&mut self, source: &Element) -> Vec<Element> {
        let index = self.index;
        let by_source = self.outgoing.entry(source.file().to_owned()).or_insert_with(|| {
            let mut by_source: HashMap<_, Vec<_>> = HashMap::new();
            for transition in index.file_of(source).elements.iter().filter(|element| is_transition(element)) {
                if let Some(source) = index.peek(transition, "source") {
                    by_source.entry(source).or_default().push(transition.clone());
                }
            }
            by_source
        });
        by_source.get(source).cloned().unwrap_or_default()
    }

    fn kind_of(&mut self, element: &Element) -> Option<Kind> {
        Some(match (type_of(element), element.value("kind").unwrap_or("initial").to_ascii_lowercase().as_str()) {
            ("Region", _) => Kind::Region,
            ("State", _) => Kind::State,
            ("FinalState", _) | ("Pseudostate", "final") => Kind::Final,
            ("Pseudostate", "initial") => Kind::Initial,
            ("Pseudostate", "choice") => Kind::Choice,
            ("Pseudostate", "junction") => Kind::Junction,
            ("Pseudostate", "fork") => Kind::Fork,
            ("Pseudostate", "join") => Kind::Join,
            ("Pseudostate", "entrypoint") => Kind::EntryPoint,
            ("Pseudostate", "exitpoint") => Kind::ExitPoint,
            ("Pseudostate", "terminate") => Kind::Terminate,
            ("Pseudostate", "shallowhistory") => Kind::ShallowHistory,
            ("Pseudostate", "deephistory") => Kind::DeepHistory,
            ("Pseudostate", other) => {
                self.report.error(element.place(), format!("{} is of the unknown kind `{other}`", describe(element)));
                return None;
            }
            ("ConnectionPointReference", _) => {
                self.report.uses(element.place());
                return None;
            }
            _ if element.name() == "subvertex" => {
                self.report.error(element.place(), format!("{} is not a kind of vertex", describe(element)));
                return None;
            }
            _ => return None,
        })
    }

    fn read_vertex(&mut self, copy: usize, element: &Element, parent: usize) -> Option<usize> {
        let kind = self.kind_of(element)?;
        let parent = match (kind, self.machine.kind(parent)) {
            (Kind::Region | Kind::EntryPoint | Kind::ExitPoint, Kind::State) => parent,
            (Kind::Region | Kind::EntryPoint | Kind::ExitPoint, Kind::Region) => self.machine.parent(parent),
            (_, Kind::Region) => parent,
            (_, Kind::State) => self.machine.region_of(parent),
            (Kind::Region, _) if owned(element).next().is_none() => return None,
            _ => {
                let message = format!("{} cannot hold {}", self.machine.describe(parent), describe(element));
                self.report.error(element.place(), message);
                return None;
            }
        };
        let vertex = self.machine.add(kind, name_of(element), parent, element.place());
        self.copies[copy].vertices.insert(element.clone(), vertex);
        if kind == Kind::Region {
            self.report.uses(element.place())
        } else {
            self.report.runs(element.place())
        }
        if matches!(kind, Kind::State | Kind::Final) {
            self.read_state(copy, vertex, element);
        }
        Some(vertex)
    }

    fn read_state(&mut self, copy: usize, vertex: usize, element: &Element) {
        let state = &mut self.machine.vertices[vertex];
        [state.entry, state.exit] =
            ["entry", "exit"].map(|property| self.index.behaviours(element, property, self.report));
        state.activity = self.index.activities(element, self.report);
        let comments = owned(element).filter(|it| it.name() == "ownedComment" && self.index.stereotypes(it).is_empty());
        state.notes.extend(comments.filter_map(|it| Some(self.index.body(&it)?.text)));
        for trigger in self.index.triggers(element, "deferrableTrigger", self.report) {
            match trigger {
                Trigger::Event(event) => state.defers.push(event.name),
                Trigger::Any => state.defers.push("*".to_owned()),
                _ => self.report.omit(element.place(), "only signals and calls can be deferred"),
            }
        }
        if let Some(invariant) = self.index.peek(element, "stateInvariant") {
            self.report.uses(invariant.place());
            self.report.omit(element.place(), format!("the invariant of {} is not checked", describe(element)));
        }
        if let Some(submachine) = self.index.one(element, "submachine", self.report) {
            // Visual Paradigm wraps it in another.
            let wrapped =
                owned(&submachine).find(is_machine).filter(|_| !owned(&submachine).any(|it| it.name() == "region"));
            self.use_submachine(copy, vertex, &wrapped.unwrap_or(submachine));
        }
    }

    fn use_submachine(&mut self, user: usize, state: usize, element: &Element) {
        let mut users = std::iter::successors(Some(user), |&copy| self.copies[copy].user);
        let problem = match is_machine(element) {
            false => "is not a state machine",
            true if users.any(|copy| self.copies[copy].element == *element) => "would contain itself",
            true => {
                self.copy_in.insert(state, self.copies.len());
                let (element, user) = (element.clone(), Some(user));
                return self.copies.push(Copy { element, state, user, vertices: HashMap::new() });
            }
        };
        let message = format!("the submachine of {}, {}, {problem}", self.machine.describe(state), describe(element));
        self.report.error(&self.machine.vertices[state].place, message);
    }

    fn end(&mut self, copy: usize, transition: &Element, property: &str) -> Option<usize> {
        let end = self.index.require(transition, property, self.report)?;
        let vertices = &self.copies[copy].vertices;
        let referred = || {
            let inner = &self.copies[*self.copy_in.get(vertices.get(&end.parent()?)?)?].vertices;
            ["entry", "exit"].into_iter().find_map(|point| inner.get(&self.index.peek(&end, point)?))
        };
        let in_submachine = || {
            let mut used = self.copies.iter().filter(|inner| inner.user == Some(copy));
            used.find_map(|inner| inner.vertices.get(&end))
        };
        let vertex = vertices.get(&end).or_else(referred).or_else(in_submachine).copied();
        let vertex = vertex.filter(|&vertex| self.machine.kind(vertex) != Kind::Region);
        if vertex.is_none() {
            let message = format!("the {property} of this transition, {}, is no vertex of the machine", describe(&end));
            self.report.error(transition.place(), message);
        }
        vertex
    }

    fn read_transition(&mut self, copy: usize, element: &Element) {
        let [Some(source), Some(target)] = ["source", "target"].map(|end| self.end(copy, element, end)) else { return };
        let mut transition = Transition::new(source, target, element.place());
        self.report.runs(element.place());
        transition.kind = match element.value("kind").unwrap_or_default().to_ascii_lowercase().as_str() {
            "internal" => TransitionKind::Internal,
            // That tool calls every transition local.
            "local" if !self.index.is_enterprise_architect => TransitionKind::Local,
            _ => TransitionKind::External,
        };
        transition.triggers = self.index.triggers(element, "trigger", self.report);
        transition.guard = self.index.guard(element, self.report);
        transition.effect = self.index.behaviours(element, "effect", self.report).pop();
        if transition.triggers.is_empty() && self.machine.kind(source) == Kind::State {
            self.find_trigger(element, &mut transition);
        }
        self.machine.transitions.push(transition);
    }

    /// Modellers leave the trigger out and write it as the transition's name, or in Modelio as its guard.
    fn find_trigger(&mut self, element: &Element, transition: &mut Transition) {
        let name = name_of(element);
        let stem = name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.');
        let is_default_name = stem.eq_ignore_ascii_case("transition") || stem.eq_ignore_ascii_case("t") && stem != name;
        let source = &self.machine.vertices[transition.source];
        let can_complete = !source.activity.is_empty()
            || self
                .machine
                .children(transition.source, Kind::Region)
                .any(|it| self.machine.children(it, Kind::Final).next().is_some());
        let is_labelled = self.names_are_labels && (self.index.is_enterprise_architect || !can_complete);
        let is_modelio = element.namespace_of("uml").is_some_and(|namespace| namespace.contains("uml2/3.0.0"));
        let is_label = |guard: &mut Code| is_modelio && !guard.is_else() && crate::label::is_prose(&guard.text);
        let (text, what) = if is_labelled && !name.is_empty() && !is_default_name {
            (name.to_owned(), "name")
        } else if let Some(guard) = transition.guard.take_if(is_label) {
            (guard.text, "guard")
        } else {
            if !name.is_empty() && !is_default_name && transition.guard.is_none() {
                let message = format!("`{name}` has no trigger, so it is taken as soon as its source is complete");
                self.report.assume(element.place(), message);
            }
            return;
        };
        self.report.assume(element.place(), format!("this transition has no trigger; its {what}, `{text}`, is used"));
        let label = Label::parse(&text, element.place());
        transition.triggers = label.triggers;
        transition.guard = transition.guard.take().or(label.guard);
        transition.effect = transition.effect.take().or(label.effect);
    }
}
