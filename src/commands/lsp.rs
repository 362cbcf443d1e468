//! `evtick lsp`.

mod checker;
mod requests;
mod wire;
mod workspace;

use evtick_runtime::Diagnostic;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use self::checker::Checker;
use self::workspace::Workspace;
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Changes nothing; some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(crate) fn execute(_: Args) -> Outcome {
    let (connection, threads) = Connection::stdio();
    let was_shut_down = serve(&connection);
    drop(connection);
    match was_shut_down {
        Some(true) => threads.join().map_err(|error| broken(&error.to_string())),
        _ => Err(Failure::run(
            Diagnostic::error("the editor went away, or sent what is not the Language Server Protocol")
                .with_help("this command is for an editor to start; see docs/language-server.md"),
        )),
    }
}

fn broken(why: &str) -> Failure {
    Failure::run(Diagnostic::error(format!("the connection to the editor broke: {why}")))
}

fn capabilities() -> Value {
    json!({
        "textDocumentSync": {"openClose": true, "change": 2, "save": true},
        "completionProvider": {"triggerCharacters": ["<", "\"", "'", ".", "/"]},
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": {"prepareProvider": true},
        "hoverProvider": true,
        "documentSymbolProvider": true,
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
    })
}

/// Whether the editor shut the server down before it said `exit`.
fn serve(connection: &Connection) -> Option<bool> {
    let (id, parameters) = connection.initialize_start().ok()?;
    let about = json!({"name": "evtick", "version": env!("CARGO_PKG_VERSION")});
    connection.initialize_finish(id, json!({"capabilities": capabilities(), "serverInfo": about})).ok()?;
    if parameters["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        let options = json!({"watchers": [{"globPattern": "**/*.{scxml,xml,toml,js,csv,json,uml}"}]});
        let watch = json!({"id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options});
        let request = Request::new(0.into(), "client/registerCapability".into(), json!({"registrations": [watch]}));
        connection.sender.send(request.into()).ok()?;
    }
    let sender = connection.sender.clone();
    let checker = Checker::start(move |parameters| {
        let _ = sender.send(Notification::new("textDocument/publishDiagnostics".into(), parameters).into());
    })?;
    let (mut workspace, mut is_shut_down) = (Workspace::new(&parameters), false);
    for message in &connection.receiver {
        match message {
            Message::Notification(notification) if notification.method == "exit" => return Some(is_shut_down),
            Message::Notification(notification) => {
                if workspace.take_note(&notification.method, &notification.params).is_some() {
                    checker.check(workspace.clone());
                }
            }
            Message::Request(Request { id, method, params }) => {
                let answer = match &*method {
                    _ if is_shut_down => Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned())),
                    "shutdown" => Ok(Value::Null),
                    _ => requests::answer(&workspace, &method, &params),
                };
                is_shut_down |= method == "shutdown";
                let response = match answer {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, message)) => Response::new_err(id, code as i32, message),
                };
                connection.sender.send(response.into()).ok()?;
            }
            Message::Response(_) => {}
        }
    }
    None
}
