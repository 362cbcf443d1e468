//! Compiled expressions. A parent looks at constants and variables itself, and calls anything else.

use evtick_runtime::{Text, Value};

use super::Val;
use super::env::Env;
use super::value::{intern, is_true};
use crate::error::Outcome;

pub(super) enum Node {
    Number(f64),
    Literal(&'static Text),
    Slot(usize),
    Local(usize),
    /// The `length` of a slot.
    Length(usize),
    Op(Box<dyn Op>),
}

/// An operation, with an entry point for each use of its result. The defaults are compiled anew for each operation,
/// so a condition that is asked for its truth, for one, never makes a value.
pub(super) trait Op: Send + Sync {
    fn value(&self, env: &mut Env) -> Outcome<Val>;

    fn truth(&self, env: &mut Env) -> Outcome<bool> {
        self.value(env).map(|value| value.is_true())
    }

    fn run(&self, env: &mut Env) -> Outcome<()> {
        self.value(env).map(drop)
    }

    fn store(&self, env: &mut Env, slot: usize) -> Outcome<()> {
        self.value(env).map(|value| env.slots[slot].set(value))
    }

    fn message(&self, env: &mut Env) -> Outcome<Value> {
        self.value(env)?.into_message()
    }
}

struct Closure<F>(F);

impl<T: Into<Val>, F: Fn(&mut Env) -> Outcome<T> + Send + Sync> Op for Closure<F> {
    #[inline]
    fn value(&self, env: &mut Env) -> Outcome<Val> {
        self.0(env).map(Into::into)
    }
}

impl Node {
    pub(super) fn new<T: Into<Val>>(work: impl Fn(&mut Env) -> Outcome<T> + Send + Sync + 'static) -> Node {
        Node::Op(Box::new(Closure(work)))
    }

    pub(super) fn undefined() -> Node {
        Node::new(|_| Ok(Val::Undefined))
    }

    pub(super) fn constant(value: Value) -> Node {
        match value {
            Value::Number(number) => Node::Number(number),
            Value::Text(text) => Node::Literal(intern(&text)),
            Value::Bool(truth) => Node::new(move |_| Ok(truth)),
            other => Node::new(move |_| Ok(Val::import(other.clone()))),
        }
    }

    pub(super) fn failing(error: crate::ScriptError) -> Node {
        Node::new(move |_| Err::<Val, _>(error.clone()))
    }

    /// The value of a variable, without copying it.
    #[inline]
    pub(super) fn borrow<'v>(&self, env: &'v Env) -> Option<&'v Val> {
        match *self {
            Node::Slot(slot) => env.slots.get(slot).filter(|value| !matches!(value, Val::Unset)),
            Node::Local(index) => env.locals.get(env.base + index),
            _ => None,
        }
    }

    /// The value, if it is a number that can be had by looking.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn peek(&self, env: &Env) -> Option<f64> {
        if let Node::Slot(slot) = *self {
            return env.slots.get(slot)?.as_number();
        }
        match *self {
            Node::Number(number) => Some(number),
            Node::Length(slot) => env.slots.get(slot)?.as_heap()?.length().map(|length| length as i64 as f64),
            Node::Local(index) => env.locals.get(env.base + index)?.as_number(),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn value(&self, env: &mut Env) -> Outcome<Val> {
        match self {
            Node::Op(op) => op.value(env),
            _ => self.peek(env).map_or_else(|| self.leaf_value(env), |number| Ok(Val::Number(number))),
        }
    }

    fn leaf_value(&self, env: &mut Env) -> Outcome<Val> {
        match *self {
            Node::Number(number) => Ok(Val::Number(number)),
            Node::Literal(text) => Ok(Val::Literal(text)),
            Node::Slot(slot) => env.slots[slot].clone().present().ok_or_else(|| env.unset(slot)),
            Node::Local(index) => Ok(env.local(index).clone()),
            Node::Length(slot) => Node::Slot(slot).leaf_value(env).and_then(|object| env.length(&object)),
            Node::Op(ref op) => op.value(env),
        }
    }

    #[inline]
    pub(super) fn truth(&self, env: &mut Env) -> Outcome<bool> {
        match (self, self.borrow(env)) {
            (_, Some(value)) => Ok(value.is_true()),
            (Node::Op(op), _) => op.truth(env),
            _ => self.peek(env).map_or_else(|| Ok(self.leaf_value(env)?.is_true()), |number| Ok(is_true(number))),
        }
    }

    /// The value, converted to a number.
    #[inline]
    pub(super) fn number(&self, env: &mut Env) -> Outcome<f64> {
        self.peek(env).map_or_else(|| self.value(env).and_then(|value| env.number(&value)), Ok)
    }

    #[inline]
    pub(super) fn run(&self, env: &mut Env) -> Outcome<()> {
        if let Node::Op(op) = self { op.run(env) } else { self.leaf_value(env).map(drop) }
    }

    #[inline]
    pub(super) fn store(&self, env: &mut Env, slot: usize) -> Outcome<()> {
        if let Node::Op(op) = self {
            op.store(env, slot)
        } else {
            self.value(env).map(|value| env.slots[slot].set(value))
        }
    }

    #[inline]
    pub(super) fn message(&self, env: &mut Env) -> Outcome<Value> {
        match (self, self.borrow(env)) {
            (_, Some(value)) => value.to_message(),
            (Node::Op(op), _) => op.message(env),
            _ => self.value(env)?.into_message(),
        }
    }
}

/// `test ? then : otherwise`, which hands each use of its result on.
pub(super) struct Conditional(pub(super) [Node; 3]);

impl Conditional {
    #[inline]
    fn branch(&self, env: &mut Env) -> Outcome<&Node> {
        let [test, then, otherwise] = &self.0;
        Ok(if test.truth(env)? { then } else { otherwise })
    }
}

impl Op for Conditional {
    fn value(&self, env: &mut Env) -> Outcome<Val> {
        self.branch(env)?.value(env)
    }

    fn truth(&self, env: &mut Env) -> Outcome<bool> {
        self.branch(env)?.truth(env)
    }

    fn message(&self, env: &mut Env) -> Outcome<Value> {
        self.branch(env)?.message(env)
    }
}

/// `||` if `STOPS_AT` is true, else `&&`.
pub(super) struct Logical<const STOPS_AT: bool>(pub(super) Node, pub(super) Node);

impl<const STOPS_AT: bool> Op for Logical<STOPS_AT> {
    fn value(&self, env: &mut Env) -> Outcome<Val> {
        let left = self.0.value(env)?;
        if left.is_true() == STOPS_AT { Ok(left) } else { self.1.value(env) }
    }

    fn truth(&self, env: &mut Env) -> Outcome<bool> {
        if self.0.truth(env)? == STOPS_AT { Ok(STOPS_AT) } else { self.1.truth(env) }
    }
}
