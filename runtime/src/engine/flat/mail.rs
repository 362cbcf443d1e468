//! The atomics' slots, and the bags of one cycle.

use super::routes::Outlets;
use crate::engine::{Id, Simulator};
use crate::{Bag, Message};

const NO_BAG: u32 = u32::MAX;

/// All that a cycle touches of one atomic, kept together.
pub(super) struct Slot {
    pub(super) simulator: Simulator,
    pub(super) outlets: Outlets,
    /// Its bag among the [`Mail`] of this cycle.
    bag: u32,
}

impl Slot {
    pub(super) fn new(simulator: Simulator) -> Slot {
        Slot { simulator, outlets: Outlets::Unresolved, bag: NO_BAG }
    }

    #[inline(always)]
    pub(super) fn has_mail(&self) -> bool {
        self.bag != NO_BAG
    }
}

/// The slots by id. Coupled models and parts that have left have none.
#[derive(Default)]
pub(super) struct Slots(pub(super) Vec<Option<Slot>>);

impl Slots {
    #[inline(always)]
    pub(super) fn at(&mut self, id: Id) -> &mut Slot {
        self.0[id as usize].as_mut().expect("only atomics that are present are scheduled or sent mail")
    }
}

/// The bags of this cycle. They are reused, so that an atomic without mail holds no memory for it.
#[derive(Default)]
pub(super) struct Mail {
    bags: Vec<(Id, Bag)>,
    in_use: usize,
}

impl Mail {
    #[inline(always)]
    pub(super) fn post(&mut self, receiver: Id, slot: &mut Slot, message: Message) {
        if !slot.has_mail() {
            if self.in_use == self.bags.len() {
                self.add_bag();
            }
            self.bags[self.in_use].0 = receiver;
            slot.bag = self.in_use as u32;
            self.in_use += 1;
        }
        self.bags[slot.bag as usize].1.0.push(message);
    }

    #[cold]
    fn add_bag(&mut self) {
        self.bags.push((0, Bag(Vec::with_capacity(1))));
    }

    /// Hands each bag to `deliver`, with its receiver.
    #[inline(always)]
    pub(super) fn hand_out(&mut self, slots: &mut Slots, mut deliver: impl FnMut(Id, &mut Simulator, &mut Bag)) {
        for (receiver, bag) in &mut self.bags[..std::mem::take(&mut self.in_use)] {
            let slot = slots.at(*receiver);
            slot.bag = NO_BAG;
            deliver(*receiver, &mut slot.simulator, bag);
        }
    }
}
