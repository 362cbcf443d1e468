//! The files of parts that have yet to join.

use std::collections::BTreeSet;

use evtick_models::Loader;
use evtick_xml::{EVTICK_NAMESPACE, Files};

/// Reads the models that `<ev:join>` names, which a run would read only when they join.
pub(crate) fn read_joining_parts(files: &Files) {
    let (loader, mut seen) = (Loader::new(files.clone()), BTreeSet::new());
    loop {
        let fresh: Vec<String> = files.contents().into_keys().filter(|name| seen.insert(name.clone())).collect();
        if fresh.is_empty() {
            return;
        }
        for document in fresh.iter().filter_map(|name| files.document(name).ok()) {
            let joins =
                document.root().descendants().filter(|tag| (tag.namespace(), tag.name()) == (EVTICK_NAMESPACE, "join"));
            for (src, join) in joins.filter_map(|join| Some((join.value("src")?.to_owned(), join))) {
                // A part that cannot be loaded fails the runs in which it joins.
                let _ = loader.load(&files.resolve(join.file(), &src).unwrap_or(src), &[]);
            }
        }
    }
}
