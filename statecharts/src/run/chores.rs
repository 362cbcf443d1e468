//! What a routine has done while it runs: all that needs a session's timers and queues, but not its variables.

use std::rc::Rc;

use evtick_runtime::{Message, Text, Time, Value};
use evtick_script::{Data, World};

use super::event::{Event, EventName, Kind, SessionId};
use super::session::{SessionExtras, Shared};
use super::timers::{Destination, Letter, Tag, Timer, Timers};
use crate::automaton::{Chore, Dispatch};

pub(super) struct Clerk<'a> {
    pub(super) chores: &'a Vec<Chore>,
    pub(super) bag: &'a [Message],
    pub(super) extras: &'a mut Option<Box<SessionExtras>>,
    pub(super) shared: &'a mut Shared,
    /// Whether it has left events that the macrostep still has to offer.
    pub(super) has_left_events: bool,
}

impl Clerk<'_> {
    #[inline(always)]
    fn session(&self) -> SessionId {
        self.extras.as_ref().map_or(0, |extras| extras.id)
    }

    /// Each kind of chore is a function of its own, so that none pays for the frame of another.
    #[inline(never)]
    fn with_timers(&mut self, work: impl FnOnce(&mut Timers, SessionId)) {
        let session = self.session();
        work(self.shared.timers(), session);
    }

    #[inline(always)]
    fn cancel(&mut self, id: &Text) {
        self.with_timers(move |timers, session| {
            if timers.earliest() != Time::NEVER {
                timers.cancel(session, &Tag::Send(id.clone()));
            }
        });
    }

    #[inline(never)]
    fn raise_named(&mut self, name: EventName, kind: Kind) {
        self.raise(Event::new(name, kind, Data::Undefined));
    }

    #[inline(never)]
    fn pause(&mut self, transition: usize, now: Time) {
        self.extras.get_or_insert_default().pause(transition, self.shared.timers(), now);
    }

    #[inline(never)]
    fn remember(&mut self, history: usize, states: &Rc<[usize]>) {
        self.extras.get_or_insert_default().histories.insert(history, Rc::clone(states));
    }

    #[inline(always)]
    fn raise(&mut self, event: Event) {
        self.has_left_events = true;
        self.extras.get_or_insert_default().internal_queue.push_back(event);
    }

    #[inline(always)]
    fn send(&mut self, dispatch: &Dispatch, at: Time, data: Data) {
        let (session, name) = (self.session(), EventName::Fixed(dispatch.name));
        let (destination, kind, origin) = match dispatch.is_internal {
            true => (Destination::Internal, Kind::Internal, None),
            false => (Destination::Session(session), Kind::External, Some(session)),
        };
        let event = Event { send_id: dispatch.id.clone(), origin, ..Event::new(name, kind, data) };
        if dispatch.is_late {
            let letter = Some(Box::new(Letter { destination, event, place: None }));
            self.shared.timers().set(at, Timer { session, tag: dispatch.id.clone().map(Tag::Send), letter });
        } else if dispatch.is_internal {
            self.raise(event);
        } else {
            self.shared.extras().external_queue.push_back((session, event));
        }
    }
}

impl World for Clerk<'_> {
    fn messages(&self) -> &[Message] {
        self.bag
    }

    fn chore(&mut self, number: u32, at: Time) {
        match self.chores[number as usize] {
            Chore::Sleep => self.with_timers(move |timers, session| timers.set_sleep(session, at)),
            Chore::StartTimer(transition) => {
                self.with_timers(move |timers, session| timers.set(at, Timer::after(session, transition)));
            }
            Chore::StopTimer(transition) => {
                self.with_timers(move |timers, session| _ = timers.cancel(session, &Tag::After(transition)));
            }
            Chore::ReviewDeferred => {
                self.has_left_events |= self.extras.as_mut().is_some_and(|it| it.deferred.review())
            }
            Chore::PauseTimer(transition) => self.pause(transition, at),
            Chore::Remember(history, ref states) => self.remember(history, states),
            Chore::Raise(name) => self.raise_named(EventName::Fixed(name), Kind::Internal),
            Chore::RaiseDone(name) => self.raise_named(EventName::Fixed(name), Kind::Platform),
            Chore::Cancel(Some(ref id)) => self.cancel(id),
            Chore::Cancel(None) | Chore::RaiseNamed | Chore::Send(_) => unreachable!("these have a value"),
        }
    }

    fn chore_with(&mut self, number: u32, at: Time, data: Data) {
        match (&self.chores[number as usize], data) {
            (Chore::Send(dispatch), data) => self.send(dispatch, at, data),
            (Chore::RaiseNamed, Data::Value(Value::Text(name))) => {
                self.raise_named(EventName::Computed(name), Kind::Internal)
            }
            (Chore::Cancel(None), Data::Value(Value::Text(id))) => self.cancel(&id),
            _ => unreachable!("no other has a value"),
        }
    }
}
