//! Running the automaton's code, and doing what it leaves to a turn.

use std::rc::Rc;

use evtick_runtime::Result;
use evtick_script::{Failure, Label};

use super::chores::Clerk;
use super::turn::{Outcome, Stop, Turn};
use crate::algorithm::select_transitions;
use crate::automaton::{Exit, Task, Then};
use crate::events::Class;
use crate::{ActionKind, Block};

impl Turn<'_, '_, '_> {
    /// Takes the transitions that an event of `class` enables, and perhaps the eventless ones that follow.
    #[inline(always)]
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

    #[inline(always)]
    pub(super) fn follow(&mut self, start: Label) -> Result<Outcome> {
        let stop = self.run(start);
        self.go_on(stop)
    }

    #[inline(never)]
    fn run(&mut self, start: Label) -> Stop {
        let (occasion, code, session) = (&mut *self.occasion, self.automaton.code(), &mut *self.session);
        let (bag, extras) = (occasion.bag.as_ref().map_or(&[][..], |bag| bag), &mut session.extras);
        occasion.progress.deadline = self.shared.sleep;
        let clerk = &mut Clerk { chores: &code.chores, bag, extras, shared: self.shared, has_left_events: false };
        let stop = session.machine.follow(&code.routine, start, clerk, &mut occasion.progress, occasion.context);
        self.shared.sleep = occasion.progress.deadline;
        stop
    }

    /// Goes on from where the code has stopped, until it has nothing more to do.
    #[inline(always)]
    pub(super) fn go_on(&mut self, stop: Stop) -> Result<Outcome> {
        match self.arrive(&stop) {
            Some(outcome) => Ok(outcome),
            // A step that stops the run is the one that a reader most wants to see.
            None => self.go_on_from(stop).inspect_err(|_| self.close_step()),
        }
    }

    /// Takes the configuration that the code has stopped in, and gives the outcome if the code is through.
    #[inline(always)]
    fn arrive(&mut self, stop: &Stop) -> Option<Outcome> {
        let (Ok(number) | Err(Failure(_, number))) = stop;
        let Exit { configuration, then, .. } = &self.automaton.code().exits[*number as usize];
        configuration.iter().for_each(|configuration| self.session.move_to(configuration));
        match (then, stop) {
            (Then::Rest, Ok(_)) => Some(Outcome::Rested),
            (Then::Done, Ok(_)) => Some(Outcome::Moved),
            (Then::Stay, Ok(_)) => Some(Outcome::Untaken),
            _ => None,
        }
    }

    #[inline(never)]
    fn go_on_from(&mut self, mut stop: Stop) -> Result<Outcome> {
        loop {
            let (Ok(number) | Err(Failure(_, number))) = stop;
            let then = self.automaton.code().exits[number as usize].then.clone();
            let next = self.take_turning(then, stop)?;
            stop = self.run(next);
            if let Some(outcome) = self.arrive(&stop) {
                return Ok(outcome);
            }
        }
    }

    /// Where to go on after a task or an error, or where the code does not know the way.
    fn take_turning(&mut self, then: Then, stop: Stop) -> Result<Label> {
        match (then, stop) {
            (Then::Perform(task, next, aborted), Ok(_)) => Ok(if self.perform(&task)? { next } else { aborted }),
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

    /// Does a task, and says whether its block goes on.
    fn perform(&mut self, task: &Task) -> Result<bool> {
        let data = self.automaton.code().routine.take_handed();
        match task {
            Task::Operation(operation) => return self.operate(operation, data),
            Task::Finish(action) => return self.act(action, Some(data)),
            Task::Note(step) => self.note_step(step),
            Task::Move(step) => {
                self.session.configuration = self.automaton.code_mut().after(&self.session.configuration, step);
            }
        }
        Ok(true)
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
