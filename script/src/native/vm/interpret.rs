//! The interpreter, which defines what instructions mean. It hands hot code to machine code, and takes it back.

use super::{Abrupt, Flow, Vm};
use crate::native::Val;
use crate::native::builtins::numbers;
use crate::native::ir::{Binary, Label, Op, Operand, Test, Unary};
use crate::native::jit;
use crate::native::realm::{Body, Seen};

/// What follows an instruction.
pub(super) enum Onward {
    Next,
    Jump(Label),
    /// A turn of the loop that starts here, which may be hot by now.
    Turn(Label),
    Return(Val),
}

impl Unary {
    #[inline]
    pub(in crate::native) fn apply(self, number: f64) -> f64 {
        match self {
            Unary::ToNumber => number,
            Unary::Negate => -number,
            Unary::Abs => number.abs(),
            Unary::Ceil => number.ceil(),
            Unary::Floor => number.floor(),
            Unary::Sqrt => number.sqrt(),
            Unary::Trunc => number.trunc(),
        }
    }
}

impl Binary {
    #[inline]
    pub(super) fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            Binary::Multiply => left * right,
            Binary::Divide => left / right,
            Binary::Max => numbers::max(left, right),
            Binary::Min => numbers::min(left, right),
        }
    }
}

impl Vm<'_, '_> {
    /// Runs `body` from `label` until it returns. Its frame starts at `base`.
    #[inline]
    pub(in crate::native) fn run(&mut self, body: &Body, label: Label, base: usize) -> Flow<Val> {
        let attempt = body.entry(label).run(self, base);
        self.resume(body, label, attempt, base)
    }

    /// The rest of a run, given what the machine code for `label` has made of it, if there is any.
    #[inline]
    pub(in crate::native) fn resume(
        &mut self,
        body: &Body,
        label: Label,
        attempt: Option<Val>,
        base: usize,
    ) -> Flow<Val> {
        match attempt {
            Some(result) if result != Val::STOPPED => Ok(result),
            _ => self.go_on(body, label, attempt.is_some(), base),
        }
    }

    /// Goes on from `label` or, if its machine code `has_stopped`, from where that did.
    #[inline(never)]
    fn go_on(&mut self, body: &Body, mut label: Label, mut has_stopped: bool, base: usize) -> Flow<Val> {
        loop {
            if !has_stopped {
                jit::heat(self.realm, body, label);
                match body.entry(label).run(self, base) {
                    Some(Val::STOPPED) => has_stopped = true,
                    Some(result) => return Ok(result),
                    None => {}
                }
            }
            let position = match std::mem::take(&mut has_stopped) {
                true => self.take_over(body, (body, label), base)?,
                false => body.function.position(label),
            };
            match self.interpret(body, position, base)? {
                Ok(result) => return Ok(result),
                Err(head) => label = head,
            }
        }
    }

    /// Finishes a call that the machine code for `origin` had inlined, and has stopped in.
    #[cfg(feature = "jit")]
    pub(in crate::native) fn finish(&mut self, body: &Body, origin: (&Body, Label), base: usize) -> Flow<Val> {
        let position = self.take_over(body, origin, base)?;
        self.interpret(body, position, base)?.or_else(|head| self.run(body, head, base))
    }

    /// Where to go on in `body` after the machine code for `origin` has stopped.
    fn take_over(&mut self, body: &Body, origin: (&Body, Label), base: usize) -> Flow<usize> {
        let position = self.stopped_at as usize;
        self.top = base + body.function.registers as usize;
        match self.pending.take() {
            Some(abrupt) => self.recover(body, position, *abrupt),
            None => {
                origin.0.entry(origin.1).note_miss(self.realm);
                Ok(position)
            }
        }
    }

    /// The position of the handler for what the instruction at `position` has thrown.
    #[cold]
    pub(super) fn recover(&mut self, body: &Body, position: usize, mut abrupt: Abrupt) -> Flow<usize> {
        if let Op::Evaluate { code, .. } | Op::Ask { code, .. } = body.function.ops[position] {
            abrupt = self.uncaught(abrupt, code).into();
        }
        self.stopped_at = position as u32;
        let Some(handler) = body.function.handlers[position].filter(|_| !abrupt.is_fatal()) else { return Err(abrupt) };
        self.pending = Some(Box::new(abrupt));
        Ok(body.function.position(handler))
    }

