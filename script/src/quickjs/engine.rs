//! A QuickJS runtime, and the budgets that it enforces.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use evtick_runtime::{Diagnostic, Limits};
use rquickjs::context::intrinsic::{Date, Eval, Json, MapSet, Promise, Proxy, RegExp, RegExpCompiler, TypedArrays};
use rquickjs::{Coerced, Context, Ctx, Runtime};

use super::convert::{Attempt, Failure};
use crate::ScriptError;
use crate::error::Outcome;

/// QuickJS asks whether to go on once in this many jumps and calls of a context. A loop turn makes two jumps.
const STEPS_PER_POLL: u64 = 10_000 / 2;

/// What an empty context takes is not counted as memory that scripts hold.
const CONTEXT_BYTES: u64 = 256 << 10;

/// Threads have at least twice this.
const STACK_BYTES: usize = 1 << 20;

thread_local! {
    static SHARED: RefCell<Weak<Engine>> = const { RefCell::new(Weak::new()) };
}

pub(super) struct Engine {
    runtime: Runtime,
    /// `None` once the budget is exhausted.
    polls_left: Rc<Cell<Option<u64>>>,
}

impl Engine {
    pub(super) fn new() -> rquickjs::Result<Rc<Engine>> {
        let (runtime, polls_left) = (Runtime::new()?, Rc::new(Cell::new(None::<u64>)));
        let polls = Rc::clone(&polls_left);
        runtime.set_max_stack_size(STACK_BYTES);
        runtime.set_interrupt_handler(Some(Box::new(move || {
            polls.set(polls.get().and_then(|left| left.checked_sub(1)));
            polls.get().is_none()
        })));
        Ok(Rc::new(Engine { runtime, polls_left }))
    }

    /// The engine of this thread, which lives as long as some instance uses it.
    pub(super) fn shared() -> rquickjs::Result<Rc<Engine>> {
        SHARED.with_borrow_mut(|shared| {
            let engine = shared.upgrade().map_or_else(Engine::new, Ok)?;
            *shared = Rc::downgrade(&engine);
            Ok(engine)
        })
    }

    /// A context without the objects that would show the real clock or the garbage collector.
    pub(super) fn context(&self) -> rquickjs::Result<Context> {
        self.runtime.set_memory_limit(0);
        Context::custom::<(Date, Eval, RegExpCompiler, RegExp, Json, Proxy, MapSet, TypedArrays, Promise)>(
            &self.runtime,
        )
    }

    /// Starts the budgets of one evaluation.
    pub(super) fn allow(self: &Rc<Self>, limits: &Limits) {
        self.polls_left.set(Some(limits.script_steps / STEPS_PER_POLL + 1));
        let bytes = limits.script_memory.saturating_add(CONTEXT_BYTES * Rc::strong_count(self) as u64);
        self.runtime.set_memory_limit(usize::try_from(bytes).unwrap_or(0));
    }

    /// The outcome of an evaluation, in which code `may_throw_null`.
    pub(super) fn conclude<R>(
        &self,
        attempt: Attempt<R>,
        ctx: &Ctx,
        limits: &Limits,
        may_throw_null: bool,
    ) -> Outcome<R> {
        let outcome = attempt.map_err(|failure| match failure {
            Failure::Script(error) => error,
            Failure::Engine(rquickjs::Error::Exception) => caught(ctx, limits, may_throw_null),
            Failure::Engine(rquickjs::Error::Allocation) => ScriptError::out_of_memory(limits),
            Failure::Engine(other) => ScriptError::of_class("TypeError", other),
        });
        if self.polls_left.get().is_none() { Err(ScriptError::out_of_steps(limits)) } else { outcome }
    }
}

fn caught(ctx: &Ctx, limits: &Limits, may_throw_null: bool) -> ScriptError {
    let exception = ctx.catch();
    let text = exception.get::<Coerced<rquickjs::String>>().and_then(|text| text.to_string_lossy());
    let help = exception.as_object().and_then(|error| error.get::<_, Option<String>>("__help").ok()?);
    drop(ctx.catch());
    match text.as_deref() {
        Ok("RangeError: Maximum call stack size exceeded") => ScriptError::out_of_stack(),
        Ok("InternalError: out of memory" | "InternalError: string too long" | "RangeError: invalid string length") => {
            ScriptError::out_of_memory(limits)
        }
        // With no memory left for an error, QuickJS throws null.
        Ok("null") | Err(_) if !may_throw_null => ScriptError::out_of_memory(limits),
        text => {
            let error = Diagnostic::error(text.unwrap_or("an exception").chars().take(1000).collect::<String>());
            ScriptError::thrown(help.into_iter().fold(error, Diagnostic::with_help))
        }
    }
}
