//! The expressions of expectations, evaluated in a state of the search.

use std::cell::RefCell;
use std::rc::Rc;

use evtick_runtime::exploration::{Doubt, NOW, Origin, Probe, Unknown, unknown_in};
use evtick_runtime::{Atomic, Direction, Name, Path, States, Time, Value, Variables};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::abstraction::Treatment;
use super::packing::TALLY;
use super::round::{Finding, Suspect};
use super::transition::Local;
use super::transition_cache::TransitionCache;
use super::ways::Ways;
use crate::query::Present;
use crate::testing::is_alike;
use crate::{Check, ExpectedOutput, Formula, Observer, Query};

/// How many answers are remembered for one expression before all are forgotten.
const MOST_REMEMBERED: usize = 200_000;

/// Whether something holds, or else what is found in place of that.
pub(super) type Answer = Result<bool, Option<Finding>>;

/// The expression of an expectation that is meant.
#[derive(Clone, Copy)]
pub(super) enum Clause {
    That,
    After,
}

/// A state, as far as expressions can see it.
#[derive(Clone, Copy)]
pub(super) struct Scene<'s> {
    pub(super) locals: &'s [Local],
    /// The messages of this instant. It is empty between instants.
    pub(super) counts: &'s [u32],
    pub(super) is_time_zero: bool,
}

struct Expression {
    query: Query,
    counts_messages: bool,
    /// The atomics that it has ever looked at.
    atomics: Vec<usize>,
    /// By the states of those, and what else it can see.
    answers: FxHashMap<SmallVec<[u32; 8]>, Answer>,
}

pub(super) struct Oracle {
    /// For each expectation, by [`Clause`].
    expressions: Vec<Vec<Expression>>,
    observer: Observer,
    key: SmallVec<[u32; 8]>,
}

impl Oracle {
    pub(super) fn new(cache: &TransitionCache) -> Oracle {
        let compile = |formula: &Formula| {
            let query = Query::of(formula).expect("the scenario has been validated");
            Expression {
                counts_messages: query.counts_messages(),
                query,
                atomics: Vec::new(),
                answers: FxHashMap::default(),
            }
        };
        let expressions = cache.round.plan.scenario.expectations.iter().map(|expectation| match &expectation.check {
            Check::Holds { that, .. } => vec![compile(that)],
            Check::Response { after, that, .. } => vec![compile(that), compile(after)],
            Check::Outputs { .. } => Vec::new(),
        });
        Oracle {
            expressions: expressions.collect(),
            observer: Observer::new(&cache.outline, Time::ZERO),
            key: SmallVec::new(),
        }
    }

    #[inline]
    pub(super) fn ask(
        &mut self,
        expectation: usize,
        clause: Clause,
        scene: Scene,
        cache: &mut TransitionCache,
    ) -> Answer {
        let expression = &mut self.expressions[expectation][clause as usize];
        expression.write_key(scene, &mut self.key);
        expression.answers.get(&self.key).copied().unwrap_or_else(|| {
            let atomics = expression.atomics.len();
            let answer = expression.evaluate(expectation, scene, &mut self.observer, cache);
            if expression.atomics.len() != atomics || expression.answers.len() == MOST_REMEMBERED {
                expression.answers.clear();
                expression.write_key(scene, &mut self.key);
            }
            expression.answers.insert(self.key.clone(), answer);
            answer
        })
    }

    /// Whether a message has the port and the value that are `expected`.
    pub(super) fn matches(
        expectation: usize,
        expected: &ExpectedOutput,
        message: u32,
        cache: &mut TransitionCache,
    ) -> Answer {
        Probe::with(|probe| probe.begin(&[], false));
        let message = cache.message(message).map_err(|_| Some(Finding::Error))?;
        match (&expected.value, unknown_in(&message.value)) {
            _ if expected.port.is_some_and(|port| port != message.port) => Ok(false),
            (None, _) => Ok(true),
            (Some(value), None) => Ok(is_alike(value, &message.value, 0.0)),
            (Some(_), Some(unknown)) => {
                let origin = Probe::with(|probe| probe.get(unknown)).map(|unknown| unknown.origin);
                let doubt = Doubt { origin, deed: "looks at", place: Some(expected.place.clone()) };
                Err(cache.round.doubt(Suspect::Expectation(expectation), doubt))
            }
        }
    }
}

