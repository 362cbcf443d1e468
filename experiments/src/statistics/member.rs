//! An atomic as one of a pool.

use evtick_runtime::{Model, Path, Time};
use rustc_hash::FxHashMap;

use super::Distribution;
use super::atomic::{AtomicStatistics, Grouped, Level};
use super::paged::Paged;

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) path: Path,
    pub(super) model: Model,
    pub(super) start: Time,
    /// `None` until it makes a record.
    pub(super) collected: Option<Box<AtomicStatistics>>,
}

/// Which of a statistic's values are meant.
#[derive(Clone, Copy)]
pub(super) enum Group {
    Whole,
    /// Those with the key of this number. A key that the run has not had has none.
    Key(Option<usize>),
}

impl Group {
    pub(super) fn of<T>(self, grouped: &Grouped<T>) -> Option<&T> {
        match self {
            Group::Whole => Some(&grouped.whole),
            Group::Key(number) => grouped.by_key.get(&number?),
        }
    }
}

impl Member {
    pub(super) fn samples(&self, name: &str) -> Option<&Grouped<Paged<Distribution>>> {
        self.collected.as_ref()?.samples.get(name)
    }

    pub(super) fn levels(&self, name: &str) -> Option<&Grouped<Level>> {
        self.collected.as_ref()?.levels.get(name).map(|levels| &levels.groups)
    }

    pub(super) fn key_numbers(&self, name: &str) -> impl Iterator<Item = usize> {
        let of_samples = self.samples(name).into_iter().flat_map(|samples| samples.by_key.keys());
        of_samples.chain(self.levels(name).into_iter().flat_map(|levels| levels.by_key.keys())).copied()
    }
}

/// `end`, or the time at which the model at `path` left if that is earlier.
pub(super) fn end_for(path: &Path, departures: &FxHashMap<usize, Time>, end: Time) -> Time {
    let upwards = std::iter::successors(Some(path), |path| path.parent()).take_while(|_| !departures.is_empty());
    upwards.filter_map(|path| departures.get(&path.id())).fold(end, |end, &left| end.min(left))
}
