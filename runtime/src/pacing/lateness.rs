//! How well a run kept its deadlines.

use std::collections::BTreeMap;
use std::time::Duration;

/// The leading bits of a sample that are kept, which makes the median right to within 1%.
const KEPT_BITS: u32 = 8;

/// How long after their deadlines the clock cycles of a run began, in bounded memory.
///
/// A run that is behind takes several clock cycles at once, and only the first of them is counted.
#[derive(Clone, Debug, Default)]
pub struct Lateness {
    /// How many samples there were of each rounded number of nanoseconds.
    counts: BTreeMap<u64, u64>,
    last: Duration,
    worst: Duration,
}

impl Lateness {
    pub(super) fn note(&mut self, lateness: Duration) {
        let nanos = u64::try_from(lateness.as_nanos()).unwrap_or(u64::MAX);
        let dropped = (u64::BITS - nanos.leading_zeros()).saturating_sub(KEPT_BITS);
        *self.counts.entry(nanos >> dropped << dropped).or_default() += 1;
        self.last = lateness;
        self.worst = self.worst.max(lateness);
    }

    /// The number of deadlines.
    pub fn count(&self) -> u64 {
        self.counts.values().sum()
    }

    /// The median, to within 1%.
    pub fn median(&self) -> Duration {
        let (half, mut seen) = (self.count().div_ceil(2), 0);
        let middle = self.counts.iter().find(|&(_, count)| {
            seen += count;
            seen >= half
        });
        middle.map_or(Duration::ZERO, |(&nanos, _)| Duration::from_nanos(nanos))
    }

    /// The greatest.
    pub fn worst(&self) -> Duration {
        self.worst
    }

    /// That of the most recent deadline, which is the drift so far.
    pub fn last(&self) -> Duration {
        self.last
    }
}
