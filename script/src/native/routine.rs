//! A notation's own steps, in the same form as its code, so that a whole reaction is compiled at once.

use std::cell::Cell;
use std::sync::Arc;

use evtick_runtime::{Keys, Name, Time, ValueType};

use super::Val;
use super::ir::{Function, Label, Op, Operand};
use super::realm::Body;
use super::value::Tag;
use super::vm::primitives::*;
use super::vm::{Primitive, Vm};
use crate::{Data, Expression, Foreach, Program, Script, ScriptError, Variable};

/// Instructions with any number of ways in, to which more can be added between runs. One thread has it.
///
/// [`evaluate`](Routine::evaluate) gives *the value*, which the next few instructions can use. What only the notation
/// can do is a *chore*, which its [`World`](crate::World) does at once, or is done between a stop and the next start.
pub struct Routine {
    program: Arc<Program>,
    pub(super) body: Body,
    /// For each instruction, the piece of code and the notation's number that a failure there is put down to.
    blames: Vec<(Option<u32>, u32)>,
    blame: (Option<u32>, u32),
    /// How many values are held, in the first registers.
    held: u32,
    pub(super) names: Vec<Name>,
    pub(super) types: Vec<(ValueType, bool)>,
    pub(super) requests: Vec<Request>,
    pub(super) records: Vec<Keys>,
    pub(super) handed: Cell<Data>,
}

/// What a run of a routine takes over from its notation and hands back.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// When the sleep ends.
    pub deadline: Time,
    /// The turns of `<foreach>` so far.
    pub loop_turns: u64,
    /// The microsteps so far.
    pub microsteps: u32,
}

/// An error, and the number that was given to [`Routine::blame`] for where it happened.
pub struct Failure(pub ScriptError, pub u32);

/// What a routine asks of QuickJS. The numbers are of a piece of code, a slot or a `<foreach>`.
#[derive(Clone)]
pub(super) enum Request {
    Run(u32),
    Truth(u32),
    Evaluate(u32),
    Hold(u32),
    Store(u32),
    Get(u32),
    Assign(u32),
    Set(u32, Name),
    StartLoop(u32),
    NextItem(u32),
}

impl Routine {
    /// One without instructions, for machines of `program`.
    pub fn new(program: &Arc<Program>) -> Routine {
        Routine {
            program: Arc::clone(program),
            body: Body::new(None, Function { registers: 1, ..Function::default() }),
            blames: Vec::new(),
            blame: (None, 0),
            held: 0,
            names: Vec::new(),
            types: Vec::new(),
            requests: Vec::new(),
            records: Vec::new(),
            handed: Cell::default(),
        }
    }

    /// How many instructions it has.
    pub fn size(&self) -> usize {
        self.blames.len()
    }

    /// Takes the value that a run has [handed over](Routine::hand_over).
    #[inline]
    pub fn take_handed(&self) -> Data {
        self.handed.take()
    }

    /// A label that is still to be placed.
    pub fn label(&mut self) -> Label {
        let label = self.body.function.label();
        self.body.catch_up();
        label
    }

    /// Makes a label stand for the next instruction. One that stood for a stop can be placed again.
    pub fn place(&mut self, label: Label) {
        self.body.function.place(label);
        self.body.entry(label).forget();
    }

    /// Puts failures of the instructions that follow down to `number`.
    pub fn blame(&mut self, number: u32) {
        self.blame.1 = number;
    }

    /// Goes to a label.
    pub fn jump(&mut self, target: Label) {
        self.emit(Op::Jump { target });
    }

    /// Ends the run with this number.
    pub fn stop(&mut self, exit: u32) {
        self.emit(Op::Return { from: Operand::Constant(Val::immediate(exit)) });
    }

    /// Runs a script or an assignment.
    pub fn run(&mut self, script: Script) {
        self.piece(script.0, None, Request::Run);
    }

    /// Goes to `otherwise` unless a condition holds.
    pub fn ask(&mut self, condition: Expression, otherwise: Label) {
        self.blame.0 = Some(condition.0);
        match self.program.quickjs {
            Some(_) => self.request(Request::Truth(condition.0), Some(otherwise)),
            None => self.emit(Op::Ask { code: condition.0, base: self.held, otherwise }),
        }
    }

    /// Makes the value that of an expression or, without one, `undefined`.
    pub fn evaluate(&mut self, expression: Option<Expression>) {
        match expression {
            Some(expression) => self.piece(expression.0, Some(self.value()), Request::Evaluate),
            None => self.emit(Op::Move { to: self.value(), from: Operand::UNDEFINED }),
        }
    }

    /// Sets a variable to the value of an expression.
    pub fn bind(&mut self, variable: Variable, expression: Expression) {
        match self.program.quickjs {
            Some(_) => (self.hold(expression), self.store(variable)).1,
            None => self.piece(expression.0, Some(Operand::Slot(variable.0)), Request::Hold),
        }
    }

