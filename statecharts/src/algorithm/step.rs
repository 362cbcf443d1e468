//! A microstep as a plain list of operations.

use std::rc::Rc;
use std::sync::Arc;

use super::Histories;
use super::entry::{EntrySet, START};
use crate::{Action, Block, Chart, StateKind};

#[derive(Clone)]
pub(crate) enum Operation {
    /// An action, and how many of its block follow it and are skipped if it raises an error.
    Act(Arc<Action>, usize),
    /// Sets or clears the bit that `In()` reads.
    Mark(usize, bool),
    /// Gives a history something to remember.
    Remember(usize, Rc<[usize]>),
    /// Binds a state's data, if this is the first time that it is entered.
    BindData(usize),
    /// Starts or stops the timer of an `ev:after` transition.
    StartTimer(usize),
    StopTimer(usize),
    /// The same for one with `ev:pause`, which goes on with the time that it had left.
    ResumeTimer(usize),
    PauseTimer(usize),
    /// Notes that a state's `<invoke>`s are to start when the macrostep is over.
    AwaitInvokes(usize),
    CancelInvokes(usize),
    /// Raises `done.state` for a state, with the `<donedata>` of a final one.
    Done(usize, Option<usize>),
    /// Notes that deferred events may now be wanted.
    ReviewDeferred,
}

/// The standard's `microstep`.
pub(crate) struct Step {
    pub(crate) operations: Vec<Operation>,
    pub(crate) transitions: Vec<usize>,
    /// In document order, which is the reverse of that in which they are left.
    pub(crate) exited: Vec<usize>,
    pub(crate) entered: Vec<usize>,
    /// Whether it depends on what histories remember, and so cannot be used again.
    pub(crate) recalls: bool,
    /// If so, the states and histories whose default transitions it takes.
    pub(crate) defaults: Vec<usize>,
}

struct Planner<'a> {
    chart: &'a Chart,
    operations: Vec<Operation>,
}

impl Step {
    /// The step that takes `transitions` from the configuration `active`.
    ///
    /// With no active states, it is the step that starts the chart.
    pub(crate) fn plan(chart: &Chart, active: &[usize], transitions: Vec<usize>, histories: &Histories) -> Step {
        let mut planner = Planner { chart, operations: Vec::new() };
        let moves = transitions
            .iter()
            .filter_map(|&number| Some((chart.transitions[number].domain?, &chart.transitions[number].targets[..])));
        let (exits, stays) = compute_exit_set(chart, active, moves.clone().map(|(domain, _)| domain).collect());
        let recorded = planner.exit_states(&exits, active);
        transitions.iter().for_each(|&number| planner.run(&chart.transitions[number].content));

        let remembered = |history| recorded.get(&history).or_else(|| histories.get(&history)).cloned();
        let start = active.is_empty().then_some(START);
        let entry = EntrySet::compute(chart, moves.chain(start), &remembered);
        planner.enter_states(&entry, stays);
        if chart.defers && !exits.is_empty() {
            planner.operations.push(Operation::ReviewDeferred);
        }
        let (entered, recalls) = (entry.states.iter().copied().filter(|&state| state > 0).collect(), entry.recalls);
        let defaults = entry.defaults.iter().copied().filter(|_| recalls).collect();
        Step { operations: planner.operations, exited: exits, entered, recalls, defaults, transitions }
    }

    /// The standard's `exitInterpreter`: the operations that leave every active state.
    pub(crate) fn plan_exit(chart: &Chart, active: &[usize]) -> Vec<Operation> {
        let mut planner = Planner { chart, operations: Vec::new() };
        planner.exit_states(active, active);
        planner.operations
    }
}

/// The active states inside one of `domains`, and the others.
fn compute_exit_set(chart: &Chart, active: &[usize], mut domains: Vec<usize>) -> (Vec<usize>, Vec<usize>) {
    // The domains of transitions that are taken together do not overlap, so only the nearest can hold a state.
    domains.sort_unstable();
    let nearest = |state: usize| domains[..domains.partition_point(|&domain| domain < state)].last();
    active.iter().partition(|&&state| nearest(state).is_some_and(|&domain| chart.encloses(domain, state)))
}

