//! What a model shows to the outside.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Diagnostic, Name, Place, Result, TypeKind, Value, ValueType};

/// Which way messages cross a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Into the model.
    Input,
    /// Out of the model.
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Direction::Input { "input" } else { "output" })
    }
}

/// An input or output port.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Port {
    /// Its name.
    pub name: Name,
    /// The values that may cross it; any, if there is no type.
    pub value_type: Option<ValueType>,
    /// Where it is declared.
    pub place: Option<Place>,
}

impl Port {
    /// A port for any value.
    pub fn new(name: impl Into<Name>) -> Port {
        Port { name: name.into(), value_type: None, place: None }
    }

    /// Restricts it: a value outside the type stops the run.
    #[must_use]
    pub fn typed(mut self, value_type: impl Into<Option<ValueType>>) -> Port {
        self.value_type = value_type.into().filter(|value_type| *value_type.kind() != TypeKind::Any);
        self
    }

    /// Says where it is declared.
    #[must_use]
    pub fn at(mut self, place: &Place) -> Port {
        self.place = Some(place.clone());
        self
    }
}

impl From<&str> for Port {
    fn from(name: &str) -> Port {
        Port::new(name)
    }
}

impl From<Name> for Port {
    fn from(name: Name) -> Port {
        Port::new(name)
    }
}

/// A model's name, its ports, and what readers of its records need to know about it.
#[derive(Clone)]
pub struct Interface {
    name: Name,
    ports: [Vec<Port>; 2],
    positions: FxHashMap<(Direction, Name), usize>,
    open: bool,
    /// Each state, with the state around it.
    states: FxHashMap<Name, Option<Name>>,
    document: Option<Arc<dyn Any + Send + Sync>>,
}

impl Interface {
    /// An interface with no ports yet.
    pub fn new(name: impl Into<Name>) -> Interface {
        Interface {
            name: name.into(),
            ports: Default::default(),
            positions: FxHashMap::default(),
            open: false,
            states: FxHashMap::default(),
            document: None,
        }
    }

    /// Adds an input port, unless there is one of that name.
    #[must_use]
    pub fn input(self, port: impl Into<Port>) -> Interface {
        self.with_port(Direction::Input, port)
    }

    /// Adds an output port, unless there is one of that name.
    #[must_use]
    pub fn output(self, port: impl Into<Port>) -> Interface {
        self.with_port(Direction::Output, port)
    }

    /// Adds a port, unless there is one of that name and direction.
    #[must_use]
    pub fn with_port(mut self, direction: Direction, port: impl Into<Port>) -> Interface {
        let (port, ports) = (port.into(), &mut self.ports[direction as usize]);
        if *self.positions.entry((direction, port.name)).or_insert(ports.len()) == ports.len() {
            ports.push(port);
        }
        self
    }

    /// Lets any name be a port. Those that are listed are still the only ones that are wired by name.
    #[must_use]
    pub fn open(mut self) -> Interface {
        self.open = true;
        self
    }

    /// Declares a state, inside `parent` if it has one, which must be declared first.
    #[must_use]
    pub fn with_state(mut self, state: impl Into<Name>, parent: Option<Name>) -> Interface {
        let parent = parent.filter(|parent| self.states.contains_key(parent));
        self.states.entry(state.into()).or_insert(parent);
        self
    }

    /// Attaches the document that the model was compiled from, for checks, diagrams and exports to find.
    #[must_use]
    pub fn with_document(mut self, document: Arc<dyn Any + Send + Sync>) -> Interface {
        self.document = Some(document);
        self
    }

    /// The model's name.
    pub fn name(&self) -> Name {
        self.name
    }

    /// The ports of one direction, in the order declared.
    pub fn ports(&self, direction: Direction) -> &[Port] {
        &self.ports[direction as usize]
    }

    /// The listed port of this name.
    pub fn port(&self, direction: Direction, name: Name) -> Option<&Port> {
        self.positions.get(&(direction, name)).map(|&position| &self.ports(direction)[position])
    }

    /// Whether any name is a port.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// The declared states, in alphabetical order. An atomic need not declare any.
    pub fn states(&self) -> Vec<Name> {
        let mut states: Vec<Name> = self.states.keys().copied().collect();
        states.sort_unstable();
        states
    }

    /// `state` and the states around it, from the inside out.
    pub fn enclosing_states(&self, state: Name) -> impl Iterator<Item = Name> {
        std::iter::successors(Some(state), |state| self.states.get(state).copied().flatten())
    }

    /// The attached document, if it is a `D`.
    pub fn document<D: Any>(&self) -> Option<&D> {
        self.document.as_ref()?.downcast_ref()
    }

    /// Fails, with a suggestion, unless `name` is a port.
    pub fn require_port(&self, direction: Direction, name: Name) -> Result<()> {
        if self.open || self.port(direction, name).is_some() {
            return Ok(());
        }
        let error = Diagnostic::error(format!("`{}` has no {direction} port `{name}`", self.name));
        let opposite = if direction == Direction::Input { Direction::Output } else { Direction::Input };
        Err(match self.port(opposite, name) {
            Some(_) => {
                error.with_help(format!("`{name}` is an {opposite}; a coupling runs from a sender to a receiver"))
            }
            None => error.suggest(&name, self.ports(direction).iter().map(|port| port.name)),
        })
    }

    /// Fails unless `name` is a port that `value` may cross.
    pub fn admit(&self, direction: Direction, name: Name, value: &Value) -> Result<()> {
        match self.port(direction, name) {
            Some(Port { value_type: Some(value_type), place, .. }) if !value_type.contains(value) => {
                let message = format!(
                    "the value {} is not in `{value_type}`, the type of {direction} port `{name}`",
                    value.brief()
                );
                Err(Diagnostic::error(message).at(place.as_ref()))
            }
            Some(_) => Ok(()),
            None => self.require_port(direction, name),
        }
    }

    pub(crate) fn is_typed(&self, direction: Direction, name: Name) -> bool {
        self.port(direction, name).is_some_and(|port| port.value_type.is_some())
    }
}

impl fmt::Debug for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interface").field("name", &self.name).field("ports", &self.ports).finish_non_exhaustive()
    }
}
