//! The limits on an evaluation's steps and an instance's memory, and when garbage is collected.

use super::{Flow, Vm, range_error};
use crate::ScriptError;
use crate::error::Outcome;
use crate::native::Val;
use crate::native::heap::VALUE_BYTES;

/// A built-in function takes one step for each this many bytes that it goes through.
pub(in crate::native) const BYTES_PER_STEP: usize = 1024;

impl Vm<'_, '_> {
    /// Counts a loop turn or a call. All that is in use is then in a variable or a register, unless it is locked.
    #[inline]
    pub(in crate::native) fn step(&mut self) -> Flow<()> {
        self.fuel -= BYTES_PER_STEP as i64;
        if self.fuel < 0 || self.state.heap.is_due() { self.pause().map(drop) } else { Ok(()) }
    }

    /// The rest of a step at which the fuel has run out, or a collection is due.
    #[inline(never)]
    pub(super) fn pause(&mut self) -> Flow<Val> {
        self.scan(0)?;
        if self.locks == 0 {
            self.collect()?
        } else {
            self.require_memory(0)?
        }
        Ok(Val::UNDEFINED)
    }

    /// Counts the work of going through this many bytes.
    #[inline]
    pub(in crate::native) fn scan(&mut self, bytes: usize) -> Flow<()> {
        self.fuel = self.fuel.saturating_sub_unsigned(bytes as u64).max(-1);
        if self.fuel < 0 { Err(ScriptError::out_of_steps(self.context.limits()).into()) } else { Ok(()) }
    }

    /// Counts bytes that are about to be allocated.
    #[inline]
    pub(in crate::native) fn allocate(&mut self, bytes: usize) -> Flow<()> {
        if bytes as i64 > i64::from(self.state.heap.room) || bytes > i32::MAX as usize {
            self.require_memory(bytes)?;
        }
        self.state.heap.spend(bytes);
        self.scan(bytes)
    }

    /// Between two steps garbage cannot be told from the rest, so it gets as much room again.
    #[inline(never)]
    fn require_memory(&self, bytes: usize) -> Flow<()> {
        let (limits, heap) = (self.context.limits(), &self.state.heap);
        let is_over = heap.occupied().saturating_add(bytes as u64) / 2 > limits.script_memory || heap.room == i32::MIN;
        if is_over || bytes as u64 > limits.script_memory { Err(self.out_of_memory().into()) } else { Ok(()) }
    }

    /// Ends an entry, after which no register is in use.
    #[inline]
    pub(in crate::native) fn leave(&mut self) -> Outcome<()> {
        if !self.state.heap.is_due() {
            return Ok(());
        }
        self.top = self.realm.stack.base.get();
        self.collect()
    }

    #[inline(never)]
    pub(super) fn collect(&mut self) -> Outcome<()> {
        let (limit, base) = (self.context.limits().script_memory, self.realm.stack.base.get());
        let registers = self.registers(base, self.top - base);
        if self.state.collect(registers, limit) > limit { Err(self.out_of_memory()) } else { Ok(()) }
    }

    fn out_of_memory(&self) -> ScriptError {
        ScriptError::out_of_memory(self.context.limits())
    }

    /// Does `work`, which may run code, without a collection.
    pub(in crate::native) fn locked<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        self.locks += 1;
        let result = work(self);
        self.locks -= 1;
        result
    }

    /// Checks that a string may grow to this length.
    pub(in crate::native) fn allow_text(&self, length: usize) -> Flow<()> {
        // A string is built in one buffer and then copied.
        let is_over = length as u64 > self.context.limits().script_memory / 2 || length >= 1 << 30;
        if is_over { Err(self.out_of_memory().into()) } else { Ok(()) }
    }

    pub(in crate::native) fn new_array(&mut self, items: Vec<Val>) -> Flow<Val> {
        self.allocate(items.len() * VALUE_BYTES).map(|()| self.heap().new_array(items))
    }

    /// The length that an array may be given.
    pub(in crate::native) fn array_length(&self, length: f64) -> Flow<usize> {
        if f64::from(length as u32) == length { Ok(length as usize) } else { Err(range_error("invalid array length")) }
    }
}
