//! The atomic model of Parallel DEVS.

use crate::message::{Bag, Outputs};
use crate::observation::{States, Timer, Variables};
use crate::{Context, Diagnostic, Model, Name, Result, StateReader, StateWriter, Time, Value};

/// An atomic model: a state with the functions ta, λ, δint, δext and δcon.
///
/// Only [`time_advance`](Atomic::time_advance) is required. An error from any function stops the run.
pub trait Atomic {
    /// ta: when the next internal transition is due. It is asked after every transition.
    fn time_advance(&self) -> Advance;

    /// λ: the messages that leave just before an internal or confluent transition.
    fn output(&self, _outputs: &mut Outputs) {}

    /// δint: the time advance has passed and no mail came.
    fn internal(&mut self, _context: &mut Context) -> Result<()> {
        Ok(())
    }

    /// δext: mail came before the time advance had passed. [`Context::elapsed`] is the textbook's *e*.
    fn external(&mut self, _bag: &mut Bag, _context: &mut Context) -> Result<()> {
        Ok(())
    }

    /// δcon: mail came just as the time advance passed. By default δint, then δext with no time elapsed.
    fn confluent(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.internal(context)?;
        context.restart_elapsed();
        self.external(bag, context)
    }

    /// Sets up the initial state, where that needs random numbers or can fail.
    fn start(&mut self, _context: &mut Context) -> Result<()> {
        Ok(())
    }

    /// The first half of a cycle in which the model is imminent. By default, λ.
    ///
    /// A notation that cannot tell its output from its internal transition, as a statechart cannot, does both here:
    /// it sends through [`Context::outputs`] and answers [`Expiry::Transitioned`].
    #[inline]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        self.output(context.outputs());
        Ok(Expiry::Sent)
    }

    /// The active leaf states, or the phase, for records to show.
    fn states(&self) -> States {
        States::default()
    }

    /// A number that stands for [`states`](Atomic::states) in a log's digests. Override it only to be faster.
    fn state_digest(&self) -> u64 {
        self.states().digest()
    }

    /// The variables, for records and debuggers to show.
    fn variables(&self) -> Variables {
        Vec::new()
    }

    /// One variable. Override it only to be faster.
    fn variable(&self, name: Name) -> Option<Value> {
        self.variables().into_iter().find(|variable| variable.0 == name).map(|variable| variable.1)
    }

    /// The length of a variable that is a list, where that is quicker to tell than its value.
    #[doc(hidden)]
    fn length_of(&self, _name: Name) -> Option<usize> {
        None
    }

    /// The pending timers of a model that has several, for debuggers to show.
    fn timers(&self) -> Vec<Timer> {
        Vec::new()
    }

    /// Writes all that transitions can change, and returns true. A run of a model that does not is restored by running
    /// it again from the start.
    fn save(&self, _state: &mut StateWriter) -> bool {
        false
    }

    /// Takes up what [`save`](Atomic::save) wrote, in place of [`start`](Atomic::start) or of any later state.
    ///
    /// It may come from a damaged file. The context has the time of the state, and records nothing.
    fn restore(&mut self, _state: &mut StateReader, _context: &mut Context) -> Result<()> {
        Err(Diagnostic::error("it cannot take up a saved state"))
    }

    /// The model that an instance added by [`Context::join_as`] with this `recipe`, for a run that is restored from a file.
    fn rejoin(&self, _recipe: &Value) -> Result<Model> {
        Err(Diagnostic::error("it cannot make a part again"))
    }
}

/// When an atomic's next internal transition is due.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Advance {
    /// Never: only mail wakes it.
    Passive,
    /// This many seconds after the transition just made. Infinity and -1 are passive.
    After(f64),
    /// At an instant from [`Context::deadline`], which input leaves alone without any arithmetic.
    At(Time),
    /// At this instant, but only once nothing else is due at it except others that wait likewise.
    LastAt(Time),
}

/// What an imminent atomic did in [`Atomic::expire`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expiry {
    /// It sent its outputs. Its internal or confluent transition is still to come.
    Sent,
    /// It made its internal transition too. Mail in this cycle goes to [`Atomic::external`] with no time elapsed.
    Transitioned,
    /// It did nothing, and stays due for the next cycle. Mail in this one is an external transition.
    Waits,
}
