//! The interpreter as a search runs it, where a number may be an unknown.
//!
//! An instruction may move an unknown. Arithmetic and tests on one go to the probe. Any other use gives up on the run,
//! so an instruction or a primitive that is not listed here can cost a verdict, but never make it wrong.

use std::cell::Cell;

use evtick_runtime::exploration::{Operator, Probe, Relation, has_unknowns, is_unknown};

use super::interpret::Onward;
use super::primitives::*;
use super::{Abrupt, Flow, Vm};
use crate::ScriptError;
use crate::native::Val;
use crate::native::builtins::numbers::unary_functions;
use crate::native::builtins::unknowns::math;
use crate::native::ir::{Binary, Label, Op, Test, Unary};
use crate::native::realm::Body;
use crate::native::value::Kind;

thread_local! {
    /// Whether whoever is calling a function would look at its result without asking the probe.
    static IS_RESULT_LOOKED_AT: Cell<bool> = const { Cell::new(false) };
}

/// The primitives that only pass on one of their operands, with its position. The routines' check it by the probe.
static CARRIERS: &[(&Primitive, usize)] = &[
    (&SET_FIELD, 2),
    (&SET_INDEX, 2),
    (&SET_INDEX_STRICTLY, 2),
    (&DEFINE_FIELD, 2),
    (&DEFINE_COMPUTED, 2),
    (&APPEND_ITEM, 1),
    (&NEW_BOX, 0),
    (&SET_BOX, 1),
    (&PUSH, 1),
    (&SET_ENTRY, 2),
    (&APPLY, 1),
    (&SEND, 0),
    (&HAND_OVER, 0),
    (&DETACH, 0),
    (&OBSERVE, 0),
    (&LEVEL, 0),
    (&SLEEP, 0),
    (&REQUIRE_DELAY, 0),
    (&CHORE_AFTER, 0),
    (&CHORE_WITH, 0),
    (&CHORE_WITH, 2),
    (&REQUIRE_TYPE, 0),
    (&FULFIL, 1),
];

/// Those that do the same with every finite number as their first operand.
static INDIFFERENT: [&Primitive; 6] =
    [&GET_FIELD, &GET_LENGTH, &REQUIRE_OBJECT, &TYPE_OF, &REQUIRE_NUMBER, &REQUIRE_AMOUNT];

impl Val {
    #[inline]
    pub(in crate::native) fn as_unknown(self) -> Option<f64> {
        self.as_number().filter(|&number| is_unknown(number))
    }
}

/// Gives up on the run, because of what it does with `unknown`.
pub(in crate::native) fn give_up(unknown: f64) -> Abrupt {
    Probe::with(|probe| probe.give_up("looks at", unknown));
    halt()
}

/// Nothing watches what code on QuickJS does with an unknown.
#[cold]
pub(in crate::native) fn distrust_quickjs() {
    if has_unknowns() {
        Probe::with(|probe| probe.give_up("runs code on QuickJS, which may look at", probe.latest().unwrap_or(0.0)));
    }
}

fn halt() -> Abrupt {
    ScriptError::fatal("this cannot be followed", "").into()
}

/// Runs `call`, which is told how to say whether the results of its own calls are looked at. Checks its result.
pub(in crate::native) fn checking_result<T>(
    call: impl FnOnce(&dyn Fn(bool)) -> Flow<T>,
    result_of: impl FnOnce(&T) -> Option<Val>,
) -> Flow<T> {
    let is_looked_at = IS_RESULT_LOOKED_AT.get();
    let outcome = call(&|it| IS_RESULT_LOOKED_AT.set(it));
    IS_RESULT_LOOKED_AT.set(is_looked_at);
    match outcome.as_ref().ok().and_then(result_of).and_then(Val::as_unknown) {
        Some(unknown) if is_looked_at => Err(give_up(unknown)),
        _ => outcome,
    }
}

impl Vm<'_, '_> {
    #[inline(never)]
    pub(super) fn interpret_with_unknowns(
        &mut self,
        body: &Body,
        mut position: usize,
        base: usize,
    ) -> Flow<Result<Val, Label>> {
        if has_unknowns() && Probe::with(|probe| probe.doubt.is_some()) {
            self.stopped_at = position as u32;
            return Err(halt());
        }
        let run = |will_look: &dyn Fn(bool)| loop {
            let op = &body.function.ops[position];
            will_look(looks_at_results(op));
            let onward = match has_unknowns() || matches!(op, Op::Ask { .. }) {
                true => self.execute_with_unknowns(body, op, base).transpose(),
                false => None,
            };
            position = match onward.unwrap_or_else(|| self.execute(op, &body.notes[position], base)) {
                Ok(Onward::Next) => position + 1,
                Ok(Onward::Jump(target)) => body.function.position(target),
                Ok(Onward::Turn(head)) => return Ok(Err(head)),
                Ok(Onward::Return(result)) => return Ok(Ok(result)),
                Err(abrupt) => self.recover(body, position, abrupt)?,
            };
        };
        checking_result(run, |outcome| outcome.ok())
    }

