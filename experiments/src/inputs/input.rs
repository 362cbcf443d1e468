//! One message from outside.

use evtick_runtime::{Diagnostic, Input, Name, Place, Resolution, Result, Simulation, Value};

/// A message for an input port of the root, with its time in seconds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimedInput {
    /// When it arrives.
    pub seconds: f64,
    /// The cycle of that instant that it waits for. Only a live input has another than 0.
    pub cycle: u32,
    /// The port.
    pub port: Name,
    /// What it carries.
    pub value: Value,
    /// Where it is written.
    pub place: Option<Place>,
}

impl TimedInput {
    /// An input that is mail in the first cycle at `seconds`.
    pub fn new(seconds: f64, port: impl Into<Name>, value: impl Into<Value>) -> TimedInput {
        TimedInput { seconds, cycle: 0, port: port.into(), value: value.into(), place: None }
    }

    pub(crate) fn at(self, place: Place) -> TimedInput {
        TimedInput { place: Some(place), ..self }
    }

    /// The input on a clock of this resolution.
    pub fn to_input(&self, resolution: Resolution) -> Result<Input> {
        let time = resolution.time(self.seconds).map_err(|error| error.at(&self.place))?;
        let mut input = Input::new(time, self.port, self.value.clone());
        input.cycle = self.cycle;
        Ok(input)
    }

    /// Hands it to [`Simulation::feed`]. An error points to where the input is written.
    pub fn feed(&self, simulation: &mut Simulation) -> Result<Input> {
        let input = self.to_input(simulation.settings().resolution)?;
        simulation.feed(input).map_err(|error| match (error.place(), &self.place) {
            (Some(port), Some(row)) => Diagnostic::error(error.message()).at(row).with_related(port, "the port"),
            _ => error.at(&self.place),
        })
    }
}
