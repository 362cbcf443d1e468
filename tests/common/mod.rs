//! Calls the `evtick` binary and reads what it prints.
#![allow(dead_code, reason = "each test program uses its own share of these")]

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::Value;

/// What a finished command left.
#[derive(Debug)]
pub(crate) struct Done {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Done {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Done {
        assert_eq!(self.status, status, "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard error holds all of `words`.
    #[track_caller]
    pub(crate) fn complains_of(self, words: &[&str]) -> Done {
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in:\n{}", self.stderr);
        }
        self
    }

    pub(crate) fn records(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).expect("a JSON record")).collect()
    }
}

pub(crate) fn evtick_in(folder: &Path, args: &[&str]) -> Done {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_evtick"));
    let output =
        command.current_dir(folder).args(args).timeout(Duration::from_secs(300)).output().expect("evtick starts");
    let text = |bytes| String::from_utf8(bytes).expect("UTF-8 output");
    Done { status: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Runs evtick at the top of the repository.
pub(crate) fn evtick(args: &[&str]) -> Done {
    evtick_in(Path::new(env!("CARGO_MANIFEST_DIR")), args)
}

/// The records of `evtick run`, which must be the same on both engines.
#[track_caller]
pub(crate) fn run_in(folder: &Path, args: &[&str]) -> Vec<Value> {
    let on = |engine| evtick_in(folder, &[&["run", "--format", "jsonl", "--engine", engine], args].concat()).exits(0);
    let flat = on("flat");
    assert_eq!(flat.stdout, on("protocol").stdout, "the engines disagree");
    flat.records()
}

#[track_caller]
pub(crate) fn run(args: &[&str]) -> Vec<Value> {
    run_in(Path::new(env!("CARGO_MANIFEST_DIR")), args)
}

/// The time, port and value of each output of `model`.
pub(crate) fn outputs<'a>(records: &'a [Value], model: &str) -> Vec<(f64, &'a str, &'a Value)> {
    let sent = records.iter().filter(|record| record["kind"] == "output" && record["model"] == model);
    sent.map(|record| (record["t"].as_f64().unwrap(), record["port"].as_str().unwrap(), &record["value"])).collect()
}

/// The time and the leaf states after each transition of `model`.
pub(crate) fn story(records: &[Value], model: &str) -> Vec<(f64, String)> {
    let states = |record: &Value| {
        let names: Vec<&str> = record["state"].as_array()?.iter().filter_map(Value::as_str).collect();
        Some((record["t"].as_f64()?, names.join(" ")))
    };
    records.iter().filter(|record| record["model"] == model).filter_map(states).collect()
}

/// A folder that lasts as long as a test.
pub(crate) struct Scratch(tempfile::TempDir);

impl Scratch {
    pub(crate) fn with(files: &[(&str, &str)]) -> Scratch {
        let scratch = Scratch(tempfile::tempdir().expect("a scratch folder"));
        for (name, text) in files {
            scratch.write(name, text);
        }
        scratch
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub(crate) fn evtick(&self, args: &[&str]) -> Done {
        evtick_in(self.path(), args)
    }

    #[track_caller]
    pub(crate) fn run(&self, args: &[&str]) -> Vec<Value> {
        run_in(self.path(), args)
    }
}
