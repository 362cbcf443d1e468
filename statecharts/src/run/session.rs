//! The state of one running chart.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use evtick_runtime::{Diagnostic, Message, Microstep, Place, Text, Time};
use evtick_script::{Expression, Machine};

use super::deferred::Deferred;
use super::event::{Event, SessionId};
use super::timers::{Tag, Timers};
use crate::algorithm::Histories;
use crate::automaton::{Automaton, Configuration};

pub(super) struct Session {
    pub(super) automaton: Rc<Automaton>,
    pub(super) state: SessionState,
}

pub(super) struct SessionState {
    pub(super) configuration: Rc<Configuration>,
    pub(super) machine: Machine,
    pub(super) extras: Option<Box<SessionExtras>>,
}

/// What many charts never need, and so what an instance does without until it does.
#[derive(Default)]
pub(super) struct SessionExtras {
    pub(super) id: SessionId,
    pub(super) invoker: Option<Invoker>,
    pub(super) internal_queue: VecDeque<Event>,
    pub(super) histories: Histories,
    /// The states whose data has been bound late.
    pub(super) bound: BTreeSet<usize>,
    pub(super) states_to_invoke: BTreeSet<usize>,
    pub(super) invocations: Vec<Invocation>,
    pub(super) deferred: Deferred,
    /// The time that each paused `ev:after` has left, by its transition.
    pub(super) paused: BTreeMap<usize, Time>,
    /// The guards that threw when they were last asked.
    pub(super) failed_guards: Vec<FailedGuard>,
    /// The record of the microstep that is under way, if one is wanted.
    pub(super) draft: Option<Box<Draft>>,
}

impl SessionExtras {
    /// Stops the timer of an `ev:after` transition, and notes the time that it had left.
    pub(super) fn pause(&mut self, transition: usize, timers: &mut Timers, now: Time) {
        if let Some(due) = timers.cancel(self.id, &Tag::After(transition)) {
            self.paused.insert(transition, due.since(now));
        }
    }
}

/// The session that invoked another, and the id that it knows it by.
pub(super) struct Invoker {
    pub(super) session: SessionId,
    pub(super) invoke_id: Text,
    pub(super) depth: usize,
    /// A cancelled session still runs its exit handlers, but its parent no longer hears it.
    pub(super) is_listening: bool,
}

/// An `<invoke>` of an active state. It outlasts its session, whose last events still pass through `<finalize>`.
#[derive(Clone)]
pub(super) struct Invocation {
    pub(super) state: usize,
    pub(super) position: usize,
    pub(super) id: Text,
    pub(super) session: SessionId,
}

impl Session {
    pub(super) fn new(automaton: Rc<Automaton>) -> Session {
        let (configuration, machine) = (Rc::clone(&automaton.unstarted), Machine::new(&automaton.chart.program));
        Session { automaton, state: SessionState { configuration, machine, extras: None } }
    }
}

impl SessionState {
    #[inline(always)]
    pub(super) fn move_to(&mut self, configuration: &Rc<Configuration>) {
        if !Rc::ptr_eq(&self.configuration, configuration) {
            self.configuration = Rc::clone(configuration);
        }
    }

    #[inline(always)]
    pub(super) fn extras(&mut self) -> &mut SessionExtras {
        self.extras.get_or_insert_default()
    }

    #[inline(always)]
    pub(super) fn id(&self) -> SessionId {
        self.extras.as_ref().map_or(0, |extras| extras.id)
    }

    pub(super) fn invoker(&self) -> Option<&Invoker> {
        self.extras.as_ref()?.invoker.as_ref()
    }
}

/// What the sessions of one atomic have in common.
pub(super) struct Shared {
    /// When the outermost chart's sleep ends, if the chart has no other timers.
    pub(super) sleep: Time,
    pub(super) extras: Option<Box<SharedExtras>>,
}

#[derive(Default)]
pub(super) struct SharedExtras {
    pub(super) timers: Timers,
    /// Output that leaves in the next cycle, and the present instant.
    pub(super) held: Vec<Message>,
    pub(super) held_at: Time,
    /// One queue for all sessions, so that events are handled in the order sent.
    pub(super) external_queue: VecDeque<(SessionId, Event)>,
    /// The invoked sessions that are running. One that is taking its turn is `None`.
    pub(super) sessions: BTreeMap<SessionId, Option<Session>>,
    /// The last number used for a session or a generated id.
    pub(super) last_number: u64,
    /// The `levels` and place of an `<ev:leave>` that waits for held output.
    pub(super) leaving: Option<(usize, Place)>,
}

impl Shared {
    #[inline(always)]
    pub(super) fn timers(&mut self) -> &mut Timers {
        &mut self.extras().timers
    }

    #[inline(always)]
    pub(super) fn extras(&mut self) -> &mut SharedExtras {
        self.extras.get_or_insert_default()
    }

    pub(super) fn next_number(&mut self) -> u64 {
        self.extras().last_number += 1;
        self.extras().last_number
    }
}

pub(super) struct FailedGuard {
    pub(super) expression: Expression,
    /// For that of an eventless transition, how many of those had been taken.
    pub(super) after_eventless: Option<u32>,
    pub(super) failure: Diagnostic,
}

/// A microstep's record so far, and where it goes among the other records.
pub(super) struct Draft {
    pub(super) step: Microstep,
    pub(super) bookmark: usize,
}
