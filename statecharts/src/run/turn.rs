//! One session's macrosteps.

use std::rc::Rc;

use evtick_runtime::{Bag, Context, Diagnostic, Message, Name, Result, Trigger, Value, name};
use evtick_script::{Data, Host, Machine, ScriptError};

use super::event::{Event, EventName, Kind};
use super::session::{Session, SessionState, Shared};
use crate::algorithm::{Automaton, Configuration, Decision, Detour, Step, select_transitions};
use crate::events::Class;
use crate::read::SCXML_PROCESSOR;
use crate::{Assumption, Chart};

/// The DEVS transition that sessions take their turns in.
pub(super) struct Occasion<'a, 'c> {
    pub(super) context: &'a mut Context<'c>,
    bag: Option<&'a mut Bag>,
    /// Whether output leaves at once, or is held.
    pub(super) is_expiry: bool,
    /// Microsteps and events, and turns of `<foreach>`, since the latest message or timer.
    microsteps: u32,
    pub(super) loop_turns: u64,
}

impl<'a, 'c> Occasion<'a, 'c> {
    #[inline(always)]
    pub(super) fn new(context: &'a mut Context<'c>, bag: Option<&'a mut Bag>, is_expiry: bool) -> Self {
        Occasion { context, bag, is_expiry, microsteps: 0, loop_turns: 0 }
    }

    #[inline(always)]
    pub(super) fn bag(&self) -> &[Message] {
        self.bag.as_ref().map_or(&[], |bag| bag)
    }

    #[inline(always)]
    pub(super) fn restart_count(&mut self) {
        (self.microsteps, self.loop_turns) = (0, 0);
    }
}

/// What `_event` is. It is made only when code reads it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Current {
    Nothing,
    /// The end of the sleep, which may stand for the timer of this `ev:after` transition.
    Waking(Option<usize>),
    /// A position in the bag.
    Mail(u32),
    Bound,
}

pub(super) struct Turn<'t, 'a, 'c> {
    automaton: &'t Automaton,
    pub(super) chart: &'t Chart,
    pub(super) session: &'t mut SessionState,
    pub(super) shared: &'t mut Shared,
    pub(super) occasion: &'t mut Occasion<'a, 'c>,
    current: Current,
    /// Whether eventless guards that have thrown count as false without being asked.
    pub(super) spares_failed_guards: bool,
}

impl<'t, 'a, 'c> Turn<'t, 'a, 'c> {
    #[inline(always)]
    pub(super) fn new(session: &'t mut Session, shared: &'t mut Shared, occasion: &'t mut Occasion<'a, 'c>) -> Self {
        let automaton = &*session.automaton;
        Turn {
            automaton,
            chart: &automaton.chart,
            session: &mut session.state,
            shared,
            occasion,
            current: Current::Nothing,
            spares_failed_guards: false,
        }
    }

    /// The standard's `interpret`, up to the first external event.
    pub(super) fn start(&mut self, arguments: &[(Name, Data)]) -> Result<()> {
        let chart = self.chart;
        chart.flaw.clone().map_or(Ok(()), Err)?;
        self.open_step(Trigger::Start);
        if chart.program.reads().session {
            self.session.machine.set_session(&self.session.id().to_string(), chart.name.as_deref());
        }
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
        let (_, step, first) = &self.automaton.start;
        self.take(step, first)?;
        self.close_step();
        self.finish_macrostep()
    }

    /// Handles the message at `position` in the bag, or without one the end of the sleep.
    pub(super) fn receive_input(&mut self, position: Option<usize>) -> Result<()> {
        let recording = self.occasion.context.recording();
        // An invoked chart may be cancelled at any time, and its exit handlers then see its latest event.
        if !self.chart.is_plain || recording.explanations || recording.steps || self.session.id() != 0 {
            let event = match position {
                Some(position) => self.take_mail(position),
                None => Event::waking(self.session.configuration.timed, self.occasion.context),
            };
            return self.receive(event);
        }
        let class = self.class_of_input(position);
        self.resume(position, Detour::at(self.session.configuration.reaction(class)))
    }

    fn class_of_input(&self, position: Option<usize>) -> Class {
        position.map_or(self.session.configuration.waking, |position| {
            self.chart.classes.of_name(self.occasion.bag()[position].port)
        })
    }

