//! The DEVS side of a chart: bags become events, timers become the time advance, and output waits for an expiry.

use std::sync::Arc;

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Expiry, Message, Model, Name, Result, StateReader, StateWriter, States, Time, Value,
    Variables, name,
};
use evtick_script::{Data, Label, Progress};

use super::chores::Clerk;
use super::event::{Event, SessionId};
use super::session::{Session, Shared};
use super::timers::{Tag, Timer};
use super::turn::{Occasion, Stop, Turn};
use crate::automaton::{Automaton, Handling, Reaction, Role};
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
        let root = Session::new(Automaton::of(chart, Role::default()));
        Instance { root, shared: Shared { sleep: Time::NEVER, extras: None }, arguments: Some(Arc::clone(arguments)) }
    }

    #[inline]
    fn chart(&self) -> &Chart {
        &self.root.automaton.chart
    }

    #[inline(always)]
    fn reaction(&self, class: Class) -> Reaction {
        self.root.automaton.reaction(&self.root.state.configuration, class)
    }

    /// Handles a message. Most need only their code, and no turn.
    #[inline(always)]
    fn receive(&mut self, reaction: Reaction, bag: &mut Bag, position: usize, context: &mut Context) -> Result<()> {
        if reaction.handling == Handling::Data {
            self.root.state.machine.take_event_data(bag.value_mut(position));
        } else if reaction.handling != Handling::Nothing {
            return self.receive_otherwise(reaction, bag, position, context);
        }
        self.react(reaction.start, Some(bag), context)
    }

    #[inline(always)]
    fn receive_otherwise(&mut self, reaction: Reaction, bag: &mut Bag, at: usize, context: &mut Context) -> Result<()> {
        match reaction.handling {
            Handling::Ignore => {}
            Handling::Defer if !self.chart().looks_at_bag => self.defer(reaction.class, bag, at),
            _ => return self.receive_event(Some((bag, at)), context),
        }
        Ok(())
    }

    #[inline(never)]
    fn defer(&mut self, class: Class, bag: &mut Bag, position: usize) {
        self.root.state.extras().deferred.keep(class, Event::external(bag[position].port, bag.take_value(position)));
    }

    /// Runs the code for a message or, without a bag, for a timer.
    #[inline(always)]
    fn react(&mut self, start: Label, bag: Option<&mut Bag>, context: &mut Context) -> Result<()> {
        let (code, state) = (self.root.automaton.code(), &mut self.root.state);
        let mut progress = Progress { deadline: self.shared.sleep, ..Progress::default() };
        let (messages, extras, shared) = (bag.as_ref().map_or(&[][..], |bag| bag), &mut state.extras, &mut self.shared);
        let mut clerk = Clerk { chores: &code.chores, bag: messages, extras, shared, has_left_events: false };
        let stop = state.machine.follow(&code.routine, start, &mut clerk, &mut progress, context);
        let has_left_events = clerk.has_left_events;
        self.shared.sleep = progress.deadline;
        let stop = match stop {
            Ok(exit)
                if let Some(rest) = &code.exits[exit as usize].rest
                    && !has_left_events =>
            {
                state.move_to(rest);
                return Ok(());
            }
            // Taken apart, it needs no call to drop it above.
            Ok(exit) => Ok(exit),
            Err(failure) => Err(failure),
        };
        drop(code);
        self.finish_in_turn(stop, progress, bag, context)
    }

    #[inline(never)]
    fn finish_in_turn(
        &mut self,
        stop: Stop,
        progress: Progress,
        bag: Option<&mut Bag>,
        context: &mut Context,
    ) -> Result<()> {
        let is_expiry = bag.is_none();
        let occasion = &mut Occasion::new(context, bag, is_expiry);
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

    /// Any bag. A chart that takes its bags whole looks no port up, so all of its bags come here.
    #[inline(never)]
    fn receive_several(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        if self.chart().delivery == Delivery::Bag {
            let entry = |it: &Message| Value::object([("port", it.port.as_str().into()), ("value", it.value.clone())]);
            let event = Event::external(name!("evMsg"), Value::list(bag.iter().map(entry)));
            return self.with_session(0, &mut Occasion::new(context, Some(bag), false), |turn| turn.receive(event));
        }
        let mut position = 0;
        while let Some(port) = bag.get(position).map(|message| message.port) {
            let reaction = self.root.state.configuration.reaction_to_port(port).unwrap_or_else(|| self.look_up(port));
            if reaction.handling == Handling::Ignore {
                // A large bag is mostly one port's messages.
                let is_run = |run: &&[Message; 4]| run.iter().all(|message| message.port == port);
                position += (4 * bag[position..].as_chunks().0.iter().take_while(is_run).count()).max(1);
                position += bag[position..].iter().take_while(|message| message.port == port).count();
            } else {
                self.receive(reaction, bag, position, context)?;
                position += 1;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn look_up(&self, port: Name) -> Reaction {
        let reaction = self.reaction(self.chart().classes.of_name(port));
        self.root.state.configuration.remember_port(port, reaction);
        reaction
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

    /// The end of the sleep, where that is the only timer.
    #[inline(always)]
    fn wake(&mut self, context: &mut Context) -> Result<()> {
        self.shared.sleep = Time::NEVER;
        let reaction = self.reaction(self.root.state.configuration.waking);
        match reaction.handling {
            Handling::Nothing => {}
            Handling::Data if self.root.state.configuration.timed.is_some() => {
                self.root.state.machine.set_event_data(Data::Undefined)
            }
            Handling::Ignore => return Ok(()),
            Handling::Data | Handling::Defer | Handling::Event => return self.receive_event(None, context),
        }
        self.react(reaction.start, None, context)
    }

    /// An expiry that may be for held output, or for one of several timers.
    #[inline(never)]
    fn expire_among_extras(&mut self, context: &mut Context) -> Result<Expiry> {
        let (now, confluence) = (context.time(), self.chart().confluence);
        let (held, sent) = (&mut self.shared.extras().held, context.outputs().messages());
        let mut has_acted = !held.is_empty();
        if has_acted {
            // Mostly it is one message, which is quicker to move than a stretch of them.
            if held.len() == 1 {
                sent.extend(held.pop())
            } else {
                sent.append(held)
            }
            if confluence == Confluence::ExternalDrain || self.earliest_timer() > now {
                return self.settle(None, true, context).map(|()| Expiry::Transitioned);
            }
        }
        if self.root.automaton.sleeps_alone {
            return self.wake(context).and_then(|()| self.settle(None, true, context)).map(|()| Expiry::Transitioned);
        }
        let bound = self.shared.timers().bound(now, confluence == Confluence::ExternalFirst);
        while let Some(timer) = self.shared.timers().take_before(bound) {
            has_acted = true;
            self.fire(timer, context)?;
            self.settle(None, true, context)?;
        }
        self.settle(None, true, context)?;
        Ok(if has_acted { Expiry::Transitioned } else { Expiry::Waits })
    }

    /// Most timers bring the outermost chart an event that needs only its code, as most messages do.
    #[inline(always)]
    fn fire(&mut self, mut timer: Timer, context: &mut Context) -> Result<()> {
        let class = match (&timer.letter, &timer.tag) {
            _ if timer.session != 0 => None,
            (Some(letter), _) if letter.is_for_root() => Some(letter.event.class_in(self.chart())),
            (None, Some(Tag::After(transition))) => Some(self.chart().transitions[*transition].triggers[0]),
            _ => None,
        };
        let reaction = match class.map(|class| self.reaction(class)) {
            Some(reaction) if reaction.handling == Handling::Nothing => reaction,
            Some(reaction) if reaction.handling == Handling::Data => {
                let data = timer.letter.as_mut().map(|letter| std::mem::take(&mut letter.event.data));
                self.root.state.machine.set_event_data(data.unwrap_or_default());
                reaction
            }
            _ => return self.fire_in_turn(timer, context),
        };
        drop(timer);
        self.react(reaction.start, None, context)
    }

    #[inline(never)]
    fn fire_in_turn(&mut self, timer: Timer, context: &mut Context) -> Result<()> {
        self.with_session(timer.session, &mut Occasion::new(context, None, true), |turn| {
            match (timer.letter, timer.tag) {
                (Some(letter), _) => turn.dispatch_late(*letter),
                (None, Some(Tag::After(transition))) => turn.receive(Event::after(transition)),
                (None, _) => turn.receive(Event::waking(turn.session.configuration.timed, turn.occasion.context)),
            }
        })
    }

    #[inline(always)]
    fn earliest_timer(&self) -> Time {
        self.shared.sleep.min(self.shared.extras.as_ref().map_or(Time::NEVER, |extras| extras.timers.earliest()))
    }
}

impl Atomic for Instance {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        let (arguments, role) = (self.arguments.take().unwrap_or_default(), Role::of_root(context.recording()));
        if role != self.root.automaton.role {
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
        self.wake(context)?;
        self.settle(None, true, context).map(|()| Expiry::Transitioned)
    }

    #[inline(always)]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        match &bag[..] {
            [message] if let Some(reaction) = self.root.state.configuration.reaction_to_port(message.port) => {
                self.receive(reaction, bag, 0, context)?;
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

    fn length_of(&self, name: Name) -> Option<usize> {
        self.root.state.machine.length_of(name)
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
