//! The atomics, as an expression finds them.

use evtick_runtime::{Direction, Name, Path, Simulation, States, Value, Variables};

/// A run between two steps, or a state of a search. A coupled model has no states and no variables.
pub(crate) trait Present {
    fn states(&self, path: &Path) -> Option<States>;

    fn variable(&self, path: &Path, name: Name) -> Option<Value>;

    fn variables(&self, path: &Path) -> Option<Variables>;

    /// The number of messages on a port in this instant, unless the observer is to say.
    fn messages(&self, _path: &Path, _direction: Direction, _port: Name) -> Option<f64> {
        None
    }
}

impl Present for Simulation {
    fn states(&self, path: &Path) -> Option<States> {
        Simulation::states(self, path)
    }

    fn variable(&self, path: &Path, name: Name) -> Option<Value> {
        Simulation::variable(self, path, name)
    }

    fn variables(&self, path: &Path) -> Option<Variables> {
        Simulation::variables(self, path)
    }
}
