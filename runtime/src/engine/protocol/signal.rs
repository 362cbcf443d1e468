//! The signals that models exchange.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::engine::Id;
use crate::engine::outcome::Postmark;
use crate::time::Due;
use crate::{Message, Time};

/// The address of the coordinator, which is the root's parent.
pub(super) const COORDINATOR: Id = Id::MAX;

pub(super) enum Signal {
    /// evTick: `elapsed` has passed since the receiver's last tick.
    Tick { elapsed: Time, sleep_expired: bool },
    /// evSleep: wake the sender then.
    Sleep(Due),
    /// evMsg.
    Msg(Letter),
    /// evAck: the tick is done, and the sender needs another in the delivery half if it `is_active`.
    Ack { is_active: bool },
    /// Start up, and answer as for a tick. Records do not show it.
    Start,
}

pub(super) struct Envelope {
    pub(super) from: Id,
    pub(super) to: Id,
    pub(super) signal: Signal,
}

/// A message on its way, with what decides its place in a bag. Threads may bring letters in any order.
pub(super) struct Letter {
    pub(super) message: Message,
    pub(super) postmark: Postmark,
    pub(super) route: Route,
}

impl Letter {
    pub(super) fn bag_order(&self, other: &Letter) -> Ordering {
        self.postmark.cmp(&other.postmark).then_with(|| self.route.branches().cmp(&other.route.branches()))
    }
}

/// Which coupling a copy of a message took, wherever there were several.
#[derive(Clone, Default)]
pub(super) struct Route(Option<Arc<Branch>>);

struct Branch {
    before: Route,
    taken: u32,
}

impl Route {
    pub(super) fn branch(&self, taken: u32) -> Route {
        Route(Some(Arc::new(Branch { before: self.clone(), taken })))
    }

    fn branches(&self) -> Vec<u32> {
        let backwards = std::iter::successors(self.0.as_ref(), |branch| branch.before.0.as_ref());
        let mut branches: Vec<u32> = backwards.map(|branch| branch.taken).collect();
        branches.reverse();
        branches
    }
}

/// Unlinks the branches one at a time, since a route may be too long for recursion.
impl Drop for Branch {
    fn drop(&mut self) {
        let mut next = self.before.0.take();
        while let Some(mut branch) = next.and_then(Arc::into_inner) {
            next = branch.before.0.take();
        }
    }
}

/// The signals that one model sends while it handles one.
pub(super) struct Outbox<'a> {
    pub(super) from: Id,
    pub(super) envelopes: &'a mut Vec<Envelope>,
}

impl Outbox<'_> {
    pub(super) fn send(&mut self, to: Id, signal: Signal) {
        self.envelopes.push(Envelope { from: self.from, to, signal });
    }
}
