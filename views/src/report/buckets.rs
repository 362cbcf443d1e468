//! Summaries over equal spans of a run whose length is not known in advance.

use evtick_runtime::{Resolution, Time};
use serde_json::{Value as Json, json};

/// A run is cut into at most this many spans, and more than half as many.
const MOST_BUCKETS: u64 = 1024;

/// The summary of one span of time.
pub(super) trait Bucket: Default {
    /// Takes in the span that follows.
    fn absorb(&mut self, later: Self);
}

/// Buckets that double in width whenever the run outgrows them.
#[derive(Debug, Default)]
pub(super) struct Buckets<B> {
    /// A bucket is 2 to this power steps wide.
    shift: u32,
    buckets: Vec<B>,
}

impl<B: Bucket> Buckets<B> {
    /// The bucket that holds `time`.
    pub(super) fn at(&mut self, time: Time) -> &mut B {
        while time.steps() >> self.shift >= MOST_BUCKETS {
            self.widen();
        }
        let index = (time.steps() >> self.shift) as usize;
        if self.buckets.len() <= index {
            self.buckets.resize_with(index + 1, B::default);
        }
        &mut self.buckets[index]
    }

    fn widen(&mut self) {
        self.shift += 1;
        let mut narrow = std::mem::take(&mut self.buckets).into_iter();
        while let Some(mut bucket) = narrow.next() {
            bucket.absorb(narrow.next().unwrap_or_default());
            self.buckets.push(bucket);
        }
    }

    /// Calls `add` with each bucket from `start` to `end`, and the number of steps that it has in that span.
    pub(super) fn spread(&mut self, start: Time, end: Time, mut add: impl FnMut(&mut B, u64)) {
        self.at(end);
        let mut from = start.steps();
        while from < end.steps() {
            let to = (from | ((1 << self.shift) - 1)).saturating_add(1).min(end.steps());
            add(&mut self.buckets[(from >> self.shift) as usize], to - from);
            from = to;
        }
    }

    /// The width in seconds, and what `describe` makes of each bucket up to `end`.
    pub(super) fn finish(mut self, end: Time, resolution: Resolution, describe: impl FnMut(B) -> Json) -> Json {
        self.at(end);
        let buckets: Json = self.buckets.into_iter().map(describe).collect();
        json!({"width": resolution.seconds(Time::from_steps(1 << self.shift)), "buckets": buckets})
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Bucket for u64 {
        fn absorb(&mut self, later: u64) {
            *self += later;
        }
    }

    #[test]
    fn widening_keeps_every_step_in_its_place() {
        let mut buckets = Buckets::<u64>::default();
        for (start, end) in [(3, 10), (1000, 1030), (4090, 4097)] {
            buckets.spread(Time::from_steps(start), Time::from_steps(end), |bucket, steps| *bucket += steps);
        }
        let filled: Vec<_> = buckets.buckets.into_iter().enumerate().filter(|bucket| bucket.1 > 0).collect();
        assert_eq!(buckets.shift, 3);
        assert_eq!(filled, [(0, 5), (1, 2), (125, 8), (126, 8), (127, 8), (128, 6), (511, 6), (512, 1)]);
    }

    #[test]
    fn the_end_of_the_clock_has_a_bucket() {
        let mut buckets = Buckets::<u64>::default();
        buckets.spread(Time::ZERO, Time::NEVER, |bucket, steps| *bucket += steps);
        assert_eq!(buckets.buckets.iter().sum::<u64>(), Time::NEVER.steps());
    }
}
