//! The short way through a transition, for a known step whose code has shortcuts.
//!
//! It does what a [`Turn`](super::turn::Turn) would. Wherever it cannot go on it says how far it got, and a turn
//! takes over from there.

use std::rc::Rc;

use evtick_runtime::{Context, Diagnostic, Time, Value};
use evtick_script::Shortcuts;

use super::session::{Session, SessionState};
use crate::algorithm::{Decision, Quick};
use crate::events::Class;

/// Where a turn has to take over.
pub(super) struct Detour {
    /// The node of the tree of decisions.
    pub(super) node: usize,
    /// If that node's step has been begun, the number of its operations that are done.
    pub(super) done: Option<usize>,
    /// The error of the next operation, if that is a sleep whose delay was drawn and refused.
    pub(super) refusal: Option<Diagnostic>,
}

impl Detour {
    #[inline(always)]
    pub(super) fn at(node: usize) -> Detour {
        Detour { node, done: None, refusal: None }
    }
}

/// Handles an event of `class`. `mail` is the value of a message, and is `None` for the end of the sleep.
#[inline(always)]
pub(super) fn react(
    Session { automaton, state }: &mut Session,
    sleep: &mut Time,
    class: Class,
    mut mail: Option<&mut Value>,
    context: &mut Context,
) -> Result<(), Detour> {
    let SessionState { configuration, machine, .. } = state;
    let (decisions, mut node) = (automaton.decisions(), configuration.reaction(class));
    let mut code = machine.shortcuts().ok_or_else(|| Detour::at(node))?;
    while let Decision::Guard(guard, branches) = &decisions[node] {
        let answer = code.truth(guard.expression, mail.as_deref(), context);
        node = branches + usize::from(answer.ok_or_else(|| Detour::at(node))?);
    }
    let operations = match &decisions[node] {
        Decision::Take(step, next) if let Some(operations) = &step.quick => {
            if !Rc::ptr_eq(configuration, next) {
                *configuration = Rc::clone(next);
            }
            operations
        }
        Decision::Stay if !configuration.has_eventless => return Ok(()),
        _ => return Err(Detour::at(node)),
    };
    for (done, operation) in operations.iter().enumerate() {
        let stopped = |refusal| Detour { node, done: Some(done), refusal };
        let mut data = mail.as_deref_mut();
        match *operation {
            Quick::Sleep(duration) => {
                let seconds = code.number(duration, data.as_deref(), context).ok_or_else(|| stopped(None))?;
                *sleep = context.deadline(seconds).map_err(|error| stopped(Some(error)))?;
            }
            Quick::Run(script, may_take) => {
                if !(may_take && data.as_deref_mut().is_some_and(|data| code.enqueue(script, data).is_some())) {
                    code.run(script, data.as_deref(), context).ok_or_else(|| stopped(None))?;
                }
            }
            // Output on mail has to be held, which takes a turn.
            Quick::Emit(value, port) if data.is_none() => {
                let value = match value {
                    Some(value) => code.value(value, None, context).ok_or_else(|| stopped(None))?,
                    None => Value::Null,
                };
                context.outputs().send(port, value);
            }
            _ => measure(operation, &mut code, data.as_deref(), context).ok_or_else(|| stopped(None))?,
        }
    }
    Ok(())
}

/// Evaluates a sample that nobody records, only to see that it is sound.
#[inline(never)]
fn measure(operation: &Quick, code: &mut Shortcuts, data: Option<&Value>, context: &mut Context) -> Option<()> {
    match *operation {
        Quick::Measure(value) if !context.recording().measures => {
            code.number(value, data, context)?.is_finite().then_some(())
        }
        _ => None,
    }
}
