//! The limit on the size of a model.

use evtick_runtime::{Diagnostic, Model, Place};

use crate::problems::Problems;

/// The work that loading one model may take, in parts, links and turns of loops.
pub(crate) struct Budget(Option<usize>);

impl Default for Budget {
    fn default() -> Budget {
        Budget(Some(Budget::LIMIT))
    }
}

impl Budget {
    const LIMIT: usize = Model::MAX_SIZE;
    /// The cost of expanding one composite.
    pub(crate) const INSTANCE: usize = 8;

    /// Returns false, and the first time reports it, if there is not that much left.
    pub(crate) fn spend(&mut self, work: usize, place: Option<&Place>, problems: &mut Problems) -> bool {
        if self.0.is_some_and(|left| left < work) {
            let message =
                format!("the model is too large: it takes over {} parts, couplings and turns of loops", Budget::LIMIT);
            problems.add(Diagnostic::error(message).at(place));
        }
        self.0 = self.0.and_then(|left| left.checked_sub(work));
        !self.is_spent()
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.0.is_none()
    }
}
