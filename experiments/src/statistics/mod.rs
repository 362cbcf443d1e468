//! Samples, levels and time in states, collected from the records of one run.

mod atomic;
mod distribution;
mod estimate;
mod histogram;
mod key;
mod member;
mod paged;
mod pool;
mod proportion;

use std::collections::BTreeSet;

use evtick_runtime::{Diagnostic, Event, Model, Name, Path, Record, Result, Simulation, Time, Value};
use rustc_hash::FxHashMap;

use atomic::{AtomicStatistics, Rules};
pub use distribution::Distribution;
pub use estimate::Estimate;
pub(crate) use estimate::{are_outcomes, count_and_variance};
pub(crate) use key::{Key, Keys, MOST_KEYS};
use member::{Group, Member, end_for};
use paged::Paged;
pub(crate) use paged::Turn;
pub(crate) use pool::{Pool, distinct};

/// The samples, levels and time in states of one run.
///
/// Samples and levels need [`Recording::measures`](evtick_runtime::Recording). States, and parts that join or leave,
/// need `transitions`. Where a path names a coupled model or an array, the atomics in it are pooled.
#[derive(Clone, Debug)]
pub struct Statistics {
    rules: Rules,
    /// Models with lower ids are there from the start.
    first_joined: usize,
    /// The atomics, by the id of the path.
    members: Vec<Option<Member>>,
    departures: FxHashMap<usize, Time>,
    keys: Keys,
    /// The statistics that had a key for which there was no room.
    crowded: BTreeSet<Name>,
    /// The start and the end of each earlier stretch that the totals include.
    earlier: Paged<Vec<[Time; 2]>>,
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
    /// The same for each key that they have had, in the order of the keys.
    pub groups: Vec<(Name, Value, Distribution)>,
    /// The seconds in each state that it was ever in, enclosing states included.
    pub states: Vec<(Name, f64)>,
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
        let first_joined = simulation.model().size();
        let mut members = vec![None; first_joined];
        for (path, model) in simulation.models().take_while(|(path, _)| path.id() < first_joined) {
            let member = || Member { path: path.clone(), model: model.clone(), start: Time::ZERO, collected: None };
            members[path.id()] = model.as_coupled().is_none().then(member);
        }
        let rules = Rules { resolution: simulation.settings().resolution, start: warmup, has_percentiles: true };
        let (departures, keys, crowded, earlier) = Default::default();
        Statistics { rules, first_joined, members, departures, keys, crowded, earlier }
    }

    /// About how many bytes a copy takes.
    #[doc(hidden)]
    pub fn size(&self) -> usize {
        let collected = self.members.iter().flatten().filter_map(|member| member.collected.as_deref());
        size_of_val(&self.members[..]) + collected.map(AtomicStatistics::size).sum::<usize>()
    }

    pub(crate) fn keep_percentiles(&mut self, keep: bool) {
        self.rules.has_percentiles = keep;
    }

    /// Takes in the next record. The simulation may have gone on since it made the record.
    pub fn read(&mut self, record: &Record, simulation: &Simulation) {
        let (now, rules) = (record.instant, self.rules);
        match &record.event {
            Event::Observe { name, value } => {
                self.collect(record, simulation, |atomic, _| atomic.observe(*name, None, *value, now, &rules));
            }
            Event::Level { name, value } => {
                self.collect(record, simulation, |atomic, _| atomic.set_level(*name, None, *value, now, &rules));
            }
            Event::KeyedObserve { name, key, value } => {
                let key = self.key_number(*name, key);
                self.collect(record, simulation, |atomic, _| atomic.observe(*name, key, *value, now, &rules));
            }
            Event::KeyedLevel { name, key, value } => {
                let key = self.key_number(*name, key);
                self.collect(record, simulation, |atomic, _| atomic.set_level(*name, key, *value, now, &rules));
            }
            Event::Transition(transition) => self.collect(record, simulation, |atomic, model| {
                atomic.enter(&transition.states, model.interface(), now, &rules);
            }),
            Event::Left => {
                self.departures.insert(record.model.id(), now);
            }
            _ => {}
        }
    }

    fn key_number(&mut self, name: Name, key: &Value) -> Option<usize> {
        let number = self.keys.admit(Key::of(key));
        self.crowded.extend(number.is_none().then_some(name));
        number
    }

    fn collect(&mut self, record: &Record, simulation: &Simulation, add: impl FnOnce(&mut AtomicStatistics, &Model)) {
        let id = record.model.id();
        if self.members.len() <= id {
            self.members.resize(id + 1, None);
        }
        if self.members[id].is_none() {
            let start = if id < self.first_joined { Time::ZERO } else { record.instant };
            let member =
                |model: &Model| Member { path: record.model.clone(), model: model.clone(), start, collected: None };
            self.members[id] = simulation.model_at(&record.model).map(member);
        }
        if let Some(member) = &mut self.members[id] {
            add(member.collected.get_or_insert_default(), &member.model);
        }
    }

    /// Ends the present stretch of time at `now`. From then on, the statistics are those of the page that is opened.
    pub(crate) fn turn(&mut self, turn: Turn, now: Time) {
        for member in self.members.iter_mut().flatten() {
            if let Some(collected) = &mut member.collected {
                collected.turn(turn, end_for(&member.path, &self.departures, now), &self.rules);
            }
        }
        self.earlier.open.push([self.rules.start, now]);
        self.earlier.turn(turn, Vec::new());
        self.rules.start = now;
    }

    fn within<'a>(&'a self, path: &'a str) -> impl Iterator<Item = &'a Member> {
        let pool = Pool::new(path);
        self.members.iter().flatten().filter(move |member| pool.contains(&member.path))
    }

    /// The steps of the clock that count, up to `end`, for which the atomic was in the run.
    fn presence(&self, member: &Member, end: Time) -> u128 {
        let end = end_for(&member.path, &self.departures, end);
        let earlier = self.earlier.open.iter().map(|&[from, to]| to.min(end).since(from.max(member.start)));
        earlier.chain([self.rules.counted(member.start, end)]).map(|time| u128::from(time.steps())).sum()
    }

    /// The samples or the level `name` at `path`, up to `end`. `None` if no atomic there has such a statistic.
    ///
    /// A level is 0 in an atomic until it is set there, and a level with keys is their sum. Fails if it is the name of
    /// both samples and a level.
    pub fn distribution(&self, path: &str, name: &str, end: Time) -> Result<Option<Distribution>> {
        self.pooled(path, name, Group::Whole, end)
    }

    /// As [`distribution`](Statistics::distribution), of the samples or the level with one key.
    pub fn distribution_by_key(&self, path: &str, name: &str, key: &Value, end: Time) -> Result<Option<Distribution>> {
        self.require_room(name)?;
        let number = Some(key).filter(|key| **key != Value::Null).and_then(|key| self.keys.number(&Key::of(key)));
        self.pooled(path, name, Group::Key(number), end)
    }

    fn pooled(&self, path: &str, name: &str, group: Group, end: Time) -> Result<Option<Distribution>> {
        let members: Vec<&Member> = self.within(path).collect();
        let is_observed = members.iter().any(|member| member.samples(name).is_some());
        let is_set = members.iter().any(|member| member.levels(name).is_some());
        if is_observed && is_set {
            let error = Diagnostic::error(format!("`{name}` is both observed and a level"));
            return Err(error.with_help("give the two different names"));
        } else if is_observed {
            return Ok(Some(self.samples_of(&members, name, group)));
        } else if !is_set && !self.has_unset_level(path, name) {
            return Ok(None);
        }
        self.require_room(name).map(|()| Some(self.level_of(&members, name, group, end)))
    }

    fn samples_of(&self, members: &[&Member], name: &str, group: Group) -> Distribution {
        let mut pooled = self.rules.blank(false);
        members.iter().filter_map(|member| group.of(member.samples(name)?)).for_each(|part| pooled.merge(&part.open));
        pooled
    }

    fn level_of(&self, members: &[&Member], name: &str, group: Group, end: Time) -> Distribution {
        let (mut pooled, mut presence) = (self.rules.blank(true), 0);
        for member in members {
            presence += self.presence(member, end);
            if let Some(level) = member.levels(name).and_then(|levels| group.of(levels)) {
                pooled.merge(&level.until(end_for(&member.path, &self.departures, end), &self.rules));
            }
        }
        pooled.hold(0.0, presence.saturating_sub(pooled.units), self.rules.resolution);
        pooled
    }

    fn require_room(&self, name: &str) -> Result<()> {
        if self.crowded.iter().all(|crowded| *crowded != name) {
            return Ok(());
        }
        let error = Diagnostic::error(format!("`{name}` takes this run past the limit of {MOST_KEYS} keys"));
        Err(error.with_help("a key names a group, such as a class of jobs, and not a single job"))
    }

    /// Gives a test of whether a model has the level `name`, even if it has not set it.
    fn level_test(&self, name: &str) -> impl Fn(&Model) -> bool {
        let mut setters: Vec<&Model> = Vec::new();
        for member in self.within("").filter(|member| member.levels(name).is_some()) {
            if !setters.iter().any(|setter| pool::are_alike(setter, &member.model)) {
                setters.push(&member.model);
            }
        }
        move |model| setters.iter().any(|setter| pool::are_alike(setter, model)) || pool::declares_level(model, name)
    }

    /// Whether an atomic at `path` could have set the level `name`.
    pub(crate) fn has_unset_level(&self, path: &str, name: &str) -> bool {
        distinct(self.within(path).map(|member| &member.model)).any(self.level_test(name))
    }

    /// An atomic at `path` that has no level `name`, where another one there has.
    pub(crate) fn stranger_to_level<'a>(&'a self, path: &'a str, name: &str) -> Option<&'a Path> {
        (!self.is_observed(path, name)).then(|| self.stranger(path, self.level_test(name)))?
    }

    pub(crate) fn is_observed(&self, path: &str, name: &str) -> bool {
        self.within(path).any(|member| member.samples(name).is_some())
    }

    /// An atomic at `path` whose model does not belong, where that of another one there does.
    pub(crate) fn stranger<'a>(&'a self, path: &'a str, belongs: impl Fn(&Model) -> bool) -> Option<&'a Path> {
        let models = || distinct(self.within(path).map(|member| &member.model));
        let stranger = models().find(|model| !belongs(model)).filter(|_| models().any(&belongs))?;
        self.within(path).find(|member| std::ptr::eq(&member.model, stranger)).map(|member| &member.path)
    }

    /// The keys that the samples or the level `name` at `path` have had: booleans, numbers and texts, each in order.
    pub fn keys(&self, path: &str, name: &str) -> Vec<Value> {
        self.keys_among(self.within(path), name).map(|(key, _)| key.value()).collect()
    }

    fn keys_among<'a>(
        &'a self,
        members: impl Iterator<Item = &'a Member>,
        name: &str,
    ) -> impl Iterator<Item = (&'a Key, usize)> {
        let numbers: BTreeSet<usize> = members.flat_map(|member| member.key_numbers(name)).collect();
        numbers.into_iter().map(|number| (&self.keys.all[number], number)).collect::<BTreeSet<_>>().into_iter()
    }

    pub(crate) fn has_keys(&self, path: &str, name: &str) -> bool {
        self.within(path).any(|member| member.key_numbers(name).next().is_some())
    }

    /// The fraction of the time up to `end` that the atomics at `path` spent in `state`.
    pub fn share(&self, path: &str, state: &str, end: Time) -> f64 {
        let (mut inside, mut all) = (0u128, 0u128);
        for member in self.within(path) {
            let Some(collected) = &member.collected else { continue };
            let last = end_for(&member.path, &self.departures, end);
            inside += u128::from(collected.time_in(state, last, &self.rules).steps());
            all += self.presence(member, end);
        }
        inside as f64 / all as f64
    }

    /// Everything up to `end`, for each atomic that has made a record.
    pub fn summaries(&self, end: Time) -> impl Iterator<Item = AtomicSummary> {
        self.within("").filter_map(move |member| Some(self.summary(member, member.collected.as_ref()?, end)))
    }

    fn summary(&self, member: &Member, collected: &AtomicStatistics, end: Time) -> AtomicSummary {
        let (end, rules) = (end_for(&member.path, &self.departures, end), &self.rules);
        let samples = collected.samples.entries.iter().map(|entry| (entry.0, false));
        let names = samples.chain(collected.levels.entries.iter().map(|entry| (entry.0, true)));
        let (mut distributions, mut groups) = (Vec::new(), Vec::new());
        for (name, is_level) in names {
            let of = |group| match is_level {
                true => self.level_of(&[member], &name, group, end),
                false => self.samples_of(&[member], &name, group),
            };
            let is_crowded = self.crowded.contains(&name);
            // The sum of a level's keys is not known if some of them had no room.
            distributions.push((name, if is_crowded && is_level { rules.blank(true) } else { of(Group::Whole) }));
            let keys = self.keys_among([member].into_iter(), &name).filter(|_| !is_crowded);
            groups.extend(keys.map(|(key, number)| (name, key.value(), of(Group::Key(Some(number))))));
        }
        let seconds_in = |state: Name| (state, rules.resolution.seconds(collected.time_in(&state, end, rules)));
        AtomicSummary {
            path: member.path.clone(),
            seconds: rules.resolution.seconds(rules.counted(member.start, end)),
            distributions,
            groups,
            states: collected.stays.entries.iter().map(|stay| seconds_in(stay.0)).collect(),
        }
    }

    /// The models of the atomics at `path`, even of those that have left.
    pub(crate) fn models<'a>(&'a self, path: &'a str) -> impl Iterator<Item = &'a Model> {
        self.within(path).map(|member| &member.model)
    }

    /// The names of the samples and levels that have been reported at `path`.
    pub(crate) fn names(&self, path: &str) -> BTreeSet<Name> {
        let collected = || self.within(path).filter_map(|member| member.collected.as_ref());
        let samples = collected().flat_map(|atomic| &atomic.samples.entries).map(|entry| entry.0);
        samples.chain(collected().flat_map(|atomic| &atomic.levels.entries).map(|entry| entry.0)).collect()
    }
}
