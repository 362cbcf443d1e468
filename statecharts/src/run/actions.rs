//! The operations and actions that a routine leaves to a turn.

use std::rc::Rc;

use evtick_runtime::{Diagnostic, EffectKind, Name, Result, Value};
use evtick_script::{Data, ScriptError};

use super::event::{Event, EventName, Kind};
use super::timers::Tag;
use super::turn::Turn;
use crate::algorithm::Operation;
use crate::{Action, ActionKind, Code, Join};

/// Whether an action's block goes on. It does not once the action has raised an error.
type GoesOn = Result<bool>;

impl Turn<'_, '_, '_> {
    /// `data` is the value that was handed over with it.
    #[inline]
    pub(super) fn operate(&mut self, operation: &Operation, data: Data) -> GoesOn {
        match *operation {
            Operation::Act(ref action, _) => return self.act(action, None),
            Operation::StartTimer(transition) => self.start_timer(transition, Some(data))?,
            Operation::StopTimer(transition) => self.stop_timer(transition),
            Operation::ReviewDeferred => self.session.extras.iter_mut().for_each(|extras| _ = extras.deferred.review()),
            _ => self.operate_otherwise(operation)?,
        }
        Ok(true)
    }

    #[inline(never)]
    fn operate_otherwise(&mut self, operation: &Operation) -> Result<()> {
        match *operation {
            Operation::Remember(history, ref states) => {
                self.session.extras().histories.insert(history, Rc::clone(states));
            }
            Operation::BindData(state) if self.session.extras().bound.insert(state) => self.bind_data(state, &[])?,
            Operation::ResumeTimer(transition) => self.resume_timer(transition)?,
            Operation::PauseTimer(transition) => self.pause_timer(transition),
            Operation::AwaitInvokes(state) => drop(self.session.extras().states_to_invoke.insert(state)),
            Operation::CancelInvokes(state) => self.cancel_invocations(state)?,
            Operation::Done(state, last) => {
                let data = last.map_or(Ok(Data::Undefined), |last| self.done_data(last))?;
                let name = EventName::Computed(self.chart.states[state].done_event().into());
                self.raise(Event::new(name, Kind::Platform, data));
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives a state's variables their first values, or `arguments` in their place.
    pub(super) fn bind_data(&mut self, state: usize, arguments: &[(Name, Data)]) -> Result<()> {
        for item in &self.chart.states[state].data {
            match (arguments.iter().rfind(|argument| argument.0 == item.id), &item.value, &item.failure) {
                (Some((_, data)), ..) => self.session.machine.set(item.variable, data.clone()),
                (None, Some(Code { handle, .. }), _) => {
                    let bound = self.evaluate(|machine, host| machine.bind(item.variable, handle.expression, host));
                    bound.or_else(|error| self.raise_script_error(error))?;
                }
                (None, None, Some(failure)) => self.raise_error(failure.clone()),
                (None, None, None) => {}
            }
        }
        Ok(())
    }

    /// Does an action that holds no others. The value of its one expression may be `known`.
    pub(super) fn act(&mut self, action: &Action, known: Option<Data>) -> GoesOn {
        match &action.kind {
            ActionKind::Send(send) => return self.send(send, &action.place, known),
            ActionKind::Raise { event } => {
                self.raise(Event::new(EventName::Fixed(*event), Kind::Internal, Data::Undefined))
            }
            ActionKind::Cancel { id } => {
                let id = match known {
                    Some(Data::Value(Value::Text(id))) => id,
                    _ => self.text_of(id)?,
                };
                let tag = Tag::Send(id);
                let cancelled = self.shared.extras.as_mut().and_then(|it| it.timers.cancel(self.session.id(), &tag));
                if let (Some(_), Tag::Send(id)) = (cancelled, tag) {
                    self.note_effect(EffectKind::Cancel, &id);
                }
            }
            ActionKind::Sleep { duration } => self.sleep(duration, known)?,
            _ => return self.act_otherwise(action, known),
        }
        Ok(true)
    }

    #[inline(never)]
    fn act_otherwise(&mut self, action: &Action, known: Option<Data>) -> GoesOn {
        match &action.kind {
            ActionKind::Emit { port, value } => {
                let value = value.as_ref().map_or(Ok(Value::Null), |value| self.value_unless(known, value))?;
                self.note_send(port, || value.clone(), Some("#_parent"), None);
                self.occasion.context.outputs().send(*port, value);
            }
            ActionKind::Log { label, value } => match value.as_ref().map_or(Ok(Value::Null), |value| self.value(value))
            {
                Ok(value) => self.occasion.context.log(label, value),
                Err(error) => return self.raise_script_error(error).map(|()| false),
            },
            ActionKind::Assert { cond, message } => return Err(self.broken(cond, message.as_deref())),
            ActionKind::Call { position, .. } => self.call(position.0)?,
            ActionKind::Stop => self.occasion.context.stop(),
            ActionKind::Observe { name, value } => {
                self.quantity(value, known).map(|value| self.occasion.context.observe(*name, value))?
            }
            ActionKind::Level { name, value } => {
                self.quantity(value, known).map(|value| self.occasion.context.level(*name, value))?
            }
            ActionKind::Measure(measure) => self.measure(measure)?,
            ActionKind::Reset { state } => self.reset_timers(*state),
            ActionKind::Join(join) => self.join(join).map_err(|error| error.at(&action.place))?,
            ActionKind::Leave { levels } => self.shared.extras().leaving = Some((*levels, action.place.clone())),
            // Only an activity's come here. Unlike that of an <assign>, their failure stops the run.
            ActionKind::Assign { script, .. } => self.evaluate(|machine, host| machine.run(script.code(), host))?,
            _ => unreachable!("the routine or `act` does the others"),
        }
        Ok(true)
    }

    fn call(&mut self, activity: usize) -> Result<()> {
        let activities = &self.chart.activities;
        let bag = if activities.reads_bag() { self.occasion.bag().to_vec() } else { Vec::new() };
        let mut token = activities.start(activity, &bag, &mut self.session.machine);
        while let Some(effect) = self.evaluate(|machine, host| token.next_effect(machine, host))? {
            self.act(effect, None)?;
        }
        Ok(())
    }

    pub(super) fn value(&mut self, code: &Code) -> Result<Value, ScriptError> {
        self.evaluate(|machine, host| machine.value(code.handle.expression, host))
    }

    /// The value of an expression, which is evaluated unless that is `known`.
    #[inline]
    pub(super) fn value_unless(&mut self, known: Option<Data>, code: &Code) -> Result<Value, ScriptError> {
        known.map_or_else(|| self.value(code), |data| Ok(data.into_value()))
    }

    /// The error of an `<ev:assert>` that does not hold.
    fn broken(&self, cond: &Code, message: Option<&str>) -> Diagnostic {
        let error =
            Diagnostic::error(format!("assertion failed: {}", message.unwrap_or(cond.text.trim()))).at(&cond.place);
        let values = self.values_in(cond, None);
        if values.is_empty() { error } else { error.with_help(values) }
    }

    fn join(&mut self, join: &Join) -> Result<()> {
        let arguments = join.arguments.iter().map(|(name, value)| Ok((*name, self.value(value)?)));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let part = self.chart.joining_part(join, &arguments)?;
        self.occasion.context.join_as(join.name, part, || super::saved::joins::recipe(self.chart, join, &arguments))
    }
}