    /// Executes an instruction if it has to do with an unknown, and otherwise gives `None`.
    fn execute_with_unknowns(&mut self, body: &Body, op: &Op, frame: usize) -> Flow<Option<Onward>> {
        if let Some(number) = body.number.filter(|_| !matches!(op, Op::Move { .. } | Op::Jump { .. })) {
            let codes = &self.realm.program.source.codes;
            let code = codes.get(number as usize).unwrap_or(&codes[body.function.source.0]);
            Probe::with(|probe| probe.locate(&code.place));
        }
        let jump_if = |jumps: bool, target| Ok(Some(if jumps { Onward::Jump(target) } else { Onward::Next }));
        let (to, result) = match *op {
            Op::Unary { operator, to, from } if let Some(unknown) = self.read(from, frame).as_unknown() => {
                (Some(to), unary(operator, unknown))
            }
            Op::Binary { operator, to, left, right } => {
                let operands = [left, right].map(|operand| self.read(operand, frame));
                let Some(unknown) = operands.into_iter().find_map(Val::as_unknown) else { return Ok(None) };
                (Some(to), self.binary_with_unknown(operator, operands, unknown)?)
            }
            Op::Branch { test, left, right, when, target } => {
                let operands = [left, right].map(|operand| self.read(operand, frame));
                let asked = &operands[..if matches!(test, Test::Truthy | Test::Nullish) { 1 } else { 2 }];
                let Some(unknown) = asked.iter().find_map(|it| it.as_unknown()) else { return Ok(None) };
                return jump_if(self.test_with_unknown(test, operands, unknown)? == when, target);
            }
            Op::Ask { code, base, otherwise } => {
                let answer = self.evaluate(code, frame + base as usize)?;
                return jump_if(!self.is_true_or_guessed(answer), otherwise);
            }
            // A routine makes a text only for its notation to look at.
            Op::Primitive { primitive, operands, .. }
                if std::ptr::eq(primitive, &STRINGIFY) && body.number.is_none() =>
            {
                return self.require_known(self.read(operands[0], frame)).map(|()| None);
            }
            Op::Primitive { primitive, to, operands, .. } => {
                match self.primitive_with_unknowns(primitive, operands.map(|operand| self.read(operand, frame)))? {
                    Some(result) => (to, result),
                    None => return Ok(None),
                }
            }
            Op::Unary { .. } | Op::Move { .. } | Op::Require { .. } | Op::Jump { .. } | Op::Step { .. } => {
                return Ok(None);
            }
            Op::Call { .. } | Op::Evaluate { .. } | Op::Return { .. } => return Ok(None),
        };
        to.into_iter().for_each(|to| self.write(to, frame, result.into()));
        Ok(Some(Onward::Next))
    }

    /// Both operands as numbers. An object would run code of its own to become one.
    fn numbers_beside(&mut self, [left, right]: [Val; 2], unknown: f64) -> Flow<(f64, f64)> {
        if left.is_object() || right.is_object() {
            return Err(give_up(unknown));
        }
        Ok((self.number(left)?, self.number(right)?))
    }

    fn binary_with_unknown(&mut self, operator: Binary, operands: [Val; 2], unknown: f64) -> Flow<f64> {
        let operator = match operator {
            Binary::Add if operands.iter().any(|it| it.is_text()) => {
                return Ok(Probe::with(|probe| probe.anything_from(unknown)));
            }
            Binary::Add => Operator::Add,
            Binary::Subtract => Operator::Subtract,
            Binary::Multiply => Operator::Multiply,
            Binary::Divide => Operator::Divide,
            Binary::Max => Operator::Max,
            Binary::Min => Operator::Min,
        };
        let (left, right) = self.numbers_beside(operands, unknown)?;
        Ok(Probe::with(|probe| probe.combine(operator, left, right)))
    }

