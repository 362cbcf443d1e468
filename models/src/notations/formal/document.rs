//! An `<atomic>`, compiled.

use std::fmt;
use std::sync::{Arc, Mutex, Weak};

use evtick_runtime::{Diagnostic, Interface, Name, Place, Value, ValueType};
use evtick_script::Backend;
use evtick_xml::Element;

use super::declaration::Declaration;
use super::definition::Definition;
use super::function::{Case, Function, FunctionKind};
use super::lints::PhaseChange;
use super::machinery::Machinery;
use super::phase::{PHASE, phase_name};
use super::{activity, lints, read, rules};

/// A compiled `<atomic>` document, which all its instances share.
pub struct FormalAtomic {
    pub(super) definition: Definition,
    pub(super) parameter_names: Vec<Name>,
    pub(super) phases: Vec<Name>,
    pub(super) machinery: Machinery,
    /// The interface of its models, which points back here.
    pub(super) shared_interface: Mutex<Weak<Interface>>,
}

impl FormalAtomic {
    /// Compiles an `<atomic>` element. It gives `None` if it has added an error to `diagnostics`.
    pub fn compile(root: &Element, force_quickjs: bool, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<Self>> {
        let first = diagnostics.len();
        let (definition, mut builder) = read::read(root, diagnostics);
        rules::check(&definition, diagnostics);
        let found = in_order(diagnostics.split_off(first));
        diagnostics.extend(found);
        if diagnostics[first..].iter().any(Diagnostic::is_error) {
            return None;
        }
        builder.force_quickjs(force_quickjs);
        let phases = lints::phases(&definition);
        Some(Arc::new(FormalAtomic {
            parameter_names: definition.parameters.iter().map(|parameter| parameter.name).collect(),
            machinery: Machinery::new(&definition, builder),
            phases,
            definition,
            shared_interface: Mutex::default(),
        }))
    }

    /// The names of its parameters.
    pub fn parameters(&self) -> &[Name] {
        &self.parameter_names
    }

    /// Its name.
    pub fn name(&self) -> Name {
        self.definition.interface.name()
    }

    /// The place of its `<atomic>` tag.
    pub fn place(&self) -> &Place {
        &self.definition.place
    }

    /// The sets that it declares.
    pub fn types(&self) -> &[ValueType] {
        &self.definition.types
    }

    /// Its parameters, with their types and defaults.
    pub fn parameter_declarations(&self) -> &[Declaration] {
        &self.definition.parameters
    }

    /// The values of `phase`, if it can have no others.
    pub(crate) fn all_phases(&self) -> Option<Vec<Value>> {
        lints::domain(&self.definition, PHASE, FunctionKind::Internal)
    }

    pub(crate) fn sigma_is_advance(&self) -> bool {
        self.definition.sigma_is_advance()
    }

    pub(crate) fn activities(&self) -> Option<&activity::Activities> {
        self.definition.activities.as_deref()
    }

    /// Its state variables.
    pub fn variables(&self) -> &[Declaration] {
        &self.definition.variables
    }

    /// One of its functions, if the document gives it.
    pub fn function(&self, kind: FunctionKind) -> Option<&Function> {
        self.definition.function(kind)
    }

    /// The cases of all its functions.
    pub fn cases(&self) -> impl Iterator<Item = &Case> {
        self.definition.functions().flat_map(|function| &function.cases)
    }

    /// The values of the variable `phase`, as far as they are known before a run.
    pub fn phases(&self) -> &[Name] {
        &self.phases
    }

    /// The phase that it starts in, if that is a constant.
    pub fn initial_phase(&self) -> Option<Name> {
        self.definition.variable(PHASE)?.value.as_ref()?.constant().as_ref().map(phase_name)
    }

    /// The transitions between phases that its cases can make, for a diagram.
    pub fn phase_changes(&self) -> Vec<PhaseChange<'_>> {
        lints::phase_changes(&self.definition, &self.phases)
    }

    /// What `check` reports beyond the errors of compiling: warnings, and errors that the parameters' defaults cause.
    pub fn lints(&self) -> Vec<Diagnostic> {
        in_order(lints::lints(&self.definition))
    }

    /// What runs its expressions.
    pub fn backend(&self) -> &Backend {
        self.machinery.program.backend()
    }
}

impl fmt::Debug for FormalAtomic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FormalAtomic").field(&self.name()).finish()
    }
}

/// By place, and each once: an activity is checked for every function that comes to it.
fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|diagnostic| diagnostic.place().map(|place| place.bytes().start));
    diagnostics.dedup_by(|one, other| one.place() == other.place() && one.message() == other.message());
    diagnostics
}
