//! The folder that finished runs are kept in.
//!
//! `experiment.json` says which experiment it is. Each process appends to a file of its own, `runs-….jsonl`, so a
//! crash can tear at most a last line, and shards can share a folder or have their files copied into one.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use evtick_runtime::{Diagnostic, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::identity::{FORMAT, Identity};
use super::{Run, RunResult};
use crate::release;

const MANIFEST: &str = "experiment.json";
/// The only release whose manifests do not name it.
const FIRST_RELEASE: &str = "0.1.0";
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

/// Lines that were written before `unhandled_error` existed have such an error only among their warnings.
fn with_error_noted(mut result: RunResult) -> RunResult {
    let warned = || result.warnings.iter().find(|warning| warning.contains("which the chart does not handle")).cloned();
    result.unhandled_error = result.unhandled_error.clone().or_else(warned);
    result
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
    /// Whether the manifest is damaged, in a folder whose runs show that it is of this experiment.
    is_manifest_damaged: bool,
    /// The release that began it.
    release: String,
    /// Whether its runs may have been measured by a release that got some statistics wrong.
    has_doubtful_statistics: bool,
}

/// What the files of runs hold.
#[derive(Default)]
struct Contents {
    results: Vec<RunResult>,
    damage: Vec<Diagnostic>,
}

fn manifest_text(identity: &Identity) -> String {
    let mut json = serde_json::json!(identity);
    json["evtick"] = release::THIS.into();
    format!("{json:#}\n")
}

/// Makes a file appear whole, unless one of that name is there. Of several that try at once, only one succeeds.
fn create_whole(path: &Path, text: &str) -> io::Result<()> {
    static DRAFTS: AtomicU32 = AtomicU32::new(0);
    let fill = |mut file: File| file.write_all(text.as_bytes()).and_then(|()| file.sync_all());
    // Processes on different machines may have the same number.
    let (draft, file) = loop {
        let draft = path.with_extension(format!("{}-{}.part", std::process::id(), DRAFTS.fetch_add(1, Relaxed)));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            file => break (draft, file?),
        }
    };
    let created = fill(file).and_then(|()| match fs::hard_link(&draft, path) {
        // Some file systems have no links. There, a second process may find the file empty, and is refused.
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => File::create_new(path).and_then(fill),
        linked => linked,
    });
    fs::remove_file(&draft).and(created)
}

impl Folder {
    /// Opens the folder of this experiment, and makes it if there is none.
    pub(super) fn create(path: &Path, identity: &Identity) -> Result<Folder> {
        fs::create_dir_all(path).map_err(|error| trouble("make the folder", path, error))?;
        let has_results = !journals(path)?.is_empty() || REPORTS.iter().any(|name| path.join(name).exists());
        let manifest = path.join(MANIFEST);
        if !manifest.exists() {
            if has_results {
                return Err(foreign(path, &format!("an unknown scenario: it has no {MANIFEST}")));
            }
            match create_whole(&manifest, &manifest_text(identity)) {
                Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(trouble("write", &manifest, error))?,
                _ => {}
            }
        }
        Folder::open(path, identity)
    }

    /// Opens a folder, which must be of this experiment.
    pub(super) fn open(path: &Path, identity: &Identity) -> Result<Folder> {
        let manifest = path.join(MANIFEST);
        let bytes = fs::read(&manifest).map_err(|error| trouble("read", &manifest, error))?;
        let json: Json = serde_json::from_slice(&bytes).unwrap_or_default();
        let release = json["evtick"].as_str().unwrap_or(FIRST_RELEASE);
        let refusal = |difference: String| release::explain(foreign(path, &difference), release, "the folder");
        let fault = match serde_json::from_slice::<Identity>(&bytes) {
            Ok(theirs) => identity.difference(&theirs).map(refusal),
            Err(error) => Some(trouble("read", &manifest, error)),
        };
        if let Some(format) = json["format"].as_u64().filter(|&format| format != FORMAT) {
            let error =
                trouble("read", &manifest, format_args!("it has format {format}, and this evtick knows {FORMAT}"));
            return Err(error.with_help("use the evtick that wrote it, or a later one"));
        }
        let folder = Folder {
            path: path.to_owned(),
            fingerprint: identity.fingerprint(),
            journal: None,
            is_manifest_damaged: fault.is_some(),
            release: if fault.is_none() { release } else { release::THIS }.to_owned(),
            has_doubtful_statistics: release == FIRST_RELEASE && identity.reads_measures(),
        };
        let is_ours = || folder.contents().is_ok_and(|contents| !contents.results.is_empty());
        fault.filter(|_| !is_ours()).map_or(Ok(folder), Err)
    }

