//! What a built-in function is called with.

use std::ops::Range;

use super::builtin;
use crate::native::Val;
use crate::native::vm::{Flow, Vm, type_error};

#[derive(Clone, Copy)]
pub(in crate::native) struct Call<'v> {
    pub(in crate::native) callee: Val,
    /// Unset under `new`.
    pub(in crate::native) this: Val,
    pub(in crate::native) arguments: &'v [Val],
}

impl<'v> Call<'v> {
    /// The name of the function, for one that serves under several.
    pub(super) fn name(&self) -> &'static str {
        builtin(self.callee).map_or("", |builtin| builtin.name)
    }

    pub(super) fn owner(&self) -> &'static str {
        builtin(self.callee).map_or("", |builtin| builtin.owner)
    }

    pub(super) fn is_new(&self) -> bool {
        self.this == Val::UNSET
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Val {
        self.arguments.get(index).copied().unwrap_or_default()
    }

    /// The argument at `index`, unless it is missing or `undefined`.
    pub(super) fn given(&self, index: usize) -> Option<Val> {
        Some(self.get(index)).filter(|&value| value != Val::UNDEFINED)
    }

    pub(super) fn from(&self, index: usize) -> &'v [Val] {
        self.arguments.get(index..).unwrap_or_default()
    }

    pub(super) fn function(&self, vm: &Vm, index: usize) -> Flow<Val> {
        Some(self.get(index)).filter(|&value| vm.is_function(value)).ok_or_else(|| type_error("not a function"))
    }

    pub(super) fn integer(&self, vm: &mut Vm, index: usize, default: f64) -> Flow<f64> {
        self.given(index).map_or(Ok(default), |value| vm.integer(value))
    }

    /// A position from 0 to `length`. A negative one counts from the end.
    pub(super) fn position(&self, vm: &mut Vm, index: usize, default: usize, length: usize) -> Flow<usize> {
        let position = self.integer(vm, index, default as f64)?;
        Ok((if position < 0.0 { position + length as f64 } else { position } as usize).min(length))
    }

    /// The positions that the arguments at `index` and after it give to `slice`.
    pub(super) fn range(&self, vm: &mut Vm, index: usize, length: usize) -> Flow<Range<usize>> {
        let start = self.position(vm, index, 0, length)?;
        Ok(start..self.position(vm, index + 1, length, length)?.max(start))
    }

    /// The position that `at` reads.
    pub(super) fn at(&self, vm: &mut Vm, length: usize) -> Flow<Option<usize>> {
        let position = self.integer(vm, 0, 0.0)?;
        let position = if position < 0.0 { position + length as f64 } else { position };
        Ok((0.0..length as f64).contains(&position).then_some(position as usize))
    }
}
