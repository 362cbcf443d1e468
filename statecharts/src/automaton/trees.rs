//! The trees of guards and the steps at their leaves, as code.

use std::rc::Rc;
use std::sync::Arc;

use evtick_script::Label;

use super::code::{Code, Node};
use super::{Configuration, Handling, Reaction, Task, Then};
use crate::Block;
use crate::algorithm::{Histories, Step, candidates};
use crate::content::Handle;
use crate::events::Class;

/// For how many contents of the histories a step is remembered.
const MOST_PLANS: usize = 16;

impl Code {
    /// The active states that events of `class` can touch.
    fn part(&mut self, configuration: &Configuration, class: Class) -> Rc<[usize]> {
        match &mut self.scopes {
            Some(scopes) => scopes.part(&self.chart, &configuration.active, class),
            None => Rc::clone(&configuration.active),
        }
    }

    /// Says that the code that is written next runs in `configuration`.
    fn write_for(&mut self, configuration: &Rc<Configuration>) {
        self.present = Some(Rc::clone(configuration)).filter(|_| self.scopes.is_none());
    }

    /// A node that is not known yet.
    fn add_node(&mut self, class: Class, parent: Option<(usize, bool)>, start: Label) -> usize {
        self.routine.place(start);
        self.stop(Then::Explore(class, self.nodes.len()));
        self.nodes.push(Node { start, parent, branches: None });
        self.nodes.len() - 1
    }

    /// The root of a tree, and as much of its reaction as depends on nothing else. No other code may be under way.
    fn tree(&mut self, configuration: &Rc<Configuration>, class: Class) -> (usize, Reaction) {
        let key = (class, self.part(configuration, class));
        if let Some(&known) = self.trees.get(&key) {
            return known;
        }
        self.write_for(configuration);
        let (start, chart) = (self.routine.label(), Arc::clone(&self.chart));
        let (reads, mut takers) = (chart.program.reads(), candidates(&chart, &key.1, class).peekable());
        let is_awaited = takers.peek().is_some();
        let is_read = reads.event && (chart.shares_event || takers.any(|number| chart.transitions[number].reads_event));
        drop(takers);
        let handling = match is_read {
            _ if self.needs_events => Handling::Event,
            true if reads.event_fields || chart.looks_at_bag => Handling::Event,
            true => Handling::Data,
            false => Handling::Nothing,
        };
        let tree =
            (self.add_node(class, None, start), Reaction { class, start, handling, is_awaited, is_deferred: false });
        self.words += 16 + if self.scopes.is_some() { key.1.len() } else { 0 };
        *self.trees.entry(key).or_insert(tree)
    }

    pub(super) fn reaction(&mut self, configuration: &Rc<Configuration>, class: Class) -> Reaction {
        let (mut reaction, chart) = (self.tree(configuration, class).1, &self.chart);
        let defers = |&state: &usize| chart.classes.is_within(class, &chart.states[state].deferred);
        reaction.is_deferred = chart.defers && configuration.active.iter().any(defers);
        let is_idle = !(reaction.is_awaited || configuration.has_eventless || self.needs_events);
        reaction.handling = match reaction.handling {
            _ if configuration.end.is_some() => Handling::Ignore,
            _ if reaction.is_deferred && is_idle => Handling::Defer,
            _ if reaction.is_deferred => Handling::Event,
            _ if is_idle => Handling::Ignore,
            handling => handling,
        };
        // Only configurations that are interned can be found again, to forget it.
        if configuration.is_interned {
            configuration.remember(reaction);
        }
        reaction
    }

    /// The answers of the guards that lead to a node.
    pub(crate) fn answers_before(&self, node: usize) -> Vec<bool> {
        let above = std::iter::successors(self.nodes[node].parent, |above| self.nodes[above.0].parent);
        let mut answers: Vec<bool> = above.map(|above| above.1).collect();
        answers.reverse();
        answers
    }

    /// Adds what a selection found: the `guards` that it evaluated, with their answers, and the `transitions`.
    ///
    /// Gives the start of the code for the outcome.
    pub(crate) fn learn(
        &mut self,
        from: &Rc<Configuration>,
        class: Class,
        guards: &[(Handle, bool)],
        transitions: Vec<usize>,
    ) -> Label {
        self.forget_if_full();
        let mut node = self.tree(from, class).0;
        self.write_for(from);
        for &(guard, answer) in guards {
            let branches = self.nodes[node].branches.unwrap_or_else(|| self.write_guard(node, guard, class));
            node = branches + usize::from(answer);
        }
        let start = self.nodes[node].start;
        if transitions.is_empty() {
            self.routine.place(start);
            self.stop(if class == Class::NONE { Then::Rest } else { Then::Stay });
            return start;
        }
        let step = Step::plan(&Arc::clone(&self.chart), &self.part(from, class), transitions, &Histories::new());
        if step.recalls {
            self.routine.place(start);
            self.stop(Then::Plan(step.transitions.into(), class));
        } else {
            self.write_step(start, from, step, class);
        }
        start
    }

