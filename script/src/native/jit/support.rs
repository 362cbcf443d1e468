//! The instructions of the interpreter that machine code leaves to Rust, as functions of words.

use crate::native::Val;
use crate::native::ir::{Binary, Label, Test, Unary};
use crate::native::vm::primitives::Answer;
use crate::native::vm::{Flow, Vm};

/// What stands for the routine among the numbers of functions.
pub(super) const ROUTINE: u32 = u32::MAX;

impl Vm<'_, '_> {
    pub(in crate::native) fn unary(&mut self, value: Val, operator: Val) -> Flow<Val> {
        use Unary::*;
        let operator = [ToNumber, Negate, Abs, Ceil, Floor, Sqrt, Trunc][operator.payload()];
        self.number(value).map(|number| operator.apply(number).into())
    }

    pub(in crate::native) fn binary(&mut self, left: Val, right: Val, operator: Val) -> Flow<Val> {
        use Binary::*;
        self.combine([Add, Subtract, Multiply, Divide, Max, Min][operator.payload()], left, right)
    }

    pub(in crate::native) fn answer(&mut self, left: Val, right: Val, test: Val) -> Flow<Val> {
        use Test::*;
        let test = [Truthy, Nullish, Less, LessOrEqual, Greater, GreaterOrEqual, Equal, Same][test.payload()];
        self.test(test, left, right).map(Val::from)
    }

    pub(in crate::native) fn function_number(&mut self, callee: Val) -> Val {
        Val::immediate(self.function_of(callee).unwrap_or(ROUTINE))
    }

    pub(in crate::native) fn call_frame(&mut self, address: Val, count: Val) -> Flow<Val> {
        self.call_at(address.payload(), count.payload())
    }

    pub(in crate::native) fn evaluate_frame(&mut self, code: Val, address: Val) -> Flow<Val> {
        self.evaluate(code.payload() as u32, address.payload())
    }
}

pub(super) extern "C" fn truth(vm: &mut Vm, value: Val) -> Val {
    vm.is_true(value).into()
}

/// Has the interpreter finish an inlined call of `function`, in the code for `label` of the function `origin`.
pub(super) extern "C" fn finish(vm: &mut Vm, function: Val, address: Val, origin: Val, label: Val) -> Val {
    let realm = vm.realm;
    let origin = if origin.0 as u32 == ROUTINE { &vm.routine().body } else { realm.body(origin.0 as u32) };
    vm.finish(realm.body(function.0 as u32), (origin, Label(label.0 as u32)), address.payload()).into_word(vm)
}
