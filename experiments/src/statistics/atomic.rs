//! The statistics of one atomic.

use evtick_runtime::{Interface, Name, NameMap, Path, Resolution, States, Time};

use super::Distribution;

/// Values by name, in the order that they were first asked for.
#[derive(Clone, Debug)]
pub(super) struct Named<T> {
    positions: NameMap<usize>,
    pub(super) entries: Vec<(Name, T)>,
}

impl<T> Named<T> {
    fn new() -> Named<T> {
        Named { positions: NameMap::default(), entries: Vec::new() }
    }

    fn position(&mut self, name: Name, make: impl FnOnce() -> T) -> usize {
        self.positions.get(name).copied().unwrap_or_else(|| {
            self.positions.insert(name, self.entries.len());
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
    pub(super) warmup: Time,
    pub(super) has_percentiles: bool,
}

impl Rules {
    /// How much of the time from `start` to `end` lies after the warm-up.
    pub(super) fn counted(&self, start: Time, end: Time) -> Time {
        end.since(start.max(self.warmup))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Level {
    past: Distribution,
    value: f64,
    since: Time,
}

impl Level {
    fn catch_up(&mut self, now: Time, rules: &Rules) {
        let lasted = rules.counted(self.since, now);
        if lasted > Time::ZERO {
            self.past.weigh(self.value, rules.resolution.seconds(lasted));
        }
        self.since = now;
    }

    pub(super) fn until(&self, end: Time, rules: &Rules) -> Distribution {
        let mut level = self.clone();
        level.catch_up(end, rules);
        level.past
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stay {
    steps: u64,
    is_active: bool,
}

#[derive(Clone, Debug)]
pub(super) struct AtomicStatistics {
    pub(super) path: Path,
    pub(super) path_text: String,
    pub(super) start: Time,
    pub(super) samples: Named<Distribution>,
    pub(super) levels: Named<Level>,
    pub(super) stays: Named<Stay>,
    leaves: States,
    /// The positions in `stays` of the leaves and the states around them.
    active: Vec<usize>,
    since: Time,
}

impl AtomicStatistics {
    pub(super) fn new(path: &Path, start: Time) -> AtomicStatistics {
        AtomicStatistics {
            path: path.clone(),
            path_text: path.to_string(),
            start,
            samples: Named::new(),
            levels: Named::new(),
            stays: Named::new(),
            leaves: States::default(),
            active: Vec::new(),
            since: start,
        }
    }

    pub(super) fn observe(&mut self, name: Name, value: f64, now: Time, rules: &Rules) {
        let samples = self.samples.entry(name, || Distribution::new(false, rules.has_percentiles));
        if now >= rules.warmup {
            samples.sample(value);
        }
    }

    pub(super) fn set_level(&mut self, name: Name, value: f64, now: Time, rules: &Rules) {
        let unset = || Level { past: Distribution::new(true, rules.has_percentiles), value: 0.0, since: self.start };
        let level = self.levels.entry(name, unset);
        level.catch_up(now, rules);
        level.value = value;
        level.past.count += u64::from(now >= rules.warmup);
    }

    pub(super) fn enter(&mut self, leaves: &States, interface: &Interface, now: Time, rules: &Rules) {
        if *leaves == self.leaves {
            return;
        }
        let lasted = rules.counted(self.since, now).steps();
        for position in self.active.drain(..) {
            let stay = &mut self.stays.entries[position].1;
            *stay = Stay { steps: stay.steps + lasted, is_active: false };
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
        let so_far = |stay: &Stay| stay.steps + if stay.is_active { rules.counted(self.since, end).steps() } else { 0 };
        Time::from_steps(self.stays.get(state).map_or(0, so_far))
    }
}
