//! The quick way through a transition: the automaton's trees, compiled to a [`FastPath`].
//!
//! It does what a turn would. Wherever it cannot go on it says how far it got, and a turn takes over from there.

use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Context, Time, Value};
use evtick_script::{FastPath, Label, Machine, Onward, Program};

use super::automaton::Tree;
use super::{Configuration, Decision, Operation, Step};
use crate::events::Class;
use crate::{ActionKind, Chart, Code, Compiled};

/// Where a turn has to take over.
#[derive(Clone, Copy)]
pub(crate) struct Detour {
    /// The node of the tree of decisions.
    pub(crate) node: usize,
    /// If that node's step has been begun, the number of its operations that are done.
    pub(crate) done: Option<usize>,
    /// Whether the event has been handled, and this is among the eventless transitions after it.
    pub(crate) is_eventless: bool,
}

impl Detour {
    #[inline(always)]
    pub(crate) fn at(node: usize) -> Detour {
        Detour { node, done: None, is_eventless: false }
    }
}

/// What is left to do when the quick way ends.
#[repr(u8)]
pub(crate) enum Exit {
    Enter(Rc<Configuration>),
    /// Enter this configuration, if any, and try the eventless transitions.
    GoOn(Option<Rc<Configuration>>),
    Detour(Detour),
}

pub(crate) struct QuickWay {
    path: FastPath,
    exits: Vec<Exit>,
    /// Where each node of the trees starts.
    starts: Vec<Label>,
}

impl QuickWay {
    /// The exit after which nothing is left to do. It is past all the others.
    pub(crate) const REST: Label = Label::exit(1 << 30);
    /// The start of node 0.
    pub(super) const UNKNOWN: Label = Label::exit(0);

    pub(super) fn new(program: &Arc<Program>) -> QuickWay {
        QuickWay { path: FastPath::new(program), exits: vec![Exit::Detour(Detour::at(0))], starts: vec![Self::UNKNOWN] }
    }

    #[inline(always)]
    pub(crate) fn follow(
        &self,
        start: Label,
        machine: &mut Machine,
        mail: Option<&mut Value>,
        sleep: &mut Time,
        context: &mut Context,
    ) -> Option<&Exit> {
        self.exits.get(self.path.follow(start, machine, mail, sleep, context))
    }

    /// Adds the next node of the trees, which is a detour until it is compiled.
    pub(super) fn add_node(&mut self) {
        let start = self.exit(Exit::Detour(Detour::at(self.starts.len())));
        self.starts.push(start);
    }

    /// Compiles a node, links it to the guard above it, and gives its start.
    pub(super) fn compile(&mut self, node: usize, parent: Option<usize>, decision: &Decision, tree: Tree) -> Label {
        let detour = self.starts[node];
        let start = match decision {
            Decision::Guard(guard, branches) => self.path.branch(
                guard.expression,
                self.starts[*branches],
                Onward { next: self.starts[branches + 1], detour },
            ),
            Decision::Take(step, next) => self.compile_step(node, step, next, tree),
            Decision::Stay if !tree.from.has_eventless || tree.class == Class::NONE => Self::REST,
            Decision::Stay if !tree.chart.shares_event => self.exit(Exit::GoOn(None)),
            _ => detour,
        };
        parent.into_iter().for_each(|parent| self.path.redirect(self.starts[parent], detour, start));
        self.starts[node] = start;
        start
    }

    fn compile_step(&mut self, node: usize, step: &Step, to: &Rc<Configuration>, tree: Tree) -> Label {
        let detour = |done| Exit::Detour(Detour { done: Some(done), ..Detour::at(node) });
        let mut is_read_later = to.end.is_some() || (to.has_eventless && tree.chart.shares_event);
        let mut next = match (is_read_later, to.has_eventless) {
            (true, _) => self.exit(detour(step.operations.len())),
            (false, true) => self.exit(Exit::GoOn(Some(Rc::clone(to)))),
            (false, false) if std::ptr::eq(tree.from, &**to) => Self::REST,
            (false, false) => self.exit(Exit::Enter(Rc::clone(to))),
        };
        for (done, operation) in step.operations.iter().enumerate().rev() {
            let onward = Onward { next, detour: self.exit(detour(done)) };
            let reads_event;
            (next, reads_event) =
                self.compile_operation(tree.chart, operation, !is_read_later, onward).unwrap_or((onward.detour, true));
            is_read_later |= reads_event;
        }
        next
    }

    /// Also says whether the operation reads the event.
    fn compile_operation(
        &mut self,
        chart: &Chart,
        operation: &Operation,
        may_take_mail: bool,
        onward: Onward,
    ) -> Option<(Label, bool)> {
        let (path, expression) = (&mut self.path, |code: &Code| code.handle.expression);
        let action = match *operation {
            Operation::Act(ref action, _) => action,
            Operation::StartTimer(transition) if chart.has_lone_timer => {
                let delay = chart.transitions[transition].after.as_ref()?;
                return Some((path.sleep(expression(delay), onward), delay.handle.reads_event));
            }
            Operation::StopTimer(_) if chart.has_lone_timer => return Some((path.sleep_for_ever(onward), false)),
            _ => return None,
        };
        Some(match &action.kind {
            ActionKind::Sleep { duration } => (path.sleep(expression(duration), onward), duration.handle.reads_event),
            ActionKind::Emit { port, value } => {
                let reads_event = value.as_ref().is_some_and(|value| value.handle.reads_event);
                (path.send(*port, value.as_ref().map(expression), onward), reads_event)
            }
            ActionKind::Observe { name, value } | ActionKind::Level { name, value } => {
                let is_level = matches!(action.kind, ActionKind::Level { .. });
                (path.measure(*name, expression(value), is_level, onward), value.handle.reads_event)
            }
            ActionKind::Assign { script: Compiled((script, reads_event)), .. }
            | ActionKind::Script { script: Compiled((script, reads_event)), .. } => {
                (path.run(*script, may_take_mail, onward), *reads_event)
            }
            _ => return None,
        })
    }

    fn exit(&mut self, exit: Exit) -> Label {
        self.exits.push(exit);
        Label::exit(self.exits.len() - 1)
    }
}
