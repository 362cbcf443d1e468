//! One function for each request.

use evtick_edits::{Completion, FileEdit, Heading, Project, Role};
use evtick_runtime::{Diagnostic, Place};
use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::wire::{Lines, name_of};
use super::workspace::Workspace;

type Answer = Result<Value, (ErrorCode, String)>;

struct Asked<'a> {
    workspace: &'a Workspace,
    project: &'a Project,
    name: &'a str,
    lines: Lines<'a>,
    parameters: &'a Value,
}

pub(super) fn answer(workspace: &Workspace, method: &str, parameters: &Value) -> Answer {
    let handler: fn(&Asked) -> Answer = match method.strip_prefix("textDocument/") {
        Some("completion") => completion,
        Some("definition") => |it| Ok(it.locations(&it.project.definition(it.name, it.offset()?))),
        Some("references") => references,
        Some("prepareRename") => {
            |it| Ok(it.project.name_at(it.name, it.offset()?).map(|name| it.lines.range(name)).into())
        }
        Some("rename") => rename,
        Some("hover") => hover,
        Some("documentSymbol") => symbols,
        Some("codeAction") => fixes,
        _ => return Err((ErrorCode::MethodNotFound, format!("evtick does not answer `{method}`"))),
    };
    let name = &name_of(parameters["textDocument"]["uri"].as_str().ok_or_else(|| lacks("textDocument.uri"))?);
    let project = &workspace.project(name);
    let source = project.text(name).map_err(failed)?;
    handler(&Asked { workspace, project, name, lines: Lines::of(source.text()), parameters })
}

fn lacks(parameter: &str) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, format!("the request needs `{parameter}`"))
}

fn failed(error: Diagnostic) -> (ErrorCode, String) {
    (ErrorCode::RequestFailed, [error.message()].into_iter().chain(error.help()).collect::<Vec<_>>().join("; "))
}

impl Asked<'_> {
    fn offset(&self) -> Result<usize, (ErrorCode, String)> {
        self.lines.offset(&self.parameters["position"]).ok_or_else(|| lacks("position"))
    }

    fn locations(&self, places: &[Place]) -> Value {
        places.iter().filter_map(|place| self.workspace.location(place)).collect()
    }

    fn edit(&self, files: &[FileEdit]) -> Answer {
        let mut changes = serde_json::Map::new();
        for file in files {
            let old = self.project.text(&file.name).map_err(failed)?;
            let lines = Lines::of(old.text());
            let edits =
                file.changes.iter().map(|it| json!({"range": lines.range(it.start..it.end), "newText": it.text}));
            changes.insert(self.workspace.uri(&file.name), edits.collect());
        }
        Ok(json!({"changes": changes}))
    }
}

fn completion(asked: &Asked) -> Answer {
    let Some(found) = asked.project.complete(asked.name, asked.offset()?) else { return Ok(Value::Null) };
    let has_snippets = asked.workspace.abilities["completion"]["completionItem"]["snippetSupport"] == true;
    let (is_snippet, range) = (has_snippets && found.what == Completion::Attribute, asked.lines.range(found.bytes));
    // The protocol's numbers for a class, a property and a value.
    let kind = match found.what {
        Completion::Tag => 7,
        Completion::Attribute | Completion::Key => 10,
        _ => 12,
    };
    let items = found.choices.iter().enumerate().map(|(position, choice)| {
        let text = if is_snippet { format!("{}=\"$1\"", choice.text) } else { choice.text.clone() };
        json!({
            "label": choice.text,
            "kind": kind,
            "detail": choice.detail,
            "sortText": format!("{position:06}"),
            "insertTextFormat": if is_snippet { 2 } else { 1 },
            "textEdit": {"range": range, "newText": text},
        })
    });
    Ok(items.collect())
}

fn references(asked: &Asked) -> Answer {
    let with_declaration = asked.parameters["context"]["includeDeclaration"] != false;
    Ok(asked.locations(&asked.project.references(asked.name, asked.offset()?, with_declaration)))
}

fn rename(asked: &Asked) -> Answer {
    let new = asked.parameters["newName"].as_str().ok_or_else(|| lacks("newName"))?;
    asked.edit(&asked.project.rename_at(asked.name, asked.offset()?, new).map_err(failed)?)
}

fn hover(asked: &Asked) -> Answer {
    let found = asked.project.hover(asked.name, asked.offset()?);
    let hover =
        |(bytes, text)| json!({"range": asked.lines.range(bytes), "contents": {"kind": "markdown", "value": text}});
    Ok(found.map(hover).into())
}

fn symbols(asked: &Asked) -> Answer {
    let headings = if asked.project.is_ours(asked.name) { asked.project.headings(asked.name) } else { Vec::new() };
    if asked.workspace.abilities["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true {
        return Ok(headings.iter().map(|heading| nested_symbol(heading, &asked.lines)).collect());
    }
    let (mut flat, mut waiting): (Vec<Value>, Vec<_>) =
        (Vec::new(), headings.iter().rev().map(|it| (it, "")).collect());
    while let Some((heading, container)) = waiting.pop() {
        let location =
            json!({"uri": asked.workspace.uri(asked.name), "range": asked.lines.range(heading.bytes.clone())});
        flat.push(
            json!({"name": heading.title, "kind": kind_of(heading), "location": location, "containerName": container}),
        );
        waiting.extend(heading.children.iter().rev().map(|child| (child, &*heading.title)));
    }
    Ok(flat.into())
}

fn nested_symbol(heading: &Heading, lines: &Lines) -> Value {
    json!({
        "name": heading.title,
        "detail": heading.detail,
        "kind": kind_of(heading),
        "range": lines.range(heading.bytes.clone()),
        "selectionRange": lines.range(heading.name.clone()),
        "children": heading.children.iter().map(|child| nested_symbol(child, lines)).collect::<Vec<_>>(),
    })
}

/// The protocol's number for a module, a class, an event, an interface, a namespace, a function or a variable.
fn kind_of(heading: &Heading) -> u8 {
    match heading.role {
        Role::Model => 2,
        Role::Node => 5,
        Role::Edge => 24,
        Role::Port => 11,
        Role::Group => 3,
        Role::Function => 12,
        _ => 13,
    }
}

fn fixes(asked: &Asked) -> Answer {
    let (source, mut actions) = (asked.project.text(asked.name).map_err(failed)?, Vec::new());
    let diagnostics = asked.parameters["context"]["diagnostics"].as_array().into_iter().flatten();
    for diagnostic in diagnostics.filter(|diagnostic| diagnostic["source"] == "evtick") {
        let Some((bytes, text)) = asked.lines.bytes(&diagnostic["range"]).zip(diagnostic["message"].as_str()) else {
            continue;
        };
        let (message, help) = text.rsplit_once('\n').unwrap_or((text, ""));
        let finding = Diagnostic::error(message).with_help(help).at(&source.place(bytes));
        for (position, fix) in asked.project.fixes(&finding).iter().enumerate() {
            actions.push(json!({
                "title": fix.title,
                "kind": "quickfix",
                "diagnostics": [diagnostic],
                "isPreferred": position == 0,
                "edit": asked.edit(&fix.files)?,
            }));
        }
    }
    Ok(actions.into())
}
