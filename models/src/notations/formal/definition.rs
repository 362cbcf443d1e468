//! An `<atomic>` as it is written.

use std::sync::Arc;

use evtick_runtime::{Interface, Place, ValueType};

use super::activity;
use super::declaration::Declaration;
use super::formula::Formula;
use super::function::{Function, FunctionKind};
use super::phase::SIGMA;

/// What the document says.
pub(super) struct Definition {
    pub(super) interface: Interface,
    pub(super) place: Place,
    pub(super) types: Vec<ValueType>,
    pub(super) parameters: Vec<Declaration>,
    pub(super) variables: Vec<Declaration>,
    /// By [`FunctionKind`].
    pub(super) functions: [Option<Function>; 5],
    pub(super) activities: Option<Arc<activity::Activities>>,
}

impl Definition {
    #[inline(always)]
    pub(super) fn function(&self, kind: FunctionKind) -> Option<&Function> {
        self.functions[kind as usize].as_ref()
    }

    pub(super) fn functions(&self) -> impl Iterator<Item = &Function> {
        self.functions.iter().flatten()
    }

    pub(super) fn variable(&self, name: &str) -> Option<&Declaration> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    pub(super) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.parameters.iter().chain(&self.variables)
    }

    /// Whether the variable `sigma` is the time advance, in some case or in all.
    pub(super) fn sigma_is_advance(&self) -> bool {
        let is_sigma = |value: &Formula| value.text.trim() == SIGMA;
        self.function(FunctionKind::Advance).is_none_or(|advance| advance.advances().any(is_sigma))
    }
}
