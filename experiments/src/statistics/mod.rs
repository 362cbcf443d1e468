//! Samples, levels and time in states, collected from the records of one run.

mod atomic;
mod distribution;
mod estimate;
mod histogram;

use evtick_runtime::{Diagnostic, Event, Name, Path, Record, Result, Simulation, Time};
use rustc_hash::FxHashMap;

use atomic::{AtomicStatistics, Rules};
pub use distribution::Distribution;
pub use estimate::Estimate;

/// The samples, levels and time in states of one run.
///
/// Samples and levels need [`Recording::measures`](evtick_runtime::Recording). States, and parts that join or leave,
/// need `transitions`. Where a path names a coupled model or an array, the atomics in it are pooled.
#[derive(Clone, Debug)]
pub struct Statistics {
    rules: Rules,
    /// Models with lower ids are there from the start.
    first_joined: usize,
    /// By the id of the path.
    atomics: Vec<Option<Box<AtomicStatistics>>>,
    departures: FxHashMap<usize, Time>,
}

/// All that was collected for one atomic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AtomicSummary {
    /// The atomic.
    pub path: Path,
    /// The seconds after the warm-up for which it was in the run.
    pub seconds: f64,
    /// Its samples and then its levels, in the order of their first records.
    pub distributions: Vec<(Name, Distribution)>,
    /// The seconds in each state that it was ever in, enclosing states included.
    pub states: Vec<(Name, f64)>,
}

/// Whether the model at `path` is the one called `outer`, lies in it, or is a member of that array.
pub(crate) fn is_within(path: &str, outer: &str) -> bool {
    path.strip_prefix(outer).is_some_and(|rest| outer.is_empty() || rest.is_empty() || rest.starts_with(['.', '[']))
}

/// The instant to which the statistics of a finished run count: its `until`, unless it has none or was stopped.
pub fn end_of(simulation: &Simulation) -> Time {
    let settings = simulation.settings();
    let last = || settings.resolution.time(simulation.summary().last).unwrap_or(simulation.time());
    settings.until.filter(|_| !simulation.is_stopped() && simulation.next_time().is_none()).unwrap_or_else(last)
}

impl Statistics {
    /// Statistics of `simulation` that start at `warmup`. They must be given its records from the first.
    pub fn new(simulation: &Simulation, warmup: Time) -> Statistics {
        Statistics {
            rules: Rules { resolution: simulation.settings().resolution, warmup, has_percentiles: true },
            first_joined: simulation.model().size(),
            atomics: Vec::new(),
            departures: FxHashMap::default(),
        }
    }

    pub(crate) fn keep_percentiles(&mut self, keep: bool) {
        self.rules.has_percentiles = keep;
    }

    /// Takes in the next record. The simulation may have gone on since it made the record.
    pub fn read(&mut self, record: &Record, simulation: &Simulation) {
        let (now, rules) = (record.instant, self.rules);
        match &record.event {
            Event::Observe { name, value } => self.atomic(record).observe(*name, *value, now, &rules),
            Event::Level { name, value } => self.atomic(record).set_level(*name, *value, now, &rules),
            Event::Transition(transition) => {
                if let Some(model) = simulation.model_at(&record.model) {
                    self.atomic(record).enter(&transition.states, model.interface(), now, &rules);
                }
            }
            Event::Left => {
                self.departures.insert(record.model.id(), now);
            }
            _ => {}
        }
    }

    fn atomic(&mut self, record: &Record) -> &mut AtomicStatistics {
        let id = record.model.id();
        if self.atomics.len() <= id {
            self.atomics.resize_with(id + 1, || None);
        }
        let start = if id < self.first_joined { Time::ZERO } else { record.instant };
        self.atomics[id].get_or_insert_with(|| Box::new(AtomicStatistics::new(&record.model, start)))
    }

    fn within(&self, path: &str) -> impl Iterator<Item = &AtomicStatistics> {
        let atomics = self.atomics.iter().flatten().map(|atomic| &**atomic);
        atomics.filter(move |atomic| is_within(&atomic.path_text, path))
    }

    /// `end`, or the time at which the atomic left if that is earlier.
    fn end_for(&self, atomic: &AtomicStatistics, end: Time) -> Time {
        let upwards = std::iter::successors(Some(&atomic.path), |path| path.parent());
        let upwards = upwards.take_while(|_| !self.departures.is_empty());
        upwards.filter_map(|path| self.departures.get(&path.id())).fold(end, |end, &left| end.min(left))
    }

    /// The samples or the level `name` at `path`, up to `end`. `None` if no atomic there has reported it.
    ///
    /// Fails if it is the name of both samples and a level.
    pub fn distribution(&self, path: &str, name: &str, end: Time) -> Result<Option<Distribution>> {
        let mut pooled: Option<Distribution> = None;
        for atomic in self.within(path) {
            let level = atomic.levels.get(name).map(|level| level.until(self.end_for(atomic, end), &self.rules));
            for part in atomic.samples.get(name).into_iter().chain(&level) {
                match &mut pooled {
                    Some(pooled) if pooled.is_level() == part.is_level() => pooled.merge(part),
                    Some(_) => {
                        let error = Diagnostic::error(format!("`{name}` is both observed and a level"));
                        return Err(error.with_help("give the two different names"));
                    }
                    None => pooled = Some(part.clone()),
                }
            }
        }
        Ok(pooled)
    }

    /// The fraction of the time up to `end` that the atomics at `path` spent in `state`.
    pub fn share(&self, path: &str, state: &str, end: Time) -> f64 {
        let (mut inside, mut all) = (0u128, 0u128);
        for atomic in self.within(path) {
            let end = self.end_for(atomic, end);
            inside += u128::from(atomic.time_in(state, end, &self.rules).steps());
            all += u128::from(self.rules.counted(atomic.start, end).steps());
        }
        inside as f64 / all as f64
    }

    /// Everything up to `end`, for each atomic that has made a record.
    pub fn summaries(&self, end: Time) -> impl Iterator<Item = AtomicSummary> {
        self.within("").map(move |atomic| {
            let (end, rules) = (self.end_for(atomic, end), &self.rules);
            let levels = atomic.levels.entries.iter().map(|(name, level)| (*name, level.until(end, rules)));
            let seconds_in = |state: Name| (state, rules.resolution.seconds(atomic.time_in(&state, end, rules)));
            AtomicSummary {
                path: atomic.path.clone(),
                seconds: rules.resolution.seconds(rules.counted(atomic.start, end)),
                distributions: atomic.samples.entries.iter().cloned().chain(levels).collect(),
                states: atomic.stays.entries.iter().map(|stay| seconds_in(stay.0)).collect(),
            }
        })
    }

    /// The atomics at `path` that have made a record, even those that have left.
    pub(crate) fn paths(&self, path: &str) -> impl Iterator<Item = &Path> {
        self.within(path).map(|atomic| &atomic.path)
    }

    /// The names of the samples and levels at `path`.
    pub(crate) fn names(&self, path: &str) -> std::collections::BTreeSet<Name> {
        let samples = self.within(path).flat_map(|atomic| &atomic.samples.entries).map(|entry| entry.0);
        samples.chain(self.within(path).flat_map(|atomic| &atomic.levels.entries).map(|entry| entry.0)).collect()
    }

    /// Whether an atomic with a level has joined or left, so that the level's span is known only from transitions.
    pub(crate) fn has_transient_levels(&self, simulation: &Simulation) -> bool {
        let is_transient = |path: &Path| path.id() >= self.first_joined || simulation.states(path).is_none();
        self.within("").any(|atomic| !atomic.levels.entries.is_empty() && is_transient(&atomic.path))
    }
}
