//! Seeded random edits of every example, and of the charts in the folder that `EVTICK_FOREIGN_CHARTS` names.
//!
//! `EVTICK_EDITS` sets how many edits each file gets.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use evtick_edits::{Action, Encoded, Item, Outline, Project, Role};
use evtick_models::Loader;
use evtick_runtime::Diagnostic;
use evtick_xml::Files;
use serde_json::{Value, json};

struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count.max(1)
    }

    fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let items: Vec<T> = items.into_iter().collect();
        let position = self.below(items.len());
        items.into_iter().nth(position)
    }
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn end(dice: &mut Dice, item: &Item, is_from: bool) -> Value {
    let ports = item.interface.iter().flat_map(|it| if is_from { &it.outputs } else { &it.inputs });
    json!({"element": item.id, "port": dice.pick(ports)})
}

fn random_action(dice: &mut Dice, project: &Project, name: &str, outline: &Outline, fresh: &str) -> Option<Value> {
    let all = &outline.elements;
    let with_role = |roles: &'static [Role]| all.iter().filter(move |item| roles.contains(&item.role));
    let (node, ends) = (dice.pick(with_role(&[Role::Node])), &[Role::Node, Role::Port]);
    let holder_of = |dice: &mut Dice, item: &Item| dice.pick(all.iter().filter(|it| it.accepts.contains(&item.tag)));
    Some(match dice.below(14) {
        0 | 1 => {
            let parent = dice.pick(all.iter().filter(|item| !item.accepts.is_empty()))?;
            json!({"do": "add", "parent": parent.id, "tag": dice.pick(&parent.accepts)?})
        }
        2 | 3 => {
            let named = dice.pick(all.iter().filter(|item| item.name.is_some() && item.kind.is_some()))?;
            let is_reference = matches!(&*named.tag, "with" | "ev:with" | "field") || named.kind == Some("chart.param");
            (!is_reference).then(|| json!({"do": "rename", "element": named.id, "name": fresh}))?
        }
        4 => json!({"do": "delete", "elements": [dice.pick(with_role(&[Role::Node, Role::Edge, Role::Port]))?.id]}),
        5 => {
            let moved = dice.pick(with_role(&[Role::Node, Role::Edge]))?;
            let parent = holder_of(dice, moved)?;
            json!({"do": "move", "elements": [moved.id], "parent": parent.id, "before": dice.pick(&parent.children)})
        }
        6 => json!({"do": "place", "places": [{"element": node?.id, "at": [dice.below(900), dice.below(600)]}]}),
        7 => {
            let (from, to) = (dice.pick(with_role(ends))?, dice.pick(with_role(ends))?);
            json!({"do": "connect", "from": end(dice, from, true), "to": end(dice, to, false)})
        }
        8 => {
            let (edge, item, is_from) = (dice.pick(with_role(&[Role::Edge]))?, node?, dice.below(2) == 0);
            json!({"do": "reconnect", "element": edge.id, if is_from { "from" } else { "to" }: end(dice, item, is_from)})
        }
        9 => json!({"do": "retag", "element": node?.id, "tag": dice.pick(&node?.becomes)?}),
        10 => json!({"do": dice.pick(["make-initial", "add-region"]), "element": node?.id}),
        11 => json!({"do": "wrap", "elements": [node?.id], "tag": dice.pick(["state", "parallel", "if"])}),
        12 => {
            let xml = project.copy(name, &[node?.id, dice.pick(&all[node?.parent?].children).copied()?]).unwrap();
            json!({"do": "paste", "parent": node?.parent, "xml": xml, "offset": [20, 20]})
        }
        _ => {
            let transition = dice.pick(all.iter().filter(|item| item.attributes.contains_key("event")))?;
            json!({"do": "set", "element": transition.id, "name": "cond", "value": "1 < 2 && \"é€\" != '😀'"})
        }
    })
}

/// Errors in what only the user can supply, which a step on the way to a model may leave. Such a step is undone.
fn is_unfinished(action: &Value, error: &Diagnostic) -> bool {
    let says = |words: &[&str]| words.iter().any(|words| error.message().contains(words));
    match action["do"].as_str().unwrap() {
        "rename" | "place" | "set" | "make-initial" | "add-region" => false,
        _ => says(UNFINISHED),
    }
}

const UNFINISHED: &[&str] = &["no <flow> leaves this decision", "the chart has no states"];

fn asides(text: &str) -> Vec<&str> {
    text.split("<!--").skip(1).filter_map(|rest| Some(rest.split_once("-->")?.0)).collect()
}

fn errors(files: &BTreeMap<String, Vec<u8>>, name: &str) -> Vec<Diagnostic> {
    match name.ends_with(".toml") {
        true => {
            Project::new(Files::in_memory(files.clone())).check(name).into_iter().filter(Diagnostic::is_error).collect()
        }
        false => Loader::new(Files::in_memory(files.clone())).load(name, &[]).err().unwrap_or_default(),
    }
}

