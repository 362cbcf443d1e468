//! Running the commonest shapes of code without a host.

use evtick_runtime::{Context, Value};

use crate::native::{Shortcut, Val};
use crate::{Expression, Script, Variable};

/// A [`Machine`](crate::Machine) as far as its code has shortcuts, for a caller to whom a host costs too much.
///
/// Each method does what the machine's does, or gives `None` having done nothing. `data` stands for `_event.data`.
pub struct Shortcuts<'a> {
    pub(crate) code: &'a [Shortcut],
    pub(crate) slots: &'a mut [Val],
}

impl Shortcuts<'_> {
    /// Evaluates a condition.
    #[inline(always)]
    pub fn truth(&mut self, expression: Expression, data: Option<&Value>, context: &Context) -> Option<bool> {
        self.code.get(expression.0 as usize)?.truth(self.slots, data, context)
    }

    /// Evaluates a number.
    #[inline(always)]
    pub fn number(&mut self, expression: Expression, data: Option<&Value>, context: &mut Context) -> Option<f64> {
        self.code.get(expression.0 as usize)?.number(self.slots, data, context)
    }

    /// Evaluates a message.
    #[inline(always)]
    pub fn value(&mut self, expression: Expression, data: Option<&Value>, context: &mut Context) -> Option<Value> {
        self.code.get(expression.0 as usize)?.message(self.slots, data, context)
    }

    /// Runs a script or an assignment.
    #[inline(always)]
    pub fn run(&mut self, script: Script, data: Option<&Value>, context: &mut Context) -> Option<()> {
        self.code.get(script.0 as usize)?.run(self.slots, data, context)
    }

    /// If the script only pushes `_event.data` on to an array, moves `data` there. No later code may read that event.
    #[inline(always)]
    pub fn enqueue(&mut self, script: Script, data: &mut Value) -> Option<()> {
        self.code.get(script.0 as usize)?.enqueue(self.slots, data)
    }

    #[inline]
    pub(crate) fn update(&mut self, variable: Variable, expression: Expression) -> Option<()> {
        self.code.get(expression.0 as usize)?.update(variable.0 as usize, self.slots)
    }
}
