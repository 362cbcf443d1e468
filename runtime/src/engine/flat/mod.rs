//! The flat engine: messages go straight from atomic to atomic, and one schedule holds every deadline.

mod mail;
mod routes;
mod schedule;

use std::ops::Range;

use mail::{Mail, Slot, Slots};
use routes::{Outlets, Routes, Span};
use schedule::Schedule;

use super::outcome::{Failure, Origin, Position, Postmark};
use super::simulator::Failed;
use super::{Crossing, Hop, Id, Link, Simulator, Structure, Translators, Workspace};
use crate::time::Due;
use crate::{Bag, Direction, Formalism, Message, Name, Path, Value};

#[derive(Default)]
pub(crate) struct Flat {
    slots: Slots,
    routes: Routes,
    /// The atomics whose routes are resolved, and so must be forgotten when the structure changes.
    routed: Vec<Id>,
    schedule: Schedule,
    imminent: Vec<Id>,
    mail: Mail,
    /// What the latest senders sent to one fan of receivers. It is posted before any other message.
    fanned: (Span, Vec<Value>),
    /// The copies of a translated message that have hops still to take.
    waiting: Vec<(Span, Value)>,
    translators: Translators,
}

impl Flat {
    pub(super) fn start(&mut self, ids: Range<Id>, structure: &Structure, workspace: &mut Workspace) {
        self.forget_routes();
        let simulator = |id| Simulator::new(&structure.node(id).model, &structure.node(id).path, workspace);
        self.slots.0.extend(ids.clone().map(|id| structure.is_present(id).then(|| simulator(id).map(Slot::new))?));
        let preference = (structure.formalism == Formalism::Classic).then(|| structure.by_preference(0));
        self.schedule.grow(structure.len(), preference.as_deref());
        for id in ids {
            if let Some(slot) = &mut self.slots.0[id as usize] {
                if slot.simulator.start(workspace).is_err() {
                    return;
                }
                self.schedule.set(id, slot.simulator.due(), workspace.moment.now);
            }
        }
    }

    pub(super) fn remove(&mut self, ids: &[Id]) {
        self.forget_routes();
        let mut ids = ids.to_vec();
        ids.sort_unstable();
        ids.iter().for_each(|&id| self.slots.0[id as usize] = None);
        self.schedule.remove(&ids);
    }

    #[inline(always)]
    pub(crate) fn next_due(&self) -> Due {
        self.schedule.next_due()
    }

    pub(super) fn simulator(&self, id: Id) -> Option<&Simulator> {
        Some(&self.slots.0.get(id as usize)?.as_ref()?.simulator)
    }

    pub(super) fn simulators(&mut self) -> impl Iterator<Item = &mut Simulator> {
        self.slots.0.iter_mut().flatten().map(|slot| &mut slot.simulator)
    }

    /// A cycle of any kind. A failure is left in the workspace.
    #[inline(never)]
    pub(super) fn cycle(
        &mut self,
        expires: bool,
        inputs: &mut Vec<Message>,
        structure: &Structure,
        workspace: &mut Workspace,
    ) {
        workspace.outcome.cycle_messages = 0;
        if self.take_inputs(inputs, structure, workspace).is_ok()
            && (!expires || self.expire(structure, workspace).is_ok())
        {
            self.deliver(workspace);
        }
    }

    /// A cycle without inputs. In most of them one atomic expires and sends at most one message, down its wire.
    #[inline(always)]
    pub(crate) fn cycle_without_inputs(&mut self, structure: &Structure, workspace: &mut Workspace) {
        let Some(id) = self.schedule.take_only_imminent() else {
            return self.cycle(true, &mut Vec::new(), structure, workspace);
        };
        let slot = self.slots.at(id);
        if slot.simulator.expire(workspace).is_err() {
            return;
        }
        match (&mut workspace.outputs.0[..], slot.outlets) {
            ([], _) => finish_without_mail(id, &mut slot.simulator, &mut self.schedule, workspace),
            ([message], Outlets::Wire { output, receiver, input }) if message.port == output => {
                message.port = input;
                std::mem::swap(&mut workspace.outputs.0, &mut self.mail.tray.0);
                slot.simulator.postmark(0, output, &self.mail.tray[0].value, workspace);
                finish_without_mail(id, &mut slot.simulator, &mut self.schedule, workspace);
                let receiving = &mut self.slots.at(receiver).simulator;
                // It is not imminent, so the schedule has its deadline, which mail often leaves as it is.
                let before = receiving.due();
                if take_mail(receiver, receiving, &mut self.mail.tray, workspace) && receiving.due() != before {
                    self.schedule.set(receiver, receiving.due(), workspace.moment.now);
                }
            }
            _ => self.finish_expiry_of(id, structure, workspace),
        }
    }

