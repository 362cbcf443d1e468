//! The page, which is part of the program, and its requests. No route reads or writes a file.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use axum::extract::{Query, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use evtick_runtime::Diagnostic;
use serde::Deserialize;

use super::driver::{Command, Driver, Job};
use super::guard::{self, Guard};
use super::view;

macro_rules! assets {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../../web/", $name)))),*] };
}

const ASSETS: &[(&str, &str)] = &assets![
    "common/dom.js",
    "common/theme.css",
    "debugger/api.js",
    "debugger/breakpoints.js",
    "debugger/debugger.css",
    "debugger/diagram.js",
    "debugger/icon.svg",
    "debugger/inputs.js",
    "debugger/inspector.js",
    "debugger/keyboard.js",
    "debugger/main.js",
    "debugger/microsteps.js",
    "debugger/problems.js",
    "debugger/toolbar.js",
    "debugger/trace.js",
    "debugger/widgets.js",
    "diagram/explorer.js",
];
const PAGE: &str = include_str!("../../web/debugger/index.html");

type Jobs = State<Sender<Job>>;

/// The model that the page looks into.
#[derive(Deserialize)]
struct Focus {
    #[serde(default)]
    path: String,
    /// For a diagram, the ids of the states to fold, one on each line.
    folded: Option<String>,
}

pub(crate) fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    }
}

pub(super) fn router(guard: Guard, jobs: Sender<Job>) -> Router {
    let home = format!("/{}/", guard.token);
    let mut router = Router::new()
        .route(&format!("{home}api/view"), get(show))
        .route(&format!("{home}api/diagram"), get(draw))
        .route(&format!("{home}api/log"), get(save))
        .route(&format!("{home}api/command"), post(obey));
    for (name, text) in [("", PAGE), ("diagram.css", crate::diagram::STYLE)].iter().chain(ASSETS).copied() {
        router = router.route(&format!("{home}{name}"), get(([(header::CONTENT_TYPE, media_type(name))], text)));
    }
    router
        .route(home.trim_end_matches('/'), get(Redirect::temporary(&home)))
        .fallback(StatusCode::NOT_FOUND)
        .layer(middleware::from_fn_with_state(Arc::new(guard), guard::check))
        .with_state(jobs)
}

/// Has the driver's thread do `job`.
async fn ask<T: IntoResponse>(jobs: Jobs, job: impl FnOnce(&mut Driver) -> T + Send + 'static) -> Response {
    let (reply, answer) = tokio::sync::oneshot::channel();
    // If the thread is gone, so is `reply`.
    let _ = jobs.send(Box::new(move |driver| drop(reply.send(job(driver).into_response()))));
    answer.await.unwrap_or_else(|_| StatusCode::SERVICE_UNAVAILABLE.into_response())
}

fn refuse(error: Diagnostic) -> impl IntoResponse {
    (StatusCode::UNPROCESSABLE_ENTITY, Json(view::diagnostic(&error)))
}

async fn show(jobs: Jobs, Query(focus): Query<Focus>) -> Response {
    ask(jobs, move |driver| Json(driver.view(&focus.path))).await
}

async fn draw(jobs: Jobs, Query(focus): Query<Focus>) -> Response {
    ask(jobs, move |driver| Json(driver.diagram(&focus.path, focus.folded.as_deref()))).await
}

async fn save(jobs: Jobs) -> Response {
    ask(jobs, |driver| driver.session.log().map_err(refuse)).await
}

async fn obey(jobs: Jobs, Query(focus): Query<Focus>, Json(command): Json<Command>) -> Response {
    ask(jobs, move |driver| driver.obey(command).map(|()| Json(driver.view(&focus.path))).map_err(refuse)).await
}