/// Edits one file, and then undoes it all. Gives the actions that were done.
fn edit_and_undo(original: &BTreeMap<String, Vec<u8>>, name: &str, seed: u64, faults: &mut Vec<String>) -> Vec<String> {
    let rounds = std::env::var("EVTICK_EDITS").map_or(6, |count| count.parse().unwrap());
    let (mut files, mut dice, mut undo, mut done) = (original.clone(), Dice(seed), Vec::new(), Vec::new());
    for round in 0..rounds {
        let project = Project::new(Files::in_memory(files.clone()));
        let outline = project.outline(name).unwrap();
        let Some(action) = random_action(&mut dice, &project, name, &outline, &format!("fresh{round}")) else {
            continue;
        };
        let Ok(edit) = project.edit(name, &serde_json::from_value::<Action>(action.clone()).unwrap()) else { continue };
        let (mut changed, mut inverse) = (files.clone(), Vec::new());
        for file in &edit.files {
            let old = Encoded::read(&file.name, &files[&file.name]).unwrap();
            changed.insert(file.name.clone(), old.bytes_for(&file.text).unwrap());
            let mut growth = 0;
            for change in &file.changes {
                let start = change.start.checked_add_signed(growth).unwrap();
                inverse.push((
                    file.name.clone(),
                    start..start + change.text.len(),
                    old.text()[change.start..change.end].to_owned(),
                ));
                growth += change.text.len().cast_signed() - (change.end - change.start).cast_signed();
            }
            if !matches!(action["do"].as_str().unwrap(), "delete" | "move" | "paste" | "wrap" | "retag" | "reconnect") {
                assert_eq!(asides(old.text()), asides(&file.text), "{action} keeps the comments of {}", file.name);
            }
        }
        let loaded_before = edit.files.iter().filter(|file| file.name == name || errors(&files, &file.name).is_empty());
        let found: Vec<Diagnostic> = loaded_before.flat_map(|file| errors(&changed, &file.name)).collect();
        if found.is_empty() {
            files = changed;
            undo.extend(inverse);
            undo.push((String::new(), 0..0, String::new()));
            done.push(action["do"].as_str().unwrap().to_owned());
        } else if let Some(error) = found.iter().find(|error| !is_unfinished(&action, error)) {
            faults.push(format!("{name}: {action}: {error}: {:?}", edit.files[0].changes));
        }
    }
    for step in undo.split(|change| change.0.is_empty()).rev() {
        for (file, bytes, old) in step.iter().rev() {
            let encoded = Encoded::read(file, &files[file]).unwrap();
            let mut text = encoded.text().to_owned();
            text.replace_range(bytes.clone(), old);
            files.insert(file.clone(), encoded.bytes_for(&text).unwrap());
        }
    }
    assert!(files == *original, "undoing the edits of {name} restores every byte");
    done
}

fn edit_all_under(folder: &Path) -> Vec<String> {
    let (paths, mut faults, mut done) = (files_under(folder), Vec::new(), Vec::new());
    for (seed, path) in (1..).zip(&paths) {
        let (home, name) = (path.parent().unwrap(), path.file_name().unwrap().to_str().unwrap());
        if !name.ends_with("xml") {
            continue;
        }
        let beside = paths.iter().filter_map(|it| Some((it.strip_prefix(home).ok()?.to_str()?.replace('\\', "/"), it)));
        let files: BTreeMap<String, Vec<u8>> =
            beside.map(|(name, path)| (name, std::fs::read(path).unwrap())).collect();
        let outline = Project::new(Files::in_memory(files.clone())).outline(name).unwrap();
        if outline.elements[0].role == Role::Model && errors(&files, name).is_empty() {
            let unknown = outline.elements.iter().find(|item| item.kind.is_none() && item.tag.starts_with("ev:"));
            assert!(unknown.is_none(), "the vocabulary lacks {unknown:?}");
            done.extend(edit_and_undo(&files, name, seed, &mut faults));
        }
    }
    assert!(faults.is_empty(), "these edits left a file that does not load:\n{}", faults.join("\n"));
    done
}

#[test]
fn the_examples_load_after_random_edits_and_undo_restores_their_bytes() {
    let done = edit_all_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"));
    let kinds: std::collections::BTreeSet<&String> = done.iter().collect();
    assert!(done.len() > 60 && kinds.len() > 9, "only {} edits were done, of {kinds:?}", done.len());
}

#[test]
#[ignore = "needs a folder of charts"]
fn so_do_the_charts_of_other_editors() {
    let folder = std::env::var_os("EVTICK_FOREIGN_CHARTS").expect("EVTICK_FOREIGN_CHARTS names the folder");
    assert!(edit_all_under(Path::new(&folder)).len() > 5);
}
