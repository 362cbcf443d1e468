//! The function that is being written: its registers, which are used as a stack, and its instructions.

use evtick_runtime::Text;

use super::lowering::Lowering;
use crate::ScriptError;
use crate::native::Val;
use crate::native::heap::Key;
use crate::native::ir::{Label, Op, Operand, Site, Test};
use crate::native::value::Tag;
use crate::native::vm::Primitive;
use crate::native::vm::primitives::FAIL;

/// How many registers were in use at some point.
#[derive(Clone, Copy)]
pub(super) struct Mark(pub(super) u32);

impl<'s> Lowering<'s> {
    pub(super) fn mark(&self) -> Mark {
        Mark(self.frame.next)
    }

    pub(super) fn release(&mut self, mark: Mark) {
        self.frame.next = mark.0;
    }

    pub(super) fn temporary(&mut self) -> Operand {
        self.frame.next += 1;
        self.frame.function.registers = self.frame.function.registers.max(self.frame.next);
        Operand::Register(self.frame.next - 1)
    }

    /// Where the result of an instruction goes, whose operands have used the registers from `mark` on.
    pub(super) fn result(&mut self, mark: Mark, hint: Option<Operand>) -> Operand {
        self.release(mark);
        hint.unwrap_or_else(|| self.temporary())
    }

    pub(super) fn emit(&mut self, op: Op) {
        self.frame.function.may_collect |= matches!(op, Op::Step { .. } | Op::Call { .. });
        self.frame.function.push(op, self.frame.handler);
    }

    pub(super) fn copy(&mut self, to: Operand, from: Operand) {
        if to != from {
            self.emit(Op::Move { to, from });
        }
    }

    /// A new register with this value.
    pub(super) fn saved(&mut self, value: Operand) -> Operand {
        let register = self.temporary();
        self.copy(register, value);
        register
    }

    /// Calls a primitive for its result.
    pub(super) fn compute(
        &mut self,
        primitive: &'static Primitive,
        operands: &[Operand],
        mark: Mark,
        hint: Option<Operand>,
    ) -> Operand {
        let to = self.result(mark, hint);
        self.emit(Op::primitive(primitive, Some(to), operands));
        to
    }

    /// Calls a primitive for its effect.
    pub(super) fn perform(&mut self, primitive: &'static Primitive, operands: &[Operand]) {
        self.emit(Op::primitive(primitive, None, operands));
    }

    /// Calls a primitive, and does what `otherwise` writes where that declines.
    pub(super) fn attempt(
        &mut self,
        primitive: &'static Primitive,
        given: &[Operand],
        to: Operand,
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (declined, done) = (self.label(), self.label());
        self.emit(Op::primitive(primitive, Some(to), given).or_else(declined));
        self.jump(done);
        self.place(declined);
        otherwise(self);
        self.place(done);
    }

    pub(super) fn label(&mut self) -> Label {
        self.frame.function.label()
    }

    pub(super) fn place(&mut self, label: Label) {
        self.frame.function.place(label);
    }

    pub(super) fn jump(&mut self, target: Label) {
        self.emit(Op::Jump { target });
    }

    /// Jumps if whether `left` is `constant` is `when`.
    pub(super) fn jump_if_same(&mut self, left: Operand, constant: Val, when: bool, target: Label) {
        self.emit(Op::Branch { test: Test::Same, left, right: Operand::Constant(constant), when, target });
    }

    /// Jumps if the answer to a test of one value is `when`.
    pub(super) fn jump_on(&mut self, test: Test, left: Operand, when: bool, target: Label) {
        self.emit(Op::Branch { test, left, right: Operand::UNDEFINED, when, target });
    }

    pub(super) fn literal(&mut self, text: &str) -> Operand {
        let program = &mut self.program;
        let number = program.literal_numbers.get(text).copied().unwrap_or_else(|| {
            let (text, number) = (Text::lasting(text), program.literals.len() as u32);
            program.literals.push(text.clone());
            program.literal_numbers.insert(text, number);
            number
        });
        Operand::Constant(Val::tagged(Tag::Literal, number))
    }

    pub(super) fn site(&mut self, name: &str) -> Operand {
        self.program.sites.push(Site { key: Key::of(Text::lasting(name)), is_strict: self.frame.is_strict });
        Operand::immediate(self.program.sites.len() - 1)
    }

    pub(super) fn error(&mut self, error: ScriptError) -> Operand {
        self.program.errors.push(error);
        Operand::immediate(self.program.errors.len() - 1)
    }

    /// Throws an error that is known now.
    pub(super) fn fail(&mut self, error: ScriptError) -> Operand {
        let error = self.error(error);
        self.perform(&FAIL, &[error]);
        Operand::UNDEFINED
    }
}
