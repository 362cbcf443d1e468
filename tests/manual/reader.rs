//! Follows a page as its reader would: in a folder that has the examples, from top to bottom.
//! docs/contributing.md says how a block is marked.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use super::page::{Block, Page, ROOT, names_in};
use crate::common::Scratch;

const EVTICK: &str = env!("CARGO_BIN_EXE_evtick");

/// The place and the cause of each block that does not do what the page says.
pub(crate) fn faults_of(page: &Page) -> Vec<String> {
    let reader = Reader { page, scratch: Scratch::with(&[]) };
    reader.copy(&Path::new(ROOT).join("examples"), "examples");
    let fault = |block: &Block| Some(format!("{}:{}: {}", page.name, block.line, reader.follow(block).err()?));
    page.blocks.iter().filter_map(fault).collect()
}

struct Reader<'a> {
    page: &'a Page,
    scratch: Scratch,
}

impl Reader<'_> {
    fn follow(&self, block: &Block) -> Result<(), String> {
        match (block.language.as_str(), block.mark.split_once('=').unwrap_or((&block.mark, ""))) {
            (_, ("skip", reason)) if reason.contains(' ') => Ok(()),
            (_, ("file", name)) => self.save(block, name, ""),
            (_, ("append", name)) => {
                let before = std::fs::read_to_string(self.scratch.path().join(name));
                self.save(block, name, &before.map_err(|error| format!("{name}: {error}"))?)
            }
            (_, ("from", file)) => is_excerpt(block, file),
            (_, ("in", frame)) => self.run_in_frame(block, frame),
            ("sh", ("serves", "")) => self.serve(&block.text),
            ("sh", ("", "")) => block.text.lines().try_for_each(|command| self.run(command).map(drop)),
            ("console", ("", "")) => self.compare_session(&block.text),
            // python/tests/test_manual.py runs these.
            ("python", ("", "")) => Ok(()),
            _ => Err("nothing runs this block; docs/contributing.md says how to mark it".into()),
        }
    }

    fn save(&self, block: &Block, name: &str, before: &str) -> Result<(), String> {
        self.scratch.write(name, [before, &block.text].concat());
        let uses =
            |other: &Block| other.line > block.line && !other.mark.starts_with("skip") && other.text.contains(name);
        if self.page.blocks.iter().any(uses) { Ok(()) } else { Err(format!("no later command or file uses {name}")) }
    }

    /// Puts a fragment where its frame has `<?fragment?>`, and runs the whole, which must give no warning.
    fn run_in_frame(&self, block: &Block, frame: &str) -> Result<(), String> {
        let frames = Path::new(ROOT).join("tests/manual/frames");
        let whole = std::fs::read_to_string(frames.join(frame)).map_err(|error| format!("{frame}: {error}"))?;
        self.copy(&frames, "frames");
        self.scratch.write(&format!("frames/{frame}"), whole.replace("<?fragment?>", &block.text));
        let printed = self.run(&format!("evtick run frames/{frame} --until 100 --quiet"))?;
        if printed.contains('⚠') { Err(printed) } else { Ok(()) }
    }

    fn compare_session(&self, session: &str) -> Result<(), String> {
        let session = session.strip_prefix("$ ").ok_or("a session starts with `$ `")?;
        session.split("\n$ ").try_for_each(|exchange| {
            let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            let printed = self.run(command)?;
            if agrees(shown, &printed) { Ok(()) } else { Err(format!("`{command}` prints:\n{printed}")) }
        })
    }

    /// What a command prints on both streams.
    fn run(&self, command: &str) -> Result<String, String> {
        let status = command.split_once("# exit status ").map_or(Ok(0), |(_, status)| status.parse());
        let mut shell = assert_cmd::Command::from_std(self.shell(&format!("exec 2>&1; {command}")));
        let output = shell.timeout(Duration::from_secs(300)).output().expect("bash starts");
        let printed = String::from_utf8_lossy(&output.stdout).into_owned();
        if output.status.code() == Some(status.expect("a number ends the line")) {
            Ok(printed)
        } else {
            Err(format!("`{command}` ends with {}:\n{printed}", output.status))
        }
    }

    /// Starts a server, and ends it once it has printed its address.
    fn serve(&self, command: &str) -> Result<(), String> {
        let mut server = self.shell(&format!("exec {command}"));
        let mut server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("bash starts");
        let address = BufReader::new(server.stdout.take().unwrap()).lines().next().and_then(Result::ok);
        server.kill().and_then(|()| server.wait()).expect("the server ends");
        match address {
            Some(address) if address.starts_with("http://127.0.0.1:") => Ok(()),
            _ => Err(format!("`{}` prints no address", command.trim())),
        }
    }

    fn shell(&self, script: &str) -> Command {
        let binaries = Path::new(EVTICK).parent().unwrap().display();
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-c", script]).current_dir(self.scratch.path()).stdin(Stdio::null());
        shell.env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap_or_default()));
        shell.env("NO_COLOR", "1").env_remove("CLICOLOR_FORCE");
        shell
    }

    fn copy(&self, from: &Path, to: &str) {
        if from.is_dir() {
            names_in(from).iter().for_each(|name| self.copy(&from.join(name), &format!("{to}/{name}")));
        } else {
            self.scratch.write(to, std::fs::read(from).unwrap());
        }
    }
}

/// The block quotes a file that other tests run, or an example in its documentation.
fn is_excerpt(block: &Block, file: &str) -> Result<(), String> {
    let whole = std::fs::read_to_string(Path::new(ROOT).join(file)).map_err(|error| format!("{file}: {error}"))?;
    let is_there = agrees(&format!("…{}…", block.text), &whole.replace("//!", ""));
    if is_there { Ok(()) } else { Err(format!("this is not in {file}")) }
}

/// Whether two texts have the same words, where an ellipsis in the first stands for any.
pub(crate) fn agrees(shown: &str, actual: &str) -> bool {
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (pieces, actual) = (shown.split('…').map(words).collect::<Vec<_>>(), words(actual));
    let [first, middle @ .., last] = &pieces[..] else { return pieces[0] == actual };
    let rest = actual.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    rest.and_then(|rest| middle.iter().try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}
