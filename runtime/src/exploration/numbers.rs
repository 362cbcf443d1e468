//! Arithmetic and tests on numbers that may be unknown.
//!
//! Rounding keeps the order of doubles, so the results at the corners of the ranges bound all others.

use super::operator::{Derivation, GREATEST_DIVISOR, Operator};
use super::{Origin, Probe, Unknown};

const BRANCHES: &str = "branches on";

/// A comparison of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
}

impl Probe {
    /// The set that `number` is in, whether or not it is unknown.
    pub(crate) fn set_of(&self, number: f64) -> Unknown {
        self.position(number).map_or(Unknown::exactly(number), |position| self.entries[position].narrowed)
    }

    /// Whether `number` is an unknown that may be no finite number.
    pub fn may_be_anything(&self, number: f64) -> bool {
        self.get(number).is_some_and(|unknown| !unknown.is_finite)
    }

    /// A value of which nothing is known but that it depends on `number`.
    pub fn anything_from(&mut self, number: f64) -> f64 {
        self.add(Unknown::anything(self.set_of(number).origin))
    }

    fn result(&mut self, set: Unknown, derivation: Derivation) -> f64 {
        let is_one = set.is_finite && set.least == set.most && set.most.abs() < 1e100;
        if is_one { set.most } else { self.derive(set, derivation) }
    }

    /// `left` and `right` under `operator`.
    pub fn combine(&mut self, operator: Operator, left: f64, right: f64) -> f64 {
        use Operator::{Add, Divide, Max, Min, Multiply, Subtract};
        let (a, b) = (self.set_of(left), self.set_of(right));
        let is_whole_line = !left.is_finite() || !right.is_finite();
        match operator {
            _ if self.get(left).or(self.get(right)).is_none() => operator.apply(left, right),
            _ if self.may_be_anything(left) || self.may_be_anything(right) => self.add(operator.on_sets(a, b)),
            _ if left.is_nan() || right.is_nan() => f64::NAN,
            Subtract if let Some(rest) = self.rest_of(left, right) => rest,
            Subtract if left == right => 0.0,
            Add | Subtract if right == 0.0 => left,
            Multiply | Divide if right == 1.0 => left,
            Add | Subtract if is_whole_line => operator.apply(a.least, b.least),
            Divide if right.is_infinite() => 0.0,
            Max | Min if a.most <= b.least => [left, right][usize::from(operator == Max)],
            Max | Min if b.most <= a.least => [right, left][usize::from(operator == Max)],
            _ => self.result(operator.on_sets(a, b), Derivation::Binary(operator, left, right)),
        }
    }

    /// `function` of the unknown `number`, where that never falls as its argument rises.
    pub fn apply_rising(&mut self, function: fn(f64) -> f64, number: f64, gives_whole: bool) -> f64 {
        let set = self.set_of(number);
        let (least, most) = (function(set.least), function(set.most));
        if gives_whole && set.is_whole {
            return number;
        } else if !set.is_finite || !least.is_finite() || most.is_nan() {
            return self.anything_from(number);
        }
        let least = if set.least == -Unknown::FAR && least < 0.0 { -Unknown::FAR } else { least };
        let most = if set.most == Unknown::FAR { Unknown::FAR } else { most };
        self.result(Unknown::between(set.origin, least, most).whole(gives_whole), Derivation::Rising(function, number))
    }

    /// The size of the unknown `number`.
    pub fn absolute(&mut self, number: f64) -> f64 {
        let set = self.set_of(number);
        let larger = if set.most >= -set.least { number } else { self.combine(Operator::Subtract, 0.0, number) };
        self.combine(Operator::Max, larger, 0.0)
    }

    /// `left % right`, of which one is unknown.
    pub fn remainder(&mut self, left: f64, right: f64) -> f64 {
        let (a, b) = (self.set_of(left), self.set_of(right));
        if !a.is_finite || !b.is_finite || b.least <= 0.0 {
            return self.add(Unknown::anything(a.origin.min(b.origin)));
        }
        let is_whole = a.is_whole && b.is_whole;
        let divisor = Some(right as u32).filter(|_| is_whole && a.least >= 0.0 && right <= GREATEST_DIVISOR);
        let origin = match (a.origin, divisor) {
            (_, Some(divisor)) if let Some(known) = a.remainder(divisor) => return known.into(),
            (Origin::Forgotten(variable), Some(divisor)) => Origin::Remainder(variable, divisor),
            _ => a.origin.min(b.origin),
        };
        let most = b.most - f64::from(is_whole);
        self.add(Unknown::between(origin, if a.least < 0.0 { -most } else { 0.0 }, most).whole(is_whole))
    }

    /// `base ** exponent`, of which one is unknown.
    pub fn power(&mut self, base: f64, exponent: f64) -> f64 {
        if exponent == 2.0 {
            let size = self.absolute(base);
            return self.combine(Operator::Multiply, size, size);
        }
        self.add(Unknown::anything(self.set_of(base).origin.min(self.set_of(exponent).origin)))
    }

    /// Whether `left` and `right` are in `relation`. It guesses if their ranges do not tell.
    pub fn relates(&mut self, relation: Relation, left: f64, right: f64) -> bool {
        let (a, b) = (self.set_of(left), self.set_of(right));
        let blamed = if self.get(right).is_none() || a.origin < b.origin { left } else { right };
        if self.may_be_anything(left) || self.may_be_anything(right) {
            return self.guess(BRANCHES, blamed);
        } else if left.is_nan() || right.is_nan() {
            return false;
        }
        let (may_hold, may_fail) = match relation {
            _ if left == right => return relation != Relation::Less,
            Relation::Less => (a.least < b.most, a.most >= b.least),
            Relation::LessOrEqual => (a.least <= b.most, a.most > b.least),
            Relation::Equal => (a.least <= b.most && b.least <= a.most, a.least < b.most || b.least < a.most),
        };
        if !(may_hold && may_fail) {
            return may_hold;
        }
        let holds = self.guess(BRANCHES, blamed);
        match (relation, holds) {
            (Relation::Equal, true) => {}
            (Relation::Equal, false) if a.least == b.most => self.order(right, left, true),
            (Relation::Equal, false) if a.most == b.least => self.order(left, right, true),
            (Relation::Equal, false) => {}
            (_, true) => self.order(left, right, relation == Relation::Less),
            (_, false) => self.order(right, left, relation != Relation::Less),
        }
        holds
    }

    /// Takes it that `low` is at most `high`, so that `n > 0 ? sum / n : 0` is known not to divide by 0.
    fn order(&mut self, low: f64, high: f64, is_strict: bool) {
        let (a, b) = (self.set_of(low), self.set_of(high));
        if let Some(position) = self.position(high) {
            let least = if is_strict { a.least.next_up() } else { a.least };
            self.entries[position].narrowed.least = b.least.max(if b.is_whole { least.ceil() } else { least });
        }
        if let Some(position) = self.position(low) {
            let most = if is_strict { b.most.next_down() } else { b.most };
            self.entries[position].narrowed.most = a.most.min(if a.is_whole { most.floor() } else { most });
        }
    }

    /// Whether the unknown `number` counts as true.
    pub fn is_true(&mut self, number: f64) -> bool {
        !self.relates(Relation::Equal, number, 0.0)
    }
}
