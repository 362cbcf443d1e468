//! The steps of a [`FastPath`](crate::FastPath), and the loop that takes them.

use evtick_runtime::{Context, Name, Time, Value, ValueType};

use super::shortcut::{self, Amount, Formula, Lengths, Literal, Range, Shortcut, Term, Test};
use super::{Val, queue};

/// The three ways on are positions of steps. A position past the last step is an exit.
pub(crate) struct Step {
    pub(crate) work: Work,
    pub(crate) next: u32,
    /// For a test that fails.
    pub(crate) otherwise: u32,
    /// For work that gives up, having changed nothing.
    pub(crate) detour: u32,
}

// Work is sorted in threes, because a match of four or more becomes an indirect jump, which many virtual machines do
// not let the processor predict. The tags are plain, because decoding a packed one costs as much as the work.
// Each `usize` is a slot.

#[repr(u8)]
pub(crate) enum Work {
    Ask(Question),
    Change(usize, Change),
    Effect(Effect),
}

#[repr(u8)]
pub(crate) enum Question {
    IsWithin(usize, Range),
    LengthIsWithin(usize, Lengths),
    Holds(Test),
}

#[repr(u8)]
pub(crate) enum Change {
    Number(NumberChange),
    Queue(QueueChange),
    Other(OtherChange),
}

#[repr(u8)]
pub(crate) enum NumberChange {
    Add(f64),
    Subtract(usize),
    Set(Quantity),
}

#[repr(u8)]
pub(crate) enum QueueChange {
    PushMail,
    Push(Term),
    DropFront,
}

pub(crate) enum OtherChange {
    Copy(usize),
    Literal(Literal),
    Shifted(usize),
    Mail,
    /// No change: it gives up unless the value is of this type.
    Require(ValueType),
}

/// A number that is evaluated or drawn.
pub(crate) struct Quantity {
    pub(crate) term: Term,
    /// Whether the term is the mean of an exponential draw.
    pub(crate) is_drawn: bool,
}

#[repr(u8)]
pub(crate) enum Effect {
    Sleep(Quantity),
    Send(Name, Payload),
    /// Whether it is a level or a sample.
    Measure(bool, Name, Term),
}

#[repr(u8)]
pub(crate) enum Payload {
    /// The first message of a queue, which it leaves. If the flag is set, the others are dropped.
    First(usize, bool),
    /// A number, or null.
    Constant(Option<f64>),
    Other(Box<Shortcut>),
}

#[inline(always)]
pub(crate) fn follow(
    steps: &[Step],
    mut position: u32,
    slots: &mut [Val],
    mut mail: Option<&mut Value>,
    deadline: &mut Time,
    context: &mut Context,
) -> u32 {
    while let Some(step) = steps.get(position as usize) {
        position = step.take(slots, mail.as_deref_mut(), deadline, context).unwrap_or(step.detour);
    }
    position
}

impl Step {
    #[inline(always)]
    fn take(
        &self,
        slots: &mut [Val],
        mail: Option<&mut Value>,
        deadline: &mut Time,
        context: &mut Context,
    ) -> Option<u32> {
        match &self.work {
            Work::Ask(question) => {
                if !question.answer(slots, mail.as_deref(), context)? {
                    // A branch that the processor guesses is faster than a selection that it waits for.
                    std::hint::cold_path();
                    return Some(self.otherwise);
                }
            }
            Work::Change(slot, change) => change.apply(slots, *slot, mail, context)?,
            Work::Effect(effect) => effect.apply(slots, mail.as_deref(), deadline, context)?,
        }
        Some(self.next)
    }
}

impl Question {
    /// Also says whether its answer is the opposite of the test's.
    pub(crate) fn of(test: Test) -> (Question, bool) {
        match test {
            Test::Value(relation, slot, constant) if let Some((range, is_negated)) = relation.range(constant) => {
                (Question::IsWithin(slot, range), is_negated)
            }
            Test::Length(relation, slot, constant) if let Some((range, is_negated)) = relation.range(constant) => {
                (Question::LengthIsWithin(slot, range.lengths()), is_negated)
            }
            other => (Question::Holds(other), false),
        }
    }

