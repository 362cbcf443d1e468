//! The DEVS side of a chart: bags become events, timers become the time advance, and output waits for an expiry.

use std::sync::Arc;

use evtick_runtime::{
    Advance, Atomic, Bag, Context, Expiry, Message, Name, Result, States, Time, Value, Variables, name,
};
use evtick_script::Data;

use super::event::Event;
use super::session::{Session, SessionId, Shared};
use super::timers::{Tag, Timer};
use super::turn::{Occasion, Turn};
use crate::algorithm::Detour;
use crate::{Chart, Confluence, Delivery};

/// Values in place of those of the top-level `<data>`.
pub(crate) type Arguments = Arc<Vec<(Name, Data)>>;

pub(crate) struct Instance {
    pub(super) root: Session,
    pub(super) shared: Shared,
    /// Whether the chart, and what the run records, allow the quick way.
    may_be_quick: bool,
    /// Whether it is open now: there is nothing to see to but the sleep.
    is_quick: bool,
    /// Until it starts.
    arguments: Option<Arguments>,
}

impl Instance {
    pub(crate) fn new(chart: &Arc<Chart>, arguments: &Arguments) -> Instance {
        let shared = Shared { sleep: Time::NEVER, extras: None };
        Instance {
            root: Session::new(chart),
            shared,
            may_be_quick: false,
            is_quick: false,
            arguments: Some(Arc::clone(arguments)),
        }
    }

    /// Gives a session a turn, unless it has ended.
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

    /// Handles the events that sessions have sent without a delay, and sees to a departure.
    #[inline(always)]
    fn settle(&mut self, occasion: &mut Occasion) -> Result<()> {
        if self.shared.extras.is_none() { Ok(()) } else { self.settle_extras(occasion) }
    }

    #[inline(never)]
    fn settle_extras(&mut self, occasion: &mut Occasion) -> Result<()> {
        while let Some((session, event)) = self.shared.extras().external_queue.pop_front() {
            self.with_session(session, occasion, |turn| turn.receive(event))?;
        }
        let extras = self.shared.extras();
        self.is_quick = self.may_be_quick && extras.held.is_empty() && extras.timers.is_empty();
        match extras.leaving.take_if(|_| extras.held.is_empty()) {
            Some((levels, place)) => occasion.context.leave(levels).map_err(|error| error.at(&place)),
            None => Ok(()),
        }
    }

    #[inline(never)]
    fn resume_expiry(&mut self, detour: Detour, context: &mut Context) -> Result<Expiry> {
        let occasion = &mut Occasion::new(context, None, true);
        Turn::new(&mut self.root, &mut self.shared, occasion).resume(None, detour)?;
        self.settle(occasion).map(|()| Expiry::Transitioned)
    }

    /// Handles the bag from its message `first` on. That one may have been begun, and have met a `detour`.
    #[inline(never)]
    pub(super) fn receive_from(
        &mut self,
        first: usize,
        mut detour: Option<Detour>,
        bag: &mut Bag,
        context: &mut Context,
    ) -> Result<()> {
        let (count, delivery) = (bag.len(), self.root.automaton.chart.delivery);
        let occasion = &mut Occasion::new(context, Some(bag), false);
        let turn = &mut Turn::new(&mut self.root, &mut self.shared, occasion);
        for position in first..if delivery == Delivery::Bag { 1 } else { count } {
            turn.occasion.restart_count();
            match detour.take() {
                _ if turn.session.configuration.end.is_some() => break,
                Some(detour) => turn.resume(Some(position), detour)?,
                None if delivery == Delivery::Bag => receive_bag(turn)?,
                None => turn.receive_input(Some(position))?,
            }
        }
        self.settle(occasion)
    }

