//! Checks the open files on a thread of its own, so that a large model delays no answer.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use evtick_runtime::{Diagnostic, Severity};
use serde_json::{Value, json};

use super::wire::Lines;
use super::workspace::Workspace;

/// How long typing must pause before a check starts.
const PAUSE: Duration = Duration::from_millis(100);
/// For each open file.
const MAX_FINDINGS: usize = 500;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

type Publish = Arc<Mutex<Option<Box<dyn Fn(Value) + Send>>>>;

pub(super) struct Checker {
    work: mpsc::Sender<Workspace>,
    publish: Publish,
}

impl Checker {
    pub(super) fn start(publish: impl Fn(Value) + Send + 'static) -> Option<Checker> {
        let (work, waiting) = mpsc::channel();
        let publish: Publish = Arc::new(Mutex::new(Some(Box::new(publish))));
        let shared = Arc::clone(&publish);
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || keep_checking(&waiting, &shared)).ok()?;
        Some(Checker { work, publish })
    }

    pub(super) fn check(&self, workspace: Workspace) {
        let _ = self.work.send(workspace);
    }
}

/// Lets go of the connection, so that the server can end while a check is still under way.
impl Drop for Checker {
    fn drop(&mut self) {
        self.publish.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

fn keep_checking(waiting: &mpsc::Receiver<Workspace>, publish: &Publish) {
    let mut marked = BTreeSet::new();
    while let Ok(first) = waiting.recv() {
        let workspace = std::iter::from_fn(|| waiting.recv_timeout(PAUSE).ok()).last().unwrap_or(first);
        let mut found = findings(&workspace);
        let cleared = std::mem::replace(&mut marked, found.keys().cloned().collect());
        for uri in cleared {
            found.entry(uri).or_default();
        }
        for (uri, diagnostics) in found {
            let version = workspace.open.values().find(|open| open.uri == uri).map(|open| &open.version);
            let mut parameters = json!({"uri": uri, "diagnostics": diagnostics});
            version.into_iter().for_each(|version| parameters["version"] = version.clone());
            publish
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .iter()
                .for_each(|publish| publish(parameters.clone()));
        }
    }
}

/// By the URI of the file that each is in, which need not be open.
fn findings(workspace: &Workspace) -> BTreeMap<String, Vec<Value>> {
    let mut found: BTreeMap<String, Vec<Value>> = BTreeMap::new();
    for (name, open) in &workspace.open {
        let project = workspace.project(name);
        if !project.is_ours(name) {
            continue;
        }
        found.entry(open.uri.clone()).or_default();
        for finding in project.check(name).into_iter().take(MAX_FINDINGS) {
            let start = || json!({"uri": open.uri, "range": Lines::of("").range(0..0)});
            let location = finding.place().and_then(|place| workspace.location(place)).unwrap_or_else(start);
            let list = found.entry(location["uri"].as_str().unwrap_or_default().to_owned()).or_default();
            let diagnostic = diagnostic(workspace, &finding, &location["range"]);
            if !list.contains(&diagnostic) {
                list.push(diagnostic);
            }
        }
    }
    found
}

/// The help is the message's last line, from where a request for fixes brings it back.
fn diagnostic(workspace: &Workspace, finding: &Diagnostic, range: &Value) -> Value {
    let related = finding.related().iter();
    let related =
        related.filter_map(|(place, label)| Some(json!({"location": workspace.location(place)?, "message": label})));
    let message = [finding.message()].into_iter().chain(finding.help()).collect::<Vec<_>>().join("\n");
    let mut diagnostic = json!({
        "range": range,
        "severity": match finding.severity() { Severity::Error => 1, Severity::Warning => 2, _ => 3 },
        "source": "evtick",
        "message": message,
        "relatedInformation": related.collect::<Vec<_>>(),
    });
    finding.code().into_iter().for_each(|code| diagnostic["code"] = code.into());
    diagnostic
}