    /// The rest of a cycle in which only `id` has expired.
    #[inline(never)]
    fn finish_expiry_of(&mut self, id: Id, structure: &Structure, workspace: &mut Workspace) {
        workspace.outcome.cycle_messages = 0;
        self.imminent.push(id);
        self.slots.at(id).await_mail();
        if self.route_outputs(id, 0, structure, workspace).is_ok() {
            self.deliver(workspace);
        }
    }

    fn take_inputs(
        &mut self,
        inputs: &mut Vec<Message>,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        for (message, number) in inputs.drain(..).zip(0..) {
            let hops =
                self.routes.onward(Link { model: 0, port: message.port }, Direction::Input, structure, workspace)?;
            self.send(hops, Postmark { origin: Origin::OUTSIDE, number }, message.value, structure, workspace)?;
        }
        Ok(())
    }

    /// The first half. Senders go in the order of their ids, so every bag fills in its final order.
    #[inline(never)]
    fn expire(&mut self, structure: &Structure, workspace: &mut Workspace) -> Result<(), Failed> {
        self.mail.imminence = (structure.formalism == Formalism::Parallel).then(|| self.schedule.next_due());
        self.schedule.take_imminent(&mut self.imminent);
        let is_watched = workspace.settings.digest || workspace.settings.recording.outputs;
        for position in 0..self.imminent.len() {
            let (id, first) = (self.imminent[position], workspace.outputs.0.len());
            let slot = self.slots.at(id);
            slot.await_mail();
            slot.simulator.expire(workspace)?;
            match (&mut workspace.outputs.0[first..], slot.outlets) {
                ([message], Outlets::Wire { output, receiver, input })
                    if message.port == output && !is_watched && self.fanned.1.is_empty() =>
                {
                    message.port = input;
                    self.mail.post(receiver, self.slots.at(receiver), &mut workspace.outputs.0, first);
                    workspace.outcome.cycle_messages += 1;
                    if workspace.is_flooded(0) {
                        return Err(Failed);
                    }
                }
                _ => self.route_outputs(id, first, structure, workspace)?,
            }
        }
        Ok(())
    }

