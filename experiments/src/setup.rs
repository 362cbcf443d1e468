//! All that it takes to repeat one run.

use evtick_models::Loader;
use evtick_runtime::{Diagnostic, Lot, Model, Name, Place, Resolution, Result, Settings, Simulation, Value};
use evtick_xml::Files;

use crate::TimedInput;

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
    pub(crate) origins: Origins,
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
        Setup { files, model: model.into(), arguments, settings, inputs, force_quickjs: false, origins }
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
        let loaded = loader.load_for(&self.model, &self.arguments, Lot::of(&self.settings));
        loaded.map_err(|errors| errors.into_iter().map(|error| self.origins.locate(error)).collect())
    }

    /// A run that has its inputs and has not started.
    pub fn simulation(&self) -> Result<Simulation, Vec<Diagnostic>> {
        self.simulation_of(&self.load()?)
    }

    /// As [`simulation`](Setup::simulation), for a model that is already loaded.
    pub fn simulation_of(&self, model: &Model) -> Result<Simulation, Vec<Diagnostic>> {
        let mut simulation = Simulation::new(model, self.settings).map_err(|error| vec![error])?;
        let refused = self.inputs.iter().filter_map(|input| input.feed(&mut simulation).err());
        let errors: Vec<Diagnostic> = refused.take(crate::inputs::MOST_ERRORS).collect();
        if errors.is_empty() { Ok(simulation) } else { Err(errors) }
    }
}
