//! A scenario as a system to search: the engines' cycles, with every choice left open.

use evtick_runtime::exploration::{Action, Doubt};
use evtick_search::{Choices, Delay, Phase, Successor, System, Timer, TimerSet};
use smallvec::SmallVec;

use super::global_state::{GlobalState, Pending};
use super::monitors::Monitors;
use super::round::{Round, Suspect};
use super::stuttering::Stuttering;
use super::transition::{Effect, Recipe, Situation};
use super::transition_cache::{TOO_MANY_TIMERS, TransitionCache};

/// A step runs on through the cycles of an instant, since most of the states within one are not worth storing. It ends
/// sooner after so many cycles, or so many that have branched, so that loops are noticed and branches meet again.
const MOST_CYCLES: u32 = 32;
const MOST_BRANCHINGS: u32 = 3;

/// The step has led nowhere.
struct Over;

/// One thing that the model did in a step.
pub(super) struct Entry {
    pub(super) situation: Situation,
    pub(super) recipe: Recipe,
    /// The cycle, counted from the first of the step. Start-up has none.
    pub(super) cycle: Option<u32>,
}

pub(super) struct Explorer<'a> {
    round: &'a Round<'a>,
    pub(super) cache: TransitionCache<'a>,
    monitors: Monitors<'a>,
    pub(super) global: GlobalState,
    /// Under Classic DEVS, each atomic's rank.
    ranks: Option<Vec<usize>>,
    /// The receiver and the number of each message of this cycle, in the order sent.
    mail: Vec<(u32, u32)>,
    findings: Vec<u32>,
    cycle: Option<u32>,
    has_branched: bool,
    is_hasty: bool,
    stuttering: Stuttering,
    /// Whether the step began an instant after time 0, in a search.
    may_idle: bool,
    /// What the model does, while a trail is being followed.
    pub(super) journal: Option<Vec<Entry>>,
}

impl System for Explorer<'_> {
    fn first(&mut self, choices: &mut Choices, to: &mut Successor) {
        (self.global, self.cycle, self.is_hasty) = (GlobalState::new(self.round), None, false);
        self.may_idle = false;
        let phase = self.start(choices).and_then(|()| self.run(true, choices));
        self.finish(phase, to);
    }

    fn next(&mut self, state: &[u8], due: TimerSet, choices: &mut Choices, to: &mut Successor) {
        (self.is_hasty, self.may_idle) = (false, due != 0 && self.journal.is_none());
        if self.may_idle && !choices.is_first() && self.stuttering.is_repeated(choices) {
            return to.phase = Phase::Over;
        }
        self.global.load(state, due);
        if self.may_idle {
            if choices.is_first() {
                self.stuttering.begin(state, due, &self.global);
            }
            self.stuttering.take(&self.global);
        }
        let is_under_way = self.global.is_under_way;
        if !is_under_way {
            self.take_inputs(choices);
        }
        let phase = self.run(is_under_way, choices);
        self.finish(phase, to);
    }
}

