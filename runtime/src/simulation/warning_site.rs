//! What makes two warnings of a run the same.

use crate::Diagnostic;

/// What a run gives only one warning for.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct WarningSite {
    pub(super) code: String,
    /// The name of the file or, for a warning without a place, the message.
    pub(super) text: String,
    pub(super) bytes: (usize, usize),
}

impl WarningSite {
    pub(super) fn of(warning: &Diagnostic) -> WarningSite {
        let text = warning.place().map_or(warning.message(), |place| place.source().name());
        let bytes = warning.place().map_or((0, 0), |place| (place.bytes().start, place.bytes().end));
        WarningSite { code: warning.code().unwrap_or_default().into(), text: text.into(), bytes }
    }
}
