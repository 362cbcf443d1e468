//! Operations and executable content, as code.
//!
//! Scripts, choices, loops, output, the sleep and statistics are instructions. Timers and most events are chores. For
//! the rest the routine stops, and a turn does the task. So it does for every chore of a run that is watched.

use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Name, Text};
use evtick_script::{Expression, Label};

use super::code::Code;
use super::{Chore, Dispatch, Task, Then};
use crate::algorithm::Operation;
use crate::{Action, ActionKind, Attribute, Branch, Delay, Payload, SendAction};

fn expression(code: Option<&crate::Code>) -> Option<Expression> {
    code.map(|code| code.handle.expression)
}

impl Code {
    pub(super) fn operations(&mut self, operations: &[Operation]) {
        let mut block_end = None;
        for operation in operations {
            let Operation::Act(action, rest) = operation else {
                self.operation(operation);
                continue;
            };
            let end = *block_end.get_or_insert_with(|| self.routine.label());
            self.action(action, end);
            block_end.take_if(|_| *rest == 0).into_iter().for_each(|end| self.routine.place(end));
        }
    }

    fn operation(&mut self, operation: &Operation) {
        let (task, chart) = (Task::Operation(operation.clone()), Arc::clone(&self.chart));
        match *operation {
            Operation::Mark(state, is_active) => self.routine.mark(state, is_active),
            Operation::StartTimer(transition) if let Some(delay) = &chart.transitions[transition].after => {
                let chore = if chart.has_lone_timer { Chore::Sleep } else { Chore::StartTimer(transition) };
                self.wait(delay, chore, task, delay.text.trim() == "-1");
            }
            Operation::StopTimer(_) if self.has_own_sleep() => self.routine.sleep_for_ever(),
            Operation::StopTimer(transition) if !chart.has_lone_timer => self.order(Chore::StopTimer(transition), task),
            Operation::PauseTimer(transition) => self.order(Chore::PauseTimer(transition), task),
            Operation::Remember(history, ref states) => self.order(Chore::Remember(history, Rc::clone(states)), task),
            Operation::Done(state, last) if last.is_none_or(|last| chart.states[last].done_data.is_empty()) => {
                self.order(Chore::RaiseDone(Name::new(&chart.states[state].done_event())), task);
            }
            Operation::ReviewDeferred => self.order(Chore::ReviewDeferred, task),
            _ => self.perform(task, None),
        }
    }

    /// An error that it raises skips to `end`.
    pub(super) fn action(&mut self, action: &Arc<Action>, end: Label) {
        let (whole, finish) =
            (Task::Operation(Operation::Act(Arc::clone(action), 0)), Task::Finish(Arc::clone(action)));
        match &action.kind {
            ActionKind::Assign { script, .. } | ActionKind::Script { script, .. } => {
                self.on_error(Then::Raise(None, end));
                self.routine.run(script.code());
            }
            ActionKind::If(branches) => self.choice(branches, end),
            ActionKind::Foreach { content, head, .. } => {
                let [again, done] = [(); 2].map(|()| self.routine.label());
                self.on_error(Then::Raise(None, end));
                self.routine.start_loop(head.0);
                self.routine.place(again);
                self.routine.next_item(head.0, done);
                content.iter().for_each(|action| self.action(action, end));
                self.routine.jump(again);
                self.routine.place(done);
            }
            ActionKind::Sleep { duration } => self.wait(duration, Chore::Sleep, finish, true),
            ActionKind::Emit { port, value } => {
                self.on_error(Then::Fail);
                self.routine.evaluate(expression(value.as_ref()));
                self.send_out(*port, finish);
            }
            ActionKind::Observe { name, value } | ActionKind::Level { name, value } => {
                let is_level = matches!(action.kind, ActionKind::Level { .. });
                self.on_error(Then::Fail);
                self.routine.evaluate(Some(value.handle.expression));
                self.unless(
                    |code, other| code.routine.measure(*name, is_level, other),
                    |code| code.perform_with_value(finish, None),
                );
            }
            ActionKind::Assert { cond, .. } => {
                self.on_error(Then::Fail);
                self.unless(
                    |code, broken| code.routine.ask(cond.handle.expression, broken),
                    |code| code.perform(finish, None),
                );
            }
            ActionKind::Send(send) if self.is_plain(send) => self.send(action, send, end),
            ActionKind::Cancel { id: Attribute::Computed(id) } => {
                self.on_error(Then::Raise(None, end));
                self.routine.evaluate(Some(id.handle.expression));
                self.routine.stringify();
                match self.role.is_watched {
                    true => self.perform_with_value(finish, None),
                    false => self.order_with_value(Chore::Cancel(None), false),
                }
            }
            ActionKind::Cancel { id: Attribute::Literal(id) } => {
                self.order(Chore::Cancel(Some(Text::lasting(id))), whole)
            }
            ActionKind::Raise { event } => self.order(Chore::Raise(*event), whole),
            _ => self.perform(whole, Some(end)),
        }
    }

    fn choice(&mut self, branches: &[Branch], end: Label) {
        let done = self.routine.label();
        for branch in branches {
            let otherwise = self.routine.label();
            if let Some(cond) = expression(branch.cond.as_ref()) {
                self.on_error(Then::Raise(None, otherwise));
                self.routine.ask(cond, otherwise);
            }
            branch.content.iter().for_each(|action| self.action(action, end));
            self.routine.jump(done);
            self.routine.place(otherwise);
        }
        self.routine.place(done);
    }

