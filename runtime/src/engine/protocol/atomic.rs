//! The atomic model simulator's side of the protocol: it bags the mail, and answers ticks.

use super::signal::{Letter, Outbox, Route, Signal};
use crate::engine::simulator::Failed;
use crate::engine::{Id, Simulator, Workspace};
use crate::time::Due;
use crate::{Bag, Message};

pub(super) struct AtomicSimulator {
    pub(super) simulator: Simulator,
    parent: Id,
    mail: Vec<Letter>,
    /// The sleep that the parent holds for it, if any.
    standing: Option<Due>,
}

impl AtomicSimulator {
    pub(super) fn new(simulator: Simulator, parent: Id) -> AtomicSimulator {
        AtomicSimulator { simulator, parent, mail: Vec::new(), standing: None }
    }

    pub(super) fn on_start(&mut self, outbox: &mut Outbox, workspace: &mut Workspace) -> Result<(), Failed> {
        self.simulator.start(workspace)?;
        self.acknowledge(outbox);
        Ok(())
    }

    pub(super) fn on_msg(&mut self, letter: Letter, workspace: &mut Workspace) {
        self.mail.push(letter);
        workspace.outcome.cycle_messages += 1;
    }

    pub(super) fn on_tick(
        &mut self,
        sleep_expired: bool,
        outbox: &mut Outbox,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        if sleep_expired {
            self.expire(outbox, workspace)?;
        } else {
            self.deliver(workspace)?;
        }
        self.acknowledge(outbox);
        Ok(())
    }

    fn expire(&mut self, outbox: &mut Outbox, workspace: &mut Workspace) -> Result<(), Failed> {
        self.standing = None;
        self.simulator.expire(workspace)?;
        let outputs: Vec<Message> = workspace.outputs.0.drain(..).collect();
        for (message, number) in outputs.into_iter().zip(0..) {
            let postmark = self.simulator.postmark(number, message.port, &message.value, workspace);
            outbox.send(self.parent, Signal::Msg(Letter { message, postmark, route: Route::default() }));
        }
        Ok(())
    }

    fn deliver(&mut self, workspace: &mut Workspace) -> Result<(), Failed> {
        if self.mail.is_empty() {
            return self.simulator.finish_internal(workspace);
        }
        self.mail.sort_by(Letter::bag_order);
        let mut bag = Bag(self.mail.drain(..).map(|letter| letter.message).collect());
        self.simulator.deliver(&mut bag, workspace)
    }

    fn acknowledge(&mut self, outbox: &mut Outbox) {
        // Until the delivery half shows whether the transition is confluent, the next sleep is not known.
        let owes_transition = self.simulator.owes_transition();
        let due = self.simulator.due();
        if !owes_transition && self.standing.replace(due) != Some(due) {
            outbox.send(self.parent, Signal::Sleep(due));
        }
        outbox.send(self.parent, Signal::Ack { is_active: owes_transition || !self.mail.is_empty() });
    }
}
