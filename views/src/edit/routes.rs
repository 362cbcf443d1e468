//! The page's requests. Only `command` changes anything, and it writes only through [`Folder`](super::folder::Folder).

use std::sync::{Arc, Mutex, PoisonError};

use axum::extract::{DefaultBodyLimit, Query, Request, State};
use axum::handler::Handler;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{any, any_service, get, post};
use axum::{Json, Router, middleware};
use evtick_edits::Project;
use evtick_experiments::Setup;
use evtick_runtime::{Diagnostic, Result, Severity};
use serde::Deserialize;
use serde_json::{Value, json};

use super::workspace::{Command, Outcome, Shared, Workspace, likeliest_fix};
use super::{assets, drawing};
use crate::serve::Debugger;
use crate::serve::guard::{self, Guard};
use crate::serve::routes::media_type;

/// That of a main thread, which is what the limits on a model's depth assume.
const STACK_BYTES: usize = 8 << 20;
/// Each fix is an edit to work out, so only so many findings are offered one.
const MOST_FIXES: usize = 10;
/// Where the debugger is, from the page.
const RUN: &str = "run/";

struct Site {
    workspace: Shared,
    /// The file that the editor was started with.
    first: String,
    guard: Guard,
    /// That of the latest run.
    debugger: Mutex<Option<Router>>,
}

/// The parameters of every request, of which each takes a few.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Asked {
    file: String,
    /// The version that the page has.
    version: u64,
    scope: usize,
    /// Elements to lay out afresh, by number, with spaces between. None stands for all.
    arrange: Option<String>,
    elements: String,
    element: usize,
    attribute: String,
}

pub(super) fn router(guard: Guard, workspace: Shared, first: String) -> Router {
    let home = format!("/{}/", guard.token);
    let api = |name: &str| format!("{home}api/{name}");
    let answering = |job: fn(&Site, &Asked) -> Result<Value>| {
        move |State(site): State<Arc<Site>>, Query(asked): Query<Asked>| answer(site, asked, job)
    };
    let mut router = Router::new()
        .route(&api("document"), get(answering(document)))
        .route(&api("diagram"), get(answering(diagram)))
        .route(&api("findings"), get(answering(findings)))
        .route(&api("choices"), get(answering(choices)))
        .route(&api("parts"), get(answering(parts)))
        .route(&api("files"), get(answering(files)))
        .route(&api("copy"), get(answering(copy)))
        .route(&api("vocabulary"), get(async || Json(json!({ "kinds": evtick_edits::vocabulary() }))))
        .route(&api("debug"), post(answering(debug)))
        .route(&api("command"), post(obey).layer(DefaultBodyLimit::max(evtick_xml::MAX_FILE_BYTES)))
        .route(&format!("{home}{RUN}"), any(pass_to_debugger))
        .route(&format!("{home}{RUN}{{*rest}}"), any(pass_to_debugger));
    for (name, text) in assets::all() {
        router = router.route(&format!("{home}{name}"), get(([(header::CONTENT_TYPE, media_type(name))], text)));
    }
    router
        .route(home.trim_end_matches('/'), get(Redirect::temporary(&home)))
        .fallback(StatusCode::NOT_FOUND)
        .layer(middleware::from_fn_with_state(Arc::new(guard.clone()), guard::check))
        .with_state(Arc::new(Site { workspace, first, guard, debugger: Mutex::default() }))
}

/// Opens the file that is asked about, and does `job` on a thread of its own, so that a slow check holds up no edit.
async fn answer(
    site: Arc<Site>,
    mut asked: Asked,
    job: impl FnOnce(&Site, &Asked) -> Result<Value> + Send + 'static,
) -> Response {
    let (reply, answer) = tokio::sync::oneshot::channel();
    let work = move || {
        let opened = site.workspace.lock().open(if asked.file.is_empty() { &site.first } else { &asked.file });
        let result = opened.and_then(|name| {
            asked.file = name;
            job(&site, &asked)
        });
        // A refusal is an ordinary answer to what a user tried, and no failure of the request.
        let value = result.unwrap_or_else(|error| json!({ "refusal": error.to_string() }));
        drop(reply.send(Json(value).into_response()));
    };
    // If the thread does not start or finish, `reply` is dropped.
    drop(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work));
    answer.await.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

fn numbers(text: &str) -> Result<Vec<usize>> {
    let number = |word: &str| word.parse().map_err(|_| Diagnostic::error(format!("`{word}` is no element's number")));
    text.split_whitespace().map(number).collect()
}

fn project(site: &Site, asked: &Asked) -> Project {
    site.workspace.lock().project(&asked.file)
}

