//! A start and transitions that are all constants, and so need no variable of the machine.

use evtick_runtime::{Name, Place, Value};

use super::machinery::Machinery;
use super::plan::{Decision, Delay, Phase, Step, Task};
use super::{Declaration, Definition, PHASE, SIGMA};

/// The first `phase` and `sigma`, where no other initial value reads them.
pub(super) struct Opening {
    pub(super) phase: Phase,
    pub(super) delay: f64,
    /// What to blame for a bad time advance.
    pub(super) place: Place,
}

impl Opening {
    pub(super) fn of(definition: &Definition, machinery: &Machinery) -> Option<Opening> {
        let sigma = definition.variable(SIGMA).filter(|_| machinery.delay.is_some())?;
        let delay = initial_value(sigma)?.as_number()?;
        initial_value(definition.variable(PHASE)?)?;
        let mut formulas = definition.declarations().filter_map(|declaration| declaration.value.as_ref());
        if formulas.any(|formula| formula.needs.phase || formula.needs.sigma) {
            return None;
        }
        let place = machinery.delay_place.as_ref().unwrap_or(&sigma.place).clone();
        Some(Opening { phase: machinery.first_phase?, delay, place })
    }
}

/// The initial value, if it is a constant in the variable's set.
fn initial_value(variable: &Declaration) -> Option<Value> {
    variable.value.as_ref()?.constant().filter(|value| variable.admit(value).is_ok())
}

/// A transition that no condition decides, and that only sets `phase` and `sigma` and sends one message.
pub(super) struct Jump {
    /// The port, and a number or null.
    pub(super) message: Option<(Name, Option<f64>)>,
    pub(super) delay: f64,
    pub(super) phase: Phase,
    /// What to blame for a bad time advance.
    pub(super) place: Place,
}

impl Jump {
    pub(super) fn of(decision: &Decision, machinery: &Machinery) -> Option<Jump> {
        let Decision::React(reaction) = decision else { return None };
        let Delay::Fixed(delay) = reaction.delay else { return None };
        let message = match &*reaction.steps {
            [] => None,
            [Step { tasks, .. }] => Some(match tasks[..] {
                [Task::Send(port, None)] => (port, None),
                [Task::Send(port, Some(code))] => (port, Some(machinery.program.literal_number(code.expression)?)),
                _ => return None,
            }),
            _ => return None,
        };
        (!machinery.has_advance).then(|| Jump { message, delay, phase: reaction.phase, place: reaction.place.clone() })
    }
}
