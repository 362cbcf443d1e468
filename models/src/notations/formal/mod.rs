//! Formal atomic models: the tuple ⟨X, Y, S, δext, δint, δcon, λ, ta⟩, written down as an `<atomic>` document.
//!
//! ```
//! use evtick_models::formal::FormalAtomic;
//! use evtick_runtime::{Settings, Simulation, Source};
//! use evtick_xml::Document;
//!
//! let text = r#"<atomic xmlns="urn:evtick:1" name="Fuse">
//!   <param name="length" value="1"/>
//!   <var name="sigma" value="length"/>
//!   <internal><case><next var="sigma" value="Infinity"/></case></internal>
//! </atomic>"#;
//! let document = Document::parse(&Source::new("fuse.xml", text))?;
//! let fuse = FormalAtomic::compile(document.root(), false, &mut Vec::new()).expect("a valid document");
//! let model = fuse.model(&[("length".into(), 2.5.into())])?;
//! assert_eq!(Simulation::new(&model, Settings::default())?.run(drop)?.last, 2.5);
//! # Ok::<(), evtick_runtime::Diagnostic>(())
//! ```

pub(crate) mod activity;
mod code;
mod function;
mod instance;
mod knowledge;
mod lints;
mod lists;
mod machinery;
mod order;
mod read;
mod rules;
mod state;
mod transitions;

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use evtick_runtime::{Diagnostic, Interface, Model, Name, Place, Result, Value, ValueType};
use evtick_script::Backend;
use evtick_xml::Element;

pub use function::{Case, Declaration, Emit, Formula, Function, FunctionKind, Next};
use instance::Instance;
pub use lints::PhaseChange;
use machinery::Machinery;

/// The variable that records show as the state.
pub(crate) const PHASE: &str = "phase";
/// The variable that is the time advance, unless there is an `<advance>`.
pub(crate) const SIGMA: &str = "sigma";

/// A compiled `<atomic>` document, which all its instances share.
pub struct FormalAtomic {
    definition: Definition,
    parameter_names: Vec<Name>,
    phases: Vec<Name>,
    machinery: Machinery,
    /// The interface of its models, which points back here.
    shared_interface: Mutex<Weak<Interface>>,
}

/// What the document says.
struct Definition {
    interface: Interface,
    place: Place,
    types: Vec<ValueType>,
    parameters: Vec<Declaration>,
    variables: Vec<Declaration>,
    /// By [`FunctionKind`].
    functions: [Option<Function>; 5],
    activities: Option<Arc<activity::Activities>>,
}

impl Definition {
    #[inline(always)]
    fn function(&self, kind: FunctionKind) -> Option<&Function> {
        self.functions[kind as usize].as_ref()
    }

    fn functions(&self) -> impl Iterator<Item = &Function> {
        self.functions.iter().flatten()
    }

    fn variable(&self, name: &str) -> Option<&Declaration> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.parameters.iter().chain(&self.variables)
    }

    /// Whether the variable `sigma` is the time advance, in some case or in all.
    fn sigma_is_advance(&self) -> bool {
        let is_sigma = |value: &Formula| value.text.trim() == SIGMA;
        self.function(FunctionKind::Advance).is_none_or(|advance| advance.advances().any(is_sigma))
    }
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

    /// A model with these values in place of the parameters' defaults.
    pub fn model(self: &Arc<Self>, arguments: &[(Name, Value)]) -> Result<Model> {
        if let Some((name, _)) = arguments.iter().find(|(name, _)| !self.parameter_names.contains(name)) {
            let error = Diagnostic::error(format!("`{}` has no parameter `{name}`", self.name()));
            return Err(error.suggest(name, &self.parameter_names));
        }
        let argument = |parameter: &Declaration| match arguments.iter().rfind(|(name, _)| *name == parameter.name) {
            Some((_, value)) => parameter.admit(value).map(|()| Some(value.clone())),
            None if parameter.value.is_some() => Ok(None),
            None => Err(Diagnostic::error(format!("the parameter `{}` needs a value", parameter.name))
                .at(&parameter.place)
                .with_help("give it a default, or set it by <with> or --set")),
        };
        let arguments = Arc::new(self.definition.parameters.iter().map(argument).collect::<Result<_>>()?);
        let document = Arc::clone(self);
        Ok(Model::atomic(self.interface(), move || Instance::new(&document, &arguments)))
    }

    fn interface(self: &Arc<Self>) -> Arc<Interface> {
        let mut shared = self.shared_interface.lock().unwrap_or_else(PoisonError::into_inner);
        shared.upgrade().unwrap_or_else(|| {
            let interface = self.definition.interface.clone().with_document(self.clone());
            let interface = self.phases.iter().fold(interface, |interface, phase| interface.with_state(*phase, None));
            let interface = Arc::new(interface);
            *shared = Arc::downgrade(&interface);
            interface
        })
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

fn phase_name(value: &Value) -> Name {
    value.as_str().map_or_else(|| Name::new(&value.brief()), Name::new)
}
