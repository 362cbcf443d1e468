//! A chart as a model, with its interface.

use std::sync::{Arc, PoisonError};

use evtick_runtime::{Advance, Atomic, Diagnostic, Direction, Interface, Model, Name, Result, Value};
use evtick_script::Data;

use crate::chart::Chart;
use crate::run::{Arguments, Instance};

/// What stands in a simulation for a chart that is only to be shown.
pub(crate) struct Outline;

impl Atomic for Outline {
    fn time_advance(&self) -> Advance {
        Advance::Passive
    }
}

impl Chart {
    /// A model of the chart, with `arguments` in place of the first values of its top-level `<data>`.
    pub fn model(self: &Arc<Self>, arguments: &[(Name, Value)]) -> Result<Model> {
        if let Some((name, _)) = arguments.iter().find(|(name, _)| !self.parameters.contains(name)) {
            return Err(
                Diagnostic::error(format!("the chart has no parameter `{name}`")).suggest(name, &self.parameters)
            );
        }
        if self.adaptation().is_outline {
            return Ok(Model::atomic(self.interface(), || Outline));
        }
        let arguments: Arguments =
            Arc::new(arguments.iter().map(|(name, value)| (*name, Data::Value(value.clone()))).collect());
        let chart = Arc::clone(self);
        Ok(Model::atomic(self.interface(), move || Instance::new(&chart, &arguments)))
    }

    fn interface(self: &Arc<Self>) -> Arc<Interface> {
        let mut shared = self.interface.lock().unwrap_or_else(PoisonError::into_inner);
        shared.upgrade().unwrap_or_else(|| {
            let mut interface = Interface::new(self.name()).with_document(Arc::clone(self) as _);
            for direction in [Direction::Input, Direction::Output] {
                interface =
                    self.ports(direction).iter().fold(interface, |all, port| all.with_port(direction, port.clone()));
            }
            for state in self.states[1..].iter().filter(|state| !state.kind.is_history()) {
                interface = interface.with_state(state.id, state.parent.map(|parent| self.states[parent].id));
            }
            let interface = Arc::new(if self.declares_ports { interface } else { interface.open() });
            *shared = Arc::downgrade(&interface);
            interface
        })
    }
}
