//! Finding an outcome that depends on the order within a bag.
//!
//! A plain run and a shuffled one go step by step. Until something that others can see differs, every atomic gets the
//! same bags in both, so the first atomic that differs does so because of the order in one of its own bags.

use std::collections::BTreeMap;

use evtick_runtime::{
    Diagnostic, Event, Message, Name, Path, Record, Recording, Result, Simulation, Transition, TransitionKind, Value,
};

use super::Failure;
use super::sequence::is_alike;
use crate::Run;
use crate::workers::Starter;

/// Numbers that were summed in another order may differ by this fraction.
const ROUNDING: f64 = 1e-12;

/// A bag that came in another order.
#[derive(Clone)]
struct Reordering {
    plain: Record,
    shuffled: Vec<Message>,
}

/// The two instances of one atomic.
#[derive(Default)]
struct Twins {
    /// The variables that it starts with. Those that appear later, as a loop's item does, are scratch.
    declared: Vec<Name>,
    latest: Option<Reordering>,
    /// The bag since which their variables have differed, and how they differ now.
    parted: Option<(Reordering, Difference)>,
}

#[derive(Clone)]
struct Difference {
    model: Option<Path>,
    time: f64,
    plain: String,
    shuffled: String,
}

fn describe_bag(bag: &[Message]) -> String {
    let describe = |Message { port, value }: &Message| match value {
        Value::Null => port.to_string(),
        value => format!("{port} {}", value.brief()),
    };
    bag.iter().map(describe).collect::<Vec<_>>().join(", ")
}

/// Something that an atomic did and others can see.
struct Effect<'a> {
    model: &'a Path,
    what: String,
    value: Value,
}

/// The effects of a step, in an order that does not depend on the order within bags.
fn effects(records: &[Record]) -> Vec<Effect<'_>> {
    let effects = records.iter().filter_map(|record| {
        let (what, value) = match &record.event {
            Event::Output(message) => (format!("output `{}` with", message.port), message.value.clone()),
            Event::Observe { name, value } => (format!("sample `{name}` of"), Value::Number(*value)),
            Event::KeyedObserve { name, key, value } => {
                (format!("sample `{name}` for {key} of"), Value::Number(*value))
            }
            Event::Transition(to) => (format!("state `{}` until", to.states), to.next.unwrap_or(f64::INFINITY).into()),
            _ => return None,
        };
        Some(Effect { model: &record.model, what, value })
    });
    let mut effects: Vec<_> = effects.collect();
    effects.sort_by_cached_key(|effect| (rank(effect.model), effect.what.clone(), effect.value.to_string()));
    effects
}

/// The root comes last, since what leaves it only repeats what an atomic sent.
fn rank(model: &Path) -> (bool, usize) {
    (model.is_root(), model.id())
}

fn first_difference(plain: &[Record], shuffled: &[Record], time: f64) -> Option<Difference> {
    let (plain, shuffled) = (effects(plain), effects(shuffled));
    let is_same = |at: &usize| match (plain.get(*at), shuffled.get(*at)) {
        (Some(a), Some(b)) => a.model == b.model && a.what == b.what && is_alike(&a.value, &b.value, ROUNDING),
        _ => false,
    };
    let at = (0..plain.len().max(shuffled.len())).find(|at| !is_same(at))?;
    let models = plain.get(at).into_iter().chain(shuffled.get(at)).map(|effect| effect.model);
    let model = models.min_by_key(|model| rank(model))?;
    let [plain, shuffled] = [&plain, &shuffled].map(|side| {
        let effect = side.get(at).filter(|effect| effect.model == model);
        effect.map_or("nothing".into(), |effect| format!("{} {}", effect.what, effect.value.brief()))
    });
    Some(Difference { model: Some(model.clone()), time, plain, shuffled })
}

impl Twins {
    fn compare(&mut self, record: &Record, plain: &Transition, shuffled: &Transition) {
        let variables = plain.variables.as_deref().unwrap_or_default();
        if plain.kind == TransitionKind::Init {
            self.declared = variables.iter().map(|variable| variable.0).collect();
        }
        let is_same = |(a, b): (&Message, &Message)| a.port == b.port && is_alike(&a.value, &b.value, 0.0);
        if !plain.inputs.iter().zip(&shuffled.inputs).all(is_same) {
            self.latest = Some(Reordering { plain: record.clone(), shuffled: shuffled.inputs.clone() });
        }
        let mut pairs = variables.iter().zip(shuffled.variables.iter().flatten());
        let differing = pairs.find(|(a, b)| !is_alike(&a.1, &b.1, ROUNDING) && self.declared.contains(&a.0));
        let since = self.parted.take().map(|parted| parted.0).or_else(|| differing.and(self.latest.clone()));
        self.parted = since.zip(differing.map(|(a, b)| {
            let [plain, shuffled] = [a, b].map(|(name, value)| format!("{name} = {}", value.brief()));
            Difference { model: Some(record.model.clone()), time: record.time, plain, shuffled }
        }));
    }

