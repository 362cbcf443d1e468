//! The two engines, and what they share.
//!
//! An engine decides which atomics take part in a cycle and carries their messages. What an atomic then does is the
//! business of its [`Simulator`], and the order of the records is settled afterwards by the [`Outcome`](outcome::Outcome), so neither
//! can differ between engines.

mod flat;
mod focus;
mod id;
mod levels;
mod moment;
mod network;
mod outcome;
mod protocol;
mod saved;
mod simulator;
mod structure;
mod translate;
mod workspace;

pub(crate) use levels::Levels;
pub(crate) use network::{Crossing, Link};
pub(crate) use outcome::{Change, Position, Tally};
pub(crate) use saved::{Resumption, SavedAtomic, SavedAtomics};
pub(crate) use simulator::{Driven, Simulator};
pub(crate) use structure::{Hop, Structure};
pub(crate) use translate::Translators;
pub(crate) use workspace::Workspace;

use std::ops::Range;

use crate::time::Due;
use crate::{Engine, Message, Result, Settings};
pub(crate) use id::Id;
pub(crate) use moment::Moment;

/// One of the two engines.
#[expect(clippy::large_enum_variant, reason = "a run has one, and the hot loop should not go through a pointer")]
pub(crate) enum Runner {
    Flat(flat::Flat),
    Protocol(protocol::Coordinator),
}

impl Runner {
    pub(crate) fn new(structure: &Structure, settings: &Settings) -> Result<Runner> {
        Ok(match settings.engine {
            Engine::Flat => Runner::Flat(flat::Flat::default()),
            Engine::Protocol => Runner::Protocol(protocol::Coordinator::new(structure, settings)?),
        })
    }

    /// Starts a model that is new in the structure: the root, or a part that joined. `ids` are it and all in it.
    pub(crate) fn start(&mut self, ids: Range<Id>, structure: &Structure, workspace: &mut Workspace) {
        match self {
            Runner::Flat(flat) => flat.start(ids, structure, workspace),
            Runner::Protocol(coordinator) => coordinator.start(ids, structure, workspace),
        }
    }

    /// Forgets a part that has left the structure. `ids` are it and all in it.
    pub(crate) fn remove(&mut self, ids: &[Id], structure: &Structure, workspace: &mut Workspace) {
        match self {
            Runner::Flat(flat) => flat.remove(ids),
            Runner::Protocol(coordinator) => coordinator.remove(ids, structure, workspace),
        }
    }

    /// When the earliest atomic is due.
    #[inline]
    pub(crate) fn next_due(&self) -> Due {
        match self {
            Runner::Flat(flat) => flat.next_due(),
            Runner::Protocol(coordinator) => coordinator.next_due(),
        }
    }

    /// Runs the cycle at the workspace's moment. It takes the `inputs`, and atomics expire only if `expires`.
    #[inline]
    pub(crate) fn cycle(
        &mut self,
        expires: bool,
        inputs: &mut Vec<Message>,
        structure: &Structure,
        workspace: &mut Workspace,
    ) {
        match self {
            Runner::Flat(flat) => flat.cycle(expires, inputs, structure, workspace),
            Runner::Protocol(coordinator) => coordinator.cycle(expires, inputs, structure, workspace),
        }
    }

    /// Changes the simulator of every atomic, on the thread that holds it.
    pub(crate) fn each_simulator(&mut self, change: impl Fn(&mut Simulator) + Clone + Send + 'static) {
        match self {
            Runner::Flat(flat) => flat.simulators().for_each(change),
            Runner::Protocol(coordinator) => coordinator.each_simulator(change),
        }
    }

    /// Changes `own`, and the workspace of every other thread.
    pub(crate) fn each_workspace(&self, own: &mut Workspace, change: impl Fn(&mut Workspace) + Clone + Send + 'static) {
        change(own);
        if let Runner::Protocol(coordinator) = self {
            coordinator.each_workspace(change);
        }
    }

    /// Applies `read` to the simulator of an atomic, on the thread that holds it.
    pub(crate) fn read<R: Send + 'static>(
        &self,
        id: Id,
        read: impl FnOnce(&Simulator) -> R + Send + 'static,
    ) -> Option<R> {
        match self {
            Runner::Flat(flat) => flat.simulator(id).map(read),
            Runner::Protocol(coordinator) => coordinator.read(id, read),
        }
    }
}
