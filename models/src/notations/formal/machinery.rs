//! What all instances of an `<atomic>` run on.

use std::sync::Arc;

use evtick_runtime::{Direction, Keys, Name, NameMap, Place, Value};
use evtick_script::{Program, ProgramBuilder, Variable};

use super::definition::Definition;
use super::lists::{is_name, update_in_place};
use super::{Case, FunctionKind, PHASE, SIGMA};

/// The compiled code, and the slots of the names that have a meaning of their own.
pub(super) struct Machinery {
    pub(super) program: Arc<Program>,
    pub(super) phase: Option<Variable>,
    /// The variable `sigma`, if it is the time advance in every case.
    pub(super) delay: Option<Variable>,
    /// The place of an `<advance>` that says just that.
    pub(super) delay_place: Option<Place>,
    /// Where any other `<advance>` leaves its result.
    pub(super) advance: Option<Variable>,
    pub(super) has_confluent: bool,
    // An argument has a slot only if some expression reads it.
    pub(super) elapsed: Option<Variable>,
    pub(super) bag: Option<Variable>,
    pub(super) port: Option<Variable>,
    pub(super) value: Option<Variable>,
    port_texts: NameMap<Value>,
    pub(super) message_keys: Keys,
}

impl Machinery {
    pub(super) fn new(definition: &Definition, mut builder: ProgramBuilder) -> Machinery {
        let [elapsed, bag, port, value] = ["e", "bag", "port", "value"].map(|name| {
            let mut takers = definition.functions().filter(|function| function.kind.arguments().contains(&name));
            takers.any(|it| it.formulas().any(|formula| formula.reads(name))).then(|| builder.hidden_variable(name))
        });
        let [phase, sigma] = [PHASE, SIGMA].map(|name| definition.variable(name).map(|variable| variable.slot));
        let inputs = definition.interface.ports(Direction::Input);
        let advance = definition.function(FunctionKind::Advance);
        let delay_place = advance.and_then(|advance| match advance.cases.first()? {
            Case { when: None, advance: Some(value), .. } if sigma.is_some() && is_name(&value.tree, SIGMA) => {
                Some(value.place.clone())
            }
            _ => None,
        });
        let has_advance = advance.is_some() && delay_place.is_none();
        let advance = advance.map(|_| builder.hidden_variable("time advance"));
        update_in_place(definition, &mut builder);
        Machinery {
            program: builder.build(),
            phase,
            delay: sigma.filter(|_| !has_advance),
            delay_place,
            advance,
            has_confluent: definition.function(FunctionKind::Confluent).is_some(),
            elapsed,
            bag,
            port,
            value,
            port_texts: inputs.iter().map(|port| (port.name, port.name.as_str().into())).collect(),
            message_keys: Keys::new(["port", "value"]),
        }
    }

    pub(super) fn port_text(&self, port: Name) -> Value {
        self.port_texts.get(port).cloned().unwrap_or_default()
    }
}
