//! What makes a route start, and the transitions that it is written as.

use evtick_runtime::{Diagnostic, Place, Result};

use super::Writer;
use super::routes::{Hop, Route, Target};
use crate::code::{Expression, quote};
use crate::label::event_name;
use crate::output::Tag;
use crate::uml::{Kind, ROOT, Transition, TransitionKind, Trigger};

/// Names that would also take the events that the chart raises for itself.
const WIDE_EVENTS: [&str; 4] = ["*", "done", "done.state", "error"];

/// What a transition waits for.
#[derive(Clone, Default)]
struct Start {
    event: String,
    after: String,
    guards: Vec<Expression>,
}

fn conjunction(guards: &[Expression]) -> String {
    let operand = |guard: &Expression| match guards.len() > 1 && guard.text.contains(['|', '?', ',']) {
        true => format!("({})", guard.text),
        false => guard.text.clone(),
    };
    guards.iter().map(operand).collect::<Vec<_>>().join(" && ")
}

impl Writer<'_> {
    /// The transitions that a join, or an exit point that acts as one, waits for.
    fn joined(&self, vertex: usize) -> Option<&[usize]> {
        let (machine, entering) = (self.machine, &self.links.incoming[vertex]);
        let are_completions = || entering.iter().all(|&number| machine.transitions[number].triggers.is_empty());
        let is_join = match machine.kind(vertex) {
            Kind::ExitPoint => are_completions() && machine.are_all_orthogonal(&self.sources(entering)),
            kind => kind == Kind::Join && entering.len() > 1,
        };
        is_join.then_some(entering)
    }

    fn sources(&self, transitions: &[usize]) -> Vec<usize> {
        transitions.iter().map(|&number| self.machine.transitions[number].source).collect()
    }

    /// UML tries a state's completion transitions once, but SCXML tries eventless ones until one is taken.
    /// So unless one of them is sure to be taken, a simple state raises an event as a composite one does.
    pub(super) fn raises_completion(&self, state: usize) -> bool {
        let machine = self.machine;
        let leaving = self.links.outgoing[state].iter().map(|&number| &machine.transitions[number]);
        let completions: Vec<_> =
            leaving.filter(|it| it.triggers.is_empty() && self.joined(it.target).is_none()).collect();
        let is_sure = |transition: &&Transition| {
            transition.guard.as_ref().is_none_or(|guard| guard.is_else())
                && !matches!(machine.kind(transition.target), Kind::Junction | Kind::ExitPoint | Kind::EntryPoint)
        };
        let stays = completions.iter().any(|transition| transition.kind == TransitionKind::Internal);
        let is_simple = machine.kind(state) == Kind::State && machine.regions(state).is_empty();
        is_simple && !completions.is_empty() && (stays || !completions.iter().any(is_sure))
    }

    pub(super) fn completion_event(&self, state: usize) -> String {
        match self.ids.has_plain_done_event(state) {
            true => format!("done.state.{}", self.ids.of(state)),
            false => format!("done.simple.{state}"),
        }
    }

    fn completion(&mut self, state: usize, place: &Place) -> Start {
        let (machine, regions) = (self.machine, self.machine.regions(state));
        if regions.is_empty() && !self.raises_completion(state) {
            return Start::default();
        }
        if regions.iter().any(|&region| machine.children(region, Kind::Final).next().is_none()) {
            let message = format!("{} lacks a final state, so it never completes", machine.describe(state));
            self.report.assume(place, message + " and this transition is never taken");
        }
        if regions.is_empty() || self.ids.has_plain_done_event(state) {
            return Start { event: self.completion_event(state), ..Start::default() };
        }
        let is_own = format!("_event.name == {}", quote(&format!("done.state.{}", self.ids.of(state))));
        Start { event: "done.state".to_owned(), guards: vec![is_own.into()], ..Start::default() }
    }

    fn is_in(&self, state: usize) -> String {
        format!("In({})", quote(self.ids.of(state)))
    }

    fn starts(&mut self, state: usize, triggers: &[Trigger]) -> Vec<Start> {
        let mut starts: Vec<Start> = Vec::new();
        for trigger in triggers {
            let start = match trigger {
                Trigger::Event(name) => self.on_event(state, name),
                Trigger::Any => self.on_event(state, "*"),
                Trigger::After(code) | Trigger::At(code) => {
                    let Expression { text, original } = self.scope.time(code, self.report);
                    self.output.extend(self.elements[&state], original);
                    if matches!(trigger, Trigger::After(_)) {
                        Start { after: text, ..Start::default() }
                    } else {
                        self.report.assume(&code.place, format!("this time event is not relative: it is at {text} s"));
                        Start {
                            after: format!("sim.now > ({text}) ? Infinity : ({text}) - sim.now"),
                            ..Start::default()
                        }
                    }
                }
                Trigger::When(code) => {
                    self.report.assume(&code.place, "a change event is taken to occur whenever its condition holds");
                    Start { guards: vec![self.scope.guard(code, self.report)], ..Start::default() }
                }
            };
            let is_plain = |start: &Start| !start.event.is_empty() && start.guards.is_empty();
            match starts.last_mut() {
                Some(last) if is_plain(last) && is_plain(&start) => last.event.extend([" ", &start.event]),
                _ => starts.push(start),
            }
        }
        starts
    }

    fn on_event(&self, state: usize, name: &str) -> Start {
        let event = event_name(name);
        let from_outside = WIDE_EVENTS.contains(&event.as_str()).then(|| "_event.type == 'external'".to_owned());
        // A state that defers an event goes before the states around it.
        let deferring = self.deferring.get(name).into_iter().flatten();
        let inner = deferring.filter(|&&inner| inner != state && self.machine.contains(state, inner));
        let guards = from_outside.into_iter().chain(inner.map(|&inner| format!("!{}", self.is_in(inner))));
        Start { event, after: String::new(), guards: guards.map(Expression::from).collect() }
    }

    pub(super) fn write_transitions(&mut self, state: usize) -> Result<()> {
        let (machine, element) = (self.machine, self.elements[&state]);
        for &number in &self.links.outgoing[state] {
            let transition = &machine.transitions[number];
            if let Some(first) = self.joined(transition.target).map(|joined| joined[0]) {
                if first == number {
                    self.write_join(state, transition.target)?;
                }
                continue;
            }
            let starts = match transition.triggers.is_empty() {
                true => vec![self.completion(state, &transition.place)],
                false => self.starts(state, &transition.triggers),
            };
            let (routes, local_to) = self.routes_of_kind(number)?;
            for (start, route) in starts.iter().flat_map(|start| routes.iter().map(move |route| (start, route))) {
                match local_to {
                    Some(region) => self.write(self.elements[&region], None, start, route, &transition.place)?,
                    None => self.write(element, Some(machine.parent(state)), start, route, &transition.place)?,
                }
            }
        }
        Ok(())
    }

    /// The routes of a transition from a state and, if it is local, the region of that state that it stays in.
    fn routes_of_kind(&mut self, number: usize) -> Result<(Vec<Route>, Option<usize>)> {
        let (machine, transition) = (self.machine, &self.machine.transitions[number]);
        let Transition { source, target, kind, .. } = *transition;
        let inward = machine.region_around(source, target).filter(|region| self.elements.contains_key(region));
        let is_outward = machine.kind(target) == Kind::State && machine.contains(target, source);
        let only_region = machine.regions(source).first().copied().filter(|_| machine.regions(source).len() == 1);
        let restarted = machine.region_around(target, source).or(only_region).filter(|_| is_outward);
        let (mut routes, local_to) = match (kind, restarted) {
            (TransitionKind::Internal, _) if source == target => (vec![Route::default()], None),
            (TransitionKind::Local, Some(region)) => (self.restart(region)?, only_region.filter(|_| source == target)),
            (TransitionKind::External, _) => return Ok((self.routes(number)?, None)),
            _ => return Ok((self.routes(number)?, inward)),
        };
        self.prefix(number, &mut routes)?;
        Ok((routes, local_to))
    }

    fn write_join(&mut self, state: usize, join: usize) -> Result<()> {
        let (machine, links) = (self.machine, self.links);
        let (entering, place) = (&links.incoming[join], &machine.vertices[join].place);
        let sources = self.sources(entering);
        if !machine.are_all_orthogonal(&sources) || sources.iter().any(|&source| machine.kind(source) != Kind::State) {
            let message = format!("the sources of {} are not states in different regions", machine.describe(join));
            return Err(Diagnostic::error(message).at(place));
        }
        // One bar may both join and fork.
        let forks = machine.kind(join) == Kind::Join && links.outgoing[join].len() > 1;
        for &leaving in links.outgoing[join].iter().take(if forks { 1 } else { usize::MAX }) {
            let mut routes = if forks { self.fork(join)? } else { self.routes(leaving)? };
            entering.iter().rev().try_for_each(|&number| self.prefix(number, &mut routes))?;
            let all = entering.iter().chain([&leaving]).flat_map(|&number| &machine.transitions[number].triggers);
            let triggers: Vec<Trigger> = all.cloned().collect();
            let mut ready: Vec<String> = sources[1..].iter().map(|&source| self.is_in(source)).collect();
            let mut starts = self.starts(state, &triggers);
            if starts.is_empty() {
                starts.push(Start::default());
                ready.extend(sources.iter().flat_map(|&source| machine.regions(source)).map(|it| self.has_ended(it)));
            } else {
                self.report
                    .assume(place, "a join has no triggers; this one is taken on any of them, once all is ready");
            }
            for mut start in starts {
                start.guards.extend(ready.iter().cloned().map(Expression::from));
                for route in &routes {
                    self.write(self.elements[&state], Some(machine.parent(state)), &start, route, place)?;
                }
            }
        }
        Ok(())
    }

    fn has_ended(&self, region: usize) -> String {
        let finals: Vec<String> = self.machine.children(region, Kind::Final).map(|end| self.is_in(end)).collect();
        if finals.is_empty() { "false".to_owned() } else { finals.join(" || ") }
    }

    /// The ways out of a helper state. UML calls a model ill-formed if none of them is open.
    pub(super) fn write_branches(&mut self, element: usize, at: usize, routes: Vec<Route>) -> Result<()> {
        let (machine, place) = (self.machine, &self.machine.vertices[at].place);
        for route in &routes {
            self.write(element, Some(machine.parent(at)), &Start::default(), route, place)?;
        }
        if routes.iter().all(|route| !route.guards.is_empty()) {
            let message = format!("no way out of {} is open", machine.describe(at));
            let failure = Tag::new("ev:assert", place).with("cond", "false").with("message", message);
            self.output.wrap(element, Tag::new("transition", place), [failure]);
        }
        Ok(())
    }

    /// Writes a route in `element`, which lies in the region `from`. Without that, the route is local to `element`.
    fn write(
        &mut self,
        element: usize,
        from: Option<usize>,
        start: &Start,
        route: &Route,
        place: &Place,
    ) -> Result<()> {
        let guards = [&start.guards[..], &route.guards].concat();
        self.output.extend(element, guards.iter().filter_map(|guard| guard.original.clone()));
        let mut targets = Vec::new();
        for target in from.and_then(|from| self.detour(from, &route.hop)).unwrap_or_else(|| route.hop.targets.clone()) {
            targets.push(match target {
                Target::Vertex(vertex) => self.ids.of(vertex).to_owned(),
                Target::Stop { region, at, onward } => {
                    let ((id, helper), route) = (self.helper(region, at), Route { guards: Vec::new(), hop: onward });
                    self.write(helper, Some(region), &Start::default(), &route, &self.machine.vertices[at].place)?;
                    id
                }
            });
        }
        let tag = Tag::new("transition", place).with("event", &start.event).with("ev:after", &start.after);
        let tag = tag.with("cond", conjunction(&guards)).with("target", targets.join(" "));
        let machine = self.machine;
        let effects = self.actions(route.hop.effects.iter().flat_map(|&number| &machine.transitions[number].effect));
        self.output.wrap(element, tag.with("type", if from.is_none() { "internal" } else { "" }), effects);
        self.output.check_size(place)
    }

    /// If the hop passes a pseudostate further out than both its ends, a helper there, so that all between is left.
    fn detour(&self, from: usize, hop: &Hop) -> Option<Vec<Target>> {
        let machine = self.machine;
        let region_of = |target: &Target| match *target {
            Target::Vertex(vertex) => machine.parent(vertex),
            Target::Stop { region, .. } => region,
        };
        let direct = hop.targets.iter().map(region_of).fold(from, |one, other| machine.common(one, other));
        let widest = hop.passes.iter().fold(direct, |one, &passed| machine.common(one, machine.parent(passed)));
        let region = machine.lineage(widest).find(|&it| machine.kind(it) == Kind::Region)?;
        let is_wider = machine.kind(direct) == Kind::Region && widest != direct && widest != ROOT;
        let onward = Hop { targets: hop.targets.clone(), ..Hop::default() };
        is_wider.then(|| vec![Target::Stop { region, at: hop.passes[0], onward }])
    }
}