    fn write_guard(&mut self, node: usize, guard: Handle, class: Class) -> usize {
        let [no, yes] = [(); 2].map(|()| self.routine.label());
        self.routine.place(self.nodes[node].start);
        self.on_error(Then::GuardThrew(guard, class, no));
        self.routine.ask(guard.expression, no);
        self.routine.jump(yes);
        let branches = self.add_node(class, Some((node, false)), no);
        self.add_node(class, Some((node, true)), yes);
        *self.nodes[node].branches.insert(branches)
    }

    /// The code of a step that is planned with what the histories remember.
    pub(crate) fn plan(
        &mut self,
        from: &Rc<Configuration>,
        class: Class,
        transitions: &Rc<[usize]>,
        histories: &Histories,
    ) -> Label {
        self.forget_if_full();
        let key = (Rc::as_ptr(from), class, Rc::clone(transitions));
        let plans = self.plans.get(&key).map_or(&[][..], Vec::as_slice);
        if let Some(known) = plans.iter().find(|plan| plan.0 == *histories) {
            return known.1;
        }
        // The address of a configuration that is not interned may become another's.
        let has_room = from.is_interned && plans.len() < MOST_PLANS;
        let start = self.plan_anew(from, class, transitions, histories);
        if has_room {
            self.words += 32 + 4 * histories.len();
            self.plans.entry(key).or_default().push((histories.clone(), start));
        }
        start
    }

    fn plan_anew(
        &mut self,
        from: &Rc<Configuration>,
        class: Class,
        transitions: &Rc<[usize]>,
        histories: &Histories,
    ) -> Label {
        let part = self.part(from, class);
        let step = Step::plan(&self.chart, &part, transitions.to_vec(), histories);
        let key = (part, Rc::clone(transitions), [&step.entered[..], &[class.0 as usize], &step.defaults].concat());
        self.steps.get(&key).copied().unwrap_or_else(|| {
            let start = self.routine.label();
            self.words += 2 * key.2.len();
            self.write_step(start, from, step, class);
            *self.steps.entry(key).or_insert(start)
        })
    }

    /// The code of the step that starts the chart.
    pub(crate) fn start(&mut self, unstarted: &Rc<Configuration>) -> Label {
        self.start.unwrap_or_else(|| {
            let (start, step) = (self.routine.label(), Step::plan(&self.chart, &[], Vec::new(), &Histories::new()));
            self.write_step(start, unstarted, step, Class::ANY);
            *self.start.insert(start)
        })
    }

    /// The code that leaves every active state.
    pub(crate) fn end(&mut self, from: &Configuration) -> Label {
        let key = (Rc::clone(&from.active), Rc::default(), Vec::new());
        self.steps.get(&key).copied().unwrap_or_else(|| {
            let start = self.begin_alone();
            self.operations(&Step::plan_exit(&self.chart, &from.active));
            self.stop(Then::Done);
            *self.steps.entry(key).or_insert(start)
        })
    }

    /// The code of a block of the chart that belongs to no step.
    pub(crate) fn block(&mut self, block: &Block) -> Label {
        self.blocks.get(&block.as_ptr()).copied().unwrap_or_else(|| {
            let (start, end) = (self.begin_alone(), self.routine.label());
            block.iter().for_each(|action| self.action(action, end));
            self.routine.place(end);
            self.stop(Then::Done);
            *self.blocks.entry(block.as_ptr()).or_insert(start)
        })
    }

    /// Starts code that leaves the configuration as it is.
    fn begin_alone(&mut self) -> Label {
        let start = self.routine.label();
        self.present = None;
        self.routine.place(start);
        self.on_error(Then::Fail);
        start
    }

    /// A failure names the states that the step leads to, so the configuration changes first.
    fn write_step(&mut self, start: Label, from: &Configuration, mut step: Step, class: Class) {
        let next = self.scopes.is_none().then(|| self.intern(from.active_after(&step)));
        let goes_on = next.as_ref().filter(|next| next.has_eventless && next.end.is_none() && !self.role.is_watched);
        let eventless = goes_on.map(|next| self.tree(next, Class::NONE).1.start);
        let rests = next.as_ref().is_some_and(|next| !next.has_eventless && next.end.is_none());
        let (operations, step) = (std::mem::take(&mut step.operations), Rc::new(step));
        self.words += step.exited.len() + step.entered.len() + step.transitions.len();

        self.present = next;
        self.routine.place(start);
        self.on_error(Then::Fail);
        if self.scopes.is_some() && !(step.exited.is_empty() && step.entered.is_empty()) {
            self.perform(Task::Move(Rc::clone(&step)), None);
        }
        if self.role.is_covered && !self.role.is_invoked {
            step.transitions.iter().for_each(|&transition| self.routine.fired(transition as u32));
            step.entered.iter().for_each(|&state| self.routine.entered(self.chart.states[state].id));
        }
        if self.role.is_watched {
            self.perform(Task::Note(step), None);
        }
        self.operations(&operations);
        if class == Class::NONE {
            self.unless(|code, endless| code.routine.count_microstep(endless), |code| code.stop(Then::Endless));
        }
        match eventless {
            Some(eventless) => self.routine.jump(eventless),
            None => self.stop(if rests && !self.role.is_watched { Then::Rest } else { Then::Done }),
        }
    }
}
