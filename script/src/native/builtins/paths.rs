//! The names by which a saved state refers to built-ins, since a later release may number them anew.

use std::sync::LazyLock;

use super::LIBRARY;

static PATHS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut paths: Vec<String> = LIBRARY.builtins.iter().map(|it| format!("{}.{}", it.owner, it.name)).collect();
    LIBRARY.objects.iter().for_each(|(path, object)| paths[object.payload()].clone_from(path));
    paths
});

/// The path of each, such as `Math.max`, by its number. Of two with one path, the later is in use.
pub(in crate::native) fn all() -> &'static [String] {
    &PATHS
}
