//! What all instances of an `<atomic>` run on.

use std::sync::Arc;

use evtick_runtime::{Direction, Keys, Name, NameMap, Place, Value};
use evtick_script::{Program, ProgramBuilder, Variable};

use super::constant::Opening;
use super::plan::{Phase, Plans};
use super::shapes::is_name;
use super::{Case, Definition, FunctionKind, PHASE, SIGMA};

/// The compiled code, and the slots of the names that have a meaning of their own.
pub(super) struct Machinery {
    pub(super) program: Arc<Program>,
    pub(super) plans: Plans,
    /// The plan that it starts with, if that is a constant.
    pub(super) first_phase: Option<Phase>,
    pub(super) opening: Option<Opening>,
    pub(super) phase: Option<Variable>,
    /// The variable `sigma`, if it is the time advance in every case.
    pub(super) delay: Option<Variable>,
    /// The place of an `<advance>` that says just that.
    pub(super) delay_place: Option<Place>,
    /// Whether there is any other `<advance>`.
    pub(super) has_advance: bool,
    pub(super) has_confluent: bool,
    // An argument has a slot only if some expression reads it.
    pub(super) elapsed: Option<Variable>,
    pub(super) bag: Option<Variable>,
    pub(super) port: Option<Variable>,
    pub(super) value: Option<Variable>,
    pub(super) port_texts: NameMap<Value>,
    pub(super) message_keys: Keys,
}

impl Machinery {
    pub(super) fn new(definition: &Definition, phases: &[Name], mut builder: ProgramBuilder) -> Machinery {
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
        let plans = Plans::new(phases);
        let initial = definition.variable(PHASE).and_then(|phase| phase.value.as_ref());
        let first_phase = initial.and_then(|initial| plans.find(&initial.constant()?));
        let machinery = Machinery {
            program: builder.build(),
            plans,
            first_phase,
            opening: None,
            phase,
            delay: sigma.filter(|_| !has_advance),
            delay_place,
            has_advance,
            has_confluent: definition.function(FunctionKind::Confluent).is_some(),
            elapsed,
            bag,
            port,
            value,
            port_texts: inputs.iter().map(|port| (port.name, port.name.as_str().into())).collect(),
            message_keys: Keys::new(["port", "value"]),
        };
        Machinery { opening: Opening::of(definition, &machinery), ..machinery }
    }

    pub(super) fn port_text(&self, port: Name) -> Value {
        self.port_texts.get(port).cloned().unwrap_or_default()
    }
}
