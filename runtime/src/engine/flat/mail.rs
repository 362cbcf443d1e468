//! The atomics' slots, and the mail of one cycle.

use super::routes::Outlets;
use crate::engine::{Hop, Id, Simulator};
use crate::{Bag, Message, Name, Outputs, Value};

/// Where an atomic's mail is among the [`Mail`] of this cycle.
#[derive(Clone, Copy, PartialEq)]
enum Post {
    None,
    Letter(u32),
    Bag(u32),
}

/// All that a cycle touches of one atomic, kept together.
pub(super) struct Slot {
    pub(super) simulator: Simulator,
    pub(super) outlets: Outlets,
    post: Post,
}

impl Slot {
    pub(super) fn new(simulator: Simulator) -> Slot {
        Slot { simulator, outlets: Outlets::Unresolved, post: Post::None }
    }

    #[inline(always)]
    pub(super) fn has_mail(&self) -> bool {
        self.post != Post::None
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

/// The mail of this cycle. Its room is reused, so that an atomic without mail holds no memory for it.
///
/// Most receivers get one message, a letter, which stays among the outputs of the cycle until it is delivered. A
/// receiver that gets more has its letter moved to a bag.
#[derive(Default)]
pub(super) struct Mail {
    /// Each receiver of a letter, and the letter's position.
    letters: Vec<(Id, u32)>,
    bags: Vec<(Id, Bag)>,
    bags_in_use: usize,
    /// The outputs, while they are handed out.
    sent: Vec<Message>,
    /// Holds one letter while it is delivered.
    tray: Bag,
}

impl Mail {
    /// Posts the message at `position` in `sent`.
    #[inline(always)]
    pub(super) fn post(&mut self, receiver: Id, slot: &mut Slot, sent: &mut [Message], position: usize) {
        if slot.has_mail() {
            return self.bag(receiver, slot, sent).push(take(&mut sent[position]));
        }
        slot.post = Post::Letter(position as u32);
        self.letters.push((receiver, position as u32));
    }

    /// Posts a message that is not among those `sent`.
    #[inline(always)]
    pub(super) fn post_new(&mut self, receiver: Id, slot: &mut Slot, sent: &mut Outputs, port: Name, value: Value) {
        let position = sent.0.len();
        sent.send(port, value);
        self.post(receiver, slot, &mut sent.0, position);
    }

    /// Gives all of `values` to each of the receivers, which are distinct. Filling one bag at a time spares the cache.
    pub(super) fn post_to_all(&mut self, receivers: &[Hop], values: &[Value], slots: &mut Slots, sent: &mut Outputs) {
        let are_plain = values.iter().all(|value| matches!(value, Value::Null | Value::Number(_)));
        for &hop in receivers {
            let Hop::Deliver(receiver, port) = hop else { continue };
            let slot = slots.at(receiver);
            match values {
                [value] => self.post_new(receiver, slot, sent, port, value.clone()),
                // A general clone is a jump through a table, which takes several times as long.
                _ if are_plain => {
                    let copy =
                        |value: &Value| Message { port, value: value.as_number().map_or(Value::Null, Value::Number) };
                    self.bag(receiver, slot, &mut sent.0).extend(values.iter().map(copy));
                }
                _ => self
                    .bag(receiver, slot, &mut sent.0)
                    .extend(values.iter().map(|value| Message { port, value: value.clone() })),
            }
        }
    }

    #[inline(always)]
    fn bag(&mut self, receiver: Id, slot: &mut Slot, sent: &mut [Message]) -> &mut Vec<Message> {
        let position = if let Post::Bag(position) = slot.post { position } else { self.open_bag(receiver, slot, sent) };
        &mut self.bags[position as usize].1.0
    }

    #[inline(never)]
    fn open_bag(&mut self, receiver: Id, slot: &mut Slot, sent: &mut [Message]) -> u32 {
        let position = self.bags_in_use;
        if position == self.bags.len() {
            self.bags.push(Default::default());
        }
        let (owner, bag) = &mut self.bags[position];
        *owner = receiver;
        if let Post::Letter(letter) = std::mem::replace(&mut slot.post, Post::Bag(position as u32)) {
            bag.0.push(take(&mut sent[letter as usize]));
        }
        self.bags_in_use += 1;
        position as u32
    }

    /// Takes over the outputs of the cycle, since an atomic that gets mail must find none.
    pub(super) fn collect(&mut self, sent: &mut Outputs) {
        std::mem::swap(&mut self.sent, &mut sent.0);
    }

    /// Hands each receiver's mail to `deliver`.
    #[inline(always)]
    pub(super) fn hand_out(&mut self, slots: &mut Slots, mut deliver: impl FnMut(Id, &mut Simulator, &mut Bag)) {
        for &(receiver, position) in &self.letters {
            let slot = slots.at(receiver);
            if let Post::Letter(_) = slot.post {
                slot.post = Post::None;
                self.tray.0.push(take(&mut self.sent[position as usize]));
                deliver(receiver, &mut slot.simulator, &mut self.tray);
                // A delivery that failed leaves its mail.
                self.tray.clear();
            }
        }
        for (receiver, bag) in &mut self.bags[..std::mem::take(&mut self.bags_in_use)] {
            let slot = slots.at(*receiver);
            slot.post = Post::None;
            deliver(*receiver, &mut slot.simulator, bag);
        }
        self.letters.clear();
        self.sent.clear();
    }
}

#[inline(always)]
fn take(message: &mut Message) -> Message {
    Message { port: message.port, value: std::mem::take(&mut message.value) }
}
