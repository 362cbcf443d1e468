//! The commonest shapes of code, fused so that they run without an environment or a call.
//!
//! The enums have plain tags, because decoding one that is packed into a field costs as much as the work itself.
//! Rare cases are kept in functions of their own, because a match of four or more becomes a slow indirect jump.
//!
//! A shortcut either does exactly what the code means, or gives up having changed nothing. The code then runs as usual.

use evtick_runtime::{Context, Keys, Object, Text, Value};

use super::{Val, queue};

/// How many fields an object may have.
pub(super) const MOST_FIELDS: usize = 6;

/// A number that can be had without any effect.
#[derive(Clone)]
#[repr(u8)]
pub(crate) enum Term {
    Number(f64),
    Slot(usize),
    Length(usize),
    Other(Box<Formula>),
}

#[derive(Clone)]
pub(crate) enum Formula {
    Now,
    /// The first item of a queue that is known to allow its removal.
    First(usize),
    /// `_event.data`, or a field of it.
    Data(Option<Text>),
    Arithmetic(Operator, Term, Term),
}

#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// A constant that is no number.
#[derive(Clone, Copy)]
pub(crate) enum Literal {
    Null,
    Bool(bool),
    Text(&'static Text),
}

/// The numbers from the first to the second.
#[derive(Clone, Copy, Default)]
pub(crate) struct Range(f64, f64);

/// The whole numbers from 0 up that are in a [`Range`].
#[derive(Clone, Copy)]
pub(crate) struct Lengths {
    first: usize,
    count: usize,
}

/// For which orders of two numbers a comparison holds: less, equal, greater and unordered, from the lowest bit.
#[derive(Clone, Copy)]
pub(crate) struct Relation(pub(super) u8);

#[derive(Clone)]
#[repr(u8)]
pub(crate) enum Test {
    /// A variable that holds a boolean.
    Flag(usize),
    /// A variable, or the length of one, beside a constant.
    Value(Relation, usize, f64),
    Length(Relation, usize, f64),
    Compare(Relation, Term, Term),
    /// Whether a variable that holds text is equal to this one, or if the flag is false unequal.
    Text(bool, usize, &'static Text),
}

/// A number whose last step may be a draw.
#[derive(Clone)]
#[repr(u8)]
pub(crate) enum Amount {
    Term(Term),
    Exponential(Term),
    Choice(Box<(Test, Amount, Amount)>),
}

#[derive(Clone)]
#[repr(u8)]
pub(crate) enum Shortcut {
    None,
    Test(Test),
    Amount(Amount),
    /// `slot += number`.
    Increment(usize, f64),
    Literal(Literal),
    Assign(usize, Amount),
    /// An assignment of anything but a number.
    Store(usize, Box<Shortcut>),
    /// `slot[0]`.
    Front(usize),
    /// `slot.push(_event.data)`.
    Enqueue(usize),
    /// `slot.push(number)`.
    Push(usize, Term),
    /// `number - slot.shift()`, as for the time that a job has waited.
    LessShifted(Term, usize),
    /// `slot.shift()`.
    Shift(usize),
    /// An object of a few numbers, as a message.
    Object(Keys, Box<[Term]>),
    /// `slot.concat([item])`, where the item is a slot too.
    Appended(usize, usize),
    /// `slot.slice(1)`.
    Rest(usize),
}

impl Term {
    #[inline(always)]
    pub(super) fn value(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<f64> {
        if let Term::Number(number) = self {
            return Some(*number);
        }
        if let Term::Slot(slot) = self {
            return slots.get(*slot)?.as_number();
        }
        self.value_of_other(slots, data, context)
    }

    #[inline(never)]
    fn value_of_other(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<f64> {
        match self {
            Term::Length(slot) => length(slots, *slot),
            Term::Other(formula) => formula.value(slots, data, context),
            Term::Number(_) | Term::Slot(_) => None,
        }
    }
}

impl Formula {
    /// The slot whose value it subtracts from that of `slot`, if that is all it does.
    pub(crate) fn subtracted_from(&self, slot: usize) -> Option<usize> {
        match *self {
            Formula::Arithmetic(Operator::Subtract, Term::Slot(left), Term::Slot(right)) if left == slot => Some(right),
            _ => None,
        }
    }

    #[inline(always)]
    fn value(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<f64> {
        match self {
            Formula::Now => Some(context.now()),
            Formula::First(slot) => queue::first_number(slots, *slot),
            Formula::Data(None) => data?.as_number(),
            Formula::Data(Some(key)) => data?.get(key)?.as_number(),
            Formula::Arithmetic(operator, left, right) => {
                let (left, right) = (left.value(slots, data, context)?, right.value(slots, data, context)?);
                Some(match operator {
                    Operator::Add => left + right,
                    Operator::Subtract => left - right,
                    Operator::Multiply => left * right,
                    Operator::Divide => left / right,
                })
            }
        }
    }
}

impl From<Literal> for Val {
    #[inline(always)]
    fn from(literal: Literal) -> Val {
        match literal {
            Literal::Null => Val::Null,
            Literal::Bool(truth) => Val::Bool(truth),
            Literal::Text(text) => Val::Literal(text),
        }
    }
}

impl Lengths {
    #[inline(always)]
    pub(super) fn contains(self, length: usize) -> bool {
        length.wrapping_sub(self.first) < self.count
    }
}

impl Range {
    pub(super) fn lengths(self) -> Lengths {
        // The casts saturate, at 0 and at more than any array holds.
        let (first, end) = (self.0.ceil() as usize, (self.1.floor() + 1.0) as usize);
        Lengths { first, count: end.saturating_sub(first) }
    }

    #[inline(always)]
    pub(super) fn contains(self, number: f64) -> bool {
        self.0 <= number && number <= self.1
    }
}

impl Relation {
    /// The numbers that it holds for beside a finite `constant`, and whether it holds for all the others instead.
    pub(crate) fn range(self, constant: f64) -> Option<(Range, bool)> {
        let is_negated = self.0 & 0b1000 != 0;
        let [less, equal, greater] = [0, 1, 2].map(|order| (self.0 >> order & 1 == 1) != is_negated);
        let bound = |is_open, infinity, beyond| {
            if is_open {
                infinity
            } else if equal {
                constant
            } else {
                beyond
            }
        };
        let range = Range(
            bound(less, f64::NEG_INFINITY, constant.next_up()),
            bound(greater, f64::INFINITY, constant.next_down()),
        );
        constant.is_finite().then_some((range, is_negated))
    }

    #[inline(always)]
    fn holds(self, left: f64, right: f64) -> bool {
        let order = 3 - 2 * u8::from(left <= right) - u8::from(left < right) - u8::from(left > right);
        self.0 >> order & 1 == 1
    }
}

#[inline(always)]
pub(super) fn length(slots: &[Val], slot: usize) -> Option<f64> {
    Some(slots.get(slot)?.as_heap()?.length()? as i64 as f64)
}

impl Test {
    #[inline(always)]
    fn holds(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<bool> {
        match *self {
            Test::Value(relation, slot, constant) => Some(relation.holds(slots.get(slot)?.as_number()?, constant)),
            Test::Length(relation, slot, constant) => Some(relation.holds(length(slots, slot)?, constant)),
            _ => self.other_holds(slots, data, context),
        }
    }

    #[inline(never)]
    pub(super) fn other_holds(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<bool> {
        match self {
            Test::Flag(slot) => flag(slots, *slot),
            Test::Compare(relation, left, right) => {
                Some(relation.holds(left.value(slots, data, context)?, right.value(slots, data, context)?))
            }
            Test::Text(is_equal, slot, text) => {
                let value = slots.get(*slot)?;
                value.as_text().map(|_| value.is_same(&Val::Literal(text)) == *is_equal)
            }
            Test::Value(..) | Test::Length(..) => self.holds(slots, data, context),
        }
    }
}

#[inline(always)]
pub(super) fn flag(slots: &[Val], slot: usize) -> Option<bool> {
    if let Val::Bool(truth) = slots.get(slot)? { Some(*truth) } else { None }
}

impl Amount {
    #[inline(always)]
    fn value(mut self: &Amount, slots: &[Val], data: Option<&Value>, context: &mut Context) -> Option<f64> {
        loop {
            match self {
                Amount::Term(term) => return term.value(slots, data, context),
                Amount::Exponential(mean) => {
                    let mean = mean.value(slots, data, context)?;
                    return context.random().exponential(mean).ok();
                }
                Amount::Choice(choice) => {
                    self = if choice.0.holds(slots, data, context)? { &choice.1 } else { &choice.2 }
                }
            }
        }
    }
}

/// Each does what the code means, for code that does not read `_event`, or gives `None`.
impl Shortcut {
    /// A number that is written out.
    pub(crate) fn constant(&self) -> Option<f64> {
        if let Shortcut::Amount(Amount::Term(Term::Number(number))) = self { Some(*number) } else { None }
    }

    #[inline(always)]
    pub(crate) fn truth(&self, slots: &[Val], context: &Context) -> Option<bool> {
        match self {
            Shortcut::Test(test) => test.holds(slots, None, context),
            Shortcut::Amount(Amount::Term(Term::Slot(slot))) => flag(slots, *slot),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn number(&self, slots: &[Val], context: &mut Context) -> Option<f64> {
        if let Shortcut::Amount(amount) = self { amount.value(slots, None, context) } else { None }
    }

    #[inline(always)]
    pub(crate) fn primitive(&self, slots: &[Val], context: &mut Context) -> Option<Val> {
        if let Shortcut::Literal(literal) = self {
            Some((*literal).into())
        } else {
            self.number(slots, context).map(Val::Number)
        }
    }

    #[inline(never)]
    pub(crate) fn message(&self, slots: &mut [Val], context: &Context) -> Option<Value> {
        match self {
            Shortcut::Shift(slot) => queue::take_first(slots, *slot, false),
            Shortcut::Front(slot) => queue::front(slots, *slot),
            Shortcut::Literal(literal) => Val::from(*literal).to_message().ok(),
            Shortcut::Amount(Amount::Term(Term::Slot(slot))) => slots.get(*slot)?.to_message().ok(),
            Shortcut::Amount(Amount::Term(term)) => term.value(slots, None, context).map(Value::Number),
            Shortcut::Object(keys, terms) => {
                let mut numbers = [0.0; MOST_FIELDS];
                for (number, term) in numbers.iter_mut().zip(terms) {
                    *number = term.value(slots, None, context)?;
                }
                Some(Value::Object(Object::new(keys.clone(), numbers.iter().copied().map(Value::Number))))
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn run(&self, slots: &mut [Val], context: &mut Context) -> Option<()> {
        let (slot, number) = match self {
            Shortcut::Increment(slot, step) => (*slot, slots.get(*slot)?.as_number()? + step),
            Shortcut::Assign(slot, amount) => (*slot, amount.value(slots, None, context)?),
            _ => return None,
        };
        slots[slot].set(Val::Number(number));
        Some(())
    }

    /// Gives `target` a constant, or a longer or shorter copy of itself by changing it in place where nobody could tell.
    #[inline]
    pub(crate) fn update(&self, target: usize, slots: &mut [Val]) -> Option<()> {
        let constant = match *self {
            Shortcut::Appended(slot, item) if slot == target => return queue::push_slot(slots, slot, item),
            Shortcut::Rest(slot) if slot == target => return queue::drop_front(slots, slot),
            Shortcut::Literal(literal) => Val::from(literal),
            _ => Val::Number(self.constant()?),
        };
        slots.get_mut(target)?.replace(constant);
        Some(())
    }
}
