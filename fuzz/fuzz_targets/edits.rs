//! A model, a zero byte, and actions as lines of JSON. Whatever an editor may ask of the model is asked too.
#![no_main]

use evtick::Files;
use evtick_edits::{Action, Project};

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (text, actions) = input.split_once('\0').unwrap_or((input, ""));
    let mut project = Project::new(Files::in_memory([("model.xml", "<scxml><state id='a'/></scxml>")]));
    let name = if text.starts_with("model") { "scenario.toml" } else { "model.xml" };
    project.open(name, text);
    let offset = text.floor_char_boundary(actions.len() % (text.len() + 1));
    let _ = (project.outline(name), project.headings(name), project.complete(name, offset));
    let _ = (project.hover(name, offset), project.definition(name, offset), project.rename_at(name, offset, "x"));
    for action in actions.lines().take(8).filter_map(|line| serde_json::from_str::<Action>(line).ok()) {
        for file in project.edit(name, &action).map(|edit| edit.files).unwrap_or_default() {
            let mut text = project.text(&file.name).expect("it was changed").text().to_owned();
            file.changes.iter().rev().for_each(|change| text.replace_range(change.start..change.end, &change.text));
            assert_eq!(text, file.text);
            project.open(&file.name, text);
        }
    }
});
