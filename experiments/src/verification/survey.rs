//! The search of one point, round by round, on a thread of its own.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use evtick_runtime::Diagnostic;
use evtick_runtime::exploration::Doubt;
use evtick_search::{Interner, Phase, Search, walk};

use super::abstraction::{Abstraction, Site};
use super::bounds::{Bounds, Progress};
use super::explorer::Explorer;
use super::global_state::GlobalState;
use super::plan::{Plan, family};
use super::round::{Finding, Round, Suspect};
use super::witness::Witness;
use crate::Coverage;

/// A random walk comes first, since it shows at little cost most of what the abstraction has to learn.
const STEPS_OF_THE_WALK: usize = 1000;
/// A search that has stored less is started again for any gain.
const YOUNG: usize = 500;
/// Once the verdict cannot be that all holds, the search goes on for this many nodes, to decide what else it can.
const AFTERMATH: u64 = 30_000;

/// Why a search was not finished.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cutoff {
    States,
    Memory,
    /// From outside, or by the steps from a few states filling the memory.
    Stopped,
    /// It had found enough.
    Aftermath,
}

/// What the search of one point has found.
pub(super) struct Survey {
    pub(super) progress: Progress,
    /// The distinct states of the atomics between instants.
    pub(super) states: usize,
    pub(super) cutoff: Option<Cutoff>,
    /// An instant that cannot end has no finding.
    pub(super) failures: Vec<(Option<Finding>, Option<Witness>)>,
    pub(super) doubts: Vec<(Suspect, Doubt)>,
    pub(super) coverage: Coverage,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) forgotten: Vec<String>,
    /// The variables that are kept and have many values.
    pub(super) restless: Vec<String>,
    /// The atomic with the most states of its own, and how many.
    pub(super) largest: Option<(usize, usize)>,
}

/// What the searching thread and the one that waits for it share.
#[derive(Default)]
pub(super) struct Control {
    pub(super) stop: AtomicBool,
    pub(super) progress: Mutex<Progress>,
}

impl Survey {
    /// Takes over this thread, which can run no model in the ordinary way afterwards.
    pub(super) fn make(plan: &Plan, bounds: &Bounds, threads: usize, control: &Control) -> Survey {
        let mut abstraction = Abstraction::default();
        loop {
            let round = Round::new(plan, &abstraction, &control.stop);
            let mut explorer = Explorer::new(&round);
            if let Some((search, cutoff)) = search(&mut explorer, bounds, threads, control) {
                return Survey::conclude(&search, cutoff, &mut explorer);
            }
            let evidence = std::mem::take(&mut round.notes().evidence);
            drop(explorer);
            abstraction.revise(evidence);
        }
    }

    /// Whether it is complete, and has found nothing.
    pub(super) fn is_clean(&self) -> bool {
        self.cutoff.is_none() && self.failures.is_empty() && self.doubts.is_empty()
    }

    fn conclude(search: &Search, cutoff: Option<Cutoff>, explorer: &mut Explorer) -> Survey {
        let round = explorer.cache.round;
        let (plan, progress) = (round.plan, Progress::of(search, round));
        let trap = search.trail_to_trap(explorer, round.stop);
        let is_stopped = round.stop.swap(false, Ordering::Relaxed);
        if is_stopped {
            explorer.cache.forget();
        }
        let mut failures: Vec<_> = trap.into_iter().map(|trail| (None, Witness::of(trail, explorer))).collect();
        let mut doubts = Vec::new();
        for number in search.findings() {
            match Finding::from(number) {
                Finding::Doubt(position) => doubts.push(round.notes().doubts[position].clone()),
                finding => {
                    let trail = search.trail_to(number, explorer);
                    failures.push((Some(finding), trail.and_then(|trail| Witness::of(trail, explorer))));
                }
            }
        }
        let notes = round.notes();
        let sizes = round.locals.iter().map(|interner| interner.count()).enumerate();
        Survey {
            progress,
            states: count_states(search, plan),
            cutoff: cutoff.or((is_stopped || !search.is_complete()).then_some(Cutoff::Stopped)),
            failures,
            doubts,
            coverage: notes.coverage.clone(),
            warnings: notes.warnings().cloned().collect(),
            forgotten: names(round.abstraction.forgotten(), plan),
            restless: names(notes.evidence.restless(), plan),
            largest: sizes.rev().max_by_key(|size| size.1),
        }
    }
}

/// One round. `None` if its abstraction has to be revised.
fn search(
    explorer: &mut Explorer,
    bounds: &Bounds,
    threads: usize,
    control: &Control,
) -> Option<(Search, Option<Cutoff>)> {
    let (round, is_stopped) = (explorer.cache.round, || control.stop.load(Ordering::Relaxed));
    walk(explorer, 0, STEPS_OF_THE_WALK, || !is_stopped() && !round.is_outdated(true));
    if round.is_outdated(false) && !is_stopped() {
        return None;
    }
    let (mut cutoff, mut last, mut is_outdated) = (None, None, false);
    let goes_on = |search: &Search| {
        let progress = Progress::of(search, round);
        control.progress.lock().into_iter().for_each(|mut shown| *shown = progress);
        if last.is_none() && is_settled(search, round) {
            last = Some((progress.stored + AFTERMATH, progress.steps + 30 * AFTERMATH));
        }
        let limits = [
            (progress.stored > bounds.states, Cutoff::States),
            (progress.bytes > bounds.memory, Cutoff::Memory),
            (last.is_some_and(|last| progress.stored > last.0 || progress.steps > last.1), Cutoff::Aftermath),
            (round.plan.is_trial && search.findings().next().is_some(), Cutoff::Aftermath),
        ];
        cutoff = limits.into_iter().find(|limit| limit.0).map(|limit| limit.1);
        is_outdated = round.is_outdated(search.nodes() > YOUNG);
        cutoff.is_none() && !is_outdated
    };
    let search = Search::run(explorer, || Explorer::new(round), threads, &control.stop, goes_on);
    (is_stopped() || !is_outdated).then_some((search, cutoff))
}

impl Progress {
    fn of(search: &Search, round: &Round) -> Progress {
        let bytes = (search.bytes() + round.bytes()) as u64;
        Progress { stored: search.nodes() as u64, waiting: search.waiting() as u64, steps: search.steps(), bytes }
    }
}

/// Whether a failure has been found, or a part of the model that cannot be followed.
fn is_settled(search: &Search, round: &Round) -> bool {
    search.findings().any(|number| match Finding::from(number) {
        Finding::Doubt(position) => matches!(round.notes().doubts[position].0, Suspect::Model(_)),
        _ => true,
    })
}

fn count_states(search: &Search, plan: &Plan) -> usize {
    let between_instants = search.states().filter(|state| state.1 != Phase::Urgent);
    if !plan.adds_state() {
        return between_instants.count();
    }
    let mut distinct = Interner::default();
    between_instants.for_each(|(state, _)| _ = distinct.add(GlobalState::essence(state, plan.atomics.len())));
    distinct.count()
}

/// Such as `cpu.completed`, in order.
fn names(sites: impl Iterator<Item = Site>, plan: &Plan) -> Vec<String> {
    let name = |(atomic, variable, _): Site| match (family(&plan.atomics[atomic as usize]), variable.as_str()) {
        (owner, "ev:message") if owner.is_empty() => "messages".to_owned(),
        (owner, "ev:message") => format!("messages in {owner}"),
        (owner, variable) if owner.is_empty() => variable.to_owned(),
        (owner, variable) => format!("{owner}.{variable}"),
    };
    sites.map(name).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