    /// Goes on with an input of a plain chart from where the quick way stopped.
    pub(super) fn resume(
        &mut self,
        position: Option<usize>,
        Detour { node, done, is_eventless }: Detour,
    ) -> Result<()> {
        self.current = match position {
            _ if is_eventless => Current::Nothing,
            Some(position) => Current::Mail(position as u32),
            None => Current::Waking(self.session.configuration.timed),
        };
        match done {
            // The guards that have been asked change nothing, so they can be asked again.
            None if is_eventless => {}
            None => drop(self.react_from(node, self.class_of_input(position))?),
            Some(done) => {
                if let Decision::Take(step, next) = &self.automaton.decisions()[node] {
                    self.session.configuration = Rc::clone(next);
                    self.perform(&step.operations[done..])?;
                }
            }
        }
        let configuration = &self.session.configuration;
        if configuration.has_eventless || configuration.end.is_some() || self.session.extras.is_some() {
            self.finish_macrostep()?;
        }
        if self.current == Current::Bound {
            self.session.machine.clear_event();
        }
        Ok(())
    }

    /// One round of the standard's `mainEventLoop`: an external event, and all that follows from it.
    #[inline(never)]
    pub(super) fn receive(&mut self, event: Event) -> Result<()> {
        self.count_microstep()?;
        self.bind(&event);
        self.open_step_for(&event);
        self.finalize_and_forward(&event)?;
        self.offer(event)?;
        self.finish_macrostep()?;
        if self.session.id() == 0 {
            self.session.machine.clear_event();
        }
        Ok(())
    }

    pub(super) fn class_of(&self, event: &Event) -> Class {
        match &event.name {
            EventName::Fixed(name) => self.chart.classes.of_name(*name),
            EventName::Computed(name) => self.chart.classes.of(name),
            EventName::After(transition) => self.chart.transitions[*transition].triggers[0],
        }
    }

    /// Offers the event that is bound to the transitions. Returns false if it is an error that none of them took.
    fn offer(&mut self, event: Event) -> Result<bool> {
        let (class, mut is_news) = (self.class_of(&event), true);
        match self.react(class)? {
            true => {}
            false if self.is_deferred(class) => {
                is_news = event.failure.is_none();
                self.defer(class, event);
            }
            false => {
                is_news = event.failure.is_none();
                self.discard(class, &event)?;
            }
        }
        self.close_step();
        Ok(is_news)
    }

    /// Takes eventless transitions, internal events and deferred ones until there are none, and starts invocations.
    #[inline(never)]
    pub(super) fn finish_macrostep(&mut self) -> Result<()> {
        let mut follows_unhandled_error = false;
        while self.session.configuration.end.is_none() {
            if self.session.configuration.has_eventless && self.take_eventless(follows_unhandled_error)? {
                follows_unhandled_error = false;
                self.count_microstep()?;
            } else if let Some(event) =
                self.session.extras.as_mut().and_then(|extras| extras.internal_queue.pop_front())
            {
                self.count_microstep()?;
                self.bind(&event);
                self.open_step_for(&event);
                follows_unhandled_error = !self.offer(event)?;
            } else if self.session.extras.is_some() && (self.start_invocations()? || self.offer_deferred()?) {
                follows_unhandled_error = false;
            } else {
                return Ok(());
            }
        }
        self.exit_interpreter()
    }

    /// An unhandled error changes nothing but `_event`, so a guard that threw would only throw again, for ever.
    fn take_eventless(&mut self, follows_unhandled_error: bool) -> Result<bool> {
        self.open_step(Trigger::Eventless);
        self.spares_failed_guards = follows_unhandled_error;
        let is_taken = self.react(Class::NONE);
        self.spares_failed_guards = false;
        match is_taken {
            Ok(false) => self.abandon_step(),
            _ => self.close_step(),
        }
        is_taken
    }

    fn count_microstep(&mut self) -> Result<()> {
        self.occasion.microsteps += 1;
        let limit = self.occasion.context.limits().microsteps;
        if self.occasion.microsteps < limit { Ok(()) } else { Err(self.endless_macrostep(limit)) }
    }

    /// Takes the transitions that an event of `class` enables, and says whether there were any.
    pub(super) fn react(&mut self, class: Class) -> Result<bool> {
        self.forget_failed_guards(class);
        self.react_from(self.session.configuration.reaction(class), class)
    }

    fn react_from(&mut self, mut node: usize, class: Class) -> Result<bool> {
        let decisions = self.automaton.decisions();
        loop {
            match &decisions[node] {
                Decision::Take(step, next) => return self.take(step, next).map(|()| true),
                Decision::Guard(guard, branches) => node = branches + usize::from(self.guard_holds(*guard, class)?),
                Decision::Stay => return Ok(false),
                Decision::Plan(transitions) => {
                    let transitions = transitions.clone();
                    drop(decisions);
                    return self.plan_and_take(transitions).map(|_| true);
                }
                Decision::Unexplored => {
                    drop(decisions);
                    return self.explore(class, node);
                }
            }
        }
    }

