//! A chart's routine, and what the numbers of its chores and stops mean.

use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Name, Text};
use evtick_script::{Label, Routine};
use rustc_hash::FxHashMap;

use super::scopes::Scopes;
use super::{Configuration, Reaction, Role};
use crate::algorithm::{Histories, Operation, Step};
use crate::content::Handle;
use crate::events::Class;
use crate::{Action, Chart};

/// When the code holds about this many words it is forgotten: a chart can have more situations than fit.
const MOST_WORDS: usize = 1 << 23;

/// A chart whose regions multiply to many configurations remembers this many ways between them.
const MOST_MOVES: usize = 1 << 14;

/// States or transitions, in document order.
type Numbers = Rc<[usize]>;

/// Where the code of a step starts, for each content of the histories.
type Plans = Vec<(Histories, Label)>;

/// What is done for a routine while it runs. It runs no code, cannot fail, and makes no record.
pub(crate) enum Chore {
    Sleep,
    /// The timer of this `ev:after` transition.
    StartTimer(usize),
    StopTimer(usize),
    PauseTimer(usize),
    /// Gives a history these states.
    Remember(usize, Numbers),
    ReviewDeferred,
    Raise(Name),
    /// Raises this `done.state` event, which has no data.
    RaiseDone(Name),
    /// Raises the event that the value names.
    RaiseNamed,
    /// Sends an event to the chart itself.
    Send(Dispatch),
    /// Cancels the sends with this id, or else with the one that the value gives.
    Cancel(Option<Text>),
}

pub(crate) struct Dispatch {
    pub(crate) name: Name,
    pub(crate) id: Option<Text>,
    pub(crate) is_internal: bool,
    pub(crate) is_late: bool,
}

/// What a routine stops for, and leaves to a turn.
pub(crate) enum Task {
    Operation(Operation),
    /// An action whose one expression the routine has evaluated.
    Finish(Arc<Action>),
    /// Note a step in the record of its microstep.
    Note(Rc<Step>),
    /// Change the configuration, where the code serves several.
    Move(Rc<Step>),
}

/// Where a routine has stopped or thrown.
#[derive(Clone)]
pub(crate) struct Exit {
    /// The configuration by then, if the code is for just one.
    pub(crate) configuration: Option<Rc<Configuration>>,
    pub(crate) then: Then,
    /// The same configuration, if no more is to be done in it for a message or a timer.
    pub(crate) rest: Option<Rc<Configuration>>,
}

#[derive(Clone)]
pub(crate) enum Then {
    /// No eventless transition is enabled.
    Rest,
    /// A step has been taken, or a block run.
    Done,
    /// No transition takes the event.
    Stay,
    /// This node of a tree is not known yet.
    Explore(Class, usize),
    /// These transitions go through a history, so their step depends on what that remembers.
    Plan(Rc<[usize]>, Class),
    /// Do the task, and go on at the first label or, if it has raised an error, at the second.
    Perform(Rc<Task>, Label, Label),
    /// The limit on microsteps is reached.
    Endless,
    /// What is thrown here stops the run.
    Fail,
    /// What is thrown here raises `error.execution`, perhaps for a `<send>`, and the code goes on at the label.
    Raise(Option<Arc<Action>>, Label),
    /// The same for a guard, which then counts as false.
    GuardThrew(Handle, Class, Label),
}

pub(crate) struct Code {
    pub(super) chart: Arc<Chart>,
    pub(super) role: Role,
    pub(super) sleeps_alone: bool,
    pub(super) needs_events: bool,
    pub(super) scopes: Option<Scopes>,
    pub(crate) routine: Routine,
    pub(crate) exits: Vec<Exit>,
    pub(crate) chores: Vec<Chore>,
    /// The configuration at the instruction being written, if the code is for just one.
    pub(super) present: Option<Rc<Configuration>>,
    pub(super) nodes: Vec<Node>,
    /// The root of the tree for a class and the active states that matter to it.
    pub(super) trees: FxHashMap<(Class, Numbers), (usize, Reaction)>,
    /// The code of steps that no tree has, by the states that are left, the transitions and the states entered.
    pub(super) steps: FxHashMap<(Numbers, Numbers, Vec<usize>), Label>,
    /// The same by what was known before they were planned.
    pub(super) plans: FxHashMap<(*const Configuration, Class, Numbers), Plans>,
    pub(super) blocks: FxHashMap<*const Arc<Action>, Label>,
    pub(super) start: Option<Label>,
    pub(super) configurations: FxHashMap<Rc<[usize]>, Rc<Configuration>>,
    /// Where a step leads from a configuration that is interned, if the code serves several.
    moves: FxHashMap<(*const Configuration, *const Step), Rc<Configuration>>,
    pub(super) words: usize,
}

