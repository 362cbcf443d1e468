//! The atomic behind final and flow-final nodes.

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Expiry, Name, Result, StateReader, StateWriter, States, Time, Value, Variables, name,
};

use super::spec::DISCARD;
use super::tally::Tally;

/// What a token's arrival does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Flow,
    Run,
    NestedActivity,
}

pub(super) struct Terminal {
    ending: Ending,
    deadline: Time,
    tally: Tally,
}

impl Terminal {
    pub(super) fn new(ending: Ending) -> Terminal {
        Terminal { ending, deadline: Time::NEVER, tally: Tally::default() }
    }
}

impl Atomic for Terminal {
    fn time_advance(&self) -> Advance {
        Advance::LastAt(self.deadline)
    }

    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        self.deadline = Time::NEVER;
        context.outputs().send(DISCARD, ());
        Ok(Expiry::Transitioned)
    }

    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.tally.received += bag.len() as u64;
        self.tally.completed = self.tally.received;
        match self.ending {
            Ending::Flow => {}
            Ending::Run => context.stop(),
            Ending::NestedActivity => self.deadline = context.time(),
        }
        Ok(())
    }

    fn states(&self) -> States {
        if self.deadline == Time::NEVER { name!("passive") } else { name!("busy") }.into()
    }

    fn save(&self, state: &mut StateWriter) -> bool {
        state.deadline(self.deadline);
        self.tally.save(state);
        true
    }

    fn restore(&mut self, state: &mut StateReader, _: &mut Context) -> Result<()> {
        (self.deadline, self.tally) = (state.deadline()?, Tally::restored(state, 0)?);
        Ok(())
    }

    fn variables(&self) -> Variables {
        self.tally.variables()
    }

    fn variable(&self, name: Name) -> Option<Value> {
        self.tally.variable(name, 0)
    }
}