    /// Runs the algorithm from a node that has not been reached before. The guards above it are not evaluated again.
    #[cold]
    fn explore(&mut self, class: Class, node: usize) -> Result<bool> {
        let (chart, from) = (self.chart, Rc::clone(&self.session.configuration));
        let (mut known, mut guards) = (self.automaton.answers_before(node).into_iter(), Vec::new());
        let transitions = select_transitions(chart, &from.active, class, |transition| {
            let Some(cond) = &chart.transitions[transition].cond else { return Ok(true) };
            let answer = known.next().map_or_else(|| self.guard_holds(cond.handle, class), Ok)?;
            guards.push((cond.handle, answer));
            Ok(answer)
        })?;
        let is_enabled = !transitions.is_empty();
        let outcome = match is_enabled.then(|| self.plan_and_take(transitions)).transpose()? {
            None => Decision::Stay,
            Some((step, _)) if step.recalls => Decision::Plan(step.transitions),
            Some((step, next)) => Decision::Take(step, next),
        };
        self.automaton.learn(&from, class, &guards, outcome);
        Ok(is_enabled)
    }

    #[inline(never)]
    fn plan_and_take(&mut self, transitions: Vec<usize>) -> Result<(Step, Rc<Configuration>)> {
        let none = Default::default();
        let histories = self.session.extras.as_ref().map_or(&none, |extras| &extras.histories);
        let (step, next) = self.automaton.plan(&self.session.configuration, transitions, histories);
        self.take(&step, &next)?;
        Ok((step, next))
    }

    /// A failure names the states that the step leads to, so the configuration changes first.
    #[inline(always)]
    fn take(&mut self, step: &Step, next: &Rc<Configuration>) -> Result<()> {
        if !Rc::ptr_eq(&self.session.configuration, next) {
            self.session.configuration = Rc::clone(next);
        }
        if self.occasion.context.recording().coverage {
            self.note_coverage(step);
        }
        self.note_step(step);
        // A step that stops the run is the one that a reader most wants to see.
        self.perform(&step.operations).inspect_err(|_| self.close_step())
    }

    #[inline(never)]
    fn note_coverage(&mut self, step: &Step) {
        if self.session.id() == 0 {
            step.transitions.iter().for_each(|&transition| self.occasion.context.fired(transition as u32));
            step.entered.iter().for_each(|&state| self.occasion.context.entered(self.chart.states[state].id));
        }
    }

    /// Runs code, having made `_event` if it `reads_event`.
    #[inline(always)]
    pub(super) fn evaluate<R>(&mut self, reads_event: bool, work: impl FnOnce(&mut Machine, &mut Host) -> R) -> R {
        if reads_event && self.current != Current::Bound {
            self.bind_current();
        }
        let marks = self.session.extras.as_ref().map_or(&[][..], |extras| &extras.marks);
        let bag = self.occasion.bag.as_ref().map_or(&[][..], |bag| bag);
        work(&mut self.session.machine, &mut Host::new(self.occasion.context).with_bag(bag).with_states(marks))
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

    /// The value is moved out of the bag, unless the chart can look at the bag again.
    #[inline(always)]
    fn take_mail_value(&mut self, position: usize) -> Value {
        match &mut self.occasion.bag {
            Some(bag) if self.chart.is_plain && !self.chart.program.reads().bag => bag.take_value(position),
            _ => self.occasion.bag()[position].value.clone(),
        }
    }

    #[inline(never)]
    fn take_mail(&mut self, position: usize) -> Event {
        let mut event = Event::external(self.occasion.bag()[position].port, self.take_mail_value(position));
        if self.chart.assumes(Assumption::UndefinedData) && event.data == Data::Value(Value::Null) {
            event.data = Data::Undefined;
        }
        event
    }

    #[inline(never)]
    fn bind_current(&mut self) {
        match self.current {
            Current::Mail(position) => {
                let (port, value) =
                    (self.occasion.bag()[position as usize].port, self.take_mail_value(position as usize));
                self.session.machine.set_event(&evtick_script::Event::new(&port, "external"), value);
                self.current = Current::Bound;
            }
            Current::Waking(timed) => self.bind(&Event::waking(timed, self.occasion.context)),
            Current::Nothing | Current::Bound => {}
        }
    }

    pub(super) fn bind(&mut self, event: &Event) {
        self.current = Current::Bound;
        let reads = self.chart.program.reads();
        if !reads.event {
            return;
        }
        let kind = match event.kind {
            Kind::External => "external",
            Kind::Internal => "internal",
            Kind::Platform => "platform",
        };
        let origin = event.origin.filter(|_| reads.event_fields).map(|session| format!("#_scxml_{session}"));
        let mut fields = evtick_script::Event::new(event.name(), kind);
        (fields.send_id, fields.invoke_id) = (event.send_id.as_deref(), event.invoke_id.as_deref());
        (fields.origin, fields.origin_type) = (origin.as_deref(), event.origin.map(|_| SCXML_PROCESSOR));
        self.session.machine.set_event(&fields, event.data.clone());
    }
}
