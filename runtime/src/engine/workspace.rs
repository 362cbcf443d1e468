//! What the simulators on one thread share.

use std::sync::Arc;

use super::Resumption;
use super::focus::Focus;
use super::moment::Moment;
use super::outcome::{Outcome, Position};
use crate::exploration::Course;
use crate::hash::fold;
use crate::{Event, Message, Name, Outputs, Path, Record, Result, Settings, Time, Value};

/// A [`Context`](crate::Context) lends it, so all in it must be `Send` and `Sync`.
pub(crate) struct Workspace {
    pub(crate) settings: Settings,
    pub(crate) moment: Moment,
    /// What has been sent in this cycle. An atomic that expires adds to it.
    pub(crate) outputs: Outputs,
    pub(crate) outcome: Outcome,
    pub(crate) focus: Option<Box<Focus>>,
    /// What simulators start from, while a saved run is being restored.
    pub(crate) resumption: Option<Arc<Resumption>>,
    /// The draws that are prescribed, in a run that is steered.
    pub(crate) course: Option<Course>,
}

impl Workspace {
    pub(crate) fn new(settings: Settings) -> Workspace {
        let (moment, outputs, outcome, resumption, course) = Default::default();
        Workspace { settings, focus: None, moment, outputs, outcome, resumption, course }
    }

    /// The instant `delay` seconds from now. One past the clock's range is never, if the run ends before it anyway.
    #[inline(always)]
    pub(crate) fn deadline(&self, delay: f64) -> Result<Time> {
        self.settings.resolution.deadline_in_run(self.moment.now, delay, &self.settings.until)
    }

    pub(crate) fn record(&mut self, position: Position, model: &Path, event: Event) {
        let Moment { now, cycle } = self.moment;
        let time = self.settings.resolution.seconds(now);
        self.outcome.is_eventful = true;
        self.outcome.journal.push((position, Record { time, instant: now, cycle, model: model.clone(), event }));
    }

    /// Records something that an atomic said during a transition.
    pub(crate) fn note(&mut self, model: &Path, event: Event) {
        self.record(Position::note(model), model, event);
    }

    /// Notes an output of `model`: of the atomic that sent it, or of the root that it leaves.
    #[inline(always)]
    pub(crate) fn note_output(&mut self, position: Position, model: &Path, port: Name, value: &Value) {
        if self.settings.digest {
            self.add_digest(model, port.digest() ^ value.digest());
        }
        if self.settings.recording.outputs {
            self.record_output(position, model, port, value);
        }
    }

    #[inline(never)]
    fn record_output(&mut self, position: Position, model: &Path, port: Name, value: &Value) {
        self.record(position, model, Event::Output(Message { port, value: value.clone() }));
    }

    /// The digest is a sum, so it does not depend on the order in which threads add to it.
    #[inline(always)]
    pub(crate) fn add_digest(&mut self, model: &Path, word: u64) {
        let whereabouts = (model.id() as u64) << 32 | u64::from(self.moment.cycle);
        let digest = &mut self.outcome.tally.digest;
        *digest = digest.wrapping_add(fold(self.moment.now.steps().rotate_left(17) ^ whereabouts, word));
    }

    /// Whether the cycle has carried more messages than it may. `relays` counts the steps of one message.
    #[inline]
    pub(crate) fn is_flooded(&mut self, relays: u64) -> bool {
        let flooded = self.outcome.cycle_messages.max(relays) > self.settings.limits.messages;
        if flooded {
            self.outcome.fail_flooded(self.settings.limits.messages);
        }
        flooded
    }
}
