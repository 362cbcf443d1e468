//! Models and a live process, for the tests of `run`, pacing and `replay`.
#![allow(dead_code, reason = "each test program uses its own share of these")]

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::Value;

use crate::common::{Done, Scratch};

pub(crate) fn chart(body: &str) -> String {
    format!(r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">{body}</scxml>"#)
}

/// Sends 1, 2, 3… on `beat`, every `gap` seconds or, if `noisy`, at random.
pub(crate) const CLOCK: &str = r#"
  <datamodel><data id="gap" expr="2"/><data id="beats" expr="3"/><data id="noisy" expr="false"/><data id="n" expr="0"/></datamodel>
  <ev:out name="beat"/>
  <state id="ticking">
    <transition cond="n &gt;= beats" target="spent"/>
    <transition ev:after="noisy ? rand.exponential(gap) : gap" target="ticking">
      <assign location="n" expr="n + 1"/><ev:emit port="beat" value="n"/>
    </transition>
  </state>
  <state id="spent"/>"#;

/// Toggles on each `flip` whose value is not 0, and answers with that value when it comes on.
pub(crate) const LAMP: &str = r#"
  <ev:in name="flip"/><ev:out name="lit"/>
  <state id="off">
    <transition event="flip" cond="_event.data !== 0" target="on"><ev:emit port="lit" value="_event.data"/></transition>
  </state>
  <state id="on"><transition event="flip" target="off"/></state>"#;

const ROOM: &str = r#"<coupled xmlns="urn:evtick:1" name="Room">
  <param name="gap" value="2"/><param name="beats" value="3"/><param name="noisy" value="false"/>
  <in name="switch"/><out name="lit"/>
  <part name="clock" src="clock.scxml">
    <with name="gap" value="gap"/><with name="beats" value="beats"/><with name="noisy" value="noisy"/>
  </part>
  <part name="lamp" src="lamp.scxml" count="2"/>
  <connect from="clock.beat" to="lamp[0].flip"/>
  <connect from="switch" to="lamp[1].flip"/>
  <connect from="lamp.lit" to="lit"/>
</coupled>"#;

/// A folder with `room.xml`, in which a clock flips one lamp and the input `switch` another.
pub(crate) fn room() -> Scratch {
    Scratch::with(&[("room.xml", ROOM), ("clock.scxml", &chart(CLOCK)), ("lamp.scxml", &chart(LAMP))])
}

/// Runs a command whose arguments hold no spaces.
pub(crate) fn call(folder: &Scratch, command: &str) -> Done {
    folder.evtick(&command.split(' ').collect::<Vec<_>>())
}

/// A command that is still going on. It is killed if its test fails.
pub(crate) struct Process {
    child: Child,
    stdout: Option<BufReader<ChildStdout>>,
    printed: String,
}

impl Process {
    pub(crate) fn start(folder: &Scratch, command: &str) -> Process {
        let mut evtick = Command::new(env!("CARGO_BIN_EXE_evtick"));
        evtick.current_dir(folder.path()).args(command.split(' '));
        let mut child = evtick.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Process { stdout: child.stdout.take().map(BufReader::new), child, printed: String::new() }
    }

    pub(crate) fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.child.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    /// Reads JSON records up to the first of this kind and model.
    pub(crate) fn await_record(&mut self, kind: &str, model: &str) -> Value {
        loop {
            let start = self.printed.len();
            assert!(self.stdout.as_mut().unwrap().read_line(&mut self.printed).unwrap() > 0, "no `{kind}` record came");
            let record: Value = serde_json::from_str(&self.printed[start..]).unwrap();
            if record["kind"] == kind && record["model"] == model {
                return record;
            }
        }
    }

    pub(crate) fn close_stdout(&mut self) {
        self.stdout = None;
    }

    #[cfg(unix)]
    pub(crate) fn press_ctrl_c(&self) {
        assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", self.child.id())]).status().unwrap().success());
    }

    pub(crate) fn kill(&mut self) {
        self.child.kill().unwrap();
    }

    /// Ends its input, and waits for it.
    pub(crate) fn finish(mut self) -> Done {
        self.child.stdin = None;
        self.wait()
    }

    /// Waits for it, with its input still open.
    pub(crate) fn wait(mut self) -> Done {
        let (mut stdout, mut stderr) = (std::mem::take(&mut self.printed), String::new());
        if let Some(rest) = &mut self.stdout {
            rest.read_to_string(&mut stdout).unwrap();
        }
        self.child.stderr.as_mut().unwrap().read_to_string(&mut stderr).unwrap();
        Done { status: self.child.wait().unwrap().code().unwrap_or(-1), stdout, stderr }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().unwrap_or_default();
    }
}
