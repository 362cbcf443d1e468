//! One session's macrosteps.

use evtick_runtime::{Bag, Context, Diagnostic, Message, Name, Result, Trigger, name};
use evtick_script::{Data, Failure, Host, Machine, Progress, ScriptError};

use super::event::{Event, Kind};
use super::session::{Session, SessionState, Shared};
use crate::Chart;
use crate::automaton::Automaton;
use crate::events::Class;
use crate::read::SCXML_PROCESSOR;

/// The DEVS transition that sessions take their turns in.
pub(super) struct Occasion<'a, 'c> {
    pub(super) context: &'a mut Context<'c>,
    pub(super) bag: Option<&'a mut Bag>,
    /// Whether output leaves at once, or is held.
    pub(super) is_expiry: bool,
    /// The microsteps, with the events, and the turns of `<foreach>`, since the latest message or timer.
    pub(super) progress: Progress,
    events: u32,
}

impl<'a, 'c> Occasion<'a, 'c> {
    #[inline]
    pub(super) fn new(context: &'a mut Context<'c>, bag: Option<&'a mut Bag>, is_expiry: bool) -> Self {
        Occasion { context, bag, is_expiry, progress: Progress::default(), events: 0 }
    }

    #[inline]
    pub(super) fn bag(&self) -> &[Message] {
        self.bag.as_ref().map_or(&[], |bag| bag)
    }

    pub(super) fn eventless_taken(&self) -> u32 {
        self.progress.microsteps - self.events
    }
}

pub(super) struct Turn<'t, 'a, 'c> {
    pub(super) automaton: &'t Automaton,
    pub(super) chart: &'t Chart,
    pub(super) session: &'t mut SessionState,
    pub(super) shared: &'t mut Shared,
    pub(super) occasion: &'t mut Occasion<'a, 'c>,
}

impl<'t, 'a, 'c> Turn<'t, 'a, 'c> {
    #[inline]
    pub(super) fn new(session: &'t mut Session, shared: &'t mut Shared, occasion: &'t mut Occasion<'a, 'c>) -> Self {
        let automaton = &*session.automaton;
        Turn { automaton, chart: &automaton.chart, session: &mut session.state, shared, occasion }
    }

    /// The standard's `interpret`, up to the first external event.
    pub(super) fn start(&mut self, arguments: &[(Name, Data)]) -> Result<()> {
        let chart = self.chart;
        if chart.program.reads().session {
            self.session.machine.set_session(&self.session.id().to_string(), chart.name.as_deref());
        }
        self.open_step(Trigger::Start);
        self.run_block(&chart.host_scripts)?;
        for state in 0..if chart.binds_late { 1 } else { chart.states.len() } {
            self.bind_data(state, if state == 0 { arguments } else { &[] })?;
        }
        for script in &chart.scripts {
            self.run_block(script)?;
        }
        if chart.host_runs_again {
            self.run_block(&chart.host_scripts)?;
        }
        let start = self.automaton.code_mut().start(&self.automaton.unstarted);
        let outcome = self.follow(start)?;
        self.close_step();
        self.finish_macrostep(outcome)
    }

    /// One round of the standard's `mainEventLoop`: an external event, and all that follows from it.
    pub(super) fn receive(&mut self, event: Event) -> Result<()> {
        self.count_event()?;
        self.open_step_for(&event);
        let class = event.class_in(self.chart);
        let reaction = self.automaton.reaction(&self.session.configuration, class);
        // An event that is only put in the queue of deferred ones is seen by no code.
        let is_seen = reaction.is_awaited || !reaction.is_deferred || self.session.configuration.has_eventless;
        if is_seen || self.chart.invokes || self.automaton.role.is_invoked {
            self.bind(&event);
            self.finalize_and_forward(&event)?;
        }
        let outcome = self.offer(class, event)?;
        self.finish_event(outcome)
    }

    /// The rest of a macrostep that an external event has begun.
    #[inline]
    pub(super) fn finish_event(&mut self, outcome: Outcome) -> Result<()> {
        self.finish_macrostep(outcome)?;
        if !self.automaton.role.is_invoked {
            self.session.machine.clear_event();
        }
        Ok(())
    }

