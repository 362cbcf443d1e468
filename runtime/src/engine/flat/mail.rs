//! The atomics' slots, and the mail of one cycle.

use smallvec::SmallVec;

use super::routes::Outlets;
use crate::engine::{Hop, Id, Simulator};
use crate::time::Due;
use crate::{Bag, Message, Name, Outputs, Value};

/// Where an atomic's mail is among the [`Mail`] of this cycle.
#[derive(Clone, Copy, PartialEq)]
enum Post {
    None,
    /// None, and the atomic is imminent.
    Awaited,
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

    /// Notes that the atomic is imminent, so that the delivery half comes by whether or not it gets mail.
    #[inline(always)]
    pub(super) fn await_mail(&mut self) {
        if self.post == Post::None {
            self.post = Post::Awaited;
        }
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
    /// The atomics with mail, but for most of those that are imminent.
    receivers: Vec<Id>,
    /// When the imminent atomics of this cycle are due, if all that are due then are imminent.
    pub(super) imminence: Option<Due>,
    bags: Vec<Bag>,
    bags_in_use: usize,
    /// The outputs, while they are handed out.
    sent: Vec<Message>,
    /// Holds one letter while it is delivered.
    pub(super) tray: Bag,
}

impl Mail {
    /// Posts the message at `position` in `sent`.
    #[inline(always)]
    pub(super) fn post(&mut self, receiver: Id, slot: &mut Slot, sent: &mut [Message], position: usize) {
        if let Post::Letter(_) | Post::Bag(_) = slot.post {
            return self.bag(receiver, slot, sent).push(take(&mut sent[position]));
        }
        self.note_receiver(receiver, slot);
        slot.post = Post::Letter(position as u32);
    }

    #[inline(always)]
    fn note_receiver(&mut self, receiver: Id, slot: &Slot) {
        if slot.post == Post::None && Some(slot.simulator.due()) != self.imminence {
            self.receivers.push(receiver);
        }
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
        // A general clone is a jump through a table, which takes several times as long as copying a number.
        let numbers: Option<SmallVec<[f64; 64]>> = values.iter().map(Value::as_number).collect();
        let are_null = values.iter().all(|value| *value == Value::Null);
        for &hop in receivers {
            let Hop::Deliver(receiver, port) = hop else { continue };
            let slot = slots.at(receiver);
            if let [value] = values {
                self.post_new(receiver, slot, sent, port, value.clone());
                continue;
            }
            let (bag, message) = (self.bag(receiver, slot, &mut sent.0), |value| Message { port, value });
            match &numbers {
                Some(numbers) => bag.extend(numbers.iter().copied().map(Value::Number).map(message)),
                None if are_null => bag.extend(values.iter().map(|_| message(Value::Null))),
                None => bag.extend(values.iter().cloned().map(message)),
            }
        }
    }

    #[inline(always)]
    fn bag(&mut self, receiver: Id, slot: &mut Slot, sent: &mut [Message]) -> &mut Vec<Message> {
        let position = if let Post::Bag(position) = slot.post { position } else { self.open_bag(receiver, slot, sent) };
        &mut self.bags[position as usize].0
    }

    #[inline(never)]
    fn open_bag(&mut self, receiver: Id, slot: &mut Slot, sent: &mut [Message]) -> u32 {
        let position = self.bags_in_use;
        if position == self.bags.len() {
            self.bags.push(Default::default());
        }
        self.note_receiver(receiver, slot);
        if let Post::Letter(letter) = std::mem::replace(&mut slot.post, Post::Bag(position as u32)) {
            self.bags[position].0.push(take(&mut sent[letter as usize]));
        }
        self.bags_in_use += 1;
        position as u32
    }

    /// Takes over the outputs of the cycle, since an atomic that gets mail must find none.
    pub(super) fn collect(&mut self, sent: &mut Outputs) {
        std::mem::swap(&mut self.sent, &mut sent.0);
    }

    /// Comes by every `imminent` atomic and every other receiver once, with its bag if it has mail.
    #[inline(always)]
    pub(super) fn hand_out(
        &mut self,
        imminent: &mut Vec<Id>,
        slots: &mut Slots,
        mut finish: impl FnMut(Id, &mut Simulator, Option<&mut Bag>),
    ) {
        imminent.append(&mut self.receivers);
        for &id in &*imminent {
            let slot = slots.at(id);
            let bag = match std::mem::replace(&mut slot.post, Post::None) {
                Post::Letter(position) => {
                    self.tray.0.push(take(&mut self.sent[position as usize]));
                    Some(&mut self.tray)
                }
                Post::Bag(position) => Some(&mut self.bags[position as usize]),
                Post::Awaited => None,
                Post::None => continue,
            };
            finish(id, &mut slot.simulator, bag);
        }
        imminent.clear();
        (self.bags_in_use, self.imminence) = (0, None);
        crate::message::clear(&mut self.sent);
    }
}

#[inline(always)]
fn take(message: &mut Message) -> Message {
    Message { port: message.port, value: std::mem::take(&mut message.value) }
}