    /// Evaluates an expression for [`store`](Routine::store), so that several can read the old state.
    pub fn hold(&mut self, expression: Expression) {
        self.piece(expression.0, Some(self.value()), Request::Hold);
        self.keep();
    }

    /// Holds a copy of the value, as a field for [`record`](Routine::record).
    pub fn hold_field(&mut self) {
        self.emit(Op::primitive(&DETACH, Some(self.value()), &[self.value()]));
        self.keep();
    }

    /// Makes the value an object of the latest fields that are held.
    pub fn record(&mut self, keys: &Keys) {
        self.held -= keys.len() as u32;
        self.records.push(keys.clone());
        let operands = [Operand::immediate(self.records.len() - 1), Operand::Address(self.held)];
        self.emit(Op::primitive(&RECORD, Some(self.value()), &operands));
    }

    /// Makes the value a number.
    pub fn number(&mut self, number: f64) {
        self.emit(Op::Move { to: self.value(), from: Operand::Constant(number.into()) });
    }

    /// Lets go of `_event.data`, as [`Machine::clear_event`](crate::Machine::clear_event) does.
    pub fn clear_event(&mut self) {
        let system = &self.program.native.system;
        let slots = [(system.event_data, Val::UNSET), (system.event, Val::UNDEFINED)];
        for (slot, value) in slots.into_iter().filter_map(|(slot, value)| Some((slot?, value))) {
            self.emit(Op::Move { to: Operand::Slot(slot), from: Operand::Constant(value) });
        }
    }

    /// Sets a variable to the latest value that is held.
    pub fn store(&mut self, variable: Variable) {
        self.held -= 1;
        match self.program.quickjs {
            Some(_) => self.request(Request::Store(variable.0), None),
            None => self.emit(Op::Move { to: Operand::Slot(variable.0), from: self.value() }),
        }
    }

    /// Sets a variable to a text.
    pub fn set_text(&mut self, variable: Variable, text: Name) {
        match self.program.native.literal_numbers.get(text.as_str()) {
            Some(&number) => {
                let from = Operand::Constant(Val::tagged(Tag::Literal, number));
                self.emit(Op::Move { to: Operand::Slot(variable.0), from });
            }
            None => self.request(Request::Set(variable.0, text), None),
        }
    }

    /// Sets a variable to the value.
    pub fn set(&mut self, variable: Variable) {
        match self.program.quickjs {
            Some(_) => self.request(Request::Assign(variable.0), None),
            None => self.emit(Op::Move { to: Operand::Slot(variable.0), from: self.value() }),
        }
    }

    /// Makes the value that of a variable.
    pub fn get(&mut self, variable: Variable) {
        match self.program.quickjs {
            Some(_) => self.request(Request::Get(variable.0), None),
            None => self.emit(Op::Move { to: self.value(), from: Operand::Slot(variable.0) }),
        }
    }

    /// Sets what `In()` says of a state.
    pub fn mark(&mut self, state: usize, is_active: bool) {
        if let Some(&slot) = self.program.native.marks.get(&state) {
            self.emit(Op::Move { to: Operand::Slot(slot), from: Operand::Constant(is_active.into()) });
        }
    }

    /// Throws unless the value is a number.
    pub fn require_number(&mut self) {
        self.use_value(&REQUIRE_NUMBER, 0, None);
    }

    /// Goes to `otherwise` unless the value is of this type. Of a list, perhaps `only_last` item is in doubt.
    pub fn require_type(&mut self, value_type: &ValueType, only_last: bool, otherwise: Label) {
        self.types.push((value_type.clone(), only_last));
        self.use_value(&REQUIRE_TYPE, self.types.len() - 1, Some(otherwise));
    }

    /// Makes the value a text, as `String()` does.
    pub fn stringify(&mut self) {
        self.emit(Op::primitive(&STRINGIFY, Some(self.value()), &[self.value()]));
    }

    /// Sends the value.
    pub fn send(&mut self, port: Name) {
        self.names.push(port);
        self.use_value(&SEND, self.names.len() - 1, None);
    }

    /// Sets the deadline to that many seconds from now. Goes to `otherwise` unless the value is a plain delay,
    /// which -1 is only if it `is_meant`.
    pub fn sleep(&mut self, is_meant: bool, otherwise: Label) {
        self.use_value(&SLEEP, is_meant.into(), Some(otherwise));
    }

    /// Clears the deadline.
    pub fn sleep_for_ever(&mut self) {
        self.emit(Op::primitive(&SLEEP, None, &[Operand::Constant(f64::INFINITY.into())]));
    }

    /// Makes the value a sample, or a level. Goes to `otherwise` unless it is a finite number or a boolean.
    pub fn measure(&mut self, name: Name, is_level: bool, otherwise: Label) {
        self.names.push(name);
        self.use_value(if is_level { &LEVEL } else { &OBSERVE }, self.names.len() - 1, Some(otherwise));
    }

    /// Leaves the value for the notation to take when the routine stops.
    pub fn hand_over(&mut self) {
        self.use_value(&HAND_OVER, 0, None);
    }

