//! Draws that are not left to chance: all of them in turn on a bench, and prescribed ones in a steered run.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::draw::Draw;
use super::{Origin, Probe, Unknown, is_unknown};
use crate::{Diagnostic, Path, Result, Text, Value};

/// A range of more whole numbers than this is not gone through.
const MOST_WHOLE_NUMBERS: f64 = 65_536.0;

/// What a sampler can give.
#[derive(Clone, Copy)]
pub(crate) enum Outcomes<'a> {
    /// Any number between these. They may be infinite.
    Between(f64, f64),
    Whole(f64, f64),
    /// The position of any weight above 0.
    Weighted(&'a [f64]),
}

/// What a random stream gives in place of its own numbers.
#[derive(Clone, Debug)]
pub(crate) enum Guide {
    Probe,
    /// These results, from this position on, as long as they fit the samplers.
    Prescribed(Arc<[f64]>, usize),
}

/// The results of each atomic's first draws, by its path. A bag of `n` messages draws `n - 1` positions, for its order.
#[derive(Debug)]
pub(crate) struct Course(FxHashMap<Text, Arc<[f64]>>);

impl Course {
    /// Reads an object that has a list of numbers for each path.
    pub(crate) fn new(value: &Value) -> Result<Course> {
        let of_path = |(path, draws): (&Text, &Value)| {
            Some((path.clone(), draws.as_list()?.iter().map(Value::as_number).collect::<Option<_>>()?))
        };
        let course = value.as_object().and_then(|paths| paths.iter().map(of_path).collect());
        course
            .map(Course)
            .ok_or_else(|| Diagnostic::error("a run's course must have a list of numbers for each atomic"))
    }

    pub(crate) fn guide(&self, path: &Path) -> Guide {
        Guide::Prescribed(self.0.get(path.to_string().as_str()).cloned().unwrap_or_default(), 0)
    }
}

impl Outcomes<'_> {
    fn has(self, number: f64) -> bool {
        match self {
            Outcomes::Between(least, most) => number.is_finite() && (least..=most).contains(&number),
            Outcomes::Whole(least, most) => number.fract() == 0.0 && (least..=most).contains(&number),
            Outcomes::Weighted(weights) => {
                number.fract() == 0.0 && number >= 0.0 && weights.get(number as usize).is_some_and(|it| *it > 0.0)
            }
        }
    }
}

impl Guide {
    /// The next result, unless chance is to decide.
    #[cold]
    #[inline(never)]
    pub(crate) fn draw(&mut self, sampler: &'static str, parameters: &[f64], outcomes: Outcomes) -> Option<f64> {
        match self {
            Guide::Probe => Some(Probe::with(|probe| probe.draw(sampler, parameters, outcomes))),
            Guide::Prescribed(results, next) => {
                let result = *results.get(*next)?;
                *next += 1;
                outcomes.has(result).then_some(result)
            }
        }
    }
}

impl Probe {
    fn require_known(&mut self, parameters: &[f64]) {
        if let Some(&unknown) = parameters.iter().find(|&&parameter| self.get(parameter).is_some()) {
            self.give_up("gives a sampler", unknown);
        }
    }

    fn draw(&mut self, sampler: &'static str, parameters: &[f64], outcomes: Outcomes) -> f64 {
        self.require_known(parameters);
        let value = match outcomes {
            Outcomes::Between(least, most) if least >= most => least,
            Outcomes::Between(least, most) => self.add(Unknown::between(Origin::Draw, least, most)),
            Outcomes::Whole(least, most) if most - least < MOST_WHOLE_NUMBERS => {
                least + self.choose((most - least) as usize + 1) as f64
            }
            Outcomes::Whole(least, most) => self.add(Unknown::between(Origin::Draw, least, most).whole(true)),
            Outcomes::Weighted(weights) => {
                let mut possible = (0..weights.len()).filter(|&position| weights[position] > 0.0);
                let chosen = self.choose(possible.clone().count());
                possible.nth(chosen).unwrap_or(0) as f64
            }
        };
        if self.is_tracing {
            self.draws.push(Draw { sampler, parameters: parameters.to_vec(), value });
        }
        value
    }
}

/// Notes that a sampler has refused its parameters, which says nothing if one is an unknown.
pub(crate) fn refused(parameters: &[f64]) {
    if parameters.iter().copied().any(is_unknown) {
        Probe::with(|probe| probe.require_known(parameters));
    }
}
