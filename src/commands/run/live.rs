//! Live messages from standard input.

use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;

use evtick_experiments::parse_input_line;
use evtick_runtime::pacing::{Inlet, Speed};
use evtick_runtime::{Diagnostic, Direction, Model, Name, Resolution, Result, Severity, Simulation};

use crate::diagnostics;
use crate::options::note;
use crate::trace::harmless;

const LONGEST_LINE: usize = 1 << 20;
/// With this many messages waiting, their sender is made to wait.
const LARGEST_BACKLOG: usize = 4096;
/// How long a pipe has to show that it carries a table. The program behind it may be waiting for our output.
const GRACE: Duration = Duration::from_millis(250);

/// Counts the messages that the run has not yet taken.
pub(super) struct Backlog(Receiver<()>);

impl Backlog {
    pub(super) fn release(&self) {
        self.0.try_recv().unwrap_or_default();
    }
}

/// Whether standard input holds inputs with their times, as a file of inputs does. It consumes nothing.
///
/// A run that `is_paced` takes a pipe to be live whatever it begins with, since the pipe may never end.
pub(super) fn is_table(is_paced: bool) -> bool {
    let is_file = std::path::Path::new("/dev/stdin").is_file();
    if io::stdin().is_terminal() || (is_paced && !is_file) {
        return false;
    }
    let (sender, answer) = mpsc::channel();
    let peek = move || sender.send(io::stdin().lock().fill_buf().map_or(true, begins_as_table));
    std::thread::Builder::new().spawn(peek).is_ok()
        && answer.recv_timeout(if is_file { Duration::MAX } else { GRACE }).unwrap_or(false)
}

fn begins_as_table(start: &[u8]) -> bool {
    if evtick_xml::table::is_workbook(start) {
        return true;
    }
    // Without its zero bytes, UTF-16 reads well enough for this.
    let start = String::from_utf8_lossy(start).replace('\0', "").to_lowercase();
    let has_times = |line: &str| line.contains("time") || line.contains("date");
    let is_header = |line: &str| has_times(line) && line.contains("port") && !line.contains('{');
    let lines = || start.trim_start_matches(char::REPLACEMENT_CHARACTER).split(['\n', '\r']);
    let has_time = match lines().find_map(|line| parse_input_line(line).transpose()) {
        Some(Ok(first)) => first.seconds.is_some(),
        // JSON that is spread over lines, or holds them all, or has a mistake.
        _ => start.contains("\"time\""),
    };
    start.is_empty() || has_time || lines().any(is_header)
}

pub(super) fn default_speed() -> Speed {
    let message = "taking live messages from standard input, in real time";
    diagnostics::print(&[note(message, "choose the pace with --speed; end the input with Ctrl-D")]);
    Speed::REAL_TIME
}

/// Reads standard input on a thread of its own, until it ends.
pub(super) fn listen(inlet: Inlet, simulation: &Simulation) -> Result<Backlog> {
    let (backlog, waiting) = mpsc::sync_channel(LARGEST_BACKLOG);
    let (model, resolution) = (simulation.model().clone(), simulation.settings().resolution);
    let listener = Listener { inlet, backlog, model, resolution };
    match std::thread::Builder::new().spawn(move || listener.listen(io::stdin().lock())) {
        Ok(_) => Ok(Backlog(waiting)),
        Err(error) => Err(Diagnostic::error(format!("cannot read standard input: {error}"))),
    }
}

/// Reports a message that is lost. The run goes on.
pub(super) fn report(error: Diagnostic) {
    diagnostics::print(&[error.with_severity(Severity::Warning)]);
}

struct Listener {
    inlet: Inlet,
    backlog: SyncSender<()>,
    model: Model,
    resolution: Resolution,
}

impl Listener {
    fn listen(&self, mut stdin: impl BufRead) {
        let mut line = Vec::new();
        for number in 1u64.. {
            line.clear();
            let taken = match stdin.by_ref().take(LONGEST_LINE as u64 + 1).read_until(b'\n', &mut line) {
                Ok(0) => return,
                Ok(1..=LONGEST_LINE) => self.take(&line),
                Ok(_) => {
                    if !line.ends_with(b"\n") {
                        stdin.skip_until(b'\n').unwrap_or_default();
                    }
                    Err(Diagnostic::error(format!("it is longer than {} MiB", LONGEST_LINE >> 20)))
                }
                Err(error) => return report(Diagnostic::error(format!("cannot read standard input: {error}"))),
            };
            if let Err(error) = taken {
                let message = format!("<stdin>:{number}: this line is skipped: {}", harmless(error.message()));
                report(error.with_message(message));
            }
        }
    }

    fn take(&self, line: &[u8]) -> Result<()> {
        let line = std::str::from_utf8(line).map_err(|_| Diagnostic::error("it is not UTF-8"))?;
        let Some(input) = parse_input_line(line)? else { return Ok(()) };
        diagnostics::print(&input.warnings);
        self.model.interface().admit(Direction::Input, input.port, &input.value)?;
        if !line.trim_start_matches('\u{feff}').trim_start().starts_with('{') {
            self.require_known(input.port)?;
        }
        let time = input.seconds.map(|seconds| self.resolution.time(seconds)).transpose()?;
        if self.backlog.send(()).is_ok() {
            match time {
                Some(time) => self.inlet.send_at(time, input.port, input.value),
                None => self.inlet.send(input.port, input.value),
            };
        }
        Ok(())
    }

    /// A chart without declared ports takes any event, so any stray text would pass for one.
    fn require_known(&self, event: Name) -> Result<()> {
        let ports = self.model.interface().ports(Direction::Input);
        let is_prefix =
            |port: Name| event.strip_prefix(&*port).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        if ports.is_empty() || ports.iter().any(|port| is_prefix(port.name)) {
            return Ok(());
        }
        let error = Diagnostic::error(format!("the chart does not name the event `{event}`"));
        let error = error.with_help("to send it all the same, write it as {\"port\": \"NAME\"}");
        Err(error.suggest(&event, ports.iter().map(|port| port.name)))
    }
}
