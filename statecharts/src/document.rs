//! States and transitions. They refer to each other by their positions in [`Chart::states`] and [`Chart::transitions`].

use std::ops::Range;
use std::sync::Arc;

use evtick_runtime::{Name, Place};
use evtick_script::{Location, Variable};

use crate::events::Class;
use crate::{Attribute, Block, Chart, Code, Payload};

/// The kinds of [`State`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StateKind {
    /// It has no states in it.
    Atomic,
    /// One of its children is active at a time. The `<scxml>` element is one too.
    Compound,
    /// All its children are active together.
    Parallel,
    /// A `<final>`.
    Final,
    /// It stands for the children that its parent last had active.
    ShallowHistory,
    /// It stands for the leaves that its parent last had active.
    DeepHistory,
}

impl StateKind {
    /// Whether it is a history, which is never active itself.
    pub fn is_history(self) -> bool {
        matches!(self, StateKind::ShallowHistory | StateKind::DeepHistory)
    }

    /// Whether records show it when it is active.
    pub fn is_leaf(self) -> bool {
        matches!(self, StateKind::Atomic | StateKind::Final)
    }
}

/// A state, a history or the root.
#[derive(Debug)]
#[non_exhaustive]
pub struct State {
    /// Its id. One is made up for a state that has none, and the root's is empty.
    pub id: Name,
    /// Its kind.
    pub kind: StateKind,
    /// The state around it. Only the root has none.
    pub parent: Option<usize>,
    /// The states and histories directly in it.
    pub children: Vec<usize>,
    /// Everything in it. States are numbered in document order, so that is one stretch.
    pub descendants: Range<usize>,
    /// Where a compound state starts, or where a history leads before it has anything to remember.
    pub initial: Vec<usize>,
    /// What that initial or default transition does.
    pub initial_content: Block,
    /// Its `<onentry>` elements.
    pub on_entry: Vec<Block>,
    /// Its `<onexit>` elements.
    pub on_exit: Vec<Block>,
    /// The transitions that start here.
    pub transitions: Vec<usize>,
    /// The descriptors of the events that it defers.
    pub defer: Vec<String>,
    /// Its `<data>` elements. The root's are the chart's parameters.
    pub data: Vec<DataItem>,
    /// Its `<invoke>` elements.
    pub invokes: Vec<Invoke>,
    /// Its `<donedata>`.
    pub done_data: Payload,
    /// Where it is written.
    pub place: Place,
    pub(crate) deferred: Vec<Class>,
}

impl State {
    /// The name of the event that says that it is complete.
    pub(crate) fn done_event(&self) -> String {
        format!("done.state.{}", self.id)
    }
}

/// A transition. Its position is its number in coverage records.
#[derive(Debug)]
#[non_exhaustive]
pub struct Transition {
    /// The state that it starts at.
    pub source: usize,
    /// The descriptors of the events that it takes.
    pub events: Vec<String>,
    /// Its `ev:after`.
    pub after: Option<Code>,
    /// Whether that timer keeps the time that it has left while the source is not active: `ev:pause`.
    pub pauses: bool,
    /// Its guard.
    pub cond: Option<Code>,
    /// Where it leads. Without any, it leaves no state.
    pub targets: Vec<usize>,
    /// Whether its type is `internal`.
    pub is_internal: bool,
    /// What it does.
    pub content: Block,
    /// Where it is written.
    pub place: Place,
    /// Whether its guard or its content names `_event`.
    pub(crate) reads_event: bool,
    pub(crate) triggers: Vec<Class>,
    pub(crate) domain: Option<usize>,
}

impl Transition {
    /// The state whose active descendants it exits. Without targets it has none.
    pub fn domain(&self) -> Option<usize> {
        self.domain
    }

    /// Whether it needs no event and no timer.
    pub fn is_eventless(&self) -> bool {
        self.events.is_empty() && self.after.is_none()
    }
}

/// A `<data>` element.
#[derive(Debug)]
#[non_exhaustive]
pub struct DataItem {
    /// The variable's name.
    pub id: Name,
    /// Its first value.
    pub value: Option<Code>,
    /// Where it is written.
    pub place: Place,
    pub(crate) variable: Variable,
    /// Why its `src` could not be read.
    pub(crate) failure: Option<evtick_runtime::Diagnostic>,
}

/// An `<invoke>` element.
#[derive(Debug)]
#[non_exhaustive]
pub struct Invoke {
    /// Its `id`.
    pub id: Option<String>,
    /// Its `src` or `srcexpr`.
    pub source: Option<Attribute>,
    /// The invoked chart, if that is known before the run.
    pub chart: Option<Arc<Chart>>,
    /// Whether external events are forwarded to it.
    pub autoforward: bool,
    /// Its `<finalize>`.
    pub finalize: Block,
    /// Where it is written.
    pub place: Place,
    pub(crate) kind: Option<Attribute>,
    pub(crate) id_location: Option<Location>,
    /// The arguments; and the content, if that has to be evaluated.
    pub(crate) payload: Payload,
    /// Where an empty `<finalize>` stores each field of an event's data.
    pub(crate) returns: Vec<(String, Location)>,
}
