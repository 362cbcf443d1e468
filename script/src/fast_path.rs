//! Joining pieces of code into a graph of steps that runs without a host.

use std::sync::Arc;

use evtick_runtime::{Context, Name, Value};

use crate::native::shortcut::{Amount, Formula, Operator, Shortcut, Term, Test};
use crate::native::step::{self, Change, Effect, Payload, Quantity, Question, QueueChange, Step, Work};
use crate::program::Compiled;
use crate::{Expression, Machine, Program, Script};

/// A place in a [`FastPath`]: one of its steps, or one of its exits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub(crate) u32);

impl Label {
    /// The exit of this number, whose meaning is up to the caller.
    #[inline]
    pub const fn exit(number: usize) -> Label {
        Label(!(number as u32))
    }
}

/// Where a piece of code leads.
#[derive(Clone, Copy, Debug)]
pub struct Onward {
    /// When it is done, or for a condition when that holds.
    pub next: Label,
    /// When it has to be run in the usual way. It has then changed nothing.
    pub detour: Label,
}

/// The commonest shapes of a program's code, joined into a graph, for a caller to whom a host costs too much.
///
/// It is built from its exits backwards: each method adds one piece of code, and gives the label to reach that by.
/// Code that has no shortcut, as all code on QuickJS, gives its detour.
pub struct FastPath {
    program: Arc<Program>,
    steps: Vec<Step>,
}

impl FastPath {
    /// One without any steps.
    pub fn new(program: &Arc<Program>) -> FastPath {
        FastPath { program: Arc::clone(program), steps: Vec::new() }
    }

    /// Runs from `start` to an exit, and gives its number. `machine` must be an instance of the same program.
    ///
    /// `mail` is the value of the message being handled, if any. A [`sleep`](FastPath::sleep) sets `deadline`.
    #[inline(always)]
    pub fn follow(
        &self,
        start: Label,
        machine: &mut Machine,
        mail: Option<&mut Value>,
        deadline: &mut evtick_runtime::Time,
        context: &mut Context,
    ) -> usize {
        !step::follow(&self.steps, start.0, machine.native_slots(), mail, deadline, context) as usize
    }

    /// Evaluates a condition, and goes to `otherwise` if it is false.
    pub fn branch(&mut self, condition: Expression, otherwise: Label, onward: Onward) -> Label {
        match self.shortcut(condition.0) {
            Shortcut::Test(test) => self.fork(test, otherwise, onward),
            Shortcut::Amount(Amount::Term(Term::Slot(slot))) => self.fork(Test::Flag(slot), otherwise, onward),
            _ => onward.detour,
        }
    }

    /// Makes the step at `from`, if that is one, lead to `new` where it led to the exit `old`.
    pub fn redirect(&mut self, from: Label, old: Label, new: Label) {
        if let Some(Step { next, otherwise, .. }) = self.steps.get_mut(from.0 as usize) {
            [next, otherwise].into_iter().filter(|target| **target == old.0).for_each(|target| *target = new.0);
        }
    }

    /// Runs a script or an assignment. If it `may_take_mail`, no later code may read `_event.data`.
    pub fn run(&mut self, script: Script, may_take_mail: bool, onward: Onward) -> Label {
        match self.shortcut(script.0) {
            Shortcut::Assign(slot, amount) => self.use_amount(
                amount,
                &|quantity| Work::Change(slot, Change::to(slot, quantity, may_take_mail)),
                onward,
            ),
            other => match Change::of(other, may_take_mail) {
                Some((slot, change)) => self.add(Work::Change(slot, change), onward),
                None => onward.detour,
            },
        }
    }

    /// Sets the deadline to that many seconds from now.
    pub fn sleep(&mut self, delay: Expression, onward: Onward) -> Label {
        let Shortcut::Amount(amount) = self.shortcut(delay.0) else { return onward.detour };
        self.use_amount(amount, &|delay| Work::Effect(Effect::Sleep(delay)), onward)
    }

    /// Clears the deadline.
    pub fn sleep_for_ever(&mut self, onward: Onward) -> Label {
        self.add(Work::Effect(Effect::Sleep(Quantity { term: Term::Number(f64::INFINITY), is_drawn: false })), onward)
    }

    /// Sends a message, by default null. While there is mail it takes the detour, since input never causes output.
    pub fn send(&mut self, port: Name, value: Option<Expression>, onward: Onward) -> Label {
        let Some(payload) = Payload::of(value.map(|value| self.shortcut(value.0))) else { return onward.detour };
        self.add(Work::Effect(Effect::Send(port, payload)), onward)
    }

    /// Adds a sample to a statistic, or if it `is_level` sets a time-weighted quantity.
    pub fn measure(&mut self, name: Name, value: Expression, is_level: bool, onward: Onward) -> Label {
        let (term, onward) = match self.shortcut(value.0) {
            Shortcut::Amount(Amount::Term(term)) => (term, onward),
            // Dropping the first item cannot fail once it has been read.
            Shortcut::LessShifted(term, slot) => {
                let first = Term::Other(Box::new(Formula::First(slot)));
                let next = self.add(Work::Change(slot, Change::Queue(QueueChange::DropFront)), onward);
                (Term::Other(Box::new(Formula::Arithmetic(Operator::Subtract, term, first))), Onward { next, ..onward })
            }
            _ => return onward.detour,
        };
        self.add(Work::Effect(Effect::Measure(is_level, name, term)), onward)
    }

    fn shortcut(&self, code: u32) -> Shortcut {
        match &self.program.compiled {
            Compiled::Native(program) => program.shortcuts[code as usize].clone(),
            Compiled::QuickJs(_) => Shortcut::None,
        }
    }

    fn add(&mut self, work: Work, Onward { next, detour }: Onward) -> Label {
        self.steps.push(Step { work, next: next.0, otherwise: next.0, detour: detour.0 });
        Label(self.steps.len() as u32 - 1)
    }

    fn fork(&mut self, test: Test, otherwise: Label, Onward { next, detour }: Onward) -> Label {
        let (question, is_negated) = Question::of(test);
        let (next, otherwise) = if is_negated { (otherwise.0, next.0) } else { (next.0, otherwise.0) };
        self.steps.push(Step { work: Work::Ask(question), next, otherwise, detour: detour.0 });
        Label(self.steps.len() as u32 - 1)
    }

    /// A choice becomes a branch, with a step for each of its alternatives.
    fn use_amount(&mut self, amount: Amount, work: &dyn Fn(Quantity) -> Work, onward: Onward) -> Label {
        match amount {
            Amount::Term(term) => self.add(work(Quantity { term, is_drawn: false }), onward),
            Amount::Exponential(term) => self.add(work(Quantity { term, is_drawn: true }), onward),
            Amount::Choice(choice) => {
                let (test, then, otherwise) = *choice;
                let [next, otherwise] = [then, otherwise].map(|amount| self.use_amount(amount, work, onward));
                self.fork(test, otherwise, Onward { next, ..onward })
            }
        }
    }
}

impl Program {
    /// The value of an expression that is a number as it is written, if the program is native.
    #[doc(hidden)]
    pub fn literal_number(&self, expression: Expression) -> Option<f64> {
        let Compiled::Native(program) = &self.compiled else { return None };
        program.shortcuts[expression.0 as usize].constant()
    }
}
