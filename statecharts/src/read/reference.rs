//! An id in `target` or `initial` that is still to be resolved.

use evtick_runtime::Place;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Referrer {
    Transition(usize),
    /// The initial transition of a state, or the default one of a history.
    Initial(usize),
    /// An `<ev:reset>`.
    Reset,
}

pub(super) struct Reference {
    pub(super) referrer: Referrer,
    pub(super) ids: String,
    pub(super) place: Place,
}

impl Reference {
    pub(super) fn new(referrer: Referrer, attribute: &evtick_xml::Attribute) -> Reference {
        Reference { referrer, ids: attribute.value().trim().to_owned(), place: attribute.place().clone() }
    }
}
