//! Cranelift's instructions for words, registers, slots and calls into Rust. All memory is reached through here.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, MemFlagsData, SigRef, Signature, Value};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::FunctionBuilder;

use super::support;
use crate::native::heap::Heap;
use crate::native::ir::Operand;
use crate::native::vm::primitives::Code;
use crate::native::vm::{BYTES_PER_STEP, Primitive, Vm};
use crate::native::{State, Val};

/// A value, and what is known of it.
#[derive(Clone, Copy)]
pub(super) enum Word {
    Any(Value),
    /// An unboxed double.
    Number(Value),
    Constant(Val),
}

/// The values that registers and slots are known to have, on the way to the present instruction.
pub(super) type Known = Vec<(Operand, Word)>;

pub(super) struct Emitter<'f> {
    pub(super) builder: FunctionBuilder<'f>,
    pub(super) known: Known,
    vm: Value,
    frame: Value,
    slots: Value,
    base: Value,
    signatures: [Option<SigRef>; 6],
    /// How many registers and slots it may touch.
    extent: (u32, u32),
}

const FLAGS: MemFlagsData = MemFlagsData::trusted();

impl<'f> Emitter<'f> {
    pub(super) fn signature(words: usize, convention: CallConv) -> Signature {
        Signature { params: vec![AbiParam::new(I64); words], returns: vec![AbiParam::new(I64)], call_conv: convention }
    }

    pub(super) fn new(mut builder: FunctionBuilder<'f>) -> Self {
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let [vm, frame, slots, base] = std::array::from_fn(|index| builder.block_params(start)[index]);
        Emitter { builder, known: Vec::new(), vm, frame, slots, base, signatures: [None; 6], extent: (0, 0) }
    }

    /// Gives how many registers and slots the code may touch.
    pub(super) fn finish(mut self, target: TargetFrontendConfig) -> (u32, u32) {
        self.builder.seal_all_blocks();
        self.builder.finalize(target);
        self.extent
    }

    pub(super) fn block(&mut self) -> Block {
        self.builder.create_block()
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block that may be reached in several ways.
    pub(super) fn resume_in(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.known.clear();
    }

    pub(super) fn jump(&mut self, block: Block) {
        self.builder.ins().jump(block, &[]);
    }

    pub(super) fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.builder.ins().brif(condition, yes, &[], no, &[]);
    }

