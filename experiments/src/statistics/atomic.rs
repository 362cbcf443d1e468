//! The statistics of one atomic.

use std::collections::BTreeMap;

use evtick_runtime::{Interface, Name, NameMap, Resolution, States, Time};

use super::Distribution;
use super::paged::{Paged, Turn};

/// Up to this many keys, a level's sum is worked out afresh each time, so that rounding errors cannot add up.
const FEW_KEYS: usize = 32;

/// Most atomics have no more names than this, and are spared the memory of a map.
const FEW_NAMES: usize = 8;

/// Values by name, in the order that they were first asked for.
#[derive(Clone, Debug)]
pub(super) struct Named<T> {
    /// Those of all but the first few.
    positions: NameMap<usize>,
    pub(super) entries: Vec<(Name, T)>,
}

impl<T> Default for Named<T> {
    fn default() -> Named<T> {
        Named { positions: NameMap::default(), entries: Vec::new() }
    }
}

impl<T> Named<T> {
    fn position(&mut self, name: Name, make: impl FnOnce() -> T) -> usize {
        let among_few = self.entries.iter().take(FEW_NAMES).position(|entry| entry.0 == name);
        among_few.or_else(|| self.positions.get(name).copied()).unwrap_or_else(|| {
            if self.entries.len() >= FEW_NAMES {
                self.positions.insert(name, self.entries.len());
            }
            self.entries.push((name, make()));
            self.entries.len() - 1
        })
    }

    fn entry(&mut self, name: Name, make: impl FnOnce() -> T) -> &mut T {
        let position = self.position(name, make);
        &mut self.entries[position].1
    }

    pub(super) fn get(&self, name: &str) -> Option<&T> {
        self.entries.iter().find(|entry| entry.0 == name).map(|entry| &entry.1)
    }
}

/// What all the atomics of a run collect by.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub(super) resolution: Resolution,
    /// The end of the warm-up, or the start of the present stretch.
    pub(super) start: Time,
    pub(super) has_percentiles: bool,
}

impl Rules {
    /// How much of the time from `start` to `end` counts.
    pub(super) fn counted(&self, start: Time, end: Time) -> Time {
        end.since(start.max(self.start))
    }

    pub(super) fn blank(&self, is_level: bool) -> Distribution {
        Distribution::new(is_level, self.has_percentiles)
    }
}

/// A statistic as a whole, and for each key that it has had, by the key's number.
#[derive(Clone, Debug)]
pub(super) struct Grouped<T> {
    pub(super) whole: T,
    pub(super) by_key: BTreeMap<usize, T>,
}

impl<T> Grouped<T> {
    fn new(whole: T) -> Grouped<T> {
        Grouped { whole, by_key: BTreeMap::new() }
    }

    fn all(&self) -> impl Iterator<Item = &T> {
        std::iter::once(&self.whole).chain(self.by_key.values())
    }

    fn each(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.whole).chain(self.by_key.values_mut())
    }
}

/// A level from the time that it was first set.
#[derive(Clone, Debug)]
pub(super) struct Level {
    past: Paged<Distribution>,
    value: f64,
    since: Time,
}

impl Level {
    fn new(now: Time, rules: &Rules) -> Level {
        Level { past: Paged::new(rules.blank(true)), value: 0.0, since: now }
    }

    fn catch_up(&mut self, now: Time, rules: &Rules) {
        self.past.open.hold(self.value, rules.counted(self.since, now).steps().into(), rules.resolution);
        self.since = now;
    }

    fn set(&mut self, value: f64, now: Time, rules: &Rules) {
        self.catch_up(now, rules);
        self.value = value;
        self.past.open.count += u64::from(now >= rules.start);
    }

    pub(super) fn until(&self, end: Time, rules: &Rules) -> Distribution {
        let mut past = self.past.open.clone();
        past.hold(self.value, rules.counted(self.since, end).steps().into(), rules.resolution);
        past
    }
}

