//! The names in a chart, found ahead of reading it, for the few places whose meaning depends on them.

use evtick_runtime::{Place, Result};
use evtick_script::Analysis;
use evtick_xml::{Element, Files};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Survey {
    pub(super) states: FxHashSet<String>,
    /// What `<data>`, `<foreach>` and scripts declare or assign to.
    pub(super) variables: FxHashSet<String>,
}

impl Survey {
    /// Files that cannot be read are passed over. The reader reports them.
    pub(super) fn of(root: &Element, files: &Files) -> Survey {
        let (mut survey, mut waiting, mut seen) = (Survey::default(), vec![root.clone()], FxHashSet::default());
        while let Some(element) = waiting.pop() {
            let source =
                element.value("src").map(|src| files.resolve(element.file(), src.split('#').next().unwrap_or(src)));
            let source = source.and_then(Result::ok);
            let values = |names: &[&str]| -> Vec<String> {
                names.iter().filter_map(|name| element.value(name)).map(|value| value.trim().to_owned()).collect()
            };
            match element.name() {
                "state" | "parallel" | "final" | "history" => {
                    survey.states.extend(values(&["id"]));
                    let included = source.filter(|name| seen.insert(name.clone())).map(|name| files.document(&name));
                    waiting.extend(included.and_then(Result::ok).map(|document| document.root().clone()));
                }
                "data" => survey.variables.extend(values(&["id"])),
                "foreach" => survey.variables.extend(values(&["item", "index"])),
                "script" => match source.and_then(|name| files.text(&name).ok()) {
                    Some(file) => survey.variables.extend(names_set_by(file.text(), element.place())),
                    None => survey.variables.extend(names_set_by(&element.text(), element.place())),
                },
                // A chart in here has names of its own.
                "content" | "join" => continue,
                _ => {}
            }
            waiting.extend(element.children());
        }
        survey
    }
}

/// The variables and functions that a script declares or assigns to.
pub(super) fn names_set_by(script: &str, place: &Place) -> Vec<String> {
    let Ok(analysis) = Analysis::of_script(script, place) else { return Vec::new() };
    let assigned = analysis.references().iter().filter(|used| used.is_written && used.members.is_empty());
    analysis.declared().chain(assigned.map(|used| used.name.as_str())).map(str::to_owned).collect()
}