    /// Goes to `block` if the condition holds, and else on.
    pub(super) fn leave_if(&mut self, condition: Value, block: Block) {
        let is_cold = self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block));
        let onward = if is_cold { self.cold_block() } else { self.block() };
        self.branch(condition, block, onward);
        self.builder.switch_to_block(onward);
    }

    pub(super) fn bits(&mut self, word: Word) -> Value {
        match word {
            Word::Any(bits) => bits,
            Word::Number(number) => self.builder.ins().bitcast(I64, MemFlagsData::new(), number),
            Word::Constant(constant) => self.builder.ins().iconst(I64, constant.0 as i64),
        }
    }

    pub(super) fn compare(&mut self, word: Word, condition: IntCC, constant: Val) -> Value {
        let (left, right) = (self.bits(word), self.bits(Word::Constant(constant)));
        self.builder.ins().icmp(condition, left, right)
    }

    /// The double that an operand has. If it is no number, the code goes to `otherwise`.
    pub(super) fn number(&mut self, operand: Operand, otherwise: Block) -> Value {
        match self.read(operand) {
            Word::Number(number) => number,
            Word::Constant(constant) if let Some(number) = constant.as_number() => self.builder.ins().f64const(number),
            word => {
                let is_other = self.compare(word, IntCC::UnsignedGreaterThanOrEqual, Val::UNDEFINED);
                self.leave_if(is_other, otherwise);
                let bits = self.bits(word);
                let number = self.builder.ins().bitcast(F64, MemFlagsData::new(), bits);
                self.note(operand, Word::Number(number));
                number
            }
        }
    }

    /// Registers count from the frame of the whole code, not of a call that it inlines.
    fn address(&mut self, operand: Operand) -> (Value, i32) {
        let (start, extent, index) = match operand {
            Operand::Register(index) => (self.frame, &mut self.extent.0, index),
            Operand::Slot(index) => (self.slots, &mut self.extent.1, index),
            Operand::Constant(_) | Operand::Address(_) => unreachable!("only registers and slots are in memory"),
        };
        *extent = (*extent).max(index + 1);
        (start, i32::try_from(u64::from(index) * 8).expect("no program has that many"))
    }

    fn note(&mut self, operand: Operand, word: Word) {
        self.known.retain(|known| known.0 != operand);
        self.known.push((operand, word));
    }

    pub(super) fn read(&mut self, operand: Operand) -> Word {
        match operand {
            Operand::Constant(constant) => Word::Constant(constant),
            Operand::Address(offset) => {
                let offset = self.builder.ins().iconst(I64, i64::from(offset));
                Word::Any(self.builder.ins().iadd(self.base, offset))
            }
            _ if let Some(known) = self.known.iter().find(|known| known.0 == operand) => known.1,
            _ => {
                let (start, offset) = self.address(operand);
                let word = Word::Any(self.builder.ins().load(I64, FLAGS, start, offset));
                self.note(operand, word);
                word
            }
        }
    }

    pub(super) fn write(&mut self, operand: Operand, word: Word) {
        let (start, offset) = self.address(operand);
        let value = if let Word::Number(number) = word { number } else { self.bits(word) };
        self.builder.ins().store(FLAGS, value, start, offset);
        self.note(operand, word);
    }

    fn call_address(&mut self, address: usize, arguments: &[Word]) -> Word {
        let convention = self.builder.func.signature.call_conv;
        let import = || self.builder.import_signature(Emitter::signature(arguments.len() + 1, convention));
        let signature = *self.signatures[arguments.len()].get_or_insert_with(import);
        let arguments: Vec<Value> = std::iter::once(self.vm).chain(arguments.iter().map(|&it| self.bits(it))).collect();
        let callee = self.builder.ins().iconst(I64, address as i64);
        let call = self.builder.ins().call_indirect(signature, callee, &arguments);
        // Loading again costs no more than keeping a value across the call, which may also have changed it.
        self.known.clear();
        Word::Any(self.builder.inst_results(call)[0])
    }

    /// Operands that the primitive does not take are not read, and those that it lacks are `undefined`.
    pub(super) fn call(&mut self, primitive: &Primitive, operands: &[Operand]) -> Word {
        let (address, count) = match primitive.code {
            Code::Of0(code) => (code as usize, 0),
            Code::Of1(code) => (code as usize, 1),
            Code::Of2(code) => (code as usize, 2),
            Code::Of3(code) => (code as usize, 3),
        };
        let operand = |index| operands.get(index).copied().unwrap_or(Operand::UNDEFINED);
        let arguments: Vec<Word> = (0..count).map(|index| self.read(operand(index))).collect();
        self.call_address(address, &arguments)
    }

    pub(super) fn call_truth(&mut self, word: Word) -> Word {
        self.call_address(support::truth as *const () as usize, &[word])
    }

    pub(super) fn call_finish(&mut self, operands: [Operand; 4]) -> Word {
        let arguments = operands.map(|operand| self.read(operand));
        self.call_address(support::finish as *const () as usize, &arguments)
    }

    /// Says that the registers up to `top` are in use.
    pub(super) fn set_top(&mut self, top: u32) {
        self.reserve(top);
        let top = self.read(Operand::Address(top));
        let top = self.bits(top);
        self.builder.ins().store(FLAGS, top, self.vm, offset_of!(Vm, top) as i32);
    }

    /// Keeps the code from running where the interpreter would run out of registers.
    pub(super) fn reserve(&mut self, top: u32) {
        self.extent.0 = self.extent.0.max(top);
    }

    pub(super) fn set_stopped_at(&mut self, position: usize) {
        let position = self.builder.ins().iconst(I32, position as i64);
        self.builder.ins().store(FLAGS, position, self.vm, offset_of!(Vm, stopped_at) as i32);
    }

    /// Whether something has been thrown.
    pub(super) fn is_pending(&mut self) -> Value {
        self.builder.ins().load(I64, FLAGS, self.vm, offset_of!(Vm, pending) as i32)
    }

    pub(super) fn refuel(&mut self) {
        let budget = self.builder.ins().load(I64, FLAGS, self.vm, offset_of!(Vm, budget) as i32);
        self.builder.ins().store(FLAGS, budget, self.vm, offset_of!(Vm, fuel) as i32);
    }

    /// Counts a step, and gives whether the fuel or the heap's room has run out.
    pub(super) fn count_step(&mut self) -> Value {
        let (vm, builder) = (self.vm, &mut self.builder);
        let fuel = builder.ins().load(I64, FLAGS, vm, offset_of!(Vm, fuel) as i32);
        let cost = builder.ins().iconst(I64, BYTES_PER_STEP as i64);
        let fuel = builder.ins().isub(fuel, cost);
        builder.ins().store(FLAGS, fuel, vm, offset_of!(Vm, fuel) as i32);
        let state = builder.ins().load(I64, FLAGS, vm, offset_of!(Vm, state) as i32);
        let room = builder.ins().sload32(FLAGS, state, (offset_of!(State, heap) + offset_of!(Heap, room)) as i32);
        let (either, zero) = (builder.ins().bor(fuel, room), builder.ins().iconst(I64, 0));
        builder.ins().icmp(IntCC::SignedLessThan, either, zero)
    }
}