/// The levels of one name. Each key has its own, and the whole is their sum.
#[derive(Clone, Debug)]
pub(super) struct Levels {
    pub(super) groups: Grouped<Level>,
    without_key: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stay {
    steps: Paged<u64>,
    is_active: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct AtomicStatistics {
    pub(super) samples: Named<Grouped<Paged<Distribution>>>,
    pub(super) levels: Named<Levels>,
    pub(super) stays: Named<Stay>,
    leaves: States,
    /// The positions in `stays` of the leaves and the states around them.
    active: Vec<usize>,
    since: Time,
}

impl AtomicStatistics {
    pub(super) fn size(&self) -> usize {
        let samples = self.samples.entries.iter().flat_map(|entry| entry.1.all());
        let levels = self.levels.entries.iter().flat_map(|entry| entry.1.groups.all()).map(|level| &level.past);
        let distributions: usize = samples.chain(levels).map(|paged| paged.open.size()).sum();
        size_of::<AtomicStatistics>() + size_of_val(&self.stays.entries[..]) + distributions
    }

    pub(super) fn observe(&mut self, name: Name, key: Option<usize>, value: f64, now: Time, rules: &Rules) {
        let blank = || Paged::new(rules.blank(false));
        let samples = self.samples.entry(name, || Grouped::new(blank()));
        if now >= rules.start {
            samples.whole.open.sample(value);
            key.into_iter().for_each(|key| samples.by_key.entry(key).or_insert_with(blank).open.sample(value));
        }
    }

    pub(super) fn set_level(&mut self, name: Name, key: Option<usize>, value: f64, now: Time, rules: &Rules) {
        let unset = || Level::new(now, rules);
        let Levels { groups, without_key } =
            self.levels.entry(name, || Levels { groups: Grouped::new(unset()), without_key: 0.0 });
        let before = match key.map(|key| groups.by_key.entry(key).or_insert_with(unset)) {
            Some(level) => {
                let before = level.value;
                level.set(value, now, rules);
                before
            }
            None => std::mem::replace(without_key, value),
        };
        let running = Some(groups.whole.value - before + value);
        let running = running.filter(|sum| groups.by_key.len() > FEW_KEYS && sum.is_finite());
        let sum = running.unwrap_or_else(|| groups.by_key.values().fold(*without_key, |sum, level| sum + level.value));
        groups.whole.set(sum, now, rules);
    }

    pub(super) fn enter(&mut self, leaves: &States, interface: &Interface, now: Time, rules: &Rules) {
        if *leaves == self.leaves {
            return;
        }
        let lasted = rules.counted(self.since, now).steps();
        for position in self.active.drain(..) {
            let stay = &mut self.stays.entries[position].1;
            stay.steps.open += lasted;
            stay.is_active = false;
        }
        for &leaf in leaves.iter() {
            for state in interface.enclosing_states(leaf) {
                let position = self.stays.position(state, Stay::default);
                // Another region has reached this state, and so all those around it.
                if std::mem::replace(&mut self.stays.entries[position].1.is_active, true) {
                    break;
                }
                self.active.push(position);
            }
        }
        (self.leaves, self.since) = (leaves.clone(), now);
    }

    pub(super) fn time_in(&self, state: &str, end: Time, rules: &Rules) -> Time {
        let lasted = rules.counted(self.since, end).steps();
        let so_far = |stay: &Stay| stay.steps.open + if stay.is_active { lasted } else { 0 };
        Time::from_steps(self.stays.get(state).map_or(0, so_far))
    }

    /// Ends the present stretch at `end`.
    pub(super) fn turn(&mut self, turn: Turn, end: Time, rules: &Rules) {
        let samples = self.samples.entries.iter_mut().flat_map(|entry| entry.1.each());
        samples.for_each(|samples| samples.turn(turn, rules.blank(false)));
        for level in self.levels.entries.iter_mut().flat_map(|entry| entry.1.groups.each()) {
            level.catch_up(end, rules);
            level.past.turn(turn, rules.blank(true));
        }
        let lasted = rules.counted(self.since, end).steps();
        for (_, stay) in &mut self.stays.entries {
            stay.steps.open += if stay.is_active { lasted } else { 0 };
            stay.steps.turn(turn, 0);
        }
        self.since = end;
    }
}
