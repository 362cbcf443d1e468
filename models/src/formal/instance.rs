//! An `<atomic>` at work.

use std::sync::Arc;

use evtick_runtime::{Advance, Atomic, Bag, Context, Expiry, Name, Result, States, Value, Variables};
use evtick_script::{Backend, Host};

use super::machinery::Machinery;
use super::plan::Occasion;
use super::state::State;
use super::{FormalAtomic, SIGMA};

/// A value or `None` for each parameter. The pointer is thin, to keep instances small.
type Arguments = Arc<Vec<Option<Value>>>;

pub(super) struct Instance {
    document: Arc<FormalAtomic>,
    /// Until start-up.
    arguments: Option<Arguments>,
    state: State,
}

impl Instance {
    pub(super) fn new(document: &Arc<FormalAtomic>, arguments: &Arguments) -> Instance {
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
        let (document, arguments) = (&*self.document, self.arguments.take().unwrap_or_default());
        let is_watched = context.recording().coverage || context.recording().explanations;
        let is_planned = !is_watched && *document.backend() == Backend::Native;
        let Machinery { opening, phase, delay, .. } = &document.machinery;
        let opening = opening.as_ref().filter(|_| is_planned);
        for (position, declaration) in document.definition.declarations().enumerate() {
            if opening.is_none() || ![phase, delay].contains(&&Some(declaration.slot)) {
                self.state.declare(declaration, arguments.get(position), context)?;
            }
        }
        if let Some(opening) = opening {
            (self.state.phase, self.state.delay) = (opening.phase, opening.delay);
            return self.state.count_down(&opening.place, None, context);
        }
        let cause = document.definition.variable(SIGMA).map_or(document.place(), |sigma| &sigma.place);
        self.state.note_phase(document, &mut Host::new(context));
        self.state.settle(document, cause, None, &[], context)?;
        if is_planned {
            self.state.adopt_plan(&document.machinery);
        }
        Ok(())
    }

    /// Without a `<confluent>`, δint follows λ whatever else happens in the cycle, so both are applied at once.
    #[inline(always)]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        let (document, state) = (&*self.document, &mut self.state);
        if document.machinery.has_confluent {
            return state.go_by_plan(document, Occasion::Expiry, context).map(|()| Expiry::Sent);
        }
        let done = state.hurry(document, Occasion::Expiry, None, context);
        done.unwrap_or_else(|| state.go_by_plan(document, Occasion::Expiry, context)).map(|()| Expiry::Transitioned)
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.state.go_by_plan(&self.document, Occasion::Internal, context)
    }

    fn confluent(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.state.confluent(&self.document, bag, context)
    }

    #[inline(always)]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        let (document, state) = (&*self.document, &mut self.state);
        if let [message] = &bag[..]
            && let port = message.port
            && let Some(done) = state.hurry(document, Occasion::Mail(port), Some((port, bag.value_mut(0))), context)
        {
            return done;
        }
        state.receive_by_plan(document, bag, context)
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
