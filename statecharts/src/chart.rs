//! A compiled chart.

use std::sync::{Arc, Mutex};

use evtick_runtime::{Direction, Interface, Model, Name, Place, Port, Result, ValueType};
use evtick_script::Program;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::behaviour::{Activities, Step};
use crate::events::{Class, Classes};
use crate::read::Invoked;
use crate::{Action, ActionKind, Adaptation, Assumption, Block, Code, Environment, State, StateKind, Transition};

/// What happens when a timer is due just as mail comes: `ev:confluent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Confluence {
    /// The timer fires first.
    InternalFirst,
    /// The timer waits one cycle.
    ExternalFirst,
    /// The timer waits until nothing else is due at this instant.
    ExternalDrain,
}

/// How a bag becomes events: `ev:delivery`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delivery {
    /// One event for each message, named after its port.
    Each,
    /// One `evMsg` for the whole bag.
    Bag,
}

/// A statechart, read and compiled. A model made from it has it attached to its interface.
#[derive(Debug)]
pub struct Chart {
    pub(crate) name: Option<Name>,
    pub(crate) states: Vec<State>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) scripts: Vec<Block>,
    /// They run before all else; and if the chart's own data or scripts overwrite what they declare, after those too.
    pub(crate) host_scripts: Block,
    pub(crate) host_runs_again: bool,
    pub(crate) assumptions: Vec<Assumption>,
    /// The ids of its `<send>` and `<invoke>` elements.
    pub(crate) written_ids: FxHashSet<String>,
    pub(crate) activities: Activities<Code, Action>,
    pub(crate) parameters: Vec<Name>,
    pub(crate) types: Vec<ValueType>,
    pub(crate) ports: [Vec<Port>; 2],
    pub(crate) declares_ports: bool,
    pub(crate) confluence: Confluence,
    pub(crate) delivery: Delivery,
    pub(crate) binds_late: bool,
    pub(crate) program: Arc<Program>,
    pub(crate) classes: Classes,
    pub(crate) defers: bool,
    pub(crate) invokes: bool,
    /// For each class, the source and the number of each transition that names it, in order.
    pub(crate) takers: Vec<Vec<(usize, usize)>>,
    /// The same for the transitions that have `ev:after`.
    pub(crate) timed: Vec<(usize, usize)>,
    /// Whether `_event` may be read by more than the transitions that wait for an event.
    pub(crate) shares_event: bool,
    /// Whether its code or its activities read the bag.
    pub(crate) looks_at_bag: bool,
    /// Whether its only timers are time events of which one runs at a time, so that the sleep can serve for them.
    pub(crate) has_lone_timer: bool,
    pub(crate) environment: Environment,
    /// The charts that `<invoke>` has come to name during runs.
    pub(crate) invoked: Mutex<FxHashMap<Invoked, Result<Arc<Chart>>>>,
    /// The interface of its models. That holds the chart, so the chart may not hold it in turn.
    pub(crate) interface: Mutex<std::sync::Weak<Interface>>,
}

impl Chart {
    /// Its `name`, or else that of its file.
    pub fn name(&self) -> Name {
        self.name.unwrap_or_else(|| {
            let file = std::path::Path::new(self.place().source().name()).file_stem();
            Name::new(&file.unwrap_or_default().to_string_lossy())
        })
    }

    /// The place of the root element.
    pub fn place(&self) -> &Place {
        &self.states[0].place
    }

    /// The root, and then all states and histories in document order.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// All transitions but initial and default ones, in document order.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// The ids of its top-level `<data>`.
    pub fn parameters(&self) -> &[Name] {
        &self.parameters
    }

    /// The types that it declares.
    pub fn types(&self) -> &[ValueType] {
        &self.types
    }

    /// The ports that it declares; or if it declares none, the event names that it handles or sends out.
    pub fn ports(&self, direction: Direction) -> &[Port] {
        &self.ports[direction as usize]
    }

    /// Whether it has `<ev:in>` or `<ev:out>`. If not, any name is a port.
    pub fn declares_ports(&self) -> bool {
        self.declares_ports
    }

    /// Its `ev:confluent`.
    pub fn confluence(&self) -> Confluence {
        self.confluence
    }

    /// Its `ev:delivery`.
    pub fn delivery(&self) -> Delivery {
        self.delivery
    }

    /// What it was told from outside when it was compiled.
    #[doc(hidden)]
    pub fn adaptation(&self) -> &Adaptation {
        &self.environment.adaptation
    }

    /// Whether its adaptation or its own `ev:assume` asks for this reading.
    #[doc(hidden)]
    pub fn assumes(&self, assumption: Assumption) -> bool {
        self.assumptions.contains(&assumption)
    }

