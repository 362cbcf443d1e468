//! Joining pieces of code into a graph of steps that runs without a host.

use std::sync::Arc;

use evtick_runtime::{Context, Name, Value, ValueType};

use crate::native::shortcut::{Amount, Formula, Operator, Shortcut, Term, Test};
use crate::native::step::{
    self, Change, Effect, NumberChange, OtherChange, Payload, Quantity, Question, QueueChange, Step, Work,
};
use crate::program::Compiled;
use crate::{Expression, Machine, Program, Script, Variable};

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
            Shortcut::Increment(slot, step) => self.change(slot, Change::Number(NumberChange::Add(step)), onward),
            Shortcut::Enqueue(slot) if may_take_mail => self.change(slot, Change::Queue(QueueChange::PushMail), onward),
            Shortcut::Push(slot, term) => self.change(slot, Change::Queue(QueueChange::Push(term)), onward),
            Shortcut::Assign(slot, amount) => self.store(slot, Shortcut::Amount(amount), may_take_mail, onward),
            Shortcut::Store(slot, value) => self.store(slot, *value, may_take_mail, onward),
            _ => onward.detour,
        }
    }

    /// Sets a variable to the value of an expression.
    pub fn bind(&mut self, variable: Variable, expression: Expression, onward: Onward) -> Label {
        self.store(variable.0 as usize, self.shortcut(expression.0), false, onward)
    }

    /// As [`bind`](FastPath::bind), for an expression in which `alias` stands for the mail, which is then moved.
    pub fn bind_mail(&mut self, variable: Variable, expression: Expression, alias: Variable, onward: Onward) -> Label {
        let (target, alias) = (variable.0 as usize, alias.0 as usize);
        match self.shortcut(expression.0) {
            Shortcut::Amount(Amount::Term(Term::Slot(slot))) if slot == alias => {
                self.change(target, Change::Other(OtherChange::Mail), onward)
            }
            Shortcut::Appended(slot, item) if (slot, item) == (target, alias) => {
                self.change(slot, Change::Queue(QueueChange::PushMail), onward)
            }
            _ => onward.detour,
        }
    }

    /// Takes the detour unless a variable's value is of this type.
    pub fn require(&mut self, variable: Variable, value_type: &ValueType, onward: Onward) -> Label {
        self.change(variable.0 as usize, Change::Other(OtherChange::Require(value_type.clone())), onward)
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
        let payload = match value.map(|value| self.shortcut(value.0)) {
            None => Payload::Constant(None),
            Some(Shortcut::Shift(slot)) => Payload::First(slot, false),
            Some(Shortcut::Amount(Amount::Term(Term::Number(number)))) => Payload::Constant(Some(number)),
            Some(Shortcut::None) => return onward.detour,
            Some(other) => Payload::Other(Box::new(other)),
        };
        self.add(Work::Effect(Effect::Send(port, payload)), onward)
    }

    /// As [`send`](FastPath::send). If the value is a queue's first item, it is moved out and leaves null behind.
    pub fn send_spent(&mut self, port: Name, value: Expression, onward: Onward) -> Label {
        match self.shortcut(value.0) {
            Shortcut::Front(slot) => self.add(Work::Effect(Effect::Send(port, Payload::First(slot, true))), onward),
            _ => self.send(port, Some(value), onward),
        }
    }

    /// Adds a sample to a statistic, or if it `is_level` sets a time-weighted quantity.
    pub fn measure(&mut self, name: Name, value: Expression, is_level: bool, onward: Onward) -> Label {
        let (term, onward) = match self.shortcut(value.0) {
            Shortcut::Amount(Amount::Term(term)) => (term, onward),
            // Dropping the first item cannot fail once it has been read.
            Shortcut::LessShifted(term, slot) => {
                let first = Term::Other(Box::new(Formula::First(slot)));
                let next = self.change(slot, Change::Queue(QueueChange::DropFront), onward);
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
        let (question, is_negated) = match test {
            Test::Value(relation, slot, constant) if let Some((range, is_negated)) = relation.range(constant) => {
                (Question::IsWithin(slot, range), is_negated)
            }
            Test::Length(relation, slot, constant) if let Some((range, is_negated)) = relation.range(constant) => {
                (Question::LengthIsWithin(slot, range), is_negated)
            }
            other => (Question::Holds(other), false),
        };
        let (next, otherwise) = if is_negated { (otherwise.0, next.0) } else { (next.0, otherwise.0) };
        self.steps.push(Step { work: Work::Ask(question), next, otherwise, detour: detour.0 });
        Label(self.steps.len() as u32 - 1)
    }

    fn change(&mut self, slot: usize, change: Change, onward: Onward) -> Label {
        self.add(Work::Change(slot, change), onward)
    }

    fn store(&mut self, target: usize, value: Shortcut, may_take_mail: bool, onward: Onward) -> Label {
        let change = match value {
            Shortcut::Amount(Amount::Term(Term::Other(formula)))
                if matches!(*formula, Formula::Data(None)) && may_take_mail =>
            {
                Change::Other(OtherChange::Mail)
            }
            Shortcut::Amount(amount) => {
                return self.use_amount(amount, &|quantity| Work::Change(target, assignment(target, quantity)), onward);
            }
            Shortcut::Literal(literal) => Change::Other(OtherChange::Literal(literal)),
            Shortcut::Rest(slot) if slot == target => Change::Queue(QueueChange::DropFront),
            Shortcut::Shift(slot) => Change::Other(OtherChange::Shifted(slot)),
            _ => return onward.detour,
        };
        self.change(target, change, onward)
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

fn assignment(target: usize, quantity: Quantity) -> Change {
    match (&quantity.term, quantity.is_drawn) {
        (Term::Slot(source), false) => Change::Other(OtherChange::Copy(*source)),
        (Term::Other(formula), false) if let Some(slot) = formula.subtracted_from(target) => {
            Change::Number(NumberChange::Subtract(slot))
        }
        _ => Change::Number(NumberChange::Set(quantity)),
    }
}

impl Program {
    /// The value of an expression that is a number as it is written, if the program is native.
    #[doc(hidden)]
    pub fn literal_number(&self, expression: Expression) -> Option<f64> {
        let Compiled::Native(program) = &self.compiled else { return None };
        let Shortcut::Amount(Amount::Term(Term::Number(number))) = program.shortcuts[expression.0 as usize] else {
            return None;
        };
        Some(number)
    }
}
