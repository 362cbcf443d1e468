//! UML's compound transitions: every way from one state to the next, through the pseudostates between.

use evtick_runtime::{Diagnostic, Result};

use super::Writer;
use crate::limits::{MAX_ELEMENTS, MAX_SEGMENTS};
use crate::program::Expression;
use crate::uml::{Code, Kind, Machine, ROOT, TransitionKind};

/// One way through, which is taken only if all its guards hold before it starts.
#[derive(Clone, Default)]
pub(super) struct Route {
    pub(super) guards: Vec<Expression>,
    pub(super) hop: Hop,
}

/// As much of a route as one SCXML transition can do: exits, then effects, then entries.
#[derive(Clone, Default)]
pub(super) struct Hop {
    pub(super) effects: Vec<Step>,
    pub(super) targets: Vec<Target>,
    /// The pseudostates and states that it passes, so that it must leave whatever lies further in.
    pub(super) passes: Vec<usize>,
}

/// A behaviour that a hop runs itself.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// That of the transition of this number.
    Effect(usize),
    /// Those of a state that the hop only passes through, so that SCXML never enters it.
    Entry(usize),
    Exit(usize),
    /// The steps before this one run as the state is left: after the exits inside it, and before its own.
    Leaving(usize),
}

impl Step {
    pub(super) fn code(self, machine: &Machine) -> &[Code] {
        match self {
            Step::Effect(transition) => machine.transitions[transition].effect.as_slice(),
            Step::Entry(state) => &machine.vertices[state].entry,
            Step::Exit(state) => &machine.vertices[state].exit,
            Step::Leaving(_) => &[],
        }
    }
}

#[derive(Clone)]
pub(super) enum Target {
    Vertex(usize),
    /// A helper state in `region`, which stands for the pseudostate `at` and is left at once.
    Stop {
        region: usize,
        at: usize,
        onward: Hop,
    },
}

impl Route {
    fn to(vertex: usize) -> Route {
        Route { guards: Vec::new(), hop: Hop { targets: vec![Target::Vertex(vertex)], ..Hop::default() } }
    }

    pub(super) fn stop_first(&mut self, region: usize, at: usize) {
        let onward = std::mem::take(&mut self.hop);
        self.hop.targets.push(Target::Stop { region, at, onward });
    }

    fn beside(&self, other: &Route) -> Route {
        let mut both = self.clone();
        both.guards.extend_from_slice(&other.guards);
        both.hop.effects.extend(&other.hop.effects);
        both.hop.targets.extend_from_slice(&other.hop.targets);
        both.hop.passes.extend(&other.hop.passes);
        both
    }
}