/// The file's status, and its text and outline unless the page has that version.
fn state(workspace: &Workspace, name: &str, known: Option<u64>, outcome: Outcome) -> Result<Value> {
    let status = workspace.status(name);
    let content = || -> Result<Value> {
        let project = workspace.project(name);
        Ok(json!({ "text": project.text(name)?.text(), "outline": project.outline(name)? }))
    };
    let content = (known != Some(status.version)).then(content).transpose()?;
    Ok(json!({ "status": status, "content": content, "selected": outcome.selected, "note": outcome.note }))
}

fn document(site: &Site, asked: &Asked) -> Result<Value> {
    let mut workspace = site.workspace.lock();
    workspace.look_at_disk();
    state(&workspace, &asked.file, Some(asked.version), Outcome::default())
}

async fn obey(State(site): State<Arc<Site>>, Query(asked): Query<Asked>, Json(command): Json<Command>) -> Response {
    let job = |site: &Site, asked: &Asked| {
        let mut workspace = site.workspace.lock();
        let outcome = workspace.obey(&asked.file, asked.version, command)?;
        state(&workspace, &asked.file, None, outcome)
    };
    answer(site, asked, job).await
}

fn diagram(site: &Site, asked: &Asked) -> Result<Value> {
    let arrange = asked.arrange.as_deref().map(numbers).transpose()?;
    drawing::describe(&project(site, asked), &asked.file, asked.scope, arrange.as_deref())
}

fn findings(site: &Site, asked: &Asked) -> Result<Value> {
    let (project, version) = {
        let workspace = site.workspace.lock();
        (workspace.project(&asked.file), workspace.status(&asked.file).version)
    };
    let outline = project.outline(&asked.file)?;
    let describe = |(position, finding): (usize, &Diagnostic)| {
        let fix = (position < MOST_FIXES).then(|| likeliest_fix(&project, &asked.file, finding)).flatten();
        let place = finding.place();
        let own = place.filter(|place| place.source().name() == asked.file);
        json!({
            "severity": match finding.severity() {
                Severity::Error => "error",
                Severity::Warning => "warning",
                _ => "note",
            },
            "message": finding.message(),
            "help": finding.help(),
            "fix": fix.map(|(title, _)| title),
            "file": place.map(|place| place.source().name()),
            "line": place.map(|place| place.line()),
            "column": place.map(|place| place.column()),
            "element": own.and_then(|place| outline.element_at(place.bytes().start)),
        })
    };
    let findings: Value = project.check(&asked.file).iter().enumerate().map(describe).collect();
    Ok(json!({ "version": version, "findings": findings }))
}

fn choices(site: &Site, asked: &Asked) -> Result<Value> {
    let project = site.workspace.lock().whole_project(&asked.file);
    Ok(json!({ "choices": project.choices(&asked.file, asked.element, &asked.attribute) }))
}

fn parts(site: &Site, asked: &Asked) -> Result<Value> {
    let project = site.workspace.lock().whole_project(&asked.file);
    Ok(json!({ "parts": project.parts(&asked.file) }))
}

fn files(site: &Site, asked: &Asked) -> Result<Value> {
    let project = site.workspace.lock().whole_project(&asked.file);
    // As a file without a name, at the top of the folder, would refer to them.
    let names = project.parts("").into_iter().map(|part| part.text).filter(|name| !name.starts_with("lib:"));
    Ok(json!({ "files": names.collect::<Value>() }))
}

fn copy(site: &Site, asked: &Asked) -> Result<Value> {
    Ok(json!({ "xml": project(site, asked).copy(&asked.file, &numbers(&asked.elements)?)? }))
}

/// Starts a debugger of the texts as they are, in place of any earlier one.
fn debug(site: &Site, asked: &Asked) -> Result<Value> {
    let debugger = Debugger::new(Setup::new(project(site, asked).files(), &asked.file)).router(site.guard.clone());
    let debugger = debugger.map_err(|errors| {
        let first = errors.iter().find(|error| error.is_error()).map(ToString::to_string);
        Diagnostic::error(format!("the model cannot run yet: {}", first.unwrap_or_default()))
    })?;
    *site.debugger.lock().unwrap_or_else(PoisonError::into_inner) = Some(debugger);
    Ok(json!({ "address": RUN }))
}

async fn pass_to_debugger(State(site): State<Arc<Site>>, request: Request) -> Response {
    let debugger = site.debugger.lock().unwrap_or_else(PoisonError::into_inner).clone();
    let (mut head, body) = request.into_parts();
    let (Some(debugger), Ok(address)) = (debugger, head.uri.to_string().replacen(RUN, "", 1).parse()) else {
        return (StatusCode::NOT_FOUND, "Nothing runs yet. Press Run in the editor.").into_response();
    };
    head.uri = address;
    // What this router has noted of the path would mislead the debugger's.
    head.extensions.clear();
    Handler::call(any_service(debugger), Request::from_parts(head, body), ()).await
}
