//! Running the automaton's code, and doing what it leaves to a turn.

use std::rc::Rc;

use evtick_runtime::Result;
use evtick_script::{Failure, Label, Posted, Progress};

use super::turn::Turn;
use crate::algorithm::{Step, select_transitions};
use crate::automaton::{Exit, Task, Then};
use crate::events::Class;
use crate::{ActionKind, Block};

/// How a routine stopped.
pub(super) type Stop = Result<u32, Failure>;

/// What came of running some code.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    /// No transition took the event.
    Untaken,
    /// Eventless transitions are still to be tried.
    Moved,
    /// No eventless transition is enabled.
    Rested,
}

impl Turn<'_, '_, '_> {
    /// Takes the transitions that an event of `class` enables, and perhaps the eventless ones that follow.
    #[inline]
    pub(super) fn react(&mut self, class: Class) -> Result<Outcome> {
        self.forget_failed_guards(class);
        let reaction = self.automaton.reaction(&self.session.configuration, class);
        if !reaction.is_awaited {
            return Ok(if class == Class::NONE { Outcome::Rested } else { Outcome::Untaken });
        }
        self.follow(reaction.start)
    }

    pub(super) fn run_block(&mut self, block: &Block) -> Result<()> {
        let Some(start) = block.first().map(|_| self.automaton.code_mut().block(block)) else { return Ok(()) };
        self.follow(start).map(drop)
    }

    pub(super) fn follow(&mut self, start: Label) -> Result<Outcome> {
        let stop = self.run(start);
        self.go_on(stop)
    }

    #[inline]
    fn run(&mut self, start: Label) -> Stop {
        let (occasion, code) = (&mut *self.occasion, self.automaton.code());
        let mut progress = Progress { deadline: self.shared.sleep, ..occasion.progress };
        let bag = occasion.bag.as_ref().map_or(&[][..], |bag| bag);
        let stop = self.session.machine.follow(&code.routine, start, bag, &mut progress, occasion.context);
        (self.shared.sleep, occasion.progress) = (progress.deadline, progress);
        stop
    }

    /// Goes on from where the code has stopped, until it has nothing more to do.
    pub(super) fn go_on(&mut self, stop: Stop) -> Result<Outcome> {
        // A step that stops the run is the one that a reader most wants to see.
        self.go_on_from(stop).inspect_err(|_| self.close_step())
    }

    #[inline]
    fn go_on_from(&mut self, mut stop: Stop) -> Result<Outcome> {
        loop {
            let (Ok(number) | Err(Failure(_, number))) = stop;
            let code = self.automaton.code();
            let Exit { configuration, then } = &code.exits[number as usize];
            configuration.iter().for_each(|configuration| self.session.configuration.clone_from(configuration));
            let outcome = match then {
                Then::Rest => Some(Outcome::Rested),
                Then::Done => Some(Outcome::Moved),
                Then::Stay => Some(Outcome::Untaken),
                _ => None,
            };
            if let (Some(outcome), Ok(_)) = (outcome, &stop) {
                let has_tasks = code.routine.has_posted();
                drop(code);
                return if has_tasks { self.do_tasks().map(|_| outcome) } else { Ok(outcome) };
            }
            let then = then.clone();
            drop(code);
            let goes_on = self.do_tasks()?;
            let next = match (then, stop) {
                (Then::Resume(next, aborted), Ok(_)) => {
                    if goes_on {
                        next
                    } else {
                        aborted
                    }
                }
                (then, stop) => self.take_turning(then, stop)?,
            };
            stop = self.run(next);
        }
    }

    /// Where to go on after an error, or where the code does not know the way.
    #[inline(never)]
    fn take_turning(&mut self, then: Then, stop: Stop) -> Result<Label> {
        match (then, stop) {
            (Then::Explore(class, node), Ok(_)) => self.explore(class, node),
            (Then::Plan(transitions, class), Ok(_)) => Ok(self.plan(class, &transitions)),
            (Then::GuardThrew(guard, class, next), Err(Failure(error, _))) => {
                self.note_failed_guard(guard, class, error).map(|()| next)
            }
            (Then::Raise(action, next), Err(Failure(error, _))) => match &action {
                Some(action) if let ActionKind::Send(send) = &action.kind => {
                    self.report(error.into(), send.id.clone(), &action.place).map(|()| next)
                }
                _ => self.raise_script_error(error).map(|()| next),
            },
            (_, Err(Failure(error, _))) => Err(error.into()),
            (_, Ok(_)) => Err(self.endless_macrostep()),
        }
    }

    /// Does the tasks that are posted, and says whether the last lets its block go on.
    #[inline(never)]
    fn do_tasks(&mut self) -> Result<bool> {
        let mut goes_on = true;
        loop {
            let code = self.automaton.code();
            let Some(Posted { task, data }) = code.routine.next_posted() else { return Ok(goes_on) };
            let task = Rc::clone(&code.tasks[task as usize]);
            drop(code);
            let done = match &*task {
                Task::Operation(operation) => self.operate(operation, data),
                Task::Finish(action) => self.act(action, Some(data)),
                Task::Note(step) => Ok((self.note_taken(step), true).1),
                Task::Move(step) => {
                    Ok((self.session.configuration = self.session.configuration.after(step, self.chart), true).1)
                }
            };
            // Other instances share the routine, and so must find nothing posted.
            goes_on = done.inspect_err(|_| while self.automaton.code().routine.next_posted().is_some() {})?;
        }
    }

    #[inline(never)]
    fn note_taken(&mut self, step: &Step) {
        if self.session.id() == 0 {
            step.transitions.iter().for_each(|&transition| self.occasion.context.fired(transition as u32));
            step.entered.iter().for_each(|&state| self.occasion.context.entered(self.chart.states[state].id));
        }
        self.note_step(step);
    }

    /// Runs the algorithm for a node that has not been reached before. The guards above it are not evaluated again.
    fn explore(&mut self, class: Class, node: usize) -> Result<Label> {
        let (from, known) = (Rc::clone(&self.session.configuration), self.automaton.code().answers_before(node));
        let (mut known, mut guards) = (known.into_iter(), Vec::new());
        let transitions = select_transitions(self.chart, &from.active, class, |guard| {
            let answer = known.next().map_or_else(|| self.guard_holds(guard, class), Ok)?;
            guards.push((guard, answer));
            Ok(answer)
        })?;
        Ok(self.automaton.code_mut().learn(&from, class, &guards, transitions))
    }

    pub(super) fn plan(&mut self, class: Class, transitions: &Rc<[usize]>) -> Label {
        let none = Default::default();
        let histories = self.session.extras.as_ref().map_or(&none, |extras| &extras.histories);
        self.automaton.code_mut().plan(&self.session.configuration, class, transitions, histories)
    }
}
