//! Reactions that involve no variable, as most of a plain state machine's do, and so need no code to be run.

use std::rc::{Rc, Weak};

use evtick_runtime::{Context, Name, Time, Value};

use super::{Configuration, Operation, Step};
use crate::{ActionKind, Chart, Code};

/// A step that no guard decides, that only sets the sleep and sends one message, and after which the chart rests.
pub(crate) struct ConstantReaction {
    sleep: Option<f64>,
    /// The port, and a number or null.
    message: Option<(Name, Option<f64>)>,
    /// Weak, because configurations lead to each other in circles.
    next: Weak<Configuration>,
}

impl ConstantReaction {
    pub(super) fn of(chart: &Chart, step: &Step, next: &Rc<Configuration>) -> Option<ConstantReaction> {
        let number = |code: &Code| chart.program.literal_number(code.handle.expression);
        let (mut sleeps, mut messages) = (Vec::new(), Vec::new());
        for operation in &step.operations {
            match operation {
                Operation::Act(action, _) => match &action.kind {
                    ActionKind::Sleep { duration } => sleeps.push(number(duration)?),
                    ActionKind::Emit { port, value: None } => messages.push((*port, None)),
                    ActionKind::Emit { port, value: Some(value) } => messages.push((*port, Some(number(value)?))),
                    _ => return None,
                },
                Operation::StopTimer(_) if chart.has_lone_timer => sleeps.push(f64::INFINITY),
                Operation::StartTimer(transition) if chart.has_lone_timer => {
                    sleeps.push(number(chart.transitions[*transition].after.as_ref()?)?);
                }
                _ => return None,
            }
        }
        let sleep = sleeps.pop();
        // An earlier sleep is replaced, but could have failed.
        let is_simple = sleeps.iter().all(|&earlier| earlier == f64::INFINITY) && messages.len() < 2;
        let rests = !next.has_eventless && next.end.is_none();
        (is_simple && rests).then(|| ConstantReaction { sleep, message: messages.pop(), next: Rc::downgrade(next) })
    }

    /// Takes the step and gives the configuration that it leads to, or gives `None` having done nothing.
    #[inline(always)]
    pub(crate) fn take(&self, has_mail: bool, sleep: &mut Time, context: &mut Context) -> Option<Rc<Configuration>> {
        // Output on mail has to be held.
        if has_mail && self.message.is_some() {
            return None;
        }
        let next = self.next.upgrade()?;
        if let Some(delay) = self.sleep {
            *sleep = context.deadline(delay).ok()?;
        }
        if let Some((port, number)) = self.message {
            context.outputs().send(port, number.map_or(Value::Null, Value::Number));
        }
        Some(next)
    }
}
