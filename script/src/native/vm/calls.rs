//! Calls. A frame starts at the caller's register that holds the function, so arguments need no copying.

use smallvec::SmallVec;

use super::{Flow, Vm, type_error};
use crate::ScriptError;
use crate::native::Val;
use crate::native::builtins::{self, Call};
use crate::native::heap::Cell;
use crate::native::ir::Label;
use crate::native::realm::{Body, Stack};
use crate::native::value::Kind;

/// Calls that start below this register cannot have used much of the machine's stack.
const SHALLOW: usize = 32;

/// Does `work` with enough of the machine's stack.
#[inline(always)]
fn with_stack<R>(base: usize, work: impl FnOnce() -> R) -> R {
    #[inline(never)]
    fn deep<R>(work: impl FnOnce() -> R) -> R {
        stacker::maybe_grow(256 << 10, 4 << 20, work)
    }
    if base < SHALLOW { work() } else { deep(work) }
}

/// A function that a built-in one calls for item after item, and so has looked at once.
#[derive(Clone, Copy)]
pub(in crate::native) struct Callback<'a, const ARGUMENTS: usize> {
    callee: Val,
    this: Val,
    /// If it needs no more than the arguments in its registers.
    body: Option<&'a Body>,
}

impl<const ARGUMENTS: usize> Callback<'_, ARGUMENTS> {
    /// As [`Vm::call_back`].
    #[inline(always)]
    pub(in crate::native) fn call(self, vm: &mut Vm, arguments: [Val; ARGUMENTS]) -> Flow<Val> {
        let (Some(body), base @ ..SHALLOW) = (self.body, vm.top) else {
            return vm.call_back(self.callee, self.this, &arguments);
        };
        let frame = &vm.realm.stack.cells[base..][..2 + ARGUMENTS];
        frame[0].set(self.callee);
        frame[1].set(self.this);
        for position in 0..ARGUMENTS {
            frame[2 + position].set(arguments[position]);
        }
        vm.open_frame(body, base, body.function.given() as usize)?;
        vm.step()?;
        let result = match body.entry(Label::START).run(vm, base) {
            Some(result) if result != Val::STOPPED => result,
            attempt => vm.resume(body, Label::START, attempt, base)?,
        };
        vm.top = base;
        Ok(result)
    }
}

