//! The expectations, checked at the end of each instant just as a test checks them in one run.

use evtick_search::{Delay, Phase};
use rustc_hash::FxHashMap;

use super::global_state::GlobalState;
use super::oracle::{Answer, Clause, Oracle, Scene};
use super::plan::{Monitor, Plan};
use super::round::Finding;
use super::transition_cache::TransitionCache;
use crate::{Check, ExpectedOutput};

/// In place of the number of outputs so far: one was wrong, and the rest are not looked at.
const SPOILT: u32 = u32::MAX;

pub(super) struct Monitors<'a> {
    plan: &'a Plan<'a>,
    oracle: Oracle,
    /// By the monitor, the position in its sequence, and the message.
    matches: FxHashMap<(usize, u32, u32), Answer>,
}

/// The end of an instant, or a time at which only the scenario has something to do.
struct Moment<'m, 'a> {
    has_happened: bool,
    is_end: bool,
    /// Whether nothing more will happen, unless the environment sends something.
    is_passive: bool,
    global: &'m mut GlobalState,
    oracle: &'m mut Oracle,
    cache: &'m mut TransitionCache<'a>,
    findings: &'m mut Vec<u32>,
}

fn sequence<'a>(plan: &Plan<'a>, monitor: usize) -> &'a [ExpectedOutput] {
    if let Check::Outputs { sequence, .. } = &plan.scenario.expectations[monitor].check { sequence } else { &[] }
}

impl<'a> Monitors<'a> {
    pub(super) fn new(cache: &TransitionCache<'a>) -> Monitors<'a> {
        Monitors { plan: cache.round.plan, oracle: Oracle::new(cache), matches: FxHashMap::default() }
    }

    pub(super) fn see_output(
        &mut self,
        monitor: usize,
        message: u32,
        global: &mut GlobalState,
        cache: &mut TransitionCache,
    ) -> Option<Finding> {
        let (plan, owner) = (self.plan, self.plan.monitor_owner(monitor));
        let position = Some(std::mem::replace(global.mark(owner), SPOILT)).filter(|&position| position != SPOILT)?;
        let now = global.is_appointed.then(|| plan.agenda[*global.mark(plan.agenda_owner()) as usize].time);
        let is_timely =
            |expected: &&ExpectedOutput| expected.at.is_none_or(|at| plan.settings.resolution.time(at).ok() == now);
        let answer = sequence(plan, monitor).get(position as usize).filter(is_timely).map_or(Ok(false), |expected| {
            let matches = || Oracle::matches(monitor, expected, message, cache);
            *self.matches.entry((monitor, position, message)).or_insert_with(matches)
        });
        if answer == Ok(true) {
            *global.mark(owner) = position + 1;
        }
        answer.map_or_else(|finding| finding, |matches| (!matches).then_some(Finding::Breach(monitor)))
    }

    /// Checks all that is due, and says how the run goes on.
    pub(super) fn end_instant(
        &mut self,
        has_happened: bool,
        global: &mut GlobalState,
        cache: &mut TransitionCache<'a>,
        findings: &mut Vec<u32>,
    ) -> Phase {
        let (plan, owner) = (self.plan, self.plan.agenda_owner());
        let kept = global.is_appointed.then(|| &plan.agenda[*global.mark(owner) as usize]);
        *global.mark(owner) += u32::from(kept.is_some());
        let past = *global.mark(owner) as usize;
        let is_final = global.is_stopped || kept.is_some_and(|kept| kept.is_until);
        let is_passive = has_happened && global.is_passive() && past >= plan.past_inputs && !global.is_stopped;
        let is_end = is_final || (is_passive && plan.settings.until.is_none());
        let moment =
            &mut Moment { has_happened, is_end, is_passive, global, oracle: &mut self.oracle, cache, findings };
        for (position, &monitor) in plan.monitors.iter().enumerate() {
            let (breach, breach_at_end) = (Finding::Breach(position), Finding::BreachAtEnd(position));
            match monitor {
                Monitor::Always if has_happened => moment.require(position, true, breach),
                Monitor::End if is_end => moment.require(position, true, breach_at_end),
                Monitor::At(at) if kept.is_some_and(|kept| kept.time == at) => moment.require(position, true, breach),
                Monitor::At(at) if is_final && plan.agenda[..past].iter().all(|kept| kept.time != at) => {
                    moment.findings.push(breach_at_end.into());
                }
                Monitor::Response(within) => moment.await_response(position, plan.monitor_owner(position), within),
                Monitor::Outputs(sender) => moment.count_outputs(position, plan, sender.is_some()),
                Monitor::Always | Monitor::End | Monitor::At(_) => {}
            }
        }
        if let Some(next) = plan.agenda.get(past).filter(|_| kept.is_some() && !is_final) {
            global.start(owner, next.delay);
        }
        match (is_final, has_happened) {
            (false, _) => Phase::Waiting,
            (true, true) => Phase::Final,
            (true, false) => Phase::Over,
        }
    }
}

impl Moment<'_, '_> {
    /// `None` if there is a finding in place of an answer. Without `is_now`, it is asked of a time after the instant.
    #[inline]
    fn ask(&mut self, expectation: usize, clause: Clause, is_now: bool) -> Option<bool> {
        let global = &*self.global;
        let counts = if is_now { &global.counts[..] } else { &[] };
        let scene = Scene { locals: &global.locals, counts, is_time_zero: global.is_time_zero && is_now };
        let answer = self.oracle.ask(expectation, clause, scene, self.cache);
        answer.map_err(|finding| self.findings.extend(finding.map(u32::from))).ok()
    }

    #[inline]
    fn require(&mut self, expectation: usize, is_now: bool, finding: Finding) {
        if self.ask(expectation, Clause::That, is_now) == Some(false) {
            self.findings.push(finding.into());
        }
    }

    /// The monitor's mark says whether the trigger has been true since the last instant. It waits while it has a timer.
    fn await_response(&mut self, expectation: usize, owner: u32, within: Option<Delay>) {
        if self.has_happened {
            let is_triggered = self.ask(expectation, Clause::After, true) == Some(true);
            let lasts = is_triggered && self.ask(expectation, Clause::After, false) == Some(true);
            let was_triggered = std::mem::replace(self.global.mark(owner), lasts.into()) == 1;
            if self.ask(expectation, Clause::That, true) != Some(false) {
                self.global.cancel(owner);
            } else if is_triggered && !was_triggered && self.global.timers_of(owner).is_empty() {
                self.global.start(owner, within);
            }
        }
        let has_until = self.cache.round.plan.settings.until.is_some();
        if self.global.take_due(owner) {
            self.require(expectation, true, Finding::Breach(expectation));
        } else if self.is_passive && has_until && !self.global.timers_of(owner).is_empty() {
            // The run may end before the time is up, but no response will ever come.
            self.require(expectation, false, Finding::BreachAtEnd(expectation));
        }
    }

    fn count_outputs(&mut self, monitor: usize, plan: &Plan, has_sender: bool) {
        let seen = *self.global.mark(plan.monitor_owner(monitor)) as usize;
        if self.is_end && (!has_sender || seen < sequence(plan, monitor).len()) {
            self.findings.push(Finding::BreachAtEnd(monitor).into());
        }
    }
}
