//! The operators of arithmetic, on numbers and on sets of them.

use super::Unknown;

/// The greatest divisor whose remainders a search will tell apart.
pub(super) const GREATEST_DIVISOR: f64 = 4096.0;

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Max,
    Min,
}

impl Operator {
    pub(super) fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            _ if left.is_nan() || right.is_nan() => f64::NAN,
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
            Operator::Max => left.max(right),
            Operator::Min => left.min(right),
        }
    }

    pub(super) fn on_sets(self, a: Unknown, b: Unknown) -> Unknown {
        let origin = a.origin.min(b.origin);
        if !a.is_finite || !b.is_finite || (self == Operator::Divide && b.has(0.0)) {
            return Unknown::anything(origin);
        }
        let corners = [a.least, a.most].map(|a| [b.least, b.most].map(|b| self.apply(a, b)));
        let extreme = |pick: fn(f64, f64) -> f64| corners.into_iter().flatten().reduce(pick).unwrap_or(0.0);
        let divisor = a.residue.0.max(b.residue.0);
        let residue = match (self, a.remainder(divisor).zip(b.remainder(divisor))) {
            (Operator::Add | Operator::Subtract | Operator::Multiply, Some((a, b))) => {
                (divisor, self.apply(a.into(), b.into()).rem_euclid(divisor.into()) as u32)
            }
            _ => (1, 0),
        };
        let range = Unknown::between(origin, extreme(f64::min), extreme(f64::max));
        Unknown { residue, ..range.whole(a.is_whole && b.is_whole && self != Operator::Divide) }
    }
}

/// How an unknown came about. The operands may be unknowns.
#[derive(Clone, Copy)]
pub(super) enum Derivation {
    Free,
    Same(f64),
    Binary(Operator, f64, f64),
    Rising(fn(f64) -> f64, f64),
}
