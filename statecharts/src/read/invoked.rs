//! The charts that others invoke.

use evtick_runtime::Text;

/// A chart that is named or made during a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Invoked {
    File(String),
    /// Markup, and the file that its references are relative to.
    Markup(Text, String),
}

impl Invoked {
    pub(super) const MARKUP: &str = " (invoked content)";

    /// The file that markup is relative to, if this is the name of such a text.
    pub(crate) fn base_of(name: &str) -> Option<&str> {
        name.strip_suffix(Invoked::MARKUP)
    }
}