impl Expression {
    #[inline]
    fn write_key(&self, scene: Scene, key: &mut SmallVec<[u32; 8]>) {
        key.clear();
        key.push(scene.is_time_zero.into());
        key.extend(self.atomics.iter().map(|&atomic| scene.locals[atomic]));
        key.extend_from_slice(if self.counts_messages { scene.counts } else { &[] });
    }

    #[inline(never)]
    fn evaluate(
        &mut self,
        expectation: usize,
        scene: Scene,
        observer: &mut Observer,
        cache: &mut TransitionCache,
    ) -> Answer {
        let (round, outline, suspect) = (cache.round, Rc::clone(&cache.outline), Suspect::Expectation(expectation));
        if let Some(place) = self.query.place_of_history() {
            let deed = "reads a statistic or a total of the whole run";
            return Err(round.doubt(suspect, Doubt { origin: None, deed, place: Some(place.clone()) }));
        }
        let mut ways = Ways::new();
        ways.explore(scene.is_time_zero, round.stop, || {
            let view = View { scene, cache: RefCell::new(cache), restored: RefCell::default() };
            let answer = self.query.holds_in(&view, &outline, observer, NOW);
            let restored = view.restored.into_inner();
            self.atomics.extend(restored.into_iter().filter(|it| !self.atomics.contains(it)).collect::<Vec<_>>());
            Probe::with(|probe| probe.conclude(answer.as_ref().err(), false));
            answer.ok()
        });
        let findings: Vec<_> = ways.doubts.into_iter().map(|doubt| round.doubt(suspect, doubt)).collect();
        match (findings.first(), ways.followed.first()) {
            (None, Some(way)) if !ways.is_cut_short => way.result.ok_or(Some(Finding::Breach(expectation))),
            _ => Err(findings.into_iter().flatten().next()),
        }
    }
}

/// A scene, for one run of an expression. An atomic is put in its state when it is first looked at.
struct View<'s, 'l, 'a> {
    scene: Scene<'s>,
    cache: RefCell<&'l mut TransitionCache<'a>>,
    restored: RefCell<Vec<usize>>,
}

impl View<'_, '_, '_> {
    fn read<R>(&self, path: &Path, read: impl FnOnce(&dyn Atomic, &dyn Fn(Name, Value) -> Value) -> R) -> Option<R> {
        let (cache, restored) = (&mut **self.cache.borrow_mut(), &mut *self.restored.borrow_mut());
        let (atomic, round) = (cache.bench.position(path)?, cache.round);
        if !restored.contains(&atomic) {
            restored.push(atomic);
            cache.restore(atomic, self.scene.locals[atomic], 0).ok()?;
        }
        let uncover = |name, value: Value| match round.abstraction.treatment((round.plan.families[atomic], name, TALLY))
        {
            Treatment::Forgotten(forgotten)
                if let Some(trace) = value.as_number().and_then(|count| forgotten.trace_of_tally(count)) =>
            {
                Probe::with(|probe| probe.add(trace)).into()
            }
            _ => value,
        };
        cache.bench.atomic(atomic).map(|instance| read(instance, &uncover))
    }
}

impl Present for View<'_, '_, '_> {
    fn states(&self, path: &Path) -> Option<States> {
        self.read(path, |atomic, _| atomic.states())
    }

    fn variable(&self, path: &Path, name: Name) -> Option<Value> {
        self.read(path, |atomic, uncover| atomic.variable(name).map(|value| uncover(name, value)))?
    }

    fn variables(&self, path: &Path) -> Option<Variables> {
        self.read(path, |atomic, uncover| {
            atomic.variables().into_iter().map(|(name, it)| (name, uncover(name, it))).collect()
        })
    }

    fn messages(&self, path: &Path, direction: Direction, port: Name) -> Option<f64> {
        let (round, atomic_port) = (self.cache.borrow().round, (path.id(), direction, port));
        let Some(position) = round.abstraction.counted.iter().position(|counted| counted.0 == atomic_port) else {
            round.notes().evidence.uncounted.push(atomic_port);
            return Some(0.0);
        };
        Some(match self.scene.counts.get(position).copied().unwrap_or(0) {
            count if count < round.abstraction.counted[position].1 => count.into(),
            count => Probe::with(|probe| {
                probe.add(Unknown::between(Origin::Count(position as u32), count.into(), Unknown::FAR).whole(true))
            }),
        })
    }
}
