//! All that one atomic can do in one situation. It is worked out once, by running the atomic's code, and remembered.

use std::rc::Rc;
use std::sync::atomic::Ordering;

use evtick_runtime::exploration::{Action, Bench, Deadline, Delivery, Probe, Report};
use evtick_runtime::{
    Diagnostic, Direction, Event, Message, Name, Result, SavedState, Simulation, StateReader, StateWriter,
};
use evtick_search::{Choices, Delay, Successor, Timer, TimerSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::orders::{LARGE_BAG, any_order, takes_one_by_one, telling_orders};
use super::packing::{Packer, unpack};
use super::plan::Monitor;
use super::round::{Finding, Round, Suspect};
use super::transition::{Effect, Local, Outcome, Recipe, Situation, Transition};
use super::ways::{Answers, Ways};
use crate::Check;

/// How many outcomes a thread remembers before it forgets them all.
const MOST_REMEMBERED: usize = 100_000;
/// A state that has doubled and grown by this many bytes more is taken to grow for ever, ever more slowly to search.
const MOST_GROWTH: usize = 64 << 10;
/// How an unknown ends when it is written out.
const UNKNOWN_AS_TEXT: &str = "e+308";

pub(super) struct TransitionCache<'a> {
    pub(super) round: &'a Round<'a>,
    pub(super) bench: Bench,
    pub(super) outline: Rc<Simulation>,
    pub(super) packer: Packer<'a>,
    remembered: FxHashMap<Situation, Rc<[Outcome]>>,
    outcomes_remembered: usize,
    /// The states and transitions that the round has been told of.
    covered: FxHashSet<(u32, Result<u32, Name>)>,
    writer: StateWriter,
    saved: SavedState,
    report: Report,
    room: Vec<u8>,
}

