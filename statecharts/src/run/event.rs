//! An event that waits in a queue or a timer.

use evtick_runtime::{Context, Diagnostic, Keys, Name, Object, Text, Value, name};
use evtick_script::Data;

use crate::Chart;
use crate::events::Class;

/// `_event.type`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    External,
    Internal,
    Platform,
}

#[derive(Clone)]
pub(super) enum EventName {
    /// It is written in the chart, or is a port.
    Fixed(Name),
    Computed(Text),
    /// The timer of this `ev:after` transition has expired.
    After(usize),
}

#[derive(Clone)]
pub(super) struct Event {
    pub(super) name: EventName,
    pub(super) kind: Kind,
    pub(super) data: Data,
    pub(super) send_id: Option<Text>,
    /// The session that sent it.
    pub(super) origin: Option<SessionId>,
    pub(super) invoke_id: Option<Text>,
    /// What went wrong, for an error event.
    pub(super) failure: Option<Diagnostic>,
    /// Whether that failure stops the run unless a transition takes the event.
    pub(super) must_be_handled: bool,
    /// Whether it has been made an output too, so that the chart need not take it.
    pub(super) is_output: bool,
}

impl Event {
    #[inline]
    pub(super) fn new(name: EventName, kind: Kind, data: Data) -> Event {
        Event {
            name,
            kind,
            data,
            send_id: None,
            origin: None,
            invoke_id: None,
            failure: None,
            must_be_handled: false,
            is_output: false,
        }
    }

    pub(super) fn external(name: Name, value: Value) -> Event {
        Event::new(EventName::Fixed(name), Kind::External, value.into())
    }

    pub(super) fn error(name: Name, failure: Diagnostic) -> Event {
        let data = Value::from(failure.message()).into();
        Event { failure: Some(failure), ..Event::new(EventName::Fixed(name), Kind::Platform, data) }
    }

    pub(super) fn after(transition: usize) -> Event {
        Event::new(EventName::After(transition), Kind::Platform, Data::Undefined)
    }

    /// The end of a sleep, which may stand for the timer of the transition `timed`.
    pub(super) fn waking(timed: Option<usize>, context: &Context) -> Event {
        timed.map_or_else(|| Event::tick(context), Event::after)
    }

    fn tick(context: &Context) -> Event {
        thread_local!(static KEYS: Keys = Keys::new(["n", "sleepExpired"]));
        Event::external(
            name!("evTick"),
            Value::Object(Object::new(KEYS.with(Keys::clone), [context.elapsed().into(), true.into()])),
        )
    }

    #[inline(always)]
    pub(super) fn class_in(&self, chart: &Chart) -> Class {
        match &self.name {
            EventName::Fixed(name) => chart.classes.of_name(*name),
            EventName::Computed(name) => chart.classes.of(name),
            EventName::After(transition) => chart.transitions[*transition].triggers[0],
        }
    }

    pub(super) fn name(&self) -> &str {
        match &self.name {
            EventName::Fixed(name) => name,
            EventName::Computed(name) => name,
            EventName::After(_) => "ev:after",
        }
    }
}

/// The outermost session is 0, and invoked ones are numbered as they start.
pub(super) type SessionId = u64;
