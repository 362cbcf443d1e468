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
        if let Quick::Sleep(duration) = *operation {
            let seconds = code.number(duration, mail.as_deref(), context).ok_or_else(|| stopped(None))?;
            *sleep = context.deadline(seconds).map_err(|error| stopped(Some(error)))?;
        } else {
            perform(operation, &mut code, mail.as_deref_mut(), context).ok_or_else(|| stopped(None))?;
        }
    }
    Ok(())
}

/// `None` if nothing was done. Output on mail has to be held, which takes a turn.
#[inline(always)]
fn perform(operation: &Quick, code: &mut Shortcuts, mail: Option<&mut Value>, context: &mut Context) -> Option<()> {
    match (*operation, mail) {
        (Quick::Emit(value, port), None) => {
            code.value(value, None, context).map(|value| context.outputs().send(port, value))
        }
        (Quick::RunOnEvent(script), Some(data)) => {
            code.enqueue(script, data).or_else(|| code.run(script, Some(data), context))
        }
        (Quick::Run(script), data) => code.run(script, data.as_deref(), context),
        (Quick::EmitNull(port), None) => {
            context.outputs().send(port, Value::Null);
            Some(())
        }
        (Quick::Measure(value), data) if !context.recording().measures => {
            code.number(value, data.as_deref(), context)?.is_finite().then_some(())
        }
        _ => None,
    }
}