    /// Gives the result, or the head of a loop that is to go round.
    fn interpret(&mut self, body: &Body, mut position: usize, base: usize) -> Flow<Result<Val, Label>> {
        if self.realm.is_exploring {
            return self.interpret_with_unknowns(body, position, base);
        }
        loop {
            let note = &body.notes[position];
            if note.get() == Seen::Nothing {
                note.set(Seen::Numbers);
            }
            position = match self.execute(&body.function.ops[position], note, base) {
                Ok(Onward::Next) => position + 1,
                Ok(Onward::Jump(target)) => body.function.position(target),
                Ok(Onward::Turn(head)) => return Ok(Err(head)),
                Ok(Onward::Return(result)) => return Ok(Ok(result)),
                Err(abrupt) => self.recover(body, position, abrupt)?,
            };
        }
    }

    #[inline(always)]
    pub(super) fn execute(&mut self, op: &Op, note: &std::cell::Cell<Seen>, frame: usize) -> Flow<Onward> {
        match *op {
            Op::Move { to, from } => self.write(to, frame, self.read(from, frame)),
            Op::Require { slot } if self.read(Operand::Slot(slot), frame) == Val::UNSET => {
                return Err(self.unset(slot as usize));
            }
            Op::Require { .. } => {}
            Op::Unary { operator, to, from } => {
                let value = self.read(from, frame);
                note.set(note.get().with(value, value));
                let number = self.number(value)?;
                self.write(to, frame, operator.apply(number).into());
            }
            Op::Binary { operator, to, left, right } => {
                let (left, right) = (self.read(left, frame), self.read(right, frame));
                note.set(note.get().with(left, right));
                let result = self.combine(operator, left, right)?;
                self.write(to, frame, result);
            }
            Op::Jump { target } => return Ok(Onward::Jump(target)),
            Op::Branch { test, left, right, when, target } => {
                let (left, right) = (self.read(left, frame), self.read(right, frame));
                note.set(note.get().with(left, if test == Test::Truthy { left } else { right }));
                if self.test(test, left, right)? == when {
                    return Ok(Onward::Jump(target));
                }
            }
            Op::Step { head } => return self.step().map(|()| Onward::Turn(head)),
            Op::Primitive { primitive, to, operands: [first, second, third], declined } => {
                let operands = [self.read(first, frame), self.read(second, frame), self.read(third, frame)];
                let result = primitive.call(self, operands);
                if result == Val::STOPPED {
                    return match declined.filter(|_| self.pending.is_none()) {
                        Some(declined) => Ok(Onward::Jump(declined)),
                        None => Err(self.take_pending()),
                    };
                }
                to.into_iter().for_each(|to| self.write(to, frame, result));
            }
            Op::Call { to, base, arguments } => {
                let base = frame + base as usize;
                note.set(note.get().with_callee(self.function_of(self.register(base).get())));
                let result = self.call_at(base, arguments as usize)?;
                self.write(to, frame, result);
            }
            Op::Evaluate { code, base, to } => {
                let result = self.evaluate(code, frame + base as usize)?;
                to.into_iter().for_each(|to| self.write(to, frame, result));
            }
            Op::Ask { code, base, otherwise } => {
                let result = self.evaluate(code, frame + base as usize)?;
                if !self.is_true(result) {
                    return Ok(Onward::Jump(otherwise));
                }
            }
            Op::Return { from } => return Ok(Onward::Return(self.read(from, frame))),
        }
        Ok(Onward::Next)
    }

    #[inline(always)]
    pub(super) fn read(&self, operand: Operand, frame: usize) -> Val {
        match operand {
            Operand::Register(number) => self.register(frame + number as usize).get(),
            Operand::Slot(slot) => self.state.slots[slot as usize].get(),
            Operand::Constant(value) => value,
            Operand::Address(number) => Val::immediate(frame as u32 + number),
        }
    }

    #[inline]
    pub(super) fn write(&self, operand: Operand, frame: usize, value: Val) {
        match operand {
            Operand::Register(number) => self.register(frame + number as usize).set(value),
            Operand::Slot(slot) => self.state.slots[slot as usize].set(value),
            Operand::Constant(_) | Operand::Address(_) => unreachable!("results go to registers and slots"),
        }
    }
}
