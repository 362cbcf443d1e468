//! Descriptions of models, which any number of runs and threads can share.

mod builder;
mod coupled;
mod drawing;
mod interface;
mod pass_through;
mod rules;
mod translation;

use std::fmt;
use std::sync::Arc;

pub use builder::CoupledBuilder;
pub use coupled::{Coupled, Coupling, End, Formalism, Part, PartId};
use drawing::Drawing;
pub use drawing::Lot;
pub use interface::{Direction, Interface, Port};
pub(crate) use rules::{Aliases, Rules};
pub use rules::{Ends, TranslatedCoupling};
pub use translation::{Passage, Translation, Translator, Verdict};

use crate::engine::Driven;
use crate::{Atomic, Result};

/// An atomic or coupled model, ready to be run or to be a part of another. Clones share everything.
#[derive(Clone)]
pub struct Model(Arc<Description>);

// It never changes, and a panic while it makes an atomic leaves it as it was.
impl std::panic::UnwindSafe for Model {}
impl std::panic::RefUnwindSafe for Model {}

struct Description {
    interface: Arc<Interface>,
    body: Body,
}

enum Body {
    Atomic(Box<dyn Fn() -> Box<dyn Driven> + Send + Sync>),
    Coupled(Box<Coupled>),
}

impl Model {
    /// How deep coupled models may nest.
    pub const MAX_DEPTH: usize = 10_000;
    /// How many atomic and coupled models a run may hold, counting those that have left.
    pub const MAX_SIZE: usize = 20_000_000;

    /// An atomic model. `make` gives the initial state of each instance, on the thread that will run it.
    pub fn atomic<A: Atomic + 'static>(
        interface: impl Into<Arc<Interface>>,
        make: impl Fn() -> A + Send + Sync + 'static,
    ) -> Model {
        let body = Body::Atomic(Box::new(move || Box::new(make())));
        Model(Arc::new(Description { interface: interface.into(), body }))
    }

    /// Its name and ports.
    #[inline]
    pub fn interface(&self) -> &Interface {
        &self.0.interface
    }

    /// Its parts and couplings, if it is a coupled model.
    #[inline]
    pub fn as_coupled(&self) -> Option<&Coupled> {
        match &self.0.body {
            Body::Atomic(_) => None,
            Body::Coupled(coupled) => Some(coupled),
        }
    }

    /// The number of atomic and coupled models in it, itself included.
    pub fn size(&self) -> usize {
        self.as_coupled().map_or(1, |coupled| coupled.size)
    }

    /// What its structure was drawn for, if that depends on chance.
    #[doc(hidden)]
    pub fn lot(&self) -> Option<Lot> {
        Some(self.as_coupled()?.drawing.as_ref()?.lot)
    }

    /// The model with the structure that it has for `lot`. Most have only one.
    #[doc(hidden)]
    pub fn drawn_for(&self, lot: Lot) -> Result<Model> {
        match self.as_coupled().and_then(|coupled| coupled.drawing.as_ref()) {
            Some(drawing) if drawing.lot != lot => (drawing.redraw)(lot),
            _ => Ok(self.clone()),
        }
    }

    /// Whether the two are clones of one model.
    pub(crate) fn is(&self, other: &Model) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn depth(&self) -> usize {
        self.as_coupled().map_or(0, |coupled| coupled.depth)
    }

    pub(crate) fn has_pass_through(&self) -> bool {
        self.as_coupled().is_some_and(|coupled| !coupled.pass_throughs.is_empty())
    }

    pub(crate) fn instantiate(&self) -> Option<Box<dyn Driven>> {
        match &self.0.body {
            Body::Atomic(make) => Some(make()),
            Body::Coupled(_) => None,
        }
    }
}

/// Takes the parts apart one at a time, since a model may be too deep for recursion.
impl Drop for Coupled {
    fn drop(&mut self) {
        let mut parts = std::mem::take(&mut self.parts);
        while let Some(part) = parts.pop() {
            if let Some(Description { body: Body::Coupled(mut inner), .. }) = Arc::into_inner(part.model.0) {
                parts.append(&mut inner.parts);
            }
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.interface().name()).finish()
    }
}