    fn has_own_sleep(&self) -> bool {
        self.sleeps_alone && !self.role.is_watched
    }

    /// Starts the sleep or a timer. A delay of -1, which means never, deserves a warning unless it `is_meant`.
    fn wait(&mut self, delay: &crate::Code, chore: Chore, task: Task, is_meant: bool) {
        self.on_error(Then::Fail);
        self.routine.evaluate(Some(delay.handle.expression));
        let start = |code: &mut Code, unusual| match (code.role.is_watched, code.sleeps_alone) {
            (true, _) => code.routine.jump(unusual),
            (_, true) => code.routine.sleep(is_meant, unusual),
            _ => {
                let chore = code.chore(chore);
                code.routine.chore_after(chore, unusual);
            }
        };
        self.unless(start, |code| {
            code.routine.require_number();
            code.perform_with_value(task, None);
        });
    }

    fn send_out(&mut self, port: Name, task: Task) {
        if self.role.is_watched { self.perform_with_value(task, None) } else { self.routine.send(port) }
    }

    /// Whether nothing can fail in a `<send>` but its expressions, and it leads to the chart itself or, at once, out.
    fn is_plain(&self, send: &SendAction) -> bool {
        let is_near = match send.target.as_ref().map(Attribute::literal) {
            None | Some(Some("#_internal")) => true,
            Some(_) => send.is_to_parent() && !self.role.is_invoked && send.delay.is_none(),
        };
        let is_named = match send.name {
            Some(name) => !name.is_empty() && !self.chart.adaptation().is_output(&name),
            // Only its name is then worked out.
            None => is_internal(send) && send.delay.is_none() && send.payload.is_empty() && send.id.is_none(),
        };
        let has_keys = send.payload.fields.is_empty() || send.payload.keys.is_some();
        is_near
            && is_named
            && has_keys
            && send.processor.is_none()
            && send.id_location.is_none()
            && !self.role.is_watched
    }

    fn send(&mut self, action: &Arc<Action>, send: &SendAction, end: Label) {
        self.on_error(Then::Raise(Some(Arc::clone(action)), end));
        let name = match (send.name, &send.event) {
            (Some(name), _) => name,
            (None, Attribute::Computed(event)) => {
                self.routine.evaluate(Some(event.handle.expression));
                self.routine.stringify();
                return self.order_with_value(Chore::RaiseNamed, false);
            }
            (None, Attribute::Literal(event)) => Name::new(event),
        };
        let (id, is_late) = (send.id.as_deref().map(Text::lasting), send.delay.is_some());
        let chore = Chore::Send(Dispatch { name, id, is_internal: is_internal(send), is_late });
        match &send.delay {
            Some(Delay::Computed(delay)) => self.routine.evaluate(Some(delay.handle.expression)),
            Some(Delay::Fixed(seconds)) => self.routine.number(*seconds),
            None => {
                self.payload(&send.payload);
                return if send.is_to_parent() { self.routine.send(name) } else { self.order_with_value(chore, false) };
            }
        }
        self.unless(
            |code, unusual| {
                code.routine.hold_delay(unusual);
                code.payload(&send.payload);
                code.order_with_value(chore, true);
            },
            |code| match send.delay {
                Some(Delay::Computed(_)) => code.perform_with_value(Task::Finish(Arc::clone(action)), Some(end)),
                _ => code.perform(Task::Operation(Operation::Act(Arc::clone(action), 0)), Some(end)),
            },
        );
    }

    /// Makes the value the data of a `<send>`.
    fn payload(&mut self, payload: &Payload) {
        let Some(keys) = payload.keys.as_ref().filter(|_| payload.content.is_none()) else {
            return self.routine.evaluate(expression(payload.content.as_ref()));
        };
        for (_, field) in &payload.fields {
            self.routine.evaluate(Some(field.handle.expression));
            self.routine.hold_field();
        }
        self.routine.record(keys);
    }

    /// Writes what `attempt` does, and what `otherwise` does where that goes to the label that it is given.
    pub(super) fn unless(&mut self, attempt: impl FnOnce(&mut Code, Label), otherwise: impl FnOnce(&mut Code)) {
        let [other, done] = [(); 2].map(|()| self.routine.label());
        attempt(self, other);
        self.routine.jump(done);
        self.routine.place(other);
        otherwise(self);
        self.routine.place(done);
    }

    /// Stops for a task. If that raises an error, the code goes on at `aborted`.
    pub(super) fn perform(&mut self, task: Task, aborted: Option<Label>) {
        let next = self.routine.label();
        self.stop(Then::Perform(Rc::new(task), next, aborted.unwrap_or(next)));
        self.routine.place(next);
    }

    fn perform_with_value(&mut self, task: Task, aborted: Option<Label>) {
        self.routine.hand_over();
        self.perform(task, aborted);
    }

    /// Has a chore done or, in a run that is watched, the task that also records it.
    fn order(&mut self, chore: Chore, task: Task) {
        if self.role.is_watched {
            return self.perform(task, None);
        }
        let chore = self.chore(chore);
        self.routine.chore(chore);
    }

    fn order_with_value(&mut self, chore: Chore, is_late: bool) {
        let chore = self.chore(chore);
        self.routine.chore_with(chore, is_late);
    }
}

fn is_internal(send: &SendAction) -> bool {
    send.target.as_ref().and_then(Attribute::literal) == Some("#_internal")
}
