//! Operations and executable content.

use std::rc::Rc;

use evtick_runtime::{Diagnostic, EffectKind, Message, Name, Place, Result, Time, Value};
use evtick_script::{Data, Foreach, Script, ScriptError};

use super::event::{Event, EventName, Kind};
use super::timers::{Tag, Timer};
use super::turn::Turn;
use crate::algorithm::Operation;
use crate::{Action, ActionKind, Block, Branch, Code, Confluence, Join};

/// Whether an action's block goes on. It does not once the action has raised an error.
type GoesOn = Result<bool>;

impl Turn<'_, '_, '_> {
    #[inline(always)]
    pub(super) fn perform(&mut self, operations: &[Operation]) -> Result<()> {
        let mut operations = operations.iter();
        while let Some(operation) = operations.next() {
            let Operation::Act(action, rest) = operation else {
                self.operate(operation)?;
                continue;
            };
            if !self.act(action)? && *rest > 0 {
                operations.nth(rest - 1);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn operate(&mut self, operation: &Operation) -> Result<()> {
        match *operation {
            Operation::Act(ref action, _) => drop(self.act(action)?),
            Operation::Mark(state, is_active) => {
                let marks = &mut self.session.extras().marks;
                marks.resize(marks.len().max(state / 64 + 1), 0);
                marks[state / 64] = marks[state / 64] & !(1 << (state % 64)) | u64::from(is_active) << (state % 64);
            }
            Operation::Remember(history, ref states) => {
                drop(self.session.extras().histories.insert(history, Rc::clone(states)))
            }
            Operation::BindData(state) if self.session.extras().bound.insert(state) => self.bind_data(state, &[])?,
            Operation::BindData(_) => {}
            Operation::StartTimer(transition) => self.start_timer(transition)?,
            Operation::StopTimer(transition) => self.stop_timer(transition),
            Operation::ResumeTimer(transition) => self.resume_timer(transition)?,
            Operation::PauseTimer(transition) => self.pause_timer(transition),
            Operation::AwaitInvokes(state) => drop(self.session.extras().states_to_invoke.insert(state)),
            Operation::CancelInvokes(state) => self.cancel_invocations(state)?,
            Operation::Done(state, last) => {
                let data = last.map_or(Ok(Data::Undefined), |last| self.done_data(last))?;
                let name = EventName::Computed(format!("done.state.{}", self.chart.states[state].id).into());
                self.raise(Event::new(name, Kind::Platform, data));
            }
            Operation::ReviewDeferred => self.review_deferred(),
        }
        Ok(())
    }

    /// Gives a state's variables their first values, or `arguments` in their place.
    pub(super) fn bind_data(&mut self, state: usize, arguments: &[(Name, Data)]) -> Result<()> {
        for item in &self.chart.states[state].data {
            match (arguments.iter().rfind(|argument| argument.0 == item.id), &item.value, &item.failure) {
                (Some((_, data)), ..) => self.session.machine.set(item.variable, data.clone()),
                (None, Some(Code { handle, .. }), _) => {
                    let bound = self.evaluate(handle.reads_event, |machine, host| {
                        machine.bind(item.variable, handle.expression, host)
                    });
                    bound.or_else(|error| self.raise_script_error(error))?;
                }
                (None, None, Some(failure)) => self.raise_error(failure.clone()),
                (None, None, None) => {}
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn run_block(&mut self, block: &Block) -> GoesOn {
        for action in block {
            if !self.act(action)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The actions that nearly every transition of a model consists of.
    #[inline(always)]
    fn act(&mut self, action: &Action) -> GoesOn {
        match &action.kind {
            ActionKind::Assign { script, .. } | ActionKind::Script { script, .. } => self.run_script(script.0),
            ActionKind::Sleep { duration } => self.sleep(duration).map(|()| true),
            ActionKind::Emit { port, value } => {
                let value = value.as_ref().map_or(Ok(Value::Null), |value| self.value(value))?;
                self.note_send(port, || value.clone(), Some("#_parent"), None);
                self.emit(*port, value);
                Ok(true)
            }
            _ => self.act_otherwise(action),
        }
    }

    #[inline(never)]
    fn act_otherwise(&mut self, action: &Action) -> GoesOn {
        match &action.kind {
            ActionKind::Raise { event } => {
                self.raise(Event::new(EventName::Fixed(*event), Kind::Internal, Data::Undefined))
            }
            ActionKind::Send(send) => return self.send(send, &action.place),
            ActionKind::Cancel { id } => match self.text_of(id) {
                Ok(id) => {
                    if self.shared.timers().cancel(self.session.id(), &Tag::Send(id.clone())).is_some() {
                        self.note_effect(EffectKind::Cancel, &id);
                    }
                }
                Err(error) => return self.abort(error),
            },
            ActionKind::Log { label, value } => match value.as_ref().map_or(Ok(Value::Null), |value| self.value(value))
            {
                Ok(value) => self.occasion.context.log(label, value),
                Err(error) => return self.abort(error),
            },
            ActionKind::If(branches) => return self.choose(branches),
            ActionKind::Foreach { array, content, head, .. } => return self.foreach(head.0, array, content),
            ActionKind::Assert { cond, message } => self.assert(cond, message.as_deref())?,
            ActionKind::Call { position, .. } => {
                let activities = &self.chart.activities;
                let bag = if activities.reads_bag() { self.occasion.bag().to_vec() } else { Vec::new() };
                let mut token = activities.start(position.0, &bag, &mut self.session.machine);
                while let Some(effect) = self.evaluate(true, |machine, host| token.next_effect(machine, host))? {
                    match &effect.kind {
                        // Unlike that of an <assign>, its failure stops the run.
                        ActionKind::Assign { script, .. } => {
                            self.evaluate(true, |machine, host| machine.run(script.0.0, host))?
                        }
                        _ => drop(self.act(effect)?),
                    }
                }
            }
            ActionKind::Stop => self.occasion.context.stop(),
            ActionKind::Observe { name, value } => {
                self.quantity(value).map(|value| self.occasion.context.observe(*name, value))?
            }
            ActionKind::Level { name, value } => {
                self.quantity(value).map(|value| self.occasion.context.level(*name, value))?
            }
            ActionKind::Measure(measure) => self.measure(measure)?,
            ActionKind::Reset { state } => self.reset_timers(*state),
            ActionKind::Join(join) => self.join(join).map_err(|error| error.at(&action.place))?,
            ActionKind::Leave { levels } => self.shared.extras().leaving = Some((*levels, action.place.clone())),
            ActionKind::Assign { .. }
            | ActionKind::Script { .. }
            | ActionKind::Sleep { .. }
            | ActionKind::Emit { .. } => {
                unreachable!("`act` runs these itself")
            }
        }
        Ok(true)
    }

    #[cold]
    fn abort(&mut self, error: ScriptError) -> GoesOn {
        self.raise_script_error(error).map(|()| false)
    }

    #[inline(always)]
    fn run_script(&mut self, (script, reads_event): (Script, bool)) -> GoesOn {
        self.evaluate(reads_event, |machine, host| machine.run(script, host))
            .map_or_else(|error| self.abort(error), |()| Ok(true))
    }

    #[inline(always)]
    pub(super) fn value(&mut self, code: &Code) -> Result<Value, ScriptError> {
        self.evaluate(code.handle.reads_event, |machine, host| machine.value(code.handle.expression, host))
    }

    #[inline(always)]
    pub(super) fn number(&mut self, code: &Code) -> Result<f64, ScriptError> {
        self.evaluate(code.handle.reads_event, |machine, host| machine.number(code.handle.expression, host))
    }

    #[inline(always)]
    fn sleep(&mut self, duration: &Code) -> Result<()> {
        let seconds = self.number(duration)?;
        let at = self.occasion.context.deadline(seconds).map_err(|error| error.at(&duration.place))?;
        self.note_wait("evTick", at);
        self.sleep_until(at);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn sleep_until(&mut self, at: Time) {
        if self.shared.extras.is_none() {
            self.shared.sleep = at;
        } else {
            self.sleep_among_extras(at);
        }
    }

    #[inline(never)]
    fn sleep_among_extras(&mut self, at: Time) {
        let session = self.session.id();
        if session == 0 && self.chart.confluence == Confluence::InternalFirst && self.shared.extras().timers.is_empty()
        {
            self.shared.sleep = at;
            return;
        }
        let timers = self.shared.timers();
        timers.cancel(session, &Tag::Sleep);
        timers.set(at, Timer { session, tag: Some(Tag::Sleep), letter: None });
    }

    #[inline(always)]
    pub(super) fn emit(&mut self, port: Name, value: Value) {
        if self.occasion.is_expiry {
            self.occasion.context.outputs().send(port, value)
        } else {
            self.hold(Message { port, value })
        }
    }

    #[inline(never)]
    fn hold(&mut self, message: Message) {
        let extras = self.shared.extras();
        extras.held.push(message);
        extras.held_at = self.occasion.context.time();
    }

    fn choose(&mut self, branches: &[Branch]) -> GoesOn {
        for branch in branches {
            if branch.cond.as_ref().map_or(Ok(true), |cond| self.holds(cond.handle))? {
                return self.run_block(&branch.content);
            }
        }
        Ok(true)
    }

    fn foreach(&mut self, head: Foreach, array: &Code, content: &Block) -> GoesOn {
        let mut items = match self.evaluate(array.handle.reads_event, |machine, host| machine.items(head, host)) {
            Ok(items) => items,
            Err(error) => return self.abort(error),
        };
        while self.session.machine.next_item(&mut items) {
            self.count_loop_turn(&array.place)?;
            if !self.run_block(content)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn count_loop_turn(&mut self, place: &Place) -> Result<()> {
        self.occasion.loop_turns += 1;
        let limit = self.occasion.context.limits().script_steps;
        if self.occasion.loop_turns <= limit {
            return Ok(());
        }
        let error = Diagnostic::error(format!("<foreach> has gone round more than {limit} times in one transition"));
        Err(error.at(place).with_help("if that is meant, raise --max-script-steps"))
    }

    fn assert(&mut self, cond: &Code, message: Option<&str>) -> Result<()> {
        if self.evaluate(cond.handle.reads_event, |machine, host| machine.truth(cond.handle.expression, host))? {
            return Ok(());
        }
        let error =
            Diagnostic::error(format!("assertion failed: {}", message.unwrap_or(cond.text.trim()))).at(&cond.place);
        let values = self.values_in(cond, None);
        Err(if values.is_empty() { error } else { error.with_help(values) })
    }

    fn join(&mut self, join: &Join) -> Result<()> {
        let arguments = join.arguments.iter().map(|(name, value)| Ok((*name, self.value(value)?)));
        let mut arguments = arguments.collect::<Result<Vec<_>>>()?;
        arguments.extend(self.chart.adaptation().arguments());
        let parts =
            self.chart.environment.parts.as_ref().ok_or_else(|| Diagnostic::error("nothing here can load a part"))?;
        self.occasion.context.join(join.name, parts.part(&join.element, &arguments)?)
    }
}
