//! Exact model time: a whole number of steps of the clock's resolution.

/// An instant or a duration, in steps of a [`Resolution`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub(crate) u64);

impl Time {
    /// The start of a run.
    pub const ZERO: Time = Time(0);
    /// Later than every instant: the deadline of a passive model.
    pub const NEVER: Time = Time(u64::MAX >> 1);

    /// This many steps, or [`Time::NEVER`] if the clock cannot count that far.
    #[inline]
    pub const fn from_steps(steps: u64) -> Time {
        if steps < Time::NEVER.0 { Time(steps) } else { Time::NEVER }
    }

    /// The number of steps.
    #[inline]
    pub fn steps(self) -> u64 {
        self.0
    }

    /// The duration from `earlier` to this instant; zero if that is not earlier.
    #[inline]
    pub fn since(self, earlier: Time) -> Time {
        Time(self.0.saturating_sub(earlier.0))
    }
}

/// When an atomic is due: an instant and, in the lowest bit, whether it lets all else at that instant go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Due(u64);

impl Due {
    pub(crate) const NEVER: Due = Due(Time::NEVER.0 << 1);

    #[inline]
    pub(crate) fn at(time: Time) -> Due {
        Due(time.0 << 1)
    }

    #[inline]
    pub(crate) fn last_at(time: Time) -> Due {
        Due(time.0 << 1 | 1).min(Due::NEVER)
    }

    #[inline]
    pub(crate) fn time(self) -> Time {
        Time(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn bits(self) -> u64 {
        self.0
    }
}
