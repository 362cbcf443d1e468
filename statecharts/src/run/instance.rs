//! The DEVS side of a chart: bags become events, timers become the time advance, and output waits for an expiry.

use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Expiry, Message, Model, Name, Result, StateReader, StateWriter, States, Time, Value,
    Variables, name,
};
use evtick_script::{Data, Progress};

use super::event::Event;
use super::react::Stop;
use super::session::{Session, SessionId, Shared};
use super::timers::{Tag, Timer};
use super::turn::{Occasion, Turn};
use crate::automaton::{Automaton, Exit, Handling, Role, Then};
use crate::events::Class;
use crate::{Assumption, Chart, Confluence, Delivery};

/// Values in place of those of the top-level `<data>`.
pub(crate) type Arguments = Arc<Vec<(Name, Data)>>;

pub(crate) struct Instance {
    pub(super) root: Session,
    pub(super) shared: Shared,
    /// Until it starts.
    pub(super) arguments: Option<Arguments>,
}

/// A message, by its position in the bag, or else the end of the sleep.
type Input<'b> = Option<(&'b mut Bag, usize)>;

impl Instance {
    pub(crate) fn new(chart: &Arc<Chart>, arguments: &Arguments) -> Instance {
        let root = Session::new(Automaton::of(chart, Role { is_invoked: false, is_watched: false }));
        Instance { root, shared: Shared { sleep: Time::NEVER, extras: None }, arguments: Some(Arc::clone(arguments)) }
    }

    #[inline]
    fn chart(&self) -> &Chart {
        &self.root.automaton.chart
    }

    /// Handles an input of `class`. Most need only their code, and no turn.
    #[inline(always)]
    fn receive(&mut self, class: Class, mut input: Input, context: &mut Context) -> Result<()> {
        let (automaton, state) = (&*self.root.automaton, &mut self.root.state);
        let reaction = automaton.reaction(&state.configuration, class);
        match (reaction.handling, &mut input) {
            (Handling::Nothing, _) => {}
            (Handling::Ignore, _) => return Ok(()),
            (Handling::Data, Some((bag, position))) => state.machine.set_event_data(bag.take_value(*position).into()),
            (Handling::Data, None) if state.configuration.timed.is_some() => {
                state.machine.set_event_data(Data::Undefined)
            }
            (Handling::Data | Handling::Event, _) => return self.receive_event(input, context),
        }
        let (code, mut progress) = (automaton.code(), Progress { deadline: self.shared.sleep, ..Progress::default() });
        let bag = input.as_ref().map_or(&[][..], |(bag, _)| bag);
        let stop = state.machine.follow(&code.routine, reaction.start, bag, &mut progress, context);
        self.shared.sleep = progress.deadline;
        let stop = match stop {
            Ok(exit)
                if let Exit { configuration: Some(next), then: Then::Rest } = &code.exits[exit as usize]
                    && !code.routine.has_posted() =>
            {
                state.configuration = Rc::clone(next);
                if reaction.handling == Handling::Data {
                    state.machine.clear_event();
                }
                return Ok(());
            }
            // Taken apart, it needs no call to drop it above.
            Ok(exit) => Ok(exit),
            Err(failure) => Err(failure),
        };
        drop(code);
        self.finish_in_turn(stop, progress, input, context)
    }

    #[inline(never)]
    fn finish_in_turn(&mut self, stop: Stop, progress: Progress, input: Input, context: &mut Context) -> Result<()> {
        let is_expiry = input.is_none();
        let occasion = &mut Occasion::new(context, input.map(|(bag, _)| bag), is_expiry);
        occasion.progress = progress;
        let turn = &mut Turn::new(&mut self.root, &mut self.shared, occasion);
        turn.go_on(stop).and_then(|outcome| turn.finish_event(outcome))
    }

    #[inline(never)]
    fn receive_event(&mut self, mut input: Input, context: &mut Context) -> Result<()> {
        let chart = self.chart();
        let mut event = match &mut input {
            None => Event::waking(self.root.state.configuration.timed, context),
            // The value is moved out of the bag, unless the chart can look at the bag again.
            Some((bag, at)) if chart.looks_at_bag => Event::external(bag[*at].port, bag[*at].value.clone()),
            Some((bag, at)) => Event::external(bag[*at].port, bag.take_value(*at)),
        };
        if matches!(event.data, Data::Value(Value::Null)) && chart.assumes(Assumption::UndefinedData) {
            event.data = Data::Undefined;
        }
        let is_expiry = input.is_none();
        let occasion = &mut Occasion::new(context, input.map(|(bag, _)| bag), is_expiry);
        Turn::new(&mut self.root, &mut self.shared, occasion).receive(event)
    }

