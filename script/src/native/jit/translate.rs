//! From instructions to Cranelift's: those that have run and can be reached from one label.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder};
use rustc_hash::FxHashMap;

use super::emitter::{Emitter, Known, Word};
use super::support::ROUTINE;
use crate::native::Val;
use crate::native::ir::{Label, Op, Operand};
use crate::native::realm::{Body, Realm, Seen};
use crate::native::vm::Primitive;
use crate::native::vm::primitives::PAUSE;

/// The most instructions of one function that are compiled together. The interpreter goes on from there.
const MOST_OPS: usize = 1500;

/// What becomes of a function's result.
#[derive(Clone, Copy)]
pub(super) enum Outlet {
    Return,
    /// The function is inlined, and its result goes to an operand.
    Store(Option<Operand>, Block),
    /// The function is inlined, and its result decides between two blocks.
    Decide(Block, Block),
}

/// What holds for all of one compilation.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub(super) realm: &'a Realm,
    /// The function and the label that it is for.
    pub(super) origin: [Operand; 2],
    pub(super) is_eager: bool,
}

/// The translation of one function, or of one inlined call.
pub(super) struct Translation<'a, 'f> {
    pub(super) emitter: &'a mut Emitter<'f>,
    pub(super) job: Job<'a>,
    pub(super) body: &'a Body,
    /// Where its frame starts.
    pub(super) offset: u32,
    pub(super) depth: u32,
    outlet: Outlet,
    /// The instructions to compile, each with how many ways lead to it.
    ways: FxHashMap<usize, u32>,
    /// The blocks of those that have several.
    joins: FxHashMap<usize, Block>,
    waiting: Vec<(usize, Block, Known)>,
    stops: Vec<(usize, Block)>,
    /// The instruction being translated.
    pub(super) position: usize,
}

pub(super) fn translate(emitter: &mut Emitter, realm: &Realm, body: &Body, label: Label, is_eager: bool) {
    let origin = [body.number.unwrap_or(ROUTINE), label.0].map(|number| Operand::immediate(number as usize));
    emitter.reserve(body.function.registers);
    let translation = Translation::new(emitter, Job { realm, origin, is_eager }, body, (0, 0), Outlet::Return);
    if translation.run(body.function.position(label)) {
        let stopped = emitter.bits(Word::Constant(Val::STOPPED));
        emitter.builder.ins().return_(&[stopped]);
    }
}

fn successors(body: &Body, position: usize) -> impl Iterator<Item = usize> {
    let (target, goes_on) = match body.function.ops[position] {
        Op::Return { .. } => (None, false),
        Op::Jump { target } => (Some(target), false),
        Op::Branch { target, .. } | Op::Ask { otherwise: target, .. } => (Some(target), true),
        Op::Primitive { declined, .. } => (declined, true),
        _ => (None, true),
    };
    target.map(|target| body.function.position(target)).into_iter().chain(goes_on.then_some(position + 1))
}

impl<'a, 'f> Translation<'a, 'f> {
    pub(super) fn new(
        emitter: &'a mut Emitter<'f>,
        job: Job<'a>,
        body: &'a Body,
        (offset, depth): (u32, u32),
        outlet: Outlet,
    ) -> Self {
        let (ways, joins, waiting, stops) = Default::default();
        Translation { emitter, job, body, offset, depth, outlet, ways, joins, waiting, stops, position: 0 }
    }

    /// Translates from `start`. If the code can stop short, that is true, and the emitter is left where it then goes.
    pub(super) fn run(mut self, start: usize) -> bool {
        let mut reached = vec![start];
        while let Some(position) = reached.pop() {
            if let Some(ways) = self.ways.get_mut(&position) {
                *ways += 1;
            } else if self.ways.len() < MOST_OPS
                && (self.job.is_eager || self.body.notes[position].get() != Seen::Nothing)
            {
                self.ways.insert(position, 1);
                reached.extend(successors(self.body, position));
            }
        }
        self.follow(Some(start));
        while let Some((position, block, known)) = self.waiting.pop() {
            self.emitter.resume_in(block);
            (self.emitter.known, self.position) = (known, position);
            let next = self.instruction();
            self.follow(next);
        }
        let Some(stopped) = self.stops.first().map(|_| self.emitter.cold_block()) else { return false };
        for &(position, block) in &self.stops {
            self.emitter.resume_in(block);
            self.emitter.set_stopped_at(position);
            self.emitter.jump(stopped);
        }
        self.emitter.resume_in(stopped);
        true
    }

    /// Translates instructions into the present block for as long as it is the only way to them.
    fn follow(&mut self, mut next: Option<usize>) {
        while let Some(position) = next {
            if self.ways.get(&position) != Some(&1) {
                let block = self.block_for(position);
                return self.emitter.jump(block);
            }
            self.position = position;
            next = self.instruction();
        }
    }

    /// The block that goes on at `position`. Ask for it only where a way there leaves.
    pub(super) fn block_for(&mut self, position: usize) -> Block {
        match self.ways.get(&position) {
            None => self.stop_at(position),
            Some(_) if let Some(&block) = self.joins.get(&position) => block,
            Some(&ways) => {
                let block = self.emitter.block();
                self.joins.insert(position, block);
                self.waiting.push((position, block, if ways == 1 { self.emitter.known.clone() } else { Vec::new() }));
                block
            }
        }
    }