    fn culprit(&self) -> Option<&Reordering> {
        self.parted.as_ref().map(|parted| &parted.0).or(self.latest.as_ref())
    }
}

fn transitions(records: &[Record]) -> impl Iterator<Item = (&Record, &Transition)> {
    records.iter().filter_map(|record| match &record.event {
        Event::Transition(transition) => Some((record, transition)),
        _ => None,
    })
}

fn step(simulation: &mut Simulation) -> (Result<bool>, Vec<Record>) {
    (simulation.step(), simulation.records().collect())
}

/// Runs with every bag reordered by `seed`. `None` if that makes no difference, or if it was told to stop.
pub(super) fn check(starter: &mut Starter, run: Run, seed: u64, should_stop: &dyn Fn() -> bool) -> Option<Failure> {
    let mut recording = Recording::default();
    (recording.logs, recording.variables, recording.measures) = (false, true, true);
    let mut plain = starter.start(run, recording, None).ok()?;
    let mut shuffled = starter.start(run, recording, Some(seed)).ok()?;
    let mut atomics: BTreeMap<usize, Twins> = BTreeMap::new();
    let difference = loop {
        let ((goes_on, ours), (also_goes_on, theirs)) = (step(&mut plain), step(&mut shuffled));
        // An error of the plain run is reported by itself.
        let goes_on = goes_on.ok().filter(|_| !should_stop())?;
        for ((record, a), (other, b)) in transitions(&ours).zip(transitions(&theirs)) {
            if record.model == other.model {
                atomics.entry(record.model.id()).or_default().compare(record, a, b);
            }
        }
        if let Err(error) = also_goes_on {
            let model = error.occasion().and_then(|occasion| shuffled.find(&occasion.path).ok());
            // The transition that failed has no record, but the plain run shows its bag.
            let bag =
                transitions(&ours).find(|(record, to)| Some(&record.model) == model.as_ref() && to.inputs.len() > 1);
            if let Some((record, _)) = bag {
                atomics.entry(record.model.id()).or_default().latest =
                    Some(Reordering { plain: record.clone(), shuffled: Vec::new() });
            }
            break Difference { model, time: shuffled.now(), plain: "no error".into(), shuffled: error.to_string() };
        }
        if let Some(difference) = first_difference(&ours, &theirs, plain.now()) {
            break difference;
        }
        if !goes_on {
            let parted = atomics.values().filter_map(|twins| twins.parted.as_ref());
            break parted.min_by_key(|(bag, _)| (bag.plain.instant, bag.plain.cycle))?.1.clone();
        }
    };
    let culprit = difference.model.as_ref().and_then(|model| atomics.get(&model.id())?.culprit());
    Some(failure(run, seed, &difference, culprit))
}

fn failure(run: Run, seed: u64, difference: &Difference, culprit: Option<&Reordering>) -> Failure {
    let at = Value::Number(difference.time);
    let mut values = Vec::new();
    let mut message = "the outcome depends on the order within a bag".to_owned();
    for (record, transition) in transitions(culprit.map_or(&[], |bag| std::slice::from_ref(&bag.plain))) {
        let model = crate::query::owner(&record.model.to_string());
        let (time, cycle) = (Value::Number(record.time), record.cycle);
        message =
            format!("the outcome depends on the order of the bag that {model} gets at time {time}, cycle {cycle}");
        values.push(("the bag".to_owned(), describe_bag(&transition.inputs)));
    }
    values.extend(
        culprit.filter(|bag| !bag.shuffled.is_empty()).map(|bag| ("reordered".to_owned(), describe_bag(&bag.shuffled))),
    );
    values.push((format!("outcome at time {at}"), difference.plain.clone()));
    values.push(("outcome when reordered".to_owned(), difference.shuffled.clone()));
    let help = "take the bag as a whole, with ev:delivery=\"bag\", or give the messages different times";
    let error = Diagnostic::error(message).with_help(help);
    Failure { run, shuffle: Some(seed), time: difference.time, error, values, history: Vec::new() }
}
