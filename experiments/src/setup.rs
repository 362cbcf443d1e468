//! All that it takes to repeat one run.

use std::sync::Arc;

use evtick_models::Loader;
use evtick_runtime::{
    Diagnostic, Lot, Model, Name, Place, Resolution, Result, SavedRun, Settings, Simulation, Time, Value,
};
use evtick_statecharts::Adaptation;
use evtick_xml::Files;

use crate::{TimedInput, release};

/// The argument that holds the draws of a run which verification has found. So logs hold them too.
pub(crate) const COURSE: &str = "ev:course";

/// All that it takes to repeat one run: a model's files, its arguments, the settings and the inputs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The files that the model is read from.
    pub files: Files,
    /// The name of the model's root file, or `lib:NAME`.
    pub model: String,
    /// Values for parameters of the root.
    pub arguments: Vec<(Name, Value)>,
    /// The settings.
    pub settings: Settings,
    /// The messages from outside.
    pub inputs: Vec<TimedInput>,
    /// Whether every script runs on QuickJS, even one that could be compiled.
    pub force_quickjs: bool,
    /// Whether a run that [goes on from a saved one](Setup::resume) has fresh random numbers, by its own seed and
    /// replication.
    pub reseeds: bool,
    pub(crate) origins: Origins,
    /// The release that wrote the snapshot that it goes on from.
    pub(crate) saved_by: Option<String>,
    resumed: Option<Resumed>,
}

/// A saved run, and the arguments that its model was loaded with.
#[derive(Clone, Debug)]
struct Resumed {
    run: Arc<SavedRun>,
    arguments: Vec<(Name, Value)>,
}

/// Where a scenario names the model and its parameters, for errors that have no place in the model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    pub(crate) model: Option<Place>,
    pub(crate) arguments: Vec<(Name, Place)>,
}

impl Origins {
    fn locate(&self, error: Diagnostic) -> Diagnostic {
        let named = self.arguments.iter().find(|(name, _)| error.message().contains(&format!("parameter `{name}`")));
        match (named, error.place()) {
            (Some((_, place)), Some(_)) => error.with_related(place, "the scenario sets it here"),
            _ => error.at(named.map(|(_, place)| place).or(self.model.as_ref())),
        }
    }
}

impl Setup {
    /// A run of `model` with the default settings, no arguments and no inputs.
    pub fn new(files: Files, model: impl Into<String>) -> Setup {
        let (arguments, settings, inputs, origins) = Default::default();
        Setup {
            files,
            model: model.into(),
            arguments,
            settings,
            inputs,
            force_quickjs: false,
            reseeds: false,
            origins,
            saved_by: None,
            resumed: None,
        }
    }

    /// Makes it go on from `run`, which was of this model with these arguments. Its own inputs come in addition.
    pub fn resume(&mut self, run: Arc<SavedRun>) {
        self.resumed = Some(Resumed { run, arguments: self.arguments.clone() });
    }

    /// The run that it goes on from, if any.
    pub fn saved_run(&self) -> Option<&SavedRun> {
        self.resumed.as_ref().map(|resumed| &*resumed.run)
    }

    /// The time at which it starts: 0, or that of the saved run.
    pub fn start_time(&self) -> Time {
        self.saved_run().map_or(Time::ZERO, SavedRun::time)
    }

    /// Gives a parameter of the root a value, in place of any that it had.
    pub fn set(&mut self, name: impl Into<Name>, value: impl Into<Value>) {
        let (name, value) = (name.into(), value.into());
        match self.arguments.iter_mut().find(|argument| argument.0 == name) {
            Some(argument) => argument.1 = value,
            None => self.arguments.push((name, value)),
        }
    }

    /// Changes the clock's resolution, and keeps the end of the run at the same number of seconds.
    pub fn set_resolution(&mut self, resolution: Resolution) -> Result<()> {
        let until = self.settings.until.map(|until| self.settings.resolution.seconds(until));
        self.settings.until = until.map(|seconds| resolution.time(seconds)).transpose()?;
        self.settings.resolution = resolution;
        Ok(())
    }

