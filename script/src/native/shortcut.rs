//! The commonest shapes of code, fused so that they run without an environment or a call.
//!
//! The enums have plain tags, because decoding one that is packed into a field costs as much as the work itself.
//! Rare cases are kept in functions of their own, because a match of four or more becomes a slow indirect jump.
//!
//! A shortcut either does exactly what the code means, or gives up having changed nothing. The code then runs as usual.

use std::collections::VecDeque;
use std::rc::Rc;

use evtick_runtime::{Context, Keys, Object, Text, Value};

use super::Val;
use super::heap::{Array, Content};

/// How many fields an object may have.
pub(super) const MOST_FIELDS: usize = 6;

/// How many items an empty queue makes room for at once.
const FIRST_ROOM: usize = 4;

/// Past this many items a queue is left to the usual code, which counts its memory.
const MOST_UNCOUNTED: usize = 1 << 20;

/// A number that can be had without any effect.
#[repr(u8)]
pub(crate) enum Term {
    Number(f64),
    Slot(usize),
    Length(usize),
    Other(Box<Formula>),
}

pub(crate) enum Formula {
    Now,
    /// `_event.data`, or a field of it.
    Data(Option<Text>),
    Arithmetic(fn(f64, f64) -> f64, Term, Term),
}

/// For which orders of two numbers a comparison holds: less, equal, greater and unordered, from the lowest bit.
#[derive(Clone, Copy)]
pub(crate) struct Relation(pub(super) u8);

#[repr(u8)]
pub(crate) enum Test {
    /// A variable that holds a boolean.
    Flag(usize),
    /// A variable, or the length of one, beside a constant.
    Value(Relation, usize, f64),
    Length(Relation, usize, f64),
    Compare(Relation, Term, Term),
}

/// A number whose last step may be a draw.
#[repr(u8)]
pub(crate) enum Amount {
    Term(Term),
    Exponential(Term),
    Choice(Box<(Test, Amount, Amount)>),
}

#[repr(u8)]
pub(crate) enum Shortcut {
    None,
    Test(Test),
    Amount(Amount),
    /// `slot += number`.
    Increment(usize, f64),
    Assign(usize, Amount),
    /// `slot.push(_event.data)`.
    Enqueue(usize),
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
    fn value(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<f64> {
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
    #[inline(never)]
    fn value(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<f64> {
        match self {
            Formula::Now => Some(context.now()),
            Formula::Data(None) => data?.as_number(),
            Formula::Data(Some(key)) => data?.get(key)?.as_number(),
            Formula::Arithmetic(work, left, right) => {
                Some(work(left.value(slots, data, context)?, right.value(slots, data, context)?))
            }
        }
    }
}

impl Relation {
    #[inline(always)]
    fn holds(self, left: f64, right: f64) -> bool {
        let order = 3 - 2 * u8::from(left <= right) - u8::from(left < right) - u8::from(left > right);
        self.0 >> order & 1 == 1
    }
}

#[inline(always)]
fn length(slots: &[Val], slot: usize) -> Option<f64> {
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
    fn other_holds(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<bool> {
        match self {
            Test::Flag(slot) => flag(slots, *slot),
            Test::Compare(relation, left, right) => {
                Some(relation.holds(left.value(slots, data, context)?, right.value(slots, data, context)?))
            }
            Test::Value(..) | Test::Length(..) => None,
        }
    }
}

#[inline(always)]
fn flag(slots: &[Val], slot: usize) -> Option<bool> {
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

/// The content of the array or object in a slot, if nothing else refers to it.
#[inline(always)]
fn unshared(slots: &mut [Val], slot: usize) -> Option<&mut Content> {
    let Val::Heap(heap) = slots.get_mut(slot)? else { return None };
    Some(Rc::get_mut(heap)?.0.get_mut())
}

impl Shortcut {
    #[inline(always)]
    pub(crate) fn truth(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<bool> {
        match self {
            Shortcut::Test(test) => test.holds(slots, data, context),
            Shortcut::Amount(Amount::Term(Term::Slot(slot))) => flag(slots, *slot),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn number(&self, slots: &[Val], data: Option<&Value>, context: &mut Context) -> Option<f64> {
        if let Shortcut::Amount(amount) = self { amount.value(slots, data, context) } else { None }
    }

    #[inline(always)]
    pub(crate) fn message(&self, slots: &mut [Val], data: Option<&Value>, context: &mut Context) -> Option<Value> {
        match self {
            Shortcut::Shift(slot) => {
                if let Content::Mail(messages) = unshared(slots, *slot)? {
                    messages.pop_front()
                } else {
                    None
                }
            }
            Shortcut::Amount(Amount::Term(term)) => term.value(slots, data, context).map(Value::Number),
            _ => self.object(slots, data, context).map(Value::Object),
        }
    }

    #[inline(never)]
    fn object(&self, slots: &[Val], data: Option<&Value>, context: &Context) -> Option<Object> {
        let Shortcut::Object(keys, terms) = self else { return None };
        let mut numbers = [0.0; MOST_FIELDS];
        for (number, term) in numbers.iter_mut().zip(terms) {
            *number = term.value(slots, data, context)?;
        }
        Some(Object::new(keys.clone(), numbers.iter().copied().map(Value::Number)))
    }

    #[inline(always)]
    pub(crate) fn run(&self, slots: &mut [Val], data: Option<&Value>, context: &mut Context) -> Option<()> {
        if let Shortcut::Increment(slot, step) = self {
            let Val::Number(number) = slots.get_mut(*slot)? else { return None };
            *number += step;
            return Some(());
        }
        self.assign(slots, data, context)
    }

    #[inline(never)]
    fn assign(&self, slots: &mut [Val], data: Option<&Value>, context: &mut Context) -> Option<()> {
        let Shortcut::Assign(slot, amount) = self else { return None };
        let number = amount.value(slots, data, context)?;
        slots[*slot].set(Val::Number(number));
        Some(())
    }

    /// Takes `data` for `_event.data`.
    #[inline(always)]
    pub(crate) fn enqueue(&self, slots: &mut [Val], data: &mut Value) -> Option<()> {
        let Shortcut::Enqueue(slot) = self else { return None };
        match unshared(slots, *slot)? {
            Content::Mail(messages) if messages.len() < messages.capacity() => {
                messages.push_back(std::mem::take(data));
            }
            other => return make_room(other, data),
        }
        Some(())
    }

    /// Gives `target` a longer or shorter copy of itself, by changing it in place where nobody could tell.
    #[inline]
    pub(crate) fn update(&self, target: usize, slots: &mut [Val]) -> Option<()> {
        let item = match *self {
            Shortcut::Appended(slot, item) if slot == target => Some(slots.get(item)?.clone().present()?),
            Shortcut::Rest(slot) if slot == target => None,
            _ => return None,
        };
        let Content::Array(Array { items, named: None }) = unshared(slots, target)? else { return None };
        match item {
            Some(item) if items.len() < MOST_UNCOUNTED => items.push_back(item),
            Some(_) => return None,
            None => items.pop_front().into_iter().for_each(Val::recycle),
        }
        Some(())
    }
}

#[cold]
fn make_room(content: &mut Content, data: &mut Value) -> Option<()> {
    // One that has been thawed has room of its own, and would only be thawed again.
    if matches!(content, Content::Array(Array { items, named: None }) if items.capacity() == 0) {
        *content = Content::Mail(VecDeque::with_capacity(FIRST_ROOM));
    }
    let Content::Mail(messages) = content else { return None };
    (messages.len() < MOST_UNCOUNTED).then(|| messages.push_back(std::mem::take(data)))
}
