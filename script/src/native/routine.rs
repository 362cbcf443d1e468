//! Compiled statements and functions.

use std::ops::Range;

use super::env::Env;
use super::node::Node;
use super::{Val, type_error};
use crate::ScriptError;
use crate::error::Outcome;

const MAX_CALLS: u32 = 2_000;

/// Calls of functions with deeply nested bodies, or in a debug build, can fill the stack before they reach the count.
const MAX_STACK_BYTES: usize = 1 << 20;

/// How a statement ended. A jump names its target by the number of statements around that.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flow {
    Next,
    Break(u16),
    Continue(u16),
    /// The result is in the function's local for it.
    Return,
}

pub(super) type Action = Box<dyn Fn(&mut Env) -> Outcome<Flow> + Send + Sync>;

pub(super) enum Step {
    Effect(Node),
    Action(Action),
}

#[derive(Default)]
pub(super) struct Block(pub(super) Vec<Step>);

impl Block {
    pub(super) fn add(&mut self, action: impl Fn(&mut Env) -> Outcome<Flow> + Send + Sync + 'static) {
        self.0.push(Step::Action(Box::new(action)));
    }

    #[inline]
    pub(super) fn run(&self, env: &mut Env) -> Outcome<Flow> {
        for step in &self.0 {
            match step {
                Step::Effect(node) => node.run(env)?,
                Step::Action(action) => match action(env)? {
                    Flow::Next => {}
                    jump => return Ok(jump),
                },
            }
        }
        Ok(Flow::Next)
    }

    /// Runs the body of the loop at `level`, and gives the loop's own outcome if it is over.
    #[inline]
    pub(super) fn turn(&self, env: &mut Env, level: u16) -> Outcome<Option<Flow>> {
        env.step()?;
        Ok(match self.run(env)? {
            Flow::Next => None,
            Flow::Continue(target) if target == level => None,
            Flow::Break(target) if target == level => Some(Flow::Next),
            jump => Some(jump),
        })
    }
}

pub(super) struct Routine {
    /// Its parameters come first.
    pub(super) locals: Range<usize>,
    pub(super) parameters: usize,
    pub(super) body: Node,
}

impl Routine {
    /// Runs it in the current frame.
    #[inline]
    fn run(&self, env: &mut Env, arguments: &[Val]) -> Outcome<Val> {
        env.step()?;
        let mut arguments = arguments.iter().take(self.parameters).cloned();
        for index in self.locals.clone() {
            env.local(index).set(arguments.next().unwrap_or_default());
        }
        self.body.value(env)
    }

    fn call(&self, env: &mut Env, arguments: &[Val]) -> Outcome<Val> {
        let (base, frame) = (env.base, env.locals.len());
        let here = std::ptr::from_ref(std::hint::black_box(&base)).addr();
        if env.calls == 0 {
            env.stack_start = here;
        } else if env.calls >= MAX_CALLS || env.stack_start.abs_diff(here) > MAX_STACK_BYTES {
            return Err(ScriptError::out_of_stack());
        }
        env.grow_locals(frame + self.locals.end);
        (env.base, env.calls) = (frame, env.calls + 1);
        let result = self.run(env, arguments);
        (env.base, env.calls) = (base, env.calls - 1);
        env.locals.truncate(frame);
        result
    }
}

pub(super) enum Callee {
    /// A function that is written where it is used. Its locals are in the frame of the code around it.
    Inline(Routine),
    /// A function that a script declares: its slot, and its place among the program's routines.
    Declared(usize, usize),
}

impl Callee {
    /// Fails as evaluating its name would. Else it tells whether the name has been given its function yet.
    #[inline]
    pub(super) fn is_ready(&self, env: &mut Env) -> Outcome<bool> {
        if let Callee::Declared(slot, _) = self { Node::Slot(*slot).truth(env) } else { Ok(true) }
    }

    #[inline]
    pub(super) fn call(&self, env: &mut Env, arguments: &[Val]) -> Outcome<Val> {
        match self {
            Callee::Inline(routine) => routine.run(env, arguments),
            Callee::Declared(_, position) => env.program.routines[*position].call(env, arguments),
        }
    }
}

#[cold]
pub(super) fn not_a_function() -> ScriptError {
    type_error("not a function")
}
