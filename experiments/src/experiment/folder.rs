//! The folder that finished runs are kept in.
//!
//! `experiment.json` says which experiment it is. Each process appends to a file of its own, `runs-….jsonl`, so a
//! crash can tear at most a last line, and shards can share a folder or have their files copied into one.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use evtick_runtime::{Diagnostic, Result};
use serde::{Deserialize, Serialize};

use super::identity::{FORMAT, Identity};
use super::{Run, RunResult};

const MANIFEST: &str = "experiment.json";
/// The summary as JSON and as CSV, and the runs as CSV.
pub(super) const REPORTS: [&str; 3] = ["summary.json", "summary.csv", "runs.csv"];

#[derive(Serialize, Deserialize)]
struct Line {
    experiment: String,
    result: RunResult,
    /// The CRC-32 of `result` as JSON.
    checksum: u32,
}

fn checksum(result: &RunResult) -> u32 {
    crc32fast::hash(&serde_json::to_vec(result).unwrap_or_default())
}

fn trouble(verb: &str, path: &Path, error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot {verb} `{}`: {error}", path.display()))
}

fn foreign(path: &Path, difference: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` holds results from {difference}", path.display()))
        .with_help("choose another folder, or delete this one to start again")
}

#[derive(Debug)]
pub(super) struct Folder {
    pub(super) path: PathBuf,
    fingerprint: String,
    journal: Option<(PathBuf, File)>,
}

impl Folder {
    /// Opens the folder of this experiment, and makes it if there is none.
    pub(super) fn create(path: &Path, identity: &Identity) -> Result<Folder> {
        fs::create_dir_all(path).map_err(|error| trouble("make the folder", path, error))?;
        let has_results = !journals(path)?.is_empty() || REPORTS.iter().any(|name| path.join(name).exists());
        if !path.join(MANIFEST).exists() {
            if has_results {
                return Err(foreign(path, &format!("an unknown scenario: it has no {MANIFEST}")));
            }
            evtick_xml::save(&path.join(MANIFEST), |out| writeln!(out, "{:#}", serde_json::json!(identity)))?;
        }
        Folder::open(path, identity)
    }

    /// Opens a folder, which must be of this experiment.
    pub(super) fn open(path: &Path, identity: &Identity) -> Result<Folder> {
        let manifest = path.join(MANIFEST);
        let bytes = fs::read(&manifest).map_err(|error| trouble("read", &manifest, error))?;
        let json: serde_json::Value =
            serde_json::from_slice(&bytes).map_err(|error| trouble("read", &manifest, error))?;
        if let Some(format) = json["format"].as_u64().filter(|&format| format != FORMAT) {
            let error =
                trouble("read", &manifest, format_args!("it has format {format}, and this evtick knows {FORMAT}"));
            return Err(error.with_help("use the evtick that wrote it, or a later one"));
        }
        let theirs = serde_json::from_value(json).map_err(|error| trouble("read", &manifest, error))?;
        match identity.difference(&theirs) {
            Some(difference) => Err(foreign(path, &difference)),
            None => Ok(Folder { path: path.to_owned(), fingerprint: identity.fingerprint(), journal: None }),
        }
    }

    /// The runs that are kept whole. A damaged line is a warning, since its run can be done again.
    pub(super) fn read(&self, warnings: &mut Vec<Diagnostic>) -> Result<Vec<RunResult>> {
        let mut results = Vec::new();
        for path in journals(&self.path)? {
            let bytes = fs::read(&path).map_err(|error| trouble("read", &path, error))?;
            for (number, text) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
                match serde_json::from_slice(text).ok().filter(|line: &Line| line.checksum == checksum(&line.result)) {
                    Some(line) if line.experiment == self.fingerprint => results.push(line.result),
                    Some(_) => return Err(foreign(&path, "a different model or scenario")),
                    // A kill leaves half a line, and so does a shard that is still at work.
                    None if !text.ends_with(b"\n") || text.trim_ascii().is_empty() => {}
                    None => {
                        let message = format!("{}:{}: this line is damaged and is ignored", path.display(), number + 1);
                        warnings.push(Diagnostic::warning("damaged-result", message));
                    }
                }
            }
        }
        Ok(results)
    }

    pub(super) fn append(&mut self, result: &RunResult) -> Result<()> {
        let (path, mut file) = self.journal.take().map_or_else(|| self.new_journal(result.run), Ok)?;
        let line = Line { experiment: self.fingerprint.clone(), result: result.clone(), checksum: checksum(result) };
        let text = serde_json::to_string(&line).map_err(io::Error::from);
        text.and_then(|text| file.write_all((text + "\n").as_bytes()))
            .map_err(|error| trouble("write", &path, error))?;
        self.journal = Some((path, file));
        Ok(())
    }

    /// Its name comes from its first run, so that no two shards choose the same.
    fn new_journal(&self, Run { point, replication }: Run) -> Result<(PathBuf, File)> {
        let mut attempt = 0;
        loop {
            let path = self.path.join(format!("runs-{point}-{replication}-{attempt}.jsonl"));
            match File::create_new(&path) {
                Ok(file) => return Ok((path, file)),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                Err(error) => return Err(trouble("write", &path, error)),
            }
        }
    }
}

fn journals(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let names = entries.map_err(|error| trouble("read", folder, error))?.into_iter().map(|entry| entry.file_name());
    let is_journal = |name: &str| name.starts_with("runs-") && name.ends_with(".jsonl");
    let mut paths: Vec<_> =
        names.filter(|name| name.to_str().is_some_and(is_journal)).map(|name| folder.join(name)).collect();
    paths.sort();
    Ok(paths)
}
