//! Single shortcuts, for a notation that takes its expressions apart and joins the pieces in its own way.
//!
//! Each piece runs without a host. It does exactly what its code means, or gives `None` having changed nothing.
//! The default of each kind always gives `None`.

use evtick_runtime::{Context, Name, Value, ValueType};

use crate::native::shortcut::{Amount, Range, Shortcut, Term};
use crate::native::step::{Change, OtherChange, Payload, Quantity, Question, QueueChange};
use crate::native::{Finder, Val, queue};
use crate::program::Compiled;
use crate::{Machine, Program, Tree, Variable};

const NO_SLOT: usize = usize::MAX;

/// The variables of a machine, lent to pieces of its program.
pub struct Slots<'a>(&'a mut [Val]);

/// Finds the pieces for trees, whose depth the caller has to bound.
pub struct Pieces<'a>(Finder<'a>);

/// A comparison, or a variable that holds a boolean.
pub struct Condition(Question);

/// A number that is evaluated or drawn.
pub struct Number(Quantity);

/// A change to a variable, or the sending of a message.
pub struct Operation(Action);

// In threes, as the steps of a fast path are. Each `usize` is a slot.
#[repr(u8)]
enum Action {
    /// Whether the queue is emptied first.
    PushMail(usize, bool),
    Send(Name, Payload),
    Other(usize, OtherAction),
}

#[repr(u8)]
enum OtherAction {
    Change(Change),
    Empty,
    PushMailOf(ValueType),
}

impl<'a> Pieces<'a> {
    /// `None` unless the program is native. No piece reads a `stale` variable, and `mail` stands for the mail.
    pub fn new(program: &'a Program, stale: Vec<Variable>, mail: Option<Variable>) -> Option<Pieces<'a>> {
        let Compiled::Native(native) = &program.compiled else { return None };
        Some(Pieces(Finder { source: &program.source, standard: &native.standard, stale, mail }))
    }

    /// Also says whether the piece answers the opposite of `tree`.
    pub fn condition(&self, tree: &Tree) -> Option<(Condition, bool)> {
        let (question, is_negated) = Question::of(self.0.test(tree)?);
        Some((Condition(question), is_negated))
    }

    /// The piece for a number.
    pub fn number(&self, tree: &Tree) -> Option<Number> {
        Quantity::of(self.0.amount(tree)?).map(Number)
    }

    /// Sets a variable. If it `may_take_mail`, no later piece may read the mail.
    pub fn assign(&self, variable: Variable, tree: &Tree, may_take_mail: bool) -> Option<Operation> {
        let (slot, change) = Change::of(self.0.assignment(variable.0 as usize, tree)?, may_take_mail)?;
        Some(Operation::change(slot, change))
    }

    /// Puts a number at the end of a queue.
    pub fn push(&self, queue: Variable, item: &Tree) -> Option<Operation> {
        Some(Operation::change(queue.0 as usize, Change::Queue(QueueChange::Push(self.0.term(item)?))))
    }

    /// Sends a message, by default null.
    pub fn send(&self, port: Name, value: Option<&Tree>) -> Option<Operation> {
        let value = value.map(|value| self.0.of_expression(value).unwrap_or(Shortcut::None));
        Some(Operation(Action::Send(port, Payload::of(value)?)))
    }

    /// The value of a number that is written out.
    pub fn constant(&self, tree: &Tree) -> Option<f64> {
        Shortcut::Amount(Amount::Term(self.0.term(tree)?)).constant()
    }
}

impl Machine {
    /// Its variables, for pieces to work on.
    #[doc(hidden)]
    #[inline(always)]
    pub fn slots(&mut self) -> Slots<'_> {
        Slots(self.native_slots())
    }
}

impl Default for Condition {
    fn default() -> Condition {
        Condition(Question::IsWithin(NO_SLOT, Range::default()))
    }
}

impl Default for Number {
    fn default() -> Number {
        Number(Quantity { term: Term::Slot(NO_SLOT), is_drawn: false })
    }
}

impl Default for Operation {
    fn default() -> Operation {
        Operation(Action::Send(Name::new(""), Payload::First(NO_SLOT, false)))
    }
}

impl Condition {
    /// Whether it holds.
    #[inline(always)]
    pub fn holds(&self, slots: &Slots, mail: Option<&Value>, context: &Context) -> Option<bool> {
        self.0.answer(slots.0, mail, context)
    }
}

impl Number {
    /// Its value, unless that is NaN.
    #[inline(always)]
    pub fn value(&self, slots: &Slots, mail: Option<&Value>, context: &mut Context) -> Option<f64> {
        self.0.value(slots.0, mail, context).filter(|number| !number.is_nan())
    }
}

impl Operation {
    /// Moves the mail to the end of a queue, if it is of `item_type`.
    pub fn push_mail(queue: Variable, item_type: Option<ValueType>) -> Operation {
        let slot = queue.0 as usize;
        Operation(
            item_type.map_or(Action::PushMail(slot, false), |it| Action::Other(slot, OtherAction::PushMailOf(it))),
        )
    }

    /// Makes the mail the only item of a queue.
    pub fn refill(queue: Variable) -> Operation {
        Operation(Action::PushMail(queue.0 as usize, true))
    }

    /// Drops all the items of a queue.
    pub fn empty(queue: Variable) -> Operation {
        Operation(Action::Other(queue.0 as usize, OtherAction::Empty))
    }

    /// Takes the first item off a queue and sends it. If it `empties` the queue, the others are dropped.
    pub fn send_first(port: Name, queue: Variable, empties: bool) -> Operation {
        Operation(Action::Send(port, Payload::First(queue.0 as usize, empties)))
    }

    /// Gives `None` unless a variable's value is of this type.
    pub fn require(variable: Variable, value_type: &ValueType) -> Operation {
        Operation::change(variable.0 as usize, Change::Other(OtherChange::Require(value_type.clone())))
    }

    fn change(slot: usize, change: Change) -> Operation {
        Operation(Action::Other(slot, OtherAction::Change(change)))
    }

    /// Does it.
    #[inline(always)]
    pub fn apply(&self, slots: &mut Slots, mail: Option<&mut Value>, context: &mut Context) -> Option<()> {
        match &self.0 {
            Action::PushMail(slot, false) => queue::push(slots.0, *slot, mail?),
            Action::PushMail(slot, true) => queue::refill(slots.0, *slot, mail?),
            Action::Send(..) if mail.is_some() => None,
            Action::Send(port, payload) => payload.send(*port, slots.0, context),
            Action::Other(slot, action) => action.apply(slots.0, *slot, mail, context),
        }
    }
}

impl OtherAction {
    #[inline(always)]
    fn apply(&self, slots: &mut [Val], slot: usize, mail: Option<&mut Value>, context: &mut Context) -> Option<()> {
        match self {
            OtherAction::Change(change) => change.apply(slots, slot, mail, context),
            OtherAction::Empty => queue::empty(slots, slot),
            OtherAction::PushMailOf(item_type) => push_checked(slots, slot, mail?, item_type),
        }
    }
}

#[inline(never)]
fn push_checked(slots: &mut [Val], slot: usize, mail: &mut Value, item_type: &ValueType) -> Option<()> {
    item_type.contains(mail).then(|| queue::push(slots, slot, mail))?
}