    /// Writes the manifest again if it is damaged.
    pub(super) fn mend(&self, identity: &Identity) -> Result<()> {
        if !self.is_manifest_damaged {
            return Ok(());
        }
        evtick_xml::save(&self.path.join(MANIFEST), |out| out.write_all(manifest_text(identity).as_bytes()))
    }

    /// The runs that are kept whole. A damaged line is a warning, since its run can be done again.
    pub(super) fn read(&self, warnings: &mut Vec<Diagnostic>) -> Result<Vec<RunResult>> {
        let Contents { results, damage } = self.contents()?;
        warnings.extend(damage);
        if self.is_manifest_damaged {
            let manifest = self.path.join(MANIFEST);
            let message = format!("`{}` is damaged; the runs beside it are of this experiment", manifest.display());
            warnings.push(Diagnostic::warning("damaged-result", message));
        }
        if self.release != release::THIS && !results.is_empty() {
            warnings.push(self.doubt());
        }
        Ok(results)
    }

    /// Kept runs are not done again, so nothing would show that this release gives other results.
    fn doubt(&self) -> Diagnostic {
        let (path, release, this) = (self.path.display(), self.release.escape_debug(), release::THIS);
        let mut message =
            format!("`{path}` was begun by evtick {release}, and this is {this}; its runs are kept as they are");
        if self.has_doubtful_statistics {
            message += ". That release left atomics which never set a level out of its average, and could round a \
                        percentile to its neighbour";
        }
        Diagnostic::warning("earlier-results", message)
            .with_help("if the model touches a wrong result that one of them has corrected, choose another folder")
    }

    fn contents(&self) -> Result<Contents> {
        let mut contents = Contents::default();
        journals(&self.path)?.iter().try_for_each(|path| self.read_journal(path, &mut contents)).map(|()| contents)
    }

    fn read_journal(&self, path: &Path, contents: &mut Contents) -> Result<()> {
        let bytes = fs::read(path).map_err(|error| trouble("read", path, error))?;
        let (kept_before, mut strangers) = (contents.results.len(), Vec::new());
        for (number, text) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
            match serde_json::from_slice(text).ok().filter(|line: &Line| line.checksum == checksum(&line.result)) {
                Some(line) if line.experiment == self.fingerprint => {
                    contents.results.push(with_error_noted(line.result))
                }
                // A kill leaves half a line, and so does a shard that is still at work.
                None if !text.ends_with(b"\n") || text.trim_ascii().is_empty() => {}
                line => {
                    strangers.extend(line.map(|line| line.experiment).filter(|theirs| self.is_unrelated(theirs)));
                    let message = format!("{}:{}: this line is damaged and is ignored", path.display(), number + 1);
                    contents.damage.push(Diagnostic::warning("damaged-result", message));
                }
            }
        }
        // The checksum does not cover the fingerprint, so it takes two lines that agree to show another experiment.
        if contents.results.len() == kept_before && strangers.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(foreign(path, "a different model or scenario"));
        }
        Ok(())
    }

    /// Whether it is a fingerprint that differs from ours in more than damage would change.
    fn is_unrelated(&self, theirs: &str) -> bool {
        let differences = theirs.bytes().zip(self.fingerprint.bytes()).filter(|(theirs, ours)| theirs != ours).count();
        theirs.len() == self.fingerprint.len() && theirs.bytes().all(|byte| byte.is_ascii_hexdigit()) && differences > 4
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
