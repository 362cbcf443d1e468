//! The thread that owns the session: it obeys the page, plays against the wall clock and reloads the model.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use evtick_experiments::Setup;
use evtick_runtime::{Diagnostic, Direction, Result, Time};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::breakpoints::Trigger;
use super::session::{Goal, Session, Stride};
use super::view;
use super::watch::Watch;
use crate::diagram::Diagram;

/// Gives the setup again, with fresh files.
pub(super) type Reload = Box<dyn Fn() -> Result<Setup, Vec<Diagnostic>> + Send>;

/// The longest that the run goes on without a look at the page's requests.
const SLICE: Duration = Duration::from_millis(20);
/// A checkpoint is due after this much work, and so lies at most a slice more behind.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(10);
/// For a large model it is due after this many times as long as the one before took.
const WORK_FOR_A_CHECKPOINT: u32 = 4;
const POLL_INTERVAL: Duration = Duration::from_millis(150);
/// That of a main thread, which is what the limits on a model's depth assume.
const STACK_BYTES: usize = 8 << 20;

pub(super) type Job = Box<dyn FnOnce(&mut Driver) + Send>;

#[derive(Debug, Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
pub(super) enum Command {
    Play,
    Pause,
    /// Model seconds in a second of the wall clock. Without one, it plays as fast as it can.
    Speed {
        speed: Option<f64>,
    },
    Forward {
        by: Stride,
    },
    Back {
        by: Stride,
    },
    Seek {
        time: f64,
    },
    Goto {
        step: u64,
    },
    Send {
        port: String,
        value: String,
    },
    Unsend {
        index: usize,
    },
    Break {
        trigger: Trigger,
        set: bool,
    },
}

/// The moment at which playing began, and the model time then. Every deadline counts from it, so none drifts.
#[derive(Clone, Copy)]
struct Anchor {
    wall: Instant,
    clock: Time,
}

pub(super) struct Driver {
    pub(super) session: Session,
    speed: Option<f64>,
    playing: Option<Anchor>,
    /// How much more work may be done before the next checkpoint.
    until_checkpoint: Duration,
    reload: Option<Reload>,
    watch: Watch,
    /// How often the model has been reloaded.
    version: u64,
    /// Why the latest version of the files could not be loaded.
    refusal: Vec<Diagnostic>,
    /// While there is a refusal, the folders in which a missing file may turn up.
    folders: Watch,
}

/// Loads the model on a new thread, which then does the jobs sent to it until the sender is dropped.
pub(super) fn spawn(setup: Setup, reload: Option<Reload>, files: Vec<PathBuf>) -> Result<Sender<Job>, Vec<Diagnostic>> {
    let ((jobs, inbox), (report, outcome)) = (mpsc::channel(), mpsc::channel());
    let drive = move || match Session::new(setup) {
        Ok(session) => {
            let (playing, until_checkpoint, watch, version, refusal, folders) = Default::default();
            let mut driver = Driver {
                session,
                speed: Some(1.0),
                playing,
                until_checkpoint,
                reload,
                watch,
                version,
                refusal,
                folders,
            };
            driver.watch.add(files);
            driver.watch.add(driver.session.setup.files.contents().into_keys());
            let _ = report.send(Ok(()));
            driver.drive(&inbox);
        }
        Err(errors) => drop(report.send(Err(errors))),
    };
    let failure = |error: &dyn std::error::Error| vec![Diagnostic::error(format!("cannot start the run: {error}"))];
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(drive).map_err(|error| failure(&error))?;
    outcome.recv().map_err(|error| failure(&error))?.map(|()| jobs)
}

impl Driver {
    pub(super) fn obey(&mut self, command: Command) -> Result<()> {
        if !matches!(command, Command::Speed { .. } | Command::Send { .. } | Command::Break { .. }) {
            self.playing = None;
        }
        let session = &mut self.session;
        match command {
            Command::Play => self.play(),
            Command::Pause => session.halt(),
            Command::Speed { speed: Some(..=0.0) } => return Err(Diagnostic::error("a speed must be above 0")),
            Command::Speed { speed } => {
                self.speed = speed;
                self.keep_playing();
            }
            Command::Forward { by } => session.forward(by),
            Command::Back { by } => session.back(by),
            Command::Seek { time } => session.head_for(Goal::time(session.resolution().time(time)?)),
            Command::Goto { step } => session.head_for(Goal::step(step)),
            Command::Send { port, value } => session.send(&port, &value)?,
            Command::Unsend { index } => session.unsend(index),
            Command::Break { trigger, set } => session.set_breakpoint(trigger, set)?,
        }
        self.work();
        Ok(())
    }

