//! The flat engine: messages go straight from atomic to atomic, and one schedule holds every deadline.

mod routes;
mod schedule;

use std::ops::Range;

use routes::{Hop, Routes, Span};
use schedule::Schedule;

use super::outcome::{Failure, Origin, Position, Postmark};
use super::simulator::Failed;
use super::{Id, Simulator, Structure, Workspace};
use crate::time::Due;
use crate::{Bag, Direction, Formalism, Message, Name, Path, Value};

const NO_BAG: u32 = u32::MAX;

/// All that a cycle touches of one atomic, kept together.
struct Slot {
    simulator: Simulator,
    routes: Span,
    /// Its bag among the [`Mail`] of this cycle.
    bag: u32,
    is_imminent: bool,
}

/// The slots by id. Coupled models and parts that have left have none.
#[derive(Default)]
struct Slots(Vec<Option<Slot>>);

impl Slots {
    #[inline]
    fn at(&mut self, id: Id) -> &mut Slot {
        self.0[id as usize].as_mut().expect("only atomics that are present are scheduled or sent mail")
    }

    #[inline]
    fn due(&self, id: Id) -> Due {
        self.0[id as usize].as_ref().map_or(Due::NEVER, |slot| slot.simulator.due())
    }
}

/// The bags of this cycle. They are reused, so that an atomic without mail holds no memory for it.
#[derive(Default)]
struct Mail {
    receivers: Vec<Id>,
    bags: Vec<Bag>,
}

impl Mail {
    #[inline]
    fn post(&mut self, receiver: Id, slot: &mut Slot, message: Message) {
        if slot.bag == NO_BAG {
            slot.bag = self.receivers.len() as u32;
            self.receivers.push(receiver);
            if self.bags.len() < self.receivers.len() {
                self.bags.push(Bag(Vec::with_capacity(1)));
            }
        }
        self.bags[slot.bag as usize].0.push(message);
    }
}

#[derive(Default)]
pub(crate) struct Flat {
    slots: Slots,
    routes: Routes,
    /// The atomics whose routes are resolved, and so must be forgotten when the structure changes.
    routed: Vec<Id>,
    schedule: Schedule,
    imminent: Vec<Id>,
    mail: Mail,
    outputs: Vec<Message>,
}

impl Flat {
    pub(super) fn start(&mut self, ids: Range<Id>, structure: &Structure, workspace: &mut Workspace) {
        self.forget_routes();
        self.slots.0.reserve(ids.len());
        for node in ids.clone().map(|id| structure.node(id)) {
            let simulator = Simulator::new(&node.model, &node.path, workspace);
            let slot = |simulator| Slot { simulator, routes: Span::UNRESOLVED, bag: NO_BAG, is_imminent: false };
            self.slots.0.push(simulator.map(slot));
        }
        if structure.formalism == Formalism::Classic {
            self.schedule.prefer(&structure.by_preference(0), structure.len());
        }
        for id in ids {
            if let Some(slot) = &mut self.slots.0[id as usize] {
                if slot.simulator.start(workspace).is_err() {
                    return;
                }
                self.schedule.add(id, slot.simulator.due(), workspace.moment.now);
            }
        }
        self.schedule.tidy(&self.slots);
    }

    pub(super) fn remove(&mut self, ids: &[Id]) {
        self.forget_routes();
        for &id in ids {
            self.slots.0[id as usize] = None;
        }
        self.schedule.drop_departed(&self.slots);
    }

    #[inline]
    pub(super) fn next_due(&self) -> Due {
        self.schedule.next_due()
    }

    pub(super) fn simulator(&self, id: Id) -> Option<&Simulator> {
        Some(&self.slots.0.get(id as usize)?.as_ref()?.simulator)
    }

    #[inline]
    pub(super) fn cycle(
        &mut self,
        expires: bool,
        inputs: &mut Vec<Message>,
        structure: &Structure,
        workspace: &mut Workspace,
    ) {
        self.imminent.clear();
        if !inputs.is_empty() && self.take_inputs(inputs, structure, workspace).is_err() {
            return;
        }
        if expires && self.expire(structure, workspace).is_err() {
            return;
        }
        self.deliver(workspace);
        self.schedule.tidy(&self.slots);
    }

    fn take_inputs(
        &mut self,
        inputs: &mut Vec<Message>,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        for (message, number) in inputs.drain(..).zip(0..) {
            let hops = self.routes.of_input(message.port, structure, workspace)?;
            self.send(hops, Postmark { origin: Origin::OUTSIDE, number }, message.value, structure, workspace)?;
        }
        Ok(())
    }