    /// Has a chore done for the present instant.
    pub fn chore(&mut self, number: u32) {
        self.emit(Op::primitive(&CHORE, None, &[Operand::immediate(number as usize)]));
    }

    /// The same for that many seconds from now. Goes to `otherwise` unless the value is a plain delay.
    pub fn chore_after(&mut self, number: u32, otherwise: Label) {
        self.use_value(&CHORE_AFTER, number as usize, Some(otherwise));
    }

    /// Holds the value as the delay of a chore. Goes to `otherwise` unless it is a plain delay.
    pub fn hold_delay(&mut self, otherwise: Label) {
        self.use_value(&REQUIRE_DELAY, 0, Some(otherwise));
        self.keep();
    }

    /// Has a chore done with the value, for the present instant or, if it `is_late`, after the delay that is held.
    pub fn chore_with(&mut self, number: u32, is_late: bool) {
        let value = self.value();
        self.held -= u32::from(is_late);
        let delay = if is_late { self.value() } else { Operand::Constant(0.0.into()) };
        self.emit(Op::primitive(&CHORE_WITH, None, &[delay, Operand::immediate(number as usize), value]));
    }

    /// Notes for coverage that the transition or case of this number was taken.
    pub fn fired(&mut self, number: u32) {
        self.emit(Op::primitive(&FIRED, None, &[Operand::immediate(number as usize)]));
    }

    /// Notes for coverage that a state was entered.
    pub fn entered(&mut self, state: Name) {
        self.names.push(state);
        self.emit(Op::primitive(&ENTERED, None, &[Operand::immediate(self.names.len() - 1)]));
    }

    /// Counts a microstep. Goes to `otherwise`, without counting, if that would reach the limit.
    pub fn count_microstep(&mut self, otherwise: Label) {
        self.use_value(&COUNT_MICROSTEP, 0, Some(otherwise));
    }

    /// Starts a `<foreach>`: evaluates its array and takes a shallow copy.
    pub fn start_loop(&mut self, head: Foreach) {
        let array = self.program.source.loops[head.0 as usize].array;
        self.blame.0 = Some(array.0);
        if self.program.quickjs.is_some() || self.program.loop_problems[head.0 as usize].is_some() {
            return self.request(Request::StartLoop(head.0), None);
        }
        self.evaluate(Some(array));
        self.use_value(&START_LOOP, head.0 as usize, None);
    }

    /// Sets the item and the index for the next turn of a `<foreach>`, or goes to `done`.
    pub fn next_item(&mut self, head: Foreach, done: Label) {
        match self.program.quickjs {
            Some(_) => self.request(Request::NextItem(head.0), Some(done)),
            None => self.emit(Op::primitive(&NEXT_ITEM, None, &[Operand::immediate(head.0 as usize)]).or_else(done)),
        }
    }

    fn value(&self) -> Operand {
        Operand::Register(self.held)
    }

    fn keep(&mut self) {
        self.held += 1;
        self.body.function.registers = self.body.function.registers.max(self.held + 1);
    }

    fn emit(&mut self, op: Op) {
        self.body.function.push(op, None);
        self.body.catch_up();
        self.blames.push(self.blame);
    }

    fn use_value(&mut self, primitive: &'static Primitive, immediate: usize, declined: Option<Label>) {
        let op = Op::primitive(primitive, None, &[self.value(), Operand::immediate(immediate)]);
        self.emit(declined.map_or(op, |declined| op.or_else(declined)));
    }

    fn piece(&mut self, code: u32, to: Option<Operand>, request: fn(u32) -> Request) {
        self.blame.0 = Some(code);
        match (self.program.native.functions.get(code as usize).map(|function| function.ops[0]), to) {
            (None, _) => self.request(request(code), None),
            (Some(Op::Return { from }), Some(to)) => self.emit(Op::Move { to, from }),
            _ => self.emit(Op::Evaluate { code, base: self.held, to }),
        }
    }

    fn request(&mut self, request: Request, declined: Option<Label>) {
        self.requests.push(request);
        let op =
            Op::primitive(&FULFIL, Some(self.value()), &[Operand::immediate(self.requests.len() - 1), self.value()]);
        self.emit(declined.map_or(op, |declined| op.or_else(declined)));
    }

    /// The rest of a run from `start` that machine code has not finished, or after which a collection is due.
    #[inline(never)]
    pub(super) fn conclude(&self, vm: &mut Vm, start: Label, attempt: Option<Val>) -> Result<u32, Failure> {
        let result = vm.resume(&self.body, start, attempt, vm.realm.stack.base.get());
        let position = if result.is_ok() { self.body.function.position(start) } else { vm.stopped_at as usize };
        let (code, number) = self.blames[position];
        let result = result.map_err(|abrupt| vm.error_of(abrupt));
        let locate =
            |error| Failure(code.into_iter().fold(error, |error, code| self.program.locate(error, code)), number);
        vm.leave().and(result).map(|exit| exit.payload() as u32).map_err(locate)
    }
}

impl std::fmt::Debug for Routine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.body.function.fmt(f)
    }
}
