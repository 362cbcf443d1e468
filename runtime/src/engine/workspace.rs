//! What the simulators on one thread share.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Resumption;
use super::focus::Focus;
use super::outcome::{Outcome, Position};
use crate::exploration::Course;
use crate::hash::fold;
use crate::{
    Context, Event, Message, Name, Outputs, Passage, Path, Random, Record, Result, Settings, Time, Translation,
    Translator, Value, Verdict,
};

/// A simulation cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Moment {
    pub(crate) now: Time,
    pub(crate) cycle: u32,
}

/// The translators of one thread.
struct Translators {
    /// By the address of the translation, which is kept so that no other gets that address.
    made: FxHashMap<*const Translation, (Arc<Translation>, Box<dyn Translator>)>,
    /// A context needs a stream, though a translator must not draw from it.
    unused: Random,
}

pub(crate) struct Workspace {
    pub(crate) settings: Settings,
    pub(crate) moment: Moment,
    /// What has been sent in this cycle. An atomic that expires adds to it.
    pub(crate) outputs: Outputs,
    pub(crate) outcome: Outcome,
    pub(crate) focus: Option<Box<Focus>>,
    translators: Option<Box<Translators>>,
    /// What simulators start from, while a saved run is being restored.
    pub(crate) resumption: Option<Arc<Resumption>>,
    /// The draws that are prescribed, in a run that is steered.
    pub(crate) course: Option<Course>,
}

impl Workspace {
    pub(crate) fn new(settings: Settings) -> Workspace {
        let (moment, outputs, outcome, translators, resumption, course) = Default::default();
        Workspace { settings, focus: None, moment, outputs, outcome, translators, resumption, course }
    }

    /// The instant `delay` seconds from now. One past the clock's range is never, if the run ends before it anyway.
    #[inline(always)]
    pub(crate) fn deadline(&self, delay: f64) -> Result<Time> {
        self.settings.resolution.deadline_in_run(self.moment.now, delay, &self.settings.until)
    }

    #[inline]
    pub(super) fn ask_translator(&mut self, translation: &Arc<Translation>, passage: Passage) -> Result<Verdict> {
        let fresh = || Box::new(Translators { made: FxHashMap::default(), unused: Random::new(0) });
        let mut translators = self.translators.take().unwrap_or_else(fresh);
        let Translators { made, unused } = &mut *translators;
        let make = || (Arc::clone(translation), translation.translator());
        let (_, translator) = made.entry(Arc::as_ptr(translation)).or_insert_with(make);
        let previous = self.moment.now;
        let verdict = translator
            .translate(passage, &mut Context { workspace: self, random: unused, path: &Path::ROOT, previous });
        self.translators = Some(translators);
        verdict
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