    /// The block that hands the instruction at `position` to the interpreter, or what it has thrown.
    pub(super) fn stop_at(&mut self, position: usize) -> Block {
        let known = self.stops.iter().rfind(|stop| stop.0 == position).map(|stop| stop.1);
        known.unwrap_or_else(|| self.stops.push_mut((position, self.emitter.cold_block())).1)
    }

    pub(super) fn stop(&mut self) -> Block {
        self.stop_at(self.position)
    }

    pub(super) fn seen(&self) -> Seen {
        self.body.notes[self.position].get()
    }

    /// An operand as the emitter has it.
    pub(super) fn operand(&self, operand: Operand) -> Operand {
        match operand {
            Operand::Register(number) => Operand::Register(self.offset + number),
            Operand::Address(number) => Operand::Address(self.offset + number),
            other => other,
        }
    }

    /// Gives the instruction that follows, unless every way on has been taken.
    fn instruction(&mut self) -> Option<usize> {
        let function = &self.body.function;
        match function.ops[self.position] {
            Op::Move { to, from } => {
                let word = self.emitter.read(self.operand(from));
                self.emitter.write(self.operand(to), word);
            }
            Op::Require { slot } => {
                let (word, stop) = (self.emitter.read(Operand::Slot(slot)), self.stop());
                let is_unset = self.emitter.compare(word, IntCC::Equal, Val::UNSET);
                self.emitter.leave_if(is_unset, stop);
            }
            Op::Unary { operator, to, from } => self.unary(operator, self.operand(to), self.operand(from)),
            Op::Binary { operator, to, left, right } => {
                self.binary(operator, [to, left, right].map(|it| self.operand(it)))
            }
            Op::Jump { target } => return Some(function.position(target)),
            Op::Branch { test, left, right, when, target } => {
                let ways = [function.position(target), self.position + 1];
                let [yes, no] = if when { ways } else { [ways[1], ways[0]] };
                self.branch(test, [left, right].map(|it| self.operand(it)), |this| {
                    [yes, no].map(|it| this.block_for(it))
                });
                return None;
            }
            Op::Step { .. } => self.step(),
            Op::Primitive { primitive, to, operands, declined } => {
                let result = self.primitive(primitive, &operands.map(|operand| self.operand(operand)), declined);
                to.into_iter().for_each(|to| self.emitter.write(self.operand(to), result));
            }
            Op::Call { to, base, arguments } => self.call(self.operand(to), self.offset + base, arguments),
            Op::Evaluate { code, base, to } => {
                let done = self.emitter.block();
                self.evaluate(code, self.offset + base, Outlet::Store(to.map(|to| self.operand(to)), done));
                self.emitter.resume_in(done);
            }
            Op::Ask { code, base, otherwise } => {
                self.emitter.known.clear();
                let outlet =
                    Outlet::Decide(self.block_for(self.position + 1), self.block_for(function.position(otherwise)));
                self.evaluate(code, self.offset + base, outlet);
                return None;
            }
            Op::Return { from } => {
                let result = self.emitter.read(self.operand(from));
                self.deliver(result, self.outlet);
                return None;
            }
        }
        Some(self.position + 1)
    }

    pub(super) fn deliver(&mut self, result: Word, outlet: Outlet) {
        match outlet {
            Outlet::Return => {
                let result = self.emitter.bits(result);
                self.emitter.builder.ins().return_(&[result]);
            }
            Outlet::Store(to, done) => {
                to.into_iter().for_each(|to| self.emitter.write(to, result));
                self.emitter.jump(done);
            }
            Outlet::Decide(yes, no) => self.decide(result, yes, no),
        }
    }

    /// Calls a primitive, and goes on where that has given a result.
    pub(super) fn primitive(&mut self, primitive: &Primitive, operands: &[Operand], declined: Option<Label>) -> Word {
        let result = self.emitter.call(primitive, operands);
        if primitive.is_total {
            return result;
        }
        let (stop, has_stopped) = (self.stop(), self.emitter.compare(result, IntCC::Equal, Val::STOPPED));
        let Some(declined) = declined.map(|declined| self.block_for(self.body.function.position(declined))) else {
            self.emitter.leave_if(has_stopped, stop);
            return result;
        };
        let (doubt, onward) = (self.emitter.cold_block(), self.emitter.block());
        self.emitter.branch(has_stopped, doubt, onward);
        self.emitter.resume_in(doubt);
        let has_thrown = self.emitter.is_pending();
        self.emitter.branch(has_thrown, stop, declined);
        self.emitter.resume_in(onward);
        result
    }

    pub(super) fn step(&mut self) {
        let (is_due, pause, onward) = (self.emitter.count_step(), self.emitter.cold_block(), self.emitter.block());
        self.emitter.branch(is_due, pause, onward);
        self.emitter.resume_in(pause);
        self.primitive(&PAUSE, &[], None);
        self.emitter.jump(onward);
        self.emitter.resume_in(onward);
    }
}
