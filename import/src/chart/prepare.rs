//! Settles what diagrams leave open, so that the translation meets a well-formed machine.

use std::collections::{HashMap, HashSet};

use crate::report::Report;
use crate::uml::{Code, Kind, Machine, ROOT, Trigger};

/// For each vertex, the transitions that leave it and those that enter it.
pub(super) struct Links {
    pub(super) outgoing: Vec<Vec<usize>>,
    pub(super) incoming: Vec<Vec<usize>>,
}

impl Links {
    /// Outgoing transitions come in the order in which they are tried: the more particular first.
    pub(super) fn new(machine: &Machine) -> Links {
        let none = vec![Vec::new(); machine.vertices.len()];
        let mut links = Links { outgoing: none.clone(), incoming: none };
        for (number, transition) in machine.transitions.iter().enumerate() {
            links.outgoing[transition.source].push(number);
            links.incoming[transition.target].push(number);
        }
        for (vertex, outgoing) in links.outgoing.iter_mut().enumerate() {
            if machine.kind(vertex) != Kind::Fork {
                outgoing.sort_by_key(|&number| {
                    let transition = &machine.transitions[number];
                    let takes_any = transition.triggers.iter().any(|trigger| matches!(trigger, Trigger::Any));
                    (takes_any, transition.guard.as_ref().map_or(1, |guard| if guard.is_else() { 2 } else { 0 }))
                });
            }
        }
        links
    }
}

impl Machine {
    /// Whether the two can be active together, each in a region of its own.
    pub(super) fn are_orthogonal(&self, one: usize, other: usize) -> bool {
        let common = self.common(one, other);
        let is_in_region = |vertex: usize| vertex != common && self.region_around(common, vertex).is_some();
        self.kind(common) == Kind::State && is_in_region(one) && is_in_region(other)
    }

    pub(super) fn are_all_orthogonal(&self, vertices: &[usize]) -> bool {
        let is_apart =
            |(at, &one): (usize, &usize)| vertices[..at].iter().all(|&other| self.are_orthogonal(one, other));
        vertices.len() > 1 && vertices.iter().enumerate().all(is_apart)
    }

    /// The regions that hold states. Tools leave empty ones about.
    pub(super) fn regions(&self, state: usize) -> Vec<usize> {
        self.children(state, Kind::Region).filter(|&region| self.first_state(region).is_some()).collect()
    }

    pub(super) fn first_state(&self, region: usize) -> Option<usize> {
        let started = self.children(region, Kind::Initial).take(1).flat_map(|_| self.children(region, Kind::Terminate));
        self.children(region, Kind::State).chain(self.children(region, Kind::Final)).chain(started).next()
    }

    /// The region of `state` that `inner` lies in.
    pub(super) fn region_around(&self, state: usize, inner: usize) -> Option<usize> {
        self.lineage(inner).find(|&it| self.vertices[it].parent == Some(state) && self.kind(it) == Kind::Region)
    }
}

pub(super) fn prepare(machine: &mut Machine, report: &mut Report) {
    let links = Links::new(machine);
    let count = machine.vertices.len();
    for vertex in 0..count {
        let (entering, leaving) = (links.incoming[vertex].len(), links.outgoing[vertex].len());
        let is_outermost = machine.parent(machine.parent(vertex)) == ROOT;
        machine.vertices[vertex].kind = match machine.kind(vertex) {
            // Some notations have one bar for both.
            Kind::Join if entering == 1 && leaving > 1 => Kind::Fork,
            // The machine is entered only once, so it has no history.
            kind if kind.is_history() && is_outermost && leaving > 0 => Kind::Junction,
            Kind::ExitPoint if machine.parent(vertex) == ROOT => {
                let region = machine.region_of(ROOT);
                machine.move_to(vertex, region);
                Kind::Final
            }
            kind => kind,
        };
    }
    for fork in (0..count).rev() {
        if machine.kind(fork) == Kind::Fork {
            give_regions(machine, &links, fork, report);
        }
    }
    for bar in 0..count {
        let sources =
            || links.incoming[bar].iter().map(|&number| machine.transitions[number].source).collect::<Vec<_>>();
        if machine.kind(bar) == Kind::Fork && machine.are_all_orthogonal(&sources()) {
            machine.vertices[bar].kind = Kind::Join;
        }
    }
    for number in 0..machine.transitions.len() {
        settle_triggers(machine, number, report);
    }
}

