//! Finding the draws that give an unknown a certain value, by undoing the arithmetic that made it.
//!
//! This may miss, as when one draw has to be two things. Whoever asks has to try the draws in a real run.

use super::operator::Derivation;
use super::{Operator, Probe, Unknown};

impl Operator {
    /// The left operand that gives `result` with `right`.
    fn left_for(self, result: f64, right: f64) -> f64 {
        match self {
            Operator::Add => result - right,
            Operator::Subtract => result + right,
            Operator::Multiply => result / right,
            Operator::Divide => result * right,
            Operator::Max | Operator::Min => result,
        }
    }

    fn right_for(self, result: f64, left: f64) -> f64 {
        match self {
            Operator::Subtract | Operator::Divide => self.apply(left, result),
            _ => self.left_for(result, left),
        }
    }

    /// Members of `a` and `b` that come closest to `result`, among some that are likely to.
    fn operands_for(self, result: f64, a: Unknown, b: Unknown) -> (f64, f64) {
        let lefts = [a.typical(), self.left_for(result, b.least), self.left_for(result, b.most), a.least, a.most];
        let pairs = lefts.map(|left| (nearest(a, left), nearest(b, self.right_for(result, nearest(a, left)))));
        let miss = |&(left, right): &(f64, f64)| (self.apply(left, right) - result).abs();
        pairs.into_iter().min_by(|x, y| miss(x).total_cmp(&miss(y))).unwrap_or_default()
    }
}

fn nearest(set: Unknown, number: f64) -> f64 {
    let number = if number.is_nan() { set.typical() } else { number };
    if set.is_whole { number.round() } else { number }.max(set.least).min(set.most)
}

/// The least member of `set` at which the rising `function` reaches `result`.
fn argument_for(function: fn(f64) -> f64, result: f64, set: Unknown) -> f64 {
    let (mut low, mut high) = (set.least, set.most);
    while low < low.midpoint(high) && low.midpoint(high) < high {
        *if function(low.midpoint(high)) < result { &mut low } else { &mut high } = low.midpoint(high);
    }
    if function(low) >= result { low } else { high }
}

impl Probe {
    /// The set that `number` may still be made a member of.
    fn freedom(&self, mut number: f64) -> Unknown {
        while let Some(entry) = self.position(number).map(|position| &self.entries[position]) {
            number = match (entry.value, entry.derivation) {
                (Some(value), _) | (_, Derivation::Same(value)) => value,
                _ => return entry.unknown,
            };
        }
        Unknown::exactly(number)
    }

    /// In a traced run, makes `number` be `value`, unless it is something already.
    pub fn settle(&mut self, number: f64, value: f64) {
        let mut waiting: Vec<_> = self.is_tracing.then_some((number, value)).into_iter().collect();
        while let Some((number, value)) = waiting.pop() {
            let Some(position) = self.position(number).filter(|&it| self.entries[it].value.is_none()) else { continue };
            let value = nearest(self.entries[position].unknown, value);
            self.entries[position].value = Some(value);
            match self.entries[position].derivation {
                Derivation::Free => {}
                Derivation::Same(earlier) => waiting.push((earlier, value)),
                Derivation::Binary(operator, left, right) => {
                    let values = operator.operands_for(value, self.freedom(left), self.freedom(right));
                    waiting.extend([(left, values.0), (right, values.1)]);
                }
                Derivation::Rising(function, argument) => {
                    waiting.push((argument, argument_for(function, value, self.freedom(argument))));
                }
            }
        }
    }

    /// What a draw has been made to be, or else something that it can be.
    pub fn value_of(&self, drawn: f64) -> f64 {
        self.freedom(drawn).typical()
    }
}