    /// The first half. Senders go in the order of their ids, so every bag fills in its final order.
    #[inline]
    fn expire(&mut self, structure: &Structure, workspace: &mut Workspace) -> Result<(), Failed> {
        self.schedule.take_imminent(&self.slots, &mut self.imminent);
        for position in 0..self.imminent.len() {
            let id = self.imminent[position];
            let slot = self.slots.at(id);
            slot.is_imminent = true;
            slot.simulator.expire(workspace)?;
            match workspace.outputs.0.pop() {
                None => {}
                Some(only) if workspace.outputs.0.is_empty() => self.route(id, 0, only, structure, workspace)?,
                Some(last) => self.route_several(id, last, structure, workspace)?,
            }
        }
        Ok(())
    }

    fn route_several(
        &mut self,
        sender: Id,
        last: Message,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        let mut outputs = std::mem::take(&mut self.outputs);
        outputs.append(&mut workspace.outputs.0);
        for (message, number) in outputs.drain(..).chain([last]).zip(0..) {
            self.route(sender, number, message, structure, workspace)?;
        }
        self.outputs = outputs;
        Ok(())
    }

    #[inline(always)]
    fn route(
        &mut self,
        sender: Id,
        number: u32,
        message: Message,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        let slot = self.slots.at(sender);
        let postmark = slot.simulator.postmark(number, &message, workspace);
        if slot.routes == Span::UNRESOLVED {
            slot.routes = self.routes.resolve_outputs(sender, structure, workspace)?;
            self.routed.push(sender);
        }
        match self.routes.of_output(slot.routes, message.port) {
            Some(hops) => self.send(hops, postmark, message.value, structure, workspace),
            None => admit(sender, Direction::Output, message.port, &message.value, postmark, structure, workspace),
        }
    }

    #[inline(always)]
    fn send(
        &mut self,
        hops: Span,
        postmark: Postmark,
        mut value: Value,
        structure: &Structure,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        let mut hops = self.routes.hops(hops).iter();
        while let Some(&hop) = hops.next() {
            match hop {
                Hop::Deliver(receiver, port) => {
                    // The last receiver gets the value itself, so a plain pipeline never touches a reference count.
                    let value = if hops.len() == 0 { std::mem::take(&mut value) } else { value.clone() };
                    self.mail.post(receiver, self.slots.at(receiver), Message { port, value });
                    workspace.outcome.cycle_messages += 1;
                }
                Hop::LeaveRoot(port) => {
                    let position = Position::Output { postmark, leaves_root: true };
                    workspace.note_output(position, &Path::ROOT, &Message { port, value: value.clone() });
                }
                Hop::Check(model, direction, port) => {
                    admit(model, direction, port, &value, postmark, structure, workspace)?;
                }
            }
        }
        if workspace.is_flooded(0) { Err(Failed) } else { Ok(()) }
    }

    /// The second half. Its order shows nowhere, since records and failures are sorted afterwards.
    #[inline]
    fn deliver(&mut self, workspace: &mut Workspace) {
        let now = workspace.moment.now;
        for &id in &self.imminent {
            let slot = self.slots.at(id);
            if slot.bag == NO_BAG {
                slot.is_imminent = false;
                if slot.simulator.owes_transition()
                    && (workspace.outcome.is_moot(id) || slot.simulator.finish_internal(workspace).is_err())
                {
                    continue;
                }
                self.schedule.add(id, slot.simulator.due(), now);
            }
        }
        for (&id, bag) in self.mail.receivers.iter().zip(&mut self.mail.bags) {
            let slot = self.slots.at(id);
            slot.bag = NO_BAG;
            let scheduled = if std::mem::take(&mut slot.is_imminent) { Due::NEVER } else { slot.simulator.due() };
            if workspace.outcome.is_moot(id) || slot.simulator.deliver(bag, workspace).is_err() {
                continue;
            }
            if slot.simulator.due() != scheduled {
                self.schedule.add(id, slot.simulator.due(), now);
            }
        }
        self.mail.receivers.clear();
    }

    fn forget_routes(&mut self) {
        for id in self.routed.drain(..) {
            self.slots.at(id).routes = Span::UNRESOLVED;
        }
        self.routes = Routes::default();
    }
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
        workspace.outcome.fail(Failure { origin: postmark.origin, model: Some(model), error });
        Failed
    })
}
