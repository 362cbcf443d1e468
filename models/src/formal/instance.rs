//! An `<atomic>` at work.

use std::sync::Arc;

use evtick_runtime::{Advance, Atomic, Bag, Context, Expiry, Name, Result, States, Time, Value, Variables};
use evtick_script::{Host, Machine};

use super::quick::{Detour, Exit};
use super::state::{State, require_member};
use super::{FormalAtomic, FunctionKind, SIGMA};

pub(super) struct Instance {
    document: Arc<FormalAtomic>,
    /// Until start-up, a value or `None` for each parameter.
    arguments: Option<Arc<[Option<Value>]>>,
    state: State,
}

impl Instance {
    pub(super) fn new(document: &Arc<FormalAtomic>, arguments: &Arc<[Option<Value>]>) -> Instance {
        let state =
            State { machine: Machine::new(&document.machinery.program), since: Time::ZERO, deadline: Time::NEVER };
        Instance { document: Arc::clone(document), arguments: Some(Arc::clone(arguments)), state }
    }
}

impl Atomic for Instance {
    #[inline]
    fn time_advance(&self) -> Advance {
        Advance::At(self.state.deadline)
    }

    fn start(&mut self, context: &mut Context) -> Result<()> {
        let (document, machine) = (&*self.document, &mut self.state.machine);
        let (arguments, mut host) = (self.arguments.take().unwrap_or_default(), Host::new(context));
        for (position, declaration) in document.definition.declarations().enumerate() {
            match (arguments.get(position), &declaration.value) {
                (Some(Some(argument)), _) => machine.set(declaration.slot, argument.clone()),
                (_, Some(value)) => machine.bind(declaration.slot, value.code, &mut host)?,
                _ => machine.set(declaration.slot, Value::Null),
            }
            if let Some(set) = &declaration.value_type {
                require_member(machine, declaration.slot, declaration.name, set, &declaration.place)?;
            }
        }
        let cause = document.definition.variable(SIGMA).map_or(document.place(), |sigma| &sigma.place);
        self.state.note_phase(document, &mut host);
        self.state.settle(document, cause, &[], context)
    }

    /// Without a `<confluent>`, δint follows λ whatever else happens in the cycle, so both are applied at once.
    #[inline(always)]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        let (document, state) = (&*self.document, &mut self.state);
        let exit = match (&document.machinery.quick, context.recording().coverage) {
            (quick, false) => quick.follow(quick.expiry, &mut state.machine, None, context),
            (_, true) => &Exit::Detour(Detour::Function(FunctionKind::Output)),
        };
        let applied = match exit {
            Exit::Applied(case) => Some(case),
            Exit::NoCase => None,
            Exit::Detour(detour) => state.resume_expiry(document, detour, context)?,
        };
        if document.function(FunctionKind::Confluent).is_some() {
            return Ok(Expiry::Sent);
        }
        state.settle(document, applied.unwrap_or(document.place()), &[], context).map(|()| Expiry::Transitioned)
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.state.transition(&self.document, FunctionKind::Internal, &[], context)
    }

    fn confluent(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.state.receive(&self.document.machinery, bag, context);
        self.state.transition(&self.document, FunctionKind::Confluent, bag, context)
    }

    #[inline(always)]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let (document, state) = (&*self.document, &mut self.state);
        let quick = &document.machinery.quick;
        if bag.len() > 1 || !quick.needs_only_elapsed || context.recording().coverage {
            return state.external(document, bag, context);
        }
        state.show_elapsed(&document.machinery, context);
        match quick.follow(quick.external, &mut state.machine, Some(bag.value_mut(0)), context) {
            Exit::Applied(case) => state.settle(document, case, bag, context),
            other => state.finish_external(document, other, bag, context),
        }
    }

    fn states(&self) -> States {
        self.state.phase(&self.document.machinery).into_iter().collect()
    }

    fn variables(&self) -> Variables {
        self.state.machine.variables()
    }

    fn variable(&self, name: Name) -> Option<Value> {
        self.state.machine.variable(name)
    }
}