    #[inline(never)]
    fn receive_several(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        if self.chart().delivery == Delivery::Bag {
            let entry = |it: &Message| Value::object([("port", it.port.as_str().into()), ("value", it.value.clone())]);
            let event = Event::external(name!("evMsg"), Value::list(bag.iter().map(entry)));
            return self.with_session(0, &mut Occasion::new(context, Some(bag), false), |turn| turn.receive(event));
        }
        let mut position = 0;
        while let Some(port) = bag.get(position).map(|message| message.port) {
            let class = self.chart().classes.of_name(port);
            if self.root.automaton.reaction(&self.root.state.configuration, class).handling == Handling::Ignore {
                // A large bag is mostly one port's messages.
                let is_run = |run: &&[Message; 4]| run.iter().all(|message| message.port == port);
                position += (4 * bag[position..].as_chunks().0.iter().take_while(is_run).count()).max(1);
                position += bag[position..].iter().take_while(|message| message.port == port).count();
            } else {
                self.receive(class, Some((bag, position)), context)?;
                position += 1;
            }
        }
        Ok(())
    }

    /// Gives a session a turn, unless it has ended.
    #[inline]
    fn with_session(
        &mut self,
        id: SessionId,
        occasion: &mut Occasion,
        work: impl FnOnce(&mut Turn) -> Result<()>,
    ) -> Result<()> {
        if id != 0 {
            return Turn::of_invoked(id, &mut self.shared, occasion, work);
        }
        let has_ended = self.root.state.configuration.end.is_some();
        if has_ended { Ok(()) } else { work(&mut Turn::new(&mut self.root, &mut self.shared, occasion)) }
    }

    /// Handles the events that sessions have sent without a delay, holds back output, and sees to a departure.
    #[inline(always)]
    fn settle(&mut self, bag: Option<&mut Bag>, is_expiry: bool, context: &mut Context) -> Result<()> {
        let has_work =
            self.shared.extras.as_ref().is_some_and(|it| !it.external_queue.is_empty() || it.leaving.is_some());
        match has_work || (!is_expiry && !context.outputs().messages().is_empty()) {
            true => self.settle_extras(&mut Occasion::new(context, bag, is_expiry)),
            false => Ok(()),
        }
    }