    #[inline(always)]
    pub(crate) fn answer(&self, slots: &[Val], mail: Option<&Value>, context: &Context) -> Option<bool> {
        match *self {
            Question::IsWithin(slot, range) => Some(range.contains(slots.get(slot)?.as_number()?)),
            Question::LengthIsWithin(slot, lengths) => Some(lengths.contains(slots.get(slot)?.as_heap()?.length()?)),
            Question::Holds(Test::Flag(slot)) => shortcut::flag(slots, slot),
            Question::Holds(ref test) => test.other_holds(slots, mail, context),
        }
    }
}

impl Quantity {
    /// `None` for a choice, which takes a question too.
    pub(crate) fn of(amount: Amount) -> Option<Quantity> {
        match amount {
            Amount::Term(term) => Some(Quantity { term, is_drawn: false }),
            Amount::Exponential(term) => Some(Quantity { term, is_drawn: true }),
            Amount::Choice(_) => None,
        }
    }

    #[inline(always)]
    pub(crate) fn value(&self, slots: &[Val], mail: Option<&Value>, context: &mut Context) -> Option<f64> {
        let number = self.term.value(slots, mail, context)?;
        if self.is_drawn { context.random().exponential(number).ok() } else { Some(number) }
    }
}

impl Change {
    /// The slot that a statement changes, and how. If it `may_take_mail`, no later code may read the mail.
    pub(crate) fn of(statement: Shortcut, may_take_mail: bool) -> Option<(usize, Change)> {
        Some(match statement {
            Shortcut::Increment(slot, step) => (slot, Change::Number(NumberChange::Add(step))),
            Shortcut::Enqueue(slot) if may_take_mail => (slot, Change::Queue(QueueChange::PushMail)),
            Shortcut::Push(slot, term) => (slot, Change::Queue(QueueChange::Push(term))),
            Shortcut::Assign(slot, amount) => (slot, Change::to(slot, Quantity::of(amount)?, may_take_mail)),
            Shortcut::Store(slot, value) => match *value {
                Shortcut::Literal(literal) => (slot, Change::Other(OtherChange::Literal(literal))),
                Shortcut::Rest(source) if source == slot => (slot, Change::Queue(QueueChange::DropFront)),
                Shortcut::Shift(source) => (slot, Change::Other(OtherChange::Shifted(source))),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// The assignment of `quantity` to the slot `target`.
    pub(crate) fn to(target: usize, quantity: Quantity, may_take_mail: bool) -> Change {
        match (&quantity.term, quantity.is_drawn) {
            (Term::Slot(source), false) => Change::Other(OtherChange::Copy(*source)),
            (Term::Other(formula), false) if matches!(**formula, Formula::Data(None)) && may_take_mail => {
                Change::Other(OtherChange::Mail)
            }
            (Term::Other(formula), false) if let Some(slot) = formula.subtracted_from(target) => {
                Change::Number(NumberChange::Subtract(slot))
            }
            _ => Change::Number(NumberChange::Set(quantity)),
        }
    }

    #[inline(always)]
    pub(crate) fn apply(
        &self,
        slots: &mut [Val],
        slot: usize,
        mail: Option<&mut Value>,
        context: &mut Context,
    ) -> Option<()> {
        match self {
            Change::Number(change) => change.apply(slots, slot, mail.as_deref(), context),
            Change::Queue(QueueChange::PushMail) => queue::push(slots, slot, mail?),
            Change::Queue(QueueChange::Push(term)) => push(slots, slot, term, mail.as_deref(), context),
            Change::Queue(QueueChange::DropFront) => queue::drop_front(slots, slot),
            Change::Other(change) => change.apply(slots, slot, mail),
        }
    }
}

impl Payload {
    /// For the value of a message, which by default is null.
    pub(crate) fn of(value: Option<Shortcut>) -> Option<Payload> {
        Some(match value {
            None => Payload::Constant(None),
            Some(Shortcut::None) => return None,
            Some(Shortcut::Shift(slot)) => Payload::First(slot, false),
            Some(value) if let Some(number) = value.constant() => Payload::Constant(Some(number)),
            Some(other) => Payload::Other(Box::new(other)),
        })
    }

    #[inline(always)]
    pub(crate) fn send(&self, port: Name, slots: &mut [Val], context: &mut Context) -> Option<()> {
        let value = match *self {
            Payload::First(slot, empties) => queue::take_first(slots, slot, empties)?,
            Payload::Constant(number) => number.map_or(Value::Null, Value::Number),
            Payload::Other(ref value) => value.message(slots, context)?,
        };
        context.outputs().send(port, value);
        Some(())
    }
}

impl NumberChange {
    #[inline(always)]
    fn apply(&self, slots: &mut [Val], slot: usize, mail: Option<&Value>, context: &mut Context) -> Option<()> {
        match self {
            NumberChange::Add(step) => *number_in(slots, slot)? += step,
            NumberChange::Subtract(other) => {
                let amount = slots.get(*other)?.as_number()?;
                *number_in(slots, slot)? -= amount;
            }
            NumberChange::Set(quantity) => {
                let number = quantity.value(slots, mail, context)?;
                match number_in(slots, slot) {
                    Some(old) => *old = number,
                    None => slots[slot].replace(Val::Number(number)),
                }
            }
        }
        Some(())
    }
}

impl OtherChange {
    #[inline(never)]
    fn apply(&self, slots: &mut [Val], slot: usize, mail: Option<&mut Value>) -> Option<()> {
        let value = match self {
            OtherChange::Copy(source) => slots.get(*source)?.clone(),
            OtherChange::Literal(literal) => Val::from(*literal),
            OtherChange::Shifted(source) => Val::import(queue::take_first(slots, *source, false)?),
            OtherChange::Mail => Val::import(std::mem::take(mail?)),
            OtherChange::Require(value_type) => return slots.get(slot)?.is_of_type(value_type).then_some(()),
        };
        slots[slot].replace(value);
        Some(())
    }
}

impl Effect {
    #[inline(always)]
    fn apply(&self, slots: &mut [Val], mail: Option<&Value>, deadline: &mut Time, context: &mut Context) -> Option<()> {
        match self {
            Effect::Sleep(Quantity { term, is_drawn: false }) => {
                *deadline = context.deadline(term.value(slots, mail, context)?).ok()?;
            }
            Effect::Sleep(Quantity { term, is_drawn: true }) => {
                let (mean, undrawn) = (term.value(slots, mail, context)?, context.random().clone());
                let delay = context.random().exponential(mean).ok()?;
                *deadline = context.deadline(delay).map_err(|_| *context.random() = undrawn).ok()?;
            }
            Effect::Send(..) if mail.is_some() => return None,
            Effect::Send(port, payload) => payload.send(*port, slots, context)?,
            Effect::Measure(is_level, name, term) => {
                let value = term.value(slots, mail, context).filter(|value| value.is_finite())?;
                if context.recording().measures {
                    measure(*is_level, *name, value, context);
                }
            }
        }
        Some(())
    }
}

#[inline(always)]
fn number_in(slots: &mut [Val], slot: usize) -> Option<&mut f64> {
    if let Val::Number(number) = slots.get_mut(slot)? { Some(number) } else { None }
}

#[inline(never)]
fn push(slots: &mut [Val], slot: usize, term: &Term, mail: Option<&Value>, context: &Context) -> Option<()> {
    let number = term.value(slots, mail, context)?;
    queue::push(slots, slot, &mut Value::Number(number))
}

#[inline(never)]
fn measure(is_level: bool, name: Name, value: f64, context: &mut Context) {
    if is_level { context.level(name, value) } else { context.observe(name, value) }
}
