//! A run that is put aside between two steps, to go on from there any number of times.

mod bytes;
mod rerun;
mod restore;
mod values;

use std::fmt;
use std::sync::Arc;

use super::Simulation;
use super::inputs::Inputs;
use super::story::{Story, Stretch};
use super::warning_site::WarningSite;
use crate::engine::{Id, Levels, Moment, SavedAtomic, SavedAtomics, Structure, Tally};
use crate::{Diagnostic, Form, Lot, Resolution, Result, StateWriter, Time};

/// All that a [`Simulation`] is between two steps, but for its model and the settings that change no record.
///
/// ```
/// use evtick_runtime::*;
///
/// struct Dice;
///
/// impl Atomic for Dice {
///     fn time_advance(&self) -> Advance {
///         Advance::After(1.0)
///     }
///     fn internal(&mut self, context: &mut Context) -> Result<()> {
///         let throw = context.random().integer(1.0, 6.0)?;
///         context.log("throw", throw);
///         Ok(())
///     }
/// }
///
/// let (model, mut settings) = (Model::atomic(Interface::new("Dice"), || Dice), Settings::default());
/// (settings.savable, settings.until) = (true, Some(settings.resolution.time(20.0)?));
/// let mut first = Simulation::new(&model, settings)?;
/// first.advance(settings.resolution.time(10.0)?, u64::MAX, drop)?;
///
/// let mut second = Simulation::restore(&model, settings, &first.save()?)?;
/// let (mut one, mut other) = (Vec::new(), Vec::new());
/// first.run(|record| one.push(record))?;
/// second.run(|record| other.push(record))?;
/// assert_eq!(one, other);
/// # Ok::<(), Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct SavedRun {
    resolution: Resolution,
    is_started: bool,
    is_stopped: bool,
    moment: Moment,
    next_cycle: u32,
    tally: Tally,
    warned: Vec<WarningSite>,
    levels: Levels,
    inputs: Inputs,
    story: Story,
    /// It spares the same model going through the story's changes again. A file does not hold it.
    structure: Option<Structure>,
    atomics: Arc<SavedAtomics>,
    /// Why the atomics' states are missing, if they are.
    obstacle: Option<String>,
}

// It never changes.
impl std::panic::UnwindSafe for SavedRun {}
impl std::panic::RefUnwindSafe for SavedRun {}

impl SavedRun {
    /// The time that its clock shows.
    pub fn time(&self) -> Time {
        self.moment.now
    }

    /// The step of its clock.
    pub fn resolution(&self) -> Resolution {
        self.resolution
    }

    /// The seed and replication that it began with, for which its structure was drawn.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn first_lot(&self) -> Lot {
        self.story.first.lot
    }

    /// The seed and replication that it has now.
    #[doc(hidden)]
    pub fn lot(&self) -> Lot {
        self.story.latest().lot
    }

    /// The seed by which it reorders bags, if it does.
    #[doc(hidden)]
    pub fn shuffle(&self) -> Option<u64> {
        self.story.latest().shuffle
    }

    /// Why restoring it means running it again from the start, if it does.
    pub fn obstacle(&self) -> Option<&str> {
        self.obstacle.as_deref()
    }

    /// The same run, to be restored by running it again, as it must be for a model that cannot take up its states.
    #[doc(hidden)]
    #[doc(hidden)]
    #[must_use]
    pub fn without_states(&self, why: &str) -> SavedRun {
        SavedRun { obstacle: Some(why.to_owned()), ..self.clone() }
    }

    /// About how many bytes it takes, beside the messages that it shares with its run.
    #[doc(hidden)]
    pub fn size(&self) -> usize {
        const ENTRY_BYTES: usize = 64;
        let (SavedAtomics { all, states }, nodes) = (&*self.atomics, self.structure.as_ref().map_or(0, Structure::len));
        let entries = nodes as usize + states.values.len() + self.levels.len() + self.inputs.len() + self.story.len();
        size_of_val(&all[..]) + states.bytes.len() + ENTRY_BYTES * entries
    }
}