impl<'a> Explorer<'a> {
    pub(super) fn new(round: &'a Round<'a>) -> Explorer<'a> {
        let cache = TransitionCache::new(round);
        let ranks = cache.bench.preference().map(|order| {
            let mut ranks = vec![0; order.len()];
            order.into_iter().enumerate().for_each(|(rank, atomic)| ranks[atomic] = rank);
            ranks
        });
        let (monitors, global) = (Monitors::new(&cache), GlobalState::new(round));
        let (mail, findings, cycle, has_branched, is_hasty, stuttering, may_idle, journal) = Default::default();
        Explorer {
            round,
            cache,
            monitors,
            global,
            ranks,
            mail,
            findings,
            cycle,
            has_branched,
            is_hasty,
            stuttering,
            may_idle,
            journal,
        }
    }

    fn finish(&mut self, phase: Result<Phase, Over>, to: &mut Successor) {
        self.mail.clear();
        to.findings.append(&mut self.findings);
        let mut phase = phase.unwrap_or(Phase::Over);
        if self.global.timers.len() > Successor::MOST_TIMERS {
            let doubt = Doubt { origin: None, deed: TOO_MANY_TIMERS, place: None };
            to.findings.extend(self.round.doubt(Suspect::Model(None), doubt).map(u32::from));
            self.global.timers.clear();
            phase = Phase::Over;
        }
        self.global.store(phase, to);
    }

    fn start(&mut self, choices: &mut Choices) -> Result<(), Over> {
        let plan = self.round.plan;
        (0..plan.agenda_owner()).try_for_each(|atomic| self.act(atomic, Action::Start, &[], choices).map(drop))?;
        plan.agenda.first().into_iter().for_each(|first| self.global.start(plan.agenda_owner(), first.delay));
        for sender in (0..plan.senders.len()).filter(|&sender| plan.senders[sender].count != Some(0)) {
            self.global.start(plan.sender_owner(sender), (!choices.flip()).then(|| Delay::new(0, None)));
        }
        self.take_inputs(choices);
        Ok(())
    }

    /// Collects what comes from outside at this instant.
    fn take_inputs(&mut self, choices: &mut Choices) {
        let (plan, global) = (self.round.plan, &mut self.global);
        global.is_appointed = global.take_due(plan.agenda_owner());
        if global.is_appointed {
            let appointment = &plan.agenda[*global.mark(plan.agenda_owner()) as usize];
            global.inputs.extend(&appointment.inputs);
        }
        for (position, sender) in plan.senders.iter().enumerate() {
            let owner = plan.sender_owner(position);
            if !global.take_due(owner) {
                continue;
            }
            let left = sender.count.map_or(u32::MAX, |count| count - *global.mark(owner));
            let burst = 1 + choices.pick(sender.burst.min(left) as usize) as u32;
            // Their order makes no difference here, since every order of every bag is tried.
            let mut message = sender.messages.start;
            for _ in 0..burst {
                message += choices.pick((sender.messages.end - message) as usize) as u32;
                global.inputs.push(message);
            }
            let goes_on = burst < left && !(sender.may_stop && choices.flip());
            *global.mark(owner) = if goes_on && sender.count.is_some() { *global.mark(owner) + burst } else { 0 };
            if goes_on {
                global.start(owner, Some(sender.gap));
            }
        }
    }

    /// Runs cycles to the end of the instant, or to where the step should end.
    fn run(&mut self, has_happened: bool, choices: &mut Choices) -> Result<Phase, Over> {
        let (mut cycles, mut branchings) = (0, 0);
        while !self.global.inputs.is_empty() || self.global.imminent().next().is_some() {
            if self.is_hasty || cycles == MOST_CYCLES || branchings == MOST_BRANCHINGS {
                return Ok(Phase::Urgent);
            }
            (self.cycle, self.has_branched) = (Some(cycles), false);
            self.run_cycle(choices)?;
            (cycles, branchings) = (cycles + 1, branchings + u32::from(self.has_branched));
        }
        let has_happened = has_happened || cycles > 0;
        if self.may_idle && self.findings.is_empty() {
            self.stuttering.finish(&self.global, has_happened, choices);
        }
        Ok(self.monitors.end_instant(has_happened, &mut self.global, &mut self.cache, &mut self.findings))
    }

    fn run_cycle(&mut self, choices: &mut Choices) -> Result<(), Over> {
        let imminent = self.imminent();
        self.admit_inputs(choices)?;
        let mut owing = SmallVec::<[u32; 8]>::new();
        for atomic in imminent {
            if self.act(atomic, Action::Expire, &[], choices)? {
                owing.push(atomic);
            }
        }
        let mut mail = std::mem::take(&mut self.mail);
        mail.sort_by_key(|letter| letter.0);
        for bag in mail.chunk_by(|a, b| a.0 == b.0) {
            let atomic = bag[0].0;
            let owes = owing.iter().position(|&it| it == atomic).map(|position| owing.remove(position)).is_some();
            self.act(atomic, if owes { Action::Confluent } else { Action::External }, bag, choices)?;
        }
        mail.clear();
        self.mail = mail;
        owing.into_iter().try_for_each(|atomic| self.act(atomic, Action::Internal, &[], choices).map(drop))
    }

    /// The atomics that expire in the next cycle.
    fn imminent(&self) -> SmallVec<[u32; 8]> {
        let (global, has_inputs) = (&self.global, !self.global.inputs.is_empty());
        let is_last = |&atomic: &u32| global.locals[atomic as usize] & 1 == 1;
        let are_last = !has_inputs && global.imminent().all(|atomic| is_last(&atomic));
        let due = global.imminent().filter(|atomic| is_last(atomic) == are_last);
        let mut imminent: SmallVec<[u32; 8]> = match &self.ranks {
            Some(ranks) => {
                due.min_by_key(|&atomic| ranks[atomic as usize]).filter(|_| !has_inputs).into_iter().collect()
            }
            None => due.collect(),
        };
        imminent.dedup();
        imminent
    }

    /// Under Classic DEVS one comes in: the first of the scenario's own, or any of the environment's.
    fn admit_inputs(&mut self, choices: &mut Choices) -> Result<(), Over> {
        let (own, is_classic) = (self.round.plan.scenario.inputs.len() as u32, self.ranks.is_some());
        while !self.global.inputs.is_empty() {
            let inputs = &mut self.global.inputs;
            let skipped = inputs[1..].iter().take_while(|&&input| is_classic && input < own).count();
            let chosen = if is_classic { choices.pick(inputs.len() - skipped) } else { 0 };
            let local = inputs.remove(if chosen == 0 { 0 } else { skipped + chosen });
            let is_time_zero = self.global.is_time_zero;
            self.apply(
                Situation { action: None, is_time_zero, atomic: 0, local, due: 0, bag: SmallVec::new() },
                choices,
            )?;
            if is_classic {
                break;
            }
        }
        Ok(())
    }

    /// Gives whether the atomic still owes a transition.
    fn act(&mut self, atomic: u32, action: Action, bag: &[(u32, u32)], choices: &mut Choices) -> Result<bool, Over> {
        if self.may_idle {
            self.stuttering.touch(atomic, choices);
        }
        let global = &self.global;
        let timers = global.timers[global.timers_of(atomic)].iter().rev();
        let situation = Situation {
            action: Some(action),
            is_time_zero: global.is_time_zero,
            atomic,
            local: global.locals[atomic as usize],
            due: timers.fold(0, |due, pending| due << 1 | TimerSet::from(pending.timer.is_none())),
            bag: bag.iter().map(|letter| letter.1).collect(),
        };
        self.apply(situation, choices)
    }

    fn apply(&mut self, situation: Situation, choices: &mut Choices) -> Result<bool, Over> {
        let outcomes = self.cache.outcomes(&situation);
        let outcome = &outcomes[choices.pick(outcomes.len())];
        let (transition, owner, is_of_atomic) = (&outcome.transition, situation.atomic, situation.action.is_some());
        let entry = self.journal.as_mut().map(|journal| {
            journal.push(Entry { situation, recipe: outcome.recipe.clone(), cycle: self.cycle });
            journal.len() as u32 - 1
        });
        self.findings.extend(transition.finding);
        if transition.is_over {
            return Err(Over);
        }
        self.has_branched |= outcomes.len() > 1;
        self.is_hasty |= outcome.is_hasty;
        let global = &mut self.global;
        if is_of_atomic {
            let own = global.timers_of(owner);
            let pending = |(timer, position): (&Option<Timer>, u8)| match *timer {
                Some(Timer::Kept(earlier)) => global.timers[own.start + usize::from(earlier)],
                timer => Pending { owner, timer, source: entry.map(|entry| (entry, position)) },
            };
            let timers: SmallVec<[Pending; 2]> = transition.timers.iter().zip(0..).map(pending).collect();
            global.replace_timers(own, &timers);
            global.locals[owner as usize] = transition.local;
            global.is_stopped |= transition.stops;
        }
        for &effect in &transition.effects {
            match effect {
                Effect::Delivery { atomic, message } => self.mail.push((atomic, message)),
                Effect::Count(position) => {
                    let (count, most) =
                        (&mut global.counts[position as usize], self.round.abstraction.counted[position as usize].1);
                    *count = most.min(*count + 1);
                }
                Effect::Output { monitor, message } => {
                    let finding = self.monitors.see_output(monitor as usize, message, global, &mut self.cache);
                    self.findings.extend(finding.map(u32::from));
                }
            }
        }
        Ok(transition.owes_transition)
    }
}