impl<'a> TransitionCache<'a> {
    pub(super) fn new(round: &'a Round<'a>) -> TransitionCache<'a> {
        let (remembered, outcomes_remembered, covered, writer, saved, report, room) = Default::default();
        let (bench, outline) = (Bench::new(&round.plan.model, round.plan.settings), Rc::new(round.plan.outline()));
        let packer = Packer::new(round);
        TransitionCache {
            round,
            bench,
            outline,
            packer,
            remembered,
            outcomes_remembered,
            covered,
            writer,
            saved,
            report,
            room,
        }
    }

    /// At least one outcome, in an order that depends on nothing but the model.
    #[inline]
    pub(super) fn outcomes(&mut self, situation: &Situation) -> Rc<[Outcome]> {
        self.remembered.get(situation).cloned().unwrap_or_else(|| self.work_out(situation))
    }

    #[inline(never)]
    fn work_out(&mut self, situation: &Situation) -> Rc<[Outcome]> {
        let (round, mut ways, mut outcomes) = (self.round, Ways::new(), Vec::new());
        let (mut telling, mut order) = (self.telling_orders(situation).map(Vec::into_iter), Some(Choices::default()));
        let mut next_order = || match &mut telling {
            Some(orders) => orders.next(),
            None => {
                let swaps = any_order(&situation.bag, order.as_mut()?);
                order.take_if(|order| !order.advance());
                Some(swaps)
            }
        };
        while let Some(swaps) = next_order().filter(|_| !ways.is_cut_short) {
            ways.explore(situation.is_time_zero, round.stop, || self.run(situation, &swaps));
            outcomes.extend(ways.followed.drain(..).map(|way| Outcome {
                transition: way.result,
                is_hasty: way.is_hasty,
                recipe: Recipe { swaps: swaps.clone(), answers: way.answers },
            }));
        }
        if outcomes.len() > 1 {
            let mut seen = FxHashSet::with_capacity_and_hasher(outcomes.len(), Default::default());
            let mut is_new = outcomes.iter().map(|it| seen.insert(&it.transition)).collect::<Vec<_>>().into_iter();
            outcomes.retain(|_| is_new.next() == Some(true));
        }
        let suspect = Suspect::Model(situation.action.map(|_| situation.atomic as usize));
        let findings = ways.doubts.into_iter().map(|doubt| round.doubt(suspect, doubt));
        let over = |finding| Outcome { transition: Transition::over(finding), ..Outcome::default() };
        outcomes.extend(findings.map(over));
        outcomes.extend(outcomes.is_empty().then(|| over(None)));

        let outcomes: Rc<[Outcome]> = outcomes.into();
        self.outcomes_remembered += outcomes.len();
        if self.outcomes_remembered > MOST_REMEMBERED {
            self.forget();
        }
        self.remembered.insert(situation.clone(), Rc::clone(&outcomes));
        outcomes
    }

    fn telling_orders(&mut self, situation: &Situation) -> Option<Vec<Answers>> {
        let (round, bag) = (self.round, Some(&situation.bag).filter(|bag| bag.len() >= LARGE_BAG)?);
        self.outline
            .model_at(&round.plan.atomics[situation.atomic as usize])
            .filter(|model| takes_one_by_one(model))?;
        // The next message may read what would be forgotten between transitions.
        self.packer.forgets = false;
        let orders = telling_orders(bag, |beginning| {
            let (mut ways, situation) = (Ways::new(), Situation { bag: beginning.into(), ..situation.clone() });
            if round.stop.load(Ordering::Relaxed) {
                return Some(Vec::new());
            }
            ways.explore(situation.is_time_zero, round.stop, || self.run(&situation, &[]));
            let is_whole = ways.doubts.is_empty() && !ways.is_cut_short;
            is_whole.then(|| ways.followed.into_iter().map(|way| way.result).collect())
        });
        self.packer.forgets = true;
        orders
    }

    /// Forgets the outcomes, of which some are incomplete once the search has been told to stop.
    pub(super) fn forget(&mut self) {
        self.remembered.clear();
        self.outcomes_remembered = 0;
    }

    /// One run, which the probe has begun.
    pub(super) fn run(&mut self, situation: &Situation, swaps: &[u32]) -> Transition {
        let mut transition = Transition::default();
        self.report.records.clear();
        let done = self.try_run(situation, swaps, &mut transition);
        let is_shown_in_warning = self.read_records(situation.atomic, &mut transition);
        Probe::with(|probe| probe.conclude(done.as_ref().err(), is_shown_in_warning));
        if done.is_ok() { transition } else { Transition::over(Some(Finding::Error)) }
    }

    fn try_run(&mut self, situation: &Situation, swaps: &[u32], transition: &mut Transition) -> Result<()> {
        let (atomic, plan) = (situation.atomic as usize, self.round.plan);
        let Some(action) = situation.action else {
            return self.route(None, plan.inputs[situation.local as usize].clone(), transition);
        };
        if action != Action::Start {
            self.restore(atomic, situation.local, situation.due)?;
        }
        let mut bag = situation.bag.iter().map(|&message| self.message(message)).collect::<Result<Vec<_>>>()?;
        (1..bag.len()).rev().zip(swaps).for_each(|(last, &other)| bag.swap(last, other as usize));
        self.bench.act(atomic, action, &mut bag, &mut self.report)?;
        (transition.owes_transition, transition.stops) = (self.report.owes_transition, self.report.stops);

        self.writer.clear();
        let is_saved = self.bench.atomic(atomic).is_some_and(|instance| instance.save(&mut self.writer));
        Probe::with(|probe| {
            self.packer.pack(self.writer.state(), Some(plan.families[atomic]), probe);
            let (size, first_size) = (self.packer.bytes.len(), &self.round.first_sizes[atomic]);
            if action == Action::Start {
                first_size.fetch_max(size, Ordering::Relaxed);
            }
            let problems = [
                (size > 2 * first_size.load(Ordering::Relaxed) + MOST_GROWTH, GROWS),
                (!is_saved, UNSAVED),
                (self.report.changes_structure, "makes a part join or leave"),
                (self.packer.deadlines.len() > Successor::MOST_TIMERS, TOO_MANY_TIMERS),
            ];
            problems.into_iter().filter(|problem| problem.0).for_each(|problem| probe.refuse(problem.1));
        });
        transition.local =
            self.round.locals[atomic].add(&self.packer.bytes, &mut self.room) << 1 | u32::from(self.report.is_last);
        transition.timers = self.packer.deadlines.iter().map(timer_of).collect();

        let (deadlines, mut outputs) =
            (std::mem::take(&mut self.packer.deadlines), std::mem::take(&mut self.report.outputs));
        let routed = outputs.drain(..).try_for_each(|message| self.route(Some(atomic), message, transition));
        (self.packer.deadlines, self.report.outputs) = (deadlines, outputs);
        routed
    }

    /// Puts the bench's instance of an atomic in a state.
    pub(super) fn restore(&mut self, atomic: usize, local: Local, due: TimerSet) -> Result<()> {
        let (interner, saved) = (&self.round.locals[atomic], &mut self.saved);
        Probe::with(|probe| unpack(interner.get(local >> 1, &mut self.room), due, probe, saved));
        self.bench.restore(atomic, saved).inspect_err(|_| Probe::with(|probe| probe.refuse(UNSAVED)))
    }

    pub(super) fn message(&mut self, number: u32) -> Result<Message> {
        Probe::with(|probe| unpack(self.round.messages.get(number, &mut self.room), 0, probe, &mut self.saved));
        let reader = &mut StateReader::new(&self.saved);
        Ok(Message { port: Name::new(reader.text()?), value: reader.value()? })
    }

    fn number_of(&mut self, message: &Message, receiver: Option<usize>) -> u32 {
        self.writer.clear();
        self.writer.text(&message.port);
        self.writer.value(&message.value);
        let family = receiver.map(|atomic| self.round.plan.families[atomic]);
        Probe::with(|probe| self.packer.pack(self.writer.state(), family, probe));
        self.round.messages.add(&self.packer.bytes, &mut self.room)
    }

    fn route(&mut self, sender: Option<usize>, message: Message, transition: &mut Transition) -> Result<()> {
        let (plan, mut arrivals): (_, Vec<Delivery>) = (self.round.plan, Vec::new());
        match sender {
            Some(sender) => self.watch(plan.atomics[sender].id(), Direction::Output, &message, transition),
            None if plan.model.as_coupled().is_some() => self.watch(0, Direction::Input, &message, transition),
            None => {}
        }
        self.bench.route(sender, message, &mut arrivals)?;
        for (receiver, message) in arrivals {
            let Some(atomic) = receiver else {
                self.watch(0, Direction::Output, &message, transition);
                continue;
            };
            self.watch(plan.atomics[atomic].id(), Direction::Input, &message, transition);
            transition
                .effects
                .push(Effect::Delivery { atomic: atomic as u32, message: self.number_of(&message, receiver) });
        }
        Ok(())
    }

    /// Tells the expectations that care of a message that crosses a port of the model `id`.
    fn watch(&mut self, id: usize, direction: Direction, message: &Message, transition: &mut Transition) {
        let (plan, counted) = (self.round.plan, &self.round.abstraction.counted);
        let position = counted.iter().position(|counted| counted.0 == (id, direction, message.port));
        transition.effects.extend(position.map(|position| Effect::Count(position as u32)));
        for ((expectation, &watcher), monitor) in plan.scenario.expectations.iter().zip(&plan.monitors).zip(0..) {
            if let (Check::Outputs { port, .. }, Direction::Output) = (&expectation.check, direction)
                && watcher == Monitor::Outputs(Some(id))
                && port.is_none_or(|only| only == message.port)
            {
                transition.effects.push(Effect::Output { monitor, message: self.number_of(message, None) });
            }
        }
    }

    /// Gives whether a warning that changes nothing has an unknown in its text.
    fn read_records(&mut self, atomic: u32, transition: &mut Transition) -> bool {
        let mut shows_unknown = false;
        for record in &self.report.records {
            let mark = match &record.event {
                &Event::Fired { transition } => Ok(transition),
                &Event::Entered { state } => Err(state),
                &(Event::Observe { value, .. }
                | Event::Level { value, .. }
                | Event::KeyedObserve { value, .. }
                | Event::KeyedLevel { value, .. }) => {
                    Probe::with(|probe| probe.require_finite(value));
                    continue;
                }
                Event::Warning(_) if record.event.unhandled_error().is_some() => {
                    transition.finding =
                        (!self.round.plan.scenario.allows_unhandled_errors).then(|| Finding::UnhandledError.into());
                    continue;
                }
                Event::Warning(warning) => {
                    shows_unknown |= warning.message().contains(UNKNOWN_AS_TEXT);
                    self.round.notes().warn(&without_unknowns(warning));
                    continue;
                }
                _ => continue,
            };
            if self.covered.insert((atomic, mark)) {
                self.round.notes().coverage.read(record, &self.outline);
            }
        }
        shows_unknown
    }
}

const UNSAVED: &str = "does not give out its state";
pub(super) const GROWS: &str = "has a list or a text that keeps growing";
pub(super) const TOO_MANY_TIMERS: &str = "has more than 64 timers pending at once";

/// A delay that is too long for a zone is taken to be any such delay.
fn timer_of(deadline: &Deadline) -> Option<Timer> {
    match *deadline {
        Deadline::Now => None,
        Deadline::Kept(position) => Some(Timer::Kept(position as u8)),
        Deadline::After { least, most, .. } => {
            Some(Timer::Started(Delay::new(least.min(Delay::LONGEST), most.filter(|&most| most <= Delay::LONGEST))))
        }
    }
}

fn without_unknowns(warning: &Diagnostic) -> Diagnostic {
    let mut pieces: Vec<&str> = warning.message().split(UNKNOWN_AS_TEXT).collect();
    let count = pieces.len() - 1;
    pieces[..count]
        .iter_mut()
        .for_each(|piece| *piece = piece.trim_end_matches(|c: char| c == '.' || c.is_ascii_digit()));
    warning.clone().with_message(pieces.join("…"))
}
