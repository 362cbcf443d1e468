//! A state of the search: the atomics' states by their numbers, whose timers are pending, and what watchers remember.

use std::ops::Range;

use evtick_search::{Delay, Phase, Successor, Timer, TimerSet};

use super::round::Round;
use super::transition::Local;
use super::varint::{put, take};

#[derive(Clone, Copy)]
pub(super) struct Pending {
    /// See [`Plan::agenda_owner`](super::plan::Plan::agenda_owner).
    pub(super) owner: u32,
    /// `None` if it is due now.
    pub(super) timer: Option<Timer>,
    /// For one that an atomic has started, the entry of the journal and its position there.
    pub(super) source: Option<(u32, u8)>,
}

pub(super) struct GlobalState {
    pub(super) locals: Vec<Local>,
    /// In the order of their owners.
    pub(super) timers: Vec<Pending>,
    /// A number for each owner that is no atomic: the next appointment, messages sent, or a monitor's state.
    marks: Vec<u32>,
    /// The rest lasts for an instant. Its messages so far, on the ports that are counted.
    pub(super) counts: Vec<u32>,
    /// The inputs that have yet to come in.
    pub(super) inputs: Vec<u32>,
    pub(super) is_under_way: bool,
    pub(super) is_time_zero: bool,
    pub(super) is_appointed: bool,
    pub(super) is_stopped: bool,
}

impl GlobalState {
    pub(super) fn new(round: &Round) -> GlobalState {
        let plan = round.plan;
        GlobalState {
            locals: vec![0; plan.atomics.len()],
            timers: Vec::new(),
            marks: vec![0; 1 + plan.senders.len() + plan.monitors.len()],
            counts: vec![0; round.abstraction.counted.len()],
            inputs: Vec::new(),
            is_under_way: true,
            is_time_zero: true,
            is_appointed: false,
            is_stopped: false,
        }
    }

    /// The bytes of `state` that say what its `atomics` are in.
    pub(super) fn essence(state: &[u8], atomics: usize) -> &[u8] {
        let mut rest = state;
        (0..atomics).for_each(|_| _ = take(&mut rest));
        &state[..state.len() - rest.len()]
    }

    pub(super) fn load(&mut self, mut state: &[u8], due: TimerSet) {
        let state = &mut state;
        for numbers in [&mut self.locals, &mut self.marks] {
            numbers.iter_mut().for_each(|number| *number = take(state) as u32);
        }
        self.timers.clear();
        let mut position = 0;
        for _ in 0..take(state) {
            let (owner, was_due) = (take(state), state.split_off_first() == Some(&1));
            let timer = (!was_due && due >> position & 1 == 0).then_some(Timer::Kept(position));
            self.timers.push(Pending { owner: owner as u32, timer, source: None });
            position += u8::from(!was_due);
        }
        // Between instants the bytes end here, and what is past their end reads as 0.
        let flags = take(state);
        [self.is_under_way, self.is_time_zero, self.is_appointed, self.is_stopped] =
            [1, 2, 4, 8].map(|bit| flags & bit != 0);
        self.counts.iter_mut().for_each(|count| *count = take(state) as u32);
        self.inputs.clear();
        self.inputs.extend(std::iter::from_fn(|| (!state.is_empty()).then(|| take(state) as u32)));
    }

    pub(super) fn store(&self, phase: Phase, to: &mut Successor) {
        let state = &mut to.state;
        self.locals.iter().chain(&self.marks).for_each(|&number| put(state, number));
        put(state, self.timers.len() as u64);
        for pending in &self.timers {
            put(state, pending.owner);
            state.push(pending.timer.is_none().into());
            to.timers.extend(pending.timer);
        }
        match phase {
            Phase::Urgent => {
                let flags = [true, self.is_time_zero, self.is_appointed, self.is_stopped];
                state.push(flags.into_iter().zip([1, 2, 4, 8]).map(|(flag, bit)| u8::from(flag) * bit).sum());
                self.counts.iter().chain(&self.inputs).for_each(|&number| put(state, number));
            }
            Phase::Final => state.push(8),
            Phase::Waiting | Phase::Over => {}
        }
        to.phase = phase;
    }

    /// All that it holds at the end of an instant, but for the atomics and the timers.
    pub(super) fn watched(&self) -> impl Iterator<Item = u32> {
        self.marks.iter().chain(&self.counts).copied().chain([self.is_appointed.into(), self.is_stopped.into()])
    }

    pub(super) fn mark(&mut self, owner: u32) -> &mut u32 {
        &mut self.marks[owner as usize - self.locals.len()]
    }

    /// Where the timers of `owner` are.
    #[inline]
    pub(super) fn timers_of(&self, owner: u32) -> Range<usize> {
        let start = self.timers.iter().take_while(|pending| pending.owner < owner).count();
        start..start + self.timers[start..].iter().take_while(|pending| pending.owner == owner).count()
    }

    /// Gives an owner that has at most one timer one that is due after `delay`, or else now.
    pub(super) fn start(&mut self, owner: u32, delay: Option<Delay>) {
        self.replace_timers(
            self.timers_of(owner),
            &[Pending { owner, timer: delay.map(Timer::Started), source: None }],
        );
    }

    #[inline]
    pub(super) fn replace_timers(&mut self, old: Range<usize>, new: &[Pending]) {
        match (old.len(), new) {
            (length, _) if length == new.len() => self.timers[old].copy_from_slice(new),
            (0, &[one]) => self.timers.insert(old.start, one),
            (1, []) => _ = self.timers.remove(old.start),
            _ => drop(self.timers.splice(old, new.iter().copied())),
        }
    }

    pub(super) fn cancel(&mut self, owner: u32) {
        self.timers.drain(self.timers_of(owner));
    }

    /// Takes away the timer of such an owner if it is due, and says whether it was.
    pub(super) fn take_due(&mut self, owner: u32) -> bool {
        let position = self.timers.iter().position(|pending| pending.owner == owner && pending.timer.is_none());
        position.map(|position| self.timers.remove(position)).is_some()
    }

    /// The atomics that are due, each once for every timer.
    pub(super) fn imminent(&self) -> impl Iterator<Item = u32> + Clone {
        let of_atomics = self.timers.iter().take_while(|pending| (pending.owner as usize) < self.locals.len());
        of_atomics.filter(|pending| pending.timer.is_none()).map(|pending| pending.owner)
    }

    /// Whether no atomic will do anything by itself.
    pub(super) fn is_passive(&self) -> bool {
        self.timers.first().is_none_or(|pending| pending.owner as usize >= self.locals.len())
    }
}