impl<'a> Vm<'a, '_> {
    pub(in crate::native) fn callback<const ARGUMENTS: usize>(
        &self,
        callee: Val,
        this: Val,
    ) -> Callback<'a, ARGUMENTS> {
        let is_plain = |body: &&Body| body.function.rest.is_none() && body.function.parameters as usize <= ARGUMENTS;
        let body = self.function_of(callee).map(|function| self.realm.body(function)).filter(is_plain);
        Callback { callee, this, body }
    }

    /// The number of the function that a closure runs.
    #[inline]
    pub(in crate::native) fn function_of(&self, callee: Val) -> Option<u32> {
        if let Cell::Closure { function, .. } = self.state.heap.object(callee)? { Some(*function) } else { None }
    }

    pub(in crate::native) fn is_function(&self, value: Val) -> bool {
        self.view().is_function(value)
    }

    /// Evaluates a piece of code with a budget of its own.
    #[inline(always)]
    pub(in crate::native) fn evaluate(&mut self, code: u32, base: usize) -> Flow<Val> {
        let body = self.realm.body(code);
        self.fuel = self.budget;
        self.open_frame(body, base, body.function.parameters as usize)?;
        self.run(body, Label::START, base)
    }

    /// Takes the registers of a frame, whose first `filled` ones have their values.
    #[inline(always)]
    fn open_frame(&mut self, body: &Body, base: usize, filled: usize) -> Flow<()> {
        let top = base + body.function.registers as usize;
        self.require_stack(top)?;
        self.top = top;
        if body.function.may_collect {
            (base + filled..top).for_each(|position| self.register(position).set(Val::UNDEFINED));
        }
        Ok(())
    }

    #[inline]
    fn require_stack(&self, top: usize) -> Flow<()> {
        if top > Stack::REGISTERS { Err(ScriptError::out_of_stack().into()) } else { Ok(()) }
    }

    /// Calls the function in the register `base`. `this` and the arguments follow it.
    #[inline]
    pub(in crate::native) fn call_at(&mut self, base: usize, count: usize) -> Flow<Val> {
        let (callee, top) = (self.register(base).get(), self.top);
        let result = match self.function_of(callee) {
            Some(function) => self.enter(self.realm.body(function), base, count, None),
            None => {
                let mut arguments = SmallVec::<[Val; 4]>::new();
                self.registers(base + 2, count).for_each(|argument| arguments.push(argument));
                self.call_other(Call { callee, this: self.register(base + 1).get(), arguments: &arguments })
            }
        };
        self.top = top;
        result
    }

    /// Runs a function that has `count` arguments in its frame. If there are more, `all` has them.
    #[inline(always)]
    fn enter(&mut self, body: &Body, base: usize, count: usize, all: Option<&[Val]>) -> Flow<Val> {
        let (function, arguments) = (&body.function, base + 2);
        let parameters = function.parameters as usize;
        self.require_stack(base + function.registers as usize)?;
        if let Some(first) = function.rest.map(|first| first as usize) {
            let rest = match all {
                Some(all) => all.iter().copied().skip(first).collect(),
                None => self.registers(arguments, count).skip(first).collect(),
            };
            let rest = self.new_array(rest)?;
            self.register(arguments + parameters).set(rest);
        }
        (count..parameters).for_each(|index| self.register(arguments + index).set(Val::UNDEFINED));
        self.open_frame(body, base, function.given() as usize)?;
        self.step()?;
        // Only the registers limit how deep calls nest, so that machine code and the interpreter stop at the same.
        with_stack(base, || self.run(body, Label::START, base))
    }

    fn call_other(&mut self, call: Call) -> Flow<Val> {
        match (call.callee.kind(), self.state.heap.object(call.callee)) {
            (Kind::Builtin(_), _) if self.is_function(call.callee) => builtins::call(self, call),
            (_, Some(Cell::Bound(parts))) => {
                let parts = [parts, call.arguments].concat();
                self.call_back(parts[0], parts[1], &parts[2..])
            }
            _ => Err(type_error("not a function")),
        }
    }

    /// Calls a function from Rust. No value that the caller holds is lost meanwhile.
    pub(in crate::native) fn call(&mut self, callee: Val, this: Val, arguments: &[Val]) -> Flow<Val> {
        self.locked(|vm| vm.call_back(callee, this, arguments))
    }

    /// Calls a function, during which garbage may be collected. The caller has to [`keep`](Vm::keep) what it needs.
    pub(in crate::native) fn call_back(&mut self, callee: Val, this: Val, arguments: &[Val]) -> Flow<Val> {
        let base = self.top;
        self.require_stack(base + 2)?;
        self.register(base).set(callee);
        self.register(base + 1).set(this);
        let result = match self.function_of(callee).map(|function| self.realm.body(function)) {
            Some(body) => {
                let count = arguments.len().min(body.function.parameters as usize);
                self.require_stack(base + 2 + count)?;
                (0..count).for_each(|index| self.register(base + 2 + index).set(arguments[index]));
                self.enter(body, base, count, Some(arguments))
            }
            None => {
                // The two registers bound a recursion that goes through built-in functions alone.
                self.top += 2;
                let call = |vm: &mut Self| vm.step().and_then(|()| vm.call_other(Call { callee, this, arguments }));
                with_stack(base, || self.locked(call))
            }
        };
        self.top = base;
        result
    }

    /// Holds a value in a register until the present built-in function returns.
    pub(in crate::native) fn keep(&mut self, value: Val) -> Flow<&'a std::cell::Cell<Val>> {
        self.require_stack(self.top + 1)?;
        self.top += 1;
        let register = self.register(self.top - 1);
        register.set(value);
        Ok(register)
    }

    /// A call with its arguments in a list.
    pub(super) fn apply(&mut self, callee: Val, this: Val, arguments: Val) -> Flow<Val> {
        let arguments = self.items_of(arguments)?;
        self.call_back(callee, this, &arguments)
    }
}