    #[inline(never)]
    fn settle_extras(&mut self, occasion: &mut Occasion) -> Result<()> {
        while let Some((session, event)) = self.shared.extras().external_queue.pop_front() {
            self.with_session(session, occasion, |turn| turn.receive(event))?;
        }
        let (extras, context) = (self.shared.extras(), &mut *occasion.context);
        if !occasion.is_expiry && !context.outputs().messages().is_empty() {
            extras.held.append(context.outputs().messages());
            extras.held_at = context.time();
        }
        match extras.leaving.take_if(|_| extras.held.is_empty()) {
            Some((levels, place)) => context.leave(levels).map_err(|error| error.at(&place)),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn wake(&mut self, context: &mut Context) -> Result<()> {
        self.receive(self.root.state.configuration.waking, None, context)?;
        self.settle(None, true, context)
    }

    /// An expiry that may be for held output, or for one of several timers.
    #[inline(never)]
    fn expire_among_extras(&mut self, context: &mut Context) -> Result<Expiry> {
        let (now, confluence) = (context.time(), self.chart().confluence);
        let held = &mut self.shared.extras().held;
        let mut has_acted = !held.is_empty();
        context.outputs().messages().append(held);
        if has_acted && (confluence == Confluence::ExternalDrain || self.earliest_timer() > now) {
            return self.settle(None, true, context).map(|()| Expiry::Transitioned);
        }
        if self.root.automaton.sleeps_alone {
            self.shared.sleep = Time::NEVER;
            return self.wake(context).map(|()| Expiry::Transitioned);
        }
        let bound = self.shared.timers().bound(now, confluence == Confluence::ExternalFirst);
        while let Some(timer) = self.shared.timers().take_before(bound) {
            has_acted = true;
            self.fire(timer, context)?;
        }
        self.settle(None, true, context)?;
        Ok(if has_acted { Expiry::Transitioned } else { Expiry::Waits })
    }

    #[inline]
    fn fire(&mut self, timer: Timer, context: &mut Context) -> Result<()> {
        self.with_session(timer.session, &mut Occasion::new(context, None, true), |turn| {
            match (timer.letter, timer.tag) {
                (Some(letter), _) => turn.dispatch_late(*letter),
                (None, Some(Tag::After(transition))) => turn.receive(Event::after(transition)),
                (None, _) => turn.receive(Event::waking(turn.session.configuration.timed, turn.occasion.context)),
            }
        })?;
        self.settle(None, true, context)
    }

    #[inline]
    fn earliest_timer(&self) -> Time {
        self.shared.sleep.min(self.shared.extras.as_ref().map_or(Time::NEVER, |extras| extras.timers.earliest()))
    }
}

impl Atomic for Instance {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        let (arguments, role) = (self.arguments.take().unwrap_or_default(), Role::of_root(context.recording()));
        if role.is_watched {
            self.root.automaton = Automaton::of(&self.root.automaton.chart, role);
        }
        Turn::new(&mut self.root, &mut self.shared, &mut Occasion::new(context, None, false)).start(&arguments)?;
        self.settle(None, false, context)
    }

    #[inline(always)]
    fn time_advance(&self) -> Advance {
        match &self.shared.extras {
            None => Advance::At(self.shared.sleep),
            Some(extras) if !extras.held.is_empty() => Advance::At(extras.held_at),
            Some(_) if self.chart().confluence == Confluence::ExternalDrain => Advance::LastAt(self.earliest_timer()),
            Some(_) => Advance::At(self.earliest_timer()),
        }
    }

    #[inline(always)]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        if self.shared.extras.is_some() {
            return self.expire_among_extras(context);
        }
        self.shared.sleep = Time::NEVER;
        self.wake(context).map(|()| Expiry::Transitioned)
    }

    #[inline(always)]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        match (&bag[..], self.chart()) {
            ([message], chart) if chart.delivery == Delivery::Each => {
                self.receive(chart.classes.of_name(message.port), Some((bag, 0)), context)?;
            }
            _ => self.receive_several(bag, context)?,
        }
        self.settle(Some(bag), false, context)
    }

    fn states(&self) -> States {
        self.root.state.configuration.leaves(self.chart()).0.clone()
    }

    #[inline(always)]
    fn state_digest(&self) -> u64 {
        self.root.state.configuration.leaves(self.chart()).1
    }

    fn variables(&self) -> Variables {
        self.root.state.machine.variables()
    }

    fn variable(&self, name: Name) -> Option<Value> {
        self.root.state.machine.variable(name)
    }

    fn save(&self, state: &mut StateWriter) -> bool {
        self.write_state(state)
    }

    fn restore(&mut self, state: &mut StateReader, context: &mut Context) -> Result<()> {
        self.read_state(state, context)
    }

    fn rejoin(&self, recipe: &Value) -> Result<Model> {
        super::saved::joins::part(&self.root.automaton.chart, recipe)
    }

    fn timers(&self) -> Vec<evtick_runtime::Timer> {
        let of_sleep = |id: SessionId| {
            let invoked = || self.shared.extras.as_ref()?.sessions.get(&id)?.as_ref();
            let is_timed = invoked().unwrap_or(&self.root).state.configuration.timed.is_some();
            if is_timed { "ev:after" } else { "evTick" }.to_owned()
        };
        let label = |timer: &Timer| match (&timer.letter, &timer.tag) {
            (Some(letter), _) => letter.event.name().to_owned(),
            (None, Some(Tag::After(_))) => "ev:after".to_owned(),
            (None, _) => of_sleep(timer.session),
        };
        let others =
            self.shared.extras.iter().flat_map(|extras| extras.timers.iter()).map(|(at, timer)| (label(timer), at));
        let sleep = (self.shared.sleep != Time::NEVER).then(|| (of_sleep(0), self.shared.sleep));
        sleep.into_iter().chain(others).map(|(label, at)| evtick_runtime::Timer { label, at }).collect()
    }
}