impl Code {
    pub(super) fn new(chart: &Arc<Chart>, role: Role, sleeps_alone: bool, needs_events: bool) -> Code {
        Code {
            chart: Arc::clone(chart),
            role,
            sleeps_alone,
            needs_events,
            scopes: Scopes::of(chart),
            routine: Routine::new(&chart.program),
            exits: Vec::new(),
            chores: Vec::new(),
            present: None,
            nodes: Vec::new(),
            trees: FxHashMap::default(),
            steps: FxHashMap::default(),
            plans: FxHashMap::default(),
            blocks: FxHashMap::default(),
            start: None,
            configurations: FxHashMap::default(),
            moves: FxHashMap::default(),
            words: 0,
        }
    }

    fn exit(&mut self, then: Then, rest: Option<Rc<Configuration>>) -> u32 {
        self.exits.push(Exit { configuration: self.present.clone(), then, rest });
        self.exits.len() as u32 - 1
    }

    pub(super) fn stop(&mut self, then: Then) {
        let rests = |present: &Rc<Configuration>| match then {
            _ if self.needs_events => false,
            Then::Stay => !present.has_eventless,
            _ => matches!(then, Then::Rest),
        };
        let rest = self.present.clone().filter(rests);
        if rest.is_some() {
            self.routine.clear_event();
        }
        let exit = self.exit(then, rest);
        self.routine.stop(exit);
    }

    /// Says what follows if the next instructions throw.
    pub(super) fn on_error(&mut self, then: Then) {
        let exit = self.exit(then, None);
        self.routine.blame(exit);
    }

    pub(super) fn chore(&mut self, chore: Chore) -> u32 {
        self.chores.push(chore);
        self.chores.len() as u32 - 1
    }

    pub(super) fn intern(&mut self, active: Rc<[usize]>) -> Rc<Configuration> {
        let new = |active: &Rc<[usize]>| {
            self.words += 48 + active.len();
            Configuration::new(&self.chart, Rc::clone(active), true)
        };
        Rc::clone(self.configurations.entry(active).or_insert_with_key(new))
    }

    /// The configuration that a step leads to, where the code serves several.
    pub(crate) fn after(&mut self, from: &Rc<Configuration>, step: &Rc<Step>) -> Rc<Configuration> {
        let key = (Rc::as_ptr(from), Rc::as_ptr(step));
        if let Some(known) = from.is_interned.then(|| self.moves.get(&key)).flatten() {
            return Rc::clone(known);
        }
        let active = from.active_after(step);
        if self.moves.len() >= MOST_MOVES {
            let known = self.configurations.get(&active).cloned();
            return known.unwrap_or_else(|| Configuration::new(&self.chart, active, false));
        }
        let next = self.intern(active);
        self.moves.extend(from.is_interned.then(|| (key, Rc::clone(&next))));
        next
    }

    /// Forgets all the code if there is too much. No label may be kept across this.
    pub(super) fn forget_if_full(&mut self) {
        if self.words + 16 * self.routine.size() < MOST_WORDS + 1024 * self.chart.states.len() {
            return;
        }
        let mut configurations = std::mem::take(&mut self.configurations);
        *self = Code::new(&self.chart, self.role, self.sleeps_alone, self.needs_events);
        configurations.retain(|_, configuration| Rc::strong_count(configuration) > 1);
        configurations.values().for_each(|configuration| configuration.forget());
        self.configurations = configurations;
    }
}

pub(super) struct Node {
    pub(super) start: Label,
    /// The node of the guard above it, and that guard's answer.
    pub(super) parent: Option<(usize, bool)>,
    /// For a guard, the node for false. That for true follows it.
    pub(super) branches: Option<usize>,
}