    #[inline(never)]
    fn expire_in_full(&mut self, context: &mut Context) -> Result<Expiry> {
        let occasion = &mut Occasion::new(context, None, true);
        if self.shared.extras.is_none() {
            self.shared.sleep = Time::NEVER;
            Turn::new(&mut self.root, &mut self.shared, occasion).receive_input(None)?;
            return self.settle(occasion).map(|()| Expiry::Transitioned);
        }
        let (now, confluence) = (occasion.context.time(), self.root.automaton.chart.confluence);
        let extras = self.shared.extras();
        let mut has_acted = !extras.held.is_empty();
        extras.held.drain(..).for_each(|message| occasion.context.outputs().send(message.port, message.value));
        if has_acted && (confluence == Confluence::ExternalDrain || self.earliest_timer() > now) {
            return self.settle(occasion).map(|()| Expiry::Transitioned);
        }
        let bound = self.shared.timers().bound(now, confluence == Confluence::ExternalFirst);
        while let Some(timer) = self.shared.timers().take_before(bound) {
            has_acted = true;
            occasion.restart_count();
            self.with_session(timer.session, occasion, |turn| turn.fire(timer))?;
            self.settle(occasion)?;
        }
        if self.may_be_quick {
            self.shared.sleep = self.shared.extras().timers.hand_back_sleep().unwrap_or(self.shared.sleep);
        }
        self.settle(occasion)?;
        Ok(if has_acted { Expiry::Transitioned } else { Expiry::Waits })
    }

    fn earliest_timer(&self) -> Time {
        self.shared.sleep.min(self.shared.extras.as_ref().map_or(Time::NEVER, |extras| extras.timers.earliest()))
    }
}

impl Turn<'_, '_, '_> {
    fn fire(&mut self, timer: Timer) -> Result<()> {
        match (timer.letter, timer.tag) {
            (Some(letter), _) => self.dispatch_late(*letter),
            (None, Some(Tag::After(transition))) => self.receive(Event::after(transition)),
            (None, _) => self.receive_input(None),
        }
    }
}

impl Atomic for Instance {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        let (arguments, occasion) =
            (self.arguments.take().unwrap_or_default(), &mut Occasion::new(context, None, false));
        let (chart, recording) = (&self.root.automaton.chart, occasion.context.recording());
        let is_watched = recording.coverage || recording.explanations || recording.steps;
        let is_usual = chart.delivery == Delivery::Each && chart.confluence == Confluence::InternalFirst;
        self.may_be_quick = chart.is_plain && is_usual && !chart.program.reads().bag && !is_watched;
        self.is_quick = self.may_be_quick;
        if chart.confluence != Confluence::InternalFirst {
            self.shared.extras();
        }
        Turn::new(&mut self.root, &mut self.shared, occasion).start(&arguments)?;
        self.settle(occasion)
    }

    #[inline(always)]
    fn time_advance(&self) -> Advance {
        match &self.shared.extras {
            None => Advance::At(self.shared.sleep),
            Some(extras) if !extras.held.is_empty() => Advance::At(extras.held_at),
            Some(_) if self.root.automaton.chart.confluence == Confluence::ExternalDrain => {
                Advance::LastAt(self.earliest_timer())
            }
            Some(_) => Advance::At(self.earliest_timer()),
        }
    }

    #[inline(always)]
    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        if !self.is_quick {
            return self.expire_in_full(context);
        }
        self.shared.sleep = Time::NEVER;
        match self.react(self.root.state.configuration.waking, None, context) {
            Ok(()) => Ok(Expiry::Transitioned),
            Err(detour) => self.resume_expiry(detour, context),
        }
    }

    #[inline(always)]
    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        if !self.is_quick {
            return self.receive_from(0, None, bag, context);
        }
        let [message] = &bag[..] else { return self.receive_several(bag, context) };
        let class = self.root.automaton.chart.classes.of_name(message.port);
        self.react(class, Some(bag.value_mut(0)), context)
            .or_else(|detour| self.receive_from(0, Some(detour), bag, context))
    }

    fn states(&self) -> States {
        self.root.state.configuration.leaves.clone()
    }

    #[inline(always)]
    fn state_digest(&self) -> u64 {
        self.root.state.configuration.digest
    }

    fn variables(&self) -> Variables {
        self.root.state.machine.variables()
    }

    fn variable(&self, name: Name) -> Option<Value> {
        self.root.state.machine.variable(name)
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

#[inline(never)]
fn receive_bag(turn: &mut Turn) -> Result<()> {
    let entry =
        |message: &Message| Value::object([("port", message.port.as_str().into()), ("value", message.value.clone())]);
    let event = Event::external(name!("evMsg"), Value::list(turn.occasion.bag().iter().map(entry)));
    turn.receive(event)
}
