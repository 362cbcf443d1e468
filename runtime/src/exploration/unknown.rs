//! What is known of a number that a search does not follow.

/// Why a number is not known. Of two origins, a result has the earlier in this list, which a search can do more about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    /// The search chose to forget the variable of this number, and can think again.
    Forgotten(u32),
    /// It is the remainder of such a variable after a division by the second number.
    Remainder(u32, u32),
    /// The search stopped counting the messages of this number.
    Count(u32),
    /// It depends on the time.
    Clock,
    /// It depends on a draw with too many outcomes to go through.
    Draw,
}

/// A set of values, one of which a number is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unknown {
    /// Where it comes from.
    pub origin: Origin,
    /// Whether it is a finite number. If not, it may be anything, even a text, and the other fields say nothing.
    pub is_finite: bool,
    /// The least that it can be, or `-FAR`.
    pub least: f64,
    /// The most, or `FAR`.
    pub most: f64,
    /// Whether it is whole.
    pub is_whole: bool,
    /// A divisor, and the remainder that it leaves. The divisor 1 says nothing.
    pub residue: (u32, u32),
}

impl Unknown {
    /// Stands for no bound. Unlike infinity, it can be multiplied by 0.
    pub const FAR: f64 = 1e150;

    /// A finite number from `least` to `most`.
    pub fn between(origin: Origin, least: f64, most: f64) -> Unknown {
        let (least, most) = (
            if least <= -1e100 { -Unknown::FAR } else { least.min(1e100) },
            if most >= 1e100 { Unknown::FAR } else { most.max(-1e100) },
        );
        Unknown { origin, is_finite: true, least, most, is_whole: false, residue: (1, 0) }
    }

    /// A value of which nothing is known.
    pub fn anything(origin: Origin) -> Unknown {
        Unknown { is_finite: false, ..Unknown::between(origin, -Unknown::FAR, Unknown::FAR) }
    }

    /// The same, known to be whole or not known to be.
    #[must_use]
    pub fn whole(self, is_whole: bool) -> Unknown {
        Unknown { is_whole, ..self }
    }

    /// The set of just `number`.
    pub fn exactly(number: f64) -> Unknown {
        let (is_finite, is_whole) = (number.is_finite(), number.fract() == 0.0);
        Unknown { origin: Origin::Draw, is_finite, least: number, most: number, is_whole, residue: (1, 0) }
    }

    /// The remainder after a division by `divisor`, from 0, if that is known.
    pub fn remainder(&self, divisor: u32) -> Option<u32> {
        match self.is_finite && self.is_whole {
            true if self.least == self.most => Some(self.least.rem_euclid(divisor.into()) as u32),
            true if self.residue.0.is_multiple_of(divisor) => Some(self.residue.1 % divisor),
            _ => None,
        }
    }

    pub(super) fn has(&self, number: f64) -> bool {
        (self.least..=self.most).contains(&number)
    }

    /// A member that is neither extreme nor odd to look at.
    pub(super) fn typical(&self) -> f64 {
        let typical = match (self.least > -Unknown::FAR, self.most < Unknown::FAR) {
            (true, true) => self.least.midpoint(self.most),
            _ => 1f64.clamp(self.least, self.most),
        };
        if self.is_whole { typical.floor() } else { typical }
    }
}
