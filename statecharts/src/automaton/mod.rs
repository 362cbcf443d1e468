//! What a chart has been found to do, as one routine, so that the algorithm runs once for each situation.
//!
//! For a configuration and a class of events there is a tree of guards, with a step at each leaf. A run that comes to
//! a branch that is not known yet works it out, and adds its code. All instances of a chart on one thread share that.

mod actions;
mod code;
mod configuration;
mod role;
mod scopes;
mod trees;

pub(crate) use code::{Chore, Dispatch, Exit, Task, Then};
pub(crate) use configuration::{Configuration, Handling, Reaction};

use std::cell::{OnceCell, Ref, RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use evtick_script::PerThread;

use crate::events::Class;
use crate::{Assumption, Chart};
use code::Code;
pub(crate) use role::Role;

pub(crate) struct Automaton {
    pub(crate) chart: Arc<Chart>,
    pub(crate) role: Role,
    /// Whether the sleep is the atomic's only timer, and so needs no place among others.
    pub(crate) sleeps_alone: bool,
    /// The configuration before the start.
    pub(crate) unstarted: Rc<Configuration>,
    /// Whether the chart cannot tell the numbers of its sessions, once saving has asked.
    pub(crate) hides_numbers: OnceCell<bool>,
    code: RefCell<Code>,
}

thread_local!(static AUTOMATA: PerThread<(*const Chart, Role), Automaton> = PerThread::default());

impl Automaton {
    /// This thread's automaton for `chart`.
    pub(crate) fn of(chart: &Arc<Chart>, role: Role) -> Rc<Automaton> {
        // Its code holds the chart too.
        let can_run_again = |automaton: &Automaton| Arc::strong_count(&automaton.chart) > 2;
        AUTOMATA
            .with(|automata| automata.get((Arc::as_ptr(chart), role), || Automaton::new(chart, role), can_run_again))
    }

    fn new(chart: &Arc<Chart>, role: Role) -> Automaton {
        let sleeps_alone = !role.is_invoked && chart.has_only_its_sleep();
        // An invoked chart may be cancelled at any time, and its exit handlers then see its latest event.
        let needs_events =
            role.is_invoked || role.is_watched || chart.invokes || chart.assumes(Assumption::UndefinedData);
        let code = RefCell::new(Code::new(chart, role, sleeps_alone, needs_events));
        Automaton {
            chart: Arc::clone(chart),
            hides_numbers: OnceCell::new(),
            role,
            sleeps_alone,
            unstarted: Configuration::new(chart, Rc::default(), false),
            code,
        }
    }

    #[inline(always)]
    pub(crate) fn code(&self) -> Ref<'_, Code> {
        self.code.borrow()
    }

    pub(crate) fn code_mut(&self) -> RefMut<'_, Code> {
        self.code.borrow_mut()
    }

    /// The configuration in which these states are active.
    pub(crate) fn configuration(&self, active: Rc<[usize]>) -> Rc<Configuration> {
        let mut code = self.code_mut();
        if code.scopes.is_some() { Configuration::new(&self.chart, active, false) } else { code.intern(active) }
    }

    /// What an event of `class` does in a configuration.
    #[inline(always)]
    pub(crate) fn reaction(&self, configuration: &Rc<Configuration>, class: Class) -> Reaction {
        configuration.known_reaction(class).unwrap_or_else(|| self.find_reaction(configuration, class))
    }

    #[inline(never)]
    fn find_reaction(&self, configuration: &Rc<Configuration>, class: Class) -> Reaction {
        self.code_mut().reaction(configuration, class)
    }
}
