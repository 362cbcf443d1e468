//! A state machine: its vertices and its transitions.

use evtick_runtime::{Diagnostic, Place, Result};

use super::code::{Code, Event, Trigger};
use crate::limits::MAX_ELEMENTS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    State,
    Region,
    Final,
    Initial,
    Choice,
    Junction,
    Fork,
    Join,
    EntryPoint,
    ExitPoint,
    Terminate,
    ShallowHistory,
    DeepHistory,
}

impl Kind {
    /// What messages call it.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Kind::State => "state",
            Kind::Region => "region",
            Kind::Final => "final state",
            Kind::Initial => "initial pseudostate",
            Kind::Choice => "choice",
            Kind::Junction => "junction",
            Kind::Fork => "fork",
            Kind::Join => "join",
            Kind::EntryPoint => "entry point",
            Kind::ExitPoint => "exit point",
            Kind::Terminate => "terminate pseudostate",
            Kind::ShallowHistory | Kind::DeepHistory => "history",
        }
    }

    pub(crate) fn is_history(self) -> bool {
        matches!(self, Kind::ShallowHistory | Kind::DeepHistory)
    }
}

/// A state, a pseudostate or a region. A state holds regions, and entry and exit points; a region holds the rest.
#[derive(Debug)]
pub(crate) struct Vertex {
    pub(crate) kind: Kind,
    pub(crate) name: String,
    pub(crate) parent: Option<usize>,
    pub(crate) children: Vec<usize>,
    pub(crate) entry: Vec<Code>,
    pub(crate) activity: Vec<Code>,
    pub(crate) exit: Vec<Code>,
    pub(crate) defers: Vec<String>,
    /// Its title and other prose.
    pub(crate) notes: Vec<String>,
    pub(crate) place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TransitionKind {
    External,
    Local,
    Internal,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) source: usize,
    pub(crate) target: usize,
    pub(crate) kind: TransitionKind,
    pub(crate) triggers: Vec<Trigger>,
    pub(crate) guard: Option<Code>,
    pub(crate) effect: Option<Code>,
    pub(crate) place: Place,
}

impl Transition {
    pub(crate) fn new(source: usize, target: usize, place: &Place) -> Transition {
        let (kind, place) = (TransitionKind::External, place.clone());
        Transition { source, target, kind, triggers: Vec::new(), guard: None, effect: None, place }
    }

    pub(crate) fn events(&self) -> impl Iterator<Item = &Event> {
        self.triggers.iter().filter_map(|trigger| if let Trigger::Event(event) = trigger { Some(event) } else { None })
    }
}

/// The vertex that stands for the machine itself.
pub(crate) const ROOT: usize = 0;

#[derive(Debug)]
pub(crate) struct Machine {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) transitions: Vec<Transition>,
    /// Whether it is only there to run an activity.
    pub(crate) is_activity: bool,
}

impl Machine {
    pub(crate) fn new(name: &str, place: &Place) -> Machine {
        let mut machine = Machine { vertices: Vec::new(), transitions: Vec::new(), is_activity: false };
        machine.push(Kind::State, name, None, place);
        machine
    }

    /// A machine that starts in its only state, and that state.
    pub(crate) fn with_state(name: &str, state: &str, place: &Place) -> (Machine, usize) {
        let mut machine = Machine::new(name, place);
        let region = machine.region_of(ROOT);
        let (state, initial) =
            (machine.add(Kind::State, state, region, place), machine.add(Kind::Initial, "", region, place));
        machine.transitions.push(Transition::new(initial, state, place));
        (machine, state)
    }

    pub(crate) fn add(&mut self, kind: Kind, name: &str, parent: usize, place: &Place) -> usize {
        let vertex = self.push(kind, name, Some(parent), place);
        self.vertices[parent].children.push(vertex);
        vertex
    }

    fn push(&mut self, kind: Kind, name: &str, parent: Option<usize>, place: &Place) -> usize {
        let (children, entry, activity, exit, defers, notes) = Default::default();
        let (name, place) = (name.trim().to_owned(), place.clone());
        self.vertices.push(Vertex { kind, name, parent, children, entry, activity, exit, defers, notes, place });
        self.vertices.len() - 1
    }

    pub(crate) fn check_size(&self, place: &Place) -> Result<()> {
        if self.vertices.len() + self.transitions.len() <= MAX_ELEMENTS {
            return Ok(());
        }
        Err(Diagnostic::error(format!("the state machine has more than {MAX_ELEMENTS} vertices and transitions"))
            .at(place))
    }

    pub(crate) fn move_to(&mut self, vertex: usize, parent: usize) {
        if let Some(former) = self.vertices[vertex].parent.replace(parent) {
            self.vertices[former].children.retain(|&child| child != vertex);
        }
        self.vertices[parent].children.push(vertex);
    }

    pub(crate) fn kind(&self, vertex: usize) -> Kind {
        self.vertices[vertex].kind
    }

    pub(crate) fn parent(&self, vertex: usize) -> usize {
        self.vertices[vertex].parent.unwrap_or(ROOT)
    }

    pub(crate) fn children(&self, vertex: usize, kind: Kind) -> impl DoubleEndedIterator<Item = usize> {
        self.vertices[vertex].children.iter().copied().filter(move |&child| self.kind(child) == kind)
    }

    /// The first region of a state, which is made if it has none.
    pub(crate) fn region_of(&mut self, state: usize) -> usize {
        let (first, place) = (self.children(state, Kind::Region).next(), self.vertices[state].place.clone());
        first.unwrap_or_else(|| self.add(Kind::Region, "", state, &place))
    }

    /// The vertex and all that it lies in, from the inside out.
    pub(crate) fn lineage(&self, vertex: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(vertex), |&vertex| self.vertices[vertex].parent)
    }

    /// Whether `inner` is `outer` or lies in it.
    pub(crate) fn contains(&self, outer: usize, inner: usize) -> bool {
        self.lineage(inner).any(|vertex| vertex == outer)
    }

    /// The innermost vertex that contains both.
    pub(crate) fn common(&self, one: usize, other: usize) -> usize {
        let [one, other] = [one, other].map(|vertex| self.lineage(vertex).collect::<Vec<_>>());
        one.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).last().map_or(ROOT, |(&vertex, _)| vertex)
    }

    /// How messages name a vertex.
    pub(crate) fn describe(&self, vertex: usize) -> String {
        match &self.vertices[vertex] {
            Vertex { kind, name, .. } if name.is_empty() => format!("this {}", kind.word()),
            Vertex { kind, name, .. } => format!("the {} `{name}`", kind.word()),
        }
    }
}