    /// Whether any of its transitions waits for the event `name`.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn may_take(&self, name: &str) -> bool {
        self.awaits(self.classes.of(name))
    }

    /// Its compiled code, which tells what runs it and which names it uses.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Every action in it, also those nested in others and those of its activities.
    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        let of_states = self.states.iter().flat_map(|state| {
            let finalizers = state.invokes.iter().map(|invoke| &invoke.finalize);
            state.on_entry.iter().chain(&state.on_exit).chain([&state.initial_content]).chain(finalizers)
        });
        let of_transitions = self.transitions.iter().map(|transition| &transition.content);
        self.scripts
            .iter()
            .chain(of_states)
            .chain(of_transitions)
            .flat_map(Action::all_in)
            .chain(self.actions_of_activities())
    }

    /// The model that one of its `<ev:join>` elements adds, if that loads without arguments.
    #[doc(hidden)]
    pub fn joined_model(&self, join: &crate::Join) -> Option<Model> {
        self.joining_part(join, &[]).ok()
    }

    /// The actions of its `<ev:activity>` elements.
    pub fn actions_of_activities(&self) -> impl Iterator<Item = &Action> {
        self.activities
            .nodes()
            .iter()
            .filter_map(|node| if let Step::Effect(action) = &node.step { Some(action) } else { None })
    }

    /// `state` and the states around it, from the inside out. The last is the root.
    pub fn lineage(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), |&state| self.states[state].parent)
    }

    /// Whether two states are in different regions of one parallel state.
    pub fn are_orthogonal(&self, first: usize, second: usize) -> bool {
        let common = self.lineage(first).find(|&state| state == second || self.encloses(state, second));
        common.is_some_and(|state| state != first && state != second && self.states[state].kind == StateKind::Parallel)
    }

    /// The transitions that an event of `class` may take, as some of [`takers`](Chart::takers).
    pub(crate) fn takers(&self, class: Class) -> impl Iterator<Item = &[(usize, usize)]> {
        self.classes.lineage(class).map(|class| &self.takers[class.0 as usize][..])
    }

    pub(crate) fn awaits(&self, class: Class) -> bool {
        self.takers(class).any(|takers| !takers.is_empty())
    }

    /// Works out what follows from the states and transitions.
    pub(crate) fn index(&mut self) {
        let timed = self.transitions.iter().enumerate().filter(|(_, transition)| transition.after.is_some());
        self.timed = timed.map(|(number, transition)| (transition.source, number)).collect();
        self.timed.sort_unstable();
        self.takers = vec![Vec::new(); self.classes.len()];
        for (number, transition) in self.transitions.iter().enumerate() {
            transition
                .triggers
                .iter()
                .for_each(|class| self.takers[class.0 as usize].push((transition.source, number)));
        }
        self.takers.iter_mut().for_each(|takers| takers.sort_unstable());
        self.looks_at_bag = self.program.reads().bag || self.activities.reads_bag();
        self.has_lone_timer = self.can_sleep_for_time_events();
    }

    /// Whether it sets no timer but its sleep, which fires as soon as it is due.
    pub(crate) fn has_only_its_sleep(&self) -> bool {
        let is_untimed = self.transitions.iter().all(|transition| transition.after.is_none());
        let sends_late =
            self.actions().any(|action| matches!(&action.kind, ActionKind::Send(send) if send.delay.is_some()));
        self.has_lone_timer
            || (is_untimed && !sends_late && !self.invokes && self.confluence == Confluence::InternalFirst)
    }

    fn can_sleep_for_time_events(&self) -> bool {
        let sets_timer = |action: &Action| match &action.kind {
            ActionKind::Send(send) => send.delay.is_some(),
            other => matches!(other, ActionKind::Sleep { .. }),
        };
        let sources: Vec<usize> = self.timed.iter().map(|timed| timed.0).collect();
        // In document order, two states that can be active together have neighbours that can be so too.
        let overlap = |pair: &[usize]| {
            pair[0] == pair[1] || self.encloses(pair[0], pair[1]) || self.are_orthogonal(pair[0], pair[1])
        };
        let is_alone = !sources.is_empty() && !sources.windows(2).any(overlap) && !self.actions().any(sets_timer);
        let pauses = self.transitions.iter().any(|transition| transition.pauses);
        is_alone && !pauses && !self.invokes && self.confluence == Confluence::InternalFirst
    }

    /// Whether `inner` is inside `outer`, however deep.
    #[inline]
    pub fn encloses(&self, outer: usize, inner: usize) -> bool {
        self.states[outer].descendants.contains(&inner)
    }
}