    /// Reads and compiles the model.
    pub fn load(&self) -> Result<Model, Vec<Diagnostic>> {
        self.load_with(&self.loader())
    }

    /// A loader of these files.
    pub fn loader(&self) -> Loader {
        let loader = Loader::new(self.files.clone());
        if self.force_quickjs { loader.with_quickjs() } else { loader }
    }

    /// As [`load`](Setup::load), through a [`loader`](Setup::loader), which keeps compiled documents and warnings.
    pub fn load_with(&self, loader: &Loader) -> Result<Model, Vec<Diagnostic>> {
        self.require_saved_arguments().map_err(|error| vec![self.origins.locate(error)])?;
        let lot = self.saved_run().map_or(Lot::of(&self.settings), SavedRun::first_lot);
        let arguments: Vec<_> = self.arguments.iter().filter(|argument| argument.0 != COURSE).cloned().collect();
        let loaded = loader.load_for(&self.model, &arguments, lot);
        loaded.map_err(|errors| errors.into_iter().map(|error| self.explain(self.origins.locate(error))).collect())
    }

    /// A run that has its inputs and has not started. One that goes on from a saved run has started, and its first
    /// records [recapitulate](Simulation::recapitulate) how things stand.
    pub fn simulation(&self) -> Result<Simulation, Vec<Diagnostic>> {
        self.simulation_of(&self.load()?)
    }

    /// As [`simulation`](Setup::simulation), for a model that is already loaded.
    pub fn simulation_of(&self, model: &Model) -> Result<Simulation, Vec<Diagnostic>> {
        let mut simulation = self.unfed(model, self.settings).map_err(|error| vec![error])?;
        if simulation.is_started() {
            simulation.recapitulate();
        }
        let refused = self.inputs.iter().filter_map(|input| input.feed(&mut simulation).err());
        let errors: Vec<Diagnostic> = refused.take(crate::inputs::MOST_ERRORS).collect();
        if errors.is_empty() { Ok(simulation) } else { Err(errors) }
    }

    /// A run with these settings that has not been given the setup's inputs.
    pub(crate) fn unfed(&self, model: &Model, settings: Settings) -> Result<Simulation> {
        let Some(saved) = self.saved_run() else {
            return match self.arguments.iter().find(|argument| argument.0 == COURSE) {
                Some((_, course)) => Simulation::steered(model, settings, course),
                None => Simulation::new(model, settings),
            };
        };
        if settings.resolution != saved.resolution() {
            let step = Value::Number(saved.resolution().step());
            return Err(Diagnostic::error(format!(
                "the run was saved with a resolution of {step}, which cannot change"
            )));
        }
        let restored = match self.force_quickjs {
            true => Simulation::restore(model, settings, &saved.without_states("it runs on QuickJS")),
            false => Simulation::restore(model, settings, saved),
        };
        let ends_too_early = settings.until.is_some_and(|until| until < saved.time());
        let mut simulation = restored.map_err(|error| if ends_too_early { error } else { self.explain(error) })?;
        if self.reseeds {
            simulation.reseed(Lot::of(&settings));
        }
        Ok(simulation)
    }

    fn explain(&self, error: Diagnostic) -> Diagnostic {
        release::explain(error, self.saved_by.as_deref().unwrap_or(release::THIS), "the snapshot")
    }

    /// A parameter has done its work at start-up, so a new value would silently change nothing.
    fn require_saved_arguments(&self) -> Result<()> {
        let Some(Resumed { arguments: saved, .. }) = &self.resumed else { return Ok(()) };
        let is_saved = |(name, value): &&(Name, Value)| {
            // NaN is not equal to itself.
            let is_same =
                |old: &(Name, Value)| old.0 == *name && (old.1 == *value || old.1.to_string() == value.to_string());
            *name == Adaptation::OUTLINE || saved.iter().any(is_same)
        };
        self.arguments.iter().find(|argument| !is_saved(argument)).map_or(Ok(()), |(name, _)| {
            Err(Diagnostic::error(format!("the parameter `{name}` cannot change in a run that has been saved"))
                .with_help("save a run for each value, or let an input change the model"))
        })
    }
}
