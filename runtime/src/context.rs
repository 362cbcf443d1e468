//! What an atomic can see and do during a transition.

use crate::engine::{Change, Workspace};
use crate::hash::mix;
use crate::record::Microstep;
use crate::{
    Diagnostic, Event, Limits, Model, Name, Outputs, Path, Random, Recording, Resolution, Result, Time, Value,
};

/// An atomic's view of the run: the clock, its random stream, and the records that it can add.
pub struct Context<'a> {
    pub(crate) workspace: &'a mut Workspace,
    pub(crate) random: &'a mut Random,
    pub(crate) path: &'a Path,
    pub(crate) previous: Time,
}

impl Context<'_> {
    /// Calls `work` with a context at `time` that belongs to no run, for evaluating expressions outside one.
    pub fn detached<R>(resolution: Resolution, time: Time, work: impl FnOnce(&mut Context) -> R) -> R {
        let mut workspace = Workspace::new(crate::Settings { resolution, ..Default::default() });
        workspace.moment.now = time;
        work(&mut Context { workspace: &mut workspace, random: &mut Random::new(0), path: &Path::ROOT, previous: time })
    }

    /// The model time, in seconds.
    #[inline]
    pub fn now(&self) -> f64 {
        self.resolution().seconds(self.time())
    }

    /// The model time, exactly.
    #[inline]
    pub fn time(&self) -> Time {
        self.workspace.moment.now
    }

    /// The seconds since this atomic's previous transition.
    #[inline]
    pub fn elapsed(&self) -> f64 {
        self.resolution().seconds(self.time().since(self.previous))
    }

    #[inline]
    pub(crate) fn restart_elapsed(&mut self) {
        self.previous = self.time();
    }

    /// The instant `delay` seconds from now. See [`Resolution::deadline`].
    #[inline(always)]
    pub fn deadline(&self, delay: f64) -> Result<Time> {
        self.workspace.deadline(delay)
    }

    /// The clock's resolution.
    #[inline]
    pub fn resolution(&self) -> &Resolution {
        &self.workspace.settings.resolution
    }

    /// This atomic's path.
    pub fn path(&self) -> &Path {
        self.path
    }

    /// This atomic's own random stream.
    #[inline]
    pub fn random(&mut self) -> &mut Random {
        self.random
    }

    /// The counts at which a run that cannot go on is stopped.
    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.workspace.settings.limits
    }

    /// Which records are read, so that the work of making others can be saved.
    #[inline]
    pub fn recording(&self) -> &Recording {
        &self.workspace.settings.recording
    }

    /// The outputs, for [`Atomic::expire`](crate::Atomic::expire). Sending in any other function stops the run.
    #[inline]
    pub fn outputs(&mut self) -> &mut Outputs {
        &mut self.workspace.outputs
    }

    /// Adds a `log` record.
    pub fn log(&mut self, label: &str, value: impl Into<Value>) {
        let value = value.into();
        if self.workspace.settings.digest {
            self.workspace.add_digest(self.path, mix(crate::hash::hash_text(label), value.digest()));
        }
        if self.recording().logs {
            self.note(Event::Log { label: label.into(), value });
        }
    }

    /// Adds a sample to the statistic `name`.
    #[inline]
    pub fn observe(&mut self, name: impl Into<Name>, value: f64) {
        if self.recording().measures {
            self.note(Event::Observe { name: name.into(), value });
        }
    }

    /// Whether levels are recorded, or kept for saving the run.
    #[doc(hidden)]
    #[doc(hidden)]
    #[inline]
    pub fn wants_levels(&self) -> bool {
        self.recording().measures | self.workspace.settings.savable
    }

    /// Says that the time-weighted quantity `name` has this value from now on.
    #[inline]
    pub fn level(&mut self, name: impl Into<Name>, value: f64) {
        if self.wants_levels() {
            self.set_level(name.into(), value);
        }
    }

    /// Adds a sample to the group `key` of the statistic `name`. A key is a finite number, a text or a boolean.
    pub fn observe_keyed(&mut self, name: impl Into<Name>, key: impl Into<Value>, value: f64) {
        if self.recording().measures {
            self.note(Event::KeyedObserve { name: name.into(), key: key.into(), value });
        }
    }

    /// Says that the time-weighted quantity `name` has this value for `key` from now on.
    pub fn level_keyed(&mut self, name: impl Into<Name>, key: impl Into<Value>, value: f64) {
        if self.wants_levels() {
            let (name, key) = (name.into(), key.into());
            self.keep_level(name, &key, value);
            if self.recording().measures {
                self.note(Event::KeyedLevel { name, key, value });
            }
        }
    }

    /// Where the next record of this transition would go, for [`microstep`](Context::microstep).
    #[doc(hidden)]
    pub fn bookmark(&self) -> usize {
        self.workspace.outcome.journal.len()
    }

    /// Records a microstep at the `bookmark` taken when it began, and so ahead of what it logged.
    #[doc(hidden)]
    pub fn microstep(&mut self, bookmark: usize, step: Microstep) {
        self.note(Event::Microstep(Box::new(step)));
        self.workspace.outcome.journal[bookmark..].rotate_right(1);
    }

    /// Notes for coverage that the transition or case of this number, in the model's own numbering, was taken.
    #[inline]
    pub fn fired(&mut self, transition: u32) {
        if self.recording().coverage {
            match &mut self.workspace.focus {
                Some(focus) => focus.count_fired(self.path.id() as u32, transition),
                None => self.note(Event::Fired { transition }),
            }
        }
    }

    /// Notes for coverage that `state` was entered, even if it is left within the same transition.
    #[inline]
    pub fn entered(&mut self, state: Name) {
        if self.recording().coverage {
            match &mut self.workspace.focus {
                Some(focus) => focus.count_entered(self.path.id() as u32, state),
                None => self.note(Event::Entered { state }),
            }
        }
    }

    /// Says why `event` did nothing. `reasons` is called only if explanations are read.
    #[inline]
    pub fn explain(&mut self, event: &str, reasons: impl FnOnce() -> Vec<String>) {
        if self.recording().explanations {
            self.note(Event::Explanation { event: event.into(), reasons: reasons() });
        }
    }

    /// Reports something that does not stop the run. A run keeps one warning for each code and place.
    pub fn warn(&mut self, warning: Diagnostic) {
        self.note(Event::Warning(warning));
    }

    /// Ends the run when this clock cycle is over.
    pub fn stop(&mut self) {
        self.workspace.outcome.stop();
    }

    /// Adds `model` to this atomic's parent after this cycle, as the next member of the array `name`.
    ///
    /// Its ports are connected to the same-named ports of the parent and of its other parts.
    pub fn join(&mut self, name: impl Into<Name>, model: Model) -> Result<()> {
        self.ask_to_join(name.into(), model, None)
    }

    /// As [`join`](Context::join), with a value from which [`Atomic::rejoin`](crate::Atomic::rejoin) makes the same
    /// model, so that a saved run need not be run again. `recipe` is called only if the run is savable.
    pub fn join_as(&mut self, name: impl Into<Name>, model: Model, recipe: impl FnOnce() -> Value) -> Result<()> {
        self.ask_to_join(name.into(), model, self.workspace.settings.savable.then(recipe))
    }

    fn ask_to_join(&mut self, name: Name, model: Model, recipe: Option<Value>) -> Result<()> {
        if self.path.is_root() {
            return Err(Diagnostic::error("the root has no parent that a part could join")
                .with_help("make this model a part of a coupled model"));
        }
        if model.has_pass_through() {
            return Err(Diagnostic::error("a part that joins may not pass an input straight to an output"));
        }
        self.workspace.outcome.ask_for(self.path, Change::Join(name, model, recipe));
        Ok(())
    }

    /// Removes this atomic after this cycle, with the `levels` coupled models around it. The root cannot leave.
    pub fn leave(&mut self, levels: usize) -> Result<()> {
        let leaver = std::iter::successors(Some(self.path), |path| path.parent()).nth(levels);
        let Some(leaver) = leaver.filter(|path| !path.is_root()) else {
            return Err(Diagnostic::error("the root has no parent that it could leave"));
        };
        self.workspace.outcome.ask_for(self.path, Change::Leave(leaver.id() as u32));
        Ok(())
    }

    fn set_level(&mut self, name: Name, value: f64) {
        self.keep_level(name, &Value::Null, value);
        if self.recording().measures {
            self.note(Event::Level { name, value });
        }
    }

    #[inline]
    fn keep_level(&mut self, name: Name, key: &Value, value: f64) {
        if self.workspace.settings.savable {
            self.workspace.outcome.levels.set(self.path.id() as u32, name, key.clone(), value);
        }
    }

    fn note(&mut self, event: Event) {
        self.workspace.note(self.path, event);
    }
}
