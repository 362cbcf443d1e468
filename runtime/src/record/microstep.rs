//! What happens inside one transition of a chart.

use std::fmt;

use crate::{Diagnostic, Name, Place, States, Text, Value};

/// One event, timer or round of eventless transitions, and all that a chart did about it.
///
/// It prints as one line that says what set it off and which transitions it took.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Microstep {
    /// The id of the invoked chart that took it; `None` for the outermost.
    pub session: Option<Text>,
    /// What set it off.
    pub trigger: Trigger,
    /// The event's data.
    pub data: Value,
    /// What went wrong, if the event is an error.
    pub error: Option<Diagnostic>,
    /// The transitions taken. There are none if the event was ignored or deferred.
    pub transitions: Vec<TakenTransition>,
    /// The states left, in that order.
    pub exited: Vec<Name>,
    /// The states entered, in that order.
    pub entered: Vec<Name>,
    /// The active leaf states after it.
    pub states: States,
    /// What it did to events and timers, in that order.
    pub effects: Vec<Effect>,
}

/// What sets off a [`Microstep`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Trigger {
    /// The chart starts.
    #[default]
    Start,
    /// The event of this name.
    Event(Text),
    /// The timer of an `ev:after`.
    Timer,
    /// Nothing: the transitions need no event.
    Eventless,
    /// The chart has reached its end, or has been cancelled.
    End,
}

impl Trigger {
    /// The word for its kind in records.
    pub fn as_str(&self) -> &'static str {
        match self {
            Trigger::Start => "start",
            Trigger::Event(_) => "event",
            Trigger::Timer => "timer",
            Trigger::Eventless => "eventless",
            Trigger::End => "end",
        }
    }
}

/// A transition of a chart, as a [`Microstep`] names it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TakenTransition {
    /// Its number in its chart, as in [`Event::Fired`](crate::Event::Fired).
    pub number: u32,
    /// The state that it starts at.
    pub source: Name,
    /// Where it leads. Without any, it leaves no state.
    pub targets: Vec<Name>,
    /// Where it is written.
    pub place: Place,
}

impl TakenTransition {
    /// The transition with these parts.
    pub fn new(number: u32, source: Name, targets: Vec<Name>, place: Place) -> TakenTransition {
        TakenTransition { number, source, targets, place }
    }
}

/// The kinds of [`Effect`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EffectKind {
    /// An event joined the chart's internal queue.
    Raise,
    /// An event or a message was sent, perhaps with a delay.
    Send,
    /// The delayed sends with an id were cancelled.
    Cancel,
    /// The event was kept for later.
    Defer,
    /// A sleep or the timer of an `ev:after` was started.
    Wait,
}

impl EffectKind {
    /// The word for it in records.
    pub fn as_str(self) -> &'static str {
        match self {
            EffectKind::Raise => "raise",
            EffectKind::Send => "send",
            EffectKind::Cancel => "cancel",
            EffectKind::Defer => "defer",
            EffectKind::Wait => "wait",
        }
    }
}

/// Something that a [`Microstep`] did to an event or a timer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// What it did.
    pub kind: EffectKind,
    /// The event or port, the id that was cancelled, or the state whose `ev:after` waits.
    pub name: Text,
    /// The event's data.
    pub data: Value,
    /// The target of a send, unless that is the chart itself.
    pub target: Option<Text>,
    /// The delay, in seconds.
    pub delay: Option<f64>,
}

impl Effect {
    /// One without data, target or delay.
    pub fn new(kind: EffectKind, name: impl Into<Text>) -> Effect {
        Effect { kind, name: name.into(), data: Value::Null, target: None, delay: None }
    }
}

impl Microstep {
    /// All that its one line leaves out, as lines for people.
    #[doc(hidden)]
    pub fn details(&self) -> Vec<String> {
        let error = self.error.iter().map(|error| match error.place() {
            Some(place) => format!("error: {} ({place})", error.message()),
            None => format!("error: {}", error.message()),
        });
        let is_as_told = matches!(
            &self.transitions[..],
            [only] if self.exited == [only.source] && self.entered == only.targets
        );
        let moves = [("leaves", &self.exited), ("enters", &self.entered)]
            .into_iter()
            .filter(|(_, states)| !states.is_empty() && !is_as_told)
            .map(|(verb, states)| format!("{verb} {}", spaced(states)));
        error.chain(moves).chain(self.effects.iter().map(Effect::to_string)).collect()
    }
}

fn spaced(names: &[Name]) -> String {
    names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(" ")
}

impl fmt::Display for Microstep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(session) = &self.session {
            write!(f, "[{session}] ")?;
        }
        match &self.trigger {
            Trigger::Start | Trigger::End => return f.write_str(self.trigger.as_str()),
            Trigger::Event(name) if self.data == Value::Null || self.error.is_some() => write!(f, "on {name}: ")?,
            Trigger::Event(name) => write!(f, "on {name} {}: ", self.data.brief())?,
            Trigger::Timer => f.write_str("on its timer: ")?,
            Trigger::Eventless => f.write_str("at once: ")?,
        }
        let transitions: Vec<String> = self.transitions.iter().map(TakenTransition::to_string).collect();
        if transitions.is_empty() { f.write_str("no transition") } else { f.write_str(&transitions.join(", ")) }
    }
}

impl fmt::Display for TakenTransition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = if self.source.is_empty() { "the chart" } else { self.source.as_str() };
        match &self.targets[..] {
            [] => write!(f, "within {source}")?,
            targets => write!(f, "{source} → {}", spaced(targets))?,
        }
        let file = self.place.source().name();
        write!(f, " ({}:{})", file.rsplit(['/', '\\']).next().unwrap_or(file), self.place.line())
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let delay = self.delay.map(Value::Number);
        if let (EffectKind::Wait, Some(delay)) = (self.kind, &delay) {
            return write!(f, "waits {delay}s {} {}", if &*self.name == "evTick" { "for" } else { "in" }, self.name);
        }
        write!(f, "{}s {}", self.kind.as_str(), self.name)?;
        if self.data != Value::Null {
            write!(f, " {}", self.data.brief())?;
        }
        if let Some(target) = &self.target {
            write!(f, " to {target}")?;
        }
        delay.map_or(Ok(()), |delay| write!(f, " after {delay}s"))
    }
}