    pub(super) fn view(&self, path: &str) -> Json {
        let mut view = self.session.view(path);
        view["isPlaying"] = self.playing.is_some().into();
        view["isSeeking"] = (self.playing.is_none() && self.session.is_moving()).into();
        view["speed"] = self.speed.into();
        view["version"] = self.version.into();
        view["refusal"] = self.refusal.iter().map(view::diagnostic).collect();
        view
    }

    pub(super) fn diagram(&self, path: &str, folded: Option<&str>) -> Json {
        let simulation = &self.session.run.simulation;
        json!({ "svg": Diagram::in_run(simulation, &view::find(simulation, path).0, folded).svg_for_page() })
    }

    fn drive(&mut self, inbox: &Receiver<Job>) {
        let mut next_poll = Instant::now() + POLL_INTERVAL;
        loop {
            let job = inbox.recv_timeout(self.rest().min(next_poll.saturating_duration_since(Instant::now())));
            self.work();
            match job {
                Ok(job) => job(self),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            if Instant::now() >= next_poll {
                self.poll_files();
                next_poll = Instant::now() + POLL_INTERVAL;
            }
        }
    }

    fn play(&mut self) {
        self.playing = Some(Anchor { wall: Instant::now(), clock: self.session.clock });
    }

    fn keep_playing(&mut self) {
        if self.playing.is_some() {
            self.play();
        }
    }

    /// Steps of the model's clock in a second of the wall clock.
    fn rate(&self) -> Option<f64> {
        self.speed.map(|speed| speed / self.session.resolution().step())
    }

    /// How long there is nothing to do.
    fn rest(&self) -> Duration {
        match (self.playing, self.rate(), self.session.run.simulation.next_time()) {
            _ if self.session.is_moving() => Duration::ZERO,
            (Some(anchor), Some(rate), Some(next)) => {
                let deadline = Duration::try_from_secs_f64(next.since(anchor.clock).steps() as f64 / rate);
                deadline.unwrap_or(Duration::MAX).saturating_sub(anchor.wall.elapsed())
            }
            _ => Duration::MAX,
        }
    }

    /// Does one slice of work.
    fn work(&mut self) {
        let began = Instant::now();
        // After a reload, playing goes on once the run is back at its time.
        let was_seeking = self.session.is_seeking();
        if let Some(anchor) = self.playing.filter(|_| !was_seeking) {
            let passed = self.rate().map_or(u64::MAX, |rate| ((began - anchor.wall).as_secs_f64() * rate) as u64);
            let due = Time::from_steps(anchor.clock.steps().saturating_add(passed).min(Time::NEVER.steps()));
            self.session.head_for(Goal::time(due).or_breakpoint());
        }
        self.session.work(|| began.elapsed() < SLICE);
        self.count_work(began.elapsed());
        if was_seeking && !self.session.is_seeking() {
            self.keep_playing();
        }
        if self.session.hit.is_some() || self.has_played_out() {
            self.playing = None;
        }
    }

    fn count_work(&mut self, work: Duration) {
        self.until_checkpoint = self.until_checkpoint.saturating_sub(work);
        if self.until_checkpoint.is_zero() {
            let began = Instant::now();
            self.session.add_checkpoint();
            self.until_checkpoint = CHECKPOINT_INTERVAL.max(WORK_FOR_A_CHECKPOINT * began.elapsed());
        }
    }

    /// The clock of a passive model goes on if the user could still send it something.
    fn has_played_out(&self) -> bool {
        let simulation = &self.session.run.simulation;
        let root = simulation.model().interface();
        let can_listen = self.speed.is_some() && (root.is_open() || !root.ports(Direction::Input).is_empty());
        simulation.next_time().is_none() && !self.session.is_moving() && (self.session.is_over() || !can_listen)
    }

    fn poll_files(&mut self) {
        let Some(reload) = &self.reload else { return };
        // A chart can read further files as it runs.
        self.watch.add(self.session.setup.files.contents().into_keys());
        if !(self.watch.poll() | self.folders.poll()) {
            return;
        }
        let mut files = self.session.setup.files.clone();
        let reloaded = reload().and_then(|setup| {
            files = setup.files.clone();
            self.session.reload(setup)
        });
        (self.refusal, self.folders) = (reloaded.err().unwrap_or_default(), Watch::default());
        let names: Vec<String> = files.contents().into_keys().collect();
        self.watch.add(&names);
        if self.refusal.is_empty() {
            self.version += 1;
        } else {
            self.folders.add(names.iter().filter_map(|name| Some(Path::new(name).parent()?.join("."))));
        }
    }
}
