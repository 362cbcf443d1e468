//! What the exports need to know about a coupling's expressions.

use evtick_runtime::{Diagnostic, Source, Translation};
use evtick_script::{Analysis, Tree};

pub(super) fn tree_of(code: &str) -> Result<Tree, Diagnostic> {
    Tree::parse(code, &Source::new("", code).place(0..0))
}

/// The names that the expressions of a translation read, some more than once.
pub(super) fn names_in(translation: &Translation) -> Vec<String> {
    let codes = [&translation.when, &translation.value, &translation.address].into_iter().flatten();
    let analyses =
        codes.filter_map(|code| Analysis::of_expression(code, &Source::new("", code.as_str()).place(0..0)).ok());
    analyses.flat_map(|analysis| analysis.references().to_vec()).map(|used| used.name).collect()
}
