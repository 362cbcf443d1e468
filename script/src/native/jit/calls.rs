//! Calls, of which those of small functions are inlined.

use cranelift_codegen::ir::condcodes::IntCC;

use super::emitter::Word;
use super::translate::{Outlet, Translation};
use crate::native::Val;
use crate::native::ir::{Op, Operand};
use crate::native::realm::{Body, Seen};
use crate::native::vm::primitives::{CALL, EVALUATE, FUNCTION_OF};

/// The most instructions of a function that is inlined at each depth.
const MOST_OPS: [usize; 3] = [120, 50, 16];

impl Translation<'_, '_> {
    fn is_small(&self, callee: &Body) -> bool {
        let is_room = self.emitter.builder.func.dfg.num_insts() < 10_000;
        is_room && MOST_OPS.get(self.depth as usize).is_some_and(|&most| callee.function.ops.len() <= most)
    }

    pub(super) fn call(&mut self, to: Operand, base: u32, arguments: u32) {
        let callee = if let Seen::Callee(function) = self.seen() { Some(self.job.realm.body(function)) } else { None };
        let Some(callee) = callee.filter(|callee| self.is_small(callee) && callee.function.rest.is_none()) else {
            let result = self.primitive(&CALL, &[Operand::Address(base), Operand::immediate(arguments as usize)], None);
            return self.emitter.write(to, result);
        };
        let (function, stop) = (self.primitive(&FUNCTION_OF, &[Operand::Register(base)], None), self.stop());
        let is_other = self.emitter.compare(function, IntCC::NotEqual, Val::immediate(callee.number.unwrap_or(0)));
        self.emitter.leave_if(is_other, stop);

        let (function, done) = (&callee.function, self.emitter.block());
        let filled = 2 + arguments.min(function.parameters);
        self.clear(base + filled..base + if function.may_collect { function.registers } else { function.given() });
        self.emitter.set_top(base + function.registers);
        self.step();
        self.inline(callee, base, Outlet::Store(Some(to), done));
        self.emitter.resume_in(done);
        self.emitter.set_top(self.offset + self.body.function.registers);
    }

    pub(super) fn evaluate(&mut self, code: u32, base: u32, outlet: Outlet) {
        let piece = self.job.realm.body(code);
        if !self.is_small(piece) {
            let result = self.primitive(&EVALUATE, &[Operand::immediate(code as usize), Operand::Address(base)], None);
            return self.deliver(result, outlet);
        }
        let function = &piece.function;
        self.emitter.reserve(base + function.registers);
        // Code that only works on numbers needs no budget. If it meets anything else, `finish` gives it one.
        let needs_budget = |(op, note): (&Op, &std::cell::Cell<Seen>)| match op {
            Op::Primitive { primitive, .. } => !primitive.is_total,
            Op::Step { .. } | Op::Call { .. } => true,
            _ => note.get() == Seen::Anything,
        };
        if function.ops.iter().zip(&piece.notes).any(needs_budget) {
            self.emitter.refuel();
            self.emitter.set_top(base + function.registers);
            self.clear(base..base + if function.may_collect { function.registers } else { 0 });
            return self.inline(piece, base, outlet);
        }
        self.inline_then(piece, base, outlet, |this| this.emitter.refuel());
    }

    fn clear(&mut self, registers: std::ops::Range<u32>) {
        registers.for_each(|register| self.emitter.write(Operand::Register(register), Word::Constant(Val::UNDEFINED)));
    }

    fn inline(&mut self, callee: &Body, base: u32, outlet: Outlet) {
        self.inline_then(callee, base, outlet, |_| {});
    }

    /// Where the inlined code stops short, `prepare` comes first, and then the interpreter finishes the call.
    fn inline_then(&mut self, callee: &Body, base: u32, outlet: Outlet, prepare: impl FnOnce(&mut Self)) {
        if !Translation::new(self.emitter, self.job, callee, (base, self.depth + 1), outlet).run(0) {
            return;
        }
        prepare(self);
        let [origin, label] = self.job.origin;
        let function = Operand::immediate(callee.number.unwrap_or(0) as usize);
        let (result, stop) = (self.emitter.call_finish([function, Operand::Address(base), origin, label]), self.stop());
        let has_thrown = self.emitter.compare(result, IntCC::Equal, Val::STOPPED);
        self.emitter.leave_if(has_thrown, stop);
        self.deliver(result, outlet);
    }
}
