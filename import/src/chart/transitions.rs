//! What makes a route start, and the transitions that it is written as.

use evtick_runtime::{Diagnostic, Place, Result};

use super::Writer;
use super::routes::{Hop, Route, Step, Target};
use crate::label;
use crate::output::Tag;
use crate::program::{Expression, quote};
use crate::uml::{Event, Kind, ROOT, Transition, TransitionKind, Trigger};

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
        is_simple
            && !self.doing.contains_key(&state)
            && !completions.is_empty()
            && (stays || !completions.iter().any(is_sure))
    }

    pub(super) fn completion_event(&self, state: usize) -> String {
        match self.ids.has_plain_done_event(state) {
            true => format!("done.state.{}", self.ids.of(state)),
            false => format!("done.simple.{state}"),
        }
    }

    fn completion(&mut self, state: usize, place: &Place) -> Start {
        let (machine, regions) = (self.machine, self.machine.regions(state));
        if regions.is_empty() && !self.raises_completion(state) && !self.doing.contains_key(&state) {
            return Start::default();
        }
        if regions.iter().any(|&region| machine.children(region, Kind::Final).next().is_none()) {
            let message = format!("{} lacks a final state, so it never completes", machine.describe(state));
            self.program.report.assume(place, message + " and this transition is never taken");
        }
        if self.doing.contains_key(&state) {
            // The activity or the regions, whichever ends last.
            let event = format!("done.activity.{state}{}", if regions.is_empty() { "" } else { " done.state" });
            let own = format!("_event.name == {}", quote(&format!("done.state.{}", self.ids.of(state))));
            let is_own = (!regions.is_empty()).then(|| format!("_event.name.startsWith('done.activity') || {own}"));
            let guards = is_own.into_iter().chain(self.completeness(state)).map(Expression::from).collect();
            return Start { event, guards, ..Start::default() };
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
                Trigger::Event(event) => self.on_event(state, event),
                Trigger::Any => self.on_event(state, &Event { name: "*".to_owned(), ..Event::default() }),
                Trigger::After(code) | Trigger::At(code) => {
                    let Expression { text, original } = self.program.time(code);
                    self.output.extend(self.elements[&state], original);
                    if matches!(trigger, Trigger::After(_)) {
                        Start { after: text, ..Start::default() }
                    } else {
                        self.program
                            .report
                            .assume(&code.place, format!("this time event is not relative: it is at {text} s"));
                        Start {
                            after: format!("sim.now > ({text}) ? Infinity : ({text}) - sim.now"),
                            ..Start::default()
                        }
                    }
                }
                Trigger::When(code) => {
                    let known = self.changes.iter().find(|(other, _)| other.text == code.text).map(|it| it.1.clone());
                    let event = known.unwrap_or_else(|| {
                        let event = self.change_names.word(&format!("when {}", label::excerpt(&code.text)), "when");
                        self.changes.push((code.clone(), event.clone()));
                        event
                    });
                    Start { event, ..Start::default() }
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

    fn on_event(&mut self, state: usize, event: &Event) -> Start {
        let (machine, names) = (self.machine, self.program.accept(event));
        let is_wide = names.iter().any(|name| WIDE_EVENTS.contains(&name.as_str()));
        let mut guards = Vec::from_iter(is_wide.then(|| "_event.type == 'external'".to_owned()));
        if event.name == "*" && (self.program.setting.class.is_some() || !self.doing.is_empty()) {
            guards.push("!_event.name.startsWith('uml_')".to_owned());
        }
        if let (true, [value]) = (event.is_matched, &event.arguments[..]) {
            let value = if label::is_literal(value) { value.clone() } else { quote(value.trim_matches(['"', '\''])) };
            guards.push(format!("_event.data == {value}"));
        }
        // A state that defers an event goes before all but itself and the states inside it.
        let deferring = self.deferring.get(&event.name).into_iter().flatten().copied();
        for deferrer in deferring.filter(|&it| !machine.contains(it, state)).collect::<Vec<_>>() {
            let takes_it = |&number: &usize| machine.transitions[number].events().any(|it| it.name == event.name);
            if machine.are_orthogonal(state, deferrer) && !self.links.outgoing[deferrer].iter().any(takes_it) {
                let message = format!(
                    "as in PSSM, no other region takes `{}` while {} defers it",
                    event.name,
                    machine.describe(deferrer)
                );
                self.program.report.assume(&machine.vertices[deferrer].place, message);
            } else if !machine.contains(state, deferrer) {
                continue;
            }
            guards.push(format!("!{}", self.is_in(deferrer)));
        }
        Start {
            event: names.join(" "),
            after: String::new(),
            guards: guards.into_iter().map(Expression::from).collect(),
        }
    }

    pub(super) fn write_transitions(&mut self, state: usize) -> Result<()> {
        let (machine, element) = (self.machine, self.elements[&state]);
        for &number in &self.links.outgoing[state] {
            let transition = &machine.transitions[number];
            self.events = transition.events().cloned().collect();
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
        let is_own_exit = machine.kind(target) == Kind::ExitPoint && machine.parent(target) == source;
        let inward = inward.or(machine.regions(source).first().copied().filter(|_| is_own_exit));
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
        // One bar may both join and fork. Ways out that cannot be taken together are alternatives.
        let targets: Vec<usize> =
            links.outgoing[join].iter().map(|&number| machine.transitions[number].target).collect();
        let forks = machine.kind(join) == Kind::Join && machine.are_all_orthogonal(&targets);
        if machine.kind(join) == Kind::Join && targets.len() > 1 && !forks {
            let message =
                format!("several transitions leave {}; the first whose guard holds is taken", machine.describe(join));
            self.program.report.assume(place, message);
        }
        for &leaving in links.outgoing[join].iter().take(if forks { 1 } else { usize::MAX }) {
            let mut routes = if forks { self.fork(state, join)? } else { self.routes(leaving)? };
            let owner = machine.parent(join);
            if sources.iter().all(|&source| machine.contains(owner, source)) {
                self.pause(join, false, self.has_effects(entering), &mut routes);
            }
            // Before an exit point, each region is left for a helper, so that all effects come before the state's exit.
            let regions: Option<Vec<usize>> =
                sources.iter().map(|&source| machine.region_around(owner, source)).collect();
            let regions = regions.filter(|regions| {
                self.has_effects(entering) && regions.iter().all(|&it| self.remembering(it).is_none())
            });
            regions.iter().for_each(|regions| routes.iter_mut().for_each(|route| route.stop_first(regions[0], join)));
            entering.iter().rev().try_for_each(|&number| self.prefix(number, &mut routes))?;
            let all = entering.iter().chain([&leaving]).flat_map(|&number| &machine.transitions[number].triggers);
            let triggers: Vec<Trigger> = all.cloned().collect();
            let mut ready: Vec<String> = sources[1..].iter().map(|&source| self.is_in(source)).collect();
            let mut starts = self.starts(state, &triggers);
            if starts.is_empty() {
                starts.push(Start::default());
                ready.extend(sources.iter().flat_map(|&source| self.completeness(source)));
            } else {
                self.program
                    .report
                    .assume(place, "a join has no triggers; this one is taken on any of them, once all is ready");
            }
            for mut start in starts {
                start.guards.extend(ready.iter().cloned().map(Expression::from));
                for route in &routes {
                    self.write(self.elements[&state], Some(machine.parent(state)), &start, route, place)?;
                    for (&source, &region) in sources.iter().zip(regions.iter().flatten()).skip(1) {
                        let guards =
                            start.guards.iter().chain(&route.guards).cloned().chain([self.is_in(state).into()]);
                        let tag = Tag::new("transition", place).with("cond", conjunction(&guards.collect::<Vec<_>>()));
                        let tag = tag.with("target", self.helper(region, join).0);
                        self.output.add(self.elements[&source], tag);
                    }
                }
            }
        }
        Ok(())
    }

    /// The conditions under which a state is complete.
    fn completeness(&self, state: usize) -> Vec<String> {
        let regions = self.machine.regions(state).into_iter().map(|region| self.has_ended(region));
        self.doing.get(&state).map(|run| format!("{run}.isOver")).into_iter().chain(regions).collect()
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
        let (flag, steps) = self.write_leaving(from, &route.hop.effects, place);
        let machine = self.machine;
        let effects = self.actions(steps.iter().flat_map(|step| step.code(machine)));
        let moving =
            |tag: Tag| tag.with("target", targets.join(" ")).with("type", if from.is_none() { "internal" } else { "" });
        match flag {
            None => self.output.wrap(element, moving(tag.with("cond", conjunction(&guards))), effects),
            Some(flag) => {
                let set = |value| Tag::new("assign", place).with("location", &flag).with("expr", value);
                let guards = [guards, vec![format!("!{flag}").into()]].concat();
                self.output.wrap(element, tag.with("cond", conjunction(&guards)), [set("true")]);
                let onward = self.output.insert(element, 0, moving(Tag::new("transition", place).with("cond", &flag)));
                self.output.extend(onward, [set("false")].into_iter().chain(effects));
            }
        }
        self.output.check_size(place)
    }

    /// Gives states the steps that must run as they are left, where a history forbids a helper state. They run if a
    /// flag is set, which a transition of its own must do before the exits start. Returns that, and the other steps.
    fn write_leaving<'s>(
        &mut self,
        from: Option<usize>,
        mut steps: &'s [Step],
        place: &Place,
    ) -> (Option<String>, &'s [Step]) {
        let (machine, mut flag) = (self.machine, None);
        let left = |(position, step): (usize, &Step)| match *step {
            Step::Leaving(state) if position > 0 && from.is_none_or(|from| machine.contains(state, from)) => {
                Some((position, state))
            }
            _ => None,
        };
        while let Some((position, state)) = steps.iter().enumerate().find_map(left) {
            let flag = flag
                .get_or_insert_with(|| self.program.fresh(&format!("leaving {}", self.ids.of(state)), "false", place))
                .clone();
            let effects = self.actions(steps[..position].iter().flat_map(|step| step.code(machine)));
            let exit = self.output.insert(self.elements[&state], 0, Tag::new("onexit", place));
            self.output.wrap(exit, Tag::new("if", place).with("cond", flag), effects);
            steps = &steps[position + 1..];
        }
        (flag, steps)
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
