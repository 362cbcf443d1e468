//! The tree of states, read without recursion.

use evtick_runtime::{Diagnostic, Name};
use evtick_xml::{EVTICK_NAMESPACE, Element};

use super::reader::Reader;
use super::reference::{Reference, Referrer};
use crate::events::{Class, prefix_of};
use crate::{Payload, State, StateKind, Transition};

const STATES: [&str; 4] = ["state", "parallel", "final", "history"];
const IN_STATE: [&str; 10] =
    ["state", "parallel", "final", "history", "initial", "transition", "onentry", "onexit", "datamodel", "invoke"];
const IN_ROOT: [&str; 10] =
    ["state", "parallel", "final", "datamodel", "script", "ev:in", "ev:out", "ev:type", "ev:activity", "ev:transition"];
const IN_FINAL: [&str; 3] = ["onentry", "onexit", "donedata"];

/// How many files one chart may bring in with `<state src>`.
const MAX_SOURCES: usize = 1000;

/// A state whose children are being read.
struct Open {
    state: usize,
    /// Those that are left, last first.
    children: Vec<(String, Element)>,
}

impl Reader<'_> {
    pub(super) fn read_states(&mut self, root: &Element) {
        let mut sources = 0;
        let mut open = vec![self.open_state(root, None, &mut sources)];
        while let Some(Open { state, children }) = open.last_mut() {
            let state = *state;
            match children.pop() {
                // An included chart gives its contents to the state that includes it.
                Some((name, included)) if name == "scxml" => {
                    children.extend(self.contents(&included, state).into_iter().rev())
                }
                Some((name, child)) if STATES.contains(&&*name) && self.may_hold_states(state) => {
                    open.push(self.open_state(&child, Some(state), &mut sources));
                }
                Some((name, child)) => self.read_child(state, &name, &child),
                None => {
                    self.close_state(state);
                    open.pop();
                }
            }
        }
    }

    fn may_hold_states(&self, state: usize) -> bool {
        matches!(self.states[state].kind, StateKind::Compound | StateKind::Parallel)
    }

    fn open_state(&mut self, element: &Element, parent: Option<usize>, sources: &mut usize) -> Open {
        let (state, place) = (self.states.len(), element.place());
        let (kind, attributes): (_, &[&str]) = match element.name() {
            "scxml" => (
                StateKind::Compound,
                &["initial", "name", "version", "datamodel", "binding", "ev:delivery", "ev:confluent", "ev:assume"],
            ),
            "state" => (StateKind::Compound, &["id", "initial", "src", "ev:defer"]),
            "parallel" => (StateKind::Parallel, &["id", "src", "ev:defer"]),
            "final" => (StateKind::Final, &["id"]),
            _ => {
                let is_deep = self.choice(element.attribute("type"), &["shallow", "deep"]) == 1;
                (if is_deep { StateKind::DeepHistory } else { StateKind::ShallowHistory }, &["id", "type"])
            }
        };
        self.allow(element, attributes);
        let id = match parent.and_then(|_| self.given(element, "id")) {
            Some(id) => id.value().trim().to_owned(),
            None if parent.is_none() => String::new(),
            None => format!("{}#{state}", element.name()),
        };
        let defer = words(element.attribute_in(EVTICK_NAMESPACE, "defer"));
        let (children, initial, initial_content, on_entry, on_exit, transitions, data, invokes) = Default::default();
        let (id, deferred, descendants, done_data) =
            (Name::new(&id), self.classes_of(&defer), 0..0, Payload::default());
        self.states.push(State {
            id,
            kind,
            parent,
            children,
            descendants,
            initial,
            initial_content,
            on_entry,
            on_exit,
            transitions,
            defer,
            data,
            invokes,
            done_data,
            place: place.clone(),
            deferred,
        });
        if let Some(parent) = parent {
            self.states[parent].children.push(state);
        }
        let mut children = self.contents(element, state);
        match element.attribute("src").map(|src| self.source_of_state(src, sources)) {
            Some(Some(included)) => drop(children.splice(0..0, self.contents(&included, state))),
            Some(None) => self.lacks_states = true,
            None => {}
        }
        children.reverse();
        Open { state, children }
    }

    /// The children of `element`, which go to `state`; so does its `initial`, unless the state has one.
    fn contents(&mut self, element: &Element, state: usize) -> Vec<(String, Element)> {
        let is_first = self.references.last().is_none_or(|reference| reference.referrer != Referrer::Initial(state));
        if let Some(initial) = self.given(element, "initial").filter(|_| is_first && element.name() != "parallel") {
            self.references.push(Reference::new(Referrer::Initial(state), initial));
        }
        if let Some(text) = element.text_place() {
            self.tolerate(
                text,
                format!("<{}> holds text", element.qualified_name()),
                "it is ignored; a comment goes in <!-- -->",
            );
        }
        self.children(element)
    }

    /// What a `<state src="file">` or `src="file#id"` of an early draft of SCXML brings in.
    fn source_of_state(&mut self, src: &evtick_xml::Attribute, sources: &mut usize) -> Option<Element> {
        *sources += 1;
        if *sources > MAX_SOURCES {
            self.error(src.place(), format!("`src` brings in more than {MAX_SOURCES} files; does one include itself?"));
            return None;
        }
        self.tolerate(
            src.name_place(),
            "`src` on a state is not part of SCXML 1.0",
            "the file's states are put here; XInclude does the same",
        );
        let (file, fragment) = src.value().split_once('#').map_or((src.value(), None), |(file, id)| (file, Some(id)));
        let files = &self.environment.files;
        let document = files.resolve(src.place().source().name(), file).and_then(|name| files.document(&name));
        let root = self.keep(document.map_err(|error| error.at(src.place())))?.root().clone();
        let Some(id) = fragment else { return Some(root) };
        let mut candidates = std::iter::once(root.clone()).chain(root.descendants());
        let found = candidates.find(|element| STATES.contains(&element.name()) && element.value("id") == Some(id));
        self.keep(found.ok_or_else(|| Diagnostic::error(format!("`{file}` has no state `{id}`")).at(src.place())))
    }

    fn close_state(&mut self, index: usize) {
        let has_states = self.states[index].children.iter().any(|&child| !self.states[child].kind.is_history());
        let (is_parent, end) = (self.may_hold_states(index), self.states.len());
        let state = &mut self.states[index];
        state.descendants = index + 1..end;
        if is_parent && !has_states {
            state.kind = StateKind::Atomic;
        }
    }

    fn read_child(&mut self, state: usize, name: &str, element: &Element) {
        let kind = self.states[state].kind;
        let known: &[&str] = match kind {
            _ if state == 0 => &IN_ROOT,
            StateKind::Final => &IN_FINAL,
            _ if kind.is_history() => &["transition"],
            _ => &IN_STATE,
        };
        let is_tolerated =
            state == 0 && IN_STATE.contains(&name) || self.may_hold_states(state) && matches!(name, "script" | "data");
        let is_included = element.parent().is_some_and(|parent| parent.name() == "scxml") && IN_ROOT.contains(&name);
        if !known.contains(&name) && !is_included {
            if !is_tolerated {
                return self.misplaced(name, element, known);
            }
            self.tolerate(
                element.place(),
                format!("SCXML does not allow <{name}> here"),
                "evtick runs it, but other tools may not",
            );
        }
        match name {
            "transition" if kind.is_history() => self.read_default(state, element),
            "transition" | "ev:transition" => self.read_transition(state, element),
            "initial" => self.read_initial(state, element),
            "onentry" | "onexit" => {
                self.allow(element, &[]);
                let block = self.block(element, 0);
                let state = &mut self.states[state];
                if name == "onentry" { &mut state.on_entry } else { &mut state.on_exit }.push(block);
            }
            "datamodel" => {
                for (name, child) in self.children(element) {
                    if name == "data" {
                        self.read_data(state, &child)
                    } else {
                        self.misplaced(&name, &child, &["data"])
                    }
                }
            }
            "data" => self.read_data(state, element),
            "invoke" => {
                let invoke = self.invoke(element);
                self.states[state].invokes.push(invoke);
            }
            "donedata" => self.states[state].done_data = self.payload(element),
            "script" => {
                let script = self.action(name, element, 0);
                self.scripts.push(script.into_iter().collect());
            }
            "ev:activity" => {}
            _ => self.declarations.push(element.clone()),
        }
    }

    fn read_initial(&mut self, state: usize, element: &Element) {
        let children = self.children(element);
        if children.is_empty() {
            self.tolerate(element.place(), "<initial> has no transition", "the first state is taken");
        }
        for (name, child) in children {
            if name == "transition" {
                self.read_default(state, &child)
            } else {
                self.misplaced(&name, &child, &["transition"])
            }
        }
    }

    /// The transition of an `<initial>` or a `<history>`.
    fn read_default(&mut self, state: usize, element: &Element) {
        self.allow(element, &["target", "type", "event", "cond"]);
        if let Some(extra) = ["event", "cond"].into_iter().find_map(|name| self.given(element, name)) {
            self.error(extra.name_place(), format!("an initial or default transition cannot have `{}`", extra.name()));
        }
        self.states[state].initial_content = self.block(element, 0);
        if let Some(target) = self.keep(element.require("target")) {
            self.references.push(Reference::new(Referrer::Initial(state), target));
        }
    }

    fn read_transition(&mut self, source: usize, element: &Element) {
        self.allow(element, &["event", "cond", "target", "type", "ev:after", "ev:pause"]);
        let events = words(self.given(element, "event"));
        let after = element.attribute_in(EVTICK_NAMESPACE, "after").and_then(|after| self.sound_code(after));
        if after.is_some() && !events.is_empty() {
            self.error(element.place(), "a transition waits for an `event` or for `ev:after`, not for both");
        }
        let pauses = self.choice(element.attribute_in(EVTICK_NAMESPACE, "pause"), &["false", "true"]) == 1;
        if pauses && element.attribute_in(EVTICK_NAMESPACE, "after").is_none() {
            self.error(element.place(), "`ev:pause` is for a transition with `ev:after`");
        }
        let triggers = match (&after, events.is_empty()) {
            (Some(_), _) => vec![self.classes.unnamed()],
            (None, true) => vec![Class::NONE],
            (None, false) => self.classes_of(&events),
        };
        let number = self.transitions.len();
        if let Some(target) = self.given(element, "target") {
            self.references.push(Reference::new(Referrer::Transition(number), target));
        }
        let is_internal = self.choice(element.attribute("type"), &["external", "internal"]) == 1;
        let shared_event = std::mem::take(&mut self.shares_event);
        let (cond, content, place) =
            (self.optional_code(element, "cond"), self.block(element, 0), element.place().clone());
        let reads_event = self.shares_event;
        self.shares_event = shared_event || (reads_event && triggers == [Class::NONE]);
        self.states[source].transitions.push(number);
        let (targets, domain) = (Vec::new(), None);
        self.transitions.push(Transition {
            source,
            events,
            after,
            pauses,
            reads_event,
            cond,
            targets,
            is_internal,
            content,
            place,
            triggers,
            domain,
        });
    }

    fn classes_of(&mut self, descriptors: &[String]) -> Vec<Class> {
        descriptors.iter().map(|descriptor| self.classes.named(prefix_of(descriptor))).collect()
    }
}

fn words(attribute: Option<&evtick_xml::Attribute>) -> Vec<String> {
    attribute.into_iter().flat_map(|attribute| attribute.value().split_whitespace()).map(str::to_owned).collect()
}
