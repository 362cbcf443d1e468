//! An `<atomic>` at work.

use std::sync::Arc;

use evtick_runtime::{Advance, Atomic, Bag, Context, Expiry, Name, Result, States, Value, Variables};
use evtick_script::{Backend, Host};

use super::plan::{Decision, Occasion};
use super::state::{State, require_member};
use super::{FormalAtomic, SIGMA};

pub(super) struct Instance {
    document: Arc<FormalAtomic>,
    /// Until start-up, a value or `None` for each parameter.
    arguments: Option<Arc<[Option<Value>]>>,
    state: State,
}

impl Instance {
    pub(super) fn new(document: &Arc<FormalAtomic>, arguments: &Arc<[Option<Value>]>) -> Instance {
        let state = State::new(&document.machinery);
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
        self.state.settle(document, cause, None, &[], context)?;
        let is_watched = context.recording().coverage || context.recording().explanations;
        if !is_watched && *document.backend() == Backend::Native {
            self.state.adopt_plan(&document.machinery);
        }
        Ok(())
    }

    /// Without a `<confluent>`, δint follows λ whatever else happens in the cycle, so both are applied at once.
    #[inline(always)]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        let (document, state) = (&*self.document, &mut self.state);
        let expiry = if document.machinery.has_confluent { Expiry::Sent } else { Expiry::Transitioned };
        let Decision::React(reaction) = state.decide(document, Occasion::Expiry, None, context)? else {
            return state.expire(document, context).map(|()| expiry);
        };
        state.react(document, reaction, None, 0.0, context)?;
        if expiry == Expiry::Transitioned {
            state.conclude(document, &reaction.place, None, context)?;
        }
        Ok(expiry)
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        let (document, state) = (&*self.document, &mut self.state);
        let Decision::React(reaction) = state.decide(document, Occasion::Internal, None, context)? else {
            return state.internal(document, context);
        };
        state.react(document, reaction, None, 0.0, context)?;
        state.conclude(document, &reaction.place, None, context)
    }

    fn confluent(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.state.confluent(&self.document, bag, context)
    }

    #[inline(always)]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let (document, state) = (&*self.document, &mut self.state);
        let [message] = &bag[..] else { return state.receive_several(document, bag, context) };
        let (port, rest) = (message.port, state.rest(context));
        match state.decide(document, Occasion::Mail(port), Some((port, &message.value)), context)? {
            Decision::React(reaction) => {
                state.react(document, reaction, Some((port, bag.value_mut(0))), rest, context)?;
                state.conclude(document, &reaction.place, Some(rest), context)
            }
            Decision::Ignore => Ok(()),
            _ => state.external(document, bag, 0, (None, rest), context),
        }
    }

    fn states(&self) -> States {
        self.state.phase(&self.document.machinery).into_iter().collect()
    }

    fn variables(&self) -> Variables {
        let current = |(name, value)| (name, self.state.held(&self.document.machinery, name).unwrap_or(value));
        self.state.machine.variables().into_iter().map(current).collect()
    }

    fn variable(&self, name: Name) -> Option<Value> {
        self.state.held(&self.document.machinery, name).or_else(|| self.state.machine.variable(name))
    }
}
