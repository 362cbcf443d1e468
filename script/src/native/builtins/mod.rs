//! The built-in functions and methods of the native subset.

pub(super) mod arrays;
pub(super) mod callbacks;
pub(super) mod functions;
mod json;
pub(super) mod numbers;
pub(super) mod strings;

use super::Val;
use super::env::Env;
use crate::error::Outcome;

/// The arguments of a built-in function.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'v>(pub(super) &'v [Val]);

impl Arguments<'_> {
    /// The argument at `index`, unless it is missing or `undefined`.
    fn given(&self, index: usize) -> Option<&Val> {
        self.0.get(index).filter(|value| !value.is_undefined())
    }

    pub(super) fn get(&self, index: usize) -> Val {
        self.0.get(index).cloned().unwrap_or_default()
    }

    fn integer(&self, env: &mut Env, index: usize, default: f64) -> Outcome<f64> {
        self.given(index).map_or(Ok(default), |value| env.integer(value))
    }

    /// A position from 0 to `length`. A negative one counts from the end.
    fn position(&self, env: &mut Env, index: usize, default: usize, length: usize) -> Outcome<usize> {
        let position = self.integer(env, index, default as f64)?;
        Ok((if position < 0.0 { position + length as f64 } else { position } as usize).min(length))
    }

    /// The positions that the arguments at `index` and after it give to `slice`.
    fn range(&self, env: &mut Env, index: usize, length: usize) -> Outcome<std::ops::Range<usize>> {
        let start = self.position(env, index, 0, length)?;
        Ok(start..self.position(env, index + 1, length, length)?.max(start))
    }

    /// The position that `at` reads.
    fn at(&self, env: &mut Env, length: usize) -> Outcome<Option<usize>> {
        let position = self.integer(env, 0, 0.0)?;
        let position = if position < 0.0 { position + length as f64 } else { position };
        Ok((0.0..length as f64).contains(&position).then_some(position as usize))
    }
}

/// What `indexOf` and its kin give.
fn found_at(position: Option<usize>) -> Val {
    position.map_or(Val::Number(-1.0), Val::from)
}