    /// Offers the event that is bound to the transitions.
    #[inline(always)]
    fn offer(&mut self, class: Class, event: Event) -> Result<Outcome> {
        let outcome = self.react(class)?;
        match outcome {
            Outcome::Untaken if self.is_deferred(class) => self.defer(class, event),
            Outcome::Untaken => self.discard(class, &event)?,
            Outcome::Moved | Outcome::Rested => {}
        }
        self.close_step();
        Ok(outcome)
    }

    /// Takes eventless transitions, internal events and deferred ones until there are none, and starts invocations.
    fn finish_macrostep(&mut self, mut latest: Outcome) -> Result<()> {
        let mut follows_unhandled_error = false;
        while self.session.configuration.end.is_none() {
            if latest != Outcome::Rested && self.session.configuration.has_eventless {
                latest = self.take_eventless(std::mem::take(&mut follows_unhandled_error))?;
                continue;
            }
            let Some(extras) = &mut self.session.extras else { return Ok(()) };
            follows_unhandled_error = false;
            if let Some(event) = extras.internal_queue.pop_front() {
                self.count_event()?;
                self.bind(&event);
                self.open_step_for(&event);
                let is_error = event.failure.is_some();
                latest = self.offer(event.class_in(self.chart), event)?;
                follows_unhandled_error = is_error && latest == Outcome::Untaken;
            } else if !extras.states_to_invoke.is_empty() {
                self.start_invocations()?;
                latest = Outcome::Moved;
            } else if let Some(outcome) = self.offer_deferred()? {
                latest = outcome;
            } else {
                return Ok(());
            }
        }
        self.exit_interpreter()
    }

    #[inline(always)]
    fn take_eventless(&mut self, follows_unhandled_error: bool) -> Result<Outcome> {
        self.open_step(Trigger::Eventless);
        let outcome =
            if follows_unhandled_error { self.react_but_for_failed_guards() } else { self.react(Class::NONE) };
        match outcome {
            Ok(Outcome::Rested) => self.abandon_step(),
            _ => self.close_step(),
        }
        outcome
    }

    #[inline]
    fn count_event(&mut self) -> Result<()> {
        self.occasion.events += 1;
        self.occasion.progress.microsteps += 1;
        let limit = self.occasion.context.limits().microsteps;
        if self.occasion.progress.microsteps < limit { Ok(()) } else { Err(self.endless_macrostep()) }
    }

    /// Runs code that the routine has left to a task.
    pub(super) fn evaluate<R>(&mut self, work: impl FnOnce(&mut Machine, &mut Host) -> R) -> R {
        let bag = self.occasion.bag.as_ref().map_or(&[][..], |bag| bag);
        work(&mut self.session.machine, &mut Host::new(self.occasion.context).with_bag(bag))
    }

    #[cold]
    pub(super) fn raise_script_error(&mut self, error: ScriptError) -> Result<()> {
        if error.is_fatal() {
            return Err(error.into());
        }
        self.raise_error(error.into());
        Ok(())
    }

    pub(super) fn raise_error(&mut self, failure: Diagnostic) {
        self.raise(Event::error(name!("error.execution"), failure));
    }

    pub(super) fn raise(&mut self, event: Event) {
        self.note_raise(&event);
        self.session.extras().internal_queue.push_back(event);
    }

    /// Makes an event `_event`, as far as code reads that.
    #[inline(always)]
    pub(super) fn bind(&mut self, event: &Event) {
        let reads = self.chart.program.reads();
        if reads.event_fields {
            self.bind_whole(event);
        } else if reads.event {
            self.session.machine.set_event_data(event.data.clone());
        }
    }

    #[inline(never)]
    fn bind_whole(&mut self, event: &Event) {
        let kind = match event.kind {
            Kind::External => "external",
            Kind::Internal => "internal",
            Kind::Platform => "platform",
        };
        let origin = event.origin.map(|session| format!("#_scxml_{session}"));
        let mut fields = evtick_script::Event::new(event.name(), kind);
        (fields.send_id, fields.invoke_id) = (event.send_id.as_deref(), event.invoke_id.as_deref());
        (fields.origin, fields.origin_type) = (origin.as_deref(), event.origin.map(|_| SCXML_PROCESSOR));
        self.session.machine.set_event(&fields, event.data.clone());
    }
}

/// How a routine stopped.
pub(super) type Stop = Result<u32, Failure>;

/// What came of running some code.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    /// No transition took the event.
    Untaken,
    /// Eventless transitions are still to be tried.
    Moved,
    /// No eventless transition is enabled.
    Rested,
}
