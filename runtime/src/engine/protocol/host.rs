//! Carries signals between the models that live on one thread.

use rustc_hash::FxHashMap;

use super::atomic::AtomicSimulator;
use super::coupled::CoupledModel;
use super::signal::{COORDINATOR, Envelope, Letter, Outbox, Signal};
use crate::engine::outcome::{Failure, Postmark};
use crate::engine::simulator::Failed;
use crate::engine::structure::Node;
use crate::engine::{Id, Simulator, Translators, Workspace};
use crate::{Direction, Formalism, Model};

enum Role {
    Atomic(AtomicSimulator),
    Coupled(CoupledModel),
}

struct Resident {
    model: Model,
    role: Role,
}

#[derive(Default)]
pub(super) struct Host {
    residents: FxHashMap<Id, Resident>,
    translators: Translators,
}

impl Host {
    pub(super) fn adopt(&mut self, nodes: Vec<Node>, formalism: Formalism, workspace: &Workspace) {
        for node in nodes {
            let parent = node.parent().unwrap_or(COORDINATOR);
            let role = match (node.network, Simulator::new(&node.model, &node.path, workspace)) {
                (Some(network), _) => {
                    let last_tick = |id| {
                        workspace.resumption.as_ref().map_or(workspace.moment.now, |it| it.last_active[id as usize])
                    };
                    Role::Coupled(CoupledModel::new(network, parent, formalism, last_tick))
                }
                (None, Some(simulator)) => Role::Atomic(AtomicSimulator::new(simulator, parent)),
                (None, None) => continue,
            };
            self.residents.insert(node.path.id() as Id, Resident { model: node.model, role });
        }
    }

    pub(super) fn evict(&mut self, id: Id) {
        self.residents.remove(&id);
    }

    pub(super) fn simulator(&self, id: Id) -> Option<&Simulator> {
        match &self.residents.get(&id)?.role {
            Role::Atomic(atomic) => Some(&atomic.simulator),
            Role::Coupled(_) => None,
        }
    }

    pub(super) fn simulators(&mut self) -> impl Iterator<Item = &mut Simulator> {
        self.residents.values_mut().filter_map(|resident| match &mut resident.role {
            Role::Atomic(atomic) => Some(&mut atomic.simulator),
            Role::Coupled(_) => None,
        })
    }

    /// Lets the coupled model `id` send something of its own accord, and returns that.
    pub(super) fn prompt(&mut self, id: Id, act: impl FnOnce(&mut CoupledModel, &mut Outbox)) -> Vec<Envelope> {
        let mut envelopes = Vec::new();
        if let Some(Resident { role: Role::Coupled(coupled), .. }) = self.residents.get_mut(&id) {
            act(coupled, &mut Outbox { from: id, envelopes: &mut envelopes });
        }
        envelopes
    }

    /// Hands over `arrivals` and all that they cause here, depth first. Returns the signals for other hosts.
    ///
    /// If it `only_relays`, signals for atomics are returned too. `witness` sees each as it is handed over or leaves.
    pub(super) fn carry(
        &mut self,
        arrivals: Vec<Envelope>,
        only_relays: bool,
        workspace: &mut Workspace,
        mut witness: impl FnMut(&Envelope, &mut Workspace),
    ) -> Vec<Envelope> {
        let (mut waiting, mut departures) = (arrivals, Vec::new());
        let mut relays: (Option<Postmark>, u64) = (None, 0);
        waiting.reverse();
        while let Some(envelope) = waiting.pop() {
            witness(&envelope, workspace);
            if let Signal::Msg(letter) = &envelope.signal {
                let postmark = Some(letter.postmark);
                relays = (postmark, if relays.0 == postmark { relays.1 + 1 } else { 1 });
                if workspace.is_flooded(relays.1) {
                    return Vec::new();
                }
            }
            let is_ready = |resident: &&mut Resident| !only_relays || matches!(resident.role, Role::Coupled(_));
            let Some(resident) = self.residents.get_mut(&envelope.to).filter(is_ready) else {
                departures.push(envelope);
                continue;
            };
            let before = waiting.len();
            let mut outbox = Outbox { from: envelope.to, envelopes: &mut waiting };
            // A model that fails stays silent. The coordinator learns of it from the outcome.
            let _ = resident.handle(envelope.from, envelope.signal, &mut outbox, &mut self.translators, workspace);
            waiting[before..].reverse();
        }
        departures
    }
}

impl Resident {
    fn handle(
        &mut self,
        from: Id,
        signal: Signal,
        outbox: &mut Outbox,
        translators: &mut Translators,
        workspace: &mut Workspace,
    ) -> Result<(), Failed> {
        let (id, first_sent) = (outbox.from, outbox.envelopes.len());
        // A parent's id is lower than those of its parts.
        let is_above = |other: Id| other < id || other == COORDINATOR;
        if let Signal::Msg(letter) = &signal
            && is_above(from)
        {
            self.admit(id, Direction::Input, letter, workspace)?;
        }
        match (&mut self.role, signal) {
            (Role::Atomic(atomic), Signal::Msg(letter)) => atomic.on_msg(letter, workspace),
            (Role::Atomic(_), _) if workspace.outcome.is_moot(id) => return Err(Failed),
            (Role::Atomic(atomic), Signal::Start) => atomic.on_start(outbox, workspace)?,
            (Role::Atomic(atomic), Signal::Tick { sleep_expired, .. }) => {
                atomic.on_tick(sleep_expired, outbox, workspace)?
            }
            (Role::Atomic(_), Signal::Sleep(_) | Signal::Ack { .. }) => {}
            (Role::Coupled(coupled), Signal::Start) => coupled.on_start(outbox),
            (Role::Coupled(coupled), Signal::Tick { sleep_expired, .. }) => {
                coupled.on_tick(sleep_expired, workspace.moment.now, outbox);
            }
            (Role::Coupled(coupled), Signal::Sleep(wake)) => coupled.on_sleep(from, wake, outbox),
            (Role::Coupled(coupled), Signal::Msg(letter)) => {
                coupled.on_msg(from, letter, outbox, translators, workspace)?
            }
            (Role::Coupled(coupled), Signal::Ack { is_active }) => coupled.on_ack(from, is_active, outbox),
        }
        for envelope in outbox.envelopes[first_sent..].iter().filter(|envelope| is_above(envelope.to)) {
            if let Signal::Msg(letter) = &envelope.signal {
                self.admit(id, Direction::Output, letter, workspace)?;
            }
        }
        Ok(())
    }

    /// Fails the run unless the letter may cross this model's boundary.
    fn admit(&self, id: Id, direction: Direction, letter: &Letter, workspace: &mut Workspace) -> Result<(), Failed> {
        self.model.interface().admit(direction, letter.message.port, &letter.message.value).map_err(|error| {
            workspace.outcome.fail(Failure { postmark: letter.postmark, model: Some(id), error });
            Failed
        })
    }
}
