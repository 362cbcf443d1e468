//! Arithmetic and comparisons. Where only numbers have been seen, they work on doubles.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emitter::Word;
use super::translate::Translation;
use crate::native::Val;
use crate::native::ir::{Binary, Operand, Test, Unary};
use crate::native::realm::Seen;
use crate::native::value::Tag;
use crate::native::vm::primitives::{BINARY, TEST, UNARY};

impl Translation<'_, '_> {
    fn number(&mut self, operand: Operand) -> Value {
        let stop = self.stop();
        self.emitter.number(operand, stop)
    }

    pub(super) fn unary(&mut self, operator: Unary, to: Operand, from: Operand) {
        if self.seen() == Seen::Anything {
            let result = self.primitive(&UNARY, &[from, Operand::immediate(operator as usize)], None);
            return self.emitter.write(to, result);
        }
        let (number, ins) = (self.number(from), self.emitter.builder.ins());
        let result = match operator {
            Unary::ToNumber => number,
            Unary::Negate => ins.fneg(number),
            Unary::Abs => ins.fabs(number),
            Unary::Ceil => ins.ceil(number),
            Unary::Floor => ins.floor(number),
            Unary::Sqrt => ins.sqrt(number),
            Unary::Trunc => ins.trunc(number),
        };
        self.emitter.write(to, Word::Number(result));
    }

    pub(super) fn binary(&mut self, operator: Binary, [to, left, right]: [Operand; 3]) {
        if self.seen() == Seen::Anything {
            let result = self.primitive(&BINARY, &[left, right, Operand::immediate(operator as usize)], None);
            return self.emitter.write(to, result);
        }
        let (left, right, ins) = (self.number(left), self.number(right), self.emitter.builder.ins());
        let result = match operator {
            Binary::Add => ins.fadd(left, right),
            Binary::Subtract => ins.fsub(left, right),
            Binary::Multiply => ins.fmul(left, right),
            Binary::Divide => ins.fdiv(left, right),
            Binary::Max => ins.fmax(left, right),
            Binary::Min => ins.fmin(left, right),
        };
        self.emitter.write(to, Word::Number(result));
    }

    /// `blocks` gives those for yes and no, which may count on what is known when it is called.
    pub(super) fn branch(&mut self, test: Test, operands: [Operand; 2], blocks: impl FnOnce(&mut Self) -> [Block; 2]) {
        let [left, right] = operands;
        let constant = if let Operand::Constant(constant) = right { Some(constant) } else { None };
        let condition = match (test, constant) {
            (Test::Nullish, _) => {
                let word = self.emitter.read(left);
                let (bits, one) = (self.emitter.bits(word), self.emitter.bits(Word::Constant(Val::immediate(1))));
                let either = self.emitter.builder.ins().bor(bits, one);
                self.emitter.compare(Word::Any(either), IntCC::Equal, Val::NULL)
            }
            (Test::Same, Some(constant)) if constant.is(Tag::Special) => {
                let word = self.emitter.read(left);
                self.emitter.compare(word, IntCC::Equal, constant)
            }
            _ if self.seen() != Seen::Anything => self.compare_numbers(test, operands),
            _ => {
                let word = self.emitter.read(left);
                let known = std::mem::take(&mut self.emitter.known);
                let [yes, no] = blocks(self);
                self.emitter.known = known;
                return match (test, constant.filter(|constant| constant.is(Tag::Literal))) {
                    (Test::Truthy, _) => self.decide(word, yes, no),
                    (_, literal) => self.compare_values(test, operands, literal, [yes, no]),
                };
            }
        };
        let [yes, no] = blocks(self);
        self.emitter.branch(condition, yes, no);
    }

    fn compare_numbers(&mut self, test: Test, [left, right]: [Operand; 2]) -> Value {
        let right = if test == Test::Truthy { Operand::Constant(0.0.into()) } else { right };
        let condition = match test {
            Test::Less => FloatCC::LessThan,
            Test::LessOrEqual => FloatCC::LessThanOrEqual,
            Test::Greater => FloatCC::GreaterThan,
            Test::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
            Test::Equal | Test::Same => FloatCC::Equal,
            Test::Truthy | Test::Nullish => FloatCC::OrderedNotEqual,
        };
        let (left, right) = (self.number(left), self.number(right));
        self.emitter.builder.ins().fcmp(condition, left, right)
    }

    fn has_tag(&mut self, word: Word, tag: Tag) -> Value {
        let (bits, half) = (self.emitter.bits(word), self.emitter.bits(Word::Constant(Val::immediate(32))));
        let upper = self.emitter.builder.ins().ushr(bits, half);
        self.emitter.compare(Word::Any(upper), IntCC::Equal, Val::immediate(tag as u32))
    }

    /// If the right operand is a `literal`, the left is mostly one too, and then their bits tell.
    fn compare_values(&mut self, test: Test, [left, right]: [Operand; 2], literal: Option<Val>, [yes, no]: [Block; 2]) {
        if let Some(literal) = literal.filter(|_| matches!(test, Test::Same | Test::Equal)) {
            let word = self.emitter.read(left);
            let is_it = self.emitter.compare(word, IntCC::Equal, literal);
            self.emitter.leave_if(is_it, yes);
            let is_another = self.has_tag(word, Tag::Literal);
            self.emitter.leave_if(is_another, no);
        }
        let answer = self.primitive(&TEST, &[left, right, Operand::immediate(test as usize)], None);
        let holds = self.emitter.compare(answer, IntCC::Equal, Val::TRUE);
        self.emitter.branch(holds, yes, no);
    }

    /// Branches on the truth of any value.
    pub(super) fn decide(&mut self, word: Word, yes: Block, no: Block) {
        if let Word::Constant(constant @ (Val::TRUE | Val::FALSE)) = word {
            return self.emitter.jump(if constant == Val::TRUE { yes } else { no });
        }
        let word = Word::Any(self.emitter.bits(word));
        let (special, other) = (self.emitter.block(), self.emitter.block());
        let is_special = self.has_tag(word, Tag::Special);
        self.emitter.branch(is_special, special, other);
        self.emitter.resume_in(special);
        let is_true = self.emitter.compare(word, IntCC::Equal, Val::TRUE);
        self.emitter.branch(is_true, yes, no);
        self.emitter.resume_in(other);
        let answer = self.emitter.call_truth(word);
        let holds = self.emitter.compare(answer, IntCC::Equal, Val::TRUE);
        self.emitter.branch(holds, yes, no);
    }
}
