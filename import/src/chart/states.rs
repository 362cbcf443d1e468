//! The tree of states, with their behaviours and the ways into them.

use std::collections::BTreeSet;

use evtick_runtime::Result;

use super::Writer;
use super::routes::{Hop, Route, Target};
use crate::output::{Output, Tag};
use crate::program::{quote, waits};
use crate::uml::{Code, Event, Kind, ROOT};

impl Writer<'_> {
    pub(super) fn write_states(&mut self) -> Result<()> {
        let machine = self.machine;
        self.declare_flags();
        let mut order = Vec::new();
        let mut pending = vec![(ROOT, Output::ROOT)];
        while let Some((vertex, around)) = pending.pop() {
            let Some(element) = self.place_vertex(vertex, around) else { continue };
            self.elements.insert(vertex, element);
            order.push(vertex);
            pending.extend(machine.vertices[vertex].children.iter().rev().map(|&child| (child, element)));
        }
        for vertex in order {
            self.events.clear();
            match machine.kind(vertex) {
                Kind::Region => self.write_initial(vertex)?,
                Kind::State => self.write_transitions(vertex)?,
                Kind::Choice => {
                    if self.is_recorded(vertex) {
                        self.write_ways_back(vertex);
                    }
                    let routes = self.alternatives(&self.links.outgoing[vertex])?;
                    self.write_branches(self.elements[&vertex], vertex, routes)?;
                }
                kind if kind.is_history() => {
                    let routes = self.default_routes(vertex)?;
                    let target = self.way_in(vertex, routes)?;
                    let default = Tag::new("transition", &machine.vertices[vertex].place).with("target", target);
                    self.output.add(self.elements[&vertex], default);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn declare_flags(&mut self) {
        let machine = self.machine;
        let has_exits = machine.vertices.iter().any(|vertex| !vertex.exit.is_empty());
        for (number, vertex) in machine.vertices.iter().enumerate() {
            for event in vertex.defers.iter().flat_map(|name| self.program.signal_family(name)) {
                self.deferring.entry(event).or_default().push(number);
            }
            if vertex.activity.iter().any(|it| machine.is_activity || waits(it, self.program.setting.classes)) {
                self.doing.insert(number, self.program.fresh(&format!("doing {}", vertex.name), "null", &vertex.place));
            }
            let region = machine.parent(number);
            if vertex.kind == Kind::Terminate && has_exits && self.terminated.is_none() {
                self.terminated = Some(self.program.fresh("terminated", "false", &vertex.place));
            } else if self.is_real_history(number)
                && !self.finished.contains_key(&region)
                && machine.children(region, Kind::Final).next().is_some()
            {
                let name = format!("{} finished", self.ids.of(machine.parent(region)));
                self.finished.insert(region, self.program.fresh(&name, "false", &vertex.place));
            }
        }
    }

    /// The outermost regions are entered only once, so they have nothing to remember.
    pub(super) fn is_real_history(&self, vertex: usize) -> bool {
        let region = self.machine.parent(vertex);
        let is_inner = || self.machine.parent(region) != ROOT && self.machine.first_state(region).is_some();
        self.machine.kind(vertex).is_history() && is_inner()
    }

    /// The innermost region whose history would record a helper state in `region`.
    pub(super) fn remembering(&self, region: usize) -> Option<usize> {
        let machine = self.machine;
        let has = |around: usize, kind| machine.children(around, kind).any(|history| self.is_real_history(history));
        machine.lineage(region).find(|&it| has(it, Kind::DeepHistory) || it == region && has(it, Kind::ShallowHistory))
    }

    /// A choice is a helper state, unless a history would record that and nothing could lead back from it.
    /// It is then taken as a junction.
    pub(super) fn is_helper(&self, choice: usize) -> bool {
        let machine = self.machine;
        machine.first_state(machine.parent(choice)).is_some()
            && (!self.is_recorded(choice) || self.origins(choice).is_some())
    }

    /// Whether a way out of the choice leaves a region with a history, which then restores the choice's helper.
    fn is_recorded(&self, choice: usize) -> bool {
        let machine = self.machine;
        let mut targets = self.links.outgoing[choice].iter().map(|&number| machine.transitions[number].target);
        let leaves = |region| targets.any(|it| !machine.contains(region, it) || machine.kind(it) == Kind::Junction);
        self.remembering(machine.parent(choice)).is_some_and(leaves)
    }

    /// The states that lead to a choice, if all are simple ones beside it.
    fn origins(&self, choice: usize) -> Option<BTreeSet<usize>> {
        let machine = self.machine;
        let is_beside = |&it: &usize| machine.kind(it) == Kind::State && machine.parent(it) == machine.parent(choice);
        let sources = self.links.incoming[choice].iter().map(|&number| Some(machine.transitions[number].source));
        sources.map(|source| source.filter(|it| is_beside(it) && machine.regions(*it).is_empty())).collect()
    }

    /// A helper that a history has restored goes back to the state that was active before it.
    fn write_ways_back(&mut self, choice: usize) {
        let (element, place) = (self.elements[&choice], &self.machine.vertices[choice].place);
        let origin = self.program.fresh(&format!("before {}", self.ids.of(choice)), "''", place);
        let set = |value: String| [Tag::new("assign", place).with("location", &origin).with("expr", value)];
        self.output.wrap(element, Tag::new("onexit", place), set(format!("'left ' + {origin}")));
        for state in self.origins(choice).unwrap_or_default() {
            let id = self.ids.of(state);
            self.output.wrap(self.elements[&state], Tag::new("onexit", place), set(quote(id)));
            let is_restored = format!("{origin} == {}", quote(&format!("left {id}")));
            self.output.add(element, Tag::new("transition", place).with("cond", is_restored).with("target", id));
        }
    }

    /// Writes the element of a vertex, if it has one.
    fn place_vertex(&mut self, number: usize, around: usize) -> Option<usize> {
        let (machine, vertex) = (self.machine, &self.machine.vertices[number]);
        let tag = |name| Tag::new(name, &vertex.place).with("id", self.ids.of(number));
        let tag = match vertex.kind {
            Kind::State if machine.regions(number).len() > 1 => tag("parallel"),
            Kind::State if number == ROOT => return Some(around),
            Kind::Region if machine.first_state(number).is_none() => {
                for end in machine.children(number, Kind::Terminate) {
                    self.place_terminate(end, None);
                }
                return None;
            }
            Kind::Region if machine.regions(machine.parent(number)).len() == 1 => return Some(around),
            Kind::State | Kind::Region => tag("state"),
            Kind::Final => tag("final"),
            Kind::Terminate => return Some(self.place_terminate(number, Some(around))),
            Kind::Choice if self.is_helper(number) => tag("state"),
            Kind::Choice => {
                let message = "because of a history, this choice tests its guards before the effects that lead to it";
                self.program.report.assume(&vertex.place, message);
                return None;
            }
            Kind::DeepHistory if self.is_real_history(number) => tag("history").with("type", "deep"),
            Kind::ShallowHistory if self.is_real_history(number) => tag("history"),
            _ => return None,
        };
        let deferred = vertex.defers.iter().map(|name| Event { name: name.clone(), ..Event::default() });
        let defers: Vec<String> = deferred.flat_map(|event| self.program.accept(&event)).collect();
        let element = self
            .output
            .add(around, if vertex.kind == Kind::State { tag.with("ev:defer", defers.join(" ")) } else { tag });
        self.output.extend(element, vertex.notes.iter().map(|note| Tag::comment(note, &vertex.place)));
        self.finals.extend((vertex.kind == Kind::Final && around == Output::ROOT).then_some(element));
        self.write_behaviours(number, element);
        Some(element)
    }

    /// A final state of the whole chart. A helper before it enters the states around it, and turns exits off.
    fn place_terminate(&mut self, number: usize, around: Option<usize>) -> usize {
        let (place, id) = (&self.machine.vertices[number].place, self.ids.of(number).to_owned());
        let end = self.output.add(Output::ROOT, Tag::new("final", place).with("id", &id));
        self.finals.push(end);
        let Some(around) = around.filter(|&it| it != Output::ROOT) else { return end };
        let helper = self.ids.rename(number, &format!("before_{id}"));
        let element = self.output.add(around, Tag::new("state", place).with("id", helper));
        if let Some(terminated) = &self.terminated {
            let assign = Tag::new("assign", place).with("location", terminated).with("expr", "true");
            self.output.wrap(element, Tag::new("onentry", place), [assign]);
        }
        self.output.add(element, Tag::new("transition", place).with("target", id));
        element
    }

    pub(super) fn actions<'c>(&mut self, codes: impl IntoIterator<Item = &'c Code>) -> Vec<Tag> {
        let translate = |code: &Code| {
            let known = self.translated.entry((code.place.clone(), code.text.clone(), self.events.clone()));
            known.or_insert_with(|| self.program.effect(code, &self.events)).clone()
        };
        codes.into_iter().flat_map(translate).collect()
    }

    /// What starts the do-activity of a state.
    fn start_activity(&mut self, state: usize) -> Vec<Tag> {
        let activities = &self.machine.vertices[state].activity;
        let (Some(run), Some(activity)) = (self.doing.get(&state), activities.first()) else {
            if let Some(activity) = activities.iter().find(|it| it.flowchart.is_none()) {
                let message = "nothing says how long this do activity takes, so it is run on entry and takes no time";
                self.program.report.assume(&activity.place, message);
            }
            return self.actions(activities);
        };
        let start = self.program.start(activity, run, self.machine.is_activity);
        let made = format!("{run} = $run(null, () => $raise({}));", quote(&format!("done.activity.{state}")));
        vec![Tag::new("script", &activity.place).holding(&format!("{made}\n{start}"))]
    }

    fn write_behaviours(&mut self, number: usize, element: usize) {
        let (machine, vertex) = (self.machine, &self.machine.vertices[number]);
        let set = |flag: &String, value| Tag::new("assign", &vertex.place).with("location", flag).with("expr", value);
        let mut entry = self.actions(&vertex.entry);
        entry.extend(self.start_activity(number));
        entry.extend(vertex.children.iter().filter_map(|region| self.finished.get(region)).map(|it| set(it, "false")));
        if vertex.kind == Kind::Final {
            entry.extend(self.finished.get(&machine.parent(number)).map(|flag| set(flag, "true")));
        }
        if self.raises_completion(number) {
            entry.push(Tag::new("raise", &vertex.place).with("event", self.completion_event(number)));
        }
        if !entry.is_empty() {
            self.output.wrap(element, Tag::new("onentry", &vertex.place), entry);
        }
        if let Some(run) = self.doing.get(&number) {
            let abort = Tag::new("script", &vertex.place).holding(&format!("$abort({run});"));
            self.output.wrap(element, Tag::new("onexit", &vertex.place), [abort]);
        }
        let exit = self.actions(&vertex.exit);
        match (&self.terminated, exit.is_empty()) {
            (_, true) => {}
            (None, _) => self.output.wrap(element, Tag::new("onexit", &vertex.place), exit),
            (Some(terminated), _) => {
                let on_exit = self.output.add(element, Tag::new("onexit", &vertex.place));
                self.output.wrap(on_exit, Tag::new("if", &vertex.place).with("cond", format!("!{terminated}")), exit);
            }
        }
    }

    fn write_initial(&mut self, region: usize) -> Result<()> {
        let (machine, links) = (self.machine, self.links);
        let (state, first) = (machine.parent(region), machine.first_state(region).unwrap_or(region));
        let mut initials = machine.children(region, Kind::Initial).filter(|&it| !links.outgoing[it].is_empty());
        let target = match initials.next() {
            Some(initial) => {
                let routes = self.alternatives(&links.outgoing[initial])?;
                let is_open = |route: &Route| route.guards.is_empty();
                if machine.kind(machine.transitions[links.outgoing[initial][0]].target) != Kind::Junction
                    && links.outgoing[initial].len() > 1
                    && routes.first().is_some_and(is_open)
                {
                    let message = "several transitions leave this initial pseudostate; the first is taken";
                    self.program.report.assume(&machine.vertices[initial].place, message);
                }
                self.way_in(initial, routes)?
            }
            None => {
                let sources = |state: usize| links.incoming[state].iter().map(|&it| machine.transitions[it].source);
                let is_reached = |state: usize| sources(state).any(|it| it != state && machine.contains(region, it));
                let mut starts = machine
                    .children(region, Kind::State)
                    .filter(|&it| !is_reached(it) && !links.outgoing[it].is_empty());
                let first = starts.next().filter(|_| is_reached(first)).unwrap_or(first);
                if state == ROOT || !links.incoming[state].is_empty() {
                    let (first, place) = (machine.describe(first), &machine.vertices[region].place);
                    self.program
                        .report
                        .assume(place, format!("this region has no initial transition; it starts in {first}"));
                }
                self.ids.of(first).to_owned()
            }
        };
        for extra in initials {
            self.program
                .report
                .omit(&machine.vertices[extra].place, "a region has one initial pseudostate; this is a second");
        }
        self.output.set(self.elements[&region], "initial", target);
        Ok(())
    }

    /// What to name as the default of a region or a history: the targets themselves, or else a helper state.
    fn way_in(&mut self, start: usize, routes: Vec<Route>) -> Result<String> {
        let (machine, region) = (self.machine, self.machine.parent(start));
        let is_direct = |target: &Target| {
            matches!(*target, Target::Vertex(vertex) if machine.contains(region, vertex)
                && machine.kind(vertex) != Kind::Terminate
                && !(machine.kind(start).is_history() && machine.kind(vertex).is_history()))
        };
        if let Some(Route { guards, hop: Hop { effects, targets, .. } }) = routes.first()
            && guards.is_empty()
            && effects.is_empty()
            && targets.iter().all(is_direct)
        {
            return Ok(targets.iter().map(|target| self.ids.of(target.position())).collect::<Vec<_>>().join(" "));
        }
        let (id, helper) = self.helper(region, start);
        self.write_branches(helper, start, routes)?;
        Ok(id)
    }

    /// A new state in `region` that stands for the pseudostate `at`.
    pub(super) fn helper(&mut self, region: usize, at: usize) -> (String, usize) {
        let id = self.ids.fresh(&format!("via_{}", self.ids.of(at).replace(' ', "_")));
        let around = self.machine.lineage(region).find_map(|around| self.elements.get(&around));
        let tag = Tag::new("state", &self.machine.vertices[at].place).with("id", &id);
        (id, self.output.add(around.copied().unwrap_or(Output::ROOT), tag))
    }
}
