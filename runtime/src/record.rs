//! What a run tells its readers.

mod microstep;

pub use microstep::{Effect, EffectKind, Microstep, TakenTransition, Trigger};

use crate::{Diagnostic, Message, Name, Path, States, Text, Time, Timer, Value, Variables};

/// One thing that happened.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The model time, in seconds.
    pub time: f64,
    /// The model time, exactly.
    pub instant: Time,
    /// The simulation cycle within that instant, from 0.
    pub cycle: u32,
    /// The model that it happened to, or that sent the signal.
    pub model: Path,
    /// What happened.
    pub event: Event,
}

/// The kinds of [`Record`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// An atomic started or made a transition.
    Transition(Transition),
    /// An atomic sent a message, or a message left the root.
    Output(Message),
    /// An atomic logged a value.
    Log {
        /// The label; it may be empty.
        label: Text,
        /// The value.
        value: Value,
    },
    /// A sample of a statistic.
    Observe {
        /// The statistic.
        name: Name,
        /// The sample.
        value: f64,
    },
    /// A new value of a time-weighted quantity.
    Level {
        /// The quantity.
        name: Name,
        /// Its value from now on.
        value: f64,
    },
    /// A sample of a statistic, in one of its groups.
    KeyedObserve {
        /// The statistic.
        name: Name,
        /// The group: a finite number, a text or a boolean.
        key: Value,
        /// The sample.
        value: f64,
    },
    /// A new value of a time-weighted quantity that has one value for each key.
    KeyedLevel {
        /// The quantity.
        name: Name,
        /// The key: a finite number, a text or a boolean.
        key: Value,
        /// That key's value from now on.
        value: f64,
    },
    /// A chart took a microstep, or offered its transitions an event that none took.
    Microstep(Box<Microstep>),
    /// An atomic took one of its transitions or cases.
    Fired {
        /// Its number in the model's own numbering.
        transition: u32,
    },
    /// An atomic entered a state.
    Entered {
        /// The state.
        state: Name,
    },
    /// An event did nothing.
    Explanation {
        /// The event's name.
        event: Text,
        /// Why, a sentence for each candidate.
        reasons: Vec<String>,
    },
    /// Something is wrong, but the run goes on.
    Warning(Diagnostic),
    /// The model joined the run.
    Joined,
    /// The model left the run.
    Left,
    /// The protocol engine passed a signal.
    Signal {
        /// The receiver.
        to: Path,
        /// The signal, with its arguments.
        signal: Signal,
    },
}

impl Event {
    /// The code of the warning that a chart's code or send failed, and that no transition took the error.
    #[doc(hidden)]
    pub const UNHANDLED_ERROR: &str = "unhandled-error";

    /// The failure, if this is the warning of an error that a chart did not handle. A run has one for each place.
    pub fn unhandled_error(&self) -> Option<&Diagnostic> {
        match self {
            Event::Warning(warning) if warning.code() == Some(Event::UNHANDLED_ERROR) => Some(warning),
            _ => None,
        }
    }
}

/// The kinds of [`Transition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TransitionKind {
    /// Start-up.
    Init,
    /// The time advance passed.
    Internal,
    /// Mail came.
    External,
    /// Both, in one cycle.
    Confluent,
}

impl TransitionKind {
    /// The word for it in records.
    pub fn as_str(self) -> &'static str {
        match self {
            TransitionKind::Init => "init",
            TransitionKind::Internal => "internal",
            TransitionKind::External => "external",
            TransitionKind::Confluent => "confluent",
        }
    }
}

/// A transition of an atomic, and the state that it left the atomic in.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// Which function was applied.
    pub kind: TransitionKind,
    /// The active leaf states.
    pub states: States,
    /// The time of the next expiry, if there is one.
    pub next: Option<f64>,
    /// The bag.
    pub inputs: Vec<Message>,
    /// The variables, if they are recorded.
    pub variables: Option<Variables>,
}

/// A signal of the DEVS protocol.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Signal {
    /// evTick.
    Tick {
        /// The seconds since the receiver's last tick.
        n: f64,
        /// Whether the receiver's sleep is over; if not, the tick delivers its mail.
        sleep_expired: bool,
    },
    /// evSleep.
    Sleep {
        /// The seconds until the sender wants to be woken; -1 is never.
        n: f64,
    },
    /// evMsg.
    Msg(Message),
    /// evAck.
    Ack {
        /// Whether the sender needs a tick in the delivery half.
        is_active: bool,
    },
}

impl Signal {
    /// Its name in the protocol.
    pub fn name(&self) -> &'static str {
        match self {
            Signal::Tick { .. } => "evTick",
            Signal::Sleep { .. } => "evSleep",
            Signal::Msg(_) => "evMsg",
            Signal::Ack { .. } => "evAck",
        }
    }
}

/// An atomic as it is between two cycles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snapshot {
    /// The active leaf states.
    pub states: States,
    /// The variables.
    pub variables: Variables,
    /// The pending timers.
    pub timers: Vec<Timer>,
    /// The time of its latest transition.
    pub last: Time,
    /// The time of its next expiry, or [`Time::NEVER`].
    pub next: Time,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndReason {
    /// It reached the time that it was to run until.
    Until,
    /// Every model is passive and no input is left.
    Passive,
    /// A model or the user stopped it.
    Stopped,
}

impl EndReason {
    /// The word for it in records.
    pub fn as_str(self) -> &'static str {
        match self {
            EndReason::Until => "until",
            EndReason::Passive => "passive",
            EndReason::Stopped => "stopped",
        }
    }
}

/// The end of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The time that it was to run until, unless it had none or was stopped; then `last`.
    pub time: f64,
    /// The time of the last transition.
    pub last: f64,
    /// Why it ended.
    pub reason: EndReason,
    /// The number of internal transitions.
    pub internal: u64,
    /// The number of external transitions.
    pub external: u64,
    /// The number of confluent transitions.
    pub confluent: u64,
    /// The number of messages delivered to atomics.
    pub messages: u64,
    /// The number of messages that were addressed to a part that had left.
    pub dropped: u64,
    /// Each atomic's variables, if they are recorded.
    pub variables: Option<Vec<(Path, Variables)>>,
}
