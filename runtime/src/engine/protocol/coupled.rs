//! The coupled model: it relays ticks down, sleeps up, and messages along its couplings.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::signal::{Letter, Outbox, Signal};
use crate::engine::network::{Link, Network, Way};
use crate::engine::simulator::Failed;
use crate::engine::{Id, Translators, Workspace};
use crate::time::Due;
use crate::{Formalism, Message, Time, Value};

/// What a coupled model knows about one of its parts.
struct Child {
    /// Among children that are due together, the lowest goes first.
    rank: u32,
    wake: Due,
    last_tick: Time,
    is_active: bool,
}

pub(super) struct CoupledModel {
    network: Arc<Network>,
    parent: Id,
    formalism: Formalism,
    children: FxHashMap<Id, Child>,
    /// The children's sleeps, earliest first.
    agenda: BTreeSet<(Due, u32, Id)>,
    /// The children to tick in the delivery half.
    active: Vec<Id>,
    /// The number of children that have not yet answered the tick under way.
    awaited: usize,
    /// The sleep that the parent holds for it, if any.
    standing: Option<Due>,
    next_rank: u32,
}

impl CoupledModel {
    pub(super) fn new(
        network: Arc<Network>,
        parent: Id,
        formalism: Formalism,
        last_tick: impl Fn(Id) -> Time,
    ) -> CoupledModel {
        let mut parts = network.parts_by_preference();
        if formalism == Formalism::Parallel {
            parts.sort_unstable();
        }
        let (children, agenda, active) = Default::default();
        let mut coupled = CoupledModel {
            network,
            parent,
            formalism,
            children,
            agenda,
            active,
            awaited: 0,
            standing: None,
            next_rank: 0,
        };
        for id in parts {
            coupled.add_child(id, last_tick(id));
        }
        coupled
    }

    pub(super) fn on_start(&mut self, outbox: &mut Outbox) {
        let mut children: Vec<Id> = self.children.keys().copied().collect();
        children.sort_unstable();
        for &id in &children {
            outbox.send(id, Signal::Start);
        }
        self.await_answers(children.len(), outbox);
    }

    pub(super) fn on_tick(&mut self, sleep_expired: bool, now: Time, outbox: &mut Outbox) {
        let ticked = if sleep_expired { self.take_imminent() } else { self.take_active() };
        for &id in &ticked {
            let elapsed = now.since(std::mem::replace(&mut self.child(id).last_tick, now));
            outbox.send(id, Signal::Tick { elapsed, sleep_expired });
        }
        self.await_answers(ticked.len(), outbox);
    }

    pub(super) fn on_sleep(&mut self, from: Id, wake: Due, outbox: &mut Outbox) {
        let child = self.child(from);
        let (rank, replaced) = (child.rank, std::mem::replace(&mut child.wake, wake));
        self.agenda.remove(&(replaced, rank, from));
        if wake != Due::NEVER {
            self.agenda.insert((wake, rank, from));
        }
        // Outside a tick, only a part that has joined or left changes a sleep.
        if self.awaited == 0 {
            self.pass_up_sleep(outbox);
        }
    }

    pub(super) fn on_msg(
        &mut self,
        from: Id,
        letter: Letter,
        outbox: &mut Outbox,
        translators: &mut Translators,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        let owner = if from == self.parent { self.network.id } else { from };
        let copies = self.copies(owner, &letter, translators, workspace)?;
        let is_branching = copies.len() > 1;
        for ((link, value), branch) in copies.into_iter().zip(0..) {
            let copy = Letter {
                message: Message { port: link.port, value },
                postmark: letter.postmark,
                route: if is_branching { letter.route.branch(branch) } else { letter.route.clone() },
            };
            if link.model == self.network.id {
                outbox.send(self.parent, Signal::Msg(copy));
            } else {
                self.mark_active(link.model);
                outbox.send(link.model, Signal::Msg(copy));
            }
        }
        Ok(())
    }

    /// Where the couplings take a letter from a port of `owner`, and what arrives there.
    fn copies(
        &self,
        owner: Id,
        letter: &Letter,
        translators: &mut Translators,
        workspace: &mut Workspace,
    ) -> Result<Vec<(Link, Value)>, Failed> {
        let (mut copies, mut outcome) = (Vec::new(), Ok(()));
        self.network.ways(Link { model: owner, port: letter.message.port }, |way| {
            let mut value = letter.message.value.clone();
            match way {
                Way::Plain(to) => copies.push((to, value)),
                Way::Translated(crossing) => {
                    match self.network.carry_across(crossing, letter.postmark, &mut value, translators, workspace) {
                        Ok(targets) => copies.extend(targets.into_iter().map(|to| (to, value.clone()))),
                        Err(failed) => outcome = Err(failed),
                    }
                }
            }
        });
        outcome.map(|()| copies)
    }

    pub(super) fn on_ack(&mut self, from: Id, is_active: bool, outbox: &mut Outbox) {
        if is_active {
            self.mark_active(from);
        }
        if let Some(awaited) = self.awaited.checked_sub(1) {
            self.await_answers(awaited, outbox);
        }
    }

    pub(super) fn on_join(&mut self, id: Id, network: Arc<Network>, now: Time, outbox: &mut Outbox) {
        self.network = network;
        self.add_child(id, now);
        outbox.send(id, Signal::Start);
    }

    pub(super) fn on_leave(&mut self, id: Id, network: Arc<Network>, outbox: &mut Outbox) {
        self.network = network;
        self.on_sleep(id, Due::NEVER, outbox);
        self.children.remove(&id);
    }

    /// Answers its own tick once no child's answer is left to wait for.
    fn await_answers(&mut self, awaited: usize, outbox: &mut Outbox) {
        self.awaited = awaited;
        if awaited == 0 {
            self.pass_up_sleep(outbox);
            outbox.send(self.parent, Signal::Ack { is_active: !self.active.is_empty() });
        }
    }

    fn pass_up_sleep(&mut self, outbox: &mut Outbox) {
        let earliest = self.agenda.first().map_or(Due::NEVER, |entry| entry.0);
        if self.standing.replace(earliest) != Some(earliest) {
            outbox.send(self.parent, Signal::Sleep(earliest));
        }
    }

    /// The children whose sleep is over: all of them, or under Classic DEVS the one that `select` prefers.
    fn take_imminent(&mut self) -> Vec<Id> {
        let expired = self.standing.take();
        let most = if self.formalism == Formalism::Classic { 1 } else { usize::MAX };
        let mut imminent = Vec::new();
        while let Some(&(_, _, id)) =
            self.agenda.first().filter(|entry| Some(entry.0) == expired && imminent.len() < most)
        {
            self.agenda.pop_first();
            self.child(id).wake = Due::NEVER;
            imminent.push(id);
        }
        imminent
    }

    fn take_active(&mut self) -> Vec<Id> {
        let mut active = std::mem::take(&mut self.active);
        active.sort_unstable();
        for &id in &active {
            self.child(id).is_active = false;
        }
        active
    }

    fn mark_active(&mut self, id: Id) {
        if !std::mem::replace(&mut self.child(id).is_active, true) {
            self.active.push(id);
        }
    }

    fn add_child(&mut self, id: Id, now: Time) {
        self.children.insert(id, Child { rank: self.next_rank, wake: Due::NEVER, last_tick: now, is_active: false });
        self.next_rank += 1;
    }

    fn child(&mut self, id: Id) -> &mut Child {
        self.children.get_mut(&id).expect("signals pass only between a coupled model and its parts")
    }
}
