//! The lines of one diagram.

use evtick_runtime::Place;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    PlantUml,
    Mermaid,
}

/// The lines of one diagram, between its first and its last.
pub(crate) struct Diagram {
    pub(super) dialect: Dialect,
    pub(super) start: Place,
    pub(super) lines: Vec<Place>,
}

pub(super) fn text_of(place: &Place) -> &str {
    &place.source().text()[place.bytes()]
}

/// In any letter case.
pub(super) fn starts_with(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start))
}
