//! One evaluation: the variables that it sees, and its budgets.

use std::cell::Cell;

use evtick_runtime::Text;

use super::heap::{self, HEAP_BYTES, VALUE_BYTES};
use super::{Program, Slot, Val, not_defined, range_error, type_error};
use crate::error::Outcome;
use crate::{Host, ScriptError};

/// A built-in function takes one step for each this many bytes that it goes through.
const BYTES_PER_STEP: u64 = 1024;

thread_local! {
    /// Room for local variables, kept from one evaluation to the next.
    static SPARE_LOCALS: Cell<Vec<Val>> = const { Cell::new(Vec::new()) };
}

pub(super) struct Env<'e, 'a, 'c> {
    pub(super) slots: &'e mut [Val],
    pub(super) host: &'e mut Host<'a, 'c>,
    pub(super) program: &'e Program,
    /// The bytes that the instance held when they were last measured, and all that it has allocated since.
    pub(super) allocated: &'e mut u64,
    /// The local variables of all calls in progress. Those of the innermost start at `base`.
    pub(super) locals: Vec<Val>,
    pub(super) base: usize,
    pub(super) calls: u32,
    /// Where the machine's stack stood at the outermost call.
    pub(super) stack_start: usize,
    /// In bytes gone through.
    pub(super) work: u64,
}

impl Env<'_, '_, '_> {
    #[inline]
    pub(super) fn local(&mut self, index: usize) -> &mut Val {
        &mut self.locals[self.base + index]
    }

    /// Makes the locals this many. New ones are `undefined`.
    #[inline]
    pub(super) fn grow_locals(&mut self, length: usize) {
        if self.locals.capacity() == 0 {
            self.locals = SPARE_LOCALS.take();
        }
        self.locals.resize(length, Val::Undefined);
    }

    /// Ends the evaluation.
    #[inline]
    pub(super) fn finish(self) {
        #[inline(never)]
        fn keep(mut locals: Vec<Val>) {
            locals.clear();
            SPARE_LOCALS.set(locals);
        }
        if self.locals.capacity() == 0 { std::mem::forget(self.locals) } else { keep(self.locals) }
    }

    /// Counts a loop turn or a call.
    #[inline]
    pub(super) fn step(&mut self) -> Outcome<()> {
        self.scan(BYTES_PER_STEP as usize)
    }

    /// Counts the work of going through this many bytes.
    #[inline]
    pub(super) fn scan(&mut self, bytes: usize) -> Outcome<()> {
        self.work = self.work.saturating_add(bytes as u64);
        let limits = self.host.context.limits();
        if self.work / BYTES_PER_STEP > limits.script_steps { Err(ScriptError::out_of_steps(limits)) } else { Ok(()) }
    }

    /// Counts bytes that are about to be allocated.
    #[inline]
    pub(super) fn allocate(&mut self, bytes: usize) -> Outcome<()> {
        *self.allocated = self.allocated.saturating_add(bytes as u64);
        if *self.allocated > self.host.context.limits().script_memory {
            self.measure(bytes)?;
        }
        self.scan(bytes)
    }

    /// Counts an array or object of this many members.
    #[inline]
    pub(super) fn allocate_heap(&mut self, members: usize) -> Outcome<()> {
        self.allocate(members.saturating_mul(VALUE_BYTES).saturating_add(HEAP_BYTES))
    }

    /// Most of what was allocated has been freed, so what is held has to be measured.
    #[cold]
    fn measure(&mut self, wanted: usize) -> Outcome<()> {
        let limits = self.host.context.limits();
        let held = heap::measure(self.slots.iter().chain(&self.locals)).saturating_add(wanted) as u64;
        if held > limits.script_memory {
            return Err(ScriptError::out_of_memory(limits));
        }
        // Leaving some room keeps the cost of measuring in proportion to the allocations.
        *self.allocated = held.min(limits.script_memory / 4 * 3);
        Ok(())
    }

    /// Does `work` while the measuring of memory can see `value`, which no variable holds yet.
    pub(super) fn building<R>(&mut self, value: &Val, work: impl FnOnce(&mut Self) -> Outcome<R>) -> Outcome<R> {
        let end = self.locals.len();
        self.locals.push(value.clone());
        let result = work(self);
        self.locals.truncate(end);
        result
    }

    /// Checks that a string may grow to this length.
    pub(super) fn allow_text(&self, length: usize) -> Outcome<()> {
        let limits = self.host.context.limits();
        // A string is built in one buffer and then copied.
        if length as u64 > limits.script_memory / 2 || length >= 1 << 30 {
            Err(ScriptError::out_of_memory(limits))
        } else {
            Ok(())
        }
    }

    pub(super) fn append(&mut self, text: &mut String, more: &str) -> Outcome<()> {
        self.allow_text(text.len() + more.len())?;
        text.push_str(more);
        Ok(())
    }

    pub(super) fn new_text(&mut self, text: &str) -> Outcome<Val> {
        self.allocate(16 + text.len()).map(|()| Val::Text(Text::from(text)))
    }

    pub(super) fn new_array(&mut self, items: Vec<Val>) -> Outcome<Val> {
        self.allocate_heap(items.len()).map(|()| Val::array(items))
    }

    /// The length that an array may be given.
    pub(super) fn array_length(&mut self, length: f64) -> Outcome<usize> {
        if f64::from(length as u32) == length { Ok(length as usize) } else { Err(range_error("invalid array length")) }
    }

    /// The error of reading a slot that is unset.
    #[cold]
    pub(super) fn unset(&self, slot: usize) -> ScriptError {
        match self.program.slots[slot] {
            Slot::Global(name) | Slot::Function(name) => not_defined(&name),
            Slot::Event(field) => type_error(format_args!("cannot read property '{field}' of undefined")),
            Slot::Declared | Slot::Session => unreachable!("this slot always has a value"),
        }
    }
}
