//! What a cycle leaves behind, and the order that its records are put in.

use super::{Id, Levels};
use crate::{Diagnostic, Event, Model, Name, Path, Record, Time, TransitionKind, Value};

/// Who sent a message or made a record. Inputs from outside come first, then the atomics by their place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin(u32);

impl Origin {
    pub(crate) const OUTSIDE: Origin = Origin(0);

    #[inline]
    pub(crate) fn atomic(id: Id) -> Origin {
        Origin(id + 1)
    }

    /// The postmark of its first message in a cycle.
    pub(crate) fn first(self) -> Postmark {
        Postmark { origin: self, number: 0 }
    }

    /// The atomic, unless it is the outside.
    pub(crate) fn id(self) -> Option<Id> {
        self.0.checked_sub(1)
    }
}

/// A message's place in its cycle: by sender, then in the order sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Postmark {
    pub(crate) origin: Origin,
    pub(crate) number: u32,
}

/// A record's place in its cycle. Records in the same place keep the order in which they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Position {
    /// Signals, and parts that join or leave.
    First,
    Output {
        postmark: Postmark,
        leaves_root: bool,
    },
    Atomic {
        origin: Origin,
        is_transition: bool,
    },
}

impl Position {
    pub(crate) fn note(model: &Path) -> Position {
        Position::Atomic { origin: Origin::atomic(model.id() as Id), is_transition: false }
    }

    pub(crate) fn transition(model: &Path) -> Position {
        Position::Atomic { origin: Origin::atomic(model.id() as Id), is_transition: true }
    }
}

/// A change to the structure that an atomic asked for.
pub(crate) enum Change {
    /// With the recipe for the model, if it has one.
    Join(Name, Model, Option<Value>),
    Leave(Id),
}

/// Why a run cannot go on.
pub(crate) struct Failure {
    /// Of several failures in a cycle, the first by this counts: that of the message, or one of the atomic's own.
    pub(crate) postmark: Postmark,
    /// The model to name in the diagnostic.
    pub(crate) model: Option<Id>,
    pub(crate) error: Diagnostic,
}

/// Running totals. A confluent transition counts as an expiry and as a delivery too.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub(crate) expiries: u64,
    pub(crate) deliveries: u64,
    pub(crate) confluent: u64,
    pub(crate) messages: u64,
    /// Messages that were addressed to a part that had left.
    pub(crate) dropped: u64,
    pub(crate) last: Time,
    pub(crate) digest: u64,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) tally: Tally,
    /// Messages put in bags in this cycle.
    pub(crate) cycle_messages: u64,
    pub(crate) journal: Vec<(Position, Record)>,
    /// Each with the atomic that asked.
    pub(crate) changes: Vec<(Id, Change)>,
    pub(crate) failure: Option<Failure>,
    pub(crate) stopped: bool,
    /// Whether any of the four above has news, so that a quiet cycle looks at one flag.
    pub(crate) is_eventful: bool,
    /// Only in a savable run.
    pub(crate) levels: Levels,
}

impl Outcome {
    #[cold]
    pub(crate) fn fail(&mut self, failure: Failure) {
        self.is_eventful = true;
        if self.failure.as_ref().is_none_or(|earlier| failure.postmark < earlier.postmark) {
            self.failure = Some(failure);
        }
    }

    #[cold]
    pub(crate) fn fail_flooded(&mut self, limit: u64) {
        let error = Diagnostic::error(format!("more than {limit} messages in one cycle"))
            .with_help("look for couplings that multiply messages in zero time, or raise --max-messages");
        self.fail(Failure { postmark: Origin::OUTSIDE.first(), model: None, error });
    }

    pub(crate) fn stop(&mut self) {
        (self.stopped, self.is_eventful) = (true, true);
    }

    pub(crate) fn ask_for(&mut self, asker: &Path, change: Change) {
        self.changes.push((asker.id() as Id, change));
        self.is_eventful = true;
    }

    /// Whether an earlier origin has failed, so that nothing this atomic does would be kept.
    #[inline]
    pub(crate) fn is_moot(&self, id: Id) -> bool {
        self.failure.as_ref().is_some_and(|failure| failure.postmark.origin < Origin::atomic(id))
    }

    /// Adds what another thread did.
    pub(crate) fn absorb(&mut self, mut other: Outcome) {
        self.tally.expiries += other.tally.expiries;
        self.tally.deliveries += other.tally.deliveries;
        self.tally.confluent += other.tally.confluent;
        self.tally.messages += other.tally.messages;
        self.tally.dropped += other.tally.dropped;
        self.tally.last = self.tally.last.max(other.tally.last);
        self.tally.digest = self.tally.digest.wrapping_add(other.tally.digest);
        self.cycle_messages += other.cycle_messages;
        self.journal.append(&mut other.journal);
        self.changes.append(&mut other.changes);
        self.levels.absorb(other.levels);
        self.stopped |= other.stopped;
        self.is_eventful |= other.is_eventful;
        if let Some(failure) = other.failure {
            self.fail(failure);
        }
    }

    /// Takes the journal's records, in their final order.
    pub(crate) fn take_records(&mut self) -> impl Iterator<Item = Record> {
        if let Some(failure) = &self.failure {
            // Engines differ in how far they get past a failure, so only what came before it is kept.
            self.journal.retain(|(position, _)| match *position {
                Position::First => true,
                Position::Output { postmark, .. } => postmark.origin < failure.postmark.origin,
                Position::Atomic { origin, is_transition } => {
                    (origin, is_transition) <= (failure.postmark.origin, false)
                }
            });
        }
        if !self.journal.is_sorted_by_key(|entry| entry.0) {
            self.journal.sort_by_key(|entry| entry.0);
        }
        // An internal transition is recorded before it is known whether mail will make it confluent.
        self.journal.dedup_by(|later, earlier| {
            let is_confluent = matches!(&later.1.event, Event::Transition(to) if to.kind == TransitionKind::Confluent);
            let supersedes = is_confluent && later.0 == earlier.0;
            if supersedes {
                std::mem::swap(later, earlier);
            }
            supersedes
        });
        self.journal.drain(..).map(|entry| entry.1)
    }
}
