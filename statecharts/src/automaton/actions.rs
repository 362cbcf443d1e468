//! Operations and executable content, as code.
//!
//! Scripts, choices, loops, output, the sleep and statistics are instructions. The rest are tasks for a turn, which
//! wait until the routine stops unless their outcome or their order matters to what follows.

use std::sync::Arc;

use evtick_script::{Expression, Label, Routine};

use super::code::Code;
use super::{Task, Then};
use crate::algorithm::Operation;
use crate::{Action, ActionKind, Attribute, Branch, Delay, SendAction};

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
                self.wait(delay, task, delay.text.trim() == "-1");
            }
            Operation::StopTimer(_) if self.has_own_sleep() => self.routine.sleep_for_ever(),
            Operation::Done(_, Some(last)) if !chart.states[last].done_data.is_empty() => self.perform(task, None),
            Operation::BindData(_) | Operation::ResumeTimer(_) | Operation::CancelInvokes(_) => {
                self.perform(task, None)
            }
            _ => self.post(task, None),
        }
    }

    /// An error that it raises skips to `end`.
    pub(super) fn action(&mut self, action: &Arc<Action>, end: Label) {
        let (whole, finish) =
            (Task::Operation(Operation::Act(Arc::clone(action), 0)), Task::Finish(Arc::clone(action)));
        match &action.kind {
            ActionKind::Assign { script, .. } | ActionKind::Script { script, .. } => {
                self.on_error(Then::Raise(None, end));
                self.routine.run(script.0);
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
            ActionKind::Sleep { duration } => self.wait(duration, finish, true),
            ActionKind::Emit { port, value } => {
                self.on_error(Then::Fail);
                self.send_out(*port, expression(value.as_ref()), finish);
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
                self.post_value(finish);
            }
            ActionKind::Raise { .. } | ActionKind::Cancel { .. } | ActionKind::Reset { .. } => self.post(whole, None),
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
    fn wait(&mut self, delay: &crate::Code, task: Task, is_meant: bool) {
        let task = self.task(task);
        self.on_error(Then::Fail);
        self.routine.evaluate(Some(delay.handle.expression));
        let start = |code: &mut Code, unusual| match code.has_own_sleep() {
            true => code.routine.sleep(is_meant, unusual),
            false => code.post_delay(task, unusual),
        };
        self.unless(start, |code| {
            code.routine.require_number();
            code.routine.post(task);
            code.pause(None);
        });
    }

    fn send_out(&mut self, port: evtick_runtime::Name, value: Option<Expression>, task: Task) {
        self.routine.evaluate(value);
        if self.role.is_watched { self.post_value(task) } else { self.routine.send(port) }
    }

    /// Whether a `<send>` has at most one expression, and nothing else that can fail or is for the host.
    fn is_plain(&self, send: &SendAction) -> bool {
        let is_near = match send.target.as_ref().map(Attribute::literal) {
            None | Some(Some("#_internal")) => true,
            Some(_) => send.is_to_parent() && !self.role.is_invoked,
        };
        let has_one = send.payload.content.is_none() || !matches!(send.delay, Some(Delay::Computed(_)));
        let is_usual = send.processor.is_none() && send.id_location.is_none() && send.payload.fields.is_empty();
        let is_known = |name: evtick_runtime::Name| !name.is_empty() && !self.chart.adaptation().is_output(&name);
        let is_timely = !matches!(send.delay, Some(Delay::Fixed(seconds)) if !(0.0..1e6).contains(&seconds));
        is_near && has_one && is_usual && is_timely && send.name.is_some_and(is_known)
    }

    fn send(&mut self, action: &Arc<Action>, send: &SendAction, end: Label) {
        let (content, task) = (expression(send.payload.content.as_ref()), Task::Finish(Arc::clone(action)));
        self.on_error(Then::Raise(Some(Arc::clone(action)), end));
        match (&send.delay, send.name) {
            (Some(Delay::Computed(delay)), _) => {
                let task = self.task(task);
                self.routine.evaluate(Some(delay.handle.expression));
                self.unless(
                    |code, unusual| code.post_delay(task, unusual),
                    |code| {
                        code.routine.post(task);
                        code.pause(Some(end));
                    },
                );
            }
            (None, Some(port)) if send.is_to_parent() => self.send_out(port, content, task),
            _ => self.post(task, content),
        }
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

    /// Stops for the tasks so far to be done. If the last raises an error, the code goes on at `aborted`.
    fn pause(&mut self, aborted: Option<Label>) {
        let next = self.routine.label();
        self.stop(Then::Resume(next, aborted.unwrap_or(next)));
        self.routine.place(next);
    }

    /// Has a task done before anything else happens.
    fn perform(&mut self, task: Task, aborted: Option<Label>) {
        self.routine.evaluate(None);
        self.perform_with_value(task, aborted);
    }

    fn perform_with_value(&mut self, task: Task, aborted: Option<Label>) {
        let task = self.task(task);
        self.routine.post(task);
        self.pause(aborted);
    }

    /// Posts a task with the value of an expression, if any.
    pub(super) fn post(&mut self, task: Task, value: Option<Expression>) {
        self.routine.evaluate(value);
        self.post_value(task);
    }

    fn post_value(&mut self, task: Task) {
        let task = self.task(task);
        self.post_by(|routine| routine.post(task));
    }

    fn post_delay(&mut self, task: u32, unusual: Label) {
        self.post_by(|routine| routine.post_delay(task, unusual));
    }

    /// Records come in the order of what they record, so in a run that is watched no task waits.
    fn post_by(&mut self, post: impl FnOnce(&mut Routine)) {
        post(&mut self.routine);
        if self.role.is_watched {
            self.pause(None);
        }
    }
}