impl fmt::Debug for SavedRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SavedRun").field("time", &self.time()).finish_non_exhaustive()
    }
}

impl Simulation {
    /// The run as it is now, for [`restore`](Simulation::restore). It must be [savable](crate::Settings::savable), and
    /// must not have failed. Records that have not been taken are no part of it.
    pub fn save(&self) -> Result<SavedRun> {
        if !self.settings().savable {
            return Err(Diagnostic::error("the run has not kept what saving it takes")
                .with_help("turn `Settings::savable` on before the simulation is made"));
        } else if self.is_steered() {
            return Err(Diagnostic::error("a run that verification has prescribed cannot be saved"));
        } else if let Some(error) = &self.error {
            return Err(Diagnostic::error(format!("a run that has failed cannot be saved: {}", error.message())));
        }
        let (atomics, obstacle) = self.saved_atomics();
        let mut warned: Vec<WarningSite> = self.warned.iter().cloned().collect();
        warned.sort_unstable();
        Ok(SavedRun {
            resolution: self.settings().resolution,
            is_started: self.is_started,
            is_stopped: self.is_stopped(),
            moment: self.workspace.moment,
            next_cycle: self.next_cycle,
            tally: self.workspace.outcome.tally,
            warned,
            levels: self.workspace.outcome.levels.clone(),
            inputs: self.inputs.clone(),
            story: self.story.clone(),
            structure: Some(self.structure.clone()),
            atomics: Arc::new(atomics),
            obstacle,
        })
    }

    /// Moves the clock on to `time`, if the run has started and nothing is due before then.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn pass_time(&mut self, time: Time) {
        let is_idle = self.runner.next_due().time().min(self.inputs.next_time()) >= time;
        if self.is_started && self.error.is_none() && is_idle && self.time() < time && time <= self.horizon {
            (self.workspace.moment, self.next_cycle) = (Moment { now: time, cycle: 0 }, 0);
        }
    }

    /// Gives every atomic fresh random numbers from now on. The times that its timers have drawn already stand.
    ///
    /// They depend on `lot`, the atomic's path and the present moment, so they are new even for the run's own lot.
    pub fn reseed(&mut self, lot: Lot) {
        self.begin_stretch(Stretch { lot, shuffle: self.settings().shuffle, is_reseeded: true });
    }

    fn saved_atomics(&self) -> (SavedAtomics, Option<String>) {
        let (mut all, mut writer) = (Vec::new(), Some(StateWriter::new(Form::Portable)));
        let mut obstacle = self.story.obstacle(&self.structure);
        for (path, _) in self.models().filter(|(_, model)| self.is_started && model.as_coupled().is_none()) {
            // The writer travels to the thread that holds the atomic, and back.
            let mut lent = writer.take();
            let answer = self.runner.read(path.id() as Id, move |simulator| {
                let is_offered = lent.as_mut().is_some_and(|writer| simulator.atomic().save(writer));
                (simulator.saved(), lent.filter(|_| is_offered))
            });
            let Some((atomic, returned)) = answer else { continue };
            let state = returned.as_ref().map(StateWriter::state);
            all.push(SavedAtomic { ends: state.map_or([0; 2], |it| [it.bytes.len(), it.values.len()]), ..atomic });
            writer = returned;
            if writer.is_none() && obstacle.is_none() {
                obstacle = Some(format!("{} does not offer its state", self.call(path.id() as Id)));
            }
        }
        (SavedAtomics { all, states: writer.map(StateWriter::into_state).unwrap_or_default() }, obstacle)
    }

    /// What a message calls a model.
    fn call(&self, id: Id) -> String {
        let node = self.structure.node(id);
        if node.path.is_root() { format!("`{}`", node.model.interface().name()) } else { format!("`{}`", node.path) }
    }
}
