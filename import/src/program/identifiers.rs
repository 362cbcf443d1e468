//! Names that ECMAScript allows.

use evtick_runtime::Place;
use evtick_script::{Analysis, is_variable_name};

use crate::label;

/// Whether all code knows the name, as it does `Math`.
pub(super) fn is_standard(name: &str, place: &Place) -> bool {
    let analysis = Analysis::of_expression(name, place);
    is_variable_name(name) && analysis.is_ok_and(|it| it.references().iter().all(|used| used.is_standard()))
}

/// A name that ECMAScript allows, from the words of `text`.
pub(super) fn identifier(text: &str, prefix: &str, place: &Place) -> String {
    let stem = label::joined(&label::excerpt(text), "_");
    match is_variable_name(&stem) && !is_standard(&stem, place) && stem != "console" {
        true => stem,
        false => format!("{prefix}_{}", stem.replace(|it: char| !it.is_ascii_alphanumeric(), "_")),
    }
}