impl Writer<'_> {
    /// The routes that start with a transition, in the order in which they are tried.
    pub(super) fn routes(&mut self, number: usize) -> Result<Vec<Route>> {
        let transition = &self.machine.transitions[number];
        if self.trail.contains(&number) || self.trail.len() > MAX_SEGMENTS {
            let at = self.machine.describe(transition.source);
            let message = format!("the way through {at} goes round in a circle, or has over {MAX_SEGMENTS} segments");
            return Err(Diagnostic::error(message).at(&transition.place).with_help("a loop needs a state or a choice"));
        }
        self.trail.push(number);
        let mut routes = self.arrive(transition.source, transition.target)?;
        self.trail.pop();
        self.prefix(number, &mut routes)?;
        Ok(routes)
    }

    /// Puts a transition's guard and effect before the routes that follow it.
    pub(super) fn prefix(&mut self, number: usize, routes: &mut [Route]) -> Result<()> {
        let transition = &self.machine.transitions[number];
        let guard = self.own_guard(number);
        for route in routes.iter_mut() {
            route.guards.splice(0..0, guard.clone());
            route.hop.effects.splice(0..0, transition.effect.as_ref().map(|_| Step::Effect(number)));
        }
        self.spend(routes.len(), transition.source)
    }

    fn spend(&mut self, segments: usize, at: usize) -> Result<()> {
        self.segments = self.segments.saturating_add(segments.max(1));
        if self.segments <= 2 * MAX_ELEMENTS {
            return Ok(());
        }
        let message = format!("there are too many ways through {}", self.machine.describe(at));
        Err(Diagnostic::error(message).at(&self.machine.vertices[at].place).with_help("make some junctions choices"))
    }

    pub(super) fn own_guard(&mut self, number: usize) -> Option<Expression> {
        let machine = self.machine;
        let transition = &machine.transitions[number];
        let guard = transition.guard.as_ref()?;
        if !guard.is_else() {
            return Some(self.program.guard(guard, &self.events));
        }
        // Coming last is enough, unless a branch whose guard holds can still be blocked further on.
        let siblings = &self.links.outgoing[transition.source];
        let may_block =
            |&other: &usize| other != number && machine.kind(machine.transitions[other].target) == Kind::Junction;
        if machine.kind(transition.source) == Kind::State || !siblings.iter().any(may_block) {
            return None;
        }
        let guards =
            siblings.iter().filter_map(|&it| machine.transitions[it].guard.as_ref().filter(|it| !it.is_else()));
        let texts: Vec<_> = guards.map(|guard| self.program.guard(guard, &self.events).text).collect();
        (!texts.is_empty()).then(|| format!("!({})", texts.join(" || ")).into())
    }

    pub(super) fn alternatives(&mut self, transitions: &[usize]) -> Result<Vec<Route>> {
        let routes = transitions.iter().map(|&number| self.routes(number)).collect::<Result<Vec<_>>>()?;
        Ok(routes.into_iter().flatten().collect())
    }

    /// Each way to take one route from every list.
    fn together(&mut self, at: usize, branches: Vec<Vec<Route>>) -> Result<Vec<Route>> {
        let mut routes = vec![Route::default()];
        for branch in branches {
            let length = routes.first().map_or(1, |route| route.hop.targets.len() + 1);
            self.spend(routes.len().saturating_mul(branch.len()).saturating_mul(length), at)?;
            routes = routes.iter().flat_map(|route| branch.iter().map(|other| route.beside(other))).collect();
        }
        Ok(routes)
    }

    fn arrive(&mut self, from: usize, vertex: usize) -> Result<Vec<Route>> {
        let (machine, leaving) = (self.machine, &self.links.outgoing[vertex]);
        let place = &machine.vertices[vertex].place;
        let mut routes = match machine.kind(vertex) {
            Kind::EntryPoint => return self.enter_through(from, vertex),
            Kind::Choice if self.is_helper(vertex) => return Ok(vec![Route::to(vertex)]),
            Kind::Terminate if machine.first_state(machine.parent(vertex)).is_none() => {
                let entered = machine.lineage(vertex).filter(|&it| !machine.contains(it, from));
                let mut route = Route::to(vertex);
                route.hop.effects = entered.map(Step::Entry).collect();
                route.hop.effects.reverse();
                return Ok(vec![route]);
            }
            Kind::State | Kind::Final | Kind::Terminate | Kind::Region => return Ok(vec![Route::to(vertex)]),
            Kind::ShallowHistory | Kind::DeepHistory => return self.resume(vertex),
            _ if leaving.is_empty() => {
                let message = format!("no transition leaves {}, so none into it is taken", machine.describe(vertex));
                self.program.report.omit(place, message);
                Vec::new()
            }
            Kind::ExitPoint => return self.leave_through(from, vertex),
            Kind::Fork if leaving.len() > 1 => self.fork(from, vertex)?,
            _ => self.alternatives(leaving)?,
        };
        self.pause(vertex, !machine.contains(machine.parent(vertex), from), self.has_effects(&self.trail), &mut routes);
        // A bar is often drawn outside the state whose regions it serves.
        if !matches!(machine.kind(vertex), Kind::Fork | Kind::Join) {
            routes.iter_mut().for_each(|route| route.hop.passes.push(vertex));
        }
        Ok(routes)
    }

    pub(super) fn has_effects(&self, transitions: &[usize]) -> bool {
        transitions.iter().any(|&number| self.machine.transitions[number].effect.is_some())
    }

    /// Each segment exits, runs its effect and enters before the next starts. Where one SCXML transition would do
    /// that in another order, the route stops at the pseudostate, which the segment before it `enters` states to reach.
    pub(super) fn pause(&mut self, at: usize, enters: bool, follows_effects: bool, routes: &mut [Route]) {
        let (machine, region) = (self.machine, self.machine.parent(at));
        let state = machine.parent(region);
        if machine.kind(region) != Kind::Region || state == ROOT || machine.first_state(region).is_none() {
            return;
        }
        let around = || machine.lineage(state).map(|it| &machine.vertices[it]);
        let has_entries = around().any(|it| !it.entry.is_empty() || !it.activity.is_empty());
        let has_exits = around().any(|it| !it.exit.is_empty());
        for route in routes {
            let ends = || route.hop.targets.iter().map(Target::position).chain(route.hop.passes.iter().copied());
            let leaves = ends().any(|end| !machine.contains(region, end));
            // A bar may be drawn in one of the regions that it serves.
            let serves_state = leaves && ends().all(|end| end != state && machine.contains(state, end));
            let is_observable = match (enters, leaves) {
                (true, false) => has_entries && !route.hop.effects.is_empty(),
                (true, true) => has_entries || has_exits,
                (false, _) => leaves && follows_effects && has_exits,
            };
            match (is_observable && !serves_state, self.remembering(region).filter(|_| leaves)) {
                (true, None) => route.stop_first(region, at),
                (true, Some(_)) if !enters => route.hop.effects.insert(0, Step::Leaving(state)),
                (true, Some(_)) => {
                    let message = format!(
                        "because of a history, the way through {} is taken as one transition",
                        machine.describe(at)
                    );
                    self.program.report.assume(&machine.vertices[at].place, message);
                }
                (false, _) => {}
            }
        }
    }

    pub(super) fn fork(&mut self, from: usize, fork: usize) -> Result<Vec<Route>> {
        let (machine, leaving) = (self.machine, &self.links.outgoing[fork]);
        let mut branches: Vec<Vec<Route>> = leaving.iter().map(|&number| self.routes(number)).collect::<Result<_>>()?;
        // A fork in one of the regions that it serves is reached only once their state has been entered.
        let state = machine.parent(machine.parent(fork));
        let regions: Vec<_> =
            leaving.iter().map(|&it| machine.region_around(state, machine.transitions[it].target)).collect();
        if !machine.contains(state, from) && regions.iter().any(|&region| region != Some(machine.parent(fork))) {
            for (routes, region) in
                branches.iter_mut().zip(regions).filter_map(|(routes, region)| Some((routes, region?)))
            {
                routes.iter_mut().filter(|it| !it.hop.effects.is_empty()).for_each(|it| it.stop_first(region, fork));
            }
        }
        let routes = self.together(fork, branches)?;
        let is_sound = |route: &Route| {
            machine.are_all_orthogonal(&route.hop.targets.iter().map(Target::position).collect::<Vec<_>>())
        };
        if !routes.iter().all(is_sound) {
            let message =
                format!("the targets of {} are not in different regions of one state", machine.describe(fork));
            return Err(Diagnostic::error(message).at(&machine.vertices[fork].place));
        }
        Ok(routes)
    }

    /// The state is entered before the effects that follow its entry point. Each region takes its own way in.
    fn enter_through(&mut self, from: usize, point: usize) -> Result<Vec<Route>> {
        let (machine, state) = (self.machine, self.machine.parent(point));
        let region_of = |number: usize| machine.region_around(state, machine.transitions[number].target);
        let leaving = &self.links.outgoing[point];
        let mut branches = Vec::new();
        for region in machine.regions(state) {
            let into: Vec<usize> = leaving.iter().copied().filter(|&it| region_of(it) == Some(region)).collect();
            let mut routes = self.alternatives(&into)?;
            routes.iter_mut().filter(|it| !it.hop.effects.is_empty()).for_each(|it| it.stop_first(region, point));
            branches.extend((!into.is_empty()).then_some(routes));
        }
        let mut routes = match (branches.is_empty(), leaving.is_empty()) {
            (false, _) => self.together(point, branches)?,
            (true, true) if state != ROOT => vec![Route::to(state)],
            (true, _) => Vec::new(),
        };
        let is_inward = |number: usize| region_of(number).is_some_and(|region| machine.first_state(region).is_some());
        for &number in leaving.iter().filter(|&&number| !is_inward(number)) {
            let mut bypasses = self.bypass(point, number)?;
            self.pause(state, !machine.contains(machine.parent(state), from), false, &mut bypasses);
            routes.extend(bypasses);
        }
        routes.iter_mut().for_each(|route| route.hop.passes.push(state));
        Ok(routes)
    }

    /// A transition from an entry point that leads into no region: to the state itself, or out of it again.
    fn bypass(&mut self, point: usize, number: usize) -> Result<Vec<Route>> {
        let (machine, state) = (self.machine, self.machine.parent(point));
        let transition = &machine.transitions[number];
        if transition.target != state {
            let mut routes = self.routes(number)?;
            let effects_inside = usize::from(machine.contains(state, transition.target) && transition.effect.is_some());
            for route in routes.iter_mut().filter(|_| state != ROOT) {
                route.hop.effects.insert(effects_inside, Step::Exit(state));
                route.hop.effects.insert(0, Step::Entry(state));
            }
            return Ok(routes);
        }
        let Some(&region) = machine.regions(state).first().filter(|_| transition.effect.is_some()) else {
            if transition.effect.is_some() && !machine.vertices[state].entry.is_empty() {
                let message =
                    format!("{} has no states inside, so this effect runs before its entry", machine.describe(state));
                self.program.report.assume(&transition.place, message);
            }
            return self.routes(number);
        };
        let mut routes = self.restart(region)?;
        self.prefix(number, &mut routes)?;
        routes.iter_mut().for_each(|route| route.stop_first(region, point));
        Ok(routes)
    }

    /// The effects that lead to an exit point come before the state is left.
    fn leave_through(&mut self, from: usize, point: usize) -> Result<Vec<Route>> {
        let (machine, state) = (self.machine, self.machine.parent(point));
        let mut routes = self.alternatives(&self.links.outgoing[point])?;
        if machine.kind(from) == Kind::EntryPoint && machine.parent(from) == state {
            // The hop before runs the state's exit itself, which must come before those of the states around.
            self.pause(state, false, true, &mut routes);
        }
        routes.iter_mut().for_each(|route| route.hop.passes.push(state));
        let is_local =
            from == state && self.trail.last().is_some_and(|&it| machine.transitions[it].kind == TransitionKind::Local);
        let inside =
            machine.region_around(state, from).or(machine.regions(state).first().copied().filter(|_| is_local));
        match inside.filter(|_| self.has_effects(&self.trail)) {
            Some(region) if self.remembering(region).is_none() && machine.first_state(region).is_some() => {
                routes.iter_mut().for_each(|route| route.stop_first(region, point));
            }
            Some(_) => routes.iter_mut().for_each(|route| route.hop.effects.insert(0, Step::Leaving(state))),
            None => {}
        }
        Ok(routes)
    }

    /// A region that was left in its final state starts afresh, where SCXML would restore that state.
    fn resume(&mut self, history: usize) -> Result<Vec<Route>> {
        let region = self.machine.parent(history);
        if !self.is_real_history(history) {
            return self.default_routes(history);
        }
        let mut routes = Vec::new();
        if let Some(finished) = self.finished.get(&region).cloned() {
            routes = self.default_routes(history)?;
            routes.iter_mut().for_each(|route| route.guards.insert(0, finished.clone().into()));
            routes.iter_mut().filter(|it| !it.hop.effects.is_empty()).for_each(|it| it.stop_first(region, history));
        }
        routes.push(Route::to(history));
        Ok(routes)
    }

    /// Where a history leads when it has nothing to restore.
    pub(super) fn default_routes(&mut self, history: usize) -> Result<Vec<Route>> {
        match &self.links.outgoing[history][..] {
            [] => self.restart(self.machine.parent(history)),
            leaving => self.alternatives(leaving),
        }
    }

    /// The routes from the initial pseudostate of a region, but not into a history.
    pub(super) fn restart(&mut self, region: usize) -> Result<Vec<Route>> {
        let machine = self.machine;
        let leaving = machine.children(region, Kind::Initial).flat_map(|initial| self.links.outgoing[initial].clone());
        let leaving: Vec<_> =
            leaving.filter(|&it| !machine.kind(machine.transitions[it].target).is_history()).collect();
        match leaving.is_empty() {
            true => Ok(machine.first_state(region).map(Route::to).into_iter().collect()),
            false => self.alternatives(&leaving),
        }
    }
}

impl Target {
    /// The vertex, or the region of the helper.
    pub(super) fn position(&self) -> usize {
        match *self {
            Target::Vertex(vertex) | Target::Stop { region: vertex, .. } => vertex,
        }
    }
}