    /// Routes the outputs from position `first` on.
    #[inline(never)]
    fn route_outputs(
        &mut self,
        sender: Id,
        first: usize,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        for (position, number) in (first..workspace.outputs.0.len()).zip(0..) {
            let Message { port, value } = &mut workspace.outputs.0[position];
            let (port, value, slot) = (*port, std::mem::take(value), self.slots.at(sender));
            let postmark = slot.simulator.postmark(number, port, &value, workspace);
            if let Outlets::Unresolved = slot.outlets {
                slot.outlets = self.routes.resolve_outputs(sender, structure, workspace)?;
                self.routed.push(sender);
            }
            match slot.outlets {
                Outlets::Wire { output, receiver, input } if port == output => {
                    self.post_fanned(workspace);
                    self.mail.post_new(receiver, self.slots.at(receiver), &mut workspace.outputs, input, value);
                    workspace.outcome.cycle_messages += 1;
                }
                Outlets::Fan(output, hops) if port == output => {
                    if hops != self.fanned.0 {
                        self.post_fanned(workspace);
                        self.fanned.0 = hops;
                    }
                    self.fanned.1.push(value);
                    workspace.outcome.cycle_messages += self.routes.hops(hops).len() as u64;
                }
                Outlets::Several(outputs) if let Some(hops) = self.routes.of_output(outputs, port) => {
                    self.post_fanned(workspace);
                    self.send(hops, postmark, value, structure, workspace)?;
                }
                _ => admit(sender, Direction::Output, port, &value, postmark, structure, workspace)?,
            }
            if workspace.is_flooded(0) {
                return Err(Failed);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn post_fanned(&mut self, workspace: &mut Workspace) {
        let (hops, values) = &mut self.fanned;
        if !values.is_empty() {
            self.mail.post_to_all(self.routes.hops(*hops), values, &mut self.slots, &mut workspace.outputs);
            values.clear();
        }
    }

    #[inline(always)]
    fn send(
        &mut self,
        mut hops: Span,
        postmark: Postmark,
        mut value: Value,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        if let Some(junction) = self.send_plainly(&mut hops, postmark, &mut value, structure, workspace)? {
            self.send_translated(junction, (hops, value), postmark, structure, workspace)?;
        }
        if workspace.is_flooded(0) { Err(Failed) } else { Ok(()) }
    }

    /// Takes `hops` up to the first translated coupling, and returns that with its coupled model.
    #[inline(always)]
    fn send_plainly(
        &mut self,
        hops: &mut Span,
        postmark: Postmark,
        value: &mut Value,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<Option<(Id, Crossing)>, Failed> {
        while let Some(hop) = self.routes.next_hop(hops) {
            match hop {
                Hop::Deliver(receiver, port) => {
                    // The last receiver gets the value itself, so a plain pipeline never touches a reference count.
                    let value = if hops.is_empty() { std::mem::take(value) } else { value.clone() };
                    self.mail.post_new(receiver, self.slots.at(receiver), &mut workspace.outputs, port, value);
                    workspace.outcome.cycle_messages += 1;
                }
                Hop::LeaveRoot(port) => {
                    let position = Position::Output { postmark, leaves_root: true };
                    workspace.note_output(position, &Path::ROOT, port, value);
                }
                Hop::Check(model, direction, port) => {
                    admit(model, direction, port, value, postmark, structure, workspace)?;
                }
                Hop::Translate(network, crossing) => return Ok(Some((network, crossing))),
            }
        }
        Ok(None)
    }

    /// Carries a message across a translated coupling and on, depth first, and then along the hops that were left.
    #[inline(never)]
    fn send_translated(
        &mut self,
        first: (Id, Crossing),
        (mut hops, mut value): (Span, Value),
        postmark: Postmark,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        let mut junction = Some(first);
        for relays in 0.. {
            if let Some((network, crossing)) = junction {
                if !hops.is_empty() {
                    self.waiting.push((hops, value.clone()));
                }
                let network = structure.network(network);
                let targets = network.carry_across(crossing, postmark, &mut value, &mut self.translators, workspace)?;
                for (position, &to) in targets.iter().enumerate().rev() {
                    let value = if position == 0 { std::mem::take(&mut value) } else { value.clone() };
                    self.waiting.push((self.routes.onward(to, network.direction_at(to), structure, workspace)?, value));
                }
            }
            let Some(next) = self.waiting.pop() else { break };
            (hops, value) = next;
            if workspace.is_flooded(relays) {
                return Err(Failed);
            }
            junction = self.send_plainly(&mut hops, postmark, &mut value, structure, workspace)?;
        }
        Ok(())
    }

    /// The second half. Its order shows nowhere, since records and failures are sorted afterwards.
    #[inline(never)]
    fn deliver(&mut self, workspace: &mut Workspace) {
        self.post_fanned(workspace);
        self.mail.collect(&mut workspace.outputs);
        let schedule = &mut self.schedule;
        self.mail.hand_out(
            &mut self.imminent,
            &mut self.slots,
            #[inline(always)]
            |id, simulator, bag| match bag {
                Some(bag) => {
                    if take_mail(id, simulator, bag, workspace) {
                        schedule.set(id, simulator.due(), workspace.moment.now);
                    }
                }
                None => finish_without_mail(id, simulator, schedule, workspace),
            },
        );
    }

    fn forget_routes(&mut self) {
        for id in self.routed.drain(..) {
            self.slots.at(id).outlets = Outlets::Unresolved;
        }
        self.routes = Routes::default();
    }
}

#[inline(always)]
fn finish_without_mail(id: Id, simulator: &mut Simulator, schedule: &mut Schedule, workspace: &mut Workspace) {
    if !simulator.owes_transition() || (!workspace.outcome.is_moot(id) && simulator.finish_internal(workspace).is_ok())
    {
        schedule.set(id, simulator.due(), workspace.moment.now);
    }
}

/// Says whether the atomic has made its transition. Either way the bag is emptied.
#[inline(always)]
fn take_mail(id: Id, simulator: &mut Simulator, bag: &mut Bag, workspace: &mut Workspace) -> bool {
    let is_taken = !workspace.outcome.is_moot(id) && simulator.deliver(bag, workspace).is_ok();
    if !is_taken {
        bag.0.clear();
    }
    is_taken
}

/// Fails the run unless `value` may cross this port of `model`.
#[inline(never)]
fn admit(
    model: Id,
    direction: Direction,
    port: Name,
    value: &Value,
    postmark: Postmark,
    structure: &Structure,
    workspace: &mut Workspace,
) -> Result<(), Failed> {
    structure.node(model).model.interface().admit(direction, port, value).map_err(|error| {
        workspace.outcome.fail(Failure { postmark, model: Some(model), error });
        Failed
    })
}
