//! What all instances of an `<atomic>` run on.

use std::sync::Arc;

use evtick_runtime::{Direction, Keys, Name, NameMap, Text, Value};
use evtick_script::{Program, ProgramBuilder, Variable};
use rustc_hash::FxHashMap;

use super::quick::QuickWay;
use super::{Definition, PHASE, SIGMA};

/// The compiled code, and the slots of the names that have a meaning of their own.
pub(super) struct Machinery {
    pub(super) program: Arc<Program>,
    pub(super) quick: QuickWay,
    pub(super) phase: Option<Variable>,
    pub(super) sigma: Option<Variable>,
    // An argument has a slot only if some expression reads it.
    pub(super) elapsed: Option<Variable>,
    pub(super) bag: Option<Variable>,
    pub(super) port: Option<Variable>,
    pub(super) value: Option<Variable>,
    pub(super) port_texts: NameMap<Value>,
    pub(super) message_keys: Keys,
    pub(super) phase_names: FxHashMap<Text, Name>,
}

impl Machinery {
    pub(super) fn new(definition: &Definition, phases: &[Name], mut builder: ProgramBuilder) -> Machinery {
        let [elapsed, bag, port, value] = ["e", "bag", "port", "value"].map(|name| {
            let mut takers = definition.functions().filter(|function| function.kind.arguments().contains(&name));
            takers.any(|it| it.formulas().any(|formula| formula.reads(name))).then(|| builder.hidden_variable(name))
        });
        let [phase, sigma] = [PHASE, SIGMA].map(|name| definition.variable(name).map(|variable| variable.slot));
        let inputs = definition.interface.ports(Direction::Input);
        let program = builder.build();
        Machinery {
            quick: QuickWay::new(definition, &program, value),
            program,
            phase,
            sigma,
            elapsed,
            bag,
            port,
            value,
            port_texts: inputs.iter().map(|port| (port.name, port.name.as_str().into())).collect(),
            message_keys: Keys::new(["port", "value"]),
            phase_names: phases.iter().map(|&phase| (phase.into(), phase)).collect(),
        }
    }

    pub(super) fn port_text(&self, port: Name) -> Value {
        self.port_texts.get(port).cloned().unwrap_or_default()
    }
}