    fn test_with_unknown(&mut self, test: Test, operands: [Val; 2], unknown: f64) -> Flow<bool> {
        let is_other = |is_other: fn(Val) -> bool| operands.into_iter().any(is_other);
        let (relation, is_turned) = match test {
            Test::Truthy => return Ok(self.is_true_or_guessed(operands[0])),
            Test::Nullish => return Ok(false),
            Test::Same | Test::Equal if is_other(Val::is_nullish) => return Ok(false),
            Test::Same if is_other(|it| it.as_number().is_none()) && !Probe::with(|it| it.may_be_anything(unknown)) => {
                return Ok(false);
            }
            _ if is_other(Val::is_text) && Probe::with(|it| it.may_be_anything(unknown)) => {
                return Err(give_up(unknown));
            }
            Test::Same | Test::Equal => (Relation::Equal, false),
            Test::Less | Test::Greater => (Relation::Less, test == Test::Greater),
            Test::LessOrEqual | Test::GreaterOrEqual => (Relation::LessOrEqual, test == Test::GreaterOrEqual),
        };
        let (left, right) = self.numbers_beside(operands, unknown)?;
        let (left, right) = if is_turned { (right, left) } else { (left, right) };
        Ok(Probe::with(|probe| probe.relates(relation, left, right)))
    }

    /// The result of a primitive, or `None` if it can run as it is.
    fn primitive_with_unknowns(&mut self, primitive: &Primitive, operands: [Val; 3]) -> Flow<Option<f64>> {
        let is = |other: &Primitive| std::ptr::eq(primitive, other);
        // The others may be registers that hold anything.
        let taken = &operands[..match primitive.code {
            Code::Of0(_) => 0,
            Code::Of1(_) => 1,
            Code::Of2(_) => 2,
            Code::Of3(_) => 3,
        }];
        if taken.iter().all(|operand| operand.as_unknown().is_none()) {
            return Ok(None);
        }
        let [first, second, _] = operands;
        // An array looks at what its length is set to.
        let may_set_length = self.view().array_length(first).is_some()
            && (is(&SET_FIELD)
                || ((is(&SET_INDEX) || is(&SET_INDEX_STRICTLY)) && !matches!(second.kind(), Kind::Number(_))));
        let is_harmless = |position, unknown| {
            CARRIERS.iter().any(|carrier| is(carrier.0) && carrier.1 == position && !may_set_length)
                || (position == 0 && INDIFFERENT.into_iter().any(is) && !Probe::with(|it| it.may_be_anything(unknown)))
        };
        let mut unknowns = taken.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_unknown()?)));
        let Some((_, unknown)) = unknowns.find(|&(position, unknown)| !is_harmless(position, unknown)) else {
            return Ok(None);
        };
        Ok(Some(if is(&REMAINDER) || is(&POWER) {
            let (left, right) = self.numbers_beside([first, second], unknown)?;
            Probe::with(|probe| if is(&POWER) { probe.power(left, right) } else { probe.remainder(left, right) })
        } else if is(&APPLY_UNARY) {
            math(unary_functions().nth(second.payload()).map_or("", |function| function.0), unknown)
        } else if is(&STRINGIFY) {
            Probe::with(|probe| probe.anything_from(unknown))
        } else if is(&BITWISE) {
            self.numbers_beside([first, second], unknown).map(|_| Probe::with(|probe| probe.anything_from(unknown)))?
        } else {
            return Err(give_up(unknown));
        }))
    }

    /// ToBoolean, which for an unknown may be a guess.
    #[inline]
    pub(in crate::native) fn is_true_or_guessed(&self, value: Val) -> bool {
        match value.as_unknown() {
            Some(unknown) => Probe::with(|probe| probe.is_true(unknown)),
            None => self.is_true(value),
        }
    }

    /// Gives up on a run that is about to look at an unknown.
    pub(in crate::native) fn require_known(&self, value: Val) -> Flow<()> {
        value.as_unknown().filter(|_| self.realm.is_exploring).map_or(Ok(()), |unknown| Err(give_up(unknown)))
    }
}

/// Whether an instruction looks at what the functions that it calls give, as a conversion does with `valueOf`.
fn looks_at_results(op: &Op) -> bool {
    match op {
        Op::Call { .. } | Op::Evaluate { .. } | Op::Ask { .. } => false,
        Op::Primitive { primitive, .. } => !std::ptr::eq(*primitive, &GET_FIELD) && !std::ptr::eq(*primitive, &APPLY),
        _ => true,
    }
}

fn unary(operator: Unary, unknown: f64) -> f64 {
    let name = match operator {
        Unary::ToNumber => {
            return Probe::with(|it| if it.may_be_anything(unknown) { it.anything_from(unknown) } else { unknown });
        }
        Unary::Negate => return Probe::with(|probe| probe.combine(Operator::Subtract, 0.0, unknown)),
        Unary::Abs => "abs",
        Unary::Ceil => "ceil",
        Unary::Floor => "floor",
        Unary::Sqrt => "sqrt",
        Unary::Trunc => "trunc",
    };
    math(name, unknown)
}