impl Planner<'_> {
    fn run(&mut self, block: &Block) {
        let acts =
            block.iter().enumerate().map(|(at, action)| Operation::Act(Arc::clone(action), block.len() - at - 1));
        self.operations.extend(acts);
    }

    fn add_if(&mut self, is_needed: bool, operation: Operation) {
        if is_needed {
            self.operations.push(operation);
        }
    }

    fn for_each_timer(&mut self, state: usize, plain: fn(usize) -> Operation, pausing: fn(usize) -> Operation) {
        let (transitions, timed) = (&self.chart.transitions, &self.chart.timed);
        let timed = timed[timed.partition_point(|it| it.0 < state)..].iter().take_while(|it| it.0 == state);
        self.operations
            .extend(timed.map(|&(_, number)| if transitions[number].pauses { pausing } else { plain }(number)));
    }

    /// Returns what the histories of the exited states now remember.
    fn exit_states(&mut self, exits: &[usize], active: &[usize]) -> Histories {
        let (chart, mut recorded) = (self.chart, Histories::new());
        for &exit in exits {
            for &history in chart.states[exit].children.iter().filter(|&&child| chart.states[child].kind.is_history()) {
                let is_kept = |&state: &usize| match chart.states[history].kind {
                    StateKind::DeepHistory => chart.states[state].kind.is_leaf() && chart.encloses(exit, state),
                    _ => chart.states[state].parent == Some(exit),
                };
                let states: Rc<[usize]> = active.iter().copied().filter(is_kept).collect();
                self.operations.push(Operation::Remember(history, Rc::clone(&states)));
                recorded.insert(history, states);
            }
        }
        for &exit in exits.iter().rev() {
            chart.states[exit].on_exit.iter().for_each(|block| self.run(block));
            self.for_each_timer(exit, Operation::StopTimer, Operation::PauseTimer);
            self.add_if(!chart.states[exit].invokes.is_empty(), Operation::CancelInvokes(exit));
            self.add_if(chart.program.reads().states, Operation::Mark(exit, false));
        }
        recorded
    }

    /// `active` are the states that stay.
    fn enter_states(&mut self, entry: &EntrySet, mut active: Vec<usize>) {
        let chart = self.chart;
        // The default content of a history runs after its parent's entry, or first if that parent is not entered.
        let defaulted = |parent: &dyn Fn(usize) -> bool| -> Vec<usize> {
            let is_chosen = |&history: &usize| {
                chart.states[history].kind.is_history() && chart.states[history].parent.is_some_and(parent)
            };
            entry.defaults.iter().copied().filter(|_| entry.recalls).filter(is_chosen).collect()
        };
        for history in defaulted(&|parent| !entry.states.contains(&parent)) {
            self.run(&chart.states[history].initial_content);
        }
        for &index in &entry.states {
            let state = &chart.states[index];
            active.insert(active.partition_point(|&earlier| earlier < index), index);
            self.add_if(chart.program.reads().states, Operation::Mark(index, true));
            self.add_if(chart.binds_late && index > 0 && !state.data.is_empty(), Operation::BindData(index));
            self.add_if(!state.invokes.is_empty(), Operation::AwaitInvokes(index));
            state.on_entry.iter().for_each(|block| self.run(block));
            self.for_each_timer(index, Operation::StartTimer, Operation::ResumeTimer);
            let histories = if entry.recalls { defaulted(&|parent| parent == index) } else { Vec::new() };
            for owner in entry.defaults.get(&index).into_iter().chain(&histories) {
                self.run(&chart.states[*owner].initial_content);
            }
            if state.kind == StateKind::Final {
                self.raise_done(index, &active);
            }
        }
    }

    /// A final state completes its parent, and perhaps with that the parallel states around it.
    fn raise_done(&mut self, last: usize, active: &[usize]) {
        let chart = self.chart;
        for (level, state) in chart.lineage(last).skip(1).take_while(|&state| state > 0).enumerate() {
            if (level > 0 && chart.states[state].kind != StateKind::Parallel)
                || !is_in_final_state(chart, state, active)
            {
                return;
            }
            self.operations.push(Operation::Done(state, (level == 0).then_some(last)));
        }
    }
}

fn is_in_final_state(chart: &Chart, state: usize, active: &[usize]) -> bool {
    let is_active_final =
        |state: &usize| chart.states[*state].kind == StateKind::Final && active.binary_search(state).is_ok();
    let mut waiting = vec![state];
    while let Some(index) = waiting.pop() {
        let state = &chart.states[index];
        match state.kind {
            StateKind::Parallel => {
                waiting.extend(state.children.iter().filter(|&&child| !chart.states[child].kind.is_history()))
            }
            _ if is_active_final(&index) || state.children.iter().any(is_active_final) => {}
            _ => return false,
        }
    }
    true
}