/// Only a transition from a state has a trigger. On a branch, modellers mean a guard by it.
fn settle_triggers(machine: &mut Machine, number: usize, report: &mut Report) {
    let source = machine.transitions[number].source;
    let (kind, described) = (machine.kind(source), machine.describe(source));
    let transition = &mut machine.transitions[number];
    match (kind, &transition.triggers[..]) {
        (Kind::Final | Kind::Terminate, _) => {
            report.omit(&transition.place, format!("no transition can leave {described}; this one is left out"));
        }
        (Kind::State | Kind::Join, _) | (_, []) => {}
        (Kind::Choice | Kind::Junction, [Trigger::Event(event)]) if transition.guard.is_none() => {
            let arguments =
                if event.arguments.is_empty() { String::new() } else { format!("({})", event.arguments.join(", ")) };
            transition.guard = Code::new(&(event.name.clone() + &arguments), &transition.place);
            transition.triggers.clear();
        }
        _ => {
            let name = transition.events().next().map_or(String::new(), |event| format!(" `{}`", event.name));
            let message = format!("a transition from {described} is taken at once, so its trigger{name} is left out");
            report.omit(&transition.place, message);
            transition.triggers.clear();
        }
    }
}

/// Diagrams often draw the branches of a fork side by side in one region. Each then gets a region of its own.
fn give_regions(machine: &mut Machine, links: &Links, fork: usize, report: &mut Report) {
    let targets: Vec<usize> = links.outgoing[fork].iter().map(|&number| machine.transitions[number].target).collect();
    let Some(region) = targets.first().map(|&first| machine.parent(first)) else { return };
    if targets.len() < 2 || targets.iter().any(|&target| machine.parent(target) != region) {
        return;
    }
    let member =
        |vertex: usize| machine.lineage(vertex).find(|&around| machine.vertices[around].parent == Some(region));
    let before: HashSet<usize> =
        links.incoming[fork].iter().filter_map(|&it| member(machine.transitions[it].source)).collect();
    let mut branches: Vec<Vec<usize>> = Vec::new();
    let mut reached_by: HashMap<usize, usize> = HashMap::new();
    for &target in &targets {
        let (mut branch, mut pending, mut seen) = (Vec::new(), vec![target], HashSet::from([target, fork]));
        while let Some(vertex) = pending.pop() {
            let Some(member) = member(vertex).filter(|member| !before.contains(member)) else { continue };
            if member == vertex {
                *reached_by.entry(vertex).or_default() += 1;
                branch.push(vertex);
            }
            // A state that was made for another fork has no links.
            let onward =
                links.outgoing.get(vertex).into_iter().flatten().map(|&number| machine.transitions[number].target);
            let next = onward.chain(machine.vertices[vertex].children.iter().copied()).chain([member]);
            pending.extend(next.filter(|&next| seen.insert(next)));
        }
        branches.push(branch);
    }
    // What several branches reach comes after the join.
    branches.iter_mut().for_each(|branch| branch.retain(|vertex| reached_by[vertex] == 1));
    if machine.kind(region) != Kind::Region || branches.iter().zip(&targets).any(|(it, target)| !it.contains(target)) {
        return;
    }
    let place = machine.vertices[fork].place.clone();
    report.assume(&place, format!("each branch of {} is given a region of its own", machine.describe(fork)));
    let name = format!("{} branches", machine.vertices[fork].name).trim().replace(' ', "_");
    let state = machine.add(Kind::State, &name, region, &place);
    for branch in branches {
        let own = machine.add(Kind::Region, "", state, &place);
        branch.into_iter().for_each(|vertex| machine.move_to(vertex, own));
    }
}
