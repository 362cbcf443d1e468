//! An `<atomic>` at work.

use std::rc::Rc;
use std::sync::{Arc, PoisonError};

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Diagnostic, Expiry, Interface, Model, Name, Result, StateReader, StateWriter,
    States, Value, Variables,
};

use super::code::Code;
use super::declaration::Declaration;
use super::state::State;
use super::{FormalAtomic, FunctionKind, SIGMA};

/// A value or `None` for each parameter. The pointer is thin, to keep instances small.
type Arguments = Arc<Vec<Option<Value>>>;

pub(super) struct Instance {
    code: Rc<Code>,
    /// Until start-up.
    arguments: Option<Arguments>,
    state: State,
}

impl Instance {
    pub(super) fn new(document: &Arc<FormalAtomic>, arguments: &Arguments) -> Instance {
        let state = State::new(&document.machinery);
        Instance { code: Code::of(document, false), arguments: Some(Arc::clone(arguments)), state }
    }
}

impl Atomic for Instance {
    #[inline]
    fn time_advance(&self) -> Advance {
        Advance::At(self.state.deadline)
    }

    fn start(&mut self, context: &mut Context) -> Result<()> {
        if context.recording().coverage {
            self.code = Code::of(&self.code.document, true);
        }
        let (document, arguments) = (&*self.code.document, self.arguments.take().unwrap_or_default());
        for (position, declaration) in document.definition.declarations().enumerate() {
            self.state.declare(declaration, arguments.get(position), context)?;
        }
        let cause = document.definition.variable(SIGMA).map_or(document.place(), |sigma| &sigma.place);
        self.state.note_phase(document, context);
        self.state.settle(&self.code, || cause, None, &[], context)
    }

    /// Without a `<confluent>`, δint follows λ whatever else happens in the cycle, so both are applied at once.
    #[inline(always)]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        self.state.expire(&self.code, context)
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.state.transition(&self.code, FunctionKind::Internal, None, &[], context)
    }

    fn confluent(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.state.confluent(&self.code, bag, context)
    }

    #[inline(always)]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.state.external(&self.code, bag, context)
    }

    fn states(&self) -> States {
        self.state.phase(&self.code.document).into_iter().collect()
    }

    fn save(&self, state: &mut StateWriter) -> bool {
        self.state.save(&self.code.document.machinery, state)
    }

    fn restore(&mut self, state: &mut StateReader, context: &mut Context) -> Result<()> {
        if context.recording().coverage {
            self.code = Code::of(&self.code.document, true);
        }
        self.arguments = None;
        self.state.restore(state, context)
    }

    fn variables(&self) -> Variables {
        self.state.machine.variables()
    }

    fn variable(&self, name: Name) -> Option<Value> {
        self.state.machine.variable(name)
    }

    fn length_of(&self, name: Name) -> Option<usize> {
        self.state.machine.length_of(name)
    }
}

impl FormalAtomic {
    /// A model with these values in place of the parameters' defaults.
    pub fn model(self: &Arc<Self>, arguments: &[(Name, Value)]) -> Result<Model> {
        if let Some((name, _)) = arguments.iter().find(|(name, _)| !self.parameter_names.contains(name)) {
            let error = Diagnostic::error(format!("`{}` has no parameter `{name}`", self.name()));
            return Err(error.suggest(name, &self.parameter_names));
        }
        let argument = |parameter: &Declaration| match arguments.iter().rfind(|(name, _)| *name == parameter.name) {
            Some((_, value)) => parameter.admit(value).map(|()| Some(value.clone())),
            None if parameter.value.is_some() => Ok(None),
            None => Err(Diagnostic::error(format!("the parameter `{}` needs a value", parameter.name))
                .at(&parameter.place)
                .with_help("give it a default, or set it by <with> or --set")),
        };
        let arguments = Arc::new(self.definition.parameters.iter().map(argument).collect::<Result<_>>()?);
        let document = Arc::clone(self);
        Ok(Model::atomic(self.interface(), move || Instance::new(&document, &arguments)))
    }

    fn interface(self: &Arc<Self>) -> Arc<Interface> {
        let mut shared = self.shared_interface.lock().unwrap_or_else(PoisonError::into_inner);
        shared.upgrade().unwrap_or_else(|| {
            let interface = self.definition.interface.clone().with_document(self.clone());
            let interface = self.phases.iter().fold(interface, |interface, phase| interface.with_state(*phase, None));
            let interface = Arc::new(interface);
            *shared = Arc::downgrade(&interface);
            interface
        })
    }
}
